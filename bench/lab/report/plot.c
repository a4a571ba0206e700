#include "bench/lab/report/plot.h"

#include <math.h>
#include <stdlib.h>

#include "bench/lab/report/scale.h"
#include "control/cli/client.h"
#include "control/text/number.h"
#include "lookup/base/memory.h"

#define TOP 56.0
#define LEFT 62.0
#define BELOW 46.0
#define FRAME_WIDTH 360.0
#define FRAME_HEIGHT 240.0
#define BAR_PITCH 20.0
/* A sweep that spans this ratio gets a logarithmic axis. */
#define WIDE_SPAN 30

struct span {
	double least, mean, most;
};

static struct span span_of(const struct sample *sample, const struct measure *measure)
{
	double mean = real_at(sample->row, measure->key);
	double margin = real_at(sample->row, measure->margin_key);

	return (struct span){fmax(mean - margin, 0), mean, mean + margin};
}

static struct span range_of(const struct plot *plot, const struct measure *measure)
{
	struct span range = {INFINITY, 0, 0};

	for (size_t i = 0; i < plot->count; i++) {
		struct span span = span_of(&plot->samples[i], measure);

		range.least = fmin(range.least, span.least);
		range.most = fmax(range.most, span.most);
	}
	return range;
}

static double widest_name(const struct plot *plot)
{
	double widest = 0;

	for (size_t i = 0; i < plot->count; i++)
		widest = fmax(widest, svg_text_width(plot->samples[i].series));
	return widest;
}

static void draw_whisker(FILE *out, struct point from, struct point to, size_t style)
{
	fputs("<g opacity=\".45\">", out);
	svg_line(out, from.x, from.y, to.x, to.y, svg_colour(style));
	fputs("</g>", out);
}

/* With its figures as a tooltip. */
static void draw_mark(FILE *out, struct point at, const struct sample *sample,
                      const struct measure *measure)
{
	char *figure = results_measure_text(sample->row, measure);

	fputs("<g><title>", out);
	markup_text(out, text_at(sample->row, "label"));
	fprintf(out, ": %s</title>", figure);
	svg_marker(out, at.x, at.y, sample->style);
	fputs("</g>\n", out);
	free(figure);
}

static void draw_x_title(FILE *out, struct box frame, const char *title)
{
	svg_line(out, frame.left, frame.bottom, frame.right, frame.bottom, "#888");
	svg_text(out, (frame.left + frame.right) / 2, frame.bottom + 31, "middle", SVG_INK, title);
}

struct line {
	const struct sample *first, *end;
	double end_y, name_y;
};

static int compare_lines(const void *left, const void *right)
{
	const struct line *first = left, *second = right;

	if (first->end_y != second->end_y)
		return first->end_y < second->end_y ? -1 : 1;
	return (first->first > second->first) - (first->first < second->first);
}

static size_t find_lines(const struct plot *plot, struct line *lines)
{
	size_t count = 0;

	for (const struct sample *each = plot->samples; each < plot->samples + plot->count;
	     each++) {
		if (count == 0 || each->style != each[-1].style)
			lines[count++].first = each;
		lines[count - 1].end = each + 1;
	}
	return count;
}

/* Names keep the order of their lines' ends, and move apart until none overlaps. */
static void spread_names(struct line *lines, size_t count, struct box frame)
{
	double limit = frame.top;

	qsort(lines, count, sizeof(*lines), compare_lines);
	for (size_t i = 0; i < count; i++) {
		lines[i].name_y = fmax(lines[i].end_y, limit);
		limit = lines[i].name_y + SVG_LINE_HEIGHT;
	}
	limit = frame.bottom;
	for (size_t i = count; i-- > 0;) {
		lines[i].name_y = fmin(lines[i].name_y, limit);
		limit = lines[i].name_y - SVG_LINE_HEIGHT;
	}
}

/* The ticks are the swept values themselves, as many as have room. */
static struct scale draw_sweep(FILE *out, const struct plot *plot, struct variable swept,
                               struct box frame)
{
	struct scale scale = {INFINITY, -INFINITY, .from = frame.left + 14, .to = frame.right - 8};
	struct clearing ticks = {.bounds = {-INFINITY, -INFINITY, INFINITY, INFINITY}};

	for (size_t i = 0; i < plot->count; i++) {
		scale.least = fmin(scale.least, plot->samples[i].x);
		scale.most = fmax(scale.most, plot->samples[i].x);
	}
	scale.is_logarithmic = scale.least > 0 && scale.most >= scale.least * WIDE_SPAN;
	for (const struct sample *each = plot->samples; each < plot->samples + plot->count;
	     each++) {
		if (isnan(each->x))
			continue;
		struct point at = {scale_pixel(&scale, each->x), frame.bottom + 12};
		struct tick_text tick = scale_tick_text(each->x);

		if (strcmp(swept.key, "cache_bytes") == 0)
			snprintf(tick.text, sizeof(tick.text), "%s", BYTES_TEXT((uint64_t)each->x));
		if (!clearing_claim(&ticks, at, svg_text_width(tick.text) / 2 + 3))
			continue;
		svg_line(out, at.x, frame.bottom, at.x, frame.bottom + 4, "#888");
		svg_text(out, at.x, at.y, "middle", SVG_INK, tick.text);
	}
	clearing_free(&ticks);
	draw_x_title(out, frame, swept.title);
	return scale;
}

static void draw_line(FILE *out, const struct line *line, const struct measure *measure,
                      const struct scale *across, const struct scale *up)
{
	size_t style = line->first->style;
	bool is_level = isnan(line->first->x);
	struct point at = {across->to, line->end_y};

	fprintf(out,
	        "<g class=\"series\"><polyline fill=\"none\" stroke=\"%s\" stroke-width=\"1.6\"%s "
	        "points=\"",
	        svg_colour(style), is_level ? " stroke-dasharray=\"5 3\"" : "");
	if (is_level)
		fprintf(out, "%.1f,%.1f %.1f,%.1f", across->from, at.y, at.x, at.y);
	for (const struct sample *each = line->first; !is_level && each < line->end; each++)
		fprintf(out, "%.1f,%.1f ", scale_pixel(across, each->x),
		        scale_pixel(up, span_of(each, measure).mean));
	fputs("\"/>\n", out);
	for (const struct sample *each = line->first; each < line->end; each++) {
		struct span span = span_of(each, measure);

		at = (struct point){is_level ? across->to : scale_pixel(across, each->x),
		                    scale_pixel(up, span.mean)};
		draw_whisker(out, (struct point){at.x, scale_pixel(up, span.least)},
		             (struct point){at.x, scale_pixel(up, span.most)}, style);
		draw_mark(out, at, each, measure);
	}
	svg_line(out, at.x + 7, at.y, across->to + 32, line->name_y, "#bbb");
	svg_marker(out, across->to + 39, line->name_y, style);
	svg_text(out, across->to + 48, line->name_y, "start", svg_colour(style),
	         line->first->series);
	fputs("</g>\n", out);
}

void plot_lines(FILE *out, const struct plot *plot, const struct measure *measure,
                struct variable swept)
{
	struct line *lines = heap_zeroed(plot->count * sizeof(*lines));
	size_t count = find_lines(plot, lines);
	struct box frame = {LEFT, TOP, LEFT + FRAME_WIDTH,
	                    TOP + fmax(FRAME_HEIGHT, (double)count * (SVG_LINE_HEIGHT + 4))};
	struct span range = range_of(plot, measure);
	struct scale up = scale_round(range.least, range.most, frame.bottom, frame.top);

	svg_open(out, frame.right + 50 + widest_name(plot), frame.bottom + BELOW, measure->title,
	         plot->subtitle);
	scale_draw_y(out, &up, frame);
	struct scale across = draw_sweep(out, plot, swept, frame);

	for (size_t i = 0; i < count; i++)
		lines[i].end_y = scale_pixel(&up, span_of(lines[i].end - 1, measure).mean);
	spread_names(lines, count, frame);
	for (size_t i = 0; i < count; i++)
		draw_line(out, &lines[i], measure, &across, &up);
	svg_close(out);
	free(lines);
}

void plot_bars(FILE *out, const struct plot *plot, const struct measure *measure)
{
	double left = widest_name(plot) + 20;
	struct box frame = {left, TOP, left + FRAME_WIDTH, TOP + (double)plot->count * BAR_PITCH};
	struct scale across = scale_round(0, range_of(plot, measure).most, frame.left, frame.right);

	svg_open(out, frame.right + 130, frame.bottom + 28, measure->title, plot->subtitle);
	scale_draw_x(out, &across, frame);
	for (size_t i = 0; i < plot->count; i++) {
		const struct sample *sample = &plot->samples[i];
		struct span span = span_of(sample, measure);
		char *figure = results_measure_text(sample->row, measure);
		double y = frame.top + ((double)i + 0.5) * BAR_PITCH;

		fprintf(out,
		        "<g class=\"series\"><rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" "
		        "height=\"13\" "
		        "fill=\"%s\" opacity=\".7\"/>\n",
		        left, y - 6.5, scale_pixel(&across, span.mean) - left,
		        svg_colour(sample->style));
		svg_line(out, scale_pixel(&across, span.least), y, scale_pixel(&across, span.most),
		         y, SVG_INK);
		svg_text(out, left - 8, y, "end", SVG_INK, sample->series);
		svg_text(out, scale_pixel(&across, span.most) + 6, y, "start", "#555", figure);
		fputs("</g>\n", out);
		free(figure);
	}
	svg_close(out);
}

static struct point place_of(const struct sample *sample, const struct scale *across,
                             const struct scale *up)
{
	return (struct point){scale_pixel(across, span_of(sample, &measures[LATENCY]).mean),
	                      scale_pixel(up, span_of(sample, &measures[HIT_RATIO]).mean)};
}

void plot_hits_against_latency(FILE *out, const struct plot *plot)
{
	double growth = fmin(4, fmax(1, sqrt((double)plot->count / 5)));
	struct box frame = {LEFT, TOP, LEFT + (FRAME_WIDTH + 60) * growth,
	                    TOP + FRAME_HEIGHT * growth};
	struct span latencies = range_of(plot, &measures[LATENCY]);
	struct span hits = range_of(plot, &measures[HIT_RATIO]);
	struct scale across = scale_round(latencies.least, latencies.most, frame.left, frame.right);
	struct scale up = scale_round(hits.least, hits.most, frame.bottom, frame.top);
	struct clearing clearing = {
		.bounds = {frame.left, TOP - 12, frame.right + 30, frame.bottom}};

	svg_open(out, frame.right + 34, frame.bottom + BELOW, "Hit ratio against latency",
	         plot->subtitle);
	scale_draw_x(out, &across, frame);
	scale_draw_y(out, &up, frame);
	draw_x_title(out, frame, "Latency (ms); up and to the left is better");
	fprintf(out, "<g transform=\"translate(16 %.1f) rotate(-90)\">",
	        (frame.top + frame.bottom) / 2);
	svg_text(out, 0, 0, "middle", SVG_INK, measures[HIT_RATIO].title);
	fputs("</g>\n", out);
	for (const struct sample *each = plot->samples; each < plot->samples + plot->count;
	     each++) {
		struct point at = place_of(each, &across, &up);

		latencies = span_of(each, &measures[LATENCY]);
		hits = span_of(each, &measures[HIT_RATIO]);
		draw_whisker(out, (struct point){scale_pixel(&across, latencies.least), at.y},
		             (struct point){scale_pixel(&across, latencies.most), at.y},
		             each->style);
		draw_whisker(out, (struct point){at.x, scale_pixel(&up, hits.least)},
		             (struct point){at.x, scale_pixel(&up, hits.most)}, each->style);
		clearing_take(&clearing, at, 5);
	}
	for (const struct sample *each = plot->samples; each < plot->samples + plot->count;
	     each++) {
		struct point at = place_of(each, &across, &up);

		fputs("<g class=\"series\">", out);
		clearing_label(&clearing, out, at, svg_colour(each->style),
		               text_at(each->row, "label"));
		draw_mark(out, at, each, &measures[HIT_RATIO]);
		fputs("</g>\n", out);
	}
	clearing_free(&clearing);
	svg_close(out);
}
