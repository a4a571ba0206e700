#include "lookup/pit.h"

/* A tick is 2^20 ns, about a millisecond. The largest wheel turns in the default lifetime. */
#define TICK_BITS 20
#define SMALLEST_WHEEL 64U
#define LARGEST_WHEEL 4096U
#define MOST_HOLDERS ((size_t)UINT16_MAX + 1)

_Static_assert(sizeof(struct pit_entry) == 5 * CACHE_LINE, "an entry wastes no part of a line");
_Static_assert(sizeof(struct arena_tag) + sizeof(struct pit_in) <= CACHE_LINE,
               "a further record takes one line");

bool pit_init(struct pit *pit, size_t capacity, size_t holders, struct name_table *table,
              struct placement placement)
{
	uint32_t slots = rte_align32pow2(RTE_MAX(SMALLEST_WHEEL, (uint32_t)capacity));

	slots = RTE_MIN(slots, LARGEST_WHEEL);
	holders = RTE_MIN(holders, MOST_HOLDERS);
	*pit = (struct pit){.table = table,
	                    .capacity = capacity,
	                    .never_used = 1,
	                    .holder_mask = holders - 1,
	                    .wheel_mask = slots - 1,
	                    .watch.cell_count = 4 * slots};

	size_t size = (capacity + 1) * sizeof(struct pit_entry) + slots / 8 +
	              (slots + pit->watch.cell_count + holders) * sizeof(uint32_t);

	if (!region_reserve(&pit->region, size, placement))
		return false;
	pit->watch.cells = pit->region.base;
	pit->wheel = pit->watch.cells + pit->watch.cell_count;
	pit->entries = (struct pit_entry *)(pit->wheel + slots);
	pit->wheel_filled = (uint64_t *)(pit->entries + capacity + 1);
	pit->held = (uint32_t *)(pit->wheel_filled + slots / 64);
	/* The spill is seldom touched, so it takes no reserved hugepages. */
	placement.hugepages = false;
	return arena_init(&pit->spill, capacity * PIT_SPILL_PER_ENTRY + 2 * ARENA_MAX_BLOCK,
	                  placement);
}

void pit_free(struct pit *pit)
{
	region_release(&pit->region);
	arena_free(&pit->spill);
}

static uint32_t index_of(const struct pit *pit, const struct pit_entry *entry)
{
	return (uint32_t)(entry - pit->entries);
}

static uint32_t slot_of(const struct pit *pit, const struct pit_entry *entry)
{
	return (entry->expiry_ns >> TICK_BITS) & pit->wheel_mask;
}

/* Entry 0 is never used, so the wheel's lists write to it in place of testing for their ends. */
static void wheel_add(struct pit *pit, struct pit_entry *entry)
{
	uint32_t slot = slot_of(pit, entry);

	pit->soonest_ns = RTE_MIN(pit->soonest_ns, entry->expiry_ns);
	entry->wheel_previous = 0;
	entry->wheel_next = pit->wheel[slot];
	pit->entries[entry->wheel_next].wheel_previous = pit->wheel[slot] = index_of(pit, entry);
	pit->wheel_filled[slot / 64] |= UINT64_C(1) << (slot % 64);
}

static void wheel_remove(struct pit *pit, const struct pit_entry *entry)
{
	pit->entries[entry->wheel_next].wheel_previous = entry->wheel_previous;
	if (entry->wheel_previous) {
		pit->entries[entry->wheel_previous].wheel_next = entry->wheel_next;
		return;
	}
	uint32_t slot = slot_of(pit, entry);

	pit->wheel[slot] = entry->wheel_next;
	if (!entry->wheel_next)
		pit->wheel_filled[slot / 64] &= ~(UINT64_C(1) << (slot % 64));
}

static void release_spilled(struct pit *pit, uint32_t ref)
{
	if (unlikely(ref))
		arena_release(&pit->spill, ref);
}

static uint32_t take_spilled(struct pit *pit, size_t size)
{
	return arena_take(&pit->spill, sizeof(struct arena_tag) + size);
}

static void charge(struct pit *pit, uint32_t holder, int32_t amount)
{
	pit->held[holder & pit->holder_mask] += amount;
	pit->held_total += amount;
}

static void charge_interest(struct pit *pit, const struct pit_entry *entry, int32_t sign)
{
	charge(pit, entry->holder,
	       sign * (int32_t)(pit_charge(entry->interest_size) - PIT_RECORD_CHARGE));
}

static void charge_record(struct pit *pit, const struct pit_in *in, int32_t sign)
{
	if (in->face)
		charge(pit, in->face, sign * PIT_RECORD_CHARGE);
}

static bool keep_interest(struct pit *pit, struct pit_entry *entry,
                          const struct pit_interest *interest)
{
	uint32_t block = 0;

	if (unlikely(interest->size > sizeof(entry->interest))) {
		block = take_spilled(pit, interest->size);
		if (!block)
			return false;
	}
	release_spilled(pit, entry->long_interest);
	entry->long_interest = block;
	entry->holder = (uint16_t)(interest->holder & pit->holder_mask);
	entry->interest_size = (uint16_t)interest->size;
	entry->name_at = (uint8_t)(interest->name->bytes - interest->wire);
	memcpy(pit_interest_wire(pit, entry), interest->wire, interest->size);
	return true;
}

static void watch_prefix(struct pit *pit, const struct pit_entry *entry, int change)
{
	/* A name that ends in a digest is the prefix of no other. */
	if (unlikely(entry->selectors & CAN_BE_PREFIX) && entry->key_size == entry->name_size)
		prefix_watch_count(&pit->watch, entry->hash, entry->depth, change);
}

struct pit_entry *pit_insert(struct pit *pit, const struct pit_interest *interest,
                             uint64_t expiry_ns)
{
	const struct hashed_name *name = interest->name;

	if (unlikely(pit->count == pit->capacity))
		return NULL;
	uint32_t index = pit->first_free ? pit->first_free : pit->never_used;
	struct pit_entry *entry = &pit->entries[index];

	entry->long_interest = 0;
	if (unlikely(!keep_interest(pit, entry, interest)))
		return NULL;
	if (unlikely(!name_table_insert(pit->table, name->key_hash, index | PIT_REF))) {
		release_spilled(pit, entry->long_interest);
		return NULL;
	}
	if (pit->first_free)
		pit->first_free = entry->wheel_next;
	else
		pit->never_used++;
	pit->soonest_ns = pit->count == 0 ? NEVER_NS : pit->soonest_ns;
	RELAXED_ADD(pit->count, 1);
	charge_interest(pit, entry, 1);

	entry->hash = name->key_hash;
	entry->expiry_ns = expiry_ns;
	entry->name_size = name->size;
	entry->key_size = name->key_size;
	entry->depth = name->depth;
	entry->selectors = interest->selectors;
	entry->suppress_ms = entry->marks = 0;
	entry->out.face = entry->out.next = entry->out.suppress_ms = 0;
	entry->in.face = entry->in.next = 0;
	entry->in.expiry_ns = 0;
	wheel_add(pit, entry);
	watch_prefix(pit, entry, 1);
	return entry;
}

static void release_records(struct pit *pit, const struct pit_entry *entry)
{
	charge_record(pit, &entry->in, -1);
	for (uint32_t ref = entry->in.next, next; ref; ref = next) {
		const struct pit_in *in = pit_spilled(pit, ref);

		next = in->next;
		charge_record(pit, in, -1);
		release_spilled(pit, ref);
	}
	for (uint32_t ref = entry->out.next, next; ref; ref = next) {
		next = ((struct pit_out *)pit_spilled(pit, ref))->next;
		release_spilled(pit, ref);
	}
}

void pit_erase(struct pit *pit, struct pit_entry *entry)
{
	uint32_t index = index_of(pit, entry);

	name_table_erase(pit->table, entry->hash, index | PIT_REF);
	watch_prefix(pit, entry, -1);
	wheel_remove(pit, entry);
	release_records(pit, entry);
	release_spilled(pit, entry->long_interest);
	entry->in.face = 0;
	/* The newest free entry is used first, while it is still in the processor's cache. */
	entry->wheel_next = pit->first_free;
	pit->first_free = index;
	RELAXED_ADD(pit->count, -1);
	charge_interest(pit, entry, -1);
}

struct pit_entry *pit_visit(struct pit *pit)
{
	pit->hand = pit->hand + 1 < pit->never_used ? pit->hand + 1 : 0;
	return pit_entry_in_use(pit, pit->hand);
}

void pit_renew_interest(struct pit *pit, struct pit_entry *entry,
                        const struct pit_interest *interest)
{
	charge_interest(pit, entry, -1);
	if (pit_charge(interest->size) <= pit_charge(entry->interest_size) ||
	    pit_is_within_share(pit, interest->holder, pit_charge(interest->size)))
		keep_interest(pit, entry, interest);
	charge_interest(pit, entry, 1);
}

void pit_set_expiry(struct pit *pit, struct pit_entry *entry, uint64_t expiry_ns)
{
	if (entry->expiry_ns == expiry_ns)
		return;
	wheel_remove(pit, entry);
	entry->expiry_ns = expiry_ns;
	wheel_add(pit, entry);
}

/* Puts a zeroed record after the last of `count`, whose `next` is `link`. */
static void *append_record(struct pit *pit, uint32_t *link, unsigned count, size_t size)
{
	*link = count < PIT_MAX_RECORDS ? take_spilled(pit, size) : 0;
	return *link ? memset(pit_spilled(pit, *link), 0, size) : NULL;
}

struct pit_in *pit_record_in(struct pit *pit, struct pit_entry *entry, uint32_t face,
                             uint64_t now_ns)
{
	struct pit_in *last = pit_first_in(entry);
	struct pit_in *spare = NULL;
	unsigned count = 0;

	for (struct pit_in *in = last; in; in = pit_next_in(pit, in)) {
		if (in->face == face)
			return in;
		if (in->expiry_ns <= now_ns)
			spare = in;
		last = in;
		count++;
	}
	if (!spare && pit_is_within_share(pit, face, PIT_RECORD_CHARGE))
		spare = append_record(pit, &last->next, count, sizeof(*spare));
	if (!spare)
		return NULL;
	charge_record(pit, spare, -1);
	spare->face = face;
	charge_record(pit, spare, 1);
	return spare;
}

struct pit_out *pit_record_out(struct pit *pit, struct pit_entry *entry, uint32_t face)
{
	struct pit_out *out = &entry->out;

	for (unsigned count = 1; out && out->face && out->face != face; count++)
		out = out->next ? pit_next_out(pit, out)
		                : append_record(pit, &out->next, count, sizeof(*out));
	if (out)
		out->face = face;
	return out;
}

/* The first tick from wheel_tick on whose slot is filled. The PIT is not empty. */
static uint64_t next_filled_tick(const struct pit *pit)
{
	for (uint64_t tick = pit->wheel_tick;; tick = (tick | 63) + 1) {
		uint32_t slot = tick & pit->wheel_mask;
		uint64_t filled = pit->wheel_filled[slot / 64] >> (slot % 64);

		if (filled)
			return tick + __builtin_ctzll(filled);
	}
}

void pit_sweep(struct pit *pit, uint64_t now_ns, unsigned limit,
               void (*expire)(void *context, struct pit_entry *entry), void *context)
{
	uint64_t now_tick = now_ns >> TICK_BITS;

	if (likely(pit->wheel_tick >= now_tick))
		return;
	/* After a long sleep, one turn visits everything. */
	if (now_tick - pit->wheel_tick > pit->wheel_mask)
		pit->wheel_tick = now_tick - pit->wheel_mask - 1;
	for (uint64_t tick; pit->count > 0 && (tick = next_filled_tick(pit)) < now_tick;) {
		pit->wheel_tick = tick;
		for (uint32_t index = pit->wheel[tick & pit->wheel_mask]; index;) {
			struct pit_entry *entry = &pit->entries[index];

			index = entry->wheel_next;
			/* The slot also holds entries of later turns. */
			if (entry->expiry_ns > now_ns)
				continue;
			if (limit-- == 0)
				return;
			expire(context, entry);
		}
		pit->wheel_tick = tick + 1;
	}
	pit->wheel_tick = now_tick;
}

uint64_t pit_deadline(const struct pit *pit)
{
	if (pit->count == 0)
		return NEVER_NS;
	/* A small wheel turns many times within one lifetime. */
	uint64_t tick = pit->soonest_ns >> TICK_BITS;

	return ((tick >= pit->wheel_tick ? tick : next_filled_tick(pit)) + 1) << TICK_BITS;
}
