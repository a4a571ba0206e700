/*
 * `larder-bench handoff`: what it costs that a packet's name belongs to another worker.
 *
 * One core writes an Interest into a buffer, as a port would, and parses it. The owner writes the
 * Data over it, and the first core reads that out. The owner is first the same core, and then
 * another, which parses it again, behind the daemon's own rings.
 */
#include <sched.h>
#include <stdlib.h>

#include <rte_cycles.h>
#include <rte_launch.h>

#include "bench/commands.h"
#include "bench/traffic/cable.h"
#include "bench/traffic/flags.h"
#include "dataplane/frame_ring.h"
#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

#define IN_FLIGHT ((size_t)8 * BURST)

static const struct command_option options[] = {
	{"payload", 0, "BYTES", "Content in each Data, 8 to 8000 (default: 100)"},
	{"components", 0, "N[-M]", "Components in a name, 2 to 24 (default: 4-8)"},
	{"duration", 0, "SECONDS", "How long each half is measured (default: 1)"},
	{"seed", 0, "N", "Decides the names (default: 1)"},
	{0},
};

/* One core's. */
struct __rte_cache_aligned account {
	uint64_t packets, faults, busy_tsc;
};

struct pair {
	struct catalog *catalog;
	struct rte_mempool *pool;
	struct rte_ring *inbox, *relay;
	struct hash_key key;
	bool yields, is_stopping;
	struct account receiver, owner;
	uint8_t wire[CABLE_SLOT_SIZE];
};

static void parse(const struct pair *pair, struct account *account, struct rte_mbuf **frames,
                  unsigned count)
{
	struct packet packet;

	for (unsigned i = 0; i < count; i++)
		prefetch(frames[i]);
	for (unsigned i = 0; i < count; i++)
		prefetch_lines(frame_bytes(frames[i]), 0, frames[i]->data_len);
	for (unsigned i = 0; i < count; i++)
		account->faults += packet_parse(&pair->key, frame_bytes(frames[i]),
		                                frames[i]->data_len, &packet) != PACKET_INTEREST;
}

static unsigned take_in(struct pair *pair, struct rte_mbuf **frames, uint64_t first)
{
	if (rte_pktmbuf_alloc_bulk(pair->pool, frames, BURST) != 0)
		return 0;
	for (unsigned i = 0; i < BURST; i++) {
		frame_reset(frames[i], catalog_put_interest(pair->catalog, frame_bytes(frames[i]),
		                                            first + i, 0));
		frame_label(frames[i])->face = (uint32_t)(first + i);
	}
	parse(pair, &pair->receiver, frames, BURST);
	return BURST;
}

static void answer(const struct pair *pair, struct rte_mbuf **frames, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		frame_reset(frames[i], catalog_put_data(pair->catalog, frame_bytes(frames[i]),
		                                        frame_label(frames[i])->face));
}

static void send_out(struct pair *pair, struct rte_mbuf **frames, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		frame_gather(frames[i], pair->wire);
		pair->receiver.faults += pair->wire[0] != TLV_DATA;
	}
	rte_pktmbuf_free_bulk(frames, count);
	pair->receiver.packets += count;
}

static void end_pass(const struct pair *pair, struct account *account, uint64_t start_tsc,
                     bool worked)
{
	if (worked)
		account->busy_tsc += rte_rdtsc() - start_tsc;
	else if (pair->yields)
		sched_yield();
}

static int own(void *argument)
{
	struct pair *pair = argument;
	struct rte_mbuf *frames[BURST];

	while (!RELAXED_LOAD(pair->is_stopping)) {
		uint64_t start_tsc = rte_rdtsc();
		unsigned count = frame_ring_take(pair->inbox, frames);

		if (count > 0) {
			parse(pair, &pair->owner, frames, count);
			answer(pair, frames, count);
			pair->owner.faults += frame_ring_put(pair->relay, frames, count);
		}
		end_pass(pair, &pair->owner, start_tsc, count > 0);
	}
	return 0;
}

/* Returns the receiver's cycles a packet. */
static double receive_for(struct pair *pair, double seconds, bool hands_off)
{
	struct account *account = &pair->receiver;
	struct rte_mbuf *frames[BURST];
	uint64_t stop_tsc = rte_rdtsc() + (uint64_t)(seconds * (double)rte_get_tsc_hz());
	uint64_t taken = 0;

	account->packets = account->busy_tsc = 0;
	for (uint64_t now_tsc; (now_tsc = rte_rdtsc()) < stop_tsc || account->packets < taken;) {
		bool has_room = taken - account->packets < IN_FLIGHT;
		unsigned count = now_tsc < stop_tsc && has_room ? take_in(pair, frames, taken) : 0;
		unsigned answered = count;

		taken += count;
		if (hands_off) {
			frame_ring_put(pair->inbox, frames, count);
			answered = frame_ring_take(pair->relay, frames);
		} else {
			answer(pair, frames, count);
		}
		send_out(pair, frames, answered);
		end_pass(pair, account, now_tsc, count + answered > 0);
	}
	return (double)account->busy_tsc / (double)RTE_MAX(account->packets, UINT64_C(1));
}

static bool measure(struct pair *pair, double seconds, bool as_json, struct error *error)
{
	double alone = receive_for(pair, seconds, false);

	rte_eal_remote_launch(own, pair, 1);

	double receiver = receive_for(pair, seconds, true);

	RELAXED_STORE(pair->is_stopping, true);
	rte_eal_wait_lcore(1);
	if (pair->receiver.faults + pair->owner.faults > 0 || pair->receiver.packets == 0)
		return fail(error, "packets did not cross intact");
	double owner = (double)pair->owner.busy_tsc / (double)pair->receiver.packets;
	double cost = receiver + owner - alone;
	json_t *row =
		json_pack("{s:f, s:f, s:f, s:f, s:I, s:I, s:I, s:b}", "handoff_cycles", cost,
	                  "one_core_cycles", alone, "receiver_cycles", receiver, "owner_cycles",
	                  owner, "packets", (json_int_t)pair->receiver.packets, "payload",
	                  (json_int_t)pair->catalog->plan.payload, "tsc_hz",
	                  (json_int_t)rte_get_tsc_hz(), "enough_cpus", !pair->yields);

	if (as_json)
		print_json(row);
	else
		printf("Cycles to take in an Interest and send its Data of %zu bytes, with no "
		       "lookup:\n"
		       "  on one core               %6.0f\n"
		       "  on two: the receiver's    %6.0f\n"
		       "          the owner's       %6.0f\n"
		       "A handoff, there and back, costs %.0f cycles (%.0f ns).\n",
		       pair->catalog->plan.payload, alone, receiver, owner, cost,
		       cost * 1e9 / (double)rte_get_tsc_hz());
	json_decref(row);
	return true;
}

static bool handoff(const struct invocation *invocation, struct error *error)
{
	struct catalog_plan names = {.routes = 1};
	double seconds = 1;
	unsigned cpus[2];
	unsigned cpu_count = RTE_MIN(eal_allowed_cpus(cpus, RTE_DIM(cpus)), 2U);
	cpu_set_t receiver_cpu;

	if (!flags_read_names(invocation, &names, error) ||
	    !option_real(invocation, "duration", 0.01, 3600, &seconds, error) ||
	    !eal_start(&(struct eal_plan){1, .cpus = cpus}, error))
		return false;
	CPU_ZERO(&receiver_cpu);
	CPU_SET(cpus[cpu_count - 1], &receiver_cpu);
	sched_setaffinity(0, sizeof(receiver_cpu), &receiver_cpu);
	if (cpu_count == 1)
		fputs("These figures are not meaningful: the two cores have to share one CPU.\n",
		      stderr);

	struct pair pair = {catalog_create(&names), .inbox = frame_ring_create(2 * IN_FLIGHT),
	                    .relay = frame_ring_create(2 * IN_FLIGHT),
	                    .key = {mix64(names.seed), mix64(~names.seed)},
	                    .yields = cpu_count == 1};
	bool is_small = catalog_largest_data(pair.catalog) <= FRAME_SMALL_SIZE;

	pair.pool =
		pool_create("handoff", 2 * IN_FLIGHT,
	                    is_small ? FRAME_SMALL_SIZE : FRAME_LARGE_SIZE, SOCKET_ID_ANY, error);

	bool measured = pair.pool && measure(&pair, seconds, invocation->json, error);

	frame_ring_destroy(pair.inbox);
	frame_ring_destroy(pair.relay);
	pool_destroy(pair.pool);
	catalog_free(pair.catalog);
	return measured;
}

const struct command command_handoff = {
	.name = "handoff",
	.summary = "Measure the cost of passing a packet between two workers",
	.details = "It uses the two highest CPUs that it may, so `taskset` chooses the pair.",
	.options = options,
	.run = handoff,
};
