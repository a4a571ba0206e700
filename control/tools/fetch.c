#include "control/tools/fetch.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

/*
 * A retransmitted Interest gives no sample, so a path slower than the timeout would stay unknown
 * while a cache answers for other segments. One segment in so many therefore waits longer.
 */
#define SCOUT_SPACING 16
#define SCOUT_TIMEOUT_NS (500 * NS_PER_MS)
/* A longer gap between ticks is the caller's: its output was blocked, or it was suspended. */
#define LONGEST_TICK_NS (200 * NS_PER_MS)
#define MAX_DOUBLINGS 8U

static struct fetch_slot *slot_of(struct fetch *fetch, uint64_t segment)
{
	return &fetch->slots[segment % FETCH_SPAN];
}

static bool is_in_flight(const struct fetch_slot *slot)
{
	return slot->state == SLOT_ASKED || slot->state == SLOT_REFUSED;
}

struct fetch *fetch_create(uint64_t now_ns)
{
	struct fetch *fetch = heap_zeroed(sizeof(*fetch));

	fetch->pace = pace_start(now_ns);
	fetch->final = FETCH_NO_FINAL;
	fetch->tick_ns = now_ns;
	return fetch;
}

void fetch_destroy(struct fetch *fetch)
{
	for (size_t i = 0; i < FETCH_SPAN; i++)
		free(fetch->slots[i].content);
	free(fetch->taken);
	free(fetch);
}

static uint64_t timeout_ns(const struct fetch *fetch, uint64_t segment,
                           const struct fetch_slot *slot)
{
	uint64_t first_ns = pace_timeout_ns(&fetch->pace, slot->sent_ns < fetch->answered_sent_ns);

	if (slot->tries == 1 && segment % SCOUT_SPACING == 0)
		return RTE_MAX(first_ns, SCOUT_TIMEOUT_NS);
	return RTE_MIN(first_ns << RTE_MIN(slot->tries - 1, MAX_DOUBLINGS), PACE_MAX_TIMEOUT_NS);
}

void fetch_tick(struct fetch *fetch, uint64_t now_ns)
{
	uint64_t elapsed_ns = now_ns - fetch->tick_ns;

	if (elapsed_ns < FETCH_TICK_NS)
		return;
	fetch->tick_ns = now_ns;
	fetch->quiet_ns += RTE_MIN(elapsed_ns, LONGEST_TICK_NS);
	for (uint64_t segment = fetch->head; segment < fetch->fresh; segment++) {
		struct fetch_slot *slot = slot_of(fetch, segment);

		if (!is_in_flight(slot) ||
		    now_ns - slot->sent_ns < timeout_ns(fetch, segment, slot))
			continue;
		if (slot->state == SLOT_ASKED)
			pace_on_congestion(&fetch->pace, slot->sent_ns, now_ns);
		slot->state = SLOT_DUE;
		fetch->in_flight--;
		fetch->retry = RTE_MIN(fetch->retry, segment);
	}
}

bool fetch_next_request(struct fetch *fetch, uint64_t now_ns, uint64_t *segment)
{
	/* The first answer usually tells where the object ends. */
	if (fetch->in_flight >= (fetch->received ? (uint64_t)fetch->pace.window : 1))
		return false;
	fetch->retry = RTE_MAX(fetch->retry, fetch->head);
	while (fetch->retry < fetch->fresh && slot_of(fetch, fetch->retry)->state != SLOT_DUE)
		fetch->retry++;
	if (fetch->retry < fetch->fresh) {
		*segment = fetch->retry;
		fetch->retransmissions++;
	} else if (fetch->fresh <= fetch->final && fetch->fresh - fetch->head < FETCH_SPAN) {
		*segment = fetch->fresh++;
	} else {
		return false;
	}
	struct fetch_slot *slot = slot_of(fetch, *segment);

	slot->state = SLOT_ASKED;
	slot->tries++;
	slot->sent_ns = now_ns;
	fetch->in_flight++;
	return true;
}

bool fetch_awaits(const struct fetch *fetch, uint64_t segment)
{
	return segment >= fetch->head && segment < fetch->fresh &&
	       fetch->slots[segment % FETCH_SPAN].state != SLOT_ANSWERED;
}

/* Forgets what was asked for beyond the end. */
static bool learn_final(struct fetch *fetch, const struct fetch_answer *answer, struct error *error)
{
	if (fetch->final != FETCH_NO_FINAL)
		return fail(error, "segment %lu says that the last is %lu, and another said %lu",
		            answer->segment, answer->final, fetch->final);
	if (answer->final < answer->segment)
		return fail(error, "segment %lu says that the last is %lu", answer->segment,
		            answer->final);
	fetch->final = answer->final;
	while (fetch->fresh - 1 > fetch->final)
		fetch->in_flight -= is_in_flight(slot_of(fetch, --fetch->fresh));
	return true;
}

bool fetch_on_data(struct fetch *fetch, const struct fetch_answer *answer, uint64_t now_ns,
                   struct error *error)
{
	struct fetch_slot *slot = slot_of(fetch, answer->segment);

	if (answer->final != FETCH_NO_FINAL && answer->final != fetch->final &&
	    !learn_final(fetch, answer, error))
		return false;
	if (slot->tries == 1) {
		pace_on_sample(&fetch->pace, slot->sent_ns, now_ns);
		fetch->answered_sent_ns = RTE_MAX(fetch->answered_sent_ns, slot->sent_ns);
	}
	if (answer->marked)
		pace_on_congestion(&fetch->pace, slot->sent_ns, now_ns);
	else
		pace_on_data(&fetch->pace, now_ns);
	fetch->marks += answer->marked;
	fetch->received++;
	fetch->quiet_ns = 0;
	fetch->in_flight -= is_in_flight(slot);
	slot->state = SLOT_ANSWERED;
	slot->size = answer->content.length;
	slot->content = heap_resize(NULL, slot->size + 1);
	memcpy(slot->content, answer->content.value, slot->size);
	return true;
}

void fetch_on_nack(struct fetch *fetch, uint64_t segment, bool congested, uint64_t now_ns)
{
	struct fetch_slot *slot = slot_of(fetch, segment);

	fetch->nacks++;
	if (slot->state == SLOT_ASKED)
		slot->state = SLOT_REFUSED;
	if (congested)
		pace_on_congestion(&fetch->pace, slot->sent_ns, now_ns);
}

bool fetch_take(struct fetch *fetch, struct tlv *content)
{
	struct fetch_slot *slot = slot_of(fetch, fetch->head);

	if (fetch->head == fetch->fresh || slot->state != SLOT_ANSWERED)
		return false;
	free(fetch->taken);
	fetch->taken = slot->content;
	*content = (struct tlv){.length = slot->size, .value = slot->content};
	*slot = (struct fetch_slot){0};
	fetch->head++;
	return true;
}
