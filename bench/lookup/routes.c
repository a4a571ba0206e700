/* Longest-prefix match, and loading routes through the RIB. */
#include <malloc.h>

#include <rte_cycles.h>

#include "bench/lookup/subject.h"
#include "control/node/rib.h"

/* A route's face follows from its prefix, so that an answer can be checked. */
#define FACES 16

struct route_tables {
	struct rcu rcu;
	struct fib fib;
	struct name_list prefixes; /* The rest is the RIB's. */
	struct rib rib;
	struct face faces[FACES];
	struct face_record records[FACES];
};

static uint32_t face_for(struct name prefix)
{
	return name_stable_hash(prefix) % FACES;
}

static bool open_fib(struct fixture *fixture, struct error *error)
{
	struct route_tables *tables = fixture->tables;
	/* The limit decides the address space, which allows for names of ordinary length only. */
	size_t limit = fixture->size * (1 + fixture->names.mean_size / 256);

	rcu_init(&tables->rcu, 1);
	return fib_init(&tables->fib, limit, &fixture->key, &tables->rcu) || refuse_memory(error);
}

static void close_fib(void *route_tables)
{
	struct route_tables *tables = route_tables;

	rcu_reclaim(&tables->rcu);
	fib_free(&tables->fib);
	rcu_free(&tables->rcu);
}

static size_t fib_bytes(const struct fib *fib)
{
	return fib->arena.top * CACHE_LINE + fib->index->region.size;
}

static bool fill_fib(struct fixture *fixture, struct error *error)
{
	struct route_tables *tables = fixture->tables;
	size_t name_bytes = 0;

	if (!open_fib(fixture, error))
		return false;
	for (size_t i = 0; i < fixture->size; i++) {
		struct name prefix = names_route(&fixture->names, i);
		uint32_t face = face_for(prefix);

		if (!fib_set(&tables->fib, prefix, &face, 1))
			return refuse_entry(i, error);
		name_bytes += prefix.size;
	}
	rcu_reclaim(&tables->rcu);
	fixture_add_part(fixture, NULL, fib_bytes(&tables->fib) - name_bytes);
	return true;
}

static size_t fib_entry_size(const struct names *names)
{
	return 96 + names->mean_size;
}

static const struct fixture_kind fib_kind = {sizeof(struct route_tables), fib_entry_size, fill_fib,
                                             close_fib};

static void match_one(struct fixture *fixture, struct query *query)
{
	const struct route_tables *tables = fixture->tables;

	query->found = fib_match(&tables->fib, &query->packet.name);
}

static void match_burst(struct fixture *fixture, struct query *queries)
{
	const struct fib *fib = &((const struct route_tables *)fixture->tables)->fib;
	struct wishes wishes = wishes_in(fixture->wished);

	for (struct query *query = queries; query < queries + BURST; query++)
		fib_wish(fib, &query->packet.name, &query->search, &wishes);
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		query->route = fib_guess(fib, &query->search, &wishes);
	wishes_grant(&wishes);
	for (struct query *query = queries; query < queries + BURST; query++)
		query->found = fib_confirm(fib, &query->packet.name, query->route);
}

static bool leads_to(const struct fib_entry *entry, struct name name, size_t prefix_size)
{
	return entry && entry->name_size >= prefix_size &&
	       name_starts_with(name, fib_entry_name(entry)) && entry->hop_count == 1 &&
	       entry->hops[0] == face_for(fib_entry_name(entry));
}

static bool is_matched(struct fixture *fixture __rte_unused, const struct query *query)
{
	return leads_to(query->found, hashed_name_view(&query->packet.name), query->prefix_size);
}

const struct subject subject_fib = {"fib",
                                    &fib_kind,
                                    SIZED_BY_ENTRIES,
                                    .is_routed = true,
                                    .is_right = is_matched,
                                    .one = match_one,
                                    .burst = match_burst};

static bool list_routes(struct fixture *fixture, struct error *error __rte_unused)
{
	struct route_tables *tables = fixture->tables;

	for (uint32_t i = 0; i < FACES; i++) {
		tables->faces[i].id = i;
		tables->records[i].face = &tables->faces[i];
	}
	for (size_t i = 0; i < fixture->size; i++)
		name_list_add(&tables->prefixes, names_route(&fixture->names, i));
	return true;
}

static void forget_routes(void *tables)
{
	name_list_free(&((struct route_tables *)tables)->prefixes);
}

static size_t rib_entry_size(const struct names *names)
{
	return fib_entry_size(names) + 144 + 2 * names->mean_size;
}

const struct fixture_kind rib_kind = {sizeof(struct route_tables), rib_entry_size, list_routes,
                                      forget_routes};

static bool load(struct route_tables *tables, struct error *error)
{
	for (size_t i = 0; i < tables->prefixes.count; i++) {
		struct name prefix = name_list_at(&tables->prefixes, i);
		const struct route_terms terms = {.face = &tables->records[face_for(prefix)],
		                                  .origin = ORIGIN_STATIC,
		                                  .expiry_ns = NEVER_NS};

		if (!rib_add(&tables->rib, prefix, &terms, error))
			return false;
	}
	rcu_reclaim(&tables->rcu);
	return true;
}

static bool check_load(struct fixture *fixture, struct error *error)
{
	struct route_tables *tables = fixture->tables;
	struct hashed_name name;

	for (size_t i = 0; i < fixture->size; i++) {
		struct name prefix = name_list_at(&tables->prefixes, i);

		if (!name_hash(&fixture->key, prefix, &name) ||
		    !leads_to(fib_match(&tables->fib, &name), prefix, prefix.size))
			return fail(error, "route %zu did not reach the FIB", i + 1);
	}
	return true;
}

/* Each prefix has one route, which is inside its entry. The allocator's rounding counts. */
static void weigh(struct fixture *fixture)
{
	struct route_tables *tables = fixture->tables;
	size_t name_bytes = tables->prefixes.bytes.size;
	size_t rib_bytes = 0;

	for (struct rib_entry *entry = rib_seek(&tables->rib, (struct name){0}); entry;
	     entry = rib_next(entry))
		rib_bytes += malloc_usable_size(entry);
	fixture_add_part(fixture, "fib_bytes", fib_bytes(&tables->fib) - name_bytes);
	fixture_add_part(fixture, "rib_bytes", rib_bytes);
	fixture_note_part(fixture, "name_bytes", name_bytes);
}

bool rib_time_load(struct fixture *fixture, uint64_t *cycles, struct error *error)
{
	struct route_tables *tables = fixture->tables;
	bool good = open_fib(fixture, error);
	uint64_t start = rte_rdtsc();

	rib_init(&tables->rib, &tables->fib, fixture->size);
	good = good && load(tables, error);
	*cycles = rte_rdtsc() - start;
	good = good && check_load(fixture, error);
	if (good && !fixture->parts[0].name)
		weigh(fixture);
	rib_free(&tables->rib);
	close_fib(tables);
	return good;
}
