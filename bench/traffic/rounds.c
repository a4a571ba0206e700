#include "bench/traffic/rounds.h"

#include <inttypes.h>
#include <math.h>

#include "bench/progress.h"
#include "bench/traffic/latency.h"
#include "bench/traffic/search.h"
#include "control/cli/client.h"
#include "control/tools/process.h"

/* Filling, warming up and a search's first guess use a window that no queue overflows. */
#define GENTLE_WINDOW 64U
/* A trial that sends less than this share of its rate has not tried that rate. */
#define LEAST_OFFERED 0.98

struct round {
	struct rounds *rounds;
	const char *title;
	char stage[64];
	struct demand demand;
	struct effort effort; /* Of the latest spell. */
	/* At the last tick. */
	uint64_t done;
	double seconds;
};

void rounds_init(struct rounds *rounds, const struct orders *orders, const struct ends *ends,
                 const struct catalog *catalog)
{
	*rounds = (struct rounds){.orders = orders, .ends = ends};
	players_init_bare(&rounds->players, catalog, orders->window);
	/* A forwarder takes the name and nonce of an earlier run's Interest for a loop. */
	rounds->players.nonce = (uint32_t)process_random();
}

void rounds_free(struct rounds *rounds)
{
	players_free(&rounds->players);
}

static bool on_tick(void *context, double seconds, struct error *error)
{
	struct round *round = context;
	const struct ends *ends = round->rounds->ends;
	const struct outcome *outcome = &round->rounds->players.outcome;
	uint64_t done = ends->cables.consumer ? outcome->answered : outcome->produced;

	if (seconds > round->seconds + 0.05) {
		progress_show("%s: %s, %.1f s, %.0f Data/s, %" PRIu64 " lost, %" PRIu64 " wrong",
		              round->title, round->stage, seconds,
		              (double)(done - round->done) / (seconds - round->seconds),
		              outcome->lost, outcome->wrong);
		round->done = done;
		round->seconds = seconds;
	}
	return process_is_stopping() ? fail(error, "interrupted") : ends_check(ends, error);
}

static bool play(struct round *round, const char *stage, struct spell spell, struct error *error)
{
	struct rounds *rounds = round->rounds;

	if (spell.rate > 0)
		snprintf(round->stage, sizeof(round->stage), "%s at %.0f/s", stage, spell.rate);
	else
		snprintf(round->stage, sizeof(round->stage), "%s", stage);
	round->done = 0;
	round->seconds = 0;
	spell.demand = spell.demand ? spell.demand : &round->demand;
	spell.window =
		RTE_MIN(spell.window ? spell.window : UINT_MAX, (unsigned)rounds->orders->window);
	spell.on_tick = on_tick;
	spell.context = round;

	bool played = generator_run(rounds->ends->cables, &rounds->players, &spell, &round->effort,
	                            error);

	rounds->answered += rounds->players.outcome.answered;
	rounds->wrong += rounds->players.outcome.wrong;
	progress_clear();
	return played;
}

static double loss_of(const struct outcome *outcome)
{
	return (double)outcome->lost / fmax((double)outcome->asked, 1);
}

static double offered_rate(const struct round *round)
{
	return (double)round->rounds->players.outcome.asked / round->rounds->orders->duration_s;
}

/* Of the latest spell. */
static json_t *row_of(const struct round *round)
{
	const struct rounds *rounds = round->rounds;
	const struct outcome *outcome = &rounds->players.outcome;
	const struct cables *cables = &rounds->ends->cables;
	const struct latency latency = latency_of(&outcome->latency);
	double seconds = round->effort.seconds;
	double answered = (double)outcome->answered;
	json_t *row = json_pack("{s:s, s:f, s:f, s:I, s:I, s:{s:f, s:f}}", "case", round->title,
	                        "seconds", seconds, "exchanges_per_s",
	                        (cables->consumer ? answered : (double)outcome->produced) / seconds,
	                        "produced", (json_int_t)outcome->produced, "wrong",
	                        (json_int_t)outcome->wrong, "generator", "busy", round->effort.busy,
	                        "on_cpu", round->effort.on_cpu);

	if (!cables->consumer)
		return row;
	json_object_update_new(
		row,
		json_pack("{s:f, s:f, s:o, s:f, s:o}", "offered_per_s", offered_rate(round), "gbps",
	                  8 * (double)outcome->bytes_received / seconds / 1e9, "hit_ratio",
	                  cables->producer && answered > 0
	                          ? json_real(fmax(1 - (double)outcome->produced / answered, 0))
	                          : json_null(),
	                  "loss", loss_of(outcome), "latency_us", latency_json(&latency)));
	json_object_update_new(
		row,
		json_pack("{s:I, s:I, s:I, s:I, s:I, s:I}", "asked", (json_int_t)outcome->asked,
	                  "answered", (json_int_t)outcome->answered, "lost",
	                  (json_int_t)outcome->lost, "nacked", (json_int_t)outcome->nacked, "late",
	                  (json_int_t)outcome->late, "merged", (json_int_t)outcome->merged));
	return row;
}

/* A stage that has no answer at all shows a mistake in the set-up, and no rate. */
static bool is_answered(const struct round *round, struct error *error)
{
	const struct outcome *outcome = &round->rounds->players.outcome;

	if (outcome->answered > 0)
		return true;
	return fail(error, "none of %" PRIu64 " Interests was answered; %s", outcome->asked,
	            outcome->wrong > 0 ? "what came was not as expected, so check that the "
	                                 "producer has the same --payload, --components and "
	                                 "--seed, and that the Data fits each link's MTU"
	            : outcome->nacked > 0
	                    ? "the forwarder Nacked them, so check its route to the producer"
	                    : "check the links, the forwarder's route, and the producer's "
	                      "--prefix, --components and --seed");
}

static bool prepare(struct round *round, enum bench_case which, struct error *error)
{
	const struct orders *orders = round->rounds->orders;
	struct demand sweep = {.kind = DEMAND_SWEEP};
	const struct spell fill = {&sweep, GENTLE_WINDOW, .interests = orders->cached_names};
	const struct spell warmup = {.window = orders->pace == PACE_WINDOW ? 0 : GENTLE_WINDOW,
	                             .rate = orders->rate,
	                             .seconds = orders->warmup_s};

	return (which != CASE_HIT ||
	        (play(round, "filling the cache", fill, error) && is_answered(round, error))) &&
	       (orders->warmup_s == 0 ||
	        (play(round, "warming up", warmup, error) && is_answered(round, error)));
}

static json_t *measure(struct round *round, double rate, struct error *error)
{
	const struct spell spell = {.rate = rate, .seconds = round->rounds->orders->duration_s};

	return play(round, "measuring", spell, error) ? row_of(round) : NULL;
}

static const char *verdict_on(const struct round *round, double rate)
{
	if (loss_of(&round->rounds->players.outcome) > round->rounds->orders->tolerance)
		return "lost";
	return offered_rate(round) < LEAST_OFFERED * rate ? "held back" : "passed";
}

/* The row is that of the fastest trial that passed, or else of the last. */
static json_t *run_search(struct round *round, struct error *error)
{
	const struct rounds *rounds = round->rounds;
	struct search search = {.rate = rounds->orders->rate,
	                        .precision = rounds->orders->precision};
	const struct spell guess = {.window = GENTLE_WINDOW,
	                            .seconds = fmin(rounds->orders->duration_s, 1)};

	if (search.rate == 0) {
		if (!play(round, "finding a first rate", guess, error) ||
		    !is_answered(round, error))
			return NULL;
		search.rate =
			ceil((double)rounds->players.outcome.answered / round->effort.seconds);
	}
	json_t *trials = json_array();
	json_t *best = NULL;

	for (bool goes_on = true; goes_on;) {
		json_t *row = measure(round, search.rate, error);

		if (!row) {
			json_decref(trials);
			json_decref(best);
			return NULL;
		}
		const char *verdict = verdict_on(round, search.rate);
		bool has_passed = strcmp(verdict, "passed") == 0;

		json_array_append_new(trials, json_pack("{s:f, s:f, s:f, s:s}", "rate", search.rate,
		                                        "offered_per_s", offered_rate(round),
		                                        "loss", loss_of(&rounds->players.outcome),
		                                        "verdict", verdict));
		if (has_passed || search.passed == 0) {
			json_decref(best);
			best = json_incref(row);
		}
		json_decref(row);
		/* If nothing comes back at all, a lower rate will not help. */
		goes_on = search_step(&search, has_passed) && rounds->answered > 0;
	}
	json_object_update_new(
		best, json_pack("{s:f, s:o}", "lossless_per_s", search.passed, "trials", trials));
	return best;
}

json_t *rounds_play(struct rounds *rounds, enum bench_case which, struct error *error)
{
	const struct orders *orders = rounds->orders;
	struct zipf zipf;
	/* The miss case begins far from the other cases' names, and from any other run's. */
	struct round round = {rounds, case_names[which],
	                      .demand = {case_demands[which],
	                                 process_random() >> 2 | UINT64_C(1) << 62,
	                                 orders->cached_names,
	                                 &zipf,
	                                 {orders->names.seed}}};
	json_t *row = NULL;

	zipf_init(&zipf, orders->catalog, orders->zipf);
	if (prepare(&round, which, error))
		row = orders->pace == PACE_SEARCH ? run_search(&round, error)
		                                  : measure(&round, orders->rate, error);
	zipf_free(&zipf);
	/* A search's last trial may have overwhelmed the forwarder. */
	if (row && (real_at(row, "lossless_per_s") > 0 || is_answered(&round, error)))
		return row;
	json_decref(row);
	error_prefix(error, "%s", round.title);
	return NULL;
}

json_t *rounds_serve(struct rounds *rounds, struct error *error)
{
	struct round round = {rounds, .title = "producer"};

	return play(&round, "answering", (struct spell){.seconds = rounds->orders->duration_s},
	            error) || process_is_stopping()
	               ? row_of(&round)
	               : NULL;
}
