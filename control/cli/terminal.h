/*
 * A full-screen program's terminal. It is put back as it was on terminal_leave, on any signal that
 * ends the process and can be caught, and for as long as Ctrl-Z suspends it.
 */
#pragma once

#include "lookup/base/units.h"

struct terminal_size {
	unsigned columns, rows;
};

enum terminal_event {
	TERMINAL_DUE,
	TERMINAL_READABLE,
	TERMINAL_REDRAW, /* It changed size, or the program was resumed. */
	TERMINAL_QUIT,   /* The user pressed q, or the terminal has gone. */
};

/* Whether standard output is a terminal that can move its cursor. */
bool terminal_is_capable(void);

void terminal_enter(void);
void terminal_leave(void);
struct terminal_size terminal_measure(void);

/* Waits for the user, the deadline by process_now_ns, or input on `fd` unless that is -1. */
enum terminal_event terminal_wait(int fd, uint64_t deadline_ns);
