#include "tests/fuzz/grammar.h"

#include "tests/fuzz/fuzz.h"

/* The types that a parent may hold, in order. Each list ends with 0. */
static const uint32_t in_interest[] = {
	TLV_NAME,  TLV_CAN_BE_PREFIX,     TLV_MUST_BE_FRESH, TLV_FORWARDING_HINT,
	TLV_NONCE, TLV_INTEREST_LIFETIME, TLV_HOP_LIMIT,     TLV_APPLICATION_PARAMETERS,
	0};
static const uint32_t in_data[] = {TLV_NAME,           TLV_META_INFO,       TLV_CONTENT,
                                   TLV_SIGNATURE_INFO, TLV_SIGNATURE_VALUE, 0};
static const uint32_t in_meta_info[] = {TLV_CONTENT_TYPE, TLV_FRESHNESS_PERIOD, TLV_FINAL_BLOCK_ID,
                                        0};

static struct name inside(const struct tlv *element)
{
	return (struct name){element->type ? element->value : (const uint8_t *)"", element->length};
}

static bool is_critical(uint32_t type)
{
	return type <= 31 || type % 2 == 1;
}

static bool is_number(const struct tlv *element)
{
	return !element->type || (element->length <= 8 && rte_is_power_of_2(element->length));
}

static bool read_children(const struct tlv *parent, const uint32_t *order, struct elements *found)
{
	struct name rest = inside(parent);

	for (struct tlv child; take_step(&rest, &child);) {
		const uint32_t *place = order;

		while (*place && *place != child.type)
			place++;
		if (*place) {
			found->by_type[child.type] = child;
			order = place + 1;
		} else if (parent->type != TLV_META_INFO && is_critical(child.type)) {
			return false;
		}
	}
	return rest.size == 0;
}

struct components {
	unsigned count, parameters_digests;
	uint32_t last_type;
};

static bool read_name(const struct tlv *name, struct components *seen)
{
	struct name rest = inside(name);

	*seen = (struct components){0};
	for (struct tlv each; take_step(&rest, &each); seen->count++) {
		if (each.type > 65535 || (each.type <= 2 && each.length != 32))
			return false;
		seen->parameters_digests += each.type == 2;
		seen->last_type = each.type;
	}
	return rest.size == 0;
}

static bool is_hint(const struct tlv *hint)
{
	struct name rest = inside(hint);
	struct components unused;

	for (struct tlv each, name; take_step(&rest, &each);) {
		name = each;
		if (each.type == TLV_DELEGATION && !tlv_find(&each, TLV_NAME, &name))
			return false;
		if (name.type == TLV_NAME ? !read_name(&name, &unused) : is_critical(name.type))
			return false;
	}
	return rest.size == 0;
}

static bool is_interest(const struct tlv *of, const struct components *name)
{
	return name->count > 0 && name->parameters_digests <= 1 &&
	       of[TLV_CAN_BE_PREFIX].length == 0 && of[TLV_MUST_BE_FRESH].length == 0 &&
	       is_hint(&of[TLV_FORWARDING_HINT]) &&
	       (!of[TLV_NONCE].type || of[TLV_NONCE].length == 4) &&
	       is_number(&of[TLV_INTEREST_LIFETIME]) &&
	       (!of[TLV_HOP_LIMIT].type || of[TLV_HOP_LIMIT].length == 1);
}

static bool is_data(struct elements *elements, const struct components *name)
{
	const struct tlv *of = elements->by_type;
	struct name info = inside(&of[TLV_SIGNATURE_INFO]);
	struct components final_block;
	struct tlv type;

	return name->last_type != COMPONENT_IMPLICIT_DIGEST &&
	       read_children(&of[TLV_META_INFO], in_meta_info, elements) &&
	       is_number(&of[TLV_CONTENT_TYPE]) && is_number(&of[TLV_FRESHNESS_PERIOD]) &&
	       read_name(&of[TLV_FINAL_BLOCK_ID], &final_block) &&
	       (!of[TLV_FINAL_BLOCK_ID].type || final_block.count == 1) &&
	       take_step(&info, &type) && type.type == TLV_SIGNATURE_TYPE && is_number(&type) &&
	       of[TLV_SIGNATURE_VALUE].type;
}

enum packet_kind grammar_read(struct name packet, struct elements *elements)
{
	struct components name;
	struct tlv outer;

	*elements = (struct elements){0};
	if (packet.size > PACKET_MAX_SIZE || !take_step(&packet, &outer) || packet.size > 0 ||
	    (outer.type != TLV_INTEREST && outer.type != TLV_DATA) || outer.length == 0 ||
	    outer.value[0] != TLV_NAME ||
	    !read_children(&outer, outer.type == TLV_DATA ? in_data : in_interest, elements) ||
	    !read_name(&elements->by_type[TLV_NAME], &name))
		return PACKET_BAD;
	if (outer.type == TLV_DATA)
		return is_data(elements, &name) ? PACKET_DATA : PACKET_BAD;
	return is_interest(elements->by_type, &name) ? PACKET_INTEREST : PACKET_BAD;
}
