/* Expected values are those of docs/network-file.md. */
#include "tests/control/text_sample.h"

#include <sys/stat.h>

#include "control/network/network.h"

#define AB "nodes: [{name: a}, {name: b}]\n"
#define KEY_FILE "network.key"
/* The two-block message of FIPS 180-2, appendix B.2, and its digest. */
#define SECRET "abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq"
#define SECRET_DIGEST                                                      \
	"\x24\x8d\x6a\x61\xd2\x06\x38\xb8\xe5\xc0\x26\x93\x0c\x3e\x60\x39" \
	"\xa3\x3c\xe4\x59\x64\xff\x21\x67\xf6\xec\xed\xd4\x19\xdb\x06\xc1"

static struct network load(const char *yaml)
{
	struct network network;
	struct error error = {""};

	sample_write(yaml);
	network_load(&network, SAMPLE, &error);
	assert_string_equal(error.text, "");
	return network;
}

static uint64_t digest_of(const char *yaml)
{
	struct network network = load(yaml);
	uint64_t digest = network.digest;

	network_free(&network);
	return digest;
}

static void assert_file_refused(const char *message)
{
	struct network network;
	struct error error;

	assert_false(network_load(&network, SAMPLE, &error));
	assert_holds(error.text, message);
	assert_true(!network.path && !network.routers);
}

static void assert_at(struct network_address address, const char *expected)
{
	char text[ADDRESS_TEXT_SIZE];

	assert_string_equal(address.is_set ? address_format(&address.at, text) : "", expected);
}

static void every_key_is_read_and_items_are_put_in_order(void **state)
{
	struct network network =
		load("key_file: network.key\nheartbeat_ms: 100\nmissed_heartbeats: 3\n"
	             "nodes:\n"
	             "  - {name: b, address: 'udp://10.0.0.2', consumers: 0}\n"
	             "  - {name: a, address: 'ether://[02:00:00:00:00:01]', consumers: 7}\n"
	             "links:\n"
	             "  - {between: [b, a], delay_ms: 1.001, addresses: ['udp://10.1.0.2', "
	             "'udp://10.1.0.1:7']}\n"
	             "origins:\n"
	             "  - {node: b, prefixes: [/video, /news], remote: 'tcp://192.0.2.7', "
	             "delay_ms: 30}\n"
	             "  - {node: a, prefixes: /video}\n");

	assert_holds(network.key_path, *state);
	assert_true(network.heartbeat_ms == 100 && network.missed_heartbeats == 3);
	assert_true(network_find(&network, "a") == 0 && network_find(&network, "b") == 1);
	assert_int_equal(network_find(&network, "c"), NO_NODE);
	assert_true(network.routers[0].consumers == 7 && network.routers[1].consumers == 0);
	assert_int_equal(network.routers[0].line, 6);
	assert_at(network.routers[1].address, "udp4://10.0.0.2:6363");
	assert_true(network.links[0].ends[0] == 0 && network.links[0].ends[1] == 1);
	assert_int_equal(network.links[0].delay_us, 1001);
	assert_at(network.links[0].addresses[0], "udp4://10.1.0.1:7");
	assert_at(network.links[0].addresses[1], "udp4://10.1.0.2:6363");
	assert_true(network.origins[1].router == 1 && network.origins[1].line == 10);
	assert_true(network.origins[1].delay_us == 30000 && network.origins[1].prefix_count == 2);
	assert_memory_equal(network.origins[1].prefixes[0].bytes, "\x08\x04news", 6);
	assert_at(network.origins[1].remote, "tcp4://192.0.2.7:6363");
	network_free(&network);
}

static void keys_left_out_take_their_defaults(void **state __rte_unused)
{
	struct network network =
		load(AB "links: [{between: [a, b]}]\norigins: [{node: a, prefixes: /}]");

	assert_null(network.key_path);
	assert_true(network.heartbeat_ms == 250 && network.missed_heartbeats == 5);
	assert_int_equal(network.routers[0].consumers, 1);
	assert_at(network.routers[0].address, "");
	assert_int_equal(network.links[0].delay_us, 1000);
	assert_int_equal(network.origins[0].delay_us, 0);
	assert_at(network.origins[0].remote, "");
	network_free(&network);
}

static void the_digest_ignores_order_and_addresses(void **state __rte_unused)
{
	assert_int_equal(
		digest_of(AB "links: [{between: [a, b]}]\n"
	                     "origins: [{node: a, prefixes: [/x, /y]}, {node: a, prefixes: /z}]"),
		digest_of("origins: [{node: a, prefixes: /z, remote: 'udp://10.0.0.9'},\n"
	                  "  {node: a, prefixes: [/y, /x]}]\n"
	                  "links: [{between: [b, a], delay_ms: 1.0}]\nkey_file: k\n"
	                  "nodes: [{name: b, address: 'udp://10.0.0.2'}, {name: a}]"));
}

static void the_digest_follows_all_else(void **state __rte_unused)
{
	static const char *const files[] = {
		AB,
		AB "heartbeat_ms: 251",
		AB "missed_heartbeats: 6",
		"nodes: [{name: a}, {name: c}]",
		"nodes: [{name: a}, {name: b, consumers: 2}]",
		AB "links: [{between: [a, b]}]",
		AB "links: [{between: [a, b], delay_ms: 1.001}]",
		AB "origins: [{node: a, prefixes: /x}]",
		AB "origins: [{node: b, prefixes: /x}]",
		AB "origins: [{node: b, prefixes: /y}]",
		AB "origins: [{node: b, prefixes: /y, delay_ms: 1}]",
	};
	uint64_t digests[RTE_DIM(files)];

	for (size_t i = 0; i < RTE_DIM(files); i++) {
		digests[i] = digest_of(files[i]);
		for (size_t j = 0; j < i; j++)
			assert_int_not_equal(digests[i], digests[j]);
	}
}

static void a_mistake_is_refused_with_its_place_and_cause(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"", "nodes: a value is required"},
		{"nodes: []", ":1: nodes: a network needs at least one node"},
		{"nodes: [~]", "a value is required"},
		{"nodes:\n- name: a\n- name: a",
	         ":3: nodes[1]: has the same name as the item on line 2"},
		{"nodes: [{name: a, consumers: 10001}]", "nodes[0].consumers: "},
		{"nodes: [{name: a, address: 'tcp://10.0.0.1'}]", "address is udp:// or ether://"},
		{"nodes: [{name: a, address: 'udp://0.0.0.0'}]", "is unspecified"},
		{"nodes: [{name: a, address: 'udp://224.0.23.170'}]", "is multicast"},
		{"nodes: [{name: a, address: 'ether://[01:00:5e:00:17:aa]'}]", "is multicast"},
		{"nodes:\n- {name: a, address: 'udp://10.0.0.1'}\n- {name: b, address: "
	         "'udp4://10.0.0.1:6363'}",
	         ":3: nodes[1].address: \"a\" on line 2 has it too"},
		{AB "heartbeat_ms: 9", ":2: heartbeat_ms: "},
		{AB "missed_heartbeats: 1", ":2: missed_heartbeats: "},
		{"nodes: [{name: paris}, {name: rome}]\nlinks: [{between: [rome, pairs]}]",
	         "sample.yaml:2: links[0].between[1]: unknown \"pairs\"; did you mean \"paris\"?"},
		{AB "links: [{between: [a]}]", "between: expected two nodes"},
		{AB "links: [{between: [a, a]}]", ":2: a link joins \"a\" to itself"},
		{AB "links:\n- between: [a, b]\n- between: [b, a]",
	         ":4: \"a\" and \"b\" are linked twice"},
		{AB "links: [{between: [a, b], delay_ms: -1}]", "links[0].delay_ms: "},
		{AB "links: [{between: [a, b], delay_ms: 1000.1}]", "links[0].delay_ms: "},
		{AB "links: [{between: [a, b], addresses: 'udp://10.0.0.1'}]",
	         "expected two addresses"},
		{AB "links: [{between: [a, b], addresses: ['udp://10.0.0.1', 'udp://10.0.0.1']}]",
	         "they are the same"},
		{AB "links: [{between: [a, b], addresses: ['udp://10.0.0.1', 'udp://[::1]']}]",
	         "udp4://10.0.0.1:6363 cannot reach udp6://[::1]:6363"},
		{AB "origins: [{node: c, prefixes: /x}]", "origins[0].node: unknown \"c\""},
		{AB "origins: [{node: a}]", "prefixes: a value is required"},
		{AB "origins: [{node: a, prefixes: []}]", "needs at least one"},
		{AB "origins: [{node: a, prefixes: [/x, /x]}]", "prefixes[1]: has the same prefix"},
		{AB "origins: [{node: a, prefixes: /localhost/x}]",
	         "under /localhost do not cross"},
		{AB "origins: [{node: a, prefixes: /localhop}]", "under /localhop do not cross"},
		{AB "origins: [{node: a, prefixes: /x, remote: 'unix:///x'}]",
	         "remote: a remote is udp://"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		sample_write(cases[i][0]);
		assert_file_refused(cases[i][1]);
	}
}

/* `start`, then `item` with each number from 1 to `count` in place of its '#'. */
static void write_many(const char *start, const char *item, unsigned count)
{
	FILE *file = sample_open();
	const char *mark = strchr(item, '#');

	assert_non_null(mark);
	assert_true(fputs(start, file) >= 0);
	for (unsigned i = 1; i <= count; i++)
		assert_true(fprintf(file, "%.*s%u%s\n", (int)(mark - item), item, i, mark + 1) > 0);
	sample_close(file);
}

static void each_limit_is_reached_and_not_passed(void **state __rte_unused)
{
	static const struct {
		const char *start, *item;
		unsigned most;
		const char *message;
	} cases[] = {
		{"nodes:\n", "- name: n#", 1024,
	         "nodes: 1025 items are more than the limit of 1024"},
		{AB "origins:\n", "- {node: a, prefixes: /#}", 4096, "more than the limit of 4096"},
		{AB "origins:\n- {node: b, prefixes: /b}\n- node: a\n  prefixes:\n", "  - /#",
	         65535, "together have at most 65_536"},
	};
	struct network network;
	struct error error;

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		write_many(cases[i].start, cases[i].item, cases[i].most);
		assert_true(network_load(&network, SAMPLE, &error));
		network_free(&network);
		write_many(cases[i].start, cases[i].item, cases[i].most + 1);
		assert_file_refused(cases[i].message);
	}
}

static void a_router_has_at_most_128_links(void **state __rte_unused)
{
	struct network network = {0};
	struct error error;

	assert_non_null(network_add_router(&network, "hub", &error));
	for (unsigned i = 1; i <= 129; i++) {
		const char name[] = {'s', (char)('a' + i / 26), (char)('a' + i % 26), '\0'};

		assert_non_null(network_add_router(&network, name, &error));
		assert_non_null(network_add_link(&network, 0, i, 0, &error));
		assert_int_equal(network_finish(&network, &error), i <= 128);
	}
	assert_string_equal(error.text, "\"hub\" has more than the limit of 128 links");
	network_free(&network);
}

/* Yields the error, which is empty if the key is SECRET's. Without `bytes` there is no file. */
static struct error try_key(const char *bytes, size_t size, mode_t mode)
{
	struct network network = load(AB "key_file: " KEY_FILE);
	uint8_t key[NETWORK_KEY_SIZE];
	struct error error = {""};

	if (bytes) {
		sample_write_bytes(bytes, size);
		assert_true(chmod(SAMPLE, mode) == 0 && rename(SAMPLE, KEY_FILE) == 0);
	}
	bool is_read = network_read_key(&network, key, &error);

	unlink(KEY_FILE);
	network_free(&network);
	if (is_read)
		assert_memory_equal(key, SECRET_DIGEST, sizeof(key));
	else
		assert_holds(error.text, "| install -m 600 /dev/stdin '/");
	return error;
}

#define TRY_KEY(literal, mode) (try_key(literal, sizeof(literal) - 1, mode).text)

static void the_key_is_the_same_however_its_file_was_saved(void **state __rte_unused)
{
	char wide[2 * sizeof(SECRET)] = "\xff\xfe";

	for (size_t i = 0; i < strlen(SECRET); i++)
		wide[2 + 2 * i] = SECRET[i];
	assert_string_equal(TRY_KEY(SECRET, 0600), "");
	assert_string_equal(TRY_KEY("\xef\xbb\xbf" SECRET " \r\n\r\n", 0640), "");
	assert_string_equal(try_key(wide, sizeof(wide), 0400).text, "");
}

static void a_missing_short_or_public_key_is_refused(void **state __rte_unused)
{
	struct network network = load(AB);
	uint8_t key[NETWORK_KEY_SIZE];
	struct error error;

	assert_false(network_read_key(&network, key, &error));
	assert_holds(error.text, "sample.yaml: key_file: a daemon needs one");
	network_free(&network);
	assert_holds(try_key(NULL, 0, 0).text, "network.key: cannot open: No such file");
	assert_holds(TRY_KEY("0123456789012345678901234567890\n\n", 0600), "holds 31 characters");
	assert_holds(TRY_KEY(SECRET, 0644), "sample.yaml:2: key_file: every user may read");
	assert_holds(TRY_KEY(SECRET, 0602), "every user may write");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_key_is_read_and_items_are_put_in_order),
		cmocka_unit_test(keys_left_out_take_their_defaults),
		cmocka_unit_test(the_digest_ignores_order_and_addresses),
		cmocka_unit_test(the_digest_follows_all_else),
		cmocka_unit_test(a_mistake_is_refused_with_its_place_and_cause),
		cmocka_unit_test(each_limit_is_reached_and_not_passed),
		cmocka_unit_test(a_router_has_at_most_128_links),
		cmocka_unit_test(the_key_is_the_same_however_its_file_was_saved),
		cmocka_unit_test(a_missing_short_or_public_key_is_refused),
	};

	return cmocka_run_group_tests(tests, sample_enter, sample_leave);
}
