#include "cache/notes.h"

#include <math.h>

static bool find(struct notes notes, enum note type, struct tlv *note)
{
	return notes.size > 0 && tlv_find(&(struct tlv){0, notes.size, notes.bytes}, type, note);
}

uint64_t note_number(struct notes notes, enum note type, uint64_t absent)
{
	struct tlv note;
	uint64_t number;

	return find(notes, type, &note) && tlv_integer(&note, &number) ? number : absent;
}

float note_real(struct notes notes, enum note type)
{
	uint32_t bits = (uint32_t)note_number(notes, type, 0);
	float real;

	memcpy(&real, &bits, sizeof(real));
	return isfinite(real) && real > 0 ? real : 0;
}

unsigned note_nodes(struct notes notes, enum note type, unsigned limit, uint16_t *nodes,
                    unsigned room)
{
	struct tlv note;
	unsigned count = 0;

	if (!find(notes, type, &note))
		return 0;
	for (const uint8_t *at = note.value; at + 2 <= tlv_end(&note) && count < room; at += 2) {
		nodes[count] = (uint16_t)tlv_get_big_endian(at, 2);
		count += nodes[count] < limit;
	}
	return count;
}

/* Returns where the value goes, or NULL. */
static uint8_t *begin(struct notes_writer *writer, enum note type, size_t length)
{
	uint8_t *at = writer->bytes + writer->size;

	if (writer->size + tlv_size(type, length) > sizeof(writer->bytes))
		return NULL;
	writer->size += tlv_size(type, length);
	return tlv_put_header(at, type, length);
}

void note_put_number(struct notes_writer *writer, enum note type, uint64_t number)
{
	uint8_t *at = begin(writer, type, tlv_integer_size(number));

	if (at)
		tlv_put_big_endian(at, number, tlv_integer_size(number));
}

void note_put_real(struct notes_writer *writer, enum note type, float real)
{
	uint32_t bits;

	memcpy(&bits, &real, sizeof(bits));
	note_put_number(writer, type, bits);
}

void note_put_nodes(struct notes_writer *writer, enum note type, const uint16_t *nodes,
                    unsigned count)
{
	uint8_t *at = count > 0 ? begin(writer, type, 2 * (size_t)count) : NULL;

	for (unsigned i = 0; at && i < count; i++)
		at = tlv_put_big_endian(at, nodes[i], 2);
}
