#include "cache/frequency.h"

#define FEWEST_LINES ((size_t)128)
#define SHORTEST_WINDOW ((size_t)512)
#define WINDOW_PER_ENTRY 16

bool frequencies_init(struct frequencies *frequencies, size_t entries, struct placement placement)
{
	*frequencies = (struct frequencies){
		.line_count = RTE_MAX(entries / 2, FEWEST_LINES),
		.window = RTE_MAX(WINDOW_PER_ENTRY * entries, SHORTEST_WINDOW)};
	if (!region_reserve(&frequencies->region,
	                    frequencies->line_count * sizeof(struct frequency_line), placement))
		return false;
	region_touch(&frequencies->region, SIZE_MAX);
	frequencies->lines = frequencies->region.base;
	return true;
}

void frequencies_free(struct frequencies *frequencies)
{
	region_release(&frequencies->region);
}

void frequencies_fade(struct frequencies *frequencies)
{
	struct frequency_line *line = &frequencies->lines[frequencies->next_to_fade];

	for (size_t i = 0; i < RTE_DIM(line->words); i++)
		line->words[i] = line->words[i] >> 1 & UINT64_C(0x7777777777777777);
	frequencies->debt -= frequencies->window;
	frequencies->next_to_fade = (frequencies->next_to_fade + 1) % frequencies->line_count;
	prefetch(&frequencies->lines[frequencies->next_to_fade]);
}
