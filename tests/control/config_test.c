/* Expected values are those of docs/configuration.md. */
#include "tests/control/text_sample.h"

#include <limits.h>

#include "control/config/config.h"
#include "lookup/base/memory.h"

#define FACE "faces: [{name: upstream, remote: 'udp://127.0.0.1'}]\n"
#define TWO_PORTS "ports: [{driver: af_xdp, device: eth0}, {driver: af_xdp, device: wan}]\n"
#define PEER "'ether://[02:00:00:00:00:01]'"
#define EIGHT "/a/a/a/a/a/a/a/a"

static struct config load_sample(void)
{
	struct config config;
	struct error error = {""};

	config_load(&config, SAMPLE, &error);
	assert_string_equal(error.text, "");
	return config;
}

static struct config load(const char *yaml)
{
	sample_write(yaml);
	return load_sample();
}

static void assert_accepted(const char *yaml)
{
	struct config config = load(yaml);

	config_free(&config);
}

static void assert_sample_refused(const char *message)
{
	struct config config;
	struct error error;

	assert_false(config_load(&config, SAMPLE, &error));
	assert_holds(error.text, message);
	assert_null(config.node);
}

static void assert_refused(const char *yaml, const char *message)
{
	sample_write(yaml);
	assert_sample_refused(message);
}

static void assert_address(const struct address *address, const char *expected)
{
	char text[ADDRESS_TEXT_SIZE];

	assert_string_equal(address_format(address, text), expected);
}

static void assert_defaults(struct config config)
{
	struct sizes sizes = {.workers = 1,
	                      .cache_entries = 65536,
	                      .cache_bytes = 536870912,
	                      .pit_entries = 131072,
	                      .faces = 1024,
	                      .routes = 2097152};
	char host[HOST_NAME_MAX + 1];

	assert_int_equal(gethostname(host, sizeof(host)), 0);
	assert_string_equal(config.node, host);
	assert_memory_equal(&config.sizes, &sizes, sizeof(sizes));
	assert_string_equal(config.scheme.scheme->name, "pepc");
	assert_true(config.hugepages && config.default_listeners);
	assert_int_equal(config.face_idle_timeout_s, 600);
	assert_int_equal(config.admin_group, (gid_t)-1);
	assert_false(config.busy_poll || config.cpus || config.control || config.http);
	assert_int_equal(config.eal_count + config.listener_count + config.port_count +
	                         config.face_count + config.route_count,
	                 0);
	config_free(&config);
}

static void no_file_an_empty_file_and_nulls_give_the_defaults(void **state __rte_unused)
{
	struct config config;
	struct error error;

	assert_true(config_load(&config, NULL, &error));
	assert_null(config.path);
	assert_defaults(config);
	assert_defaults(load(""));
	assert_defaults(load("node:\nlisten:\ncache: {bytes: ~}\nlimits:\nroutes:\nhttp: off"));
}

static void admin_group_is_a_known_name_or_a_number(void **state __rte_unused)
{
	struct config config = load("admin_group: root");

	assert_int_equal(config.admin_group, 0);
	config_free(&config);
	assert_accepted("admin_group: 4294967294");
	assert_refused("admin_group: 4294967295", "admin_group: ");
	assert_refused("admin_group: no-such-group", "there is no group \"no-such-group\"");
	assert_refused("face_idle_timeout_s: 0", "face_idle_timeout_s: ");
}

static void every_plain_key_reaches_its_field(void **state __rte_unused)
{
	struct sizes sizes = {.workers = 3,
	                      .cache_entries = 0,
	                      .cache_bytes = 1500000000,
	                      .pit_entries = 3,
	                      .faces = 2,
	                      .routes = 9};
	struct config config =
		load("cpus: [5, 0, 5]\nnode: Edge 1\nPoll: BUSY\nhugepages: Off\n"
	             "eal: [--log-level, 8]\nlimits: {pit: 3, faces: 2, routes: 9}\n"
	             "cache: {entries: 0, bytes: 1.5 gb, scheme: LCE, eviction: LRU}\nworkers: 3");

	assert_string_equal(config.path, SAMPLE);
	assert_string_equal(config.node, "Edge 1");
	assert_memory_equal(&config.sizes, &sizes, sizeof(sizes));
	assert_memory_equal(config.cpus, ((unsigned[]){5, 0, 5}), 3 * sizeof(unsigned));
	assert_true(config.busy_poll && !config.hugepages);
	assert_int_equal(config.eal_count, 2);
	assert_string_equal(config.eal[1], "8");
	assert_string_equal(config.scheme.scheme->name, "lce");
	config_free(&config);
}

static void sizes_are_refused_just_past_their_limits(void **state __rte_unused)
{
	assert_accepted("workers: 64\ncache: {entries: 100000000, bytes: 6400GiB}\n"
	                "limits: {pit: 64000000, faces: 65536, routes: 64000000}");
	assert_refused("workers: 0", ":1: workers: \"0\" is out of range; expected 1 to 64");
	assert_refused("workers: 65", "workers: \"65\" is out of range");
	assert_refused("cache: {entries: 100000001}", "expected 0 to 100_000_000");
	assert_refused("cache: {bytes: 201GiB}\nworkers: 2", "cache.bytes: the limit is 100 GiB");
	assert_refused("limits:\n  pit: 3\nworkers: 4",
	               ":2: limits.pit: each worker needs an entry");
	assert_refused("limits: {pit: 64000001}", "limits.pit: \"64000001\" is out of range");
	assert_refused("limits: {faces: 1}", "expected 2 to 65_536");
	assert_refused("limits: {routes: 64000001}", "limits.routes: \"64000001\" is out of range");
}

static void cpus_and_eal_arguments_come_one_to_an_item(void **state __rte_unused)
{
	assert_refused("workers: 2\ncpus: [1]", ":2: cpus: lists 1, but workers is 2");
	assert_refused("cpus: []", "cpus: lists 0, but workers is 1");
	assert_refused("cpus: [1024]", "cpus[0]: \"1024\" is out of range");
	assert_refused("eal: [-n 4]", "eal[0]: \"-n 4\" is several arguments");
	assert_accepted("eal: [--huge-dir=/mnt/huge pages]");
}

static void a_schemes_settings_follow_its_table_and_its_check(void **state __rte_unused)
{
	struct config config = load("cache: {settings: {RHO2: 0.75}, scheme: pepc}");

	assert_true(config.scheme.settings[0] == 0.2 && config.scheme.settings[1] == 0.75);
	config_free(&config);
	assert_refused("cache:\n  scheme: pepec",
	               SAMPLE ":2: cache.scheme: unknown \"pepec\"; did you mean \"pepc\"?");
	assert_refused("cache: {eviction: oldest}",
	               "cache.eviction: unknown \"oldest\"; expected lru, fifo, random, plfu or "
	               "s3-fifo");
	assert_refused("cache: {settings: {pmax: 2}}",
	               "cache.settings.pmax: \"2\" is out of range");
	assert_refused("cache: {settings: {lamda: 0}}", "did you mean \"lambda\"?");
	assert_refused("cache: {settings: {rho1: 0.7}}", "cache.settings: rho1 must not be above");
	assert_refused("cache: {scheme: lce, settings: {rho1: 0}}", "lce has no settings");
}

static void listen_is_the_whole_list(void **state __rte_unused)
{
	struct config config =
		load("listen:\n- unix:///run/a.sock\n- UDP://[::1]\nhttp: 127.0.0.1:80");

	assert_int_equal(config.listener_count, 2);
	assert_address(&config.listeners[0].address, "unix:///run/a.sock");
	assert_address(&config.listeners[1].address, "udp6://[::1]:6363");
	assert_int_equal(config.listeners[1].line, 3);
	assert_address(&config.http->address, "tcp4://127.0.0.1:80");
	config_free(&config);
	config = load("listen: []\nhttp: false");
	assert_false(config.default_listeners || config.listener_count || config.http);
	config_free(&config);
}

static void sockets_that_cannot_be_served_are_refused(void **state __rte_unused)
{
	assert_refused("listen:\n- udp://127.0.0.1\n- udp4://127.0.0.1:6363",
	               ":3: listen[1]: this address is already used on line 2");
	assert_refused("listen: udp://224.0.23.170", "cannot listen on a multicast address");
	assert_refused("listen: " PEER, "ether:// is not listened on");
	assert_refused("listen: tcp://127.0.0.1:65536", "a port is a number from 1 to 65535");
	assert_refused("control: /none//./a\nlisten: unix:///none/a",
	               ":1: control: this address is already used on line 2");
	assert_refused("control: /" EIGHT EIGHT EIGHT EIGHT EIGHT EIGHT "/0123456789",
	               "has 108 bytes, and a Unix socket's path has at most 107");
	assert_refused("control: off", "control: expected a Unix socket's path");
	assert_refused("control: ~/a", "~ is not expanded");
	assert_refused("control: /run/", "is a folder");
	assert_refused("http: 127.0.0.1", "http: expected HOST:PORT");
	assert_refused("http: '[::1]'", "http: expected HOST:PORT");
	assert_refused("http: 127.0.0.1:6363\nlisten: tcp://127.0.0.1", "already used on line 2");
}

static void relative_sockets_are_beside_the_file(void **state)
{
	struct config config = load("control: c\nports: [{name: m, driver: memif, device: ./m}]");
	char *control = heap_format("%s/c", (char *)*state);
	char *memif = heap_format("%s/m", (char *)*state);

	assert_string_equal(config.control, control);
	assert_int_equal(config.control_line, 1);
	assert_string_equal(config.ports[0].spec.device, memif);
	free(control);
	free(memif);
	config_free(&config);
}

static void a_port_takes_its_driver_or_name_from_its_device(void **state __rte_unused)
{
	struct config config =
		load("ports:\n- {name: nic, device: '3B:00.1', queues: 4, mtu: 9088}\n"
	             "- {driver: AF_PACKET, device: eth0.7, args: 'a=1,b=2'}\n"
	             "- {name: m, driver: memif, device: /run/m, role: client}");
	const struct config_port *ports = config.ports;

	assert_int_equal(config.port_count, 3);
	assert_int_equal(ports[0].spec.driver, DRIVER_PCI);
	assert_string_equal(ports[0].spec.device, "0000:3b:00.1");
	assert_true(ports[0].spec.queues == 4 && ports[0].spec.mtu == 9088);
	assert_int_equal(ports[1].spec.driver, DRIVER_AF_PACKET);
	assert_string_equal(ports[1].spec.name, "eth0.7");
	assert_string_equal(ports[1].spec.args, "a=1,b=2");
	assert_true(ports[2].spec.client && ports[2].line == 4);
	config_free(&config);
}

static void ports_that_cannot_open_are_refused(void **state __rte_unused)
{
	assert_refused("ports: {name: a}", "ports.device: a value is required");
	assert_refused("ports: {device: eth0}", "ports.driver: \"eth0\" is not a PCI address");
	assert_refused("ports: {driver: pci, device: eth0}",
	               "ports.device: expected a PCI address");
	assert_refused("ports: {device: '03:00.0'}", "ports.name: a pci port needs a name");
	assert_refused("ports: {name: a b, device: '03:00.0'}", "cannot name a port");
	assert_refused("ports: {name: " EIGHT EIGHT "}", "longer than the limit of 31 bytes");
	assert_refused("ports: {driver: vdev, device: 'net_null0,size=64'}",
	               "may not hold a comma");
	assert_refused("ports: {driver: af_xdp, device: abcdefghijklmnop}", "at most 15 bytes");
	assert_refused("ports: {driver: af_xdp, device: a, role: server}", "only a memif port");
	assert_refused("ports: {driver: af_xdp, device: a, mtu: 255}", "expected 256 to 9088");
	assert_refused(
		"ports:\n- {name: a, device: '03:00.0'}\n- {name: b, device: '0000:03:00.0'}",
		":3: ports[1]: has the same device as the item on line 2");
	assert_refused("ports: [{name: a, device: '03:00.0'}, {driver: af_xdp, device: a}]",
	               "has the same name");
	assert_refused("ports: [a,a,a,a,a,a,a,a,a,a,a,a,a,a,a,a,a]", "more than the limit of 16");
}

static void a_face_finds_its_port_wherever_the_file_has_it(void **state __rte_unused)
{
	struct config config = load("faces:\n- {port: wan, name: a, remote: " PEER ", mtu: 256}\n"
	                            "- {name: b, remote: " PEER ", port: eth0}\n"
	                            "- {name: c, remote: 'tcp4://localhost:7000'}\n" TWO_PORTS);

	assert_ptr_equal(config.faces[0].port, &config.ports[1]);
	assert_int_equal(config.faces[0].mtu, 256);
	assert_ptr_equal(config.faces[1].port, &config.ports[0]);
	assert_null(config.faces[2].port);
	assert_address(&config.faces[2].remote, "tcp4://127.0.0.1:7000");
	config_free(&config);
	config = load("faces: {name: a, remote: " PEER "}\nports: {driver: af_xdp, device: eth0}");
	assert_ptr_equal(config.faces[0].port, &config.ports[0]);
	config_free(&config);
}

static void faces_that_lead_nowhere_or_clash_are_refused(void **state __rte_unused)
{
	assert_refused("faces: {name: a}", "faces.remote: a value is required");
	assert_refused("faces: {name: a, remote: 'unix:///a'}", "a Unix socket goes in `listen`");
	assert_refused("faces: {name: a, remote: 'udp://0.0.0.0'}", "the address is unspecified");
	assert_refused("faces: {name: a, remote: 'udp://[ff02::1]'}", "the address is multicast");
	assert_refused("faces: {name: a, remote: 'udp://[::1]', port: 1}",
	               "a UDP port number goes in");
	assert_refused("faces: {name: a, remote: 'tcp://[::1]', port: a}",
	               "only an ether:// or udp://");
	assert_refused("faces: {name: 257, remote: 'udp://[::1]'}",
	               "faces.name: \"257\" would be taken for a face's number");
	assert_refused("faces: {name: a, remote: 'tcp://[::1]', mtu: 1400}",
	               "faces.mtu: a TCP face has none");
	assert_refused("faces: {name: a, remote: " PEER "}", "needs a port; add one to `ports`");
	assert_refused(TWO_PORTS "faces: {name: a, remote: " PEER "}", "choose eth0 or wan");
	assert_refused(TWO_PORTS "faces: {name: a, remote: " PEER ", port: eht0}",
	               "mean \"eth0\"?");
	assert_refused("faces:\n- &a {name: a, remote: 'udp://[::1]'}\n- {<<: *a, name: b}",
	               ":3: faces[1]: has the same remote as the item on line 2");
	assert_refused(
		"faces:\n- &a {name: a, remote: 'udp://[::1]'}\n- {<<: *a, remote: 'tcp://[::1]'}",
		"has the same name");
	assert_refused("faces: [a, b, c]\nlimits: {faces: 2}", "limit of 2; raise limits.faces");
}

#define IP_PORT(keys) "ports: {driver: af_xdp, device: eth0, " keys "}\n"

static void a_udp_face_on_a_ports_subnet_uses_that_port(void **state __rte_unused)
{
	struct config config = load(
		IP_PORT("addresses: [192.0.2.1/25, 'fe80::1/64']") "faces:\n- {name: a, remote: "
								   "'udp://192.0.2.126'}\n"
								   "- {name: b, remote: "
								   "'udp://192.0.2.129'}\n"
								   "- {name: c, remote: "
								   "'tcp://192.0.2.126'}\n"
								   "- {name: d, remote: "
								   "'udp://[fe80::2%lo]'}\n");

	assert_int_equal(config.ports[0].spec.ip.udp_port, 6363);
	assert_ptr_equal(config.faces[0].port, &config.ports[0]);
	for (size_t i = 1; i < 4; i++)
		assert_null(config.faces[i].port);
	config_free(&config);
}

static void ip_settings_that_cannot_work_are_refused(void **state __rte_unused)
{
	assert_refused(IP_PORT("addresses: 192.0.2.1"),
	               "ports.addresses: expected an address and a prefix length");
	assert_refused(IP_PORT("addresses: 192.0.2.1/33"), "a prefix length");
	assert_refused(IP_PORT("addresses: 192.0.2.1/280"), "a prefix length");
	assert_refused(IP_PORT("addresses: 192.0.2.0/24"), "not a host's address");
	assert_refused(IP_PORT("addresses: 'ff02::1/64'"), "not a host's address");
	assert_refused(IP_PORT("addresses: [192.0.2.1/24, 192.0.2.1/25]"),
	               "has this address already");
	assert_refused(IP_PORT("addresses: 192.0.2.1/25, gateway: 192.0.2.254"),
	               "ports.gateway: \"192.0.2.254\" is not another host");
	assert_refused(IP_PORT("addresses: 192.0.2.1/24, gateway: [192.0.2.2, 192.0.2.3]"),
	               "one gateway for IPv4");
	assert_refused(IP_PORT("vlan: 7"), "needs `addresses`");
	assert_refused(IP_PORT("addresses: 192.0.2.1/24") "faces: {name: a, port: eth0, remote: "
	                                                  "'udp://198.51.100.1'}",
	               "give the port an IPv4 `gateway`");
	assert_refused(IP_PORT("addresses: 192.0.2.1/24") "faces: {name: a, port: eth0, remote: "
	                                                  "'udp://[2001:db8::1]'}",
	               "has no IPv6 address");
	assert_refused(
		IP_PORT("addresses: 192.0.2.1/24") "faces: {name: a, remote: 'udp://192.0.2.255'}",
		"cannot be another host");
	assert_refused("faces: {name: a, remote: 'udp://192.0.2.2', vlan: 7}",
	               "give its port a `vlan`");
	assert_refused(IP_PORT("mtu: 1500") "faces: {name: a, remote: " PEER ", vlan: 4095}",
	               "1 to 4094");
}

static void a_route_has_its_prefix_as_tlv_and_its_face(void **state __rte_unused)
{
	struct config config =
		load("routes:\n- {prefix: /video/v=3, face: upstream, cost: 10}\n"
	             "- {prefix: /, face: upstream}\n- {prefix: /localhost/nfdx, face: upstream}\n"
	             "- {prefix: " EIGHT EIGHT EIGHT EIGHT ", face: upstream}\n" FACE);
	const struct config_route *routes = config.routes;

	assert_int_equal(config.route_count, 4);
	assert_int_equal(routes[0].prefix.size, 10);
	assert_memory_equal(routes[0].prefix.bytes, "\x08\x05video\x36\x01\x03", 10);
	assert_ptr_equal(routes[0].face, &config.faces[0]);
	assert_int_equal(routes[0].cost, 10);
	assert_true(routes[1].prefix.size == 0 && routes[1].cost == 0 && routes[1].line == 3);
	config_free(&config);
}

static void routes_that_cannot_be_installed_are_refused(void **state __rte_unused)
{
	assert_refused(FACE "routes: [{prefix: /a, face: upsteam}]",
	               ":2: routes[0].face: unknown \"upsteam\"; did you mean \"upstream\"?");
	assert_refused("routes: {prefix: /a, face: b}", "unknown \"b\"; add it to `faces`");
	assert_refused("routes: {prefix: video}", "routes.prefix: \"video\": a name starts with /");
	assert_refused("routes: {prefix: /localhost/nfd/rib}", "kept for the forwarder's own");
	assert_refused("routes: {prefix: " EIGHT EIGHT EIGHT EIGHT "/a}", "at most 32 components");
	assert_refused(FACE
	               "routes:\n- {prefix: /a, face: upstream}\n- {prefix: /b, face: upstream}\n"
	               "- {prefix: /%61, face: upstream, cost: 1}",
	               ":5: routes[2]: has the same prefix and face as the item on line 3");
	assert_refused("routes: [a, b]\nlimits: {routes: 1}", "limit of 1; raise limits.routes");
}

static void many_routes_may_share_an_anchor(void **state __rte_unused)
{
	FILE *file = sample_open();

	fputs("limits: {faces: 2000}\nfaces:\n", file);
	for (unsigned i = 0; i < 2000; i++)
		fprintf(file, "- {name: f%u, remote: 'udp://127.0.0.1:%u'}\n", i, i + 1);
	fputs("routes:\n- &r {prefix: /, face: f0, cost: 5}\n", file);
	for (unsigned i = 1; i < 100000; i++)
		fprintf(file, "- {<<: *r, prefix: /%u, face: f%u}\n", i / 2, i % 2000);
	sample_close(file);
	struct config config = load_sample();

	assert_int_equal(config.route_count, 100000);
	for (size_t i = 0; i < config.route_count; i++)
		assert_true(config.routes[i].face == &config.faces[i % 2000] &&
		            config.routes[i].cost == 5);
	config_free(&config);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_file_an_empty_file_and_nulls_give_the_defaults),
		cmocka_unit_test(admin_group_is_a_known_name_or_a_number),
		cmocka_unit_test(every_plain_key_reaches_its_field),
		cmocka_unit_test(sizes_are_refused_just_past_their_limits),
		cmocka_unit_test(cpus_and_eal_arguments_come_one_to_an_item),
		cmocka_unit_test(a_schemes_settings_follow_its_table_and_its_check),
		cmocka_unit_test(listen_is_the_whole_list),
		cmocka_unit_test(sockets_that_cannot_be_served_are_refused),
		cmocka_unit_test(relative_sockets_are_beside_the_file),
		cmocka_unit_test(a_port_takes_its_driver_or_name_from_its_device),
		cmocka_unit_test(ports_that_cannot_open_are_refused),
		cmocka_unit_test(a_face_finds_its_port_wherever_the_file_has_it),
		cmocka_unit_test(faces_that_lead_nowhere_or_clash_are_refused),
		cmocka_unit_test(a_udp_face_on_a_ports_subnet_uses_that_port),
		cmocka_unit_test(ip_settings_that_cannot_work_are_refused),
		cmocka_unit_test(a_route_has_its_prefix_as_tlv_and_its_face),
		cmocka_unit_test(routes_that_cannot_be_installed_are_refused),
		cmocka_unit_test(many_routes_may_share_an_anchor),
	};

	return cmocka_run_group_tests(tests, sample_enter, sample_leave);
}
