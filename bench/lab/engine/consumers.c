#include "bench/lab/engine/consumers.h"

#include <stdlib.h>

#include "bench/lab/engine/world.h"

/* After a Nack, a consumer waits this part of a lifetime before it asks again. */
#define PAUSE_SHARE 8

struct pending_request {
	TAILQ_ENTRY(pending_request) order;
	LIST_ENTRY(pending_request) alike;
	struct request_queue *queue;
	struct lab_request request;
	uint64_t deadline_ns;
	unsigned attempts;
	size_t name_size;
	uint8_t name[CONTENT_MAX_NAME + TLV_SLACK];
};

void consumers_init(struct world *world)
{
	struct consumers *consumers = &world->consumers;

	consumers->workload =
		workload_start(world->scenario->workload, world->network, world->scenario->seed);
	consumers->has_next = workload_next(consumers->workload, &consumers->next);
	TAILQ_INIT(&consumers->waiting);
	TAILQ_INIT(&consumers->refused);
	TAILQ_INIT(&consumers->spare);
}

void consumers_free(struct consumers *consumers)
{
	struct pending_request *pending;
	struct pending_request *next;

	TAILQ_CONCAT(&consumers->spare, &consumers->waiting, order);
	TAILQ_CONCAT(&consumers->spare, &consumers->refused, order);
	TAILQ_FOREACH_SAFE(pending, &consumers->spare, order, next)
		free(pending);
	workload_stop(consumers->workload);
}

static uint64_t first_deadline(const struct request_queue *queue)
{
	return TAILQ_EMPTY(queue) ? NEVER_NS : TAILQ_FIRST(queue)->deadline_ns;
}

uint64_t consumers_next_ns(const struct consumers *consumers)
{
	uint64_t next_ns =
		RTE_MIN(first_deadline(&consumers->waiting), first_deadline(&consumers->refused));

	return consumers->has_next ? RTE_MIN(next_ns, consumers->next.at_ns) : next_ns;
}

static void move_to(struct pending_request *pending, struct request_queue *queue,
                    uint64_t deadline_ns)
{
	if (pending->queue)
		TAILQ_REMOVE(pending->queue, pending, order);
	TAILQ_INSERT_TAIL(queue, pending, order);
	pending->queue = queue;
	pending->deadline_ns = deadline_ns;
}

static struct name name_of(const struct pending_request *pending)
{
	return (struct name){pending->name, pending->name_size};
}

static size_t bucket_of(struct name name, unsigned router)
{
	return (name_stable_hash(name) + router) % CONSUMER_BUCKETS;
}

static void end_request(struct consumers *consumers, struct pending_request *pending)
{
	LIST_REMOVE(pending, alike);
	move_to(pending, &consumers->spare, 0);
}

static void ask(struct world *world, struct pending_request *pending)
{
	unsigned lifetime_ms = world->scenario->lifetime_ms;

	if (pending->attempts++ > world->scenario->retries) {
		world->outcome.unanswered += pending->request.is_measured;
		end_request(&world->consumers, pending);
		return;
	}
	struct rte_mbuf *frame = world_take_buffer(world, CONTENT_MAX_INTEREST);

	world->outcome.retransmissions += pending->request.is_measured && pending->attempts > 1;
	move_to(pending, &world->consumers.waiting, world->now_ns + lifetime_ms * NS_PER_MS);
	if (!frame)
		return;
	frame_reset(frame,
	            content_put_interest(frame_bytes(frame), name_of(pending),
	                                 (uint32_t)random_next(&world->random), lifetime_ms));
	world_send(world, world->routers[pending->request.router].consumers, frame);
}

static void begin_request(struct world *world)
{
	struct consumers *consumers = &world->consumers;
	const struct lab_request *request = &consumers->next;
	const struct origin *origin =
		&world->network->origins[workload_origin(consumers->workload, request->item)];
	struct pending_request *pending = TAILQ_LAST(&consumers->spare, request_queue);

	pending = pending ? pending : heap_zeroed(sizeof(*pending));
	pending->request = *request;
	pending->attempts = 0;
	pending->name_size = content_put_name(pending->name, origin->prefixes[0], request->item,
	                                      request->segment);
	LIST_INSERT_HEAD(&consumers->by_name[bucket_of(name_of(pending), request->router)], pending,
	                 alike);
	world->is_measuring = request->is_measured;
	world->outcome.requests += request->is_measured;
	ask(world, pending);
	consumers->has_next = workload_next(consumers->workload, &consumers->next);
}

void consumers_act(struct world *world)
{
	struct consumers *consumers = &world->consumers;

	if (first_deadline(&consumers->waiting) <= world->now_ns)
		ask(world, TAILQ_FIRST(&consumers->waiting));
	else if (first_deadline(&consumers->refused) <= world->now_ns)
		ask(world, TAILQ_FIRST(&consumers->refused));
	else
		begin_request(world);
}

static void on_data(struct world *world, struct pending_request *pending,
                    const struct delivered *data, struct provenance provenance)
{
	struct consumers *consumers = &world->consumers;
	uint8_t expected[PACKET_MAX_SIZE];
	size_t size =
		content_put_data(expected, name_of(pending),
	                         workload_content_size(consumers->workload, pending->request.item));

	if (size != data->size || memcmp(expected, data->wire, size) != 0) {
		error_format(&world->error, "a consumer was given the wrong bytes for item %u",
		             pending->request.item);
		world->has_failed = true;
	}
	if (pending->request.is_measured) {
		world->outcome.hits += provenance.is_cached;
		consumers->latency_ns += world->now_ns - pending->request.at_ns;
		consumers->hops += provenance.hops;
	}
	end_request(consumers, pending);
}

/* A router's consumers share a face, so one packet answers all of them that wait for the name. */
void consumers_receive(struct world *world, unsigned router, const struct delivered *packet,
                       struct provenance provenance)
{
	struct consumers *consumers = &world->consumers;
	struct pending_request *pending;
	struct pending_request *next;

	LIST_FOREACH_SAFE(pending, &consumers->by_name[bucket_of(packet->name, router)], alike,
	                  next) {
		if (pending->request.router != router ||
		    name_compare(name_of(pending), packet->name) != 0)
			continue;
		if (!packet->is_nack)
			on_data(world, pending, packet, provenance);
		else if (pending->queue == &consumers->waiting)
			move_to(pending, &consumers->refused,
			        world->now_ns +
			                world->scenario->lifetime_ms * NS_PER_MS / PAUSE_SHARE);
	}
}
