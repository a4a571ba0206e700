#include "control/plan/planning.h"

#include <stdlib.h>

#include "cache/plan.h"
#include "control/peers/peers.h"

/* The requests that make a router's report worth sending, a leader's, and an epoch. */
#define OWN_WORTH 16
#define COMMUNITY_WORTH 64
#define EPOCH_WORTH 2000
#define LONGEST_EPOCH_PERIODS 60
/* A planner that takes over leaves the plan alone until it has seen this many requests a copy. */
#define EVIDENCE_PER_COPY 4
/* While demand is steady, a plan waits until this share of all that is known is new. */
#define NEWS_WORTH_A_PLAN 0.06
#define ROUTER_FADING 0.9

struct planning *planning_create(struct peers *peers)
{
	double period_s = peers->node->forwarder.terms.plan.period_s;

	if (period_s <= 0)
		return NULL;
	struct planning *planning = heap_zeroed(sizeof(*planning));

	planning->period_ns = (uint64_t)(period_s * NS_PER_SECOND);
	planning->next_period_ns = peers->node->now_ns + planning->period_ns;
	planning->facts = heap_zeroed(peers->seal.count * sizeof(*planning->facts));
	/* Until a router reports, it is taken to be like this one. */
	for (unsigned i = 0; i < peers->seal.count; i++)
		planning->facts[i].capacity = (uint32_t)peers->node->cache_capacity;
	report_init(&planning->own, peers->seal.count);
	report_init(&planning->community, peers->seal.count);
	replica_init(peers, &planning->replica);
	history_init(&planning->history);
	return planning;
}

void planning_destroy(struct planning *planning)
{
	if (!planning)
		return;
	placer_free(planning->placer);
	history_free(&planning->history);
	replica_free(&planning->replica);
	report_free(&planning->community);
	report_free(&planning->own);
	free(planning->facts);
	free(planning);
}

void planning_follow_view(struct peers *peers, struct planning *planning)
{
	const struct view *view = peers_view(peers);
	unsigned planner = NO_NODE;
	unsigned present = 0;

	if (!planning)
		return;
	for (unsigned node = 0; node < view->chart->count; node++)
		present += view_cooperates(view, node);
	for (unsigned node = 0; node < view->chart->count; node++)
		if (view_cooperates(view, node) &&
		    (planner == NO_NODE ||
		     view_chart(view, node)->betweenness > view_chart(view, planner)->betweenness))
			planner = node;

	bool has_majority = 2 * present > view->chart->count;

	/* What it learnt while cut off is not the network's demand. */
	if (planner != view->self || (has_majority && !planning->has_majority)) {
		placer_free(planning->placer);
		planning->placer = NULL;
		history_free(&planning->history);
		history_init(&planning->history);
		planning->is_informed = false;
		planning->seen = 0;
	}
	planning->planner = (uint16_t)planner;
	planning->has_majority = has_majority;
	planning->is_owed = planning->is_informed;
	planning->replica.must_issue = true;
	replica_follow_view(peers, &planning->replica, planner);
}

static void note_router(struct router_facts *facts, const struct router_facts *said)
{
	*facts = (struct router_facts){facts->requests + said->requests, said->capacity,
	                               said->grain, true};
}

/* The mean over requests. */
static double mean_grain(const struct router_facts *facts, unsigned count)
{
	double sum = 0;
	double requests = 0;

	for (unsigned i = 0; i < count; i++) {
		sum += facts[i].requests * facts[i].grain;
		requests += facts[i].requests;
	}
	return sum > requests ? sum / requests : 1;
}

static void on_report(struct peers *peers, struct planning *planning, struct message *message)
{
	bool is_merged = message->topic == TOPIC_MERGED_DEMAND;
	struct report_reader reader = report_open(message, peers->seal.count);
	bool opens_epoch = is_merged && planning->history.requests == 0;
	struct router_facts said;
	struct want want;
	unsigned router;

	if (is_merged && planning->planner != peers->self)
		return;
	while (report_next_router(&reader, &router, &said)) {
		note_router(is_merged ? &planning->facts[router]
		                      : &planning->community.facts[router],
		            &said);
		*(is_merged ? &planning->history.requests : &planning->community.requests) +=
			said.requests;
	}
	if (opens_epoch)
		planning->history.grain = mean_grain(planning->facts, peers->seal.count);
	while (report_next_want(&reader, &want)) {
		if (is_merged)
			history_add(&planning->history, &want,
			            region_of(peers_view(peers), message->peer));
		else
			report_add(&planning->community, &want);
	}
}

void planning_on_message(struct peers *peers, struct planning *planning, struct message *message)
{
	if (message->topic == TOPIC_DEMAND || message->topic == TOPIC_MERGED_DEMAND)
		on_report(peers, planning, message);
	else
		replica_on_message(peers, &planning->replica, message);
}

static void read_samples(const struct peers *peers, struct report *own)
{
	const struct forwarder *forwarder = &peers->node->forwarder;
	uint64_t words[BURST];

	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		for (unsigned count; (count = journal_read(&forwarder->workers[i]->journal, words,
		                                           RTE_DIM(words))) > 0;) {
			while (count > 0) {
				struct sighting seen;

				memcpy(&seen, &words[--count], sizeof(seen));
				report_add(own, &(struct want){seen.key, seen.origin,
				                               seen.place + 1, seen.weight});
				own->requests += seen.weight;
				own->squares += (double)seen.weight * seen.weight;
			}
		}
	}
}

/* By whichever bound is nearer, for Data of the size that is stored now. */
static uint32_t capacity_in_packets(const struct node *node)
{
	struct forwarder_totals totals;

	forwarder_totals(&node->forwarder, &totals);
	if (totals.cache_bytes == 0)
		return (uint32_t)node->cache_capacity;
	double by_bytes = (double)forwarder_cache_room(&node->forwarder) *
	                  (double)totals.cache_entries / (double)totals.cache_bytes;

	return (uint32_t)RTE_MIN(by_bytes, (double)node->cache_capacity);
}

static void end_epoch(struct peers *peers, struct planning *planning)
{
	const struct plan_terms *terms = &peers->node->forwarder.terms.plan;
	struct history *history = &planning->history;
	bool is_sparse = history->requests < EPOCH_WORTH && !planning->is_owed;
	struct problem problem;

	if (planning->placer || history->requests == 0 ||
	    (is_sparse && ++planning->periods < LONGEST_EPOCH_PERIODS))
		return;
	planning->periods = 0;
	planning->unplanned += history->requests / history->grain;
	planning->seen += history->requests;
	history_close(history);
	planning->is_informed |=
		planning->seen >= EVIDENCE_PER_COPY * (double)planning->replica.copies.count;
	if (planning->is_informed &&
	    (planning->is_owed || history->changed > 0 ||
	     planning->unplanned >= NEWS_WORTH_A_PLAN * history->watched)) {
		planning->unplanned = 0;
		planning->is_owed = false;
		problem_init(&problem, peers_view(peers), planning->facts, history, terms);
		planning->placer = placer_start(&problem);
	}
	for (unsigned i = 0; i < peers->seal.count; i++)
		planning->facts[i].requests *= ROUTER_FADING;
}

static void end_period(struct peers *peers, struct planning *planning)
{
	struct report *own = &planning->own;
	double grain = own->requests > 0 ? own->squares / own->requests : 1;

	own->facts[peers->self] = (struct router_facts){
		own->requests, capacity_in_packets(peers->node), (uint32_t)(grain + 0.5), true};
	report_send(peers, own, TOPIC_DEMAND, peers_view(peers)->leader, OWN_WORTH);
	report_send(peers, &planning->community, TOPIC_MERGED_DEMAND, planning->planner,
	            COMMUNITY_WORTH);
	if (planning->planner == peers->self)
		end_epoch(peers, planning);
}

static void step(struct peers *peers, struct planning *planning)
{
	const struct copies *plan = placer_step(planning->placer, &planning->replica.copies);

	planning->next_step_ns = peers->node->now_ns + NS_PER_MS;
	if (!plan)
		return;
	replica_issue(peers, &planning->replica, plan, planning->has_majority);
	placer_free(planning->placer);
	planning->placer = NULL;
}

uint64_t planning_tick(struct peers *peers, struct planning *planning)
{
	uint64_t now_ns = peers->node->now_ns;

	read_samples(peers, &planning->own);
	if (now_ns >= planning->next_period_ns) {
		planning->next_period_ns = now_ns + planning->period_ns;
		end_period(peers, planning);
	}
	if (planning->placer && now_ns >= planning->next_step_ns)
		step(peers, planning);

	uint64_t deadline_ns =
		RTE_MIN(replica_tick(peers, &planning->replica), planning->next_period_ns);

	return planning->placer ? RTE_MIN(deadline_ns, planning->next_step_ns) : deadline_ns;
}
