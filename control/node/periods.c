#include "control/node/periods.h"

#include <stdlib.h>

#include "dataplane/worker.h"

/* A worker counts exactly as many names as it can store, or this many if that is more. */
#define FEWEST_EXACT_NAMES ((size_t)1024)

static void free_tally(struct tally *tally)
{
	if (tally)
		tally_free(tally);
	free(tally);
}

static struct tally *make_tally(size_t names, struct placement placement)
{
	struct tally *tally = heap_aligned(sizeof(*tally));

	if (tally_init(tally, names, placement)) {
		region_touch(&tally->region, SIZE_MAX);
		return tally;
	}
	free_tally(tally);
	return NULL;
}

bool periods_init(struct periods *periods, struct forwarder *forwarder,
                  const struct forwarder_plan *plan, uint64_t now_ns)
{
	*periods = (struct periods){.forwarder = forwarder, .next_ns = NEVER_NS};
	if (forwarder->terms.period_s <= 0)
		return true;
	periods->length_ns = (uint64_t)(forwarder->terms.period_s * NS_PER_SECOND);
	periods->next_ns = now_ns + periods->length_ns;
	periods->resting = heap_zeroed(forwarder->worker_count * sizeof(struct tally *));
	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		struct worker *worker = forwarder->workers[i];
		size_t names = RTE_MAX(worker->store.max_entries, FEWEST_EXACT_NAMES);

		periods->popularity.limit += popularity_limit(names);
		worker->tally = make_tally(names, plan->workers[i].placement);
		periods->resting[i] = make_tally(names, plan->workers[i].placement);
		if (!worker->tally || !periods->resting[i])
			return false;
	}
	return true;
}

void periods_free(struct periods *periods)
{
	for (unsigned i = 0; periods->resting && i < periods->forwarder->worker_count; i++) {
		free_tally(periods->forwarder->workers[i]->tally);
		free_tally(periods->resting[i]);
	}
	free(periods->resting);
}

void periods_share(struct periods *periods, period_observer *observer, void *context,
                   uint64_t now_ns, uint64_t unix_ms)
{
	periods->observer = observer;
	periods->context = context;
	periods->next_ns = now_ns + periods->length_ns - unix_ms * NS_PER_MS % periods->length_ns;
}

static void score_period(void *owner, void *object __rte_unused)
{
	struct periods *periods = owner;
	struct forwarder *forwarder = periods->forwarder;
	struct scores *last = forwarder->scores;
	const struct period period = {forwarder->scheme.settings, &periods->popularity, last,
	                              periods->resting, forwarder->worker_count};
	const struct scheme *scheme = forwarder->scheme.scheme;

	for (unsigned i = 0; i < forwarder->worker_count; i++)
		tally_settle(periods->resting[i]);

	struct scores *scores = scheme->on_period ? scheme->on_period(&period) : NULL;

	if (scores) {
		RCU_PUBLISH(forwarder->scores, scores);
		rcu_defer(&forwarder->rcu, scores_release, NULL, last);
	}
	if (periods->observer)
		periods->observer(periods->context, periods->resting, forwarder->worker_count);
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		tally_clear(periods->resting[i]);
	periods->closed++;
	periods->is_closing = false;
}

uint64_t periods_tick(struct periods *periods, uint64_t now_ns)
{
	struct forwarder *forwarder = periods->forwarder;

	if (now_ns < periods->next_ns)
		return periods->next_ns;
	/* A period that is missed, or cannot close yet, runs on into the next. */
	periods->next_ns +=
		((now_ns - periods->next_ns) / periods->length_ns + 1) * periods->length_ns;
	if (periods->is_closing)
		return periods->next_ns;
	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		struct tally *full = forwarder->workers[i]->tally;

		RCU_PUBLISH(forwarder->workers[i]->tally, periods->resting[i]);
		periods->resting[i] = full;
	}
	periods->is_closing = true;
	rcu_defer(&forwarder->rcu, score_period, periods, NULL);
	return periods->next_ns;
}
