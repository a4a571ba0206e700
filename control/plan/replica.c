#include "control/plan/replica.h"

#include <stdlib.h>

#include "control/peers/peers.h"
#include "control/plan/steering.h"

#define CHANGE_SIZE 6
/* In a change, beside the copy. */
#define CHANGE_REMOVES 0x4000U
#define CHANGE_CLEARS_SHARD 0x2000U
/* A message of changes begins with the plan's version and digest, and these. */
#define HEAD_SIZE (6 + 4 + 1)
#define CHANGES_END 1
#define CHANGES_SPREAD 2

#define CHECK_REST_NS (250 * NS_PER_MS)
#define PERIODS_PER_REMINDER 30

static bool is_whole(const struct replica *replica)
{
	return replica->copies.digest == replica->digest;
}

static uint64_t whole_version(const struct replica *replica)
{
	return is_whole(replica) ? replica->version : 0;
}

static bool lags(const struct replica *replica)
{
	return !is_whole(replica) || replica->version < replica->newest;
}

/* Any message may be lost, so it goes on asking until it has that version. */
static void hear_of(const struct peers *peers, struct replica *replica, uint64_t version,
                    unsigned from)
{
	if (version < replica->newest && replica->source != NO_NODE)
		return;
	replica->newest = version;
	replica->source = (uint16_t)from;
	replica->ask_again_ns = peers->node->now_ns + 2 * CHECK_REST_NS;
}

void replica_init(struct peers *peers, struct replica *replica)
{
	*replica = (struct replica){.parent = NO_NODE,
	                            .source = NO_NODE,
	                            .echo_ns = NEVER_NS,
	                            .remind_wait_ns = CHECK_REST_NS,
	                            .children = heap_zeroed(peers->seal.count * sizeof(uint16_t))};
}

void replica_free(struct replica *replica)
{
	copies_free(&replica->copies);
	free(replica->children);
}

static void tell_version(struct peers *peers, const struct replica *replica, unsigned to)
{
	struct draft draft;

	draft.size = 0;
	draft_put(&draft, whole_version(replica), 6);

	const struct message message = draft_message(&draft, TOPIC_PLAN_VERSION, to);

	if (to != NO_NODE)
		post_send(peers, &message);
}

static void tell_children(struct peers *peers, const struct replica *replica)
{
	for (unsigned i = 0; i < replica->child_count; i++)
		tell_version(peers, replica, replica->children[i]);
}

/* The next node that cooperates on its way to the planner. */
static unsigned parent_of(const struct view *view, unsigned node, unsigned planner)
{
	do
		node = path_between(view->paths, node, planner)->next;
	while (node != NO_NODE && !view_cooperates(view, node));
	return node;
}

void replica_follow_view(struct peers *peers, struct replica *replica, unsigned planner)
{
	const struct view *view = peers_view(peers);
	unsigned parent = parent_of(view, view->self, planner);
	uint64_t incarnation = parent == NO_NODE ? 0 : peers->seal.contacts[parent].incarnation;

	if (parent != replica->parent || incarnation != replica->parent_incarnation) {
		replica->remind_ns =
			RTE_MIN(replica->remind_ns, peers->node->now_ns + CHECK_REST_NS);
		replica->remind_wait_ns = CHECK_REST_NS;
	}
	if (!view_cooperates(view, replica->source)) {
		replica->source = NO_NODE;
		replica->newest = replica->version;
	}
	replica->parent = (uint16_t)parent;
	replica->parent_incarnation = incarnation;
	replica->child_count = 0;
	for (unsigned node = 0; node < view->chart->count; node++)
		if (view_cooperates(view, node) && parent_of(view, node, planner) == view->self)
			replica->children[replica->child_count++] = (uint16_t)node;
	if (is_whole(replica))
		steering_publish(peers, &replica->copies);
}

static void send_to_children(struct peers *peers, const struct replica *replica,
                             struct message message)
{
	for (unsigned i = 0; i < replica->child_count; i++) {
		message.peer = replica->children[i];
		post_send(peers, &message);
	}
}

/* Changes on their way to one node, or with NO_NODE down the tree. */
struct changes {
	struct peers *peers;
	const struct replica *replica;
	unsigned to;
	struct draft draft;
};

static void changes_start(struct changes *changes, uint64_t version, uint32_t digest)
{
	changes->draft.size = 0;
	draft_put(&changes->draft, version, 6);
	draft_put(&changes->draft, digest, 4);
	draft_put(&changes->draft, changes->to == NO_NODE ? CHANGES_SPREAD : 0, 1);
}

static void changes_flush(struct changes *changes, bool is_last)
{
	const struct message message =
		draft_message(&changes->draft, TOPIC_PLAN_CHANGES, changes->to);

	changes->draft.bytes[HEAD_SIZE - 1] |= is_last ? CHANGES_END : 0;
	if (changes->to == NO_NODE)
		send_to_children(changes->peers, changes->replica, message);
	else
		post_send(changes->peers, &message);
	changes->draft.size = HEAD_SIZE;
}

static void changes_add(struct changes *changes, uint64_t change)
{
	if (!draft_has_room(&changes->draft, CHANGE_SIZE))
		changes_flush(changes, false);
	draft_put(&changes->draft, change, CHANGE_SIZE);
}

static void adopt(struct peers *peers, struct replica *replica, uint64_t version)
{
	replica->version = version;
	replica->digest = replica->copies.digest;
	replica->echo_ns = peers->node->now_ns + 2 * CHECK_REST_NS;
	steering_publish(peers, &replica->copies);
}

void replica_issue(struct peers *peers, struct replica *replica, const struct copies *plan,
                   bool has_majority)
{
	uint64_t next = RTE_MAX(replica->version, replica->newest) + 1;
	uint64_t version = has_majority ? RTE_MAX(next, node_unix_ms(peers->node)) : next;
	struct changes changes = {.peers = peers, .replica = replica, .to = NO_NODE};

	if (is_whole(replica) && plan->digest == replica->digest && !replica->must_issue)
		return;
	replica->must_issue = false;
	changes_start(&changes, version, plan->digest);
	for (unsigned i = 0; i < COPY_SHARDS; i++) {
		const struct copy_shard *old = &replica->copies.shards[i];

		for (size_t at = old->count; at-- > 0;) {
			if (copies_have(plan, old->copies[at]))
				continue;
			changes_add(&changes, old->copies[at] | CHANGE_REMOVES);
			copies_remove(&replica->copies, old->copies[at]);
		}
		for (size_t at = 0; at < plan->shards[i].count; at++) {
			if (copies_have(&replica->copies, plan->shards[i].copies[at]))
				continue;
			changes_add(&changes, plan->shards[i].copies[at]);
			copies_add(&replica->copies, plan->shards[i].copies[at]);
		}
	}
	changes_flush(&changes, true);
	adopt(peers, replica, version);
}

static void ask_for_shards(struct peers *peers, struct replica *replica, unsigned from)
{
	uint64_t now_ns = peers->node->now_ns;
	struct draft draft;

	if (now_ns < replica->check_from_ns)
		return;
	replica->check_from_ns = now_ns + CHECK_REST_NS;
	draft.size = 0;
	for (unsigned i = 0; i < COPY_SHARDS; i++)
		draft_put(&draft, replica->copies.shards[i].digest, 4);

	const struct message message = draft_message(&draft, TOPIC_PLAN_CHECK, from);

	post_send(peers, &message);
}

static void on_check(struct peers *peers, const struct replica *replica, struct message *message)
{
	struct changes changes = {.peers = peers, .replica = replica, .to = message->peer};

	if (!is_whole(replica) || post_is_busy(&peers->post))
		return;
	changes_start(&changes, replica->version, replica->digest);
	for (unsigned i = 0; i < COPY_SHARDS; i++) {
		const struct copy_shard *shard = &replica->copies.shards[i];

		if (message_take(message, 4) == shard->digest)
			continue;
		changes_add(&changes, copy_of(i << 24, CHANGE_CLEARS_SHARD));
		for (size_t at = 0; at < shard->count; at++)
			changes_add(&changes, shard->copies[at]);
	}
	changes_flush(&changes, true);
}

static void apply(const struct peers *peers, struct copies *copies, uint64_t change)
{
	uint64_t copy = change & ~(uint64_t)(CHANGE_REMOVES | CHANGE_CLEARS_SHARD);

	if (change & CHANGE_CLEARS_SHARD)
		copies_clear_shard(copies, copy_shard(copy));
	else if (change & CHANGE_REMOVES)
		copies_remove(copies, copy);
	else if (copy_key(copy) && ((uint16_t)copy & ~COPY_OF_TAIL) < peers->seal.count)
		copies_add(copies, copy);
}

static void on_changes(struct peers *peers, struct replica *replica, struct message *message)
{
	const struct message whole = *message;
	uint64_t version = message_take(message, 6);
	uint32_t digest = message_take(message, 4);
	unsigned flags = message_take(message, 1);
	/* A node has one parent and the planner none, so even while trees differ, changes never
	 * circle. */
	bool spreads = flags & CHANGES_SPREAD && message->peer == replica->parent;

	if (version <= whole_version(replica))
		return;
	hear_of(peers, replica, version, message->peer);
	if (spreads)
		send_to_children(peers, replica, whole);
	while (message->size >= CHANGE_SIZE)
		apply(peers, &replica->copies, message_take(message, CHANGE_SIZE));
	if (!(flags & CHANGES_END))
		return;
	if (replica->copies.digest != digest) {
		ask_for_shards(peers, replica, message->peer);
		return;
	}
	adopt(peers, replica, version);
	if (spreads)
		return;
	tell_version(peers, replica, replica->parent);
	tell_children(peers, replica);
}

void replica_on_message(struct peers *peers, struct replica *replica, struct message *message)
{
	if (message->topic == TOPIC_PLAN_CHANGES) {
		on_changes(peers, replica, message);
	} else if (message->topic == TOPIC_PLAN_CHECK) {
		on_check(peers, replica, message);
	} else {
		uint64_t version = message_take(message, 6);

		if (version > whole_version(replica)) {
			hear_of(peers, replica, version, message->peer);
			ask_for_shards(peers, replica, message->peer);
		} else if (version < whole_version(replica)) {
			tell_version(peers, replica, message->peer);
		}
	}
}

uint64_t replica_tick(struct peers *peers, struct replica *replica)
{
	uint64_t period_ns = (uint64_t)(peers->node->forwarder.terms.plan.period_s * NS_PER_SECOND);
	uint64_t now_ns = peers->node->now_ns;

	if (now_ns >= replica->echo_ns) {
		replica->echo_ns = NEVER_NS;
		tell_children(peers, replica);
	}
	if (now_ns >= replica->remind_ns) {
		tell_version(peers, replica, replica->parent);
		replica->remind_wait_ns =
			RTE_MIN(4 * replica->remind_wait_ns, PERIODS_PER_REMINDER * period_ns);
		replica->remind_ns = now_ns + replica->remind_wait_ns;
	}

	uint64_t due_ns = RTE_MIN(replica->echo_ns, replica->remind_ns);

	if (!lags(replica))
		return due_ns;
	if (now_ns >= replica->ask_again_ns) {
		replica->ask_again_ns = now_ns + 4 * CHECK_REST_NS;
		tell_version(peers, replica, replica->parent);
		if (replica->source != replica->parent)
			tell_version(peers, replica, replica->source);
	}
	return RTE_MIN(due_ns, replica->ask_again_ns);
}
