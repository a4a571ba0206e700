#include "control/peers/keeper.h"

#include <stdlib.h>

#include "control/peers/peers.h"

#define ASKING_REST_NS (200 * NS_PER_MS)
/* Beyond a round trip, how long it waits for a round to begin before it asks again. */
#define PATIENCE_NS (500 * NS_PER_MS)

struct holder_state {
	uint64_t incarnation;
	uint64_t ask_from_ns, ask_again_ns;
	uint32_t sequence;
	bool is_whole; /* Nothing has been missed or refused since its round began. */
	bool is_kept;  /* As of the last view. */
};

bool keeper_init(struct peers *peers, struct error *error)
{
	const struct chart *chart = &peers->atlas->chart;
	struct forwarder *forwarder = &peers->node->forwarder;
	size_t holders = 0;

	peers->keeper.next_ask_ns = NEVER_NS;
	if (!forwarder->terms.directory)
		return true;
	for (unsigned node = 0; node < chart->count; node++)
		holders += forwarder->terms.directory == DIRECTORY_AT_EDGES ||
		           chart->nodes[node].community == chart->nodes[peers->self].community;
	peers->keeper.holders = heap_zeroed(chart->count * sizeof(*peers->keeper.holders));
	return directory_init(&forwarder->directory,
	                      RTE_MIN(holders * (peers->node->cache_room + 8), KEEPER_MOST_LISTED),
	                      chart->count) ||
	       fail(error, "not enough memory for an index of %zu caches; lower cache.entries",
	            holders);
}

void keeper_free(struct keeper *keeper)
{
	free(keeper->holders);
}

bool keeper_keeps(const struct peers *peers, unsigned keeper, unsigned holder)
{
	const struct view *view = peers_view(peers);

	switch (peers->node->forwarder.terms.directory) {
	case DIRECTORY_AT_LEADER:
		return keeper == view->leader && view_is_member(view, holder);
	case DIRECTORY_AT_EDGES:
		return keeper != holder && view_chart(view, keeper)->is_edge &&
		       view_cooperates(view, keeper) && view_cooperates(view, holder);
	default:
		return false;
	}
}

/* The holder's next batch is then out of sequence. */
static void forget(struct peers *peers, unsigned holder)
{
	struct directory *directory = &peers->node->forwarder.directory;

	directory_begin_round(directory, holder);
	directory_end_round(directory, holder);
	peers->keeper.holders[holder].is_whole = false;
}

static void await_round(struct peers *peers, unsigned holder)
{
	uint64_t due_ns = peers->node->now_ns + PATIENCE_NS +
	                  2 * NS_PER_US * peers_view(peers)->paths->longest_us;

	peers->keeper.holders[holder].ask_again_ns = due_ns;
	peers->keeper.next_ask_ns = RTE_MIN(peers->keeper.next_ask_ns, due_ns);
}

static void ask_for_round(struct peers *peers, unsigned holder, const struct draft *surplus)
{
	const struct message message = draft_message(surplus, TOPIC_RECOUNT, holder);

	peers->keeper.holders[holder].ask_from_ns = peers->node->now_ns + ASKING_REST_NS;
	await_round(peers, holder);
	post_send(peers, &message);
}

static const struct draft nothing;

void keeper_follow_view(struct peers *peers)
{
	for (unsigned node = 0; peers->keeper.holders && node < peers->seal.count; node++) {
		struct holder_state *holder = &peers->keeper.holders[node];
		bool is_kept = keeper_keeps(peers, peers->self, node);

		if (holder->is_kept &&
		    (!is_kept || holder->incarnation != peers->seal.contacts[node].incarnation))
			forget(peers, node);
		/* The holder may never have seen this node stop keeping it. */
		if (is_kept && !holder->is_kept && holder->incarnation && !holder->is_whole)
			ask_for_round(peers, node, &nothing);
		/* Its first round may have come before this node knew of it. */
		if (is_kept && !holder->is_whole && holder->ask_again_ns <= peers->node->now_ns)
			await_round(peers, node);
		holder->is_kept = is_kept;
	}
}

uint64_t keeper_tick(struct peers *peers)
{
	struct keeper *keeper = &peers->keeper;

	if (!keeper->holders)
		return NEVER_NS;
	if (peers->node->now_ns < keeper->next_ask_ns)
		return keeper->next_ask_ns;
	keeper->next_ask_ns = NEVER_NS;
	for (unsigned node = 0; node < peers->seal.count; node++) {
		const struct holder_state *holder = &keeper->holders[node];

		if (!holder->is_kept || holder->is_whole)
			continue;
		if (holder->ask_again_ns <= peers->node->now_ns)
			ask_for_round(peers, node, &nothing);
		keeper->next_ask_ns = RTE_MIN(keeper->next_ask_ns, holder->ask_again_ns);
	}
	return keeper->next_ask_ns;
}

/* A second copy is not listed, and goes into `surplus`. */
static void apply(struct peers *peers, unsigned holder, uint64_t change, struct draft *surplus)
{
	struct forwarder *forwarder = &peers->node->forwarder;
	uint64_t key = change >> 1;

	/* RIT's table has one router for a name: the one of its last notice, unless that was
	 * Evicted. */
	if (forwarder->terms.directory == DIRECTORY_AT_EDGES)
		directory_forget(&forwarder->directory, key);
	if (!(change & 1))
		directory_remove(&forwarder->directory, key, holder);
	else if (directory_find(&forwarder->directory, forwarder->view, key, holder) == NO_NODE)
		directory_add(&forwarder->directory, key, holder);
	else if (draft_has_room(surplus, NOTICE_SIZE))
		draft_put(surplus, change, NOTICE_SIZE);
}

void keeper_on_notices(struct peers *peers, struct message *message)
{
	struct directory *directory = &peers->node->forwarder.directory;
	unsigned node = message->peer;
	struct draft surplus;

	/* A holder may learn of a new leader before the leader does. */
	if (!peers->keeper.holders ||
	    (peers->node->forwarder.terms.directory == DIRECTORY_AT_LEADER &&
	     !view_is_member(peers_view(peers), node)))
		return;
	struct holder_state *holder = &peers->keeper.holders[node];
	uint32_t sequence = message_take(message, 4);
	unsigned flags = message_take(message, 1);
	float occupancy = (float)message_take(message, 2) / NOTICES_FULL_OCCUPANCY;

	if (flags & NOTICES_BEGIN_ROUND)
		directory_begin_round(directory, node);
	holder->is_whole = flags & NOTICES_BEGIN_ROUND ||
	                   (holder->is_whole && sequence == holder->sequence + 1 &&
	                    holder->incarnation == peers->seal.contacts[node].incarnation);
	holder->incarnation = peers->seal.contacts[node].incarnation;
	holder->sequence = sequence;
	__atomic_store(&directory->holders[node].occupancy, &occupancy, __ATOMIC_RELAXED);
	for (surplus.size = 0; message->size >= NOTICE_SIZE;)
		apply(peers, node, message_take(message, NOTICE_SIZE), &surplus);
	holder->is_whole &= surplus.size == 0;
	if (!(flags & NOTICES_IN_ROUND))
		directory_end_round(directory, node);
	if (surplus.size > 0 || (!holder->is_whole && !(flags & NOTICES_IN_ROUND) &&
	                         peers->node->now_ns >= holder->ask_from_ns))
		ask_for_round(peers, node, &surplus);
	else if (!holder->is_whole)
		await_round(peers, node);
}
