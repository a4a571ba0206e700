#include "bench/traffic/flags.h"

#include <stdlib.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

const char *const case_names[CASES] = {"hit", "miss", "zipf"};
const enum demand_kind case_demands[CASES] = {DEMAND_UNIFORM, DEMAND_SWEEP, DEMAND_ZIPF};

static bool choose(struct choices *choices, struct words words, const char *word,
                   struct error *error)
{
	size_t index;

	if (!words_find(words, word, &index))
		return words_refuse(words, word, error);
	for (size_t i = 0; i < choices->count; i++)
		if (choices->each[i] == index)
			return fail(error, "%s is given twice", QUOTE(word));
	if (choices->count == MAX_CHOICES)
		return fail(error, "give at most %d", MAX_CHOICES);
	choices->each[choices->count++] = index;
	return true;
}

bool flags_read_choices(const struct invocation *invocation, const char *name, const char *usual,
                        struct words words, struct choices *choices, struct error *error)
{
	const char *given = option_text(invocation, name);
	char *list = heap_text(given ? given : usual);
	bool good = true;

	for (char *rest = list; good && rest;)
		good = choose(choices, words, strsep(&rest, ","), error);
	free(list);
	return good || fail_at(error, "--%s", name);
}

static bool read_components(const struct invocation *invocation, struct catalog_plan *names,
                            struct error *error)
{
	const char *given = option_text(invocation, "components");
	char *first = heap_text(given ? given : "4-8");
	char *second = first;
	uint64_t fewest = 0;
	uint64_t most = 0;

	strsep(&second, "-");

	bool good = number_parse_count(first, CATALOG_FEWEST_COMPONENTS, CATALOG_MOST_COMPONENTS,
	                               &fewest, error) &&
	            number_parse_count(second ? second : first, fewest, CATALOG_MOST_COMPONENTS,
	                               &most, error);

	free(first);
	names->fewest_components = fewest;
	names->most_components = most;
	return good || fail_at(error, "--components");
}

bool flags_read_names(const struct invocation *invocation, struct catalog_plan *names,
                      struct error *error)
{
	uint64_t payload = 100;

	names->seed = 1;

	bool good = option_count(invocation, "payload", CATALOG_LEAST_PAYLOAD, CATALOG_MOST_PAYLOAD,
	                         &payload, error) &&
	            option_count(invocation, "seed", 0, INT64_MAX, &names->seed, error);

	names->payload = payload;
	return good && read_components(invocation, names, error);
}
