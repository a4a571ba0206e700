/* The formats of map files, and how a file's is told. One thread at a time, as igraph requires. */
#pragma once

#include "bench/lab/maps/map.h"
#include "control/text/file.h"
#include "control/text/words.h"

struct map_format {
	const char *name;
	const char *endings[3];
	/* It may cut up the text. On a failure it gives the line, or leaves it 0. */
	bool (*read)(struct map *map, char *text, unsigned *line, struct error *error);
};

/* A table of struct map_format. */
struct words map_formats(void);

/* Reads `map->path`. With no format, it is told from the file. An error names the file. */
bool map_read(struct map *map, const struct map_format *format, struct error *error);

bool rocketfuel_read_latencies(struct map *map, char *text, unsigned *line, struct error *error);
bool rocketfuel_read_cch(struct map *map, char *text, unsigned *line, struct error *error);
bool zoo_read_graphml(struct map *map, char *text, unsigned *line, struct error *error);
bool zoo_read_gml(struct map *map, char *text, unsigned *line, struct error *error);
bool minindn_read(struct map *map, char *text, unsigned *line, struct error *error);
bool edge_list_read(struct map *map, char *text, unsigned *line, struct error *error);
