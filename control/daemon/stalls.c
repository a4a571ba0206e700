#include "control/daemon/stalls.h"

#include "control/daemon/links.h"
#include "control/daemon/log.h"
#include "control/text/number.h"
#include "dataplane/faces/stream.h"

#define STALL_NS NS_PER_SECOND
#define CHECK_INTERVAL_NS (100 * NS_PER_MS)

static size_t backlog_of(const struct face_record *record)
{
	const struct stream *stream = record->face->link;

	return record->face->outlet == OUTLET_STREAM && stream ? RELAXED_LOAD(stream->backlog) : 0;
}

static bool is_stalled(const struct face_record *record, uint64_t now_ns)
{
	const struct stream *stream = record->face->link;

	return backlog_of(record) > STREAM_ASSURED_BACKLOG &&
	       RELAXED_LOAD(stream->taken_ns) + STALL_NS <= now_ns;
}

/* An operator's faces have no sender, and go last. Otherwise the largest backlog goes first. */
static bool goes_before(const struct face_record *record, const struct face_record *other)
{
	return !record->sender == !other->sender ? backlog_of(record) > backlog_of(other)
	                                         : record->sender != NULL;
}

static struct face_record *find_worst(struct node *node)
{
	struct face_record *worst = NULL;
	struct face_record *record;

	TAILQ_FOREACH(record, &node->faces.all, order)
		if (is_stalled(record, node->now_ns) && (!worst || goes_before(record, worst)))
			worst = record;
	return worst;
}

static void check(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;
	struct node *node = daemon_node(daemon);
	struct face_record *record;
	/* The cores' own total counts closed streams until their grace period ends. */
	size_t total = 0;

	TAILQ_FOREACH(record, &node->faces.all, order)
		total += backlog_of(record);
	while (total > STREAM_HIGH_BACKLOG && (record = find_worst(node))) {
		size_t backlog = backlog_of(record);

		log_warning("face %u (%s) has stopped reading with %s waiting, and was closed",
		            record->face->id, record->remote_uri, BYTES_TEXT(backlog));
		total -= RTE_MIN(total, backlog);
		link_fail(record->driver, "the peer stopped reading");
	}
	daemon->cores.stalls_are_watched = false;
	RELAXED_STORE(daemon->cores.backlog_is_high, false);
	/* Stalled streams cause no event, so no core would say it again. */
	stalls_watch(daemon);
}

void stalls_watch(struct daemon *daemon)
{
	struct cores *cores = &daemon->cores;
	const struct timeval wait = timeval_of(CHECK_INTERVAL_NS);

	if (cores->stalls_are_watched ||
	    (!RELAXED_LOAD(cores->backlog_is_high) &&
	     RELAXED_LOAD(cores->stream_backlog) <= STREAM_HIGH_BACKLOG))
		return;
	cores->stalls_are_watched =
		event_base_once(daemon->events, -1, EV_TIMEOUT, check, daemon, &wait) == 0;
}
