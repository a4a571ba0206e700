#include "control/nfd/parameters.h"

static const struct {
	uint8_t type;
	enum {
		AS_NUMBER,
		AS_TEXT,
		AS_NAME,
		AS_WRAPPED_NAME
	} form;
} encodings[PARAMETERS] = {
	[PARAMETER_NAME] = {TLV_NAME, AS_NAME},
	[PARAMETER_FACE_ID] = {105, AS_NUMBER},
	[PARAMETER_URI] = {114, AS_TEXT},
	[PARAMETER_LOCAL_URI] = {129, AS_TEXT},
	[PARAMETER_ORIGIN] = {111, AS_NUMBER},
	[PARAMETER_COST] = {106, AS_NUMBER},
	[PARAMETER_CAPACITY] = {131, AS_NUMBER},
	[PARAMETER_COUNT] = {132, AS_NUMBER},
	[PARAMETER_FLAGS] = {108, AS_NUMBER},
	[PARAMETER_MASK] = {112, AS_NUMBER},
	[PARAMETER_STRATEGY] = {107, AS_WRAPPED_NAME},
	[PARAMETER_EXPIRATION_PERIOD] = {109, AS_NUMBER},
	[PARAMETER_FACE_PERSISTENCY] = {133, AS_NUMBER},
	[PARAMETER_MARKING_INTERVAL] = {135, AS_NUMBER},
	[PARAMETER_CONGESTION_THRESHOLD] = {136, AS_NUMBER},
	[PARAMETER_MTU] = {137, AS_NUMBER},
};

static bool read_one(const struct tlv *element, enum parameter which, struct parameters *parameters)
{
	struct tlv value = *element;

	parameters->present |= 1U << which;
	if (encodings[which].form == AS_NUMBER)
		return tlv_integer(element, &parameters->numbers[which]);
	if (encodings[which].form == AS_WRAPPED_NAME && !tlv_find(element, TLV_NAME, &value))
		return false;
	parameters->bytes[which] = (struct name){value.value, value.length};
	return encodings[which].form == AS_TEXT || name_is_valid(parameters->bytes[which]);
}

bool parameters_read(const struct tlv *component, struct parameters *parameters)
{
	struct tlv outer = {0};

	*parameters = (struct parameters){0};
	if (tlv_read(component->value, tlv_end(component), &outer) != tlv_end(component) ||
	    outer.type != TLV_CONTROL_PARAMETERS)
		return false;
	/* As in NFD, order is free, the first of a kind counts, and unknown kinds are passed over.
	 */
	for (const uint8_t *at = outer.value; at < tlv_end(&outer);) {
		struct tlv element;

		at = tlv_read(at, tlv_end(&outer), &element);
		if (!at)
			return false;
		for (enum parameter which = 0; which < PARAMETERS; which++)
			if (encodings[which].type == element.type &&
			    !parameters_have(parameters, which) &&
			    !read_one(&element, which, parameters))
				return false;
	}
	return true;
}

void parameters_write(struct tlv_writer *out, const struct parameters *parameters)
{
	size_t start = out->size;

	for (enum parameter which = 0; which < PARAMETERS; which++) {
		const struct name *bytes = &parameters->bytes[which];
		size_t element = out->size;

		if (!parameters_have(parameters, which))
			continue;
		if (encodings[which].form == AS_NUMBER) {
			tlv_write_integer(out, encodings[which].type, parameters->numbers[which]);
			continue;
		}
		tlv_write_bytes(out, bytes->bytes, bytes->size);
		if (encodings[which].form == AS_WRAPPED_NAME)
			tlv_wrap(out, element, TLV_NAME);
		tlv_wrap(out, element, encodings[which].type);
	}
	tlv_wrap(out, start, TLV_CONTROL_PARAMETERS);
}
