#include "control/peers/notices.h"

#include <stdlib.h>

#include "control/peers/peers.h"
#include "dataplane/hooks.h"

#define MOST_SURPLUS ((size_t)65536)
#define SHORTEST_REST_NS (200 * NS_PER_MS)
#define REST_PER_ROUND 10
/* An empty batch shows a keeper whether it missed the last. They come ever more seldom. */
#define FIRST_REMINDER_BATCHES 100
#define LAST_REMINDER_BATCHES 6400
#define HEAD_SIZE (4 + 1 + 2)
#define PER_BATCH ((MESSAGE_ROOM - HEAD_SIZE) / NOTICE_SIZE)

void notices_init(struct peers *peers)
{
	peers->notices = (struct notices){
		.batch_ns = (uint64_t)(peers->node->forwarder.terms.notice_ms * NS_PER_MS),
		.next_batch_ns = NEVER_NS,
		.next_reminder_ns = NEVER_NS};
}

void notices_free(struct notices *notices)
{
	free(notices->surplus.keys);
	free(notices->round.surplus.keys);
}

void notices_follow_view(struct peers *peers)
{
	uint64_t keepers = 0;

	for (unsigned node = 0; node < peers->seal.count; node++)
		if (keeper_keeps(peers, node, peers->self))
			keepers ^= mix64(peers->seal.contacts[node].incarnation << 16 | node);
	peers->notices.wants_round |= keepers != peers->notices.keepers;
	peers->notices.keepers = keepers;
}

void notices_on_recount(struct peers *peers, struct message *message)
{
	struct key_list *surplus = &peers->notices.surplus;
	size_t count = RTE_MIN(surplus->count + message->size / NOTICE_SIZE, MOST_SURPLUS);

	if (!keeper_keeps(peers, message->peer, peers->self))
		return;
	surplus->keys = heap_resize(surplus->keys, count * sizeof(*surplus->keys));
	while (surplus->count < count)
		surplus->keys[surplus->count++] = message_take(message, NOTICE_SIZE) >> 1;
	peers->notices.wants_round = true;
}

/* A store in which the mean Data would not fit is full. */
static uint64_t occupancy(const struct node *node)
{
	struct forwarder_totals totals;
	uint64_t most_bytes = forwarder_cache_room(&node->forwarder);

	forwarder_totals(&node->forwarder, &totals);
	if (totals.cache_entries >= node->cache_capacity ||
	    totals.cache_bytes + totals.cache_bytes / RTE_MAX(totals.cache_entries, UINT64_C(1)) >=
	            most_bytes)
		return NOTICES_FULL_OCCUPANCY;
	return RTE_MAX(NOTICES_FULL_OCCUPANCY * totals.cache_entries / node->cache_capacity,
	               NOTICES_FULL_OCCUPANCY * totals.cache_bytes / most_bytes);
}

static void send_batch(struct peers *peers, const uint64_t *changes, unsigned count)
{
	struct notices *notices = &peers->notices;
	struct draft draft;

	draft.size = 0;
	draft_put(&draft, ++notices->sequence, 4);
	draft_put(&draft, notices->flags, 1);
	draft_put(&draft, occupancy(peers->node), 2);
	for (unsigned i = 0; i < count; i++)
		draft_put(&draft, changes[i], NOTICE_SIZE);
	for (unsigned node = 0; node < peers->seal.count; node++) {
		const struct message message = draft_message(&draft, TOPIC_NOTICES, node);

		if (keeper_keeps(peers, node, peers->self))
			post_send(peers, &message);
	}
	notices->flags &= ~NOTICES_BEGIN_ROUND;
	notices->quiet_ns = FIRST_REMINDER_BATCHES * notices->batch_ns;
	notices->next_reminder_ns = peers->node->now_ns + notices->quiet_ns;
}

/* Returns how many changes it sent. It stops early only while the post is busy. */
static size_t send_changes(struct peers *peers)
{
	const struct forwarder *forwarder = &peers->node->forwarder;
	uint64_t changes[PER_BATCH];
	uint64_t lost = 0;
	size_t total = 0;

	for (unsigned count = PER_BATCH; count == PER_BATCH && !post_is_busy(&peers->post);
	     total += count) {
		count = 0;
		/* Each worker comes first in turn. */
		for (unsigned i = 0; i < forwarder->worker_count; i++)
			count += journal_read(&forwarder
			                               ->workers[(i + peers->notices.sequence) %
			                                         forwarder->worker_count]
			                               ->journal,
			                      changes + count, PER_BATCH - count);
		if (count > 0)
			send_batch(peers, changes, count);
	}
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		lost += RELAXED_LOAD(forwarder->workers[i]->journal.lost);
	peers->notices.wants_round |= lost != peers->notices.lost;
	peers->notices.lost = lost;
	return total;
}

static void list_or_drop(struct worker_task *task, struct worker *worker, struct stored *stored)
{
	const struct key_list *surplus = &((struct round *)task)->surplus;
	uint64_t key = directory_key(stored_stable_hash(stored));

	if (surplus->count > 0 && !stored->pinned &&
	    bsearch(&key, surplus->keys, surplus->count, sizeof(key), compare_uint64))
		store_erase(&worker->store, stored);
	else
		hooks_note_stored(worker, stored);
}

/* It leaves half of the journal to the changes that go on meanwhile. */
static bool step(struct worker_task *task, struct worker *worker)
{
	const struct rte_ring *ring = worker->journal.ring;

	return rte_ring_count(ring) < rte_ring_free_count(ring) &&
	       worker_walk_store(worker, &((struct round *)task)->slots[worker->index],
	                         list_or_drop, task);
}

static void finish(struct errand *errand, bool is_done __rte_unused)
{
	((struct round *)errand)->is_running = false;
}

static void begin_round(struct peers *peers)
{
	struct notices *notices = &peers->notices;

	free(notices->round.surplus.keys);
	notices->round = (struct round){.errand = {.task.step = step, .finish = finish},
	                                .surplus = notices->surplus,
	                                .is_running = true};
	if (notices->surplus.count > 0)
		qsort(notices->surplus.keys, notices->surplus.count, sizeof(uint64_t),
		      compare_uint64);
	notices->surplus = (struct key_list){0};
	notices->wants_round = false;
	notices->flags = NOTICES_BEGIN_ROUND | NOTICES_IN_ROUND;
	notices->round_began_ns = peers->node->now_ns;
	errands_add(peers->node, &notices->round.errand);
}

/* Returns when to call again. */
static uint64_t tend_round(struct peers *peers)
{
	struct notices *notices = &peers->notices;
	uint64_t now_ns = peers->node->now_ns;

	if (notices->flags & NOTICES_IN_ROUND) {
		send_changes(peers);
		if (notices->round.is_running || post_is_busy(&peers->post))
			return now_ns + NS_PER_MS;
		notices->flags &= ~NOTICES_IN_ROUND;
		notices->rest_until_ns = now_ns + SHORTEST_REST_NS +
		                         REST_PER_ROUND * (now_ns - notices->round_began_ns);
		send_batch(peers, NULL, 0);
	}
	if (!notices->wants_round || now_ns < notices->rest_until_ns)
		return notices->wants_round ? notices->rest_until_ns : NEVER_NS;
	begin_round(peers);
	return now_ns + NS_PER_MS;
}

/* Returns whether any journal was watched. Unless the watch goes on, none is afterwards. */
static bool watch_journals(const struct forwarder *forwarder, bool go_on)
{
	bool any = false;

	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		struct journal *journal = &forwarder->workers[i]->journal;

		any |= RELAXED_LOAD(journal->is_watched);
		if (!go_on)
			RELAXED_STORE(journal->is_watched, false);
	}
	return any;
}

uint64_t notices_tick(struct peers *peers)
{
	const struct forwarder *forwarder = &peers->node->forwarder;
	struct notices *notices = &peers->notices;
	uint64_t now_ns = peers->node->now_ns;

	if (!forwarder->terms.directory)
		return NEVER_NS;
	if (now_ns >= notices->next_batch_ns) {
		bool is_active = send_changes(peers) > 0 || post_is_busy(&peers->post);

		/* A change may race with the end of the watch, so one more look follows that. */
		notices->next_batch_ns = watch_journals(forwarder, is_active) || is_active
		                                 ? now_ns + notices->batch_ns
		                                 : NEVER_NS;
	} else if (notices->next_batch_ns == NEVER_NS && watch_journals(forwarder, true)) {
		notices->next_batch_ns = now_ns + notices->batch_ns;
	}
	if (now_ns >= notices->next_reminder_ns) {
		uint64_t quiet_ns =
			RTE_MIN(2 * notices->quiet_ns, LAST_REMINDER_BATCHES * notices->batch_ns);

		send_batch(peers, NULL, 0);
		notices->quiet_ns = quiet_ns;
		notices->next_reminder_ns = now_ns + quiet_ns;
	}
	uint64_t round_ns = tend_round(peers);

	return RTE_MIN(round_ns, RTE_MIN(notices->next_batch_ns, notices->next_reminder_ns));
}
