/*
 * Changes an element deep inside TLV and mends the lengths around it. Plain changes of bytes almost
 * never get an inner element to grow or shrink.
 */
#include <stdlib.h>

#include "lookup/base/random.h"
#include "tests/fuzz/fuzz.h"

#define MAX_ELEMENTS 256

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);

enum change {
	REMOVE,
	REPEAT,
	MOVE,
	RETYPE,
	CHANGES = 16 /* The rest go inside. */
};

/* Fills `starts` with where each element begins, and then the end. Returns 0 unless all is TLV. */
static size_t split(const uint8_t *bytes, size_t size, size_t starts[MAX_ELEMENTS + 1])
{
	struct name rest = {bytes, size};
	struct tlv element;
	size_t count = 0;

	starts[0] = 0;
	while (count < MAX_ELEMENTS && take_step(&rest, &element))
		starts[++count] = size - rest.size;
	return rest.size == 0 ? count : 0;
}

static size_t below(struct random *random, size_t bound)
{
	return random_next(random) % bound;
}

/* Each level has a chance of being the last. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static size_t mutate(uint8_t *bytes, size_t size, size_t room, struct random *random)
{
	size_t starts[MAX_ELEMENTS + 1];
	size_t count = split(bytes, size, starts);

	if (count == 0 || size + TLV_MAX_HEADER >= room || below(random, 12) == 0)
		return LLVMFuzzerMutate(bytes, size, RTE_MIN(room, 2 * size + 32));
	size_t chosen = below(random, count);
	size_t change = below(random, CHANGES);
	size_t place = change == REPEAT || change == MOVE ? below(random, count + 1) : chosen;
	struct tlv_writer out = {0};
	struct tlv element = {0};

	if (!tlv_read(bytes + starts[chosen], bytes + size, &element))
		abort();

	size_t inner_room = room - size - TLV_MAX_HEADER + element.length;
	uint8_t *value = memcpy(malloc(inner_room), element.value, element.length);

	if (change == RETYPE)
		element.type = below(random, 2) ? (element.type ^ 1U << below(random, 5)) ?: 1
		                                : 1 + below(random, 64);
	else if (change > RETYPE)
		element.length = mutate(value, element.length, inner_room, random);
	for (size_t i = 0; i <= count; i++) {
		if (i == place && change != REMOVE)
			tlv_write(&out, element.type, value, element.length);
		if (i < count && (i != chosen || change == REPEAT))
			tlv_write_bytes(&out, bytes + starts[i], starts[i + 1] - starts[i]);
	}
	if (out.size > 0 && out.size <= room)
		memcpy(bytes, out.bytes, out.size);
	size = out.size <= room ? out.size : size;
	tlv_writer_free(&out);
	free(value);
	return size;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
	return mutate(bytes, size, room, &(struct random){.state = seed});
}
