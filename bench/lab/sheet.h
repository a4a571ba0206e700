/*
 * A sheet is all that the outputs are made from, as one JSON object: the "title", the "rows" of
 * results.h, and the "pictures" of report/picture.h. A shard's file carries one with no measures
 * yet, so merging needs neither the experiment nor its maps.
 */
#pragma once

#include "bench/lab/results.h"

/* Communities take time to form, so there are pictures only on request. */
json_t *sheet_make(const struct experiment *experiment, bool with_pictures);
