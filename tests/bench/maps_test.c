#include "tests/control/text_sample.h"

#include <sys/stat.h>

#include "bench/lab/maps/map.h"
#include "bench/lab/maps/topology.h"
#include "lookup/base/memory.h"
#include "lookup/uri.h"

#define GRAPHML(body)                                                       \
	"<?xml version='1.0' encoding='UTF-16'?>\n<graphml "                \
	"xmlns='http://graphml.graphdrawing.org/xmlns'>"                    \
	"<key id='l' for='node' attr.name='label' attr.type='string'/>"     \
	"<key id='y' for='node' attr.name='Latitude' attr.type='double'/>"  \
	"<key id='x' for='node' attr.name='Longitude' attr.type='double'/>" \
	"<graph edgedefault='undirected'>\n" body "</graph></graphml>\n"

#define NETWORK_FILE                                                                           \
	"nodes: [{name: a, consumers: 3}, {name: b, consumers: 0}, {name: c}, {name: lone}]\n" \
	"links: [{between: [a, b], delay_ms: 4}, {between: [b, c], delay_ms: 5}]\n"            \
	"origins: [{node: c, prefixes: [/video], delay_ms: 7}, {node: lone, prefixes: [/x]}]\n"

static struct topology topology;
static struct error error;

static bool read_section(const char *section, const char *maps)
{
	struct document document;

	topology_free(&topology);
	error.text[0] = '\0';
	sample_write(section);
	assert_true(document_load(&document, SAMPLE, &error));
	bool valid = topology_read(&topology, document_root(&document), maps, &error);

	document_free(&document);
	return valid;
}

static void write_map(const char *path, const char *text)
{
	sample_write(text);
	assert_int_equal(rename(SAMPLE, path), 0);
}

static bool read_map(const char *path, const char *text, const char *keys)
{
	char *section = heap_format("{file: %s, %s}", path, keys);

	write_map(path, text);
	bool valid = read_section(section, NULL);

	unlink(path);
	free(section);
	return valid;
}

/* "a-b:1000 | a b | a/o0:0": links with their delays, routers with consumers, and origins. */
static char *describe(void)
{
	const struct network *network = &topology.network;
	const struct router *routers = network->routers;
	char *text;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	for (size_t i = 0; i < network->link_count; i++)
		fprintf(stream, "%s-%s:%u ", routers[network->links[i].ends[0]].name,
		        routers[network->links[i].ends[1]].name, network->links[i].delay_us);
	fputs("|", stream);
	for (size_t i = 0; i < network->router_count; i++)
		for (unsigned k = 0; k < routers[i].consumers; k++)
			fprintf(stream, " %s", routers[i].name);
	fputs(" |", stream);
	for (size_t i = 0; i < network->origin_count; i++) {
		const struct origin *origin = &network->origins[i];
		char *prefix = uri_text(origin->prefixes[0]);

		fprintf(stream, " %s%s:%u", routers[origin->router].name, prefix, origin->delay_us);
		free(prefix);
	}
	fputs(".", stream);
	fclose(stream);
	return text;
}

static void assert_has(const char *part)
{
	assert_string_equal(error.text, "");
	char *text = describe();

	assert_holds(text, part);
	free(text);
}

static void assert_links(const char *path, const char *text, const char *links)
{
	read_map(path, text, "");
	assert_string_equal(error.text, "");
	char *found = describe();

	strstr(found, " |")[0] = '\0';
	assert_string_equal(found, links);
	free(found);
}

/* By the file's name, and by its contents alone. */
static void assert_format(const char *path, const char *text, const char *links)
{
	assert_links(path, text, links);
	assert_links("map", text, links);
}

static void assert_refused(const char *path, const char *text, const char *message)
{
	assert_false(read_map(path, text, ""));
	assert_holds(error.text, message);
	assert_null(topology.name);
}

static void rocketfuel_lists_each_link_in_both_directions(void **state __rte_unused)
{
	assert_format(
		"latencies.intra",
		"Reno,+NV1 Waco,+TX2 16\r\nWaco,+TX2 Reno,+NV1 16\r\n\r\nWaco,+TX2 Rome3 2\r\n",
		"Reno,+NV1-Waco,+TX2:16000 Rome3-Waco,+TX2:2000");
}

static void a_cch_map_leaves_out_other_isps(void **state __rte_unused)
{
	assert_format("1.r0.cch",
	              "1 @Rome,+Italy + bb\t(2) &1 -> <2> <3> {-9}  =a.example r0\n"
	              "2 @Oslo  \t(1) -> <1> <2>  =b.example! r0\n-9 =c.example r1\n",
	              "1-2:1000 1-3:1000");
}

static void mini_ndn_delays_have_units(void **state __rte_unused)
{
	assert_format("t.conf",
	              "# A map\n[links]\na:b delay=10ms bw=5\nb:s delay=250us\ns:c\n"
	              "[nodes]\na: _ radius=1\nb:\nc: _\n[switches]\ns: _\n[faces]\na:c cost=1\n",
	              "a-b:10000 b-s:250 c-s:1000");
}

static void an_edge_list_reads_however_it_is_saved(void **state __rte_unused)
{
	static const char *const spellings[] = {
		"a b 1.5\nb  c\n",
		"% Comment\n# Comment\na\tb\t1.5ms\nb\tc # Comment\n",
		"\ufeffFrom,To,Delay (ms)\r\n\"a\", \"b\",1.5\r\n,,\r\nb,c,\r\n",
		"sep=;\nLinks of 2024;;\nSource;Target;Latency\na;b;1,5\nb;c;1\n",
		"Mbps,delay_us,dst,src\n100,1500,a,b\n100,1000,b,c\n",
		"from,to,Latency (microseconds),relay\na,b,1500,x\nb,c,1000,y\n",
		"one other delay\na b 9\nb a 1.5\nb b 3\nb c 1\n",
	};

	for (size_t i = 0; i < RTE_DIM(spellings); i++)
		assert_format("links.CSV", spellings[i], "a-b:1500 b-c:1000");
	assert_links("m.csv", "\"Reno, NV\",\"Room #\"\"2\"\"\"\n", "Reno, NV-Room #\"2\":1000");
}

/* A quarter of a great circle is 10,007.5 km, or 50.038 ms, and an eighth is 25.019 ms. */
static void a_title_gives_its_delays_their_unit(void **state __rte_unused)
{
	static const char *const lists[] = {
		"from,to,Delay in us\na,b,500\n",
		"from,to,latency_mean_us\na,b,500\n",
		"from,to,DelayUs\na,b,500\n",
		"from,to,Delay (secs)\na,b,0.0005\n",
		"from,to,Latency [nanoseconds]\na,b,500000\n",
		"Ends,,Values\nfrom,to,delay_us\na,b,500\n",
		"from,to,Delays\na,b,0.5\n",
	};

	for (size_t i = 0; i < RTE_DIM(lists); i++)
		assert_links("m.csv", lists[i], "a-b:500");
}

static void joined_edge_lists_repeat_their_title_row(void **state __rte_unused)
{
	assert_links("m.csv", "from,to\na,b\nFrom,To\nb,c\n", "a-b:1000 b-c:1000");
}

static void a_slip_that_would_cost_a_link_is_refused(void **state __rte_unused)
{
	assert_refused("m.csv", "id,sourec,target,delay\n1,a,b,5\n",
	               ":1: unknown column \"sourec\"; did you mean \"source\"?");
	assert_refused("m.csv", "delay,source,tagret\n5,a,b\n",
	               ":1: unknown column \"tagret\"; did you mean \"target\"?");
	assert_refused("m.gml", "graph [ node [ id 0 ]\negde [ source 0 target 0 ] ]\n",
	               ":2: unknown list \"egde\"; did you mean \"edge\"?");
	assert_refused("m.gml", "graph [\nNODE [ id 0 ] ]\n",
	               ":2: unknown list \"NODE\"; did you mean \"node\"?");
	assert_refused("m.graphml", GRAPHML("<node id='a'/>\n<Edge source='a' target='a'/>"),
	               ":4: unknown element \"Edge\"; did you mean \"edge\"?");
	assert_links("m.graphml",
	             GRAPHML("<node id='a'><data key='l'>a<Nodes/></data></node><node id='b'/>"
	                     "<edge source='a' target='b'/>"),
	             "a-b:1000");
}

static void zoo_delays_follow_the_great_circle(void **state __rte_unused)
{
	static const char links[] =
		"A & B-Z\u00fcrich:25019 A & B-Z\u00fcrich#2:25019 A & B-leaf:100 "
		"Z\u00fcrich-Z\u00fcrich#2:50038";

	assert_format("m.graphml",
	              GRAPHML("<node id='0'><data key='l'>Z\u00fcrich</data><data key='y'>0</data>"
	                      "<data key='x'>170</data></node><!-- <node id='0'/> -->"
	                      "<node id='1'><data key='l'>Z\u00fcrich</data><data key='y'>0</data>"
	                      "<data key='x'>-100</data></node>"
	                      "<node id='2'><data key='l'>A &amp; B</data></node><node id='leaf'/>"
	                      "<edge source='0' target='1'/><edge source='0' target='2'/>"
	                      "<edge source='2' target='0'/><edge source='2' target='1'/>"
	                      "<edge source='2' target='leaf'/>"),
	              links);
	assert_format("m.gml",
	              "graph [\nnode [ id 0 label \"Z\u00fcrich\" Latitude 90 Longitude 0 ]\n"
	              "node [ id 1 label \"Z\u00fcrich\" Latitude 0 Longitude 30 ]\n"
	              "node [ id 2 label \"A &amp; B\" ] node [ id 7 label \"leaf\" ]\n"
	              "edge [ source 0 target 1 ] edge [ source 0 target 2 ]\n"
	              "edge [ source 2 target 1 ] edge [ source 2 target 7 ] ]\n",
	              links);
}

static void a_zoo_map_without_places_has_its_stated_or_the_default_delays(void **state __rte_unused)
{
	assert_links("m.gml",
	             "graph [ node [ id 4 ] node [ id 5 ] node [ id 6 ]\n"
	             "edge [ source 4 target 5 delay 2.5 ] edge [ source 5 target 6 ] ]",
	             "4-5:2500 5-6:1000");
}

static void a_network_file_keeps_its_roles_unless_told(void **state __rte_unused)
{
	read_map("network.yaml", NETWORK_FILE, "");
	assert_has("a-b:4000 b-c:5000 | a a a c | c/video:7000.");
	read_map("map", NETWORK_FILE, "source_delay_ms: 1");
	assert_has("| a a a c | c/video:1000.");
	read_map("network.yaml", NETWORK_FILE, "consumers: leaves, source_ratio: 0.1");
	assert_has("| a c | b/o0:0.");
}

static void keys_place_roles_and_replace_delays(void **state __rte_unused)
{
	read_map("m.gml", "a b 3\nb c 4\n",
	         "format: edges, sources: [c, a], consumers: [b], link_delay_ms: 0.5, "
	         "source_delay_ms: 20, consumer_delay_ms: 2");
	assert_has("a-b:500 b-c:500 | b | a/o0:20000 c/o1:20000.");
	assert_int_equal(topology.consumer_delay_us, 2000);
}

/* Icarus sorts routers by degree, stably, from the order in which the file names them. */
static void a_tie_of_degree_goes_to_the_first_in_the_file(void **state __rte_unused)
{
	static const char map[] = "z y\ny hub\nhub b\nb a\nhub c\n";

	read_map("map", map, "");
	assert_has("| a b c hub y z | hub/o0:0.");
	read_map("map", map, "source_ratio: 0.49");
	assert_has("| hub/o0:0 y/o1:0.");
	assert_true(
		read_section("{generate: grid, rows: 10, columns: 10, source_ratio: 0.29}", NULL));
	assert_int_equal(topology.network.origin_count, 29);
}

static void a_disconnected_map_says_what_is_left_out(void **state __rte_unused)
{
	static const char map[] = "x y\na b\nb c\n";

	assert_links("map", map, "a-b:1000 b-c:1000");
	assert_holds(topology.left_out, "2 of 5 routers and 1 of 3 links: \"x\", \"y\".");
	assert_false(read_map("map", map, "sources: [x]"));
	assert_holds(error.text, "\"x\" is not connected");
	assert_links("map", "a b\n", "a-b:1000");
	assert_null(topology.left_out);
}

static void a_map_is_looked_for_in_the_folder_of_maps(void **state __rte_unused)
{
	assert_int_equal(mkdir("7", 0700), 0);
	write_map("7/latencies.intra", "a b 1\n");
	assert_true(read_section("file: latencies.intra", "7"));
	assert_string_equal(topology.name, "7/latencies.intra");
	unlink("7/latencies.intra");
	rmdir("7");
}

static void trees_and_grids_have_their_shapes(void **state __rte_unused)
{
	read_section("{generate: tree, depth: 2, fanout: 2}", NULL);
	assert_has("r0-r1:1000 r0-r2:1000 r1-r3:1000 r1-r4:1000 r2-r5:1000 r2-r6:1000 "
	           "| r3 r4 r5 r6 | r0/o0:0.");
	read_section("{generate: tree, depth: 2, fanout: 1}", NULL);
	assert_has("| r2 | r0/o0:0.");
	read_section("{generate: grid, rows: 3, columns: 4, consumers: leaves}", NULL);
	assert_has("| r0c0 r0c3 r2c0 r2c3 | r1c1/o0:0.");
	assert_int_equal(topology.network.link_count, 3 * 3 + 2 * 4);
	assert_string_equal(topology.name, "grid 3x4");
}

static uint64_t generate_isp(unsigned routers, unsigned seed)
{
	char section[64];

	snprintf(section, sizeof(section), "{generate: isp, routers: %u, seed: %u}", routers, seed);
	assert_true(read_section(section, NULL));
	assert_int_equal(topology.network.router_count, routers);
	assert_null(topology.left_out);
	/* The land's diagonal is 4,472 km. */
	for (size_t i = 0; i < topology.network.link_count; i++)
		assert_in_range(topology.network.links[i].delay_us, 100, 22361);
	return topology.network.digest;
}

static void an_isp_is_connected_and_follows_its_seed(void **state __rte_unused)
{
	for (unsigned routers = 2; routers < 40; routers++)
		generate_isp(routers, routers);
	generate_isp(MAX_NODES, 1);
	assert_int_equal(generate_isp(80, 1), generate_isp(80, 1));
	assert_int_not_equal(generate_isp(80, 1), generate_isp(80, 2));
}

static void a_malformed_map_names_file_line_and_cause(void **state __rte_unused)
{
	static const char *const cases[][3] = {
		{"m.intra", "a b 1\n\nb c\n", "m.intra:3: expected two routers and a delay"},
		{"m.intra", "a b -1\n", "m.intra:1: delay: \"-1\" is out of range"},
		{"m.cch", "1 @X (1) -> <2> =a r0\n2 @X (1) -> <1", "m.cch:2: expected a neighbour"},
		{"m.conf", "[nodes]\nrome:\n[links]\nrome:rone\n",
	         "m.conf:4: unknown router \"rone\""},
		{"m.conf", "[nodes]\na:\nb:\n[links]\na:b delay=5\n", "m.conf:5: expected a delay"},
		{"m.conf", "[nodes]\na:\n[link]\n", "did you mean \"[links]\"?"},
		{"m.csv", "a,b,fast\n", "m.csv:1: expected a delay such as 10ms, not \"fast\""},
		{"m.csv", "form,to\na,b\n",
	         "m.csv:1: unknown column \"form\"; did you mean \"from\"?"},
		{"m.csv", "a;b;1,500\n", "m.csv:1: delay:"},
		{"m.csv", "a,b\nc\n", "m.csv:2: expected two routers"},
		{"m.csv", "a,b\x1b[m\n", "\"b\\x1b[m\" has a character that cannot be seen"},
		{"m.tsv", "Our links\na\tb\n", "m.tsv:2: this line has tabs"},
		{"m.tsv", "a\tb\t#N/A\n", "m.tsv:1: expected a delay"},
		{"m.csv", "# Nothing\n", "m.csv: the map has no routers"},
		{"m.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]",
	         "m.gml:3: not valid"},
		{"m.gml", "graph [\nnode [ id 1 Latitude 91 ] ]", "m.gml:2: Latitude: \"91\""},
		{"m.gml", "graph [\nnode [ id 1 ]\n", "m.gml:2: the file ends without"},
		{"m.graphml", GRAPHML("<node id='a'/>\n<node id='a'/>"), ":4: the node on line 3"},
		{"m.graphml", GRAPHML("<node id='a'/>\n<edge source='a'/>\n\n"), ":4: not valid"},
		{"m.graphml", GRAPHML("<node id='a'>\n\n</nod>\n"), ":5: not valid"},
		{"m.graphml", GRAPHML("<node id='a'>\n<data key='l'>&eacute;</data></node>\n"),
	         ":4: not valid"},
		{"m.graphml", GRAPHML("<node id='a'/>\n<edge source='a' target='b'/>"),
	         ":4: the edge's source or target"},
		{"m.graphml", "\n<!DOCTYPE g [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><graphml>&b;",
	         "m.graphml:2: a map may not declare XML entities"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		assert_refused(cases[i][0], cases[i][1], cases[i][2]);
}

static void a_malformed_section_names_its_key(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"{}", "give either `file` or `generate`"},
		{"{generate: gird}", "did you mean \"grid\"?"},
		{"{generate: grid, depth: 2}", "depth: this goes only with `generate: tree`"},
		{"{generate: tree, depth: 10}", "more than 1024 routers"},
		{"{generate: grid, rows: 33, columns: 32}", "more than 1024 routers"},
		{"{generate: tree, sources: [r1], source_ratio: 1}", "not both"},
		{"{generate: tree, sources: [r1, r1]}", "sources[1]: \"r1\" is named twice"},
		{"{generate: tree, consumers: []}", "consumers: name at least one router"},
		{"{generate: tree, consumers: leafs}", "consumers: expected all, leaves or a list"},
		{"{file: absent.gml}", "absent.gml: "},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		assert_false(read_section(cases[i][0], NULL));
		assert_holds(error.text, cases[i][1]);
	}
}

/* Reads a chain of routers, or a star. */
static bool read_links(unsigned count, bool is_star)
{
	char *text = heap_zeroed(16 * (size_t)count);
	char *at = text;

	for (unsigned i = 0; i < count; i++)
		at += sprintf(at, "%u %u\n", is_star ? 0 : i, i + 1);
	bool valid = read_map("map", text, "");

	free(text);
	return valid;
}

static void limits_are_met_and_not_passed(void **state __rte_unused)
{
	assert_true(read_links(MAX_NODES - 1, false));
	assert_false(read_links(MAX_NODES, false));
	assert_holds(error.text, "1025 routers are connected");
	assert_false(read_links(MAP_MAX_ROUTERS, false));
	assert_holds(error.text, "map:16384: a map has at most");
	assert_true(read_links(MAX_NEIGHBOURS, true));
	assert_false(read_links(MAX_NEIGHBOURS + 1, true));
	assert_holds(error.text, "map:1: \"0\" has 129 neighbours");
	write_map("map", "");
	assert_int_equal(truncate("map", MAP_MAX_SIZE + 1), 0);
	assert_false(read_section("file: map", NULL));
	assert_holds(error.text, "8 MiB");
	unlink("map");
}

static void markup_that_would_be_slow_to_parse_is_refused(void **state __rte_unused)
{
	static const char *const cases[][3] = {
		{"<graphml>\n<node id='>", "'/></graphml>", "map:2: a tag has at most 8 KiB"},
		{"<graphml><default>", "</default></graphml>", "map:1: defaults have at most"},
		{"graph [ label \"", "\" ]", "map:1: a word, string or comment has at most"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		char *text = heap_format("%s%09000d%s", cases[i][0], 0, cases[i][1]);

		assert_refused("map", text, cases[i][2]);
		free(text);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rocketfuel_lists_each_link_in_both_directions),
		cmocka_unit_test(a_cch_map_leaves_out_other_isps),
		cmocka_unit_test(mini_ndn_delays_have_units),
		cmocka_unit_test(an_edge_list_reads_however_it_is_saved),
		cmocka_unit_test(a_title_gives_its_delays_their_unit),
		cmocka_unit_test(joined_edge_lists_repeat_their_title_row),
		cmocka_unit_test(a_slip_that_would_cost_a_link_is_refused),
		cmocka_unit_test(zoo_delays_follow_the_great_circle),
		cmocka_unit_test(a_zoo_map_without_places_has_its_stated_or_the_default_delays),
		cmocka_unit_test(a_network_file_keeps_its_roles_unless_told),
		cmocka_unit_test(keys_place_roles_and_replace_delays),
		cmocka_unit_test(a_tie_of_degree_goes_to_the_first_in_the_file),
		cmocka_unit_test(a_disconnected_map_says_what_is_left_out),
		cmocka_unit_test(a_map_is_looked_for_in_the_folder_of_maps),
		cmocka_unit_test(trees_and_grids_have_their_shapes),
		cmocka_unit_test(an_isp_is_connected_and_follows_its_seed),
		cmocka_unit_test(a_malformed_map_names_file_line_and_cause),
		cmocka_unit_test(a_malformed_section_names_its_key),
		cmocka_unit_test(limits_are_met_and_not_passed),
		cmocka_unit_test(markup_that_would_be_slow_to_parse_is_refused),
	};
	int failures = cmocka_run_group_tests(tests, sample_enter, sample_leave);

	topology_free(&topology);
	return failures;
}
