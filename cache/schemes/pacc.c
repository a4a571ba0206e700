/*
 * Popularity-aware closeness. An ingress router measures each name's rate. RATE and HOPCOUNT sum
 * that, and the distances, over the ingresses behind each link; the slate holds what each link last
 * said. Popular Data is kept by the router of its path with the highest PaC.
 */
#include "cache/scheme.h"

/* The links for which a router remembers a name's rate. The one that is longest silent gives way.
 */
#define FEEDS 6
#define PERIODS_REMEMBERED 2

enum {
	ALPHA,
	LAMBDA,
	BY_OBJECT,
	PERIOD
};

static const struct scheme_setting table[] = {
	[ALPHA] = {"alpha", 0.125, 0.001, 1,
                   "the weight of the present in the popularity threshold"},
	[LAMBDA] = {"lambda", 0.875, 0, 0.99, "the weight of the past in a name's average rate"},
	[BY_OBJECT] = {"by_object", 1, 0, 1, "1 counts an object's segments together, and 0 apart",
                       true},
	[PERIOD] = PERIOD_SETTING(60),
};

struct demand {
	float rate;
	uint16_t ingresses, hops; /* How many there are, and the sum of their distances. */
};

struct record {
	struct slate_mark mark; /* Its weight is when it was last used, in seconds. */
	struct feed {
		struct demand demand;
		uint32_t heard_s;
		uint16_t from;
	} feeds[FEEDS];
};

static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .counts_objects = settings[BY_OBJECT] > 0};
}

/* Equation 3: over the names that were requested in the period. */
static double mean_rate(const struct period *period, const struct scores *rates)
{
	double sum = 0;
	size_t names = 0;

	for (size_t i = 0; i < period->tally_count; i++) {
		size_t left = period->tallies[i]->names;

		names += left;
		for (const struct tally_cell *cell = period->tallies[i]->cells; left > 0; cell++)
			for (unsigned way = 0; way < TALLY_WAYS && cell->keys[way]; way++, left--)
				sum += scores_get(rates, cell->keys[way]);
	}
	return names > 0 ? sum / (double)names : 0;
}

/* Equation 2. The table's mean becomes the threshold. */
static struct scores *on_period(const struct period *period)
{
	struct scores *rates =
		popularity_close_period(period->popularity, period->last, period->tallies,
	                                period->tally_count, period->settings[LAMBDA]);
	double alpha = period->settings[ALPHA];

	if (rates)
		rates->mean = (float)((1 - alpha) * period->last->mean +
		                      alpha * mean_rate(period, rates));
	return rates;
}

static void note_feed(struct record *record, const struct visit *visit, uint32_t now_s)
{
	const struct demand said = {note_real(visit->notes, NOTE_RATE),
	                            (uint16_t)note_number(visit->notes, NOTE_INGRESSES, 0),
	                            (uint16_t)note_number(visit->notes, NOTE_HOP_COUNT, 0)};
	struct feed *chosen = record->feeds;

	for (struct feed *feed = record->feeds; feed < record->feeds + FEEDS; feed++) {
		if (feed->heard_s && feed->from == visit->from) {
			chosen = feed;
			break;
		}
		chosen = feed->heard_s < chosen->heard_s ? feed : chosen;
	}
	*chosen = (struct feed){said, now_s, visit->from};
}

/* Equation 4. */
static struct demand demand_here(struct station *station, const struct visit *visit)
{
	struct record *record = slate_record(&station->slate, visit->key);
	uint32_t now_s = (uint32_t)(station->now_ns / NS_PER_SECOND) + 1;
	float own_rate = scores_get(station->scores, visit->key);
	struct demand sum = {own_rate, own_rate > 0, 0};

	record->mark.weight = now_s;
	if (!visit->is_first)
		note_feed(record, visit, now_s);
	for (const struct feed *feed = record->feeds; feed < record->feeds + FEEDS; feed++) {
		if (now_s - feed->heard_s > PERIODS_REMEMBERED * station->settings[PERIOD] + 1)
			continue;
		sum.rate += feed->demand.rate;
		sum.ingresses += feed->demand.ingresses;
		sum.hops += feed->demand.hops;
	}
	return sum;
}

/* Equation 5. */
static float closeness(struct demand demand)
{
	return demand.ingresses ? demand.rate * (float)demand.ingresses /
	                                  (float)(demand.hops + demand.ingresses)
	                        : 0;
}

/* The highest PaC up to this router's, `own`; or 0 if the ingress finds the name unpopular. */
static float highest(const struct station *station, const struct visit *visit, float own)
{
	float before = note_real(visit->notes, NOTE_PAC);

	if (visit->is_first)
		return scores_get(station->scores, visit->key) > station->scores->mean ? own : 0;
	return before > 0 && own > before ? own : before;
}

static void on_hit(struct station *station, const struct visit *visit)
{
	note_put_real(&station->act.notes, NOTE_PAC,
	              highest(station, visit, closeness(demand_here(station, visit))));
}

static void on_miss(struct station *station, const struct visit *visit)
{
	struct demand demand = demand_here(station, visit);
	float *memo = visit->memo->reals;

	memo[0] = closeness(demand);
	memo[1] = highest(station, visit, memo[0]);
	note_put_number(&station->act.notes, NOTE_HOP_COUNT, demand.hops + demand.ingresses);
	note_put_real(&station->act.notes, NOTE_RATE, demand.rate);
	note_put_number(&station->act.notes, NOTE_INGRESSES, demand.ingresses);
	note_put_real(&station->act.notes, NOTE_PAC, memo[1]);
}

/* The first router whose PaC is the Data's keeps it. */
static bool on_data(struct station *station, const struct visit *visit)
{
	const float *memo = visit->memo->reals;
	float wanted = visit->from == NO_NODE ? memo[1] : note_real(visit->notes, NOTE_PAC);
	bool is_chosen = wanted > 0 && wanted == memo[0];

	if (wanted > 0 && !is_chosen)
		note_put_real(&station->act.notes, NOTE_PAC, wanted);
	return is_chosen || station_has_room(station, visit);
}

const struct scheme scheme_pacc = {
	.name = "pacc",
	.summary = "store popular Data at the router of highest popularity-aware closeness",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.slate_record_size = sizeof(struct record),
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
	.on_period = on_period,
};
