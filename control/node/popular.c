#include "control/node/popular.h"

#include <stdlib.h>

#define NAMES_PER_STEP 32

struct copy {
	struct hot_name name;
	uint64_t requests;
	bool is_stored;
};

struct gathering {
	struct errand errand;
	popular_done *done;
	void *context;
	size_t each; /* The copies that each worker has room for. */
	size_t copy_count;
	struct copy *copies;
	size_t next[MAX_WORKERS];
};

static bool is_stored(const struct worker *worker, uint64_t hash)
{
	struct name_probe probe = name_table_probe(&worker->names, hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (!(ref & PIT_REF) && store_at(&worker->store, ref)->hash == hash)
			return true;
	return false;
}

static size_t places_of(const struct worker *worker)
{
	return (size_t)worker->hot.set_count * HOT_WAYS;
}

static bool copy_some(struct worker_task *task, struct worker *worker)
{
	struct gathering *gathering = (struct gathering *)task;
	size_t *next = &gathering->next[worker->index];

	for (size_t end = RTE_MIN(*next + NAMES_PER_STEP, places_of(worker)); *next < end;
	     ++*next) {
		const struct hot_name *name = &worker->hot.names[*next];

		gathering->copies[worker->index * gathering->each + *next] =
			(struct copy){*name, hot_name_requests(name, worker->now_ns),
		                      is_stored(worker, name->hash)};
	}
	return *next == places_of(worker);
}

static int hottest_first(const void *left_name, const void *right_name)
{
	const struct popular_name *left = left_name;
	const struct popular_name *right = right_name;

	if (left->requests != right->requests)
		return left->requests > right->requests ? -1 : 1;
	return name_compare(left->name, right->name);
}

static void finish(struct errand *errand, bool is_done)
{
	struct gathering *gathering = (struct gathering *)errand;
	struct popular_name *names = heap_zeroed(gathering->copy_count * sizeof(*names));
	size_t count = 0;

	for (size_t i = 0; is_done && i < gathering->copy_count; i++) {
		const struct copy *copy = &gathering->copies[i];

		if (copy->requests > 0)
			names[count++] = (struct popular_name){{copy->name.bytes, copy->name.size},
			                                       copy->name.is_cut,
			                                       copy->is_stored,
			                                       copy->requests};
	}
	qsort(names, count, sizeof(*names), hottest_first);
	gathering->done(gathering->context, is_done ? names : NULL, count);
	free(names);
	free(gathering->copies);
	free(gathering);
}

bool popular_start(struct node *node, popular_done *done, void *context, struct error *error)
{
	if (!errands_have_room(node, error))
		return false;
	struct gathering *gathering = heap_zeroed(sizeof(*gathering));

	/* The first worker's share of anything is the largest. */
	*gathering = (struct gathering){.errand = {.task.step = copy_some, .finish = finish},
	                                .done = done,
	                                .context = context,
	                                .each = places_of(node->forwarder.workers[0])};
	gathering->copy_count = gathering->each * node->forwarder.worker_count;
	gathering->copies = heap_zeroed(gathering->copy_count * sizeof(struct copy));
	errands_add(node, &gathering->errand);
	return true;
}
