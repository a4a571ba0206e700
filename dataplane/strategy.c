#include "dataplane/strategy.h"

/* NFD's retransmission suppression: the interval doubles with each one that is let through. */
#define SUPPRESS_FIRST_MS 10U
#define SUPPRESS_LAST_MS 250U

const struct face far_downstream;

static const struct fib_entry *route_by_hint(const struct forwarder *forwarder,
                                             const struct packet *interest)
{
	const uint8_t *cursor = NULL;
	struct hashed_name hashed;
	struct name name;

	/* No hint takes a name away from management, or whichever application serves it here. */
	if (name_scope(&interest->name) == SCOPE_LOCALHOST ||
	    !packet_next_hint(interest, &cursor, &name))
		return fib_match(&forwarder->fib, &interest->name);
	do {
		/* Nor does a hint lead to them, or anyone could fill management's queue. */
		bool is_usable = name_hash(&forwarder->key, name, &hashed) &&
		                 name_scope(&hashed) != SCOPE_LOCALHOST;
		const struct fib_entry *route =
			is_usable ? fib_match(&forwarder->fib, &hashed) : NULL;

		if (route)
			return route;
	} while (packet_next_hint(interest, &cursor, &name));
	return NULL;
}

static inline const struct fib_entry *route_of(const struct worker *worker,
                                               const struct request *request)
{
	static const struct fib_entry no_route;
	const struct packet *interest = request->interest;
	const struct fib_entry *route =
		unlikely(interest->hint_at)
			? route_by_hint(worker->forwarder, interest)
			: fib_confirm(&worker->forwarder->fib, &interest->name, request->guess);

	return route ? route : &no_route;
}

/* The face, if it is up, is not where the Interest came from, and is within the name's scope. */
static inline struct face *eligible(const struct worker *worker, const struct request *request,
                                    uint32_t id)
{
	struct face *face = face_get(&worker->forwarder->faces, id);

	if (unlikely(!face || !RELAXED_LOAD(face->up) || face == request->downstream))
		return NULL;
	enum name_scope scope = face->local ? SCOPE_GLOBAL : name_scope(&request->interest->name);

	if (unlikely(scope == SCOPE_LOCALHOST ||
	             (scope == SCOPE_LOCALHOP && !request->downstream->local)))
		return NULL;
	return face;
}

bool upstream_is_pending(const struct worker *worker, const struct pit_out *out)
{
	const struct face *face = face_get(&worker->forwarder->faces, out->face);

	return out->expiry_ns > worker->now_ns && !out->nack_reason && face &&
	       RELAXED_LOAD(face->up);
}

static bool suppresses(const struct worker *worker, uint64_t sent_ns, uint8_t *interval_ms)
{
	unsigned interval = *interval_ms ? *interval_ms : SUPPRESS_FIRST_MS;

	if (worker->now_ns - sent_ns < interval * NS_PER_MS)
		return true;
	*interval_ms = (uint8_t)RTE_MIN(2 * interval, SUPPRESS_LAST_MS);
	return false;
}

/* Returns whether an answer may still come, and when the Interest was last sent. */
static bool is_pending(const struct worker *worker, struct pit_entry *entry, uint64_t *sent_ns)
{
	bool pending = false;

	*sent_ns = 0;
	for (const struct pit_out *out = pit_first_out(entry); out;
	     out = pit_next_out(&worker->pit, out)) {
		pending |= upstream_is_pending(worker, out);
		*sent_ns = RTE_MAX(*sent_ns, out->sent_ns);
	}
	return pending;
}

/* For a retransmission: the cheapest face not in use, or else the one asked longest ago. */
static struct face *least_used(const struct worker *worker, const struct request *request,
                               const struct fib_entry *route)
{
	struct face *stalest = NULL;
	uint64_t stalest_ns = NEVER_NS;

	for (unsigned i = 0; i < route->hop_count; i++) {
		struct face *face = eligible(worker, request, route->hops[i]);

		if (!face)
			continue;
		const struct pit_out *out = pit_find_out(&worker->pit, request->entry, face->id);

		if (!out || out->expiry_ns <= worker->now_ns)
			return face;
		if (out->sent_ns < stalest_ns) {
			stalest = face;
			stalest_ns = out->sent_ns;
		}
	}
	return stalest;
}

static inline enum choice_outcome best_route(const struct worker *worker,
                                             const struct request *request, struct choice *choice)
{
	struct pit_entry *entry = request->entry;
	uint64_t sent_ns;

	choice->count = 1;
	if (unlikely(entry && is_pending(worker, entry, &sent_ns))) {
		if (suppresses(worker, sent_ns, &entry->suppress_ms))
			return CHOICE_HOLD;
		choice->faces[0] = least_used(worker, request, route_of(worker, request));
		return choice->faces[0] ? CHOICE_SEND : CHOICE_HOLD;
	}
	const struct fib_entry *route = route_of(worker, request);

	for (unsigned i = 0; i < route->hop_count; i++) {
		choice->faces[0] = eligible(worker, request, route->hops[i]);
		if (likely(choice->faces[0] != NULL))
			return CHOICE_SEND;
	}
	return CHOICE_NO_ROUTE;
}

/* It never Nacks: in a group, an Interest that nobody else can hear yet is no fault. */
static enum choice_outcome multicast(const struct worker *worker, const struct request *request,
                                     struct choice *choice)
{
	const struct fib_entry *route = route_of(worker, request);

	choice->count = 0;
	for (unsigned i = 0; i < route->hop_count; i++) {
		struct face *face = eligible(worker, request, route->hops[i]);
		struct pit_out *out = face && request->entry
		                              ? pit_find_out(&worker->pit, request->entry, face->id)
		                              : NULL;

		if (face && !(out && suppresses(worker, out->sent_ns, &out->suppress_ms)))
			choice->faces[choice->count++] = face;
	}
	return choice->count > 0 ? CHOICE_SEND : CHOICE_HOLD;
}

enum choice_outcome strategy_choose(struct worker *worker, const struct request *request,
                                    struct choice *choice)
{
	if (unlikely(strategy_for(worker, &request->interest->name) == STRATEGY_MULTICAST))
		return multicast(worker, request, choice);
	return best_route(worker, request, choice);
}

struct face *strategy_untried(struct worker *worker, const struct request *request)
{
	const struct fib_entry *route = route_of(worker, request);

	for (unsigned i = 0; i < route->hop_count; i++) {
		struct face *face = eligible(worker, request, route->hops[i]);

		if (face && !pit_find_out(&worker->pit, request->entry, face->id) &&
		    !pit_find_in(&worker->pit, request->entry, face->id, worker->now_ns))
			return face;
	}
	return NULL;
}
