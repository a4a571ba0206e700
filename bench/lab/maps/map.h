/*
 * A map as a reader or a generator draws it, before it is a network: it may repeat links, lack
 * delays and fall into pieces. Routers keep the order in which the file first names them. A struct
 * map starts zeroed and owns all that it points to. One thread at a time.
 */
#pragma once

#include <jansson.h>

#include "control/network/network.h"

/* Of a whole file. The piece that is kept is held to MAX_NODES and MAX_NEIGHBOURS. */
#define MAP_MAX_SIZE (8 * MIB)
#define MAP_MAX_ROUTERS 16384
#define MAP_MAX_LINKS 131072

#define NO_DELAY UINT32_MAX
#define DEFAULT_DELAY_US 1000
#define US_PER_MS 1000.0

struct map_router {
	char *name;
	unsigned line;
	unsigned consumers;
	unsigned degree; /* These two are set by map_trim. */
	bool is_left_out;
};

struct map_link {
	unsigned ends[2];
	uint32_t delay_us; /* Or NO_DELAY. */
	unsigned line;
};

struct map {
	char *path; /* NULL if it is generated. */
	struct map_router *routers;
	size_t router_count;
	struct map_link *links;
	size_t link_count;
	json_t *numbers; /* Of routers, by name. */
	/* A network file as it was loaded, with its routers numbered as they are here. */
	struct network stated;
};

/* NO_NODE if there is none. */
unsigned map_find(const struct map *map, const char *name);
/* The same, with "did you mean" for a name that is unknown. */
bool map_require(const struct map *map, const char *name, unsigned *router, struct error *error);

/* Finds the router, or adds it. The errors of these two name no place. */
bool map_add_router(struct map *map, const char *name, unsigned line, unsigned *router,
                    struct error *error);
/* A link from a router to itself is dropped. */
bool map_add_link(struct map *map, struct map_link link, struct error *error);

/* The time that light takes through so much fibre, and no less than 0.1 ms. */
uint32_t fibre_delay_us(double km);

/* Keeps the one of least delay. */
void map_merge_parallel_links(struct map *map);

/*
 * Merges parallel links, and leaves out all but the largest connected piece.
 * `left_out` gets a sentence on the heap, or NULL. An error names the file.
 */
bool map_trim(struct map *map, char **left_out, struct error *error);

void map_free(struct map *map);
