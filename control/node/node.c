#include "control/node/node.h"

#include <stdlib.h>

#include "control/nfd/management.h"
#include "control/peers/peers.h"
#include "control/text/number.h"

/* How soon to look again for a grace period's end. Workers pass one in microseconds. */
#define RECLAIM_RETRY_NS NS_PER_MS

static void on_face_event(void *context, struct face_record *record, enum face_event event)
{
	struct node *node = context;

	if (node->management)
		management_on_face(node->management, record, event);
	if (event != FACE_DESTROYED)
		return;
	rib_remove_face(&node->rib, record);
	if (node->driver.close_link && record->face->id != FACE_MANAGEMENT)
		node->driver.close_link(node->driver.context, record);
}

static bool add_management(struct node *node, uint8_t outlet, struct error *error)
{
	const struct face_plan plan = {.face = {.id = FACE_MANAGEMENT,
	                                        .mtu = FRAME_MAX_SIZE,
	                                        .outlet = outlet,
	                                        .up = true,
	                                        .local = true,
	                                        .local_fields = true},
	                               .remote_uri = "internal://",
	                               .local_uri = "internal://",
	                               .persistency = FACE_PERMANENT};
	/* It captures, so that an application's route to / or /localhost gets no commands. */
	const struct route_terms terms = {
		.face = faces_add(&node->faces, &plan, node->now_ns, error),
		.expiry_ns = NEVER_NS,
		.flags = ROUTE_CHILD_INHERIT | ROUTE_CAPTURE};

	node->management = management_create(node);
	return terms.face && rib_add(&node->rib, management_prefix(), &terms, error);
}

struct node *node_create(const struct node_plan *plan, struct error *error)
{
	const struct sizes *sizes = &plan->forwarder.sizes;
	struct node *node = heap_aligned(sizeof(*node));
	bool has_memory =
		forwarder_init(&node->forwarder, &plan->forwarder) &&
		periods_init(&node->periods, &node->forwarder, &plan->forwarder, plan->now_ns);

	node->driver = plan->driver;
	node->now_ns = plan->now_ns;
	node->cache_capacity = node->cache_room = sizes->cache_entries;
	node->started_unix_ms = plan->unix_ms;
	node->unix_offset_ms = plan->unix_ms - plan->now_ns / NS_PER_MS;
	faces_init(&node->faces, &node->forwarder, sizes->faces, on_face_event, node);
	rib_init(&node->rib, &node->forwarder.fib, sizes->routes + 1);
	if (!has_memory)
		error_format(
			error,
			"not enough memory for a cache of %s in %s entries and a PIT of %s; lower "
			"cache.bytes, cache.entries, limits.pit or limits.routes",
			BYTES_TEXT(sizes->cache_bytes), COUNT_TEXT(sizes->cache_entries),
			COUNT_TEXT(sizes->pit_entries));
	else if (add_management(node, plan->management_outlet, error))
		return node;
	node_destroy(node);
	return NULL;
}

void node_shut_down(struct node *node)
{
	errands_abandon(node);
	peers_leave(node);
	management_destroy(node->management);
	node->management = NULL;
	rib_free(&node->rib);
	faces_remove_all(&node->faces);
	rcu_reclaim(&node->forwarder.rcu);
}

void node_destroy(struct node *node)
{
	if (!node)
		return;
	node_shut_down(node);
	faces_free(&node->faces);
	periods_free(&node->periods);
	forwarder_free(&node->forwarder);
	free(node);
}

void node_manage(struct node *node, const uint8_t *frame, size_t size)
{
	struct packet packet;
	enum packet_kind kind = packet_parse(&node->forwarder.key, frame, size, &packet);

	if (kind == PACKET_INTEREST)
		management_receive(node->management, &packet);
	else if (kind == PACKET_DATA && packet.link.fields.envelope.kind && node->peers)
		peers_receive(node->peers, &packet);
}

uint64_t node_tick(struct node *node)
{
	struct rcu *rcu = &node->forwarder.rcu;
	uint64_t deadline_ns = faces_tick(&node->faces, node->now_ns);

	deadline_ns = RTE_MIN(deadline_ns, rib_tick(&node->rib, node->now_ns));
	deadline_ns = RTE_MIN(deadline_ns, periods_tick(&node->periods, node->now_ns));
	if (node->peers)
		deadline_ns = RTE_MIN(deadline_ns, peers_tick(node->peers));
	deadline_ns = RTE_MIN(deadline_ns, errands_tick(node));
	deadline_ns = RTE_MIN(deadline_ns, management_tick(node->management));

	uint64_t closed = node->periods.closed;

	if (rcu_reclaim(rcu))
		deadline_ns = RTE_MIN(deadline_ns, node->now_ns + RECLAIM_RETRY_NS);
	/* A period closes as the RCU reclaims, and its observer then has work. */
	return node->periods.observer && node->periods.closed != closed ? node->now_ns
	                                                                : deadline_ns;
}
