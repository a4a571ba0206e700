/*
 * Names, and their keyed hashes. Any thread. A name borrows its bytes, and
 * hashing reads up to TLV_SLACK bytes past them.
 */
#pragma once

#include <emmintrin.h>

#include "lookup/tlv.h"

#define TLV_NAME 7
#define NAME_MAX_SIZE 8800
/* The most components that a route's prefix may have, as in NFD. Packets may have more. */
#define NAME_MAX_PREFIX_DEPTH 32
#define DIGEST_SIZE 32

enum component_type {
	COMPONENT_IMPLICIT_DIGEST = 1,
	COMPONENT_PARAMETERS_DIGEST = 2,
	COMPONENT_GENERIC = 8,
	COMPONENT_KEYWORD = 32,
	COMPONENT_SEGMENT = 50,
	COMPONENT_BYTE_OFFSET = 52,
	COMPONENT_VERSION = 54,
	COMPONENT_TIMESTAMP = 56,
	COMPONENT_SEQUENCE = 58,
};

/* The value of a Name element: its components, one after another. */
struct name {
	const uint8_t *bytes;
	size_t size;
};

/* Secret within a node, so that nobody outside can make names collide. */
struct hash_key {
	uint64_t root, word;
};

struct hashed_name {
	const uint8_t *bytes;
	/*
	 * The PIT and the store know a name by its key: the name less a final implicit digest,
	 * which is what the Data that answers it is called.
	 */
	uint64_t key_hash;
	uint16_t size, key_size;
	uint16_t depth;
	uint16_t parameters_digests;
};

/* Returns the byte after the component, or NULL if none that is valid begins at `at`. */
static inline const uint8_t *name_read_component(const uint8_t *at, const uint8_t *end,
                                                 struct tlv *component)
{
	at = tlv_read(at, end, component);
	if (!at || component->type > UINT16_MAX ||
	    (component->type <= COMPONENT_PARAMETERS_DIGEST && component->length != DIGEST_SIZE))
		return NULL;
	return at;
}

bool name_is_valid(struct name name);
/* These two take valid names. */
unsigned name_depth(struct name name);
struct name name_prefix(struct name name, unsigned depth);
/* NDN's canonical order. */
int name_compare(struct name left, struct name right);
/* The same, for sorting items that each begin with a struct name. */
int name_compare_items(const void *left, const void *right);

static inline bool name_starts_with(struct name name, struct name prefix)
{
	return prefix.size <= name.size &&
	       (prefix.size == 0 || memcmp(name.bytes, prefix.bytes, prefix.size) == 0);
}

/*
 * Names differ in length from packet to packet, so a branch on the length is often mispredicted.
 * Four blocks of 16 bytes that overlap as needed cover any run of 16 to 64 without one.
 */
#define NAME_BLOCK ((size_t)16)
#define NAME_BLOCKS 4

static inline size_t name_block_at(size_t size, unsigned block)
{
	return RTE_MIN(block * NAME_BLOCK, size - NAME_BLOCK);
}

static inline bool name_bytes_equal(const uint8_t *left, const uint8_t *right, size_t size)
{
	if (unlikely(size < NAME_BLOCK || size > NAME_BLOCKS * NAME_BLOCK))
		return memcmp(left, right, size) == 0;
	__m128i same = _mm_set1_epi8(-1);

#pragma GCC unroll 4
	for (unsigned block = 0; block < NAME_BLOCKS; block++) {
		size_t at = name_block_at(size, block);

		same = _mm_and_si128(
			same, _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(left + at)),
		                             _mm_loadu_si128((const __m128i *)(right + at))));
	}
	return _mm_movemask_epi8(same) == UINT16_MAX;
}

static inline uint64_t load64(const uint8_t *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
	return word;
}

static inline uint64_t fold_multiply(uint64_t left, uint64_t right)
{
	unsigned __int128 product = (unsigned __int128)left * right;

	return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t name_hash_block(const struct hash_key *key, uint64_t state,
                                       const uint8_t *at)
{
	return fold_multiply(load64(at) ^ key->word, load64(at + 8) ^ state);
}

/* Extends a prefix's state, which starts as key->root, by one whole component. */
static inline uint64_t name_hash_step(const struct hash_key *key, uint64_t state, const uint8_t *at,
                                      size_t size)
{
	static const uint64_t keep[4] = {UINT64_MAX, UINT64_MAX, 0, 0};

	for (; unlikely(size > 16); at += 16, size -= 16)
		state = name_hash_block(key, state, at);
	const uint8_t *mask = (const uint8_t *)keep + 16 - size;

	return fold_multiply((load64(at) & load64(mask)) ^ key->word,
	                     (load64(at + 8) & load64(mask + 8)) ^ state);
}

/*
 * A prefix's hash. Its state is nearly linear in a segment number, and under some keys would crowd
 * an object's segments into a few buckets. The next component need not wait for this.
 */
static inline uint64_t name_hash_of(uint64_t state)
{
	return fold_multiply(state, UINT64_C(0x9e3779b97f4a7c15));
}

/* What has been hashed of a name's front, so that ever longer keys of it cost only their ends. */
struct key_hasher {
	uint64_t state;
	size_t absorbed;
};

static inline struct key_hasher key_hasher_start(const struct hash_key *key)
{
	return (struct key_hasher){key->root, 0};
}

/* The hash by which the PIT and the store know a name. It takes no notice of components. */
static inline uint64_t name_key_hash(const struct hash_key *key, struct key_hasher *hasher,
                                     struct name name)
{
	if (unlikely(name.size < NAME_BLOCK))
		return name_hash_of(name_hash_step(key, key->root, name.bytes, name.size) +
		                    name.size);
	for (; unlikely(name.size - hasher->absorbed > NAME_BLOCKS * NAME_BLOCK);
	     hasher->absorbed += NAME_BLOCK)
		hasher->state = name_hash_block(key, hasher->state, name.bytes + hasher->absorbed);

	const uint8_t *rest = name.bytes + hasher->absorbed;
	uint64_t state = hasher->state;

#pragma GCC unroll 4
	for (unsigned block = 0; block < NAME_BLOCKS; block++)
		state = name_hash_block(key, state,
		                        rest + name_block_at(name.size - hasher->absorbed, block));
	return name_hash_of(state + name.size);
}

/* The hash on which nodes agree, of a name's bytes as one run. docs/protocol.md specifies it. */
static inline uint64_t name_stable_hash(struct name name)
{
	const struct hash_key known = {UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)};
	uint64_t state = known.root;
	size_t last = (name.size - 1) / NAME_BLOCK;

	if (unlikely(last >= NAME_BLOCKS))
		return name_hash_of(name_hash_step(&known, state, name.bytes, name.size));
/* The same, with no branch on the size. */
#pragma GCC unroll 4
	for (size_t block = 0; block < NAME_BLOCKS - 1; block++)
		state ^= (state ^ name_hash_block(&known, state,
		                                  name.bytes + RTE_MIN(block, last) * NAME_BLOCK)) &
		         -(uint64_t)(block < last);
	return name_hash_of(name_hash_step(&known, state, name.bytes + last * NAME_BLOCK,
	                                   (name.size - 1) % NAME_BLOCK + 1));
}

/* The object that a valid name is a part of: the name less a final segment number, if it has one.
 */
struct name name_object(struct name name);

/* Checks a name of at most NAME_MAX_SIZE bytes and hashes its key. Returns false if it is
 * malformed. */
bool name_hash(const struct hash_key *key, struct name name, struct hashed_name *hashed);

/* Gives the hash of each prefix of a checked name, by depth, from 0 to `deepest`, which it reaches.
 */
static inline void name_hash_prefixes(const struct hash_key *key, const struct hashed_name *name,
                                      unsigned deepest, uint64_t *hashes)
{
	const struct hash_key secret = *key;
	const uint8_t *at = name->bytes;
	uint64_t state = secret.root;

	hashes[0] = name_hash_of(state);
	for (unsigned depth = 1; depth <= deepest; depth++) {
		struct tlv component;
		size_t size =
			likely(at[0] < 253 && at[1] < 253)
				? 2 + (size_t)at[1]
				: (size_t)(tlv_read(at, name->bytes + name->size, &component) - at);

		state = name_hash_step(&secret, state, at, size);
		hashes[depth] = name_hash_of(state);
		at += size;
	}
}

static inline struct name hashed_name_view(const struct hashed_name *name)
{
	return (struct name){name->bytes, name->size};
}

static inline struct name hashed_name_key(const struct hashed_name *name)
{
	return (struct name){name->bytes, name->key_size};
}

static inline bool hashed_name_has_digest(const struct hashed_name *name)
{
	return name->key_size != name->size;
}

enum name_scope {
	SCOPE_GLOBAL,
	SCOPE_LOCALHOP,
	SCOPE_LOCALHOST,
};

static inline enum name_scope name_scope(const struct hashed_name *name)
{
	if (likely(name->size < 10 || memcmp(name->bytes + 2, "localho", 7) != 0))
		return SCOPE_GLOBAL;
	if (memcmp(name->bytes, "\x08\x09localhost", 11) == 0)
		return SCOPE_LOCALHOST;
	return memcmp(name->bytes, "\x08\x08localhop", 10) == 0 ? SCOPE_LOCALHOP : SCOPE_GLOBAL;
}
