/* One line on standard error that is rewritten in place, if that is a terminal. Main thread only.
 */
#pragma once

__attribute__((format(printf, 1, 2))) void progress_show(const char *format, ...);
void progress_clear(void);
