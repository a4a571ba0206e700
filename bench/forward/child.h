/*
 * A server that a benchmark runs as a child process, and the signals that end a run early. Main
 * thread only. The kernel kills a child whose parent dies, however that happens.
 */
#pragma once

#include <sched.h>
#include <sys/types.h>

#include "lookup/base/error.h"

struct child {
	const char *title; /* For errors. Borrowed. */
	pid_t pid;         /* 0 once it has been reaped. */
	int output;        /* Its standard output. */
	int log;           /* Its standard error, kept in memory for errors. */
};

/* From now on, the signals that would end the process only make stop_requested true. */
void stop_on_signals(void);
bool stop_requested(void);
/* Ends the process by the signal that was put off, if there is one, so that a shell sees it. */
void stop_now_if_requested(void);

/* The path of a program in this program's folder, which the caller frees; or NULL. */
char *program_beside(const char *name, struct error *error);

/*
 * Runs a program on those CPUs, and waits until it prints a line. Whatever this returns, the caller
 * calls child_stop.
 */
bool child_start(struct child *child, const char *title, const char *const *arguments,
                 const cpu_set_t *cpus, struct error *error);
/* Fails if the child has ended, or if a stop has been requested. */
bool child_check(struct child *child, struct error *error);
void child_stop(struct child *child);
