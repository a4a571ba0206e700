#include "control/peers/census.h"

#include <math.h>
#include <stdlib.h>

#include "cache/score_merge.h"
#include "control/peers/peers.h"

#define PAIR_SIZE 8
/* Beyond the time that a message takes to cross the network. */
#define GRACE_NS (50 * NS_PER_MS)
/* BEP places a cache's worth of ranks on each router of a path. */
#define RANKED_CACHES 16

static const struct census_terms *terms_of(const struct peers *peers)
{
	return &peers->node->forwarder.terms.census;
}

static struct scorebook *shared(const struct peers *peers)
{
	return &peers->node->forwarder.shared;
}

void census_init(struct peers *peers)
{
	struct census *census = &peers->census;
	struct scorebook *scorebooks[] = {&census->reported, &census->heard, &census->asked,
	                                  &census->own, &census->others};

	census->exchange_ns = census->settle_ns = NEVER_NS;
	for (size_t i = 0; terms_of(peers)->kind && i < RTE_DIM(scorebooks); i++)
		scorebook_init(scorebooks[i], shared(peers)->limit, NULL);
}

void census_free(struct census *census)
{
	scorebook_free(&census->reported);
	scorebook_free(&census->heard);
	scorebook_free(&census->asked);
	scorebook_free(&census->own);
	scorebook_free(&census->others);
}

enum audience {
	TO_ONE,
	TO_OTHER_LEADERS,
	TO_EDGE_MEMBERS,
};

/* Names and numbers on their way out, in as many messages as they need. */
struct list {
	struct peers *peers;
	enum topic topic;
	enum audience audience;
	unsigned node;
	struct draft draft;
};

static void list_start(struct list *list, struct peers *peers, enum topic topic,
                       enum audience audience, unsigned node)
{
	list->peers = peers;
	list->topic = topic;
	list->audience = audience;
	list->node = node;
	list->draft.size = 0;
}

static void list_flush(struct list *list)
{
	const struct view *view = peers_view(list->peers);
	struct message message = draft_message(&list->draft, list->topic, list->node);

	if (message.size == 0)
		return;
	if (list->audience == TO_ONE)
		post_send(list->peers, &message);
	for (unsigned i = 0; list->audience == TO_OTHER_LEADERS && i < view->chart->community_count;
	     i++) {
		message.peer = view->leaders[i];
		if (message.peer != NO_NODE && message.peer != view->self)
			post_send(list->peers, &message);
	}
	for (unsigned i = 0; list->audience == TO_EDGE_MEMBERS && i < view->member_count; i++) {
		message.peer = view->members[i];
		if (view_chart(view, message.peer)->is_edge)
			post_send(list->peers, &message);
	}
	list->draft.size = 0;
	list->topic = list->topic == TOPIC_RANKS_ANEW ? TOPIC_SCORES : list->topic;
}

static void list_add(struct list *list, uint32_t key, float number)
{
	uint32_t bits;

	if (!draft_has_room(&list->draft, PAIR_SIZE))
		list_flush(list);
	memcpy(&bits, &number, sizeof(bits));
	draft_put(&list->draft, key, 4);
	draft_put(&list->draft, bits, 4);
}

static bool take_pair(struct message *message, struct scored *pair)
{
	while (message->size >= PAIR_SIZE) {
		pair->key = message_take(message, 4);

		uint32_t bits = message_take(message, 4);

		memcpy(&pair->score, &bits, sizeof(bits));
		if (pair->key && isfinite(pair->score) && pair->score >= 0)
			return true;
	}
	return false;
}

/* Takes `counts`, which may be NULL, and gives the hottest of them. */
static struct scores *bounded(struct scores *counts)
{
	if (!counts || counts->listed <= CENSUS_MOST_NAMES)
		return counts;
	struct scores *hottest = scores_hottest(counts, CENSUS_MOST_NAMES, CENSUS_MOST_NAMES,
	                                        &(struct scores_cut){0});

	scores_free(counts);
	return hottest;
}

/* Empties the scorebook. The caller frees what it gives, which may be NULL. */
static struct scores *take_hottest(struct scorebook *scorebook)
{
	struct scores *all = scorebook->scores;

	scorebook->scores = scores_empty();
	return bounded(all);
}

static void send_counts(struct peers *peers, const struct scores *counts, enum topic topic,
                        enum audience audience)
{
	struct scored each;
	struct list list;

	list_start(&list, peers, topic, audience, peers_view(peers)->leader);
	for (size_t at = 0; scores_next(counts, &at, &each);)
		list_add(&list, each.key, each.score);
	list_flush(&list);
}

void census_on_period(struct peers *peers, struct tally *const *tallies, size_t count)
{
	const struct view *view = peers_view(peers);
	uint64_t grace_ns = RTE_MIN(GRACE_NS + NS_PER_US * view->paths->longest_us,
	                            peers->node->periods.length_ns / 4);
	size_t names = 0;

	if (!terms_of(peers)->kind)
		return;
	if (view->leader == view->self) {
		peers->census.exchange_ns = peers->node->now_ns + grace_ns;
		peers->census.settle_ns = peers->node->now_ns + 3 * grace_ns;
	}
	for (size_t i = 0; i < count; i++)
		names += tallies[i]->names;
	struct scores *counts = names > 0 ? scores_create(names) : NULL;

	for (size_t i = 0; counts && i < count; i++)
		popularity_add_tally(counts, tallies[i], 1);
	counts = bounded(counts);
	if (counts)
		send_counts(peers, counts, TOPIC_REPORT, TO_ONE);
	scores_free(counts);
}

static float weigh(struct peers *peers, uint32_t key)
{
	const struct census_terms *terms = terms_of(peers);
	unsigned communities = peers->atlas->chart.community_count;
	double others = scorebook_get(&peers->census.others, key);

	if (terms->averages_others && communities > 1)
		others /= communities - 1;
	float score = (float)(terms->own_weight * scorebook_get(&peers->census.own, key) +
	                      terms->others_weight * others);

	scorebook_set(shared(peers), key, score);
	return score;
}

static void on_report(struct peers *peers, struct message *message)
{
	struct scored pair;
	struct list answer;

	list_start(&answer, peers, TOPIC_SCORES, TO_ONE, message->peer);
	while (take_pair(message, &pair)) {
		scorebook_add(&peers->census.reported, pair.key, pair.score);
		if (terms_of(peers)->kind != CENSUS_ON_DEMAND)
			continue;
		scorebook_add(&peers->census.own, pair.key, pair.score);

		float score = weigh(peers, pair.key);

		if (terms_of(peers)->answers_members && message->peer != peers->self)
			list_add(&answer, pair.key, score);
	}
	list_flush(&answer);
}

static void on_query(struct peers *peers, struct message *message)
{
	struct scored pair;
	struct list reply;

	list_start(&reply, peers, TOPIC_REPLY, TO_ONE, message->peer);
	while (take_pair(message, &pair))
		if (scorebook_get(&peers->census.own, pair.key) > 0)
			list_add(&reply, pair.key, scorebook_get(&peers->census.own, pair.key));
	list_flush(&reply);
}

void census_on_message(struct peers *peers, struct message *message)
{
	bool is_from_leader = message->peer == peers_view(peers)->leader;
	struct scored pair;

	if (!terms_of(peers)->kind)
		return;
	if (message->topic == TOPIC_REPORT) {
		on_report(peers, message);
	} else if (message->topic == TOPIC_QUERY) {
		on_query(peers, message);
	} else if (message->topic == TOPIC_TELL || message->topic == TOPIC_REPLY) {
		while (take_pair(message, &pair))
			scorebook_add(&peers->census.heard, pair.key, pair.score);
	} else if (is_from_leader) {
		if (message->topic == TOPIC_RANKS_ANEW)
			scorebook_clear(shared(peers));
		while (take_pair(message, &pair))
			scorebook_set(shared(peers), pair.key, pair.score);
	}
}

static void exchange(struct peers *peers)
{
	struct census *census = &peers->census;
	bool is_on_demand = terms_of(peers)->kind == CENSUS_ON_DEMAND;
	struct scores *counts = take_hottest(&census->reported);
	struct scored each;

	if (!counts)
		return;
	send_counts(peers, counts, is_on_demand ? TOPIC_QUERY : TOPIC_TELL, TO_OTHER_LEADERS);
	for (size_t at = 0; scores_next(counts, &at, &each);)
		scorebook_add(is_on_demand ? &census->asked : &census->heard, each.key, each.score);
	scores_free(counts);
}

static int compare_hotness(const void *left, const void *right)
{
	const struct scored *a = left;
	const struct scored *b = right;

	if (a->score != b->score)
		return a->score > b->score ? -1 : 1;
	return (a->key > b->key) - (a->key < b->key);
}

static void send_ranks(struct peers *peers, const struct scores *scores)
{
	size_t most = RTE_MIN(RANKED_CACHES * peers->node->cache_capacity, CENSUS_MOST_NAMES);
	struct scored *all = heap_zeroed((scores->listed + (size_t)1) * sizeof(*all));
	struct list list;
	size_t count = 0;

	for (size_t at = 0; scores_next(scores, &at, &all[count]);)
		count++;
	qsort(all, count, sizeof(*all), compare_hotness);
	list_start(&list, peers, TOPIC_RANKS_ANEW, TO_EDGE_MEMBERS, NO_NODE);
	for (size_t i = 0; i < count && i < most; i++)
		list_add(&list, all[i].key, (float)(i + 1));
	list_flush(&list);
	free(all);
}

static void send_totals(struct peers *peers)
{
	struct census *census = &peers->census;
	struct scored each;
	struct scores *counts = take_hottest(&census->heard);
	struct list list;

	list_start(&list, peers, TOPIC_SCORES, TO_EDGE_MEMBERS, NO_NODE);
	for (size_t at = 0; counts && scores_next(counts, &at, &each);) {
		scorebook_add(&census->own, each.key, each.score);
		list_add(&list, each.key, scorebook_get(&census->own, each.key));
	}
	list_flush(&list);
	scores_free(counts);
}

static void fold(struct peers *peers, struct scorebook *averages)
{
	scorebook_replace(averages, popularity_fold(averages->scores, peers->census.heard.scores,
	                                            terms_of(peers)->lambda, averages->limit));
}

static void settle(struct peers *peers)
{
	struct census *census = &peers->census;
	struct scored each;

	switch (terms_of(peers)->kind) {
	case CENSUS_AVERAGE:
		fold(peers, shared(peers));
		break;
	case CENSUS_RANKS:
		fold(peers, &census->own);
		send_ranks(peers, census->own.scores);
		break;
	case CENSUS_TOTALS:
		send_totals(peers);
		break;
	default:
		for (size_t at = 0; scores_next(census->asked.scores, &at, &each);) {
			scorebook_set(&census->others, each.key,
			              scorebook_get(&census->heard, each.key));
			weigh(peers, each.key);
		}
		scorebook_clear(&census->asked);
	}
	scorebook_clear(&census->heard);
}

uint64_t census_tick(struct peers *peers)
{
	struct census *census = &peers->census;

	if (peers->node->now_ns >= census->exchange_ns) {
		census->exchange_ns = NEVER_NS;
		exchange(peers);
	}
	if (peers->node->now_ns >= census->settle_ns) {
		census->settle_ns = NEVER_NS;
		settle(peers);
	}
	return RTE_MIN(census->exchange_ns, census->settle_ns);
}
