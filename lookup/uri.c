#include "lookup/uri.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <tmmintrin.h>

#include "lookup/base/memory.h"

/* The component types that have a word in place of their number. */
static const struct convention {
	const char *word;
	uint32_t type;
} conventions[] = {
	{"seg", COMPONENT_SEGMENT},
	{"v", COMPONENT_VERSION},
	{"seq", COMPONENT_SEQUENCE},
	{"t", COMPONENT_TIMESTAMP},
	{"off", COMPONENT_BYTE_OFFSET},
	{"sha256digest", COMPONENT_IMPLICIT_DIGEST},
	{"params-sha256", COMPONENT_PARAMETERS_DIGEST},
};

static bool is_digest(uint32_t type)
{
	return type == COMPONENT_IMPLICIT_DIGEST || type == COMPONENT_PARAMETERS_DIGEST;
}

static bool only_periods(const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		if (((const char *)bytes)[i] != '.')
			return false;
	return true;
}

static char *put_decimal(char *at, uint64_t number)
{
	char digits[20];
	size_t count = 0;

	do {
		digits[count++] = (char)('0' + number % 10);
		number /= 10;
	} while (number > 0);
	while (count > 0)
		*at++ = digits[--count];
	return at;
}

static char *put_hex(char *at, uint8_t byte, const char *digits)
{
	at[0] = digits[byte / 16];
	at[1] = digits[byte % 16];
	return at + 2;
}

static char *put_escaped(char *at, const struct tlv *component)
{
	if (only_periods(component->value, component->length))
		at = mempcpy(at, "...", 3);
	for (uint32_t i = 0; i < component->length; i++) {
		uint8_t byte = component->value[i];

		if (uri_is_unreserved(byte)) {
			*at++ = (char)byte;
		} else {
			*at = '%';
			at = put_hex(at + 1, byte, "0123456789ABCDEF");
		}
	}
	return at;
}

static const char *word_for(uint32_t type)
{
	for (size_t i = 0; i < RTE_DIM(conventions); i++)
		if (conventions[i].type == type)
			return conventions[i].word;
	return NULL;
}

bool uri_may_begin_type(const char *text, size_t size)
{
	for (size_t i = 0; i < RTE_DIM(conventions); i++)
		if (strncmp(conventions[i].word, text, size) == 0)
			return true;
	return strspn(text, "0123456789") >= size;
}

static char *put_typed(char *at, const struct tlv *component)
{
	const char *word = word_for(component->type);
	uint64_t number;

	if (is_digest(component->type)) {
		at = stpcpy(stpcpy(at, word), "=");
		for (uint32_t i = 0; i < component->length; i++)
			at = put_hex(at, component->value[i], "0123456789abcdef");
		return at;
	}
	/* A padded number keeps its bytes, or two names would share one URI. */
	if (word && tlv_integer(component, &number) &&
	    tlv_integer_size(number) == component->length)
		return put_decimal(stpcpy(stpcpy(at, word), "="), number);
	return put_escaped(stpcpy(put_decimal(at, component->type), "="), component);
}

/*
 * Copies a component that needs no escape, 16 bytes at a time, or returns NULL. Each byte's low
 * four bits look up which values of its high four make it unreserved.
 */
static inline char *put_plain(char *at, const struct tlv *component)
{
	const __m128i by_low =
		_mm_setr_epi8(-88, -8, -8, -8, -8, -8, -8, -8, -8, -8, -16, 80, 80, 84, -44, 112);
	const __m128i by_high = _mm_setr_epi8(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);

	if (component->length == 0 || component->value[0] == '.')
		return NULL;
	for (uint32_t done = 0; done < component->length; done += 16) {
		__m128i bytes = _mm_loadu_si128((const __m128i *)(component->value + done));
		__m128i high = _mm_and_si128(_mm_srli_epi16(bytes, 4), _mm_set1_epi8(0x0f));
		__m128i members = _mm_and_si128(_mm_shuffle_epi8(by_low, bytes),
		                                _mm_shuffle_epi8(by_high, high));
		unsigned reserved = _mm_movemask_epi8(_mm_cmpeq_epi8(members, _mm_setzero_si128()));

		if (reserved & ((1U << RTE_MIN(component->length - done, 16U)) - 1))
			return NULL;
		_mm_storeu_si128((__m128i *)(at + done), bytes);
	}
	return at + component->length;
}

size_t uri_format(struct name name, char *text)
{
	const uint8_t *next = name.bytes;
	struct tlv component;
	char *at = text;

	if (name.size == 0)
		return stpcpy(text, "/") - text;
	while ((next = tlv_read(next, name.bytes + name.size, &component))) {
		*at++ = '/';

		char *end = component.type == COMPONENT_GENERIC ? put_plain(at, &component)
		                                                : put_typed(at, &component);

		at = end ? end : put_escaped(at, &component);
	}
	*at = '\0';
	return at - text;
}

char *uri_text(struct name name)
{
	char *text = heap_zeroed(URI_ROOM(name.size));
	struct tlv_writer padded = {0};

	tlv_write_bytes(&padded, name.bytes, name.size);
	uri_format(written_name(&padded), text);
	tlv_writer_free(&padded);
	return text;
}

/* The byte that two hexadecimal digits spell, or -1. */
static int read_hex(const char *at)
{
	char pair[3] = {at[0], at[0] ? at[1] : '\0', '\0'};

	return strspn(pair, "0123456789abcdefABCDEF") == 2 ? (int)strtol(pair, NULL, 16) : -1;
}

static bool read_decimal(const char *text, uint64_t *number)
{
	if (!*text || text[strspn(text, "0123456789")])
		return false;
	errno = 0;
	*number = strtoull(text, NULL, 10);
	return errno == 0;
}

static bool parse_digest(const char *text, uint32_t type, struct tlv_writer *name,
                         struct error *error)
{
	uint8_t digest[DIGEST_SIZE];
	bool valid = strlen(text) == 2 * sizeof(digest);

	for (size_t i = 0; valid && i < sizeof(digest); i++) {
		int byte = read_hex(text + 2 * i);

		digest[i] = (uint8_t)byte;
		valid = byte >= 0;
	}
	if (!valid)
		return fail(error, "%s= takes 64 hexadecimal digits", word_for(type));
	tlv_write(name, type, digest, sizeof(digest));
	return true;
}

static bool parse_escaped(const char *text, uint32_t type, struct tlv_writer *name,
                          struct error *error)
{
	size_t start = name->size;

	while (*text) {
		int value = *text == '%' ? read_hex(text + 1) : (uint8_t)*text;
		uint8_t byte = (uint8_t)value;

		if (value < 0)
			return fail(error,
			            "%% needs two hexadecimal digits; write %%25 for %% itself");
		tlv_write_bytes(name, &byte, 1);
		text += *text == '%' ? 3 : 1;
	}
	if (only_periods(name->bytes + start, name->size - start)) {
		if (name->size - start < 3)
			return fail(error, "a component that is empty or only periods needs three "
			                   "more periods, as in \"...\"");
		name->size -= 3;
	}
	if (is_digest(type) && name->size - start != DIGEST_SIZE)
		return fail(error, "a component of type %u has %d bytes", type, DIGEST_SIZE);
	tlv_wrap(name, start, type);
	return true;
}

static bool parse_component(char *text, struct tlv_writer *name, struct error *error)
{
	char *value = strchr(text, '=');
	uint64_t number;

	if (!value)
		return parse_escaped(text, COMPONENT_GENERIC, name, error);
	*value++ = '\0';
	if (read_decimal(text, &number) && number >= 1 && number <= UINT16_MAX)
		return parse_escaped(value, (uint32_t)number, name, error);
	for (size_t i = 0; i < RTE_DIM(conventions); i++) {
		if (strcmp(text, conventions[i].word) != 0)
			continue;
		if (is_digest(conventions[i].type))
			return parse_digest(value, conventions[i].type, name, error);
		if (!read_decimal(value, &number))
			return fail(error, "%s= takes a whole number below 2^64", text);
		tlv_write_integer(name, conventions[i].type, number);
		return true;
	}
	return fail(error,
	            "what comes before = must be a type from 1 to 65535, or seg, v, seq, t or "
	            "off; write %%3D for = itself");
}

bool uri_parse(const char *text, struct tlv_writer *name, struct error *error)
{
	if (strncasecmp(text, "ndn:", 4) == 0)
		text += 4;
	/* The scheme has no use for an authority. */
	if (strncmp(text, "//", 2) == 0)
		text = strchrnul(text + 2, '/');
	if (text[0] != '/')
		return fail(error, "a name starts with /, as in /video/intro");
	/* The root has no bytes, but still needs somewhere to point. */
	tlv_write_bytes(name, NULL, 0);

	char *copy = heap_text(text + 1);
	char *rest = copy;
	bool valid = true;

	while (valid && rest && *rest) {
		valid = parse_component(strsep(&rest, "/"), name, error);
		if (valid && name->size > NAME_MAX_SIZE)
			valid = fail(error, "a name has at most %d bytes", NAME_MAX_SIZE);
	}
	free(copy);
	return valid;
}
