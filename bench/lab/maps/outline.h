/*
 * A first look at a GraphML or GML file, for what igraph does not give: the lines of its nodes and
 * edges, and a quick refusal of a file that would take much memory. Any thread.
 */
#pragma once

#include "bench/lab/maps/map.h"

/* igraph holds a value of every attribute for every node or edge. */
#define OUTLINE_MAX_ATTRIBUTES 128
#define OUTLINE_MAX_VALUES 4000000
#define OUTLINE_MAX_DEPTH 32
/* The parsers' time grows with the square of a tag's or a word's size. */
#define OUTLINE_MAX_TOKEN (8 * KIB)
/* Of all GraphML defaults together, which are copied to every node or edge. */
#define OUTLINE_MAX_DEFAULTS KIB

struct outline {
	unsigned node_lines[MAP_MAX_ROUTERS], edge_lines[MAP_MAX_LINKS];
	size_t node_count, edge_count, attribute_count, default_bytes;
};

/* The outline starts zeroed. A failure gives the line. */
bool outline_graphml(struct outline *outline, const char *text, unsigned *line,
                     struct error *error);
bool outline_gml(struct outline *outline, const char *text, unsigned *line, struct error *error);
