#include "control/nfd/parameters.h"

#include "control/node/faces.h"

static const struct {
	uint8_t type;
	enum {
		AS_NUMBER,
		AS_TEXT,
		AS_NAME,
		AS_WRAPPED_NAME
	} form;
	/* Where it is not 0: ndn-cxx could not read a larger number back from a dataset. */
	uint64_t most;
} encodings[PARAMETERS] = {
	[PARAMETER_NAME] = {TLV_NAME, AS_NAME},
	[PARAMETER_FACE_ID] = {NFD_FACE_ID, AS_NUMBER},
	[PARAMETER_URI] = {NFD_URI, AS_TEXT},
	[PARAMETER_LOCAL_URI] = {NFD_LOCAL_URI, AS_TEXT},
	[PARAMETER_ORIGIN] = {NFD_ORIGIN, AS_NUMBER, UINT16_MAX},
	[PARAMETER_COST] = {NFD_COST, AS_NUMBER},
	[PARAMETER_CAPACITY] = {NFD_CAPACITY, AS_NUMBER},
	[PARAMETER_COUNT] = {NFD_COUNT, AS_NUMBER},
	[PARAMETER_FLAGS] = {NFD_FLAGS, AS_NUMBER},
	[PARAMETER_MASK] = {NFD_MASK, AS_NUMBER},
	[PARAMETER_STRATEGY] = {NFD_STRATEGY, AS_WRAPPED_NAME},
	[PARAMETER_EXPIRATION_PERIOD] = {NFD_EXPIRATION_PERIOD, AS_NUMBER},
	[PARAMETER_FACE_PERSISTENCY] = {NFD_FACE_PERSISTENCY, AS_NUMBER, FACE_PERMANENT},
	[PARAMETER_MARKING_INTERVAL] = {NFD_MARKING_INTERVAL, AS_NUMBER, INT64_MAX},
	[PARAMETER_CONGESTION_THRESHOLD] = {NFD_CONGESTION_THRESHOLD, AS_NUMBER},
	[PARAMETER_MTU] = {NFD_MTU, AS_NUMBER},
};

static bool read_one(const struct tlv *element, enum parameter which, struct parameters *parameters)
{
	struct tlv value = *element;

	parameters->present |= 1U << which;
	if (encodings[which].form == AS_NUMBER)
		return tlv_integer(element, &parameters->numbers[which]) &&
		       (!encodings[which].most ||
		        parameters->numbers[which] <= encodings[which].most);
	if (encodings[which].form == AS_WRAPPED_NAME && !tlv_find(element, TLV_NAME, &value))
		return false;
	parameters->bytes[which] = (struct name){value.value, value.length};
	return encodings[which].form == AS_TEXT || name_is_valid(parameters->bytes[which]);
}

bool read_wrapped(const struct tlv *component, enum nfd_type type, struct tlv *element)
{
	const uint8_t *end = tlv_end(component);
	const uint8_t *at = tlv_read(component->value, end, element);
	struct tlv child;

	if (!at || at != end || element->type != type)
		return false;
	for (at = element->value; at && at < end;)
		at = tlv_read(at, end, &child);
	return at != NULL;
}

bool parameters_read(const struct tlv *component, struct parameters *parameters)
{
	struct tlv outer;
	struct tlv element;

	*parameters = (struct parameters){0};
	if (!read_wrapped(component, NFD_CONTROL_PARAMETERS, &outer))
		return false;
	/* As in NFD: any order, the first of a kind counts, and unknown kinds are passed over. */
	for (enum parameter which = 0; which < PARAMETERS; which++)
		if (tlv_find(&outer, encodings[which].type, &element) &&
		    !read_one(&element, which, parameters))
			return false;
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
	tlv_wrap(out, start, NFD_CONTROL_PARAMETERS);
}
