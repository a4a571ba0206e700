/* The canonical forms are those of NFD's FaceUri. Nothing here looks a host's name up. */
#include "tests/support/samples.h"

#include <stdio.h>

#include "dataplane/faces/address.h"

static struct address parsed(const char *uri)
{
	struct error error = {""};
	struct address address;

	address_parse(uri, false, &address, &error);
	assert_string_equal(error.text, "");
	return address;
}

static void assert_refused(const char *uri, const char *reason)
{
	struct error error = {""};
	struct address address;

	if (address_parse(uri, false, &address, &error))
		assert_string_equal(uri, "an address that is refused");
	if (!strstr(error.text, reason))
		assert_string_equal(error.text, reason);
}

static void every_spelling_has_one_canonical_form(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"udp://192.0.2.1", "udp4://192.0.2.1:6363"},
		{"UDP4://192.0.2.1:1/", "udp4://192.0.2.1:1"},
		{"tcp://192.0.2.1:65535", "tcp4://192.0.2.1:65535"},
		{"udp://[2001:DB8:0:0::1]", "udp6://[2001:db8::1]:6363"},
		{"tcp6://[::1]:7000", "tcp6://[::1]:7000"},
		{"unix:///run/nfd/nfd.sock", "unix:///run/nfd/nfd.sock"},
		{"ether://[01:00:5E:00:17:AA]", "ether://[01:00:5e:00:17:aa]"},
	};
	char text[ADDRESS_TEXT_SIZE];

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct address address = parsed(cases[i][0]);

		assert_string_equal(address_format(&address, text), cases[i][1]);
		for (size_t j = 0; j < RTE_DIM(cases); j++) {
			struct address other = parsed(cases[j][1]);

			assert_int_equal(address_equal(&address, &other), i == j);
		}
	}
}

static void a_bad_address_is_refused_with_its_reason(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"", "starts with"},
		{"192.0.2.1:6363", "starts with"},
		{"ws://192.0.2.1", "starts with"},
		{"udp://", "a host and a port"},
		{"udp://:6363", "a host and a port"},
		{"udp://[::1]x", "a host and a port"},
		{"udp://[::1", "not closed"},
		{"udp://2001:db8::1", "in brackets"},
		{"udp://192.0.2.1:", "1 to 65535"},
		{"udp://192.0.2.1:0", "1 to 65535"},
		{"udp://192.0.2.1:65536", "1 to 65535"},
		{"udp://192.0.2.1:+80", "1 to 65535"},
		{"udp://192.0.2.1:80/x", "1 to 65535"},
		{"udp6://192.0.2.1", "right family"},
		{"udp4://[::1]", "right family"},
		{"udp://router.example", "not a numeric address"},
		{"unix://nfd.sock", "whole path"},
		{"ether://01:00:5e:00:17:aa", "is written"},
		{"ether://[01:00:5e:00:17]", "is written"},
		{"ether://[01:00:5e:00:17:aa", "is written"},
		{"ether://[01:00:5e:00:17:aa]x", "is written"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		assert_refused(cases[i][0], cases[i][1]);
}

/* The C library reads these as 0.0.24.219, 192.0.0.2, 8.0.0.1 and 127.0.0.1. */
static void old_shorthands_for_ipv4_are_refused(void **state __rte_unused)
{
	assert_refused("udp://6363", "four decimal numbers");
	assert_refused("udp://192.0.2:6363", "four decimal numbers");
	assert_refused("tcp://010.0.0.1", "four decimal numbers");
	assert_refused("udp4://0x7f.0.0.1", "four decimal numbers");
}

static void a_path_has_at_most_107_bytes_and_a_host_is_bounded_too(void **state __rte_unused)
{
	char text[ADDRESS_TEXT_SIZE];
	char uri[2000];

	snprintf(uri, sizeof(uri), "unix:///%0106d", 0);
	struct address address = parsed(uri);

	assert_string_equal(address_format(&address, text), uri);
	snprintf(uri, sizeof(uri), "unix:///%0107d", 0);
	assert_refused(uri, "at most 107 bytes");
	snprintf(uri, sizeof(uri), "udp://%01900d", 0);
	assert_refused(uri, "too long");
}

static void addresses_are_classed_as_their_standards_say(void **state __rte_unused)
{
	static const struct {
		const char *uri;
		bool loopback, multicast, any;
	} cases[] = {
		{"udp://127.9.9.9", .loopback = true},
		{"tcp://[::1]", .loopback = true},
		{"udp://224.0.23.170", .multicast = true},
		{"udp://[ff02::1234]", .multicast = true},
		{"ether://[01:00:5e:00:17:aa]", .multicast = true},
		{"udp://0.0.0.0", .any = true},
		{"udp://[::]", .any = true},
		{.uri = "udp://192.0.2.127"},
		{.uri = "udp://[2001:db8::1]"},
		{.uri = "ether://[02:00:00:00:00:01]"},
		{.uri = "unix:///a"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct address address = parsed(cases[i].uri);

		assert_int_equal(address_is_loopback(&address), cases[i].loopback);
		assert_int_equal(address_is_multicast(&address), cases[i].multicast);
		assert_int_equal(address_is_any(&address), cases[i].any);
	}
}

static void a_peer_equals_its_configured_address_whatever_its_flow_label(void **state __rte_unused)
{
	struct address configured = parsed("udp://[2001:db8::1]:7000");
	struct sockaddr_in6 from = configured.ip6;

	from.sin6_flowinfo = 5;
	struct address peer =
		address_from_socket(TRANSPORT_UDP, (struct sockaddr *)&from, sizeof(from));

	assert_true(address_equal(&peer, &configured));
	peer.transport = TRANSPORT_TCP;
	assert_false(address_equal(&peer, &configured));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_spelling_has_one_canonical_form),
		cmocka_unit_test(a_bad_address_is_refused_with_its_reason),
		cmocka_unit_test(old_shorthands_for_ipv4_are_refused),
		cmocka_unit_test(a_path_has_at_most_107_bytes_and_a_host_is_bounded_too),
		cmocka_unit_test(addresses_are_classed_as_their_standards_say),
		cmocka_unit_test(a_peer_equals_its_configured_address_whatever_its_flow_label),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
