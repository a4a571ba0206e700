#include "bench/forward/churn.h"

#include <time.h>

#include "control/cli/client.h"
#include "control/tools/process.h"

static bool change_route(struct churn *churn)
{
	const struct catalog *catalog = churn->rig->catalog;
	uint32_t routes = catalog->plan.routes;
	uint32_t route = scale32((uint32_t)mix64(churn->changes / 4), routes);
	bool adds = churn->changes % 4 < 2;
	char prefix[CATALOG_PREFIX_SIZE];

	catalog_prefix(catalog, churn->changes % 2 ? routes + route : route, prefix);

	json_t *result = client_call(
		churn->rig->paths[PATH_CONTROL],
		json_pack("{s:s, s:s, s:s, s:s*}", "command", adds ? "route add" : "route remove",
	                  "prefix", prefix, "face", SPARE_FACE, "cost", adds ? "10" : NULL),
		&churn->error);

	churn->has_failed = !result;
	json_decref(result);
	return !churn->has_failed;
}

static void *run(void *argument)
{
	struct churn *churn = argument;
	uint64_t start_ns = process_now_ns();

	while (!RELAXED_LOAD(churn->is_stopping) && change_route(churn)) {
		uint64_t due_ns = start_ns + ++churn->changes * NS_PER_SECOND /
		                                     churn->rig->settings->route_changes;
		const struct timespec due = {(time_t)(due_ns / NS_PER_SECOND),
		                             (long)(due_ns % NS_PER_SECOND)};

		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
	}
	return NULL;
}

bool churn_start(struct churn *churn, const struct rig *rig, struct error *error)
{
	*churn = (struct churn){.rig = rig};

	int status = pthread_create(&churn->thread, NULL, run, churn);

	if (status != 0)
		return fail(error, "cannot start a thread: %s", strerror(status));
	pthread_setaffinity_np(churn->thread, sizeof(rig->spare_cpus), &rig->spare_cpus);
	return true;
}

bool churn_stop(struct churn *churn, struct error *error)
{
	RELAXED_STORE(churn->is_stopping, true);
	pthread_join(churn->thread, NULL);
	return !churn->has_failed || fail(error, "a route change failed: %s", churn->error.text);
}
