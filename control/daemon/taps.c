#include "control/daemon/taps.h"

#include <stdlib.h>

#include "control/daemon/capture.h"
#include "control/tools/process.h"

#define MAX_CAPTURES 8
#define DRAIN_INTERVAL_NS (2 * NS_PER_MS)
/* What one turn takes from the taps before the control thread's other work has a turn. */
#define BYTES_PER_TURN MIB

struct taps {
	struct daemon *daemon;
	struct tap *each[MAX_WORKERS];
	size_t count;
	uint64_t missed; /* The taps' total, as the captures were last told. */
	struct event *timer;
	struct capture *captures[MAX_CAPTURES];
	size_t capture_count;
};

/*
 * What turns the node's time into the date. The two clocks drift apart, so it is taken anew for
 * each turn; and again if the thread was preempted between the readings.
 */
static uint64_t unix_offset_ns(const struct clock *clock)
{
	uint64_t offset_ns = 0;
	uint64_t least_gap_ns = UINT64_MAX;

	for (unsigned attempt = 0; attempt < 3; attempt++) {
		uint64_t before_ns = clock_now(clock);
		uint64_t date_ns = process_wall_ns();
		uint64_t gap_ns = clock_now(clock) - before_ns;

		if (gap_ns < least_gap_ns) {
			least_gap_ns = gap_ns;
			offset_ns = date_ns - before_ns - gap_ns / 2;
		}
	}
	return offset_ns;
}

/* The tap with the oldest frame, if that is from before `until_ns`. */
static struct tap *oldest_tap(const struct taps *taps, uint64_t until_ns)
{
	struct tap *oldest = NULL;

	for (size_t i = 0; i < taps->count; i++) {
		const struct tapped *frame = tap_peek(taps->each[i]);

		if (frame && frame->now_ns <= until_ns) {
			oldest = taps->each[i];
			until_ns = frame->now_ns;
		}
	}
	return oldest;
}

/* Offers the captures about `most` bytes of the frames up to now. Returns whether that was all. */
static bool drain(struct taps *taps, size_t most)
{
	const struct clock *clock = &taps->daemon->cores.clock;
	uint64_t now_ns = clock_now(clock);
	uint64_t offset_ns = unix_offset_ns(clock);
	uint64_t missed = 0;
	size_t taken = 0;

	for (struct tap *tap; taken < most && (tap = oldest_tap(taps, now_ns)); tap_pop(tap)) {
		const struct tapped *frame = tap_peek(tap);

		for (size_t i = 0; i < taps->capture_count; i++)
			capture_offer(taps->captures[i], frame, frame->now_ns + offset_ns);
		taken += sizeof(*frame) + frame->size;
	}
	for (size_t i = 0; i < taps->count; i++)
		missed += RELAXED_LOAD(taps->each[i]->missed);
	for (size_t i = 0; i < taps->capture_count; i++) {
		if (taps->captures[i]->frames < taps->captures[i]->limit)
			taps->captures[i]->missed += missed - taps->missed;
		capture_flush(taps->captures[i]);
	}
	taps->missed = missed;
	return taken < most;
}

/* Workers copy one face's frames if that is all that the captures want. */
static void aim(struct taps *taps)
{
	uint32_t face = taps->captures[0]->face;

	for (size_t i = 1; i < taps->capture_count; i++)
		face = taps->captures[i]->face == face ? face : 0;
	for (size_t i = 0; i < taps->count; i++)
		RELAXED_STORE(taps->each[i]->face, face);
}

static void free_tap(void *owner __rte_unused, void *tap)
{
	tap_destroy(tap);
}

static void remove_taps(struct taps *taps)
{
	struct forwarder *forwarder = &daemon_node(taps->daemon)->forwarder;

	for (size_t i = 0; i < taps->count; i++) {
		RCU_PUBLISH(forwarder->workers[i]->tap, NULL);
		rcu_defer(&forwarder->rcu, free_tap, NULL, taps->each[i]);
	}
	taps->daemon->taps = NULL;
	event_free(taps->timer);
	free(taps);
}

/* The last capture takes the taps with it. */
static void end(struct taps *taps, struct capture *capture, const char *reason)
{
	size_t index = 0;

	while (taps->captures[index] != capture)
		index++;
	taps->captures[index] = taps->captures[--taps->capture_count];
	capture_end(capture, reason, process_wall_ns());
	free(capture);
	if (taps->capture_count > 0)
		aim(taps);
	else
		remove_taps(taps);
}

static const char *reason_to_end(const struct capture *capture)
{
	const struct daemon *daemon = capture->call->daemon;

	if (capture->frames == capture->limit)
		return "count";
	if (clock_now(&daemon->cores.clock) >= capture->until_ns)
		return "duration";
	return capture->face && !faces_get(&daemon->node->faces, capture->face) ? "face-closed"
	                                                                        : NULL;
}

static void on_timer(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct taps *taps = context;
	struct timeval wait = timeval_of(drain(taps, BYTES_PER_TURN) ? DRAIN_INTERVAL_NS : 0);

	event_add(taps->timer, &wait);
	for (size_t i = taps->capture_count; i-- > 0;) {
		if (!reason_to_end(taps->captures[i]))
			continue;
		drain(taps, SIZE_MAX);
		end(taps, taps->captures[i], reason_to_end(taps->captures[i]));
	}
}

static void on_hang_up(void *context)
{
	struct capture *capture = context;
	struct taps *taps = capture->call->daemon->taps;

	drain(taps, SIZE_MAX);
	end(taps, capture, "interrupt");
}

static bool place_taps(struct daemon *daemon, uint32_t face, struct error *error)
{
	const struct forwarder *forwarder = &daemon->node->forwarder;
	struct taps *taps = heap_zeroed(sizeof(*taps));

	*taps = (struct taps){.daemon = daemon,
	                      .timer = evtimer_new(daemon->events, on_timer, taps)};
	daemon->taps = taps;
	for (; taps->count < forwarder->worker_count; taps->count++) {
		taps->each[taps->count] = tap_create(face);
		if (!taps->each[taps->count]) {
			remove_taps(taps);
			return fail(error, "there is not enough memory for a capture");
		}
	}
	for (size_t i = 0; i < taps->count; i++)
		RCU_PUBLISH(forwarder->workers[i]->tap, taps->each[i]);
	event_active(taps->timer, EV_TIMEOUT, 0);
	return true;
}

bool call_capture(struct call *call, struct error *error)
{
	struct daemon *daemon = call->daemon;
	struct capture wanted;

	if (daemon->taps && daemon->taps->capture_count == MAX_CAPTURES)
		return fail(error, "%d captures are running already; end one", MAX_CAPTURES);
	if (!capture_read(&wanted, call, error) ||
	    (!daemon->taps && !place_taps(daemon, wanted.face, error)))
		return false;

	struct taps *taps = daemon->taps;
	struct capture *capture = memcpy(heap_zeroed(sizeof(wanted)), &wanted, sizeof(wanted));

	/* What is in the taps belongs to the earlier captures. */
	drain(taps, SIZE_MAX);
	taps->captures[taps->capture_count++] = capture;
	aim(taps);
	call_stream(call, on_hang_up, capture);
	capture_begin(capture);
	return true;
}

void taps_close(struct daemon *daemon)
{
	struct taps *taps = daemon->taps;

	if (!taps)
		return;
	drain(taps, SIZE_MAX);
	for (size_t i = taps->capture_count; i-- > 0;)
		end(taps, taps->captures[i], "shutdown");
}
