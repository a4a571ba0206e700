#include "bench/lab/engine/world.h"

#include <stdlib.h>

#include <rte_eal.h>
#include <rte_hash_crc.h>
#include <rte_lcore.h>

#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

#define SMALL_BUFFERS 512
#define LARGE_BUFFERS 128
/* Further frames on links wait on the heap, and leave the rest of the buffers to the routers. */
#define MOST_IN_FLIGHT 256
/* Of a frame, the trace takes this much: its headers, its name, and the start of its content. */
#define TRACED_BYTES 64

/* A process that has started the EAL has a main lcore. */
static bool make_buffers(struct buffers *buffers, struct error *error)
{
	if (rte_lcore_id() == LCORE_ID_ANY && !eal_start(&(struct eal_plan){0}, error))
		return false;
	buffers->small =
		pool_create("lab small", SMALL_BUFFERS, FRAME_SMALL_SIZE, SOCKET_ID_ANY, error);
	if (buffers->small)
		buffers->large = pool_create("lab large", LARGE_BUFFERS, FRAME_LARGE_SIZE,
		                             SOCKET_ID_ANY, error);
	return buffers->large != NULL;
}

struct rte_mbuf *world_take_buffer(struct world *world, size_t size)
{
	struct rte_mbuf *frame = frame_take(&world->buffers, size);

	if (!frame) {
		error_format(&world->error, "the lab's packet buffers have all been lost");
		world->has_failed = true;
	}
	return frame;
}

/* Plain NDN would have sent the packet of a delegated Interest or of an answer, but no header. */
static void count_signalling(struct outcome *outcome, const uint8_t *frame, size_t size)
{
	struct lp_frame link;
	struct tlv packet;

	if (!tlv_read(frame, frame + size, &packet) || !lp_parse(&packet, &link) ||
	    !lp_fields_are_for_peers(&link.fields))
		return;
	unsigned kind = link.fields.envelope.kind;
	bool is_traffic = kind == ENVELOPE_NONE || kind == ENVELOPE_DELEGATE ||
	                  (kind == ENVELOPE_ANSWER && !link.fields.nack_reason);

	outcome->signalling_messages += !is_traffic;
	outcome->signalling_bytes += size - (is_traffic ? link.payload_size : 0);
}

/* Returns whether the frame gets across. */
static bool cross_link(struct world *world, const struct end *to, const uint8_t *frame, size_t size)
{
	struct outcome *outcome = &world->outcome;
	/* The CRC reads whole words, and a frame may start anywhere. */
	uint64_t words[TRACED_BYTES / sizeof(uint64_t)];
	size_t traced = RTE_MIN(size, sizeof(words));

	outcome->trace = mix64(outcome->trace ^ world->now_ns) ^
	                 (uint64_t)(to - world->ends) << 48 ^ size << 32 ^
	                 rte_hash_crc(memcpy(words, frame, traced), traced, 0);
	if (world->is_measuring) {
		outcome->messages++;
		outcome->bytes += size;
		if (frame[0] == LP_PACKET)
			count_signalling(outcome, frame, size);
	}
	if (world->watcher && !world->watcher(world->context, to, frame, size))
		return false;
	return !world->link_outages[to->index] &&
	       (world->scenario->loss == 0 ||
	        random_chance(&world->random) >= world->scenario->loss);
}

void world_send(struct world *world, const struct end *from, struct rte_mbuf *frame)
{
	size_t size = frame->data_len;
	struct event event = {
		.at_ns = world->now_ns + from->delay_ns,
		.end = from->other,
		.frame = frame,
		.provenance = {world->provenance.hops + 1, world->provenance.is_cached}};

	if (from->joins_routers && !cross_link(world, from->other, frame_bytes(frame), size)) {
		rte_pktmbuf_free(frame);
		return;
	}
	if (world->buffers_in_flight < MOST_IN_FLIGHT && frame->pool == world->buffers.small) {
		world->buffers_in_flight++;
	} else {
		event.frame = memcpy(heap_resize(NULL, size), frame_bytes(frame), size);
		event.spilled_size = (uint16_t)size;
		rte_pktmbuf_free(frame);
	}
	agenda_add(&world->frames, &event);
}

static struct rte_mbuf *land(struct world *world, const struct event *event)
{
	if (!event->spilled_size) {
		world->buffers_in_flight--;
		return event->frame;
	}
	struct rte_mbuf *frame = world_take_buffer(world, event->spilled_size);

	if (frame)
		memcpy(frame_bytes(frame), event->frame, event->spilled_size);
	free(event->frame);
	return frame;
}

static void serve(struct world *world, const struct end *origin, struct name name)
{
	uint32_t item = content_item(name);
	size_t content_size = workload_content_size(world->consumers.workload, item);
	struct rte_mbuf *frame = world_take_buffer(world, content_data_size(name, content_size));

	world->outcome.origin_requests += world->is_measuring;
	world->provenance = (struct provenance){0};
	if (!frame)
		return;
	content_put_data(frame_bytes(frame), name, content_size);
	world_send(world, origin, frame);
}

static bool carries_data(const struct rte_mbuf *frame)
{
	struct delivered packet;

	return frame_bytes(frame)[0] == TLV_DATA ||
	       (frame_bytes(frame)[0] == LP_PACKET &&
	        content_read(frame_bytes(frame), frame->data_len, &packet) &&
	        packet.wire[0] == TLV_DATA);
}

/* Data that a router sends because of anything but Data is from its cache. */
static void arrive(struct world *world, const struct event *event)
{
	const struct end *end = event->end;
	struct lab_router *router = &world->routers[end->router];
	struct rte_mbuf *frame = land(world, event);
	struct delivered packet;

	if (!frame)
		return;
	if (end->kind == END_ROUTER && router->node) {
		world->provenance = carries_data(frame) ? event->provenance
		                                        : (struct provenance){.is_cached = true};
		router_receive(router, end->face, frame);
		return;
	}
	if (end->kind != END_ROUTER && world->host) {
		world->host(world->context, end, frame_bytes(frame), frame->data_len);
	} else if (end->kind != END_ROUTER &&
	           content_read(frame_bytes(frame), frame->data_len, &packet)) {
		if (end->kind == END_CONSUMERS)
			consumers_receive(world, end->router, &packet, event->provenance);
		else if (!packet.is_nack && packet.wire[0] == TLV_INTEREST)
			serve(world, end, packet.name);
	}
	rte_pktmbuf_free(frame);
}

const struct end *router_end_towards(const struct lab_router *router, unsigned neighbour)
{
	const struct end *end = router->ends;

	while (end->other->router != neighbour)
		end++;
	return end;
}

static void fail_or_mend(struct world *world, unsigned index, bool fails)
{
	const struct failure *failure = &world->scenario->failures[index];
	struct lab_router *router = &world->routers[failure->routers[0]];

	if (failure->kind == FAIL_LINK) {
		world->link_outages[router_end_towards(router, failure->routers[1])->index] +=
			fails ? 1 : -1;
		return;
	}
	if (fails)
		world->failed[index] = failure->kind == FAIL_LEADER && router->node
		                               ? router->node->forwarder.view->leader
		                               : failure->routers[0];
	router = &world->routers[world->failed[index]];
	if (fails && router->outages++ == 0)
		router_stop(router);
	else if (!fails && --router->outages == 0)
		router_start(router);
}

static void on_timer(struct world *world, const struct event *event)
{
	if (event->kind != EVENT_WAKE)
		fail_or_mend(world, event->index, event->kind == EVENT_FAIL);
	else if (world->routers[event->index].node &&
	         world->routers[event->index].wake_ns == event->at_ns)
		router_wake(&world->routers[event->index]);
}

bool world_run(struct world *world, uint64_t until_ns)
{
	while (!world->has_failed && !world->is_cramped) {
		uint64_t frame_ns = agenda_next_ns(&world->frames);
		uint64_t timer_ns = agenda_next_ns(&world->timers);
		uint64_t consumer_ns = consumers_next_ns(&world->consumers);
		uint64_t next_ns = RTE_MIN(frame_ns, RTE_MIN(timer_ns, consumer_ns));

		if (until_ns == NEVER_NS ? consumer_ns == NEVER_NS : next_ns > until_ns)
			break;
		world->now_ns = next_ns;
		if (next_ns == frame_ns) {
			const struct event event = agenda_take(&world->frames);

			arrive(world, &event);
		} else if (next_ns == timer_ns) {
			const struct event event = agenda_take(&world->timers);

			on_timer(world, &event);
		} else {
			consumers_act(world);
		}
	}
	if (until_ns != NEVER_NS)
		world->now_ns = RTE_MAX(world->now_ns, until_ns);
	return !world->has_failed;
}

static struct end *add_end(struct world *world, unsigned router, uint32_t index, uint32_t delay_us)
{
	struct lab_router *owner = &world->routers[router];
	struct end *end = &owner->ends[owner->end_count++];

	*end = (struct end){.kind = END_ROUTER,
	                    .router = (uint16_t)router,
	                    .index = index,
	                    .delay_ns = delay_us * NS_PER_US};
	return end;
}

static struct end *attach(struct end *host, enum end_kind kind, struct end *at_router)
{
	*host = *at_router;
	host->kind = kind;
	host->other = at_router;
	at_router->other = host;
	return host;
}

/* Links are in order of their ends, so each router gets its own in the chart's order. */
static void lay_links(struct world *world)
{
	const struct network *network = world->network;
	size_t *origins_at = heap_zeroed(network->router_count * sizeof(*origins_at));
	struct end *next = heap_zeroed(
		2 * (network->link_count + network->router_count + network->origin_count) *
		sizeof(*next));

	world->ends = next;
	for (size_t i = 0; i < network->origin_count; i++)
		origins_at[network->origins[i].router]++;
	for (size_t i = 0; i < network->router_count; i++) {
		world->routers[i] = (struct lab_router){.world = world, .ends = next};
		next += world->atlas->chart.nodes[i].neighbour_count + 1 + origins_at[i];
	}
	free(origins_at);
	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];
		struct end *one = add_end(world, link->ends[0], i, link->delay_us);
		struct end *other = add_end(world, link->ends[1], i, link->delay_us);

		one->joins_routers = other->joins_routers = true;
		one->other = other;
		other->other = one;
	}
	for (size_t i = 0; i < network->router_count; i++)
		if (network->routers[i].consumers > 0)
			world->routers[i].consumers = attach(
				next++, END_CONSUMERS,
				add_end(world, i, 0, world->scenario->topology->consumer_delay_us));
	for (size_t i = 0; i < network->origin_count; i++)
		attach(next++, END_ORIGIN,
		       add_end(world, network->origins[i].router, i, network->origins[i].delay_us));
}

static void plan_failures(struct world *world)
{
	for (size_t i = 0; i < world->scenario->failure_count; i++) {
		const struct failure *failure = &world->scenario->failures[i];

		agenda_add(
			&world->timers,
			&(struct event){.at_ns = failure->from_ns, .kind = EVENT_FAIL, .index = i});
		if (failure->until_ns != NEVER_NS)
			agenda_add(&world->timers, &(struct event){.at_ns = failure->until_ns,
			                                           .kind = EVENT_MEND,
			                                           .index = i});
	}
}

static bool check_prefixes(const struct network *network, struct error *error)
{
	for (const struct origin *one = network->origins;
	     one < network->origins + network->origin_count; one++)
		if (one->prefixes[0].size > CONTENT_MAX_PREFIX)
			return fail(error,
			            "an origin's first prefix has more than %d bytes; shorten it",
			            CONTENT_MAX_PREFIX);
	return true;
}

struct world *world_create(const struct scenario *scenario, size_t pit_entries, struct error *error)
{
	const struct network *network = &scenario->topology->network;
	struct world *world = heap_zeroed(sizeof(*world));

	world->scenario = scenario;
	world->network = network;
	world->pit_entries = pit_entries;
	world->random.state = mix64(~scenario->seed);
	world->atlas = atlas_create(network, scheme_grouping(&scenario->scheme));
	world->routers = heap_zeroed(network->router_count * sizeof(*world->routers));
	world->link_outages = heap_zeroed(network->link_count * sizeof(*world->link_outages));
	world->failed = heap_zeroed(scenario->failure_count * sizeof(*world->failed));
	world->to_control = frame_ring_create(4 * (size_t)BURST);
	lay_links(world);
	plan_failures(world);
	consumers_init(world);
	world->has_failed = !check_prefixes(network, &world->error) ||
	                    !make_buffers(&world->buffers, &world->error);
	for (size_t i = 0; !world->has_failed && i < network->router_count; i++)
		router_start(&world->routers[i]);
	if (!world->has_failed)
		return world;
	*error = world->error;
	world_destroy(world);
	return NULL;
}

void world_destroy(struct world *world)
{
	while (world->frames.count > 0) {
		const struct event event = agenda_take(&world->frames);

		rte_pktmbuf_free(land(world, &event));
	}
	for (size_t i = 0; i < world->network->router_count; i++)
		router_stop(&world->routers[i]);
	frame_ring_destroy(world->to_control);
	pool_destroy(world->buffers.small);
	pool_destroy(world->buffers.large);
	consumers_free(&world->consumers);
	agenda_free(&world->frames);
	agenda_free(&world->timers);
	atlas_destroy(world->atlas);
	free(world->failed);
	free(world->link_outages);
	free(world->ends);
	free(world->routers);
	free(world);
}
