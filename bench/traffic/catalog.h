/*
 * The names of a benchmark, each known by a number, with their Interests and Data. Once it is made,
 * any thread may read it.
 *
 * A name is PREFIX/ROUTE/video/hd/.../seq=NUMBER, where PREFIX may be empty. ROUTE is eight
 * letters, and the route's prefix is that component and up to two more. The number decides the
 * route, the depth and the payload. Packets are copied from a form for each depth, with a few
 * fields filled in. So the Data's signature has the size of a DigestSha256, and not its value.
 *
 * Every packet that is read or written here has CATALOG_REACH usable bytes from its start.
 */
#pragma once

#include "dataplane/wire/packet.h"

#define CATALOG_FEWEST_COMPONENTS 2
#define CATALOG_MOST_COMPONENTS 24
/* The payload begins with a stamp that only its own name has. */
#define CATALOG_LEAST_PAYLOAD 8
#define CATALOG_MOST_PAYLOAD 8000
#define CATALOG_REACH 320
#define CATALOG_PREFIX_SIZE 32
/* With the most components, this leaves every blank within reach. */
#define CATALOG_LONGEST_PREFIX 80

struct catalog_plan {
	uint32_t routes;
	unsigned fewest_components, most_components;
	size_t payload;
	uint64_t seed;
	struct name prefix;   /* Its components are not among those counted. It is borrowed. */
	uint32_t lifetime_ms; /* 0 leaves it out of the Interests. */
};

/* A packet with three blanks of eight bytes, or four for a nonce. */
struct form {
	uint8_t mask[CATALOG_REACH]; /* Clear over the blanks, and after the end. */
	uint8_t *bytes;
	uint16_t size, route_at, number_at;
	uint16_t own_at; /* Of an Interest's nonce, or a Data's stamp. */
};

/* The Interests or the Data, by depth. */
struct forms {
	struct form by_depth[CATALOG_MOST_COMPONENTS];
	/* How much of any of them is handled in whole vectors. It covers every blank. */
	size_t head_size;
	uint8_t by_extra_size[CATALOG_REACH]; /* Which is this much larger than the first. */
};

struct catalog {
	struct catalog_plan plan;
	unsigned depths;
	struct forms interests, data;
};

/* The caller frees it with catalog_free, which accepts NULL. */
struct catalog *catalog_create(const struct catalog_plan *plan);
void catalog_free(struct catalog *catalog);

/* The URI of a route, less plan.prefix. Names use those from 0 to plan.routes - 1. */
void catalog_prefix(const struct catalog *catalog, uint32_t route, char uri[CATALOG_PREFIX_SIZE]);

static inline size_t catalog_largest_data(const struct catalog *catalog)
{
	return catalog->data.by_depth[catalog->depths - 1].size;
}

/* These return the packet's size. */
size_t catalog_put_interest(const struct catalog *catalog, uint8_t *at, uint64_t number,
                            uint32_t nonce);
size_t catalog_put_data(const struct catalog *catalog, uint8_t *at, uint64_t number);

/* These return whether every byte, but for a nonce, is right for some name, and give its number. */
bool catalog_read_interest(const struct catalog *catalog, const uint8_t *packet, size_t size,
                           uint64_t *number);
bool catalog_read_data(const struct catalog *catalog, const uint8_t *packet, size_t size,
                       uint64_t *number);
/* Checks only the name, for an Interest whose other fields a forwarder has changed. */
bool catalog_read_name(const struct catalog *catalog, const uint8_t *packet, size_t size,
                       uint64_t *number);
