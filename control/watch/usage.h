/* What the process uses, as metrics: Prometheus's standard process_ ones, and jemalloc's. */
#pragma once

#include "control/watch/exposition.h"

/* A figure that the system will not give, or jemalloc's in a build without it, is left out. */
void usage_expose(struct exposition *text, uint64_t started_unix_ms);
