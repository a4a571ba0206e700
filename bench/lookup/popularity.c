/* Counting a request, and PePC's decision on Data that arrives at a full store. */
#include <stdlib.h>

#include "bench/lookup/subject.h"
#include "cache/popularity.h"
#include "cache/scheme.h"

/* Enough for the average occupancy to reach that of the store. */
#define SETTLING_ARRIVALS 200

struct popularity_tables {
	struct tally tally;
	struct scores *scores;
	struct scheme_choice pepc;
	struct store full;
	struct station station;
};

static void empty(void *popularity_tables)
{
	struct popularity_tables *tables = popularity_tables;

	tally_free(&tables->tally);
	scores_free(tables->scores);
	free(tables->station.state);
}

/* As control/node/periods.c sizes them: two tallies, and the largest table of scores. */
size_t popularity_bytes(size_t entries)
{
	struct popularity_tables tables = {.scores = scores_create(popularity_limit(entries))};

	tally_init(&tables.tally, entries, (struct placement){0});

	size_t bytes = 2 * (tables.tally.region.size + tables.tally.backlog.region.size) +
	               (tables.scores ? tables.scores->region.size : 0);

	empty(&tables);
	return bytes;
}

static uint32_t key_of(const struct query *query)
{
	return popularity_key(query->packet.name.key_hash);
}

static size_t entry_size(const struct names *names __rte_unused)
{
	return 36;
}

static inline void count(struct fixture *fixture, struct query *query)
{
	tally_count(&((struct popularity_tables *)fixture->tables)->tally, key_of(query));
}

static bool fill_tally(struct fixture *fixture, struct error *error)
{
	struct popularity_tables *tables = fixture->tables;
	struct query query;

	if (!tally_init(&tables->tally, fixture->size, (struct placement){0}))
		return refuse_memory(error);
	for (size_t i = 0; i < fixture->size; i++) {
		query_make(&query, fixture, i, false);
		count(fixture, &query);
	}
	fixture_add_part(fixture, NULL, tables->tally.region.size);
	return true;
}

static const struct fixture_kind tally_kind = {sizeof(struct popularity_tables), entry_size,
                                               fill_tally, empty};

static void count_burst(struct fixture *fixture, struct query *queries)
{
	for (struct query *query = queries; query < queries + BURST; query++)
		tally_note(&((struct popularity_tables *)fixture->tables)->tally, key_of(query));
}

static bool is_waiting(const struct backlog *backlog, uint32_t key)
{
	uint32_t part = scale32(key, backlog->parts);

	for (unsigned i = 0; backlog->parts && i < backlog->counts[part]; i++)
		if (backlog->keys[part][i] == key)
			return true;
	return false;
}

/* Filling counted each name once. One that found no place is in a sketch, which is not exact. */
static bool is_counted(struct fixture *fixture, const struct query *query)
{
	const struct tally *tally = &((const struct popularity_tables *)fixture->tables)->tally;
	const struct tally_cell *end = tally->cells + tally->region.size / sizeof(*end);

	if (is_waiting(&tally->backlog, key_of(query)))
		return true;
	for (const struct tally_cell *cell = tally_home(tally, key_of(query));
	     cell < end && !tally->overflowed; cell++) {
		unsigned matches = match_keys(cell->keys, key_of(query));

		if (matches)
			return cell->counts[__builtin_ctz(matches)] >= 2;
	}
	return tally->overflowed;
}

const struct subject subject_popularity = {
	"popularity",           &tally_kind,  SIZED_BY_ENTRIES,    .defers_work = true,
	.is_right = is_counted, .one = count, .burst = count_burst};

/* Half of the names score above the mean, and half below. */
static bool is_popular(uint32_t key)
{
	return key % 2;
}

static inline void admit(struct fixture *fixture, struct query *query)
{
	struct popularity_tables *tables = fixture->tables;

	query->answer = tables->pepc.scheme->on_data(&tables->station,
	                                             &(struct visit){.key = key_of(query)});
}

static bool fill_scores(struct fixture *fixture, struct error *error)
{
	struct popularity_tables *tables = fixture->tables;
	struct query query = {0};

	tables->scores = scores_create(fixture->size);
	if (!tables->scores)
		return refuse_memory(error);
	for (size_t i = 0; i < fixture->size; i++) {
		query_make(&query, fixture, i, false);
		scores_set(tables->scores, key_of(&query), is_popular(key_of(&query)) ? 3 : 1);
	}
	tables->scores->mean = 2;
	tables->scores->top = 3;
	tables->pepc = scheme_choose(scheme_find("pepc"));
	tables->full.entries = tables->full.max_entries = fixture->size;
	tables->station = (struct station){.state = heap_aligned(tables->pepc.scheme->state_size),
	                                   .settings = tables->pepc.settings,
	                                   .store = &tables->full,
	                                   .scores = tables->scores};
	tables->pepc.scheme->on_start(&tables->station);
	for (unsigned i = 0; i < SETTLING_ARRIVALS; i++)
		admit(fixture, &query);
	fixture_add_part(fixture, NULL, tables->scores->region.size);
	return true;
}

static const struct fixture_kind scores_kind = {sizeof(struct popularity_tables), entry_size,
                                                fill_scores, empty};

static void admit_burst(struct fixture *fixture, struct query *queries)
{
	const struct popularity_tables *tables = fixture->tables;
	struct wishes wishes = wishes_in(fixture->wished);

	for (struct query *query = queries; query < queries + BURST; query++)
		wish(&wishes, scores_home(tables->scores, key_of(query)));
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		admit(fixture, query);
}

static bool is_decided(struct fixture *fixture __rte_unused, const struct query *query)
{
	return query->answer == is_popular(key_of(query));
}

const struct subject subject_admission = {"admission",      &scores_kind,
                                          SIZED_BY_ENTRIES, .is_right = is_decided,
                                          .one = admit,     .burst = admit_burst};
