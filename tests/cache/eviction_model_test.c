/* Seeded operations on a store, and on a plain list that follows each policy's definition. */
#include "tests/cache/storing.h"

#define KEYS 400
#define STEPS 20000

static struct model {
	struct key {
		bool is_held, pinned, in_main;
		uint32_t size, uses;
		uint64_t joined;            /* When it last went to the back of a queue. */
		uint64_t count, first_seen; /* PLFU's. */
		uint64_t stale_misses;      /* PLFU adds these when the entry leaves. */
		uint64_t ghost;             /* Its number among S3-FIFO's ghosts, or 0. */
	} keys[KEYS];
	uint64_t now, ghosts, entries, bytes, pinned_bytes, unpinned, in_small;
	/* What the observer has been told in this step. */
	uint32_t left[KEYS], left_count, left_checked;
	bool were_evicted;
} model;

static void observe(void *context __rte_unused, const struct stored *stored, bool is_evicted)
{
	uint32_t id;

	memcpy(&id, stored_name(stored).bytes + 2, sizeof(id));
	assert_int_equal(stored->size, model.keys[id].size);
	assert_int_equal(stored->wire[stored->size - 1], (uint8_t)id);
	assert_int_equal(is_evicted, model.were_evicted);
	model.left[model.left_count++] = id;
}

static void count_use(struct key *key)
{
	if (key->count++ == 0)
		key->first_seen = ++model.now;
}

static void account(struct key *key, int64_t sign)
{
	key->is_held = sign > 0;
	model.entries += sign;
	model.bytes += sign * key->size;
	model.pinned_bytes += key->pinned ? sign * key->size : 0;
	model.unpinned += key->pinned ? 0 : sign;
	model.in_small += key->pinned || key->in_main ? 0 : sign;
}

static void hold(struct key *key)
{
	key->joined = ++model.now;
	account(key, 1);
}

static void drop(struct key *key, bool is_evicted)
{
	account(key, -1);
	key->count += key->stale_misses;
	key->stale_misses = 0;
	if (!key->pinned && key->in_main != is_evicted)
		key->ghost = ++model.ghosts;
}

static void offer(struct key *key, bool pinned)
{
	key->pinned = pinned;
	key->uses = 0;
	key->in_main = false;
	if (pinned || eviction != EVICT_S3_FIFO)
		return;
	key->in_main =
		key->ghost && model.ghosts - key->ghost < model.unpinned - model.unpinned / 10;
	key->ghost = 0;
}

static bool goes_before(const struct key *one, const struct key *other)
{
	if (eviction != EVICT_PLFU || one->pinned)
		return one->joined < other->joined;
	return one->count != other->count ? one->count < other->count
	                                  : one->first_seen < other->first_seen;
}

static struct key *first_of(bool pinned, bool in_main)
{
	struct key *first = NULL;

	for (struct key *key = model.keys; key < model.keys + KEYS; key++)
		if (key->is_held && key->pinned == pinned && key->in_main == in_main &&
		    (!first || goes_before(key, first)))
			first = key;
	return first;
}

static void move_to_main(struct key *key, uint32_t uses)
{
	account(key, -1);
	key->in_main = true;
	key->uses = uses;
	hold(key);
}

static struct key *s3_fifo_victim(void)
{
	struct key *key;

	if (10 * model.in_small >= model.unpinned)
		for (; (key = first_of(false, false)); move_to_main(key, 0))
			if (key->uses <= 1)
				return key;
	while ((key = first_of(false, true)) && key->uses > 0)
		move_to_main(key, key->uses - 1);
	return key;
}

/* Any unpinned entry is a right choice for `random`, so the model follows the store's. */
static struct key *random_victim(void)
{
	assert_true(model.left_checked < model.left_count);

	struct key *key = &model.keys[model.left[model.left_checked]];

	assert_true(key->is_held && !key->pinned);
	return key;
}

static void expect_to_leave(struct key *key, bool is_evicted)
{
	assert_true(model.left_checked < model.left_count);
	assert_int_equal(model.left[model.left_checked++], key - model.keys);
	drop(key, is_evicted);
}

/* `newcomer` is NULL unless the room is for unpinned Data. */
static bool evict(const struct key *newcomer)
{
	struct key *victim = first_of(false, false);

	if (model.unpinned == 0)
		victim = newcomer ? NULL : first_of(true, false);
	else if (eviction == EVICT_S3_FIFO)
		victim = s3_fifo_victim();
	else if (eviction == EVICT_RANDOM)
		victim = random_victim();
	if (!victim || (eviction == EVICT_PLFU && newcomer && goes_before(newcomer, victim)))
		return false;
	expect_to_leave(victim, true);
	return true;
}

static void put(uint32_t id, uint32_t size, bool pinned)
{
	struct key *key = &model.keys[id];
	bool is_stored = insert_as(id, size, pinned) != NULL;
	bool fits = (pinned ? 0 : model.pinned_bytes) + size <= store.max_bytes;

	if (fits) {
		count_use(key);
		offer(key, pinned);
	}
	while (fits && (model.entries >= store.max_entries || model.bytes + size > store.max_bytes))
		fits = evict(pinned ? NULL : key);
	assert_int_equal(is_stored, fits);
	key->size = size;
	if (fits)
		hold(key);
}

static void hit(uint32_t id)
{
	struct key *key = &model.keys[id];

	store_touch(&store, find(id));
	count_use(key);
	key->uses = RTE_MIN(key->uses + 1, 3U);
	if (eviction == EVICT_LRU || key->pinned)
		key->joined = ++model.now;
}

static void change_pin(uint32_t id)
{
	struct key *key = &model.keys[id];

	store_set_pinned(&store, find(id), !key->pinned);
	drop(key, false);
	offer(key, !key->pinned);
	hold(key);
}

static void erase(uint32_t id)
{
	model.were_evicted = false;
	store_erase(&store, find(id));
	model.were_evicted = true;
	expect_to_leave(&model.keys[id], false);
}

static void resize(uint64_t entries)
{
	while (store.entries > entries) {
		assert_true(store_evict(&store));
		assert_true(evict(NULL));
	}
	store.max_entries = entries;
}

static void step(struct random *random)
{
	uint32_t id =
		random_below(random, 1 + random_below(random, 1 + random_below(random, KEYS)));
	uint32_t chance = random_below(random, 1000);
	bool is_held = model.keys[id].is_held;

	assert_int_equal(find(id) != NULL, is_held);
	if (chance < 2) {
		resize(store.room - random_below(random, store.room / 2 + 1));
	} else if (is_held && chance < (model.keys[id].pinned ? 300 : 10)) {
		change_pin(id);
	} else if (is_held && chance < 900) {
		hit(id);
	} else {
		/* A miss may be on stale Data, and the scheme may decline what comes back. */
		store_miss(&store, mix64(id));
		if (is_held && !model.keys[id].pinned)
			model.keys[id].stale_misses++;
		else
			count_use(&model.keys[id]);
		if (is_held && chance % 4)
			erase(id);
		if (!model.keys[id].is_held && chance % 3)
			put(id, 14 + random_below(random, 400), chance % 200 == 1);
	}
}

static void follow_the_model(size_t entries, size_t bytes)
{
	struct random random = {entries + bytes};
	uint32_t refs[8];

	model = (struct model){.were_evicted = true};
	open_store(entries, bytes);
	store.observer = observe;
	for (unsigned i = 0; i < STEPS; i++) {
		model.left_count = model.left_checked = 0;
		step(&random);
		assert_int_equal(model.left_checked, model.left_count);
		assert_int_equal(store.entries, model.entries);
		assert_int_equal(store.bytes, model.bytes);
		assert_int_equal(store.pinned_bytes, model.pinned_bytes);
		for (unsigned count = store_victims(&store, refs, RTE_DIM(refs)); count > 0;)
			assert_false(store_at(&store, refs[--count])->pinned);
	}
	assert_true(store.evictions > 50);
	tear_down(NULL);
}

static void follows_its_model(void **state)
{
	eviction = *(enum eviction *)*state;
	follow_the_model(1, MIB);
	follow_the_model(5, MIB);
	follow_the_model(100, MIB);
	follow_the_model(100, 6000);
}

#define UNDER(policy)                                                                         \
	{                                                                                     \
#policy "_follows_its_model", follows_its_model, NULL, NULL, &(enum eviction) \
		{                                                                             \
			EVICT_##policy                                                        \
		}                                                                             \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {UNDER(LRU), UNDER(FIFO), UNDER(RANDOM), UNDER(PLFU),
	                                   UNDER(S3_FIFO)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
