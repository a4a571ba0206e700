#include "cache/backlog.h"

#define PART_SIZE (256 * KIB)
/* A smaller table stays in the processor's cache. */
#define SMALLEST_TABLE (512 * KIB)

bool backlog_init(struct backlog *backlog, size_t table_size, struct placement placement)
{
	*backlog = (struct backlog){0};
	if (table_size < SMALLEST_TABLE)
		return true;
	size_t parts = table_size / PART_SIZE;

	if (!region_reserve(&backlog->region,
	                    parts * (sizeof(*backlog->keys) + sizeof(*backlog->counts)), placement))
		return false;
	region_touch(&backlog->region, SIZE_MAX);
	backlog->parts = parts;
	backlog->keys = backlog->region.base;
	backlog->counts = (uint8_t *)(backlog->keys + parts);
	return true;
}

void backlog_free(struct backlog *backlog)
{
	region_release(&backlog->region);
}
