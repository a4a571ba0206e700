/* The EAL and packet buffers, for unit tests that need mbufs. */
#pragma once

#include "dataplane/frame.h"

/* Starts the EAL on first use. The pools last as long as the program. */
const struct buffers *test_buffers(void);
size_t test_buffers_in_use(void);
