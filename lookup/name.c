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

int name_compare(struct name left, struct name right)
{
	size_t shared = RTE_MIN(left.size, right.size);
	int order = shared ? memcmp(left.bytes, right.bytes, shared) : 0;

	return order ? order : (left.size > right.size) - (left.size < right.size);
}

/* Reads a component that is long, has a wide type, or is a digest. Returns its size, or 0. */
static size_t read_rare_component(const uint8_t *at, uint64_t hash_before,
                                  struct hashed_name *hashed)
{
	const uint8_t *end = hashed->bytes + hashed->size;
	struct tlv component;
	const uint8_t *next = name_read_component(at, end, &component);

	if (!next)
		return 0;
	hashed->parameters_digests += component.type == COMPONENT_PARAMETERS_DIGEST;
	if (component.type == COMPONENT_IMPLICIT_DIGEST && next == end) {
		hashed->key_size = (uint16_t)(at - hashed->bytes);
		hashed->key_hash = hash_before;
	}
	return next - at;
}

bool name_hash(const struct hash_key *key, struct name name, struct hashed_name *hashed)
{
	const struct hash_key secret = *key;
	uint64_t hash = secret.root;
	unsigned depth = 0;
	size_t at = 0;

	hashed->bytes = name.bytes;
	hashed->size = hashed->key_size = (uint16_t)name.size;
	hashed->parameters_digests = 0;
	hashed->prefix_hash[0] = hash;
	while (at < name.size) {
		const uint8_t *component = name.bytes + at;
		size_t size = 2 + (size_t)component[1];

		if (unlikely(component[0] <= COMPONENT_PARAMETERS_DIGEST || component[0] >= 253 ||
		             component[1] >= 253))
			size = read_rare_component(component, hash, hashed);
		at += size;
		if (unlikely(size == 0 || at > name.size))
			return false;
		hash = name_hash_step(&secret, hash, component, size);
		depth++;
		hashed->prefix_hash[RTE_MIN(depth, NAME_MAX_PREFIX_DEPTH + 1U)] = hash;
	}
	hashed->depth = (uint16_t)depth;
	if (likely(!hashed_name_has_digest(hashed)))
		hashed->key_hash = hash;
	return true;
}
