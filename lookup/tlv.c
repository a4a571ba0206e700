#include "lookup/tlv.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

bool tlv_find(const struct tlv *parent, uint32_t type, struct tlv *child)
{
	const uint8_t *at = parent->value;

	while ((at = tlv_read(at, tlv_end(parent), child)))
		if (child->type == type)
			return true;
	return false;
}

/* Adds `size` bytes to the writer and returns the first of them. */
static uint8_t *extend(struct tlv_writer *writer, size_t size)
{
	size_t needed = writer->size + size + TLV_SLACK;

	if (needed > writer->capacity) {
		writer->capacity = 2 * needed;
		writer->bytes = heap_resize(writer->bytes, writer->capacity);
	}
	writer->size += size;
	memset(writer->bytes + writer->size, 0, TLV_SLACK);
	return writer->bytes + writer->size - size;
}

void tlv_writer_free(struct tlv_writer *writer)
{
	free(writer->bytes);
	*writer = (struct tlv_writer){0};
}

void tlv_write_bytes(struct tlv_writer *writer, const void *bytes, size_t size)
{
	uint8_t *at = extend(writer, size);

	if (size > 0)
		memcpy(at, bytes, size);
}

void tlv_write(struct tlv_writer *writer, uint32_t type, const void *value, size_t length)
{
	tlv_put(extend(writer, tlv_size(type, length)), type, value, length);
}

void tlv_write_text(struct tlv_writer *writer, uint32_t type, const char *text)
{
	tlv_write(writer, type, text, strlen(text));
}

void tlv_write_integer(struct tlv_writer *writer, uint32_t type, uint64_t number)
{
	tlv_put_integer(extend(writer, tlv_size(type, tlv_integer_size(number))), type, number);
}

void tlv_wrap(struct tlv_writer *writer, size_t start, uint32_t type)
{
	size_t length = writer->size - start;
	size_t header = tlv_size(type, length) - length;

	extend(writer, header);
	memmove(writer->bytes + start + header, writer->bytes + start, length);
	tlv_put_header(writer->bytes + start, type, length);
}
