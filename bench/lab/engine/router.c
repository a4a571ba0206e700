/* The lab's driver of a node: it runs the workers and the control logic in turn, in no time. */
#include <stdlib.h>

#include "bench/lab/engine/world.h"

/* The date at which every run starts. Any multiple of an hour would do. */
#define START_UNIX_MS UINT64_C(1800000000000)
/* An errand may wait on the control logic, which may wait for time to pass. */
#define ERRAND_STEPS 16

enum {
	OUTLET_LINKS,
	OUTLET_CONTROL,
	OUTLETS
};

static void to_links(void *world, struct rte_mbuf **frames, struct face **faces, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		world_send(world, faces[i]->link, frames[i]);
}

static void to_control(void *context, struct rte_mbuf **frames, struct face **faces __rte_unused,
                       unsigned count)
{
	struct lab_router *router = context;

	router->node->forwarder.control_counts[COUNT_DROP_RING_FULL] +=
		frame_ring_put(router->world->to_control, frames, count);
}

static void give_to_worker(struct lab_router *router, struct rte_mbuf *frame)
{
	const struct forwarder *forwarder = &router->node->forwarder;
	struct worker *worker = forwarder->workers[router->next_worker];

	router->next_worker =
		router->next_worker + 1 < forwarder->worker_count ? router->next_worker + 1 : 0;
	worker_receive(worker, &frame, 1, router->world->now_ns);
	worker_flush(worker);
}

/* As on a thread of its own, the worker runs while the control logic is in the middle of a call. */
static void from_control(void *context, const uint8_t *bytes, size_t size)
{
	struct lab_router *router = context;
	struct rte_mbuf *frame = world_take_buffer(router->world, size);

	if (!frame)
		return;
	memcpy(frame_bytes(frame), bytes, size);
	*frame_label(frame) = (struct frame_label){.face = FACE_MANAGEMENT};
	give_to_worker(router, frame);
}

/* Returns how many frames they took. */
static unsigned poll_workers(const struct lab_router *router, bool with_timers)
{
	const struct forwarder *forwarder = &router->node->forwarder;
	unsigned frames = 0;

	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		struct worker *worker = forwarder->workers[i];

		for (unsigned step = 0;
		     step < ERRAND_STEPS && (worker_has_work(worker) || (with_timers && step == 0));
		     step++) {
			frames += worker_poll(worker, router->world->now_ns);
			worker_flush(worker);
		}
	}
	return frames;
}

static bool control_is_due(const struct lab_router *router)
{
	const struct forwarder *forwarder = &router->node->forwarder;
	bool is_due = router->tick_ns <= router->world->now_ns ||
	              !rte_ring_empty(router->world->to_control);

	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		is_due |= forwarder->workers[i]->calls_control;
		forwarder->workers[i]->calls_control = false;
	}
	return is_due;
}

static void run_control(struct lab_router *router)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = frame_ring_take(router->world->to_control, frames);

	router->node->now_ns = router->world->now_ns;
	for (unsigned i = 0; i < count; i++) {
		node_manage(router->node, frame_bytes(frames[i]), frames[i]->data_len);
		rte_pktmbuf_free(frames[i]);
	}
	router->tick_ns = node_tick(router->node);
}

static void settle(struct lab_router *router)
{
	struct world *world = router->world;
	const struct forwarder *forwarder = &router->node->forwarder;

	for (;;) {
		while (poll_workers(router, false) > 0)
			;
		if (!control_is_due(router))
			break;
		run_control(router);
	}
	uint64_t due_ns = router->tick_ns;

	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		due_ns = RTE_MIN(due_ns, worker_deadline(forwarder->workers[i]));
		world->is_cramped |= forwarder->workers[i]->counts[COUNT_DROP_PIT_FULL] +
		                             forwarder->workers[i]->counts[COUNT_DROP_PIT_SHARE] >
		                     0;
	}
	if (due_ns >= router->wake_ns)
		return;
	router->wake_ns = RTE_MAX(due_ns, world->now_ns);
	agenda_add(&world->timers, &(struct event){.at_ns = router->wake_ns,
	                                           .kind = EVENT_WAKE,
	                                           .index = router - world->routers});
}

void router_receive(struct lab_router *router, uint32_t face, struct rte_mbuf *frame)
{
	*frame_label(frame) = (struct frame_label){.face = face};
	give_to_worker(router, frame);
	settle(router);
}

void router_wake(struct lab_router *router)
{
	router->wake_ns = NEVER_NS;
	poll_workers(router, true);
	settle(router);
}

static struct node *make_node(struct lab_router *router)
{
	struct world *world = router->world;
	const struct scenario *scenario = world->scenario;
	struct worker_plan workers[MAX_WORKERS];
	size_t prefixes = 0;

	for (size_t i = 0; i < scenario->workers; i++)
		workers[i] = (struct worker_plan){.buffers = world->buffers};
	for (size_t i = 0; i < world->network->origin_count; i++)
		prefixes += world->network->origins[i].prefix_count;

	const struct sizes sizes = {.workers = scenario->workers,
	                            .cache_entries = scenario->entries,
	                            .cache_bytes = scenario->bytes
	                                                   ? scenario->bytes
	                                                   : scenario->entries * CONTENT_MAX_DATA,
	                            .pit_entries = scenario->workers * world->pit_entries,
	                            .faces = router->end_count + 1,
	                            .routes = 2 * prefixes + 2};
	const struct node_plan plan = {
		.forwarder = {sizes, scenario->scheme,
	                      mix64(scenario->seed) + ((uint64_t)router->starts++ << 16) +
	                              (router - world->routers),
	                      OUTLETS, workers},
		.driver = {.context = router, .send = from_control},
		.management_outlet = OUTLET_CONTROL,
		.now_ns = world->now_ns,
		.unix_ms = START_UNIX_MS + world->now_ns / NS_PER_MS - router->clock_behind_ms};

	return node_create(&plan, &world->error);
}

static bool join(struct lab_router *router, uint32_t *origin_faces)
{
	static const uint8_t key[NETWORK_KEY_SIZE] = "the lab's routers share this";
	struct world *world = router->world;
	uint32_t link_faces[MAX_NEIGHBOURS];
	const struct peers_plan plan = {world->atlas, router - world->routers,     key, link_faces,
	                                origin_faces, !world->scenario->heartbeats};

	for (struct end *end = router->ends; end < router->ends + router->end_count; end++) {
		const struct face_plan face = {.remote_uri = "lab://",
		                               .local_uri = "lab://",
		                               .persistency = FACE_PERMANENT,
		                               .face = {.mtu = FRAME_MAX_SIZE,
		                                        .outlet = OUTLET_LINKS,
		                                        .up = true,
		                                        .link = end}};
		const struct face_record *record =
			faces_add(&router->node->faces, &face, world->now_ns, &world->error);

		if (!record)
			return false;
		end->face = record->face->id;
		if (end->joins_routers)
			link_faces[end - router->ends] = end->face;
		else if (end->other->kind == END_ORIGIN)
			origin_faces[end->index] = end->face;
	}
	return peers_join(router->node, &plan, &world->error);
}

bool router_start(struct lab_router *router)
{
	uint32_t *origin_faces =
		heap_zeroed(router->world->network->origin_count * sizeof(*origin_faces));

	router->node = make_node(router);
	for (unsigned i = 0; router->node && i < router->node->forwarder.worker_count; i++) {
		struct outlet *outlets = router->node->forwarder.workers[i]->outlets;

		outlets[OUTLET_LINKS] = (struct outlet){.send = to_links, .context = router->world};
		outlets[OUTLET_CONTROL] = (struct outlet){.send = to_control, .context = router};
	}
	bool has_started = router->node && join(router, origin_faces);

	free(origin_faces);
	router->tick_ns = 0;
	router->wake_ns = NEVER_NS;
	if (has_started)
		settle(router);
	router->world->has_failed |= !has_started;
	return has_started;
}

void router_stop(struct lab_router *router)
{
	node_destroy(router->node);
	router->node = NULL;
}
