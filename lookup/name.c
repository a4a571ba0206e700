#include "lookup/name.h"

#include <immintrin.h>

#define UNBRANCHED_STEPS 8
/* A vector has a lane for each byte of such a name, one for its end, and one for all beyond. */
#define LONGEST_IN_VECTOR 62

bool name_is_valid(struct name name)
{
	struct tlv component;

	for (size_t at = 0; at < name.size;) {
		const uint8_t *next =
			name_read_component(name.bytes + at, name.bytes + name.size, &component);

		if (!next)
			return false;
		at = next - name.bytes;
	}
	return name.size <= NAME_MAX_SIZE;
}

/* Steps over at most `limit` components, and returns how many there were. */
static unsigned skip_components(struct name name, unsigned limit, size_t *size)
{
	struct tlv component;
	unsigned depth = 0;

	for (*size = 0; depth < limit && *size < name.size; depth++)
		*size = tlv_read(name.bytes + *size, name.bytes + name.size, &component) -
		        name.bytes;
	return depth;
}

unsigned name_depth(struct name name)
{
	size_t size;

	return skip_components(name, UINT32_MAX, &size);
}

struct name name_prefix(struct name name, unsigned depth)
{
	struct name prefix = name;

	skip_components(name, depth, &prefix.size);
	return prefix;
}

struct name name_object(struct name name)
{
	struct tlv component = {0};
	size_t last = 0;

	for (size_t at = 0; at < name.size; at = tlv_end(&component) - name.bytes) {
		last = at;
		tlv_read(name.bytes + at, name.bytes + name.size, &component);
	}
	return (struct name){name.bytes, component.type == COMPONENT_SEGMENT ? last : name.size};
}

int name_compare_items(const void *left, const void *right)
{
	return name_compare(*(const struct name *)left, *(const struct name *)right);
}

int name_compare(struct name left, struct name right)
{
	size_t shared = RTE_MIN(left.size, right.size);
	int order = shared ? memcmp(left.bytes, right.bytes, shared) : 0;

	return order ? order : (left.size > right.size) - (left.size < right.size);
}

/* Checks the name from `at` on, whatever its components. `depth` counts those before. */
static __rte_noinline bool check_rest(struct hashed_name *hashed, size_t at, unsigned depth)
{
	const uint8_t *end = hashed->bytes + hashed->size;

	for (const uint8_t *next; at < hashed->size; at = next - hashed->bytes, depth++) {
		struct tlv component;

		next = name_read_component(hashed->bytes + at, end, &component);
		if (!next)
			return false;
		hashed->parameters_digests += component.type == COMPONENT_PARAMETERS_DIGEST;
		if (component.type == COMPONENT_IMPLICIT_DIGEST && next == end)
			hashed->key_size = (uint16_t)at;
	}
	hashed->depth = (uint16_t)depth;
	return true;
}

/*
 * A loop that ended with the name would be mispredicted for most packets. So this one always takes
 * UNBRANCHED_STEPS, and stays on the last component once it is there. In a name this short, no
 * length of more than one byte can fit.
 */
static inline bool check(struct hashed_name *hashed, struct name name)
{
	size_t at = 0;
	size_t next = 0;
	unsigned before = 0;
	int plain = 0; /* Negative once a type is 0, a digest's, or of more than one byte. */

	if (unlikely(name.size < 2 || name.size > 2 + 252))
		return check_rest(hashed, 0, 0);
#pragma GCC unroll 8
	for (unsigned step = 0; step < UNBRANCHED_STEPS; step++) {
		if (step > 0) {
			before += next < name.size;
			at = next < name.size ? next : at;
			/* Without this, the compiler turns the choice back into a branch. */
			__asm__("" : "+r"(at), "+r"(before));
		}
		plain |= (uint8_t)(name.bytes[at] + 3) - (3 + COMPONENT_PARAMETERS_DIGEST + 1);
		next = at + 2 + name.bytes[at + 1];
	}
	if (unlikely(plain < 0))
		return check_rest(hashed, 0, 0);
	hashed->depth = (uint16_t)(before + 1);
	return likely(next == name.size) || check_rest(hashed, at, before);
}

/*
 * Lane i of `hop` holds where a component that began at byte i would end. Looking that table up in
 * itself doubles its stride, so four rounds find the first 16 boundaries. Returns the depth, or 0
 * unless the name is valid and plain.
 */
__attribute__((target("avx512bw,avx512vbmi,popcnt"))) static unsigned
check_in_vector(struct name name)
{
	static const uint8_t lanes[64] __rte_cache_aligned = {
		0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
		16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
		32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47,
		48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63};
	static const uint64_t strides[] = {0xaaaa, 0xcccc, 0xf0f0, 0xff00};
	const __m512i own = _mm512_load_si512(lanes);
	const __m512i end = _mm512_set1_epi8((char)name.size);
	__mmask64 inside = (UINT64_C(1) << name.size) - 1;
	__m512i types = _mm512_maskz_loadu_epi8(inside, name.bytes);
	__m512i hop = _mm512_adds_epu8(_mm512_maskz_loadu_epi8(inside, name.bytes + 1),
	                               _mm512_add_epi8(own, _mm512_set1_epi8(2)));
	__m512i bounds = _mm512_setzero_si512();

	hop = _mm512_mask_min_epu8(own, inside, hop, _mm512_set1_epi8(LONGEST_IN_VECTOR + 1));
#pragma GCC unroll 4
	for (size_t round = 0; round < RTE_DIM(strides); round++) {
		bounds = _mm512_mask_permutexvar_epi8(bounds, strides[round], bounds, hop);
		hop = _mm512_permutexvar_epi8(hop, hop);
	}
	types = _mm512_sub_epi8(_mm512_permutexvar_epi8(bounds, types),
	                        _mm512_set1_epi8(COMPONENT_PARAMETERS_DIGEST + 1));

	__mmask64 starts = _mm512_mask_cmplt_epu8_mask(UINT16_MAX, bounds, end);

	return _mm512_cmpeq_epu8_mask(bounds, end) &&
	                       !_mm512_mask_cmpge_epu8_mask(starts, types,
	                                                    _mm512_set1_epi8((char)250))
	               ? __builtin_popcountll(starts)
	               : 0;
}

bool name_hash(const struct hash_key *key, struct name name, struct hashed_name *hashed)
{
	struct key_hasher hasher = key_hasher_start(key);

	*hashed = (struct hashed_name){name.bytes, .size = name.size, .key_size = name.size};
	if (likely(name.size <= LONGEST_IN_VECTOR) && __builtin_cpu_supports("avx512vbmi"))
		hashed->depth = (uint16_t)check_in_vector(name);
	if (!hashed->depth && unlikely(!check(hashed, name)))
		return false;
	hashed->key_hash = name_key_hash(key, &hasher, hashed_name_key(hashed));
	return true;
}
