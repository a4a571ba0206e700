#include "cache/slate.h"

#include <string.h>

bool slate_init(struct slate *slate, size_t records, size_t record_size, struct placement placement)
{
	*slate = (struct slate){.set_count = records / SLATE_WAYS + 1, .record_size = record_size};
	return region_reserve(&slate->region, (size_t)slate->set_count * SLATE_WAYS * record_size,
	                      placement);
}

void slate_free(struct slate *slate)
{
	region_release(&slate->region);
}

void *slate_record(struct slate *slate, uint32_t key)
{
	uint8_t *at = (uint8_t *)slate->region.base +
	              (size_t)scale32(key, slate->set_count) * SLATE_WAYS * slate->record_size;
	struct slate_mark *lightest = (struct slate_mark *)at;

	for (unsigned way = 0; way < SLATE_WAYS; way++, at += slate->record_size) {
		struct slate_mark *mark = (struct slate_mark *)at;

		if (mark->key == key)
			return mark;
		if (mark->weight < lightest->weight)
			lightest = mark;
	}
	memset(lightest, 0, slate->record_size);
	lightest->key = key;
	return lightest;
}
