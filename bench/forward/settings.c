#include "bench/forward/settings.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/traffic/players.h"
#include "cache/scheme.h"
#include "control/text/quote.h"
#include "control/text/words.h"
#include "dataplane/sizes.h"
#include "lookup/rules.h"

/* The configuration file, which holds the routes, has at most 256 MiB. */
#define MOST_ROUTES 5000000
#define MOST_ENTRIES 100000000
/* With PePC's default lambda, what came before this many periods has 2% of a score's weight. */
#define WARMUP_PERIODS 2
#define USUAL_PATTERN "^/site#/.*/live/"
#define NAMES_PER_ENTRY 10

const struct command_option forward_options[] = {
	{"case", 0, "LIST", "Any of hit, miss and zipf, with commas between (default: all)"},
	{"scheme", 0, "LIST", "Caching schemes, such as pepc,lce (default: pepc)"},
	{"workers", 0, "N", "Forwarding threads (default: 1)"},
	{"routes", 0, "N", "Routes, at most 5e6 (default: 1e6)"},
	{"entries", 0, "N", "Cache entries (default: 1e6)"},
	{"catalog", 0, "N", "Names in the zipf case (default: ten for each entry)"},
	{"zipf", 0, "EXPONENT", "The Zipf exponent, 0 to 4 (default: 0.8)"},
	{"payload", 0, "BYTES", "Content in each Data, 8 to 8000 (default: 100)"},
	{"components", 0, "N[-M]", "Components in a name, 2 to 24 (default: 4-8)"},
	{"duration", 0, "SECONDS", "How long each case is measured (default: 2)"},
	{"period", 0, "SECONDS", "PePC's period, short to suit a short run (default: 2)"},
	{"warmup", 0, "SECONDS", "Traffic between filling and measuring (default: 2 periods)"},
	{"window", 0, "N", "Interests awaited at once, at most 1024 (default: 512)"},
	{"rate", 0, "N", "The most Interests a second (default: no limit)"},
	{"load", 0, "PERCENT", "Take latency at this share of the measured rate (default: 50)"},
	{"rules", 0, "N", "Repeat each row with this many no-cache rules (default: 0)"},
	{"pattern", 0, "REGEX",
         "Their pattern, with # for the number (default: " USUAL_PATTERN ")"},
	{"route-changes", 0, "N", "Measure each row again with this many route changes a second"},
	{"member", 0, NULL, "Run cooperative schemes as a member, beside a real leader"},
	{"bounce", 0, "PROGRAM", "Run this in the place of `larder-bench`, for the bounce"},
	{"seed", 0, "N", "Decides the names and the requests (default: 1)"},
	{0},
};

static bool read_schemes(const struct invocation *invocation, struct choices *choices,
                         struct error *error)
{
	const char **names = scheme_names();
	bool good = flags_read_choices(invocation, "scheme", "pepc", WORDS_OF(names, scheme_count),
	                               choices, error);

	free(names);
	return good;
}

static bool read_numbers(const struct invocation *invocation, struct settings *settings,
                         struct error *error)
{
	uint64_t routes = 1000000;

	if (!option_count(invocation, "routes", 1, MOST_ROUTES, &routes, error) ||
	    !option_count(invocation, "workers", 1, MAX_WORKERS, &settings->workers, error) ||
	    !option_count(invocation, "entries", settings->workers, MOST_ENTRIES,
	                  &settings->entries, error) ||
	    !option_real(invocation, "period", 0.01, 3600, &settings->period_s, error))
		return false;
	settings->names.routes = routes;
	settings->catalog = NAMES_PER_ENTRY * settings->entries;
	settings->warmup_s = WARMUP_PERIODS * settings->period_s;
	return option_count(invocation, "catalog", 1, UINT32_MAX, &settings->catalog, error) &&
	       option_count(invocation, "window", 1, MAX_WINDOW, &settings->window, error) &&
	       option_count(invocation, "rules", 0, MAX_RULES, &settings->rules, error) &&
	       option_count(invocation, "route-changes", 0, 1000000, &settings->route_changes,
	                    error) &&
	       option_real(invocation, "zipf", 0, 4, &settings->zipf, error) &&
	       option_real(invocation, "duration", 0.01, 86400, &settings->duration_s, error) &&
	       option_real(invocation, "warmup", 0.01, 86400, &settings->warmup_s, error) &&
	       option_real(invocation, "rate", 1, 1e9, &settings->rate, error) &&
	       option_real(invocation, "load", 0.01, 100, &settings->load_percent, error);
}

bool settings_read(struct settings *settings, const struct invocation *invocation,
                   struct error *error)
{
	const char *pattern = option_text(invocation, "pattern");
	struct trial trials[MAX_TRIALS];

	*settings = (struct settings){.pattern = pattern ? pattern : USUAL_PATTERN,
	                              .as_member = option_text(invocation, "member") != NULL,
	                              .bounce = option_text(invocation, "bounce"),
	                              .workers = 1,
	                              .entries = 1000000,
	                              .window = 512,
	                              .zipf = 0.8,
	                              .duration_s = 2,
	                              .period_s = 2,
	                              .load_percent = 50};
	if (settings->bounce && access(settings->bounce, X_OK) != 0)
		return fail(error, "--bounce: cannot run %s: %s", QUOTE_PATH(settings->bounce),
		            strerror(errno));
	if (text_has_control(settings->pattern))
		return fail(error, "--pattern: %s has a control character",
		            QUOTE(settings->pattern));
	if (!flags_read_choices(invocation, "case", "hit,miss,zipf", WORDS(case_names),
	                        &settings->cases, error) ||
	    !read_schemes(invocation, &settings->schemes, error) ||
	    !flags_read_names(invocation, &settings->names, error) ||
	    !read_numbers(invocation, settings, error))
		return false;
	return settings_trials(settings, trials) > 0 ||
	       fail(error, "the scheme \"none\" stores nothing, so it has no hit case; choose "
	                   "another --case or --scheme");
}

size_t settings_trials(const struct settings *settings, struct trial trials[MAX_TRIALS])
{
	size_t count = 0;

	for (size_t i = 0; i < settings->cases.count; i++) {
		for (size_t j = 0; j < settings->schemes.count; j++) {
			struct trial trial = {settings->cases.each[i],
			                      .scheme = schemes[settings->schemes.each[j]]};

			trial.is_member = settings->as_member && trial.scheme->cooperates;
			if (trial.which == CASE_HIT && !trial_stores(&trial))
				continue;
			trials[count++] = trial;
			trial.rules = settings->rules;
			if (trial.rules > 0)
				trials[count++] = trial;
		}
	}
	return count;
}

bool trial_stores(const struct trial *trial)
{
	return strcmp(trial->scheme->name, "none") != 0;
}

json_t *settings_json(const struct settings *settings)
{
	const struct catalog_plan *names = &settings->names;

	return json_pack(
		"{s:I, s:I, s:I, s:I, s:f, s:I, s:[i, i], s:f, s:f, s:f, s:I, s:o, s:f, s:I, s:s?}",
		"workers", (json_int_t)settings->workers, "routes", (json_int_t)names->routes,
		"entries", (json_int_t)settings->entries, "catalog", (json_int_t)settings->catalog,
		"zipf", settings->zipf, "payload", (json_int_t)names->payload, "components",
		names->fewest_components, names->most_components, "duration_s",
		settings->duration_s, "period_s", settings->period_s, "warmup_s",
		settings->warmup_s, "window", (json_int_t)settings->window, "rate",
		settings->rate > 0 ? json_real(settings->rate) : json_null(), "load_percent",
		settings->load_percent, "seed", (json_int_t)names->seed, "pattern",
		settings->rules ? settings->pattern : NULL);
}
