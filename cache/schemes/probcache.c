/*
 * ProbCache (Psaras, Chai and Pavlou), in the extended form that Icarus has. Of a path of c caches,
 * the x-th below the server stores with probability N / (window * its own size) * (x / c)^c, where
 * N is the size of the caches from the one above it down to the consumer.
 */
#include <math.h>

#include "cache/scheme.h"

static const struct scheme_setting table[] = {
	{"window", 10, 0.001, 1e6, "the time window, in cache sizes", false}};

/* The memo has these for the path from the consumer up to this router. */
enum {
	CACHES,
	CAPACITY
};

static uint32_t caches_so_far(const struct visit *visit)
{
	return (uint8_t)note_number(visit->notes, NOTE_HOP_COUNT, 0) + 1;
}

static float capacity_so_far(const struct station *station, const struct visit *visit)
{
	return note_real(visit->notes, NOTE_CAPACITY) + (float)station->capacity;
}

static void write_notes(struct station *station, uint32_t caches, uint32_t below_server,
                        float capacity)
{
	note_put_number(&station->act.notes, NOTE_HOP_COUNT, caches);
	if (below_server > 0)
		note_put_number(&station->act.notes, NOTE_HOPS_BACK, below_server);
	note_put_real(&station->act.notes, NOTE_CAPACITY, capacity);
}

static void on_hit(struct station *station, const struct visit *visit)
{
	write_notes(station, caches_so_far(visit), 0, capacity_so_far(station, visit));
}

static void on_miss(struct station *station, const struct visit *visit)
{
	visit->memo->numbers[CACHES] = caches_so_far(visit);
	visit->memo->reals[CAPACITY] = capacity_so_far(station, visit);
	write_notes(station, visit->memo->numbers[CACHES], 0, visit->memo->reals[CAPACITY]);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	const union pit_memo *memo = visit->memo;
	bool is_last = visit->from == NO_NODE;
	uint32_t c = is_last ? memo->numbers[CACHES]
	                     : (uint8_t)note_number(visit->notes, NOTE_HOP_COUNT, 0);
	uint32_t x = (uint8_t)note_number(visit->notes, NOTE_HOPS_BACK, 0) + 1;
	double n = is_last ? memo->reals[CAPACITY] : note_real(visit->notes, NOTE_CAPACITY);

	write_notes(station, c, x, memo->reals[CAPACITY]);
	return c > 0 &&
	       random_chance(station->random) * station->settings[0] * (double)station->capacity <
	               n * pow((double)x / c, c);
}

const struct scheme scheme_probcache = {
	.name = "probcache",
	.summary = "store by chance, the likelier the nearer to the consumer",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.cooperates = true,
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
};
