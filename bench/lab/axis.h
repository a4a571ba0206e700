/* A key whose value may be a list, which is then swept. */
#pragma once

#include "control/text/value.h"

#define AXIS_MAX_POINTS 1000
/* Cells times seeds. */
#define SWEEP_MAX_RUNS 100000

/* Refuses an empty list, one that is too long, and an item that is empty or comes twice. */
bool axis_check(struct value axis, struct error *error);

/* A value that is no list is one point, even if it is not set. */
size_t axis_length(struct value axis);
struct value axis_point(struct value axis, size_t index);

/* Checks each axis, and counts their combinations. Too many are blamed on `section`. */
bool axes_count(struct value section, const struct value *axes, size_t count, size_t *combinations,
                struct error *error);
/* One point of each axis. As `combination` counts up, the last axis changes fastest. */
void axes_pick(const struct value *axes, size_t count, size_t combination, struct value *points);

/* Refuses more than SWEEP_MAX_RUNS. */
bool sweep_check_size(struct value section, double runs, struct error *error);
