/* What happens when buffers, places for fragments or a device's name are in short supply. */
#include <stdlib.h>

#include "dataplane/faces/ip_fragments.h"
#include "dataplane/runtime/core.h"
#include "dataplane/runtime/pool.h"
#include "tests/dataplane/scene.h"
#include "tests/support/eal.h"

#define LARGE 4000

/* Takes every free buffer of a pool, as one chain. */
static struct rte_mbuf *hoard(struct rte_mempool *pool)
{
	struct rte_mbuf *first = NULL;

	for (struct rte_mbuf *buffer; (buffer = rte_pktmbuf_alloc(pool)); first = buffer)
		buffer->next = first;
	return first;
}

static void give_back(struct rte_mbuf *buffer)
{
	for (struct rte_mbuf *next; buffer; buffer = next) {
		next = buffer->next;
		buffer->next = NULL;
		rte_pktmbuf_free(buffer);
	}
}

static void with_no_large_buffer_small_packets_pass_and_large_ones_resume_later(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire large = DATA("/a/large", .size = LARGE);

	assert_fetched(rig, INTEREST("/a/large"), large);

	struct rte_mbuf *all = hoard(test_buffers()->large);

	assert_absorbed(rig, CONSUMER, INTEREST("/a/large", .nonce = 1));
	assert_counted(rig, DROP_NO_BUFFER, 1);
	assert_fetched(rig, INTEREST("/a/small"), DATA("/a/small"));
	give_back(all);
	assert_answered(rig, CONSUMER, INTEREST("/a/large", .nonce = 2), large);
}

static void with_no_buffer_at_all_data_still_reaches_one_consumer_and_the_store(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 1));
	rig_queue(rig, NEAR, DATA("/a/1"));

	struct rte_mbuf *all = hoard(test_buffers()->small);

	rig_settle(rig);
	give_back(all);
	assert_int_equal(rig_discard(rig), 1);
	assert_counted(rig, DROP_NO_BUFFER, 1);
	assert_pending(rig, 0);
	assert_answered(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 2), DATA("/a/1"));
}

/* Cores that never run, so that nothing empties the rings to the control thread. */
static struct core *make_idle_cores(struct cores *cores, struct forwarder *forwarder)
{
	const struct worker_plan place = {.buffers = *test_buffers()};
	const struct forwarder_plan plan = {.sizes = {1, 16, MIB, 16, 16, 16},
	                                    .scheme = scheme_choose(scheme_find("lce")),
	                                    .outlets = OUTLET_FIRST_PORT,
	                                    .workers = &place};
	struct error error;

	*cores = (struct cores){.forwarder = forwarder};
	assert_true(forwarder_init(forwarder, &plan) && cores_init(cores, &error));
	return cores->each[0];
}

static void free_idle_cores(struct cores *cores)
{
	cores_free(cores);
	forwarder_free(cores->forwarder);
	assert_int_equal(test_buffers_in_use(), 0);
}

static struct rte_mbuf *frame_of(const struct wire *wire)
{
	struct rte_mbuf *frame = frame_copy(test_buffers(), 0, wire->bytes, wire->size);

	assert_non_null(frame);
	return frame;
}

/* Returns how many of them the ring took. */
static unsigned offer_management(struct core *core, struct wire wire, unsigned times)
{
	struct outlet *outlet = &core->worker->outlets[OUTLET_MANAGEMENT];
	unsigned before = rte_ring_count(core->all->management);

	while (times-- > 0)
		outlet_put(outlet, frame_of(&wire), NULL);
	outlet_flush(outlet);
	return rte_ring_count(core->all->management) - before;
}

static struct wire command_from(uint32_t face)
{
	return LINKED(INTEREST("/localhost/nfd/status/general"), .incoming_face = face);
}

static struct wire message_of_size(size_t size)
{
	return LINKED(DATA("/m", .size = size), .envelope = {ENVELOPE_GREETING, 1, 0, 1});
}

static void a_stalled_control_thread_cannot_hold_all_the_large_buffers(void **state __rte_unused)
{
	const struct wire large = DATA("/a", .size = LARGE);
	struct forwarder forwarder;
	struct cores cores;
	struct core *core = make_idle_cores(&cores, &forwarder);

	for (unsigned i = 0; i < CONTROL_RING_SIZE; i++)
		core_take_stranger(core, frame_of(&large), &(struct endpoint){0});
	assert_int_equal(offer_management(core, message_of_size(LARGE), 1), 1);
	for (unsigned i = 0; i < CONTROL_RING_SIZE; i++)
		offer_management(core, message_of_size(LARGE), 1);
	assert_in_range(rte_mempool_avail_count(test_buffers()->large), BURST, 512);
	assert_int_equal(offer_management(core, command_from(300), 1), 1);
	free_idle_cores(&cores);
}

static void
a_flood_of_commands_leaves_room_for_another_face_and_heartbeats(void **state __rte_unused)
{
	struct forwarder forwarder;
	struct cores cores;
	struct core *core = make_idle_cores(&cores, &forwarder);

	offer_management(core, command_from(300), 2 * CONTROL_RING_SIZE);
	assert_int_equal(offer_management(core, command_from(301), 1), 1);
	for (unsigned i = 0; i < CONTROL_RING_SIZE; i++)
		offer_management(core, command_from(300 + i % 2), 1);
	assert_int_equal(offer_management(core, message_of_size(100), MAX_NEIGHBOURS),
	                 MAX_NEIGHBOURS);
	free_idle_cores(&cores);
}

/* Returns whether this half completes the datagram. */
static bool add_half(struct ip_fragments *table, uint8_t host, uint32_t id, bool is_first)
{
	static uint64_t now_ns;
	struct ip_packet packet = {.from = {AF_INET, {192, 0, 2, host}},
	                           .id = id,
	                           .payload = (const uint8_t *)"eight of",
	                           .size = 8,
	                           .offset = is_first ? 0 : 8,
	                           .more = is_first};
	bool dropped;

	return ip_fragments_add(table, &packet, ++now_ns, &dropped);
}

static void a_flood_of_ip_fragments_displaces_only_its_own_datagrams(void **state __rte_unused)
{
	struct ip_fragments *table = heap_zeroed(sizeof(*table));
	uint32_t flood_id = 0;

	for (uint32_t id = 0; id < 8; id++) {
		for (unsigned i = 0; i < 2 * IP_FRAGMENTS_PLACES; i++)
			add_half(table, 1, flood_id++, true);
		add_half(table, 2, id, true);
	}
	for (uint32_t id = 0; id < 8; id++)
		assert_true(add_half(table, 2, id, false));
	free(table);
}

static void a_virtual_port_opens_again_after_it_is_closed_or_refused(void **state __rte_unused)
{
	struct port_spec spec = {.name = "null", .driver = DRIVER_VDEV, .device = "net_null0"};
	struct error error;
	struct port port;

	test_buffers();
	for (unsigned turn = 0; turn < 2; turn++) {
		spec.queues = UINT16_MAX;
		assert_false(port_open(&port, &spec, 0, 1, &error));
		assert_non_null(strstr(error.text, "lower `queues`"));
		spec.queues = 1;
		assert_true(port_open(&port, &spec, 0, 1, &error));
		port_close(&port);
		pool_destroy(port.pool);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(with_no_large_buffer_small_packets_pass_and_large_ones_resume_later),
		RIG_TEST(with_no_buffer_at_all_data_still_reaches_one_consumer_and_the_store),
		cmocka_unit_test(a_stalled_control_thread_cannot_hold_all_the_large_buffers),
		cmocka_unit_test(a_flood_of_commands_leaves_room_for_another_face_and_heartbeats),
		cmocka_unit_test(a_flood_of_ip_fragments_displaces_only_its_own_datagrams),
		cmocka_unit_test(a_virtual_port_opens_again_after_it_is_closed_or_refused),
	};

	return cmocka_run_group_tests(tests, rig_use_one_worker, NULL);
}
