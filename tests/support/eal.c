#include "tests/support/eal.h"

#include <stdlib.h>

#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

const struct buffers *test_buffers(void)
{
	static struct buffers buffers;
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
	return &buffers;
}

size_t test_buffers_in_use(void)
{
	return rte_mempool_in_use_count(test_buffers()->small) +
	       rte_mempool_in_use_count(test_buffers()->large);
}
