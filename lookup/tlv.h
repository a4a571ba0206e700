/*
 * NDN's type-length-value encoding. Reading and tlv_put_* suit any thread, and borrow their
 * buffers. A struct tlv_writer allocates, so workers do not use one.
 */
#pragma once

#include <string.h>

#include "lookup/base/units.h"

struct tlv {
	uint32_t type;
	uint32_t length;
	const uint8_t *value;
};

/* The longest type and length that tlv_read accepts, together. */
#define TLV_MAX_HEADER 10

/* Returns the byte after the number, or NULL if it is cut short, padded, or over 32 bits. */
static inline const uint8_t *tlv_read_var(const uint8_t *at, const uint8_t *end, uint32_t *number)
{
	if (unlikely(at >= end))
		return NULL;
	if (likely(at[0] < 253)) {
		*number = at[0];
		return at + 1;
	}
	if (at[0] == 253 && end - at >= 3) {
		*number = (uint32_t)at[1] << 8 | at[2];
		return *number >= 253 ? at + 3 : NULL;
	}
	if (at[0] == 254 && end - at >= 5) {
		*number = (uint32_t)at[1] << 24 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 8 |
		          at[4];
		return *number > UINT16_MAX ? at + 5 : NULL;
	}
	return NULL;
}

/* Reads a type and a length, without asking that the value be there. */
static inline bool tlv_read_header(const uint8_t *at, const uint8_t *end, struct tlv *element)
{
	at = tlv_read_var(at, end, &element->type);
	if (unlikely(!at || element->type == 0))
		return false;
	element->value = tlv_read_var(at, end, &element->length);
	return element->value != NULL;
}

/* Returns the byte after the element, or NULL if [at, end) does not begin with a whole one. */
static inline const uint8_t *tlv_read(const uint8_t *at, const uint8_t *end, struct tlv *element)
{
	if (likely(end - at >= 2 && (uint8_t)(at[0] - 1) < 252 && at[1] < 253)) {
		*element = (struct tlv){at[0], at[1], at + 2};
		return likely(at[1] <= end - at - 2) ? at + 2 + at[1] : NULL;
	}
	if (unlikely(!tlv_read_header(at, end, element) || element->length > end - element->value))
		return NULL;
	return element->value + element->length;
}

static inline const uint8_t *tlv_end(const struct tlv *element)
{
	return element->value + element->length;
}

static inline uint64_t tlv_get_big_endian(const uint8_t *at, size_t size)
{
	uint64_t number = 0;

	for (size_t i = 0; i < size; i++)
		number = number << 8 | at[i];
	return number;
}

/* Reads a NonNegativeInteger, which has 1, 2, 4 or 8 bytes. */
static inline bool tlv_integer(const struct tlv *element, uint64_t *number)
{
	if (likely(element->length == 1 || element->length == 2)) {
		*number = element->length == 1 ? element->value[0]
		                               : element->value[0] << 8 | element->value[1];
		return true;
	}
	if (element->length != 4 && element->length != 8)
		return false;
	*number = tlv_get_big_endian(element->value, element->length);
	return true;
}

/* Whether an unknown or misplaced element of this type invalidates its packet. */
static inline bool tlv_is_critical(uint32_t type)
{
	return type < 32 || type % 2 == 1;
}

/* Finds the first child of the given type. */
bool tlv_find(const struct tlv *parent, uint32_t type, struct tlv *child);

static inline size_t tlv_var_size(size_t number)
{
	return number < 253 ? 1 : number <= UINT16_MAX ? 3 : 5;
}

/* The size of a whole element. */
static inline size_t tlv_size(uint32_t type, size_t length)
{
	return tlv_var_size(type) + tlv_var_size(length) + length;
}

static inline size_t tlv_integer_size(uint64_t number)
{
	return number <= UINT8_MAX ? 1 : number <= UINT16_MAX ? 2 : number <= UINT32_MAX ? 4 : 8;
}

/* Each tlv_put_* writes where the caller has made room, and returns the byte after. */
static inline uint8_t *tlv_put_big_endian(uint8_t *at, uint64_t number, size_t size)
{
	for (size_t i = 0; i < size; i++)
		at[i] = (uint8_t)(number >> 8 * (size - 1 - i));
	return at + size;
}

static inline uint8_t *tlv_put_var(uint8_t *at, size_t number)
{
	if (number < 253)
		return tlv_put_big_endian(at, number, 1);
	*at = number <= UINT16_MAX ? 253 : 254;
	return tlv_put_big_endian(at + 1, number, tlv_var_size(number) - 1);
}

static inline uint8_t *tlv_put_header(uint8_t *at, uint32_t type, size_t length)
{
	return tlv_put_var(tlv_put_var(at, type), length);
}

static inline uint8_t *tlv_put(uint8_t *at, uint32_t type, const void *value, size_t length)
{
	at = tlv_put_header(at, type, length);
	if (length > 0)
		memcpy(at, value, length);
	return at + length;
}

static inline uint8_t *tlv_put_integer(uint8_t *at, uint32_t type, uint64_t number)
{
	size_t size = tlv_integer_size(number);

	return tlv_put_big_endian(tlv_put_header(at, type, size), number, size);
}

/* Readable bytes that follow a name or a packet wherever it is kept: hashing loads whole words. */
#define TLV_SLACK 16

/* A buffer that grows, with TLV_SLACK after its end. It starts zeroed. */
struct tlv_writer {
	uint8_t *bytes;
	size_t size, capacity;
};

void tlv_writer_free(struct tlv_writer *writer);
void tlv_write_bytes(struct tlv_writer *writer, const void *bytes, size_t size);
void tlv_write(struct tlv_writer *writer, uint32_t type, const void *value, size_t length);
void tlv_write_text(struct tlv_writer *writer, uint32_t type, const char *text);
void tlv_write_integer(struct tlv_writer *writer, uint32_t type, uint64_t number);
/* Makes all that was written since the writer's size was `start` the value of one element. */
void tlv_wrap(struct tlv_writer *writer, size_t start, uint32_t type);
