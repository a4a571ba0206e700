/* Lookups in a worker's name table: of PIT entries, and of stored Data. */
#include "bench/lookup/subject.h"
#include "cache/store.h"
#include "lookup/pit.h"

/* An entry's name begins within this many bytes of its Data. */
#define NAME_OFFSET 8
/* Expiries are spread over the default lifetime, as those of steady traffic are. */
#define LIFETIME_NS (INTEREST_DEFAULT_LIFETIME_MS * NS_PER_MS)

struct entry_tables {
	struct name_table index;
	struct pit pit;
	struct store store;
};

static void empty_entries(void *entry_tables)
{
	struct entry_tables *tables = entry_tables;

	name_table_free(&tables->index);
	pit_free(&tables->pit);
	store_free(&tables->store);
}

static inline void wish_buckets(const struct entry_tables *tables, const struct query *queries,
                                struct wishes *wishes)
{
	for (const struct query *query = queries; query < queries + BURST; query++)
		wish(wishes, name_table_home(&tables->index, query->packet.name.key_hash));
	wishes_grant(wishes);
}

static bool fill_pit(struct fixture *fixture, struct error *error)
{
	struct entry_tables *tables = fixture->tables;
	size_t interest_bytes = 0;
	struct query query;

	if (!name_table_init(&tables->index, fixture->size, (struct placement){0}) ||
	    !pit_init(&tables->pit, fixture->size, 1, &tables->index, (struct placement){0}))
		return refuse_memory(error);
	for (size_t i = 0; i < fixture->size; i++) {
		query_make(&query, fixture, i, false);

		const struct pit_interest interest = {query.wire, query.size, &query.packet.name, 0,
		                                      0};

		if (!pit_insert(&tables->pit, &interest, i * LIFETIME_NS / fixture->size))
			return refuse_entry(i, error);
		interest_bytes += query.size;
	}
	fixture_add_part(fixture, NULL,
	                 tables->index.region.size + tables->pit.region.size +
	                         tables->pit.spill.top * CACHE_LINE - interest_bytes);
	return true;
}

static size_t pit_entry_size(const struct names *names)
{
	return sizeof(struct pit_entry) + 16 + (names->list ? names->mean_size : 0);
}

static const struct fixture_kind pit_kind = {sizeof(struct entry_tables), pit_entry_size, fill_pit,
                                             empty_entries};

/* Like the pipeline, these two look at every reference that the probe gives. */
static inline void find_pending(struct fixture *fixture, struct query *query)
{
	const struct entry_tables *tables = fixture->tables;
	struct name_probe probe = name_table_probe(&tables->index, query->packet.name.key_hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (pit_entry_is(&tables->pit, pit_at(&tables->pit, ref), &query->packet.name, 0))
			query->found = pit_at(&tables->pit, ref);
}

static inline void find_stored(struct fixture *fixture, struct query *query)
{
	const struct entry_tables *tables = fixture->tables;
	const struct hashed_name *name = &query->packet.name;
	struct name_probe probe = name_table_probe(&tables->index, name->key_hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (stored_has_key(store_at(&tables->store, ref), name->key_hash,
		                   hashed_name_key(name)))
			query->found = store_at(&tables->store, ref);
}

/* Keeps the first references whose tags match. */
static inline void probe(const struct entry_tables *tables, struct query *query)
{
	struct name_probe probe = name_table_probe(&tables->index, query->packet.name.key_hash);

	query->stored[0] = name_probe_next(&probe);
	query->stored[1] = name_probe_next(&probe);
}

static void find_pending_burst(struct fixture *fixture, struct query *queries)
{
	const struct entry_tables *tables = fixture->tables;
	struct wishes wishes = wishes_in(fixture->wished);

	wish_buckets(tables, queries, &wishes);
	for (struct query *query = queries; query < queries + BURST; query++) {
		probe(tables, query);
		for (size_t i = 0; i < RTE_DIM(query->stored) && query->stored[i]; i++)
			wish_lines(&wishes, pit_at(&tables->pit, query->stored[i]), 0,
			           3 * CACHE_LINE);
	}
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		find_pending(fixture, query);
}

static bool is_pending(struct fixture *fixture, const struct query *query)
{
	const struct entry_tables *tables = fixture->tables;
	struct pit_entry *entry = (struct pit_entry *)query->found;

	return entry && entry->interest_size == query->size &&
	       memcmp(pit_interest_wire(&tables->pit, entry), query->wire, query->size) == 0;
}

const struct subject subject_pit = {"pit",
                                    &pit_kind,
                                    SIZED_BY_ENTRIES,
                                    .is_right = is_pending,
                                    .one = find_pending,
                                    .burst = find_pending_burst};

static size_t store_entry_size(const struct names *names)
{
	return NAMES_PAYLOAD + names->mean_size + 176;
}

static bool fill_store(struct fixture *fixture, struct error *error)
{
	struct entry_tables *tables = fixture->tables;
	struct store *store = &tables->store;
	const struct store_plan plan = {.max_entries = fixture->size,
	                                .max_bytes =
	                                        fixture->size * store_entry_size(&fixture->names)};
	uint8_t wire[NAMES_ROOM];
	struct packet data;

	if (!name_table_init(&tables->index, fixture->size, plan.placement) ||
	    !store_init(store, &plan, &tables->index))
		return refuse_memory(error);
	for (size_t i = 0; i < fixture->size; i++) {
		size_t size = names_put_data(&fixture->names, wire, i);

		if (packet_parse(&fixture->key, wire, size, &data) != PACKET_DATA ||
		    !store_insert(store,
		                  &(struct store_item){wire, size, hashed_name_view(&data.name),
		                                       data.name.size, data.name.key_hash, NEVER_NS,
		                                       false}) ||
		    store->evictions > 0)
			return refuse_entry(i, error);
	}
	/* A store that has run for a while has used all of its log. */
	region_touch(&store->logs[false].region, SIZE_MAX);
	fixture_add_part(fixture, "block_bytes", store->arena.top * CACHE_LINE - store->bytes);
	fixture_add_part(fixture, "index_bytes", tables->index.region.size);
	fixture_add_part(fixture, "log_bytes", store->logs[false].region.size);
	fixture_note_part(fixture, "popularity_bytes", popularity_bytes(fixture->size));
	return true;
}

static const struct fixture_kind store_kind = {sizeof(struct entry_tables), store_entry_size,
                                               fill_store, empty_entries};

static inline void hit(struct fixture *fixture, struct query *query)
{
	find_stored(fixture, query);
	if (query->found)
		store_touch(&((struct entry_tables *)fixture->tables)->store,
		            (struct stored *)query->found);
}

static void hit_burst(struct fixture *fixture, struct query *queries)
{
	const struct entry_tables *tables = fixture->tables;
	const struct store *store = &tables->store;
	struct wishes wishes = wishes_in(fixture->wished);

	wish_buckets(tables, queries, &wishes);
	for (struct query *query = queries; query < queries + BURST; query++) {
		probe(tables, query);
		for (size_t i = 0; i < RTE_DIM(query->stored) && query->stored[i]; i++)
			wish_lines(&wishes, store_at(store, query->stored[i]), 0,
			           STORE_FIRST_LINES);
	}
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		for (size_t i = 0; i < RTE_DIM(query->stored) && query->stored[i]; i++)
			store_wish_hit(store_at(store, query->stored[i]), &wishes);
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		hit(fixture, query);
}

static bool is_stored(struct fixture *fixture __rte_unused, const struct query *query)
{
	return query->found &&
	       name_compare(stored_name(query->found), hashed_name_view(&query->packet.name)) == 0;
}

const struct subject subject_cs = {
	"cs", &store_kind, SIZED_BY_ENTRIES, .is_right = is_stored, .one = hit, .burst = hit_burst};

/* What rte_hash does too: it fetches an entry as far as the end of its name, and leaves LRU be. */
static void find_stored_burst(struct fixture *fixture, struct query *queries)
{
	const struct entry_tables *tables = fixture->tables;
	struct wishes wishes = wishes_in(fixture->wished);
	size_t reach = RTE_MIN(offsetof(struct stored, wire) + NAME_OFFSET + fixture->names.longest,
	                       STORE_FIRST_LINES);

	wish_buckets(tables, queries, &wishes);
	for (struct query *query = queries; query < queries + BURST; query++) {
		probe(tables, query);
		for (size_t i = 0; i < RTE_DIM(query->stored) && query->stored[i]; i++)
			wish_lines(&wishes, store_at(&tables->store, query->stored[i]), 0, reach);
	}
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		find_stored(fixture, query);
}

static void hash_and_find(struct fixture *fixture, struct query *query)
{
	name_hash(&fixture->key, hashed_name_view(&query->packet.name), &query->packet.name);
	find_stored(fixture, query);
}

static void hash_and_find_burst(struct fixture *fixture, struct query *queries)
{
	for (struct query *query = queries; query < queries + BURST; query++)
		name_hash(&fixture->key, hashed_name_view(&query->packet.name),
		          &query->packet.name);
	find_stored_burst(fixture, queries);
}

const struct subject subject_exact = {"exact",
                                      &store_kind,
                                      SIZED_BY_ENTRIES,
                                      .is_right = is_stored,
                                      .one = find_stored,
                                      .burst = find_stored_burst};
const struct subject subject_exact_hashing = {"exact_hashing",      &store_kind,
                                              SIZED_BY_ENTRIES,     .is_right = is_stored,
                                              .one = hash_and_find, .burst = hash_and_find_burst};
