#include "control/watch/usage.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include <jemalloc/jemalloc.h>

#include "lookup/base/units.h"

/* It is NULL in a build with a sanitizer, which brings its own allocator. */
#pragma weak mallctl

static void expose_heap(struct exposition *text)
{
	static const char *const figures[][2] = {
		{"allocated", "Bytes that the control plane has taken from its heap"},
		{"active", "Bytes of the pages that hold those"},
		{"metadata", "Bytes of jemalloc's own records"},
		{"resident", "Bytes of the heap that are in memory, at most"},
		{"mapped", "Bytes of the heap's address space in use"},
		{"retained", "Bytes of the heap's address space kept for later"},
	};
	uint64_t epoch = 1;

	/* Writing the epoch renews the statistics. */
	if (!mallctl || mallctl("epoch", NULL, NULL, &epoch, sizeof(epoch)) != 0)
		return;
	for (size_t i = 0; i < RTE_DIM(figures); i++) {
		char key[32];
		char name[64];
		size_t bytes;

		snprintf(key, sizeof(key), "stats.%s", figures[i][0]);
		snprintf(name, sizeof(name), "larder_jemalloc_%s_bytes", figures[i][0]);
		if (mallctl(key, &bytes, &(size_t){sizeof(bytes)}, NULL, 0) == 0)
			EXPOSE_ONE(text, name, figures[i][1], bytes);
	}
}

static void expose_memory(struct exposition *text)
{
	FILE *file = fopen("/proc/self/statm", "re");
	double page = (double)getpagesize();
	char line[160];
	char *rest;

	if (!file)
		return;
	if (fgets(line, sizeof(line), file)) {
		EXPOSE_ONE(text, "process_virtual_memory_bytes", "Bytes of address space",
		           page * strtod(line, &rest));
		EXPOSE_ONE(text, "process_resident_memory_bytes",
		           "Bytes in memory, without reserved hugepages",
		           page * strtod(rest, NULL));
	}
	fclose(file);
}

static void expose_descriptors(struct exposition *text)
{
	DIR *folder = opendir("/proc/self/fd");
	struct rlimit limit;
	size_t count = 0;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
		EXPOSE_ONE(text, "process_max_fds", "The limit on file descriptors",
		           limit.rlim_cur);
	if (!folder)
		return;
	for (const struct dirent *entry; (entry = readdir(folder));)
		count += entry->d_name[0] != '.';
	closedir(folder);
	/* One was the folder's. */
	EXPOSE_ONE(text, "process_open_fds", "Open file descriptors", count - 1);
}

static double seconds_of(struct timeval time)
{
	return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

void usage_expose(struct exposition *text, uint64_t started_unix_ms)
{
	struct rusage used;

	EXPOSE_ONE(text, "process_start_time_seconds", "When the daemon started, since 1970",
	           (double)started_unix_ms / 1000);
	if (getrusage(RUSAGE_SELF, &used) == 0)
		EXPOSE_ONE(text, "process_cpu_seconds_total", "CPU time, user and system",
		           seconds_of(used.ru_utime) + seconds_of(used.ru_stime));
	expose_memory(text);
	expose_descriptors(text);
	expose_heap(text);
}
