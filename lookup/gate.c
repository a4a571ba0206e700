#include "lookup/gate.h"

#include <stdlib.h>

#include "lookup/name_table.h"
#include "lookup/pattern.h"
#include "lookup/uri.h"

/*
 * Outlines are dealt into 16 lanes, and each gives 4 clues, repeating if it has fewer. A clue has
 * one bit for each place and lane in which it is given. A name passes if its clues together fill
 * every place of some lane.
 */
#define LANES 16
#define PLACES 4
/* The start or the end of a component is known by at most this many bytes. */
#define EDGE_SIZE 8
#define SIEVE_BITS 17

enum clue_kind {
	CLUE_WHOLE,
	CLUE_START,
	CLUE_END
};

struct clue {
	uint64_t hash, bits;
};

struct gate {
	bool has_wholes;
	uint16_t start_sizes, end_sizes; /* Bit n: some clue of the kind has n bytes. */
	struct name_table index;
	struct clue *clues; /* From 1. */
	size_t clue_count;
	size_t outlines;
	uint64_t sieve[(1 << SIEVE_BITS) / 64]; /* Turns most components away in one read. */
};

/* A collision only lets a name through to the patterns, so the key need not be secret. */
static inline uint64_t clue_hash(enum clue_kind kind, const uint8_t *bytes, size_t size)
{
	static const struct hash_key key = {UINT64_C(0x9e3779b97f4a7c15),
	                                    UINT64_C(0xd6e8feb86659fd93)};

	return name_hash_of(name_hash_step(&key, key.root + kind, bytes, size));
}

static inline size_t sieve_bit(uint64_t hash)
{
	return hash >> (64 - SIEVE_BITS);
}

/*
 * Cuts a run of unreserved characters to what must also be in the component's bytes. A URI has text
 * that the bytes lack: a type before =, a number or digest after it, the digits of %XX, and the
 * periods that pad an empty component. Returns false if nothing certain is left.
 */
static bool narrow(enum clue_kind kind, const char **text, size_t *size)
{
	for (unsigned cut = 0;
	     kind == CLUE_END && cut < 2 && *size > 0 && strchr("0123456789ABCDEF", **text);
	     cut++) {
		++*text;
		--*size;
	}
	if (strspn(*text, ".") >= *size ||
	    (kind == CLUE_START && uri_may_begin_type(*text, *size)) ||
	    (kind == CLUE_END && strspn(*text, "0123456789abcdef") >= *size))
		return false;
	if (kind == CLUE_END && *size > EDGE_SIZE)
		*text += *size - EDGE_SIZE;
	if (kind != CLUE_WHOLE)
		*size = RTE_MIN(*size, (size_t)EDGE_SIZE);
	return true;
}

static uint64_t note_clue(struct gate *gate, enum clue_kind kind, const char *text, size_t size)
{
	struct tlv_writer padded = {0};

	gate->has_wholes |= kind == CLUE_WHOLE;
	if (kind != CLUE_WHOLE)
		*(kind == CLUE_START ? &gate->start_sizes : &gate->end_sizes) |= 1U << size;
	tlv_write_bytes(&padded, text, size);

	uint64_t hash = clue_hash(kind, padded.bytes, size);

	tlv_writer_free(&padded);
	return hash;
}

/* Finds up to PLACES clues. A pattern's last is often its most telling, so that one is kept. */
static size_t find_clues(struct gate *gate, const char *outline, uint64_t *hashes)
{
	static const char marks[] = {'/', OUTLINE_GAP, OUTLINE_END, '\0'};
	size_t count = 0;

	for (const char *at = outline; *(at += strspn(at, marks)); at += strcspn(at, marks)) {
		const char *text = at;
		size_t size = strcspn(at, marks);
		bool starts = at > outline && at[-1] == '/';
		bool ends = at[size] == '/' || at[size] == OUTLINE_END;
		enum clue_kind kind = starts && ends ? CLUE_WHOLE : starts ? CLUE_START : CLUE_END;

		if ((starts || ends) && narrow(kind, &text, &size)) {
			count += count < PLACES;
			hashes[count - 1] = note_clue(gate, kind, text, size);
		}
	}
	return count;
}

static bool add_outline(void *context, const char *outline)
{
	struct gate *gate = context;
	uint64_t hashes[PLACES];
	size_t count = find_clues(gate, outline, hashes);
	unsigned lane = gate->outlines++ % LANES;

	if (count == 0)
		return false;
	gate->clues = heap_resize(gate->clues, rte_align64pow2(gate->clue_count + PLACES + 1) *
	                                               sizeof(struct clue));
	for (unsigned place = 0; place < PLACES; place++)
		gate->clues[++gate->clue_count] =
			(struct clue){hashes[place % count], UINT64_C(1) << (place * LANES + lane)};
	return true;
}

static inline struct clue *find_clue(const struct gate *gate, uint64_t hash)
{
	struct name_probe probe = name_table_probe(&gate->index, hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (gate->clues[ref].hash == hash)
			return &gate->clues[ref];
	return NULL;
}

static bool index_clues(struct gate *gate)
{
	if (!name_table_init(&gate->index, gate->clue_count, (struct placement){0}))
		return false;
	for (uint32_t ref = 1; ref <= gate->clue_count; ref++) {
		uint64_t hash = gate->clues[ref].hash;
		struct clue *same = find_clue(gate, hash);

		gate->sieve[sieve_bit(hash) / 64] |= UINT64_C(1) << sieve_bit(hash) % 64;
		if (same)
			same->bits |= gate->clues[ref].bits;
		else if (!name_table_insert(&gate->index, hash, ref))
			return false;
	}
	return true;
}

struct gate *gate_create(const char *const *patterns, size_t count)
{
	struct gate *gate = heap_aligned(sizeof(*gate));
	size_t read = 0;

	while (read < count && pattern_outline(patterns[read], add_outline, gate))
		read++;
	if (read == count && index_clues(gate))
		return gate;
	gate_destroy(gate);
	return NULL;
}

void gate_destroy(struct gate *gate)
{
	if (!gate)
		return;
	name_table_free(&gate->index);
	free(gate->clues);
	free(gate);
}

static inline uint64_t clue_bits(const struct gate *gate, enum clue_kind kind, const uint8_t *bytes,
                                 size_t size)
{
	uint64_t hash = clue_hash(kind, bytes, size);

	if (likely(!(gate->sieve[sieve_bit(hash) / 64] >> sieve_bit(hash) % 64 & 1)))
		return 0;
	const struct clue *clue = find_clue(gate, hash);

	return clue ? clue->bits : 0;
}

/* Looks up every start or end that some clue is as long as. A short component repeats its whole. */
static inline uint64_t edge_bits(const struct gate *gate, enum clue_kind kind, unsigned sizes,
                                 const struct tlv *component)
{
	uint64_t bits = 0;

	for (; sizes; sizes &= sizes - 1) {
		size_t size = RTE_MIN((uint32_t)__builtin_ctz(sizes), component->length);

		bits |= clue_bits(gate, kind,
		                  kind == CLUE_START ? component->value : tlv_end(component) - size,
		                  size);
	}
	return bits;
}

bool gate_passes(const struct gate *gate, struct name name)
{
	struct tlv component;
	uint64_t bits = 0;

	for (const uint8_t *at = name.bytes;
	     (at = tlv_read(at, name.bytes + name.size, &component));) {
		if (gate->has_wholes)
			bits |= clue_bits(gate, CLUE_WHOLE, component.value, component.length);
		bits |= edge_bits(gate, CLUE_START, gate->start_sizes, &component);
		bits |= edge_bits(gate, CLUE_END, gate->end_sizes, &component);
	}
	bits &= bits >> 2 * LANES;
	return (uint16_t)(bits & bits >> LANES) != 0;
}
