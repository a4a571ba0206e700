#include "bench/lab/mandelbrot.h"

#include <math.h>

/* Relative to that of rank 0. */
static double weight(const struct mandelbrot *law, double rank)
{
	return pow(1 + rank / law->scale, -law->exponent);
}

/* The integral of the weight from 0. */
static double area_to(const struct mandelbrot *law, double rank)
{
	double power = 1 - law->exponent;
	double logarithm = log1p(rank / law->scale);

	return law->scale * (power == 0 ? logarithm : expm1(power * logarithm) / power);
}

static double rank_at(const struct mandelbrot *law, double area)
{
	double power = 1 - law->exponent;
	double scaled = area / law->scale;

	return law->scale * expm1(power == 0 ? scaled : log1p(power * scaled) / power);
}

/* A rank owns as much of the area below rank + 0.5 as it weighs. The curve's convexity leaves room.
 */
static double first_area_of(const struct mandelbrot *law, double rank)
{
	return area_to(law, rank + 0.5) - weight(law, rank);
}

struct mandelbrot mandelbrot_make(uint32_t count, double exponent, double plateau)
{
	struct mandelbrot law = {.exponent = exponent, .scale = 1 + plateau, .count = count};

	law.least_area = first_area_of(&law, 0);
	law.most_area = area_to(&law, count - 0.5);
	law.sure = 1 - rank_at(&law, first_area_of(&law, 1));
	return law;
}

uint32_t mandelbrot_rank(const struct mandelbrot *law, struct random *random)
{
	for (;;) {
		double fraction = random_chance(random);
		double area = law->least_area + fraction * (law->most_area - law->least_area);
		double point = rank_at(law, area);
		uint32_t rank = point >= law->count - 1 ? law->count - 1
		                : point > 0             ? (uint32_t)lround(point)
		                                        : 0;

		if (rank - point <= law->sure || area >= first_area_of(law, rank))
			return rank;
	}
}
