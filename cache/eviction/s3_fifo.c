/*
 * S3-FIFO: Yang et al., "FIFO Queues Are All You Need for Cache Eviction", SOSP 2023.
 *
 * New keys wait in a small queue. Those that are hit there move to the main queue; the rest leave a
 * ghost, and go straight to the main queue if they return while it lasts. Shares are of the entries
 * that are held, so that they follow the byte bound, pinning and resizing.
 */
#include "cache/eviction/ledger.h"
#include "cache/eviction/policy.h"

/* The small queue's share is one in this many. The main queue and the ghosts each have the rest. */
#define SHARES 10
#define USES_TO_PROMOTE 2
#define MOST_USES 3
/* Bounds one eviction's work. After this many moves, the next in line goes whatever its uses. */
#define MOST_MOVES 256

enum queue {
	SMALL,
	MAIN,
	QUEUES
};

struct s3_fifo {
	const struct arena *arena;
	struct recency queues[QUEUES];
	uint64_t lengths[QUEUES];
	struct ledger ghosts; /* A ring. A record's value is the number of ghosts before it. */
	uint64_t ghosts_made;
	enum queue offered_queue;
};

static bool s3_init(void *state, const struct policy_plan *plan)
{
	struct s3_fifo *s3 = state;

	s3->arena = plan->arena;
	return policy_log_init(&s3->queues[SMALL], plan) &&
	       policy_log_init(&s3->queues[MAIN], plan) &&
	       ledger_init(&s3->ghosts, plan->entries + 1, plan->placement);
}

static void s3_free(void *state)
{
	struct s3_fifo *s3 = state;

	recency_free(&s3->queues[SMALL]);
	recency_free(&s3->queues[MAIN]);
	ledger_free(&s3->ghosts);
}

static uint64_t held(const struct s3_fifo *s3)
{
	return s3->lengths[SMALL] + s3->lengths[MAIN];
}

static void enqueue(struct s3_fifo *s3, uint32_t ref, enum queue queue, unsigned uses)
{
	struct stored *stored = policy_entry(s3->arena, ref);

	stored->in_main = queue == MAIN;
	stored->uses = uses;
	recency_append(&s3->queues[queue], ref);
	s3->lengths[queue]++;
}

static void dequeue(struct s3_fifo *s3, uint32_t ref, enum queue queue)
{
	recency_remove(&s3->queues[queue], ref);
	s3->lengths[queue]--;
}

static void s3_offer(void *state, uint64_t hash)
{
	struct s3_fifo *s3 = state;
	struct ledger_record *ghost = ledger_find(&s3->ghosts, hash);

	s3->offered_queue = SMALL;
	if (!ghost)
		return;
	if (s3->ghosts_made - ghost->value <= held(s3) - held(s3) / SHARES)
		s3->offered_queue = MAIN;
	ledger_clear(&s3->ghosts, ghost);
}

static void s3_add(void *state, uint32_t ref)
{
	struct s3_fifo *s3 = state;

	enqueue(s3, ref, s3->offered_queue, 0);
}

static void s3_hit(void *state __rte_unused, struct stored *stored)
{
	if (stored->uses < MOST_USES)
		stored->uses++;
}

static void s3_remove(void *state, uint32_t ref, bool is_evicted)
{
	struct s3_fifo *s3 = state;
	const struct stored *stored = policy_entry(s3->arena, ref);

	dequeue(s3, ref, stored->in_main ? MAIN : SMALL);
	/* Newer Data erases the older first. The ghost takes it back to the main queue. */
	if (stored->in_main ? !is_evicted : is_evicted) {
		struct ledger_record *ghost =
			&s3->ghosts.records[s3->ghosts_made % s3->ghosts.size];

		ledger_assign(&s3->ghosts, ghost, stored->hash);
		ghost->value = s3->ghosts_made++;
	}
}

static enum queue queue_to_shorten(const struct s3_fifo *s3)
{
	return s3->lengths[SMALL] * SHARES >= held(s3) ? SMALL : MAIN;
}

static uint32_t s3_choose(void *state, bool is_for_offer __rte_unused)
{
	struct s3_fifo *s3 = state;
	enum queue queue = queue_to_shorten(s3);

	if (held(s3) == 0)
		return 0;
	for (unsigned moves = 0;; moves++) {
		if (s3->lengths[SMALL] == 0)
			queue = MAIN;

		uint32_t ref = recency_oldest(&s3->queues[queue]);
		unsigned uses = policy_entry(s3->arena, ref)->uses;

		if (uses < (queue == SMALL ? USES_TO_PROMOTE : 1) || moves == MOST_MOVES)
			return ref;
		dequeue(s3, ref, queue);
		enqueue(s3, ref, MAIN, queue == SMALL ? 0 : uses - 1);
	}
}

static unsigned s3_peek(void *state, uint32_t *refs, unsigned count)
{
	struct s3_fifo *s3 = state;

	return recency_peek(&s3->queues[queue_to_shorten(s3)], refs, count);
}

const struct eviction_policy s3_fifo_policy = {
	.state_size = sizeof(struct s3_fifo),
	.init = s3_init,
	.free = s3_free,
	.offer = s3_offer,
	.add = s3_add,
	.hit = s3_hit,
	.remove = s3_remove,
	.choose = s3_choose,
	.peek = s3_peek,
};
