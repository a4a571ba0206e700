/* The parts that every drawing shares. Lengths are in pixels, with y growing downwards. */
#pragma once

#include <stdio.h>

#include "lookup/base/units.h"

#define SVG_LINE_HEIGHT 14.0
#define SVG_INK "#222"

/* For SVG and HTML alike, in an element or an attribute. */
void markup_text(FILE *out, const char *text);

void svg_open(FILE *out, double width, double height, const char *title, const char *subtitle);
void svg_close(FILE *out);

/* An estimate, on the generous side. */
double svg_text_width(const char *text);
/* `anchor` is start, middle or end. The text is centred on `y`. */
void svg_text(FILE *out, double x, double y, const char *anchor, const char *colour,
              const char *text);
void svg_line(FILE *out, double x1, double y1, double x2, double y2, const char *colour);

/* No two of the first 70 styles have both the same colour and the same marker. */
const char *svg_colour(size_t style);
void svg_marker(FILE *out, double x, double y, size_t style);

struct point {
	double x, y;
};

struct box {
	double left, top, right, bottom;
};

/* What is drawn already, so that labels can keep clear of it. */
struct clearing {
	struct box bounds;
	struct box *taken;
	size_t count;
};

void clearing_take(struct clearing *clearing, struct point centre, double radius);
/* The same, but only if the place is free. */
bool clearing_claim(struct clearing *clearing, struct point centre, double radius);
/* Writes the text at the nearest free place, with a line to `at` if that is not beside it. */
void clearing_label(struct clearing *clearing, FILE *out, struct point at, const char *colour,
                    const char *text);
void clearing_free(struct clearing *clearing);
