#include "cache/hot_names.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

#define NS_PER_SAMPLE (NS_PER_SECOND / HOT_SAMPLES_PER_SECOND)
/* How far ahead samples may be spent, so that a short flurry is counted exactly. */
#define CREDIT_NS (200 * NS_PER_MS)

void hot_names_init(struct hot_names *hot, size_t capacity)
{
	size_t sets = (capacity + HOT_WAYS - 1) / HOT_WAYS;

	*hot = (struct hot_names){.names = heap_aligned(sets * HOT_WAYS * sizeof(*hot->names)),
	                          .set_count = sets};
}

void hot_names_free(struct hot_names *hot)
{
	free(hot->names);
}

struct hot_sample hot_names_plan(struct hot_names *hot, unsigned interests, uint64_t now_ns)
{
	uint64_t spent_ns = RTE_MAX(hot->spent_until_ns, now_ns);
	uint64_t affordable = (now_ns + CREDIT_NS - spent_ns) / NS_PER_SAMPLE;
	struct hot_sample sample = {interests, 1};

	if (affordable < interests || hot->unsampled > 0) {
		hot->unsampled += interests;
		sample = (struct hot_sample){affordable > 0, hot->unsampled};
	}
	if (sample.count > 0)
		hot->unsampled = 0;
	hot->spent_until_ns = spent_ns + sample.count * NS_PER_SAMPLE;
	return sample;
}

static void age(struct hot_name *name, uint32_t window)
{
	if (name->window == window)
		return;
	bool is_next = name->window + 1 == window;

	name->rank = is_next ? name->rank / 2 : 0;
	name->counts[1] = is_next ? name->counts[0] : 0;
	name->counts[0] = 0;
	name->window = window;
}

static void take_place(struct hot_name *place, const struct hashed_name *name)
{
	struct name kept = {name->bytes, name->key_size};
	struct tlv component;

	place->is_cut = kept.size > HOT_NAME_SIZE;
	if (place->is_cut) {
		kept.size = 0;
		for (const uint8_t *at = name->bytes;
		     (at = tlv_read(at, name->bytes + HOT_NAME_SIZE, &component));)
			kept.size = at - name->bytes;
	}
	place->hash = name->key_hash;
	place->counts[0] = place->counts[1] = 0;
	place->size = (uint16_t)kept.size;
	memcpy(place->bytes, kept.bytes, kept.size);
}

void hot_names_count(struct hot_names *hot, const struct hashed_name *name, uint64_t weight,
                     struct random *random, uint64_t now_ns)
{
	struct hot_name *set =
		hot->names + (size_t)scale32(name->key_hash >> 32, hot->set_count) * HOT_WAYS;
	struct hot_name *place = set;

	for (struct hot_name *each = set; each < set + HOT_WAYS; each++) {
		age(each, now_ns / HOT_WINDOW_NS);
		if (each->hash == name->key_hash) {
			place = each;
			break;
		}
		place = each->rank < place->rank ? each : place;
	}
	if (place->hash != name->key_hash) {
		if (random_next(random) % (place->rank + weight) >= weight)
			return;
		take_place(place, name);
	}
	place->rank += weight;
	place->counts[0] += weight;
}

uint64_t hot_name_requests(const struct hot_name *name, uint64_t now_ns)
{
	uint64_t window = now_ns / HOT_WINDOW_NS;

	if (window <= name->window)
		return name->counts[0] + name->counts[1];
	return window == name->window + 1 ? name->counts[0] : 0;
}
