/* What the readers of maps share: lines, cells and delays. Text is cut up in place. Any thread. */
#pragma once

#include "bench/lab/maps/map.h"

#define BLANKS " \t"

struct lines {
	char *rest;
	char *text;      /* Without its comment, or blanks at either end. */
	unsigned number; /* From 1. */
};

static inline struct lines lines_of(char *text)
{
	struct lines lines = {0};

	lines.rest = text;
	return lines;
}

/*
 * Moves to the next line that holds anything. A # at the start or after a space begins a comment,
 * unless it is in double quotes.
 */
bool lines_next(struct lines *lines);

/*
 * Cuts a line into cells, which may be in double quotes as in CSV. A separator of ' ' stands for
 * any run of blanks. `count` leaves out empty cells at the end, and may exceed `most`, which is how
 * many are stored.
 */
bool cells_split(char *line, char separator, char **cells, size_t most, size_t *count,
                 struct error *error);

/* The microseconds in "s", "ms" or "us", or 0 for any other text. */
double delay_unit_us(const char *unit);

/* 10ms, 250 us, 0.5s, or a bare number in `unit_us`, which is 0 if the unit must be written. */
bool delay_parse(const char *text, double unit_us, uint32_t *delay_us, struct error *error);

/* Adds the link, and either router if it is new. */
bool map_join(struct map *map, char *const names[2], uint32_t delay_us, unsigned line,
              struct error *error);
