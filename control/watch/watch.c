#include "control/watch/watch.h"

#include <stdlib.h>

#include "control/daemon/calls.h"
#include "control/daemon/log.h"
#include "control/node/popular.h"

#define HOTTEST_NAMES 32
/* Longer than the longest interval of `larder top`. */
#define TICKS_WATCHED 65

static void on_names(void *context, const struct popular_name *names, size_t count)
{
	struct watch *watch = context;

	watch->is_gathering = false;
	json_decref(watch->hottest);
	watch->hottest = watch->ticks_watched > 0 ? json_array() : NULL;
	for (size_t i = 0; watch->hottest && i < count && i < HOTTEST_NAMES; i++)
		json_array_append_new(watch->hottest, popular_json(&names[i]));
}

static void read_details(struct daemon *daemon)
{
	struct watch *watch = daemon->watch;
	struct node *node = daemon_node(daemon);
	struct error busy;

	busiest_update(&watch->busiest, node, node->now_ns);
	if (!watch->is_gathering)
		watch->is_gathering = popular_start(node, on_names, watch, &busy);
}

static void forget_details(struct watch *watch)
{
	busiest_forget(&watch->busiest);
	json_decref(watch->hottest);
	watch->hottest = NULL;
}

static void read_counters(struct daemon *daemon)
{
	const struct forwarder *forwarder = &daemon->node->forwarder;
	struct reading reading = {.at_ns = clock_now(&daemon->cores.clock)};

	forwarder_totals(forwarder, &reading.totals);
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		reading.busy_cycles[i] =
			RELAXED_LOAD(forwarder->workers[i]->counts[COUNT_BUSY_CYCLES]);
	trend_add(&daemon->watch->trend, &reading);
}

static void on_tick(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;
	struct watch *watch = daemon->watch;

	log_tick();
	read_counters(daemon);
	if (watch->ticks_watched == 0)
		return;
	if (--watch->ticks_watched > 0)
		read_details(daemon);
	else
		forget_details(watch);
}

void watch_attend(struct daemon *daemon)
{
	bool was_watched = daemon->watch->ticks_watched > 0;

	daemon->watch->ticks_watched = TICKS_WATCHED;
	if (!was_watched)
		read_details(daemon);
}

void watch_open(struct daemon *daemon)
{
	daemon->watch = heap_zeroed(sizeof(*daemon->watch));
	daemon->watch->timer = event_new(daemon->events, -1, EV_PERSIST, on_tick, daemon);
	event_add(daemon->watch->timer, &(struct timeval){.tv_sec = 1});
	read_counters(daemon);
}

void watch_close(struct daemon *daemon)
{
	log_tick();
	if (!daemon->watch)
		return;
	event_free(daemon->watch->timer);
	forget_details(daemon->watch);
	free(daemon->watch);
}
