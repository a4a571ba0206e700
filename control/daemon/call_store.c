/* The commands about what users ask for: cs list, cs erase and popular. */
#include "control/daemon/calls.h"
#include "control/node/popular.h"
#include "control/node/sweeps.h"

#define DEFAULT_LISTED 1000
#define DEFAULT_POPULAR 20

static json_t *swept_json(const struct swept *entry)
{
	return json_pack("{s:o, s:I, s:f, s:b, s:o}", "name", json_name(entry->name), "bytes",
	                 (json_int_t)entry->size, "fresh_s", (double)entry->fresh_ms / 1000,
	                 "pinned", entry->pinned, "for_prefix",
	                 entry->key.size < entry->name.size ? json_name(entry->key) : json_null());
}

static void answer_list(void *call, const struct sweep_result *result)
{
	if (!result) {
		call_conclude(call, false);
		return;
	}
	json_t *rows = json_array();

	for (size_t i = 0; i < result->count; i++)
		json_array_append_new(rows, swept_json(&result->listed[i]));
	call_succeed(call, json_pack("{s:o, s:o}", "rows", rows, "left_out",
	                             json_count(result->matched - result->count)));
}

static void answer_erase(void *call, const struct sweep_result *result)
{
	if (result)
		call_succeed(call, json_pack("{s:o, s:o}", "erased", json_count(result->count),
		                             "matched", json_count(result->matched)));
	else
		call_conclude(call, false);
}

static bool sweep(struct call *call, struct sweep_request request, sweep_done *done,
                  struct error *error)
{
	request.pattern = call_text(call, "match");
	return (!request.pattern || call_required(call, "match", error)) &&
	       call_name(call, "prefix", &request.prefix, error) &&
	       call_count(call, "limit", 1, request.erases ? UINT64_MAX : SWEEP_MAX_LISTED,
	                  &request.limit, error) &&
	       sweep_start(daemon_node(call->daemon), &request, done, call, error);
}

bool call_cs_list(struct call *call, struct error *error)
{
	return sweep(call, (struct sweep_request){.limit = DEFAULT_LISTED}, answer_list, error);
}

bool call_cs_erase(struct call *call, struct error *error)
{
	if (!call_text(call, "prefix") && !call_text(call, "match"))
		return fail(error,
		            "give a prefix or --match; `larder cs erase /` erases everything");
	return sweep(call, (struct sweep_request){.erases = true, .limit = UINT64_MAX},
	             answer_erase, error);
}

json_t *popular_json(const struct popular_name *popular)
{
	return json_pack("{s:o, s:o, s:b, s:b}", "name", json_name(popular->name), "requests",
	                 json_count(popular->requests), "cached", popular->is_stored, "name_cut",
	                 popular->is_cut);
}

static void answer_popular(void *context, const struct popular_name *names, size_t count)
{
	struct call *call = context;

	if (!names) {
		call_conclude(call, false);
		return;
	}
	struct page page = page_start();

	for (size_t i = 0; i < count && i < call->limit; i++)
		page_add(&page, popular_json(&names[i]), names[i].name.size);
	page_send(&page, call);
}

bool call_popular(struct call *call, struct error *error)
{
	call->limit = DEFAULT_POPULAR;
	return call_count(call, "limit", 1, UINT64_MAX, &call->limit, error) &&
	       popular_start(daemon_node(call->daemon), answer_popular, call, error);
}
