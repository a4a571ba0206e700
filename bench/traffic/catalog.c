#include "bench/traffic/catalog.h"

#include <endian.h>
#include <stdio.h>
#include <stdlib.h>

#include "dataplane/wire/build.h"
#include "lookup/base/memory.h"
#include "lookup/base/random.h"

#define BLANK_SIZE sizeof(uint64_t)
#define DEEPEST_PREFIX 3U

typedef uint64_t lanes __attribute__((vector_size(16), aligned(1), may_alias));

static const char *const words[] = {"video", "hd", "season-2", "eu", "chapter", "h264"};

static const char *word_at(unsigned depth)
{
	return words[(depth - 1) % RTE_DIM(words)];
}

/* Four bits a letter, from "a" to "p". */
static inline uint64_t route_letters(uint32_t route)
{
	uint64_t bits = route;

	bits = (bits | bits << 28) & UINT64_C(0x0f0f0f0f0f0f0f0f);
	return bits + UINT64_C(0x6161616161616161);
}

/* All that follows from a name's number. */
struct traits {
	uint64_t stamp, letters;
	unsigned form;
};

static inline struct traits traits_of(const struct catalog *catalog, uint64_t number)
{
	uint64_t bits = mix64(number + catalog->plan.seed);

	return (struct traits){bits, route_letters(scale32(bits >> 32, catalog->plan.routes)),
	                       scale32((uint32_t)bits, catalog->depths)};
}

void catalog_prefix(const struct catalog *catalog, uint32_t route, char uri[CATALOG_PREFIX_SIZE])
{
	unsigned depth = 1 + route % RTE_MIN(catalog->plan.fewest_components - 1, DEEPEST_PREFIX);
	uint64_t letters = route_letters(route);
	char *at = mempcpy(stpcpy(uri, "/"), &letters, sizeof(letters));

	*at = '\0';
	for (unsigned i = 1; i < depth; i++)
		at = stpcpy(stpcpy(at, "/"), word_at(i));
}

static void write_blank_name(struct tlv_writer *name, struct name prefix, unsigned depth)
{
	static const uint8_t blank[BLANK_SIZE];

	if (prefix.size > 0)
		tlv_write_bytes(name, prefix.bytes, prefix.size);
	tlv_write(name, COMPONENT_GENERIC, blank, sizeof(blank));
	for (unsigned i = 1; i < depth - 1; i++)
		tlv_write_text(name, COMPONENT_GENERIC, word_at(i));
	tlv_write(name, COMPONENT_SEQUENCE, blank, sizeof(blank));
}

/* Empties the writer. `own_type` is the element whose first `own_size` bytes are the third blank.
 */
static void make_form(struct form *form, struct tlv_writer *out, size_t prefix_size,
                      uint32_t own_type, size_t own_size)
{
	struct tlv packet = {0};
	struct tlv name;
	struct tlv own;

	tlv_read(out->bytes, out->bytes + out->size, &packet);
	tlv_find(&packet, TLV_NAME, &name);
	tlv_find(&packet, own_type, &own);
	form->bytes = memcpy(heap_aligned(out->size + CATALOG_REACH), out->bytes, out->size);
	form->size = out->size;
	form->route_at = name.value + prefix_size + 2 - out->bytes;
	form->number_at = tlv_end(&name) - BLANK_SIZE - out->bytes;
	form->own_at = own.value - out->bytes;
	memset(form->mask, 0xff, RTE_MIN(out->size, sizeof(form->mask)));
	memset(form->mask + form->route_at, 0, BLANK_SIZE);
	memset(form->mask + form->number_at, 0, BLANK_SIZE);
	memset(form->mask + form->own_at, 0, own_size);
	out->size = 0;
}

static void index_forms(struct forms *forms, unsigned count)
{
	size_t largest = RTE_MIN((size_t)forms->by_depth[count - 1].size, (size_t)CATALOG_REACH);

	forms->head_size = RTE_ALIGN_CEIL(largest, sizeof(lanes));
	for (unsigned i = 0; i < count; i++)
		forms->by_extra_size[forms->by_depth[i].size - forms->by_depth[0].size] = i;
}

struct catalog *catalog_create(const struct catalog_plan *plan)
{
	struct catalog *catalog = heap_aligned(sizeof(*catalog));
	uint8_t *payload = heap_zeroed(plan->payload);
	struct random random = {plan->seed};
	struct tlv_writer name = {0};
	struct tlv_writer out = {0};

	catalog->plan = *plan;
	catalog->depths = plan->most_components - plan->fewest_components + 1;
	for (size_t i = 0; i < plan->payload; i++)
		payload[i] = (uint8_t)random_next(&random);
	for (unsigned i = 0; i < catalog->depths; i++, name.size = 0) {
		write_blank_name(&name, plan->prefix, plan->fewest_components + i);
		build_interest(&out, &(struct interest_plan){.name = {name.bytes, name.size},
		                                             .lifetime_ms = plan->lifetime_ms});
		make_form(&catalog->interests.by_depth[i], &out, plan->prefix.size, TLV_NONCE,
		          sizeof(uint32_t));
		build_data(&out, &(struct data_plan){.name = {name.bytes, name.size},
		                                     .content = payload,
		                                     .content_size = plan->payload});
		make_form(&catalog->data.by_depth[i], &out, plan->prefix.size, TLV_CONTENT,
		          BLANK_SIZE);
	}
	index_forms(&catalog->interests, catalog->depths);
	index_forms(&catalog->data, catalog->depths);
	tlv_writer_free(&name);
	tlv_writer_free(&out);
	free(payload);
	return catalog;
}

void catalog_free(struct catalog *catalog)
{
	for (unsigned i = 0; catalog && i < catalog->depths; i++) {
		free(catalog->interests.by_depth[i].bytes);
		free(catalog->data.by_depth[i].bytes);
	}
	free(catalog);
}

/* The head has one size for all depths, so that no branch depends on the name. */
static inline const struct form *put_form(const struct forms *forms, uint8_t *at, uint64_t number,
                                          const struct traits *traits)
{
	const struct form *form = &forms->by_depth[traits->form];
	uint64_t big_endian = htobe64(number);

	memcpy(at, form->bytes, RTE_MAX((size_t)form->size, forms->head_size));
	memcpy(at + form->route_at, &traits->letters, BLANK_SIZE);
	memcpy(at + form->number_at, &big_endian, BLANK_SIZE);
	return form;
}

size_t catalog_put_interest(const struct catalog *catalog, uint8_t *at, uint64_t number,
                            uint32_t nonce)
{
	struct traits traits = traits_of(catalog, number);
	const struct form *form = put_form(&catalog->interests, at, number, &traits);

	memcpy(at + form->own_at, &nonce, sizeof(nonce));
	return form->size;
}

size_t catalog_put_data(const struct catalog *catalog, uint8_t *at, uint64_t number)
{
	struct traits traits = traits_of(catalog, number);
	const struct form *form = put_form(&catalog->data, at, number, &traits);

	memcpy(at + form->own_at, &traits.stamp, BLANK_SIZE);
	return form->size;
}

static inline bool fits_form(const struct form *form, size_t head_size, const uint8_t *packet)
{
	lanes differences = {0};

	for (size_t at = 0; at < head_size; at += sizeof(lanes))
		differences |=
			(*(const lanes *)(packet + at) ^ *(const lanes *)(form->bytes + at)) &
			*(const lanes *)(form->mask + at);
	return !(differences[0] | differences[1]) &&
	       (form->size <= head_size ||
	        memcmp(packet + head_size, form->bytes + head_size, form->size - head_size) == 0);
}

static inline bool read_form(const struct catalog *catalog, const struct forms *forms,
                             const uint8_t *packet, size_t size, uint64_t *number)
{
	size_t extra = size - forms->by_depth[0].size;
	unsigned index = extra < CATALOG_REACH ? forms->by_extra_size[extra] : 0;
	const struct form *form = &forms->by_depth[index];

	if (unlikely(form->size != size))
		return false;
	*number = be64toh(load64(packet + form->number_at));

	struct traits traits = traits_of(catalog, *number);

	return traits.form == index && load64(packet + form->route_at) == traits.letters &&
	       (forms != &catalog->data || load64(packet + form->own_at) == traits.stamp) &&
	       fits_form(form, forms->head_size, packet);
}

bool catalog_read_interest(const struct catalog *catalog, const uint8_t *packet, size_t size,
                           uint64_t *number)
{
	return read_form(catalog, &catalog->interests, packet, size, number);
}

bool catalog_read_data(const struct catalog *catalog, const uint8_t *packet, size_t size,
                       uint64_t *number)
{
	return read_form(catalog, &catalog->data, packet, size, number);
}

static bool find_name(const uint8_t *packet, size_t size, struct tlv *name)
{
	struct tlv interest;

	return tlv_read(packet, packet + size, &interest) && interest.type == TLV_INTEREST &&
	       tlv_find(&interest, TLV_NAME, name) && name->length >= BLANK_SIZE;
}

bool catalog_read_name(const struct catalog *catalog, const uint8_t *packet, size_t size,
                       uint64_t *number)
{
	uint8_t original[CATALOG_REACH];
	struct tlv name;
	struct tlv expected;

	if (!find_name(packet, size, &name))
		return false;
	*number = be64toh(load64(tlv_end(&name) - BLANK_SIZE));
	return find_name(original, catalog_put_interest(catalog, original, *number, 0),
	                 &expected) &&
	       name.length == expected.length &&
	       memcmp(name.value, expected.value, name.length) == 0;
}
