/*
 * One worker's shard of the pending Interest table. Only that worker calls it.
 *
 * An entry holds a copy of its Interest and its first record in each direction, so the common
 * exchange allocates nothing else and pins no packet buffer. Entries are indexed in the worker's
 * name table, beside stored Data, and expire on a timing wheel.
 *
 * Faces are charged for what they hold, in quarters of a place: one for each entry that they wait
 * on, and three, or more if it is long, for each Interest of theirs that is kept. The last eighth
 * is for faces that hold less than is free.
 */
#pragma once

#include "lookup/base/arena.h"
#include "lookup/name.h"
#include "lookup/name_table.h"
#include "lookup/prefix_watch.h"

/* Marks the name table's references that are PIT entries. */
#define PIT_REF UINT32_C(0x80000000)
#define PIT_TOKEN_MAX 32
/* The most faces that one entry records, in each direction. */
#define PIT_MAX_RECORDS 4096
#define PIT_SPILL_PER_ENTRY 256
#define PIT_INLINE_SIZE 176
#define PIT_PLACE_CHARGE 4
#define PIT_RECORD_CHARGE 1

/* Interests for one name share an entry if these agree. */
enum selector {
	CAN_BE_PREFIX = 1,
	MUST_BE_FRESH = 2,
};

/* A face that waits. Once it has expired, it waits no more and another face may take its place. */
struct pit_in {
	uint32_t face, nonce;
	uint64_t expiry_ns;
	uint32_t next;
	uint8_t token_size;
	uint8_t token[PIT_TOKEN_MAX];
};

/* A face that was asked. Face 0 marks an unused record. */
struct pit_out {
	uint32_t face, nonce;
	uint64_t sent_ns, expiry_ns;
	uint32_t next;
	uint8_t nack_reason; /* 0 until a Nack comes. */
	uint8_t suppress_ms; /* As the entry's, for a strategy that holds each face back apart. */
};

/* A caching scheme's own, from an Interest until its Data. */
union pit_memo {
	uint16_t nodes[6];
	uint32_t numbers[3];
	float reals[3];
};

struct pit_entry {
	uint64_t hash;
	uint64_t expiry_ns;
	uint32_t wheel_previous, wheel_next;
	uint32_t long_interest; /* Where the Interest is if it does not fit in `interest`. */
	uint16_t interest_size, name_size, key_size, depth;
	uint8_t name_at;
	uint8_t selectors;
	uint8_t suppress_ms; /* The strategy's: how long it holds retransmissions back. */
	uint8_t marks;       /* The pipeline's. */
	struct pit_out out;
	struct pit_in in;
	/* These two are set only under a scheme that cooperates. */
	union pit_memo memo;
	uint16_t asked_node; /* By its last detour. */
	uint16_t holder;
	uint8_t interest[PIT_INLINE_SIZE];
} __rte_cache_aligned;

struct pit {
	struct pit_entry *entries; /* From 1. */
	struct name_table *table;
	uint32_t count, capacity;
	uint32_t first_free, never_used;
	uint32_t hand;  /* Where pit_visit has got to. */
	uint32_t *held; /* The charges, by holder. */
	uint32_t holder_mask, held_total;
	uint32_t *wheel;
	uint64_t *wheel_filled;
	uint32_t wheel_mask;
	uint64_t wheel_tick; /* Earlier ticks have been swept. */
	uint64_t soonest_ns; /* No entry has expired sooner, since the table was last empty. */
	struct region region;
	struct arena spill; /* Long Interests, and records after the first. */
	struct prefix_watch watch __rte_cache_aligned;
};

/* An encoded Interest, with `name` pointing into it. */
struct pit_interest {
	const uint8_t *wire;
	size_t size;
	const struct hashed_name *name;
	uint8_t selectors;
	uint32_t holder;
};

/* Holders are told apart by their numbers modulo `holders`, a power of two. */
bool pit_init(struct pit *pit, size_t capacity, size_t holders, struct name_table *table,
              struct placement placement);
void pit_free(struct pit *pit);

/* Makes an entry with no records. Returns NULL when the table is full. */
struct pit_entry *pit_insert(struct pit *pit, const struct pit_interest *interest,
                             uint64_t expiry_ns);
void pit_erase(struct pit *pit, struct pit_entry *entry);

/* Moves a hand one place round the table. Returns the entry there if it has a face, or NULL. */
struct pit_entry *pit_visit(struct pit *pit);

/* Keeps a newer Interest for the same entry. With no room or share for it, the older one stays. */
void pit_renew_interest(struct pit *pit, struct pit_entry *entry,
                        const struct pit_interest *interest);
void pit_set_expiry(struct pit *pit, struct pit_entry *entry, uint64_t expiry_ns);

/* The face's record, made if need be, for the caller to fill. NULL with no room or share. */
struct pit_in *pit_record_in(struct pit *pit, struct pit_entry *entry, uint32_t face,
                             uint64_t now_ns);
struct pit_out *pit_record_out(struct pit *pit, struct pit_entry *entry, uint32_t face);

/*
 * Hands expired entries, at most `limit`, to `expire`, which erases each or gives it a later
 * expiry. The wheel runs up to a millisecond late, so whoever finds an entry checks its expiry_ns
 * too.
 */
void pit_sweep(struct pit *pit, uint64_t now_ns, unsigned limit,
               void (*expire)(void *context, struct pit_entry *entry), void *context);
/* The earliest time at which pit_sweep could have work, or NEVER_NS. */
uint64_t pit_deadline(const struct pit *pit);

/* For a new entry and its first record. */
static inline uint32_t pit_charge(size_t interest_size)
{
	return likely(interest_size <= PIT_INLINE_SIZE)
	               ? PIT_PLACE_CHARGE
	               : PIT_PLACE_CHARGE * (1 + interest_size / PIT_SPILL_PER_ENTRY);
}

static inline uint32_t pit_held(const struct pit *pit, uint32_t holder)
{
	return pit->held[holder & pit->holder_mask];
}

/* What would be free after this charge. */
static inline int64_t pit_left(const struct pit *pit, uint32_t charge)
{
	return (int64_t)pit->capacity * PIT_PLACE_CHARGE - pit->held_total - charge;
}

static inline bool pit_is_crowded(const struct pit *pit, uint32_t charge)
{
	return pit_left(pit, charge) < (int64_t)(pit->capacity / 8) * PIT_PLACE_CHARGE;
}

/* Whether the holder may take on the charge, and still leave room for others. */
static inline bool pit_is_within_share(const struct pit *pit, uint32_t holder, uint32_t charge)
{
	return likely(!pit_is_crowded(pit, charge)) ||
	       pit_held(pit, holder) <= RTE_MAX(pit_left(pit, charge), 0);
}

static inline struct pit_entry *pit_at(const struct pit *pit, uint32_t ref)
{
	return &pit->entries[ref & ~PIT_REF];
}

/* The entry at an index below never_used, if it has a face; or NULL. */
static inline struct pit_entry *pit_entry_in_use(const struct pit *pit, uint32_t index)
{
	return pit->entries[index].in.face ? &pit->entries[index] : NULL;
}

static inline void *pit_spilled(const struct pit *pit, uint32_t ref)
{
	return ref ? (uint8_t *)arena_at(&pit->spill, ref) + sizeof(struct arena_tag) : NULL;
}

/* An entry always has this record. Saying so spares the analyzer a path that cannot happen. */
static inline struct pit_in *pit_first_in(const struct pit_entry *entry)
{
	if (!entry)
		__builtin_unreachable();
	return (struct pit_in *)&entry->in;
}

static inline struct pit_in *pit_next_in(const struct pit *pit, const struct pit_in *in)
{
	return pit_spilled(pit, in->next);
}

/* The face's record, if the face still waits. */
static inline struct pit_in *pit_find_in(const struct pit *pit, struct pit_entry *entry,
                                         uint32_t face, uint64_t now_ns)
{
	struct pit_in *in = pit_first_in(entry);

	while (in && in->face != face)
		in = pit_next_in(pit, in);
	return in && in->expiry_ns > now_ns ? in : NULL;
}

static inline struct pit_out *pit_first_out(struct pit_entry *entry)
{
	return entry->out.face ? &entry->out : NULL;
}

static inline struct pit_out *pit_next_out(const struct pit *pit, const struct pit_out *out)
{
	return pit_spilled(pit, out->next);
}

static inline struct pit_out *pit_find_out(const struct pit *pit, struct pit_entry *entry,
                                           uint32_t face)
{
	struct pit_out *out = pit_first_out(entry);

	while (out && out->face != face)
		out = pit_next_out(pit, out);
	return out;
}

static inline uint8_t *pit_interest_wire(const struct pit *pit, struct pit_entry *entry)
{
	return unlikely(entry->long_interest) ? pit_spilled(pit, entry->long_interest)
	                                      : entry->interest;
}

static inline const uint8_t *pit_name(const struct pit *pit, struct pit_entry *entry)
{
	return pit_interest_wire(pit, entry) + entry->name_at;
}

/* Whether an Interest with this name and these selectors belongs in the entry. */
static inline bool pit_entry_is(const struct pit *pit, struct pit_entry *entry,
                                const struct hashed_name *name, uint8_t selectors)
{
	return entry->hash == name->key_hash && entry->selectors == selectors &&
	       entry->name_size == name->size &&
	       name_bytes_equal(pit_name(pit, entry), name->bytes, name->size);
}
