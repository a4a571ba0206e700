/*
 * Every table is nearly in order of key, so they are merged one slice of the keys at a time, within
 * the processor's cache, and only the result is large. Keys are hashes, so each slice is a fair
 * sample, and keeps its share of the limit.
 */
#include "cache/score_merge.h"

#include <stdlib.h>
#include <string.h>

#define NAMES_PER_SLICE 32768
/* This bounds a slice of tables that are nearly empty. */
#define WAYS_PER_SLICE (8 * NAMES_PER_SLICE)
/* A positive float's top bits rise with its value: 8 grades for each doubling. */
#define GRADE_SHIFT 20
#define GRADES (1 << (31 - GRADE_SHIFT))

struct slice {
	uint32_t first_key, last_key;
	struct scored *names;
	size_t count, room;
	size_t ways;      /* The most names that the sources could have had. */
	uint32_t *places; /* An index into `names`, plus one, by linear probing. */
	size_t place_room;
};

static size_t names_in(const struct score_source *source)
{
	return source->scores ? source->scores->listed : source->tally->names;
}

static uint32_t homes_in(const struct score_source *source)
{
	return source->scores ? source->scores->bucket_count : source->tally->cell_count;
}

/* How full a bucket is cannot be predicted, so every place is copied, and only some are counted. */
static void gather(struct slice *slice, const struct score_source *source)
{
	const struct scores *scores = source->scores;
	uint32_t homes = homes_in(source);
	size_t from = scale32(slice->first_key, homes);
	size_t to = (size_t)scale32(slice->last_key, homes) + (scores ? SCORES_REACH : TALLY_REACH);
	size_t count = slice->count;

	if (!slice->names || count + (to - from) * TALLY_WAYS > slice->room) {
		slice->room = 2 * (count + (to - from) * TALLY_WAYS);
		slice->names = heap_resize(slice->names, slice->room * sizeof(*slice->names));
	}
	const struct slice was = *slice;

	for (size_t at = from; at < to; at++) {
		const uint32_t *keys =
			scores ? scores->buckets[at].keys : source->tally->cells[at].keys;

		for (unsigned way = 0; way < TALLY_WAYS; way++) {
			float value = scores ? scores->buckets[at].scores[way]
			                     : (float)source->tally->cells[at].counts[way];

			was.names[count] = (struct scored){keys[way], source->weight * value};
			count += keys[way] - was.first_key <= was.last_key - was.first_key;
		}
	}
	slice->count = count;
	slice->ways += (to - from) * TALLY_WAYS;
}

/*
 * Leaves one sum for each key. The index is in order of key too, with two places for each way of
 * the sources, so not even keys that a consumer has chosen can crowd any part of it.
 */
static void add_up(struct slice *slice)
{
	size_t size = rte_align64pow2(2 * slice->ways);
	uint64_t stretch = (size << 32) / (slice->last_key - slice->first_key + UINT64_C(1));
	struct scored *names = slice->names;
	uint32_t distinct = 0;

	if (!slice->places || size > slice->place_room) {
		slice->place_room = size;
		slice->places = heap_resize(slice->places, size * sizeof(*slice->places));
	}
	uint32_t *places = memset(slice->places, 0, size * sizeof(*places));

	for (size_t i = 0; i < slice->count; i++) {
		size_t at = (names[i].key - slice->first_key) * stretch >> 32;

		while (places[at] && names[places[at] - 1].key != names[i].key)
			at = (at + 1) & (size - 1);
		if (places[at]) {
			names[places[at] - 1].score += names[i].score;
		} else {
			names[distinct++] = names[i];
			places[at] = distinct;
		}
	}
	slice->count = distinct;
}

static uint32_t grade_of(float score)
{
	uint32_t bits;

	memcpy(&bits, &score, sizeof(bits));
	return bits >> GRADE_SHIFT;
}

/* Names above the grade are kept, and of those in it, an even share. */
struct bar {
	uint32_t grade;
	size_t kept_in_grade, names_in_grade;
};

static struct bar find_bar(const struct slice *slice, size_t limit)
{
	if (slice->count <= limit)
		return (struct bar){0};
	uint32_t names[GRADES] = {0};
	uint32_t grade = GRADES - 1;

	for (size_t i = 0; i < slice->count; i++)
		names[grade_of(slice->names[i].score)]++;
	for (; names[grade] <= limit; grade--)
		limit -= names[grade];
	return (struct bar){grade, limit, names[grade]};
}

static void keep_hottest(struct scores *kept, const struct slice *slice, size_t limit,
                         struct scores_cut *cut)
{
	struct bar bar = find_bar(slice, limit);
	size_t credit = 0;

	for (const struct scored *each = slice->names; each < slice->names + slice->count; each++) {
		bool stays = grade_of(each->score) > bar.grade;

		if (each->score < SCORE_FLOOR)
			continue;
		if (grade_of(each->score) == bar.grade &&
		    (credit += bar.kept_in_grade) >= bar.names_in_grade) {
			credit -= bar.names_in_grade;
			stays = true;
		}
		if (stays) {
			scores_add(kept, each->key, each->score);
			kept->top = each->score > kept->top ? each->score : kept->top;
			cut->kept_total += each->score;
			continue;
		}
		cut->is_made = true;
		if (cut->left_out)
			distinct_add(cut->left_out, each->key);
	}
}

struct scores *scores_merge(const struct score_source *sources, size_t count, size_t limit,
                            size_t room, struct scores_cut *cut)
{
	size_t names = 0;
	size_t ways = 0;

	for (size_t i = 0; i < count; i++) {
		names += names_in(&sources[i]);
		ways += (size_t)homes_in(&sources[i]) * TALLY_WAYS;
	}

	struct scores *kept = scores_create(RTE_MAX(RTE_MIN(names, limit), room));
	uint64_t slices = RTE_MAX(names / NAMES_PER_SLICE, ways / (size_t)WAYS_PER_SLICE) + 1;
	struct slice slice = {0};

	for (uint64_t number = 1; kept && names > 0 && number <= slices; number++) {
		slice.first_key = slice.last_key + 1;
		slice.last_key = (uint32_t)(UINT32_MAX * number / slices);
		slice.count = slice.ways = 0;
		for (size_t i = 0; i < count; i++)
			gather(&slice, &sources[i]);
		add_up(&slice);
		keep_hottest(kept, &slice,
		             names <= limit ? SIZE_MAX : limit * number / slices - kept->listed,
		             cut);
	}
	free(slice.names);
	free(slice.places);
	if (kept && kept->listed > 0) {
		kept->names = kept->listed;
		kept->mean = (float)(cut->kept_total / kept->listed);
	}
	return kept;
}
