/*
 * Scores that change a name at a time, and grow as names come. At its limit a scorebook forgets its
 * colder half. The control thread writes it; if it has an RCU, workers may read `scores` under it.
 */
#pragma once

#include "cache/scores.h"
#include "lookup/base/rcu.h"

struct scorebook {
	struct scores *scores;
	size_t limit;
	struct rcu *rcu; /* May be NULL. */
};

void scorebook_init(struct scorebook *scorebook, size_t limit, struct rcu *rcu);
/* Accepts a zeroed scorebook. */
void scorebook_free(struct scorebook *scorebook);

/* Takes the table, and frees the old one once nobody reads it. With NULL it does nothing. */
void scorebook_replace(struct scorebook *scorebook, struct scores *scores);
void scorebook_clear(struct scorebook *scorebook);

/* If memory is short, a new name is left out. */
void scorebook_add(struct scorebook *scorebook, uint32_t key, float amount);
void scorebook_set(struct scorebook *scorebook, uint32_t key, float score);

static inline float scorebook_get(const struct scorebook *scorebook, uint32_t key)
{
	return scores_get(scorebook->scores, key);
}
