#include "bench/lab/report/scale.h"

#include <math.h>

#define MOST_STEPS 7
#define GRID "#e6e6e6"

struct scale scale_round(double least, double most, double from, double to)
{
	static const double multiples[] = {1, 2, 5, 10};

	if (most - least <= fabs(most) * 1e-4) {
		double pad = most == 0 ? 1 : fabs(most) / 10;

		least = least == 0 ? 0 : least - pad;
		most += pad;
	}
	double rough = (most - least) / MOST_STEPS;
	double unit = pow(10, floor(log10(rough)));
	double step = unit;

	for (size_t i = 0; i < RTE_DIM(multiples) && step < rough; i++)
		step = unit * multiples[i];
	return (struct scale){
		floor(least / step) * step, ceil(most / step) * step, step, false, from, to};
}

double scale_pixel(const struct scale *scale, double value)
{
	value = fmax(scale->least, fmin(scale->most, value));
	double share = scale->is_logarithmic
	                       ? log(value / scale->least) / log(scale->most / scale->least)
	                       : (value - scale->least) / (scale->most - scale->least);

	return scale->from + (isfinite(share) ? share : 0.5) * (scale->to - scale->from);
}

struct tick_text scale_tick_text(double value)
{
	static const char *const suffixes[] = {"", "k", "M", "G", "T"};
	size_t power = fabs(value) < 10000 ? 0 : (size_t)fmin(log10(fabs(value)) / 3, 4);
	struct tick_text tick;

	snprintf(tick.text, sizeof(tick.text), "%.7g%s", value / pow(1000, (double)power),
	         suffixes[power]);
	return tick;
}

/* The value of a tick, or NAN after the last. */
static double tick_at(const struct scale *scale, unsigned index)
{
	double value = (round(scale->least / scale->step) + index) * scale->step;

	return value <= scale->most + scale->step / 2 && index < 2 * MOST_STEPS ? value : NAN;
}

void scale_draw_x(FILE *out, const struct scale *scale, struct box frame)
{
	for (unsigned i = 0; !isnan(tick_at(scale, i)); i++) {
		double x = scale_pixel(scale, tick_at(scale, i));

		svg_line(out, x, frame.top, x, frame.bottom, GRID);
		svg_text(out, x, frame.bottom + 12, "middle", SVG_INK,
		         scale_tick_text(tick_at(scale, i)).text);
	}
}

void scale_draw_y(FILE *out, const struct scale *scale, struct box frame)
{
	for (unsigned i = 0; !isnan(tick_at(scale, i)); i++) {
		double y = scale_pixel(scale, tick_at(scale, i));

		svg_line(out, frame.left, y, frame.right, y, GRID);
		svg_text(out, frame.left - 6, y, "end", SVG_INK,
		         scale_tick_text(tick_at(scale, i)).text);
	}
}
