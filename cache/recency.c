#include "cache/recency.h"

#include "lookup/base/wishes.h"

/*
 * The log is at least four times the capacity. Closing up begins when it is seven eighths full, and
 * covers half of it, so it frees at least a quarter. At eight places for each append it is done
 * after a sixteenth, before the last eighth is used.
 */
#define SMALLEST_LOG 1024U
#define PLACES_PER_STEP (8 * RECENCY_APPENDS_PER_STEP)
#define PEEK_REACH 2048U

bool recency_init(struct recency *recency, size_t capacity, const struct arena *arena,
                  size_t place_offset, struct placement placement)
{
	size_t size = rte_align64pow2(RTE_MAX(4 * capacity, (size_t)SMALLEST_LOG));

	*recency = (struct recency){.mask = size - 1,
	                            .first_place = (uint8_t *)arena->region.base + place_offset};
	if (!region_reserve(&recency->region, size / 8 + size * sizeof(uint32_t), placement))
		return false;
	recency->live = recency->region.base;
	recency->refs = (uint32_t *)(recency->live + size / 64);
	return true;
}

void recency_free(struct recency *recency)
{
	region_release(&recency->region);
}

static inline void clear_left(struct recency *recency)
{
	for (uint32_t i = 0; i < recency->left_count; i++)
		*recency_word(recency, recency->left[i]) &= ~(UINT64_C(1) << recency->left[i] % 64);
	recency->left_count = 0;
}

/* The first live place in [place, end), or `end`. */
static inline uint32_t next_live(const struct recency *recency, uint32_t place, uint32_t end)
{
	for (; (int32_t)(end - place) > 0; place = (place | 63) + 1) {
		uint64_t live = *recency_word(recency, place) >> place % 64;

		if (live) {
			place += __builtin_ctzll(live);
			break;
		}
	}
	return (int32_t)(end - place) > 0 ? place : end;
}

uint32_t recency_oldest(struct recency *recency)
{
	clear_left(recency);
	recency->head = next_live(recency, recency->head, recency->tail);
	return recency->head != recency->tail ? recency->refs[recency->head & recency->mask] : 0;
}

unsigned recency_peek(struct recency *recency, uint32_t *refs, unsigned count)
{
	unsigned found = 0;

	recency_oldest(recency);

	uint32_t end = recency->head + RTE_MIN(recency->tail - recency->head, PEEK_REACH);

	for (uint32_t place = recency->head;
	     found < count && (place = next_live(recency, place, end)) != end; place++)
		refs[found++] = recency->refs[place & recency->mask];
	return found;
}

/* Slides the live blocks of [from, unread) up against `packed`. */
static void close_up(struct recency *recency, uint32_t from)
{
	uint32_t moved[PLACES_PER_STEP];
	const void *lines[PLACES_PER_STEP];
	struct wishes wishes = wishes_in(lines);
	unsigned count = 0;

	for (uint32_t place = from;
	     (place = next_live(recency, place, recency->unread)) != recency->unread; place++) {
		*recency_word(recency, place) &= ~(UINT64_C(1) << place % 64);
		moved[count] = recency->refs[place & recency->mask];
		wish(&wishes, recency_place(recency, moved[count++]));
	}
	wishes_grant(&wishes);
	while (count > 0)
		recency_put(recency, moved[--count], --recency->packed);
	recency->unread = from;
}

void recency_make_room(struct recency *recency)
{
	uint32_t size = recency->mask + 1;

	clear_left(recency);
	if (!recency->is_closing_up) {
		if (recency->tail - recency->head < size - size / 8)
			return;
		recency->unread = recency->packed = recency->head + size / 2;
		recency->is_closing_up = true;
	}
	/* Evictions move the head too, and may overtake the work. */
	int32_t left = (int32_t)(recency->unread - recency->head);

	if (left > 0)
		close_up(recency, recency->unread - RTE_MIN(left, PLACES_PER_STEP));
	if (left > PLACES_PER_STEP)
		return;
	if ((int32_t)(recency->packed - recency->head) > 0)
		recency->head = recency->packed;
	recency->is_closing_up = false;
}
