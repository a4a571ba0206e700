#include "bench/forward/churn.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>

#include "control/cli/client.h"
#include "control/tools/process.h"

/* Changes go in batches, so that waking the control thread does not become what is measured. */
#define BATCH_NS (2 * NS_PER_MS)
/* Their answers fit the socket's buffer, so the daemon never waits for this thread. */
#define LARGEST_BATCH 64

static void write_change(const struct catalog *catalog, uint64_t change, FILE *batch)
{
	uint32_t routes = catalog->plan.routes;
	uint32_t route = scale32((uint32_t)mix64(change / 4), routes);
	char prefix[CATALOG_PREFIX_SIZE];

	/* A prefix of the catalogue has nothing that JSON would escape. */
	catalog_prefix(catalog, change % 2 ? routes + route : route, prefix);
	fprintf(batch, "{%s,\"prefix\":\"%s\",\"face\":\"" SPARE_FACE "\",\"more\":\"yes\"}\n",
	        change % 4 < 2 ? "\"command\":\"route add\",\"cost\":\"10\""
	                       : "\"command\":\"route remove\"",
	        prefix);
}

static bool change_routes(struct churn *churn, unsigned count)
{
	char *text = NULL;
	size_t size = 0;
	FILE *batch = open_memstream(&text, &size);

	for (unsigned i = 0; i < count; i++)
		write_change(churn->rig->catalog, churn->changes + i, batch);
	fclose(batch);
	/* If it was cut short, an answer is missing. */
	send(fileno(churn->connection), text, size, MSG_NOSIGNAL);
	free(text);
	for (unsigned i = 0; i < count; i++) {
		json_t *result = client_receive(churn->connection, &churn->error);

		if (!result)
			return false;
		json_decref(result);
		churn->changes++;
	}
	return true;
}

static void *run(void *argument)
{
	struct churn *churn = argument;
	uint64_t per_s = churn->rig->settings->route_changes;
	unsigned count = RTE_MIN(RTE_MAX(per_s * BATCH_NS / NS_PER_SECOND, 1U), LARGEST_BATCH + 0U);
	uint64_t start_ns = process_now_ns();

	while (!RELAXED_LOAD(churn->is_stopping) && !churn->has_failed) {
		churn->has_failed = !change_routes(churn, count);

		uint64_t due_ns = start_ns + churn->changes * NS_PER_SECOND / per_s;
		const struct timespec due = {(time_t)(due_ns / NS_PER_SECOND),
		                             (long)(due_ns % NS_PER_SECOND)};

		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
	}
	return NULL;
}

bool churn_start(struct churn *churn, const struct rig *rig, struct error *error)
{
	int fd = client_connect(rig->paths[PATH_CONTROL], error);

	if (fd < 0)
		return false;
	*churn = (struct churn){.rig = rig, .connection = fdopen(fd, "r")};

	int status = pthread_create(&churn->thread, NULL, run, churn);

	if (status != 0) {
		fclose(churn->connection);
		return fail(error, "cannot start a thread: %s", strerror(status));
	}
	pthread_setaffinity_np(churn->thread, sizeof(rig->spare_cpus), &rig->spare_cpus);
	return true;
}

bool churn_stop(struct churn *churn, struct error *error)
{
	RELAXED_STORE(churn->is_stopping, true);
	pthread_join(churn->thread, NULL);
	fclose(churn->connection);
	return !churn->has_failed || fail(error, "a route change failed: %s", churn->error.text);
}
