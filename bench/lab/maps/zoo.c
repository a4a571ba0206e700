/* GraphML and GML, as the Internet Topology Zoo publishes them. igraph parses both. */
#include <igraph.h>
#include <math.h>
#include <strings.h>

#include "bench/lab/maps/formats.h"
#include "bench/lab/maps/geography.h"
#include "bench/lab/maps/lines.h"
#include "bench/lab/maps/outline.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

struct attribute {
	char *name; /* NULL if the file has none such. */
	bool is_text, is_of_edges;
};

struct zoo {
	igraph_t graph;
	char *text;
	struct outline outline;
	struct error slip; /* An attribute that seems mistyped, if `slip_line` is not 0. */
	unsigned slip_line;
	struct attribute label, id, latitude, longitude, delay;
	struct place places[MAP_MAX_ROUTERS];
	unsigned namesakes[MAP_MAX_ROUTERS]; /* Later routers with this one's label. */
};

/* igraph's handler takes no argument of ours. */
static struct error complaint;

/* An error is reported again by each of igraph's callers, with less to say. */
static void keep_first_complaint(const char *reason, const char *file __rte_unused,
                                 int line __rte_unused, igraph_error_t code __rte_unused)
{
	if (!complaint.text[0])
		error_format(&complaint, "%s", reason);
	IGRAPH_FINALLY_FREE();
}

/* igraph drops an entity that XML lacks, such as &eacute;, from a label. */
static void heed_lost_text(const char *reason, const char *file __rte_unused, int line __rte_unused)
{
	if (!complaint.text[0] && strstr(reason, "XML entity"))
		error_format(&complaint, "%s", reason);
}

static bool parse(igraph_t *graph, char *text, size_t size, bool is_gml)
{
	FILE *stream = fmemopen(text, size, "r");

	complaint.text[0] = '\0';
	if (!stream)
		return fail(&complaint, "out of memory");
	igraph_error_t code = is_gml ? igraph_read_graph_gml(graph, stream)
	                             : igraph_read_graph_graphml(graph, stream, 0);

	fclose(stream);
	if (code == IGRAPH_SUCCESS && complaint.text[0])
		igraph_destroy(graph);
	return code == IGRAPH_SUCCESS && !complaint.text[0];
}

/* igraph names no line in GraphML. The fault ends the shortest start that draws the same words. */
static unsigned find_graphml_fault(char *text, const struct error *cause)
{
	size_t sound = 0;
	size_t faulty = strlen(text);

	while (memchr(text + sound, '\n', faulty - 1 - sound)) {
		char *middle = text + (sound + faulty - 1) / 2;
		char *cut = memchr(middle, '\n', text + faulty - 1 - middle);
		igraph_t graph;

		if (!cut)
			cut = memrchr(text + sound, '\n', middle - text - sound);
		size_t size = cut + 1 - text;

		if (parse(&graph, text, size, false))
			igraph_destroy(&graph);
		*(strcmp(complaint.text, cause->text) == 0 ? &faulty : &sound) = size;
	}
	return text_line_at(&(struct text){text, faulty}, sound);
}

/* The words of igraph and libxml2 quote the file, and may run over several lines. */
static void explain_failure(char *text, bool is_gml, unsigned *line, struct error *error)
{
	struct error cause = complaint;
	const char *place = strstr(cause.text, "line ");

	if (is_gml)
		*line = place ? strtoul(place + strlen("line "), NULL, 10) : 0;
	else
		*line = find_graphml_fault(text, &cause);
	*strchrnul(cause.text, '\n') = '\0';
	error_format(error, "not valid %s: %s", is_gml ? "GML" : "GraphML", QUOTE_PATH(cause.text));
}

/* Where a word is first found, or else the last line. */
static unsigned line_of(char *text, const char *word)
{
	const char *found = strstr(text, word);

	return text_line_at(&(struct text){text, strlen(text)},
	                    found ? (size_t)(found - text) : SIZE_MAX);
}

/* The first attribute that has one of the names, in any letter case. */
static struct attribute find_attribute(struct zoo *zoo, bool is_of_edges, struct words wanted)
{
	struct attribute found = {.is_of_edges = is_of_edges};
	const igraph_t *graph = &zoo->graph;
	igraph_vector_int_t types;
	igraph_strvector_t names;
	size_t index;

	igraph_strvector_init(&names, 0);
	igraph_vector_int_init(&types, 0);
	if (is_of_edges)
		igraph_cattribute_list(graph, NULL, NULL, NULL, NULL, &names, &types);
	else
		igraph_cattribute_list(graph, NULL, NULL, &names, &types, NULL, NULL);
	for (igraph_integer_t i = 0; i < igraph_strvector_size(&names) && !found.name; i++) {
		const char *name = igraph_strvector_get(&names, i);

		found.is_text = VECTOR(types)[i] == IGRAPH_ATTRIBUTE_STRING;
		if (words_find(wanted, name, &index) &&
		    VECTOR(types)[i] != IGRAPH_ATTRIBUTE_BOOLEAN)
			found.name = heap_text(name);
	}
	for (igraph_integer_t i = 0;
	     i < igraph_strvector_size(&names) && !found.name && !zoo->slip_line; i++) {
		const char *name = igraph_strvector_get(&names, i);

		if (!words_pass_over(wanted, "attribute", name, &zoo->slip))
			zoo->slip_line = line_of(zoo->text, name);
	}
	igraph_vector_int_destroy(&types);
	igraph_strvector_destroy(&names);
	return found;
}

#define FIND_ATTRIBUTE(zoo, is_of_edges, ...) \
	find_attribute(zoo, is_of_edges, WORDS(((const char *[]){__VA_ARGS__})))

/* On the heap, with single spaces between its words. Empty if the item has none. */
static char *attribute_text(const igraph_t *graph, struct attribute attribute, unsigned item)
{
	if (!attribute.name)
		return heap_text("");
	if (!attribute.is_text) {
		double number = attribute.is_of_edges ? EAN(graph, attribute.name, item)
		                                      : VAN(graph, attribute.name, item);

		return isnan(number) ? heap_text("") : heap_format("%.15g", number);
	}
	const char *from = attribute.is_of_edges ? EAS(graph, attribute.name, item)
	                                         : VAS(graph, attribute.name, item);
	char *text = heap_zeroed(strlen(from) + 1);

	for (char *to = text; *(from += strspn(from, BLANKS "\n"));) {
		size_t size = strcspn(from, BLANKS "\n");

		if (to != text)
			*to++ = ' ';
		to = mempcpy(to, from, size);
		from += size;
	}
	return text;
}

/* NAN if the node has none. */
static bool read_degrees(const struct zoo *zoo, struct attribute attribute, unsigned node,
                         double most, double *degrees, struct error *error)
{
	char *text = attribute_text(&zoo->graph, attribute, node);

	*degrees = NAN;
	bool valid = !text[0] || number_parse_real(text, -most, most, degrees, error) ||
	             fail_at(error, "%s", attribute.name);

	free(text);
	return valid;
}

/* The label, or else the id. A label that is taken becomes "London#2", "London#3" and so on. */
static char *unique_name(const struct map *map, struct zoo *zoo, unsigned node)
{
	char *label = attribute_text(&zoo->graph, zoo->label, node);

	if (!label[0]) {
		free(label);
		label = attribute_text(&zoo->graph, zoo->id, node);
	}
	char *name = label[0] ? heap_text(label) : heap_format("%u", node);
	unsigned first = map_find(map, name);

	while (map_find(map, name) != NO_NODE) {
		free(name);
		name = heap_format("%s#%u", map->routers[first].name, ++zoo->namesakes[first] + 1);
	}
	free(label);
	return name;
}

static bool read_node(struct map *map, struct zoo *zoo, unsigned node, struct error *error)
{
	double latitude;
	double longitude;
	unsigned router;

	if (!read_degrees(zoo, zoo->latitude, node, 90, &latitude, error) ||
	    !read_degrees(zoo, zoo->longitude, node, 360, &longitude, error))
		return false;
	if (!isnan(latitude) && !isnan(longitude))
		zoo->places[node] = place_at(latitude, longitude);
	char *name = unique_name(map, zoo, node);
	bool valid = map_add_router(map, name, zoo->outline.node_lines[node], &router, error);

	free(name);
	return valid;
}

static bool read_edge(struct map *map, const struct zoo *zoo, unsigned edge, struct error *error)
{
	struct map_link link = {{IGRAPH_FROM(&zoo->graph, edge), IGRAPH_TO(&zoo->graph, edge)},
	                        NO_DELAY,
	                        zoo->outline.edge_lines[edge]};

	/* igraph makes up a node for an end that it does not know. */
	if (RTE_MAX(link.ends[0], link.ends[1]) >= map->router_count)
		return fail(error, "the edge's source or target is not the id of a node");
	char *delay = attribute_text(&zoo->graph, zoo->delay, edge);
	bool valid = !delay[0] || delay_parse(delay, US_PER_MS, &link.delay_us, error);

	free(delay);
	return valid && map_add_link(map, link, error);
}

static bool read_graph(struct map *map, struct zoo *zoo, unsigned *line, struct error *error)
{
	const igraph_t *graph = &zoo->graph;
	size_t nodes = igraph_vcount(graph);
	size_t edges = igraph_ecount(graph);

	*line = 0;
	if (nodes < zoo->outline.node_count || edges != zoo->outline.edge_count)
		return fail(error, "the file holds more than one graph");
	zoo->label = FIND_ATTRIBUTE(zoo, false, "label", "name");
	zoo->id = FIND_ATTRIBUTE(zoo, false, "id");
	zoo->latitude = FIND_ATTRIBUTE(zoo, false, "latitude", "lat");
	zoo->longitude = FIND_ATTRIBUTE(zoo, false, "longitude", "lon", "lng");
	zoo->delay = FIND_ATTRIBUTE(zoo, true, "delay", "delay_ms", "latency", "latency_ms");
	*line = zoo->slip_line;
	if (zoo->slip_line)
		return fail(error, "%s", zoo->slip.text);
	for (unsigned node = 0; node < zoo->outline.node_count; node++) {
		*line = zoo->outline.node_lines[node];
		if (!read_node(map, zoo, node, error))
			return false;
	}
	for (unsigned edge = 0; edge < edges; edge++) {
		*line = zoo->outline.edge_lines[edge];
		if (!read_edge(map, zoo, edge, error))
			return false;
	}
	map_measure_links(map, zoo->places);
	return true;
}

static bool parse_and_read(struct map *map, struct zoo *zoo, bool is_gml, unsigned *line,
                           struct error *error)
{
	/* All three are the whole process's. */
	igraph_attribute_table_t *attributes = igraph_set_attribute_table(&igraph_cattribute_table);
	igraph_error_handler_t *errors = igraph_set_error_handler(keep_first_complaint);
	igraph_warning_handler_t *warnings = igraph_set_warning_handler(heed_lost_text);
	bool valid = parse(&zoo->graph, zoo->text, strlen(zoo->text), is_gml);

	if (valid) {
		valid = read_graph(map, zoo, line, error);
		igraph_destroy(&zoo->graph);
	} else {
		explain_failure(zoo->text, is_gml, line, error);
	}
	igraph_set_warning_handler(warnings);
	igraph_set_error_handler(errors);
	igraph_set_attribute_table(attributes);
	return valid;
}

static bool zoo_read(struct map *map, char *text, bool is_gml, unsigned *line, struct error *error)
{
	struct zoo *zoo = heap_zeroed(sizeof(*zoo));

	zoo->text = text;

	bool valid = (is_gml ? outline_gml : outline_graphml)(&zoo->outline, text, line, error) &&
	             parse_and_read(map, zoo, is_gml, line, error);

	free(zoo->label.name);
	free(zoo->id.name);
	free(zoo->latitude.name);
	free(zoo->longitude.name);
	free(zoo->delay.name);
	free(zoo);
	return valid;
}

bool zoo_read_graphml(struct map *map, char *text, unsigned *line, struct error *error)
{
	char *at = strstr(text, "<?xml ");
	const char *end = at ? strstr(at, "?>") : NULL;

	/* The text is UTF-8 by now, whatever encoding it declares. */
	for (; end && at < end + 2; at++)
		if (*at != '\n')
			*at = ' ';
	return zoo_read(map, text, false, line, error);
}

bool zoo_read_gml(struct map *map, char *text, unsigned *line, struct error *error)
{
	return zoo_read(map, text, true, line, error);
}
