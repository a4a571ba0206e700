#include "tests/support/rig.h"

#include <stdlib.h>

#include <rte_hash_crc.h>

#include "lookup/uri.h"
#include "tests/support/eal.h"

enum {
	OUTLET_RECORDER,
	OUTLET_MANAGEMENT,
	OUTLETS
};

static void flatten(const struct rte_mbuf *frame, struct wire *wire)
{
	wire->size = 0;
	assert_in_range(frame->pkt_len, 1, FRAME_LARGE_SIZE);
	for (const struct rte_mbuf *segment = frame; segment; segment = segment->next) {
		memcpy(wire->bytes + wire->size, frame_bytes(segment), segment->data_len);
		wire->size += segment->data_len;
	}
	assert_int_equal(wire->size, frame->pkt_len);
}

static void record(struct rig *rig, struct rte_mbuf *frame, const struct face *face)
{
	struct sent *sent = heap_zeroed(sizeof(*sent));

	/* What every driver relies on. */
	assert_int_equal(frame_label(frame)->face, face->id);
	assert_in_range(frame->pkt_len, 1, face->mtu);
	assert_in_range(frame->nb_segs, 1, face->chains ? 2 : 1);
	assert_true(rte_pktmbuf_headroom(frame) >= LINK_HEADROOM);

	flatten(frame, &sent->frame);
	sent->face = face->id;
	sent->segments = frame->nb_segs;
	sent->kind = packet_parse(&rig->node->forwarder.key, sent->frame.bytes, sent->frame.size,
	                          &sent->packet);
	rig->history = mix64(mix64(rig->history ^ rig->now_ns) ^ (uint64_t)face->id << 32 ^
	                     rte_hash_crc(sent->frame.bytes, sent->frame.size, 0));
	TAILQ_INSERT_TAIL(&rig->unread, sent, order);
}

static void to_recorder(void *context, struct rte_mbuf **frames, struct face **faces,
                        unsigned count)
{
	struct rig *rig = context;

	for (unsigned i = 0; i < count; i++) {
		record(rig, frames[i], faces[i]);
		if (rig->holding && rig->held_count < RTE_DIM(rig->held))
			rig->held[rig->held_count++] = frames[i];
		else
			rte_pktmbuf_free(frames[i]);
	}
}

static void to_management(void *context, struct rte_mbuf **frames, struct face **faces __rte_unused,
                          unsigned count)
{
	struct rig *rig = context;

	assert_int_equal(frame_ring_put(rig->commands, frames, count), 0);
}

static void queue_bytes(struct rig *rig, uint32_t face, const uint8_t *bytes, size_t size)
{
	const struct forwarder *forwarder = &rig->node->forwarder;
	struct worker *worker = forwarder->workers[rig->next_worker++ % forwarder->worker_count];
	struct rte_mbuf *frame = frame_copy(test_buffers(), face, bytes, size);

	assert_non_null(frame);
	assert_int_equal(frame_ring_put(worker->inbox, &frame, 1), 0);
}

static void from_management(void *rig, const uint8_t *frame, size_t size)
{
	queue_bytes(rig, FACE_MANAGEMENT, frame, size);
}

static size_t or_else(size_t value, size_t standard)
{
	return value ? value : standard;
}

static void start(struct rig *rig, const struct rig_plan *plan, size_t workers)
{
	const struct scheme *scheme = scheme_find(plan->scheme ? plan->scheme : "lce");
	struct worker_plan worker_plans[MAX_WORKERS];
	struct error error;

	assert_non_null(scheme);
	for (size_t i = 0; i < MAX_WORKERS; i++)
		worker_plans[i] = (struct worker_plan){.buffers = *test_buffers()};
	*rig = (struct rig){.now_ns = NS_PER_SECOND, .commands = frame_ring_create(1024)};
	TAILQ_INIT(&rig->unread);

	const struct sizes sizes = {.workers = or_else(plan->sizes.workers, workers),
	                            .cache_entries = or_else(plan->sizes.cache_entries, 1024),
	                            .cache_bytes = or_else(plan->sizes.cache_bytes, 16 * MIB),
	                            .pit_entries = or_else(plan->sizes.pit_entries, 4096),
	                            .faces = or_else(plan->sizes.faces, 256),
	                            .routes = or_else(plan->sizes.routes, 4096)};
	const struct node_plan node_plan = {.forwarder = {.sizes = sizes,
	                                                  .scheme = scheme_choose(scheme),
	                                                  .seed = plan->seed,
	                                                  .outlets = OUTLETS,
	                                                  .workers = worker_plans},
	                                    .driver = {.context = rig, .send = from_management},
	                                    .management_outlet = OUTLET_MANAGEMENT,
	                                    .now_ns = rig->now_ns,
	                                    .unix_ms = RIG_UNIX_MS};

	rig->node = node_create(&node_plan, &error);
	if (!rig->node)
		fail_msg("%s", error.text);
	for (size_t i = 0; i < sizes.workers; i++) {
		struct outlet *outlets = rig->node->forwarder.workers[i]->outlets;

		outlets[OUTLET_RECORDER] = (struct outlet){.send = to_recorder, .context = rig};
		outlets[OUTLET_MANAGEMENT] = (struct outlet){.send = to_management, .context = rig};
	}
}

static void stop(struct rig *rig)
{
	rig_release(rig);
	rig_discard(rig);
	frame_ring_destroy(rig->commands);
	node_destroy(rig->node);
}

struct rig *rig_create(const struct rig_plan *plan)
{
	struct rig *rig = heap_zeroed(sizeof(*rig));

	start(rig, plan, 1);
	return rig;
}

void rig_destroy(struct rig *rig)
{
	stop(rig);
	free(rig);
}

void rig_restart(struct rig *rig, const struct rig_plan *plan)
{
	size_t workers = rig->node->forwarder.worker_count;

	stop(rig);
	start(rig, plan, workers);
}

int rig_use_one_worker(void **state)
{
	static struct rig_plan plan = {.sizes.workers = 1};

	*state = &plan;
	return 0;
}

int rig_use_four_workers(void **state)
{
	static struct rig_plan plan = {.sizes.workers = 4};

	*state = &plan;
	return 0;
}

int rig_set_up(void **state)
{
	*state = rig_create(*state ? *state : &(struct rig_plan){0});
	return 0;
}

int rig_tear_down(void **state)
{
	size_t unread = rig_discard(*state);

	rig_destroy(*state);
	assert_int_equal(unread, 0);
	assert_int_equal(test_buffers_in_use(), 0);
	return 0;
}

uint32_t rig_add_face(struct rig *rig, const struct face_plan *model)
{
	struct face_plan plan = *model;
	struct error error;

	plan.face.up = true;
	plan.face.mtu = (uint16_t)or_else(plan.face.mtu, FRAME_MAX_SIZE);
	plan.remote_uri = plan.remote_uri ? plan.remote_uri : "null://";
	plan.local_uri = plan.local_uri ? plan.local_uri : "null://";

	struct face_record *added = faces_add(&rig->node->faces, &plan, rig->now_ns, &error);

	if (!added)
		fail_msg("%s", error.text);
	return added ? added->face->id : 0;
}

struct face_record *rig_record(const struct rig *rig, uint32_t face)
{
	return faces_get(&rig->node->faces, face);
}

void rig_remove_face(struct rig *rig, uint32_t face)
{
	faces_remove(&rig->node->faces, rig_record(rig, face));
}

void rig_route(struct rig *rig, const char *prefix, uint32_t face, uint64_t cost)
{
	const struct route_terms terms = {.face = rig_record(rig, face),
	                                  .origin = ORIGIN_STATIC,
	                                  .cost = cost,
	                                  .expiry_ns = NEVER_NS,
	                                  .flags = ROUTE_CHILD_INHERIT};
	const struct wire name = wire_name(prefix);
	struct error error;

	if (!rib_add(&rig->node->rib, as_name(&name), &terms, &error))
		fail_msg("%s", error.text);
}

void rig_strategy(struct rig *rig, const char *prefix, enum strategy strategy)
{
	const struct wire name = wire_name(prefix);
	const uint32_t choice = strategy;

	assert_true(fib_set(&rig->node->forwarder.strategies, as_name(&name), &choice, 1));
}

void rig_queue(struct rig *rig, uint32_t face, struct wire frame)
{
	queue_bytes(rig, face, frame.bytes, frame.size);
}

void rig_send(struct rig *rig, uint32_t face, struct wire frame)
{
	queue_bytes(rig, face, frame.bytes, frame.size);
	rig_settle(rig);
}

unsigned rig_step(struct rig *rig, unsigned worker)
{
	struct forwarder *forwarder = &rig->node->forwarder;

	rcu_enter(&forwarder->rcu, worker);

	unsigned count = worker_poll(forwarder->workers[worker], rig->now_ns);

	worker_flush(forwarder->workers[worker]);
	rcu_leave(&forwarder->rcu, worker);
	return count;
}

static unsigned run_commands(struct rig *rig)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = frame_ring_take(rig->commands, frames);

	for (unsigned i = 0; i < count; i++) {
		node_manage(rig->node, frame_bytes(frames[i]), frames[i]->data_len);
		rte_pktmbuf_free(frames[i]);
	}
	return count;
}

uint64_t rig_settle(struct rig *rig)
{
	const struct forwarder *forwarder = &rig->node->forwarder;
	uint64_t deadline_ns;
	unsigned handled;

	rig->node->now_ns = rig->now_ns;
	do {
		handled = run_commands(rig);
		deadline_ns = node_tick(rig->node);
		for (unsigned i = 0; i < forwarder->worker_count; i++) {
			handled += rig_step(rig, i);
			deadline_ns = RTE_MIN(deadline_ns, worker_deadline(forwarder->workers[i]));
		}
	} while (handled > 0 || deadline_ns <= rig->now_ns);
	return deadline_ns;
}

void rig_wait_ms(struct rig *rig, uint64_t ms)
{
	uint64_t until_ns = rig->now_ns + ms * NS_PER_MS;

	for (uint64_t due_ns; (due_ns = rig_settle(rig)) <= until_ns;)
		rig->now_ns = due_ns;
	rig->node->now_ns = rig->now_ns = until_ns;
}

void rig_release(struct rig *rig)
{
	rte_pktmbuf_free_bulk(rig->held, rig->held_count);
	rig->held_count = 0;
	rig->holding = false;
}

const struct sent *rig_read(struct rig *rig, uint32_t face)
{
	struct sent *sent = TAILQ_FIRST(&rig->unread);

	while (sent && face && sent->face != face)
		sent = TAILQ_NEXT(sent, order);
	if (sent)
		TAILQ_REMOVE(&rig->unread, sent, order);
	free(rig->last_read);
	rig->last_read = sent;
	return sent;
}

size_t rig_discard(struct rig *rig)
{
	size_t count = 0;

	while (rig_read(rig, 0))
		count++;
	return count;
}

struct forwarder_totals rig_totals(const struct rig *rig)
{
	struct forwarder_totals totals;

	forwarder_totals(&rig->node->forwarder, &totals);
	return totals;
}

static void describe(const struct sent *sent)
{
	static const char *const kinds[] = {"Interest", "Data", "Nack"};
	bool is_named = sent->kind <= PACKET_NACK;
	char *uri = is_named ? uri_text(hashed_name_view(&sent->packet.name)) : NULL;

	print_error("face %u was sent %s %s (%zu bytes)\n", sent->face,
	            is_named ? kinds[sent->kind] : "a frame", uri ? uri : "", sent->frame.size);
	free(uri);
}

void rig_check_sent(struct rig *rig, uint32_t face, struct wire frame, const char *file, int line)
{
	const struct sent *sent = rig_read(rig, face);

	if (sent && sent->frame.size == frame.size &&
	    memcmp(sent->frame.bytes, frame.bytes, frame.size) == 0)
		return;
	if (sent)
		describe(sent);
	_assert_true(sent != NULL, "the face was sent a frame", file, line);
	_assert_true(false, "it is the expected frame", file, line);
}

void rig_check_silent(const struct rig *rig, const char *file, int line)
{
	const struct sent *sent;

	TAILQ_FOREACH(sent, &rig->unread, order)
		describe(sent);
	_assert_true(TAILQ_EMPTY(&rig->unread), "nothing more was sent", file, line);
}
