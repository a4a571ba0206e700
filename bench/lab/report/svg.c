#include "bench/lab/report/svg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "control/text/utf8.h"
#include "lookup/base/memory.h"

#define LABEL_RINGS 20
#define LABEL_DIRECTIONS 16

void markup_text(FILE *out, const char *text)
{
	for (const char *end = text + strlen(text); text < end;) {
		uint32_t character = 0;
		size_t size = utf8_read(text, end, &character);

		/* XML has no way to write these. */
		if (size == 0 || unicode_is_control(character) || (character | 1) == 0xffff)
			fputs("\ufffd", out);
		else if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else
			fwrite(text, 1, size, out);
		text += RTE_MAX(size, 1U);
	}
}

void svg_open(FILE *out, double width, double height, const char *title, const char *subtitle)
{
	width = fmax(width, fmax(svg_text_width(title) * 1.25, svg_text_width(subtitle)) + 24);
	fprintf(out,
	        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%.0f\" "
	        "height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" "
	        "font-family=\"Helvetica,Arial,sans-serif\" "
	        "font-size=\"12\" aria-label=\"",
	        width, height, width, height);
	markup_text(out, title);
	fputs("\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
	      "<text x=\"12\" y=\"22\" font-size=\"14\" font-weight=\"bold\" fill=\"" SVG_INK "\">",
	      out);
	markup_text(out, title);
	fputs("</text>\n", out);
	svg_text(out, 12, 36, "start", "#666", subtitle);
}

void svg_close(FILE *out)
{
	fputs("</svg>\n", out);
}

double svg_text_width(const char *text)
{
	double width = 0;

	/* A character of three bytes, as in Chinese, comes out about square. */
	for (; *text; text++) {
		if (utf8_continues(*text) || strchr("ijl .,/", *text))
			width += 3.8;
		else
			width += strchr("mwMW=+%", *text) ? 11 : 7.6;
	}
	return width;
}

void svg_text(FILE *out, double x, double y, const char *anchor, const char *colour,
              const char *text)
{
	fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" fill=\"%s\">", x, y + 4,
	        anchor, colour);
	markup_text(out, text);
	fputs("</text>\n", out);
}

void svg_line(FILE *out, double x1, double y1, double x2, double y2, const char *colour)
{
	fprintf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x1, y1, x2, y2, colour);
}

const char *svg_colour(size_t style)
{
	/* Each is dark enough for text on white. */
	static const char *const colours[] = {"#0b62a4", "#c8500a", "#14804a", "#b0206b",
	                                      "#5b45b0", "#7a5c00", "#00798c", "#c1121f",
	                                      "#444444", "#5f7a00"};

	return colours[style % RTE_DIM(colours)];
}

void svg_marker(FILE *out, double x, double y, size_t style)
{
	static const char *const shapes[] = {
		"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
		"m-3.5-3.5h7v7h-7z",
		"m0-5l4.5 8h-9z",
		"m0-5l5 5l-5 5l-5-5z",
		"m0 5l4.5-8h-9z",
		"m-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
		"m5 0l-8 4.5v-9z",
	};

	fprintf(out, "<path d=\"M%.1f %.1f%s\" fill=\"%s\"/>", x, y,
	        shapes[style % RTE_DIM(shapes)], svg_colour(style));
}

static void take_box(struct clearing *clearing, struct box box)
{
	clearing->taken = heap_resize(clearing->taken, (clearing->count + 1) * sizeof(box));
	clearing->taken[clearing->count++] = box;
}

static struct box box_round(struct point centre, double radius)
{
	return (struct box){centre.x - radius, centre.y - radius, centre.x + radius,
	                    centre.y + radius};
}

void clearing_take(struct clearing *clearing, struct point centre, double radius)
{
	take_box(clearing, box_round(centre, radius));
}

static bool is_free(const struct clearing *clearing, struct box box)
{
	const struct box *bounds = &clearing->bounds;

	for (size_t i = 0; i < clearing->count; i++) {
		const struct box *other = &clearing->taken[i];

		if (box.left < other->right && other->left < box.right && box.top < other->bottom &&
		    other->top < box.bottom)
			return false;
	}
	return box.left >= bounds->left && box.right <= bounds->right && box.top >= bounds->top &&
	       box.bottom <= bounds->bottom;
}

bool clearing_claim(struct clearing *clearing, struct point centre, double radius)
{
	bool fits = is_free(clearing, box_round(centre, radius));

	if (fits)
		clearing_take(clearing, centre, radius);
	return fits;
}

/* Attempts go round the point, right and left first, and then further out. */
static struct box label_box(struct point at, double width, unsigned attempt)
{
	static const unsigned turns[LABEL_DIRECTIONS] = {0,  8, 12, 4, 14, 2, 10, 6,
	                                                 15, 1, 9,  7, 13, 3, 11, 5};
	unsigned ring = attempt / LABEL_DIRECTIONS;
	double angle = turns[attempt % LABEL_DIRECTIONS] * 2 * M_PI / LABEL_DIRECTIONS;
	double reach = 9 + 9.0 * ring;
	double x = at.x + reach * cos(angle) + fmax(-1, fmin(1, 3 * cos(angle))) * width / 2;
	double y = at.y + (reach + SVG_LINE_HEIGHT / 2) * sin(angle);

	return (struct box){x - width / 2, y - SVG_LINE_HEIGHT / 2, x + width / 2,
	                    y + SVG_LINE_HEIGHT / 2};
}

void clearing_label(struct clearing *clearing, FILE *out, struct point at, const char *colour,
                    const char *text)
{
	const unsigned attempts = LABEL_RINGS * LABEL_DIRECTIONS;
	double width = svg_text_width(text);
	unsigned attempt = 0;

	while (attempt < attempts && !is_free(clearing, label_box(at, width, attempt)))
		attempt++;
	struct box box = label_box(at, width, attempt % attempts);
	double x = fmax(box.left, fmin(box.right, at.x));
	const char *anchor = x == box.left ? "start" : x == box.right ? "end" : "middle";

	take_box(clearing, box);
	if (attempt % attempts >= LABEL_DIRECTIONS)
		svg_line(out, at.x, at.y, x, fmax(box.top, fmin(box.bottom, at.y)), "#aaa");
	fputs("<g stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\">", out);
	svg_text(out, anchor[0] == 'm' ? (box.left + box.right) / 2 : x, (box.top + box.bottom) / 2,
	         anchor, colour, text);
	fputs("</g>", out);
}

void clearing_free(struct clearing *clearing)
{
	free(clearing->taken);
}
