/*
 * What ping, put and get need from the process that runs them: clocks, randomness, and the signals
 * that ask it to stop. These commands have one thread and no EAL.
 */
#pragma once

#include <poll.h>

#include "lookup/base/units.h"

uint64_t process_now_ns(void);
/* Since 1970. */
uint64_t process_wall_ms(void);
uint64_t process_random(void);

/* From here on, SIGINT, SIGTERM and SIGHUP interrupt system calls, and SIGXFSZ is ignored. */
void process_catch_signals(void);
bool process_is_stopping(void);

/* Waits for the descriptor, the deadline or a request to stop, whichever is first. */
void process_wait(struct pollfd *wanted, uint64_t deadline_ns);

/* Writes everything, unless asked to stop. Returns false with errno set. */
bool process_write(int fd, const void *bytes, size_t size);
