/* Packets and names as values, for tests: nothing here needs freeing. Names are given as URIs. */
#pragma once

#include "dataplane/frame.h"
#include "dataplane/wire/build.h"

struct wire {
	size_t size;
	uint8_t bytes[FRAME_LARGE_SIZE + TLV_SLACK];
};

/* Zero leaves a field out, except for the nonce. */
struct test_interest {
	const char *name, *hint;
	const struct wire *digest_of; /* Ends the name with this Data's implicit digest. */
	uint32_t nonce, lifetime_ms;
	uint8_t selectors, hop_limit;
};

struct test_data {
	const char *name;
	uint64_t freshness_ms;
	size_t size;  /* Of the whole packet, or the nearest below that TLV can make. */
	uint8_t salt; /* Varies the content. */
};

/* INTEREST("/a", .nonce = 1), DATA("/a", .size = 8800), LINKED(packet, .no_cache = true) */
#define INTEREST(...) wire_interest(&(struct test_interest){.name = __VA_ARGS__})
#define DATA(...) wire_data(&(struct test_data){.name = __VA_ARGS__})
#define LINKED(packet, ...) wire_linked(packet, &(struct lp_fields){__VA_ARGS__})
/* The bytes of a string literal, without its NUL. */
#define BYTES(literal) wire_copy(literal, sizeof(literal) - 1)

struct wire wire_copy(const void *bytes, size_t size);
/* Frees the writer. */
struct wire wire_take(struct tlv_writer *writer);
/* The components of a name. */
struct wire wire_name(const char *uri);
struct wire wire_interest(const struct test_interest *interest);
struct wire wire_data(const struct test_data *data);
struct wire wire_linked(struct wire packet, const struct lp_fields *fields);

static inline struct name as_name(const struct wire *components)
{
	return (struct name){components->bytes, components->size};
}
