/*
 * Most Popular Content (Bernardini, Silverston and Festor). Each router counts requests in its
 * slate. At the threshold it stores the Data, offers it to its neighbours, and starts to count
 * again.
 */
#include "cache/scheme.h"

static const struct scheme_setting table[] = {
	{"threshold", 5, 1, 1e9, "the requests that make a name popular", true}};

/* Returns whether the name was popular. */
static bool suggest(struct station *station, struct slate_mark *count)
{
	const struct chart_node *self = view_chart(station->view, station->view->self);

	if (count->weight < station->settings[0])
		return false;
	count->weight = 0;
	for (unsigned i = 0; i < self->neighbour_count; i++)
		station_add_node(station, self->neighbours[i].node);
	return true;
}

static void on_hit(struct station *station, const struct visit *visit)
{
	suggest(station, slate_count(&station->slate, visit->key));
}

static void on_miss(struct station *station, const struct visit *visit)
{
	slate_count(&station->slate, visit->key);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	return suggest(station, slate_record(&station->slate, visit->key));
}

static bool on_offer(struct station *station __rte_unused, const struct visit *visit __rte_unused)
{
	return true;
}

const struct scheme scheme_mpc = {
	.name = "mpc",
	.summary = "store what has reached a count of requests, and suggest it to neighbours",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.cooperates = true,
	.slate_record_size = sizeof(struct slate_mark),
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
	.on_offer = on_offer,
};
