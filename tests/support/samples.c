#include "tests/support/samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "lookup/uri.h"

#define PAGE (4 * KIB)
#define ROOM (4 * PAGE)

const struct hash_key sample_key = {UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)};

struct name sample_copy(const void *bytes, size_t size)
{
	static uint8_t *rooms[SAMPLES_KEPT + 1];
	static unsigned calls;
	uint8_t **room = &rooms[calls++ % RTE_DIM(rooms)];

	assert_in_range(size, 0, ROOM - TLV_SLACK);
	if (!*room) {
		*room = mmap(NULL, ROOM + PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
		assert_int_equal(mprotect(*room, ROOM, PROT_READ | PROT_WRITE), 0);
	}
	uint8_t *slack = memset(*room + ROOM - TLV_SLACK, (uint8_t)calls, TLV_SLACK);

	if (size > 0)
		memcpy(slack - size, bytes, size);
	return (struct name){slack - size, size};
}

struct name sample_hex(const char *hex)
{
	uint8_t bytes[ROOM];
	size_t size = 0;

	while (*(hex += strspn(hex, " "))) {
		char pair[3] = {hex[0], hex[1], '\0'};
		size_t count = 1;
		char *end;

		assert_int_equal(strspn(pair, "0123456789abcdefABCDEF"), 2);
		hex += 2;
		if (*hex == '*') {
			count = strtoul(hex + 1, &end, 10);
			hex = end;
		}
		assert_in_range(size + count, 0, sizeof(bytes));
		memset(bytes + size, (int)strtol(pair, NULL, 16), count);
		size += count;
	}
	return sample_copy(bytes, size);
}

struct name sample_name(const char *uri_format, ...)
{
	struct tlv_writer writer = {0};
	struct error error = {""};
	char uri[ROOM];
	va_list arguments;

	va_start(arguments, uri_format);
	vsnprintf(uri, sizeof(uri), uri_format, arguments);
	va_end(arguments);
	uri_parse(uri, &writer, &error);
	assert_string_equal(error.text, "");

	struct name name = sample_copy(writer.bytes, writer.size);

	tlv_writer_free(&writer);
	return name;
}

struct hashed_name sample_hashed(struct name name)
{
	struct hashed_name hashed;

	assert_true(name_hash(&sample_key, name, &hashed));
	return hashed;
}

void assert_same_bytes(struct name actual, struct name expected)
{
	assert_int_equal(actual.size, expected.size);
	assert_memory_equal(actual.bytes, expected.bytes, expected.size);
}
