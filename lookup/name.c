#include "lookup/name.h"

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

int name_compare(struct name left, struct name right)
{
	size_t shared = RTE_MIN(left.size, right.size);
	int order = shared ? memcmp(left.bytes, right.bytes, shared) : 0;

	return order ? order : (left.size > right.size) - (left.size < right.size);
}

/* Hashes a name from `at` on, whatever its components. `depth` and `state` are of what is before.
 */
static __rte_noinline bool hash_rest(const struct hash_key *key, struct hashed_name *hashed,
                                     const uint8_t *at, unsigned depth, uint64_t state)
{
	const uint8_t *end = hashed->bytes + hashed->size;

	for (const uint8_t *next; at < end; at = next) {
		struct tlv component;

		next = name_read_component(at, end, &component);
		if (!next)
			return false;
		hashed->parameters_digests += component.type == COMPONENT_PARAMETERS_DIGEST;
		if (component.type == COMPONENT_IMPLICIT_DIGEST && next == end) {
			hashed->key_size = (uint16_t)(at - hashed->bytes);
			hashed->key_hash = name_hash_of(state);
		}
		state = name_hash_step(key, state, at, next - at);
		if (++depth <= NAME_MAX_PREFIX_DEPTH)
			hashed->prefix_hash[depth] = name_hash_of(state);
	}
	hashed->depth = (uint16_t)depth;
	if (!hashed_name_has_digest(hashed))
		hashed->key_hash = name_hash_of(state);
	return at == end;
}

bool name_hash(const struct hash_key *key, struct name name, struct hashed_name *hashed)
{
	const struct hash_key secret = *key;
	const uint8_t *at = name.bytes;
	/* No component is shorter than two bytes, so up to here there is room for every hash. */
	const uint8_t *stop = at + RTE_MIN(name.size, 2 * (size_t)NAME_MAX_PREFIX_DEPTH);
	uint64_t *latest = hashed->prefix_hash;
	uint64_t state = secret.root;

	*latest = name_hash_of(state);
	hashed->bytes = name.bytes;
	hashed->size = hashed->key_size = (uint16_t)name.size;
	hashed->parameters_digests = 0;
	/* Most components fit in 16 bytes, and one that overruns the name stays within its slack.
	 */
	while (at < stop &&
	       likely((uint8_t)(at[0] - (COMPONENT_PARAMETERS_DIGEST + 1)) < 250 && at[1] <= 14)) {
		size_t size = 2 + (size_t)at[1];

		state = name_hash_step(&secret, state, at, size);
		*++latest = name_hash_of(state);
		at += size;
	}
	if (at != name.bytes + name.size)
		return hash_rest(key, hashed, at, latest - hashed->prefix_hash, state);
	hashed->depth = (uint16_t)(latest - hashed->prefix_hash);
	hashed->key_hash = name_hash_of(state);
	return true;
}
