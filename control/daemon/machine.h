/*
 * Reads what Linux says of the machine and of this process. Each path is a format, and is taken
 * below `root`, which is "" for this machine. A file that cannot be read is taken as absent. Any
 * thread.
 */
#pragma once

#include <glob.h>
#include <sched.h>

#include "lookup/base/units.h"

#define UNLIMITED UINT64_MAX
#define PATH_FORMAT(at) __attribute__((format(printf, at, (at) + 1)))

struct machine_text {
	char text[4096];
};

PATH_FORMAT(2) struct machine_text machine_path(const char *root, const char *path, ...);
PATH_FORMAT(2) bool machine_has(const char *root, const char *path, ...);
/* The file's start, less its last line break. Empty if it is absent. */
PATH_FORMAT(2) struct machine_text machine_read(const char *root, const char *path, ...);
/* The last part of what a symbolic link points to. Empty if it is absent. */
PATH_FORMAT(2) struct machine_text machine_link(const char *root, const char *path, ...);
/* Decimal, or hexadecimal after 0x. `otherwise` stands for anything else, such as "max" or -1. */
PATH_FORMAT(3)
uint64_t machine_number(const char *root, uint64_t otherwise, const char *path, ...);
/* A list such as 0-3,8. */
PATH_FORMAT(2) cpu_set_t machine_cpus(const char *root, const char *path, ...);
/* The whole paths that match, in order. Release with globfree(). */
PATH_FORMAT(2) glob_t machine_glob(const char *root, const char *pattern, ...);

/* A size in /proc/meminfo or /proc/self/status, by its label, such as "MemTotal:". */
uint64_t machine_bytes(const char *root, uint64_t otherwise, const char *path, const char *label);

struct machine_limit {
	uint64_t soft, hard;
};

/* A line of /proc/self/limits, such as "Max open files". */
struct machine_limit machine_limit(const char *root, const char *label);

/*
 * Bytes of hugepages of every size, in a folder such as /sys/kernel/mm. `count` is "nr_hugepages"
 * or "free_hugepages".
 */
uint64_t machine_hugepages(const char *root, const char *folder, const char *count);
