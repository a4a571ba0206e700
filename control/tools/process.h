/*
 * What commands need from the process that runs them. Any thread may use the clocks and the
 * randomness. The signals and the waits are for a command that has one thread.
 */
#pragma once

#include <poll.h>
#include <time.h>

#include "lookup/base/units.h"

uint64_t process_now_ns(void);
/* Since 1970. */
uint64_t process_wall_ns(void);
uint64_t process_wall_ms(void);
uint64_t process_random(void);

/* From here on, SIGINT, SIGTERM and SIGHUP interrupt system calls, and SIGXFSZ is ignored. */
void process_catch_signals(void);
bool process_is_stopping(void);

/* Waits for the descriptor, the deadline or a request to stop, whichever is first. */
void process_wait(struct pollfd *wanted, uint64_t deadline_ns);
/* The same, with no descriptor. */
void process_sleep_until(uint64_t deadline_ns);
/* As ppoll takes it. It is 0 once the deadline has passed. */
struct timespec process_time_left(uint64_t deadline_ns);

/* Writes everything, unless asked to stop. Returns false with errno set. */
bool process_write(int fd, const void *bytes, size_t size);
