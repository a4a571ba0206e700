#include "bench/lab/report/picture.h"

#include <math.h>
#include <stdlib.h>

#include "bench/lab/report/svg.h"
#include "bench/lab/results.h"
#include "control/cli/client.h"
#include "control/network/atlas.h"
#include "control/network/graph.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

/* A link between communities is drawn this many times as long as one inside. */
#define OUTER_LENGTH 3
#define MOST_NAMED_LEADERS 40

static bool has_origin(const struct network *network, size_t router)
{
	for (size_t i = 0; i < network->origin_count; i++)
		if (network->origins[i].router == router)
			return true;
	return false;
}

json_t *picture_describe(const struct topology *topology, struct grouping grouping,
                         const char *scheme)
{
	const struct network *network = &topology->network;
	struct atlas *atlas = atlas_create(network, grouping);
	json_t *routers = json_array();
	json_t *ends = json_array();

	for (size_t i = 0; i < network->router_count; i++)
		json_array_append_new(routers,
		                      json_pack("{s:s, s:i, s:b, s:b}", "name",
		                                QUOTE_PATH(network->routers[i].name), "community",
		                                atlas->chart.nodes[i].community, "leads",
		                                atlas->chart.nodes[i].rank == 0, "origin",
		                                has_origin(network, i)));
	for (size_t i = 0; i < 2 * network->link_count; i++)
		json_array_append_new(ends, json_integer(network->links[i / 2].ends[i % 2]));
	json_t *picture =
		json_pack("{s:s, s:s, s:s?, s:i, s:o, s:o}", "map", QUOTE_PATH(topology->name),
	                  "scheme", scheme, "left_out", topology->left_out, "communities",
	                  atlas->chart.community_count, "routers", routers, "ends", ends);

	atlas_destroy(atlas);
	return picture;
}

struct drawing {
	const json_t *routers, *ends;
	size_t count, link_count;
	struct point *places;
};

static size_t end_of(const struct drawing *drawing, size_t link, size_t side)
{
	return (size_t)json_integer_value(json_array_get(drawing->ends, 2 * link + side)) %
	       drawing->count;
}

static double community_of(const struct drawing *drawing, size_t router)
{
	return real_at(json_array_get(drawing->routers, router), "community");
}

static bool is_marked(const struct drawing *drawing, size_t router, const char *key)
{
	return flag_at(json_array_get(drawing->routers, router), key);
}

static bool is_inner(const struct drawing *drawing, size_t link)
{
	return community_of(drawing, end_of(drawing, link, 0)) ==
	       community_of(drawing, end_of(drawing, link, 1));
}

/* Stretches one coordinate of the layout over [from, to]. */
static double stretch(const igraph_matrix_t *layout, size_t router, int axis, double from,
                      double to)
{
	double least = INFINITY, most = -INFINITY;

	for (igraph_integer_t i = 0; i < igraph_matrix_nrow(layout); i++) {
		least = fmin(least, MATRIX(*layout, i, axis));
		most = fmax(most, MATRIX(*layout, i, axis));
	}
	double share = (MATRIX(*layout, (igraph_integer_t)router, axis) - least) / (most - least);

	return from + (isfinite(share) ? share : 0.5) * (to - from);
}

/* Kamada and Kawai's method, from a circle, uses no randomness. */
static void lay_out(struct drawing *drawing, struct box frame)
{
	igraph_integer_t count = (igraph_integer_t)drawing->count;
	igraph_vector_int_t ends;
	igraph_matrix_t layout;
	struct graph graph;

	graph_must(igraph_vector_int_init(&ends, (igraph_integer_t)drawing->link_count * 2));
	graph_must(igraph_vector_init(&graph.weights, (igraph_integer_t)drawing->link_count));
	for (size_t i = 0; i < 2 * drawing->link_count; i++) {
		VECTOR(ends)[i] = (igraph_integer_t)end_of(drawing, i / 2, i % 2);
		VECTOR(graph.weights)[i / 2] = is_inner(drawing, i / 2) ? 1 : OUTER_LENGTH;
	}
	graph_must(igraph_create(&graph.shape, &ends, count, IGRAPH_UNDIRECTED));
	graph_must(igraph_matrix_init(&layout, count, 2));
	if (drawing->link_count > 0)
		graph_must(igraph_layout_kamada_kawai(&graph.shape, &layout, false, 50 * count, 0,
		                                      (double)count, &graph.weights, NULL, NULL,
		                                      NULL, NULL));
	for (size_t i = 0; i < drawing->count; i++)
		drawing->places[i] =
			(struct point){stretch(&layout, i, 0, frame.left, frame.right),
		                       stretch(&layout, i, 1, frame.top, frame.bottom)};
	igraph_matrix_destroy(&layout);
	igraph_vector_int_destroy(&ends);
	graph_free(&graph);
}

struct tint {
	char text[32];
};

/* Steps of the golden angle keep any number of hues apart. */
static struct tint tint_of(const struct drawing *drawing, size_t router)
{
	struct tint tint;

	snprintf(tint.text, sizeof(tint.text), "hsl(%.0f,70%%,42%%)",
	         fmod(community_of(drawing, router) * 137.508 + 210, 360));
	return tint;
}

static void draw_links(FILE *out, const struct drawing *drawing, bool inner, const char *style)
{
	fprintf(out, "<g %s>\n", style);
	for (size_t i = 0; i < drawing->link_count; i++) {
		struct point from = drawing->places[end_of(drawing, i, 0)];
		struct point to = drawing->places[end_of(drawing, i, 1)];

		if (is_inner(drawing, i) == inner)
			svg_line(out, from.x, from.y, to.x, to.y,
			         inner ? tint_of(drawing, end_of(drawing, i, 0)).text : "#ccc");
	}
	fputs("</g>\n", out);
}

static void draw_router(FILE *out, const struct drawing *drawing, size_t router)
{
	struct point at = drawing->places[router];
	bool leads = is_marked(drawing, router, "leads");

	if (is_marked(drawing, router, "origin"))
		fprintf(out,
		        "<path d=\"M%.1f %.1fm-9-9h18v18h-18z\" fill=\"none\" stroke=\"#000\"/>",
		        at.x, at.y);
	fprintf(out,
	        "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%s\" fill=\"%s\" stroke=\"%s\" "
	        "stroke-width=\"%d\"><title>",
	        at.x, at.y, leads ? "6.5" : "4", tint_of(drawing, router).text,
	        leads ? "#000" : "#fff", leads ? 2 : 1);
	markup_text(out, text_at(json_array_get(drawing->routers, router), "name"));
	fputs("</title></circle>\n", out);
}

void picture_draw(FILE *out, const json_t *picture)
{
	struct drawing drawing = {.routers = json_object_get(picture, "routers"),
	                          .ends = json_object_get(picture, "ends")};

	drawing.count = RTE_MAX(json_array_size(drawing.routers), 1U);
	drawing.link_count = json_array_size(drawing.ends) / 2;
	drawing.places = heap_zeroed(drawing.count * sizeof(*drawing.places));
	double communities = real_at(picture, "communities");
	double width = fmin(1100, 500 + 45 * sqrt((double)drawing.count));
	struct clearing clearing = {.bounds = {4, 46, width - 4, width * 0.7 - 4}};
	char *title = heap_format("Communities of %s on %s", text_at(picture, "scheme"),
	                          text_at(picture, "map"));
	char *subtitle = heap_format("Routers: %zu. Links: %zu. Communities: %.0f. A ring marks a "
	                             "leader, and a square a source.",
	                             drawing.count, drawing.link_count, communities);

	lay_out(&drawing, (struct box){36, 70, width - 36, width * 0.7 - 26});
	svg_open(out, width, width * 0.7, title, subtitle);
	draw_links(out, &drawing, true,
	           "stroke-width=\"22\" stroke-linecap=\"round\" opacity=\".16\"");
	draw_links(out, &drawing, false, "stroke-width=\".8\"");
	draw_links(out, &drawing, true, "stroke-width=\"1.2\"");
	for (size_t i = 0; i < drawing.count; i++) {
		draw_router(out, &drawing, i);
		clearing_take(&clearing, drawing.places[i], 4);
	}
	for (size_t i = 0; i < drawing.count && communities <= MOST_NAMED_LEADERS; i++)
		if (is_marked(&drawing, i, "leads"))
			clearing_label(&clearing, out, drawing.places[i], SVG_INK,
			               text_at(json_array_get(drawing.routers, i), "name"));
	svg_close(out);
	clearing_free(&clearing);
	free(title);
	free(subtitle);
	free(drawing.places);
}
