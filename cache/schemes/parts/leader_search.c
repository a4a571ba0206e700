#include "cache/schemes/parts/leader_search.h"

/* LeaderNode holds the latest few. A path that returns to an earlier community searches it again.
 */
#define MAX_LEADERS 4
/* How long a placement holds the name's place, until the member's notice of it comes. */
#define PROMISE_MS 1000

enum search_flag {
	SEARCH_FROM_EDGE = 1,
};

/* The memo, in nodes. A node is written plus one, so that a zeroed memo has none. */
enum {
	LOCATION,
	IS_SEARCHING,
	LEADERS
};

static unsigned read_leaders(const union pit_memo *memo, uint16_t *leaders)
{
	unsigned count = 0;

	for (; count < MAX_LEADERS && memo->nodes[LEADERS + count]; count++)
		leaders[count] = memo->nodes[LEADERS + count] - 1;
	return count;
}

static void add_leader(union pit_memo *memo, unsigned leader)
{
	memmove(&memo->nodes[LEADERS + 1], &memo->nodes[LEADERS],
	        (MAX_LEADERS - 1) * sizeof(uint16_t));
	memo->nodes[LEADERS] = (uint16_t)(leader + 1);
}

static void go_on(struct station *station, const union pit_memo *memo)
{
	uint16_t leaders[MAX_LEADERS];
	unsigned location = (uint16_t)(memo->nodes[LOCATION] - 1);

	note_put_nodes(&station->act.notes, NOTE_LEADER_NODE, leaders, read_leaders(memo, leaders));
	if (location != NO_NODE && location != station->view->self)
		note_put_number(&station->act.notes, NOTE_CACHE_LOCATION, location);
}

struct finding {
	unsigned holder, location;
};

static struct finding search(struct station *station, const struct visit *visit, unsigned asker,
                             bool is_edge, placement_rule *place)
{
	const struct view *view = station->view;
	struct finding finding = {
		directory_find(station->directory, view, directory_key(visit->hash), asker),
		NO_NODE};
	uint32_t now_ms = (uint32_t)(station->now_ns / NS_PER_MS);
	struct candidates candidates = {.first_is_edge = is_edge};

	/* The leader's own copy would have answered, so its entry is on its way out. */
	if (finding.holder == view->self)
		finding.holder = NO_NODE;
	if (finding.holder != NO_NODE || visit->origin == NO_NODE)
		return finding;
	for (unsigned node = asker; view_is_member(view, node) && candidates.count < MAX_CANDIDATES;
	     node = path_between(view->paths, node, visit->origin)->next)
		candidates.nodes[candidates.count++] = (uint16_t)node;
	finding.location = candidates.count > 0 ? place(station, visit, &candidates) : NO_NODE;
	if (finding.location == NO_NODE)
		return finding;
	struct slate_mark *promise = slate_record(&station->slate, visit->key);

	if (promise->weight && now_ms - promise->weight < PROMISE_MS)
		finding.location = NO_NODE;
	else
		promise->weight = now_ms;
	return finding;
}

static void act_on(struct station *station, const struct visit *visit, struct finding finding)
{
	visit->memo->nodes[IS_SEARCHING] = false;
	visit->memo->nodes[LOCATION] = (uint16_t)(finding.location + 1);
	if (visit->may_detour && view_is_member(station->view, finding.holder))
		station_detour(station, DETOUR_ASK, finding.holder);
	else
		go_on(station, visit->memo);
}

void leader_search_on_miss(struct station *station, const struct visit *visit,
                           placement_rule *place)
{
	const struct view *view = station->view;
	union pit_memo *memo = visit->memo;
	uint16_t leaders[MAX_LEADERS];
	unsigned count = note_nodes(visit->notes, NOTE_LEADER_NODE, view->chart->count, leaders,
	                            MAX_LEADERS);
	bool is_searched = nodes_have(leaders, count, view->leader);

	/* An Interest that is sent again goes as the first one did. */
	if (!memo->nodes[LEADERS]) {
		while (count > 0)
			add_leader(memo, leaders[--count]);
		memo->nodes[LOCATION] =
			(uint16_t)(note_number(visit->notes, NOTE_CACHE_LOCATION, NO_NODE) + 1);
	}
	if (is_searched || !visit->may_detour) {
		go_on(station, memo);
		return;
	}
	add_leader(memo, view->leader);
	if (view->leader == view->self) {
		act_on(station, visit, search(station, visit, view->self, visit->is_first, place));
		return;
	}
	memo->nodes[IS_SEARCHING] = true;
	station_detour(station, DETOUR_ASK, view->leader);
	note_put_number(&station->act.notes, NOTE_SEARCH, visit->is_first ? SEARCH_FROM_EDGE : 0);
}

void leader_search_on_question(struct station *station, const struct visit *visit,
                               placement_rule *place)
{
	uint64_t flags = note_number(visit->notes, NOTE_SEARCH, UINT64_MAX);

	if (flags == UINT64_MAX || station->view->leader != station->view->self ||
	    !view_is_member(station->view, visit->from))
		return;
	struct finding finding =
		search(station, visit, visit->from, flags & SEARCH_FROM_EDGE, place);

	if (finding.holder != NO_NODE)
		note_put_number(&station->act.notes, NOTE_HOLDER, finding.holder);
	if (finding.location != NO_NODE)
		note_put_number(&station->act.notes, NOTE_CACHE_LOCATION, finding.location);
}

void leader_search_on_refusal(struct station *station, const struct visit *visit)
{
	struct finding finding = {NO_NODE, NO_NODE};

	if (visit->memo->nodes[IS_SEARCHING])
		finding = (struct finding){
			(uint16_t)note_number(visit->notes, NOTE_HOLDER, NO_NODE),
			(uint16_t)note_number(visit->notes, NOTE_CACHE_LOCATION, NO_NODE)};
	act_on(station, visit, finding);
}

bool leader_search_has_placed(const struct station *station, const struct visit *visit)
{
	return !visit->is_off_path && visit->memo->nodes[LOCATION] == station->view->self + 1;
}
