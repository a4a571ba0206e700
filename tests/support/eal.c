#include "tests/support/eal.h"

#include <stdlib.h>

#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

static struct buffers buffers;

/* Only the EAL's memory points at a pool's region, and LeakSanitizer does not look there. */
static void destroy_pools(void)
{
	pool_destroy(buffers.small);
	pool_destroy(buffers.large);
}

const struct buffers *test_buffers(void)
{
	struct error error;

	if (buffers.large)
		return &buffers;
	if (eal_start(&(struct eal_plan){0}, &error))
		buffers.small = pool_create("small", 8192, FRAME_SMALL_SIZE, SOCKET_ID_ANY, &error);
	if (buffers.small)
		buffers.large = pool_create("large", 512, FRAME_LARGE_SIZE, SOCKET_ID_ANY, &error);
	if (!buffers.large) {
		fprintf(stderr, "%s\n", error.text);
		abort();
	}
	atexit(destroy_pools);
	return &buffers;
}

size_t test_buffers_in_use(void)
{
	return rte_mempool_in_use_count(test_buffers()->small) +
	       rte_mempool_in_use_count(test_buffers()->large);
}
