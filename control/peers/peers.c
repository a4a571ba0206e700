#include "control/peers/peers.h"

#include <stdlib.h>

#include "control/plan/planning.h"
#include "dataplane/wire/build.h"

static uint32_t charter_of(const struct scheme_choice *choice, const struct atlas *atlas)
{
	struct tlv_writer text = {0};
	uint8_t digest[DIGEST_SIZE];
	uint8_t word[8];

	tlv_write_bytes(&text, choice->scheme->name, strlen(choice->scheme->name) + 1);
	for (size_t i = 0; i < choice->scheme->setting_count; i++) {
		tlv_put_big_endian(word, load64((const uint8_t *)&choice->settings[i]),
		                   sizeof(word));
		tlv_write_bytes(&text, word, sizeof(word));
	}
	tlv_put_big_endian(word, atlas->digest, sizeof(word));
	tlv_write_bytes(&text, word, sizeof(word));
	packet_digest(text.bytes, text.size, digest);
	tlv_writer_free(&text);
	return (uint32_t)tlv_get_big_endian(digest, 4);
}

static void on_period(void *peers, struct tally *const *tallies, size_t count)
{
	census_on_period(peers, tallies, count);
}

static bool follow_view(struct peers *peers, struct error *error)
{
	notices_follow_view(peers);
	keeper_follow_view(peers);
	planning_follow_view(peers, peers->planning);
	if (peers->node->driver.on_view)
		peers->node->driver.on_view(peers->node->driver.context);
	return routes_follow_view(peers, error);
}

bool peers_join(struct node *node, const struct peers_plan *plan, struct error *error)
{
	const struct chart_node *self = &plan->atlas->chart.nodes[plan->self];
	struct peers *peers = heap_zeroed(sizeof(*peers));

	*peers = (struct peers){.node = node, .atlas = plan->atlas, .self = (uint16_t)plan->self};
	node->peers = peers;
	for (unsigned i = 0; i < self->neighbour_count; i++) {
		peers->link_faces[i] = plan->link_faces[i];
		faces_get(&node->faces, plan->link_faces[i])->face->peer =
			self->neighbours[i].node + 1;
	}
	seal_init(&peers->seal, plan->atlas->network, plan->self, plan->key, node_unix_ms(node));
	post_init(&peers->post);
	liveness_init(peers, charter_of(&node->forwarder.scheme, plan->atlas), plan->is_steady);
	census_init(peers);
	notices_init(peers);
	peers->planning = planning_create(peers);
	if (node->forwarder.terms.census.kind)
		periods_share(&node->periods, on_period, peers, node->now_ns, node_unix_ms(node));
	if (!routes_init(peers, plan->origin_faces, error) || !keeper_init(peers, error))
		return false;
	views_tick(peers);
	return follow_view(peers, error);
}

void peers_leave(struct node *node)
{
	struct peers *peers = node->peers;

	if (!peers)
		return;
	views_withdraw(peers);
	rcu_reclaim(&node->forwarder.rcu);
	node->periods.observer = NULL;
	planning_destroy(peers->planning);
	keeper_free(&peers->keeper);
	notices_free(&peers->notices);
	census_free(&peers->census);
	routes_free(peers);
	liveness_free(&peers->liveness);
	post_free(&peers->post);
	seal_free(&peers->seal);
	free(peers);
	node->peers = NULL;
}

static void give_offer_to_workers(struct peers *peers, const struct message *message)
{
	const struct lp_fields fields = {
		.envelope = {ENVELOPE_OFFER, 0, peers->self, message->peer}};
	const struct node_driver *driver = &peers->node->driver;
	struct tlv_writer frame = {0};

	tlv_write_bytes(&frame, message->body, message->size);
	build_link_header(&frame, 0, &fields);
	driver->send(driver->context, frame.bytes, frame.size);
	tlv_writer_free(&frame);
}

/* A topic that is unknown here is from a later release, and is passed over. */
void peers_dispatch(struct peers *peers, struct message *message)
{
	if (message->topic == TOPIC_HEARTBEAT)
		liveness_on_heartbeat(peers, message);
	else if (!liveness_is_alike(peers, message->peer))
		return;
	else if (message->topic == TOPIC_NOTICES)
		keeper_on_notices(peers, message);
	else if (message->topic == TOPIC_RECOUNT)
		notices_on_recount(peers, message);
	else if (message->topic >= TOPIC_REPORT && message->topic <= TOPIC_RANKS_ANEW)
		census_on_message(peers, message);
	else if (message->topic == TOPIC_OFFER)
		give_offer_to_workers(peers, message);
	else if (message->topic >= TOPIC_DEMAND && message->topic <= TOPIC_PLAN_VERSION &&
	         peers->planning)
		planning_on_message(peers, peers->planning, message);
}

void peers_receive(struct peers *peers, const struct packet *data)
{
	static const uint8_t counters[] = {[SEAL_GOOD] = COUNT_PEER_MESSAGES_IN,
	                                   [SEAL_FORGED] = COUNT_DROP_PEER_FORGED,
	                                   [SEAL_FOREIGN] = COUNT_DROP_PEER_FOREIGN,
	                                   [SEAL_REPLAYED] = COUNT_DROP_PEER_REPLAYED,
	                                   [SEAL_STRANGER] = COUNT_DROP_PEER_REPLAYED};
	const struct lp_fields *fields = &data->link.fields;
	struct message message = {TOPIC_OFFER, fields->envelope.to, data->link.payload,
	                          data->link.payload_size};
	struct postmark postmark;

	/* Workers let no offer in from a face, so this is one of their own. */
	if (fields->envelope.kind == ENVELOPE_OFFER) {
		if (message.size <= SEAL_MAX_BODY && message.peer < peers->seal.count &&
		    !post_is_busy(&peers->post))
			post_send(peers, &message);
		return;
	}
	enum seal_verdict verdict = seal_open(&peers->seal, data, &message, &postmark);
	bool is_greeting = fields->envelope.kind == ENVELOPE_GREETING;

	/* Every start begins with strangers' heartbeats. */
	if (verdict != SEAL_STRANGER || !is_greeting)
		peers_count(peers, counters[verdict]);
	if (verdict == SEAL_GOOD)
		peers_dispatch(peers, &message);
	else if (is_greeting)
		liveness_on_refused(peers,
		                    face_get(&peers->node->forwarder.faces, fields->incoming_face),
		                    verdict, &postmark);
}

uint64_t peers_tick(struct peers *peers)
{
	struct error ignored;

	/* A route that finds the RIB full is tried again when its path next changes. */
	if (views_tick(peers))
		follow_view(peers, &ignored);

	/* It comes first, as a message to this node itself may move any other deadline. */
	post_tick(peers);

	uint64_t deadline_ns = liveness_tick(peers);

	deadline_ns = RTE_MIN(deadline_ns, routes_tick(peers));
	deadline_ns = RTE_MIN(deadline_ns, census_tick(peers));
	deadline_ns = RTE_MIN(deadline_ns, notices_tick(peers));
	deadline_ns = RTE_MIN(deadline_ns, keeper_tick(peers));
	if (peers->planning)
		deadline_ns = RTE_MIN(deadline_ns, planning_tick(peers, peers->planning));
	deadline_ns = RTE_MIN(deadline_ns, post_deadline(peers));
	return RTE_MIN(deadline_ns, peers->views.due_ns);
}
