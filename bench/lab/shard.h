/* A sweep in parts: which runs a part has, its file, and the joining of such files. */
#pragma once

#include <jansson.h>

#include "bench/lab/experiment.h"

/* Every `count`th run, from the one numbered `index`. The whole sweep is {0, 1}. */
struct shard {
	size_t index, count;
};

static inline size_t shard_size(struct shard shard, size_t runs)
{
	return (runs + shard.count - 1 - shard.index) / shard.count;
}

/* "2/8", in which shards are counted from 1. */
bool shard_parse(const char *text, struct shard *shard, struct error *error);

/* To standard output. `outcomes` has a place for each run of the sweep. */
void shard_print(const struct experiment *experiment, struct shard shard,
                 const struct outcome *outcomes);

/* The sheet of the whole sweep, with its measures. NULL unless each shard is there, and once. */
json_t *shards_merge(char *const *paths, size_t count, struct error *error);
