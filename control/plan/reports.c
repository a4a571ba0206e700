#include "control/plan/reports.h"

#include <stdlib.h>

#include "cache/plan.h"
#include "control/peers/peers.h"

#define MOST_COUNTED ((size_t)65536)
#define MOST_SENT ((size_t)8192)
#define LONGEST_WAIT_PERIODS 30
#define MOST_ROUTERS_A_MESSAGE 64
/* A key, an origin, a count and a size. */
#define LONGEST_ITEM (3 * (size_t)5 + 4)

void report_init(struct report *report, size_t routers)
{
	*report = (struct report){.facts = heap_zeroed(routers * sizeof(*report->facts))};
	wants_init(&report->wants, sizeof(struct want), MOST_COUNTED);
}

void report_free(struct report *report)
{
	wants_free(&report->wants);
	free(report->facts);
}

void report_add(struct report *report, const struct want *want)
{
	if (report->wants.count == MOST_COUNTED)
		wants_keep(&report->wants, MOST_COUNTED / 4);
	wants_add(&report->wants, want);
}

/* As NDN writes a length. */
static void put_number(struct draft *draft, double number)
{
	draft->size = tlv_put_var(draft->bytes + draft->size,
	                          (uint32_t)RTE_MIN(number, (double)UINT32_MAX)) -
	              draft->bytes;
}

static bool take_number(struct message *message, uint32_t *number)
{
	const uint8_t *after = tlv_read_var(message->body, message->body + message->size, number);

	message->size = after ? message->size - (after - message->body) : 0;
	message->body = after ? after : message->body;
	return after != NULL;
}

static void flush(struct peers *peers, struct draft *draft, enum topic topic, unsigned to)
{
	const struct message message = draft_message(draft, topic, to);

	post_send(peers, &message);
	draft->bytes[0] = 0;
	draft->size = 1;
}

/* The usual run, of one packet and asked for once, is its key and its origin. */
static void put_want(struct draft *draft, const struct want *want)
{
	bool is_usual = want->count == 1 && want->size == 1;

	draft_put(draft, want->key, 4);
	put_number(draft, 2 * want->origin + !is_usual);
	if (is_usual)
		return;
	put_number(draft, want->count);
	put_number(draft, want->size);
}

void report_send(struct peers *peers, struct report *report, enum topic topic, unsigned to,
                 double worth)
{
	struct draft draft = {.size = 1};

	if (report->requests < worth && ++report->periods < LONGEST_WAIT_PERIODS)
		return;
	for (unsigned router = 0; router < peers->seal.count; router++) {
		if (!report->facts[router].is_heard)
			continue;
		if (draft.bytes[0] == MOST_ROUTERS_A_MESSAGE)
			flush(peers, &draft, topic, to);
		draft.bytes[0]++;
		put_number(&draft, router);
		put_number(&draft, report->facts[router].capacity);
		put_number(&draft, report->facts[router].requests);
		put_number(&draft, report->facts[router].grain);
		report->facts[router] = (struct router_facts){0};
	}
	wants_keep(&report->wants, MOST_SENT);
	for (size_t i = 0; i < report->wants.count; i++) {
		if (!draft_has_room(&draft, LONGEST_ITEM))
			flush(peers, &draft, topic, to);
		put_want(&draft, wants_at(&report->wants, i));
	}
	if (draft.size > 1)
		flush(peers, &draft, topic, to);
	wants_free(&report->wants);
	report->requests = 0;
	report->squares = 0;
	report->periods = 0;
}

struct report_reader report_open(struct message *message, unsigned node_count)
{
	return (struct report_reader){message, message_take(message, 1), node_count};
}

bool report_next_router(struct report_reader *reader, unsigned *router, struct router_facts *facts)
{
	uint32_t requests;

	if (reader->routers_left == 0 || !take_number(reader->message, router) ||
	    !take_number(reader->message, &facts->capacity) ||
	    !take_number(reader->message, &requests) ||
	    !take_number(reader->message, &facts->grain) || *router >= reader->node_count)
		return false;
	reader->routers_left--;
	facts->requests = requests;
	facts->is_heard = true;
	return true;
}

bool report_next_want(struct report_reader *reader, struct want *want)
{
	uint32_t key = message_take(reader->message, 4);
	uint32_t origin;
	uint32_t count = 1;
	uint32_t size = 1;

	if (reader->routers_left > 0 || !take_number(reader->message, &origin) ||
	    (origin % 2 &&
	     !(take_number(reader->message, &count) && take_number(reader->message, &size))))
		return false;
	*want = (struct want){key, origin / 2, size, (float)count};
	return key && origin / 2 < reader->node_count && count > 0 && size > 0 && size <= PLAN_RUN;
}
