#include "cache/scorebook.h"

#include "cache/score_merge.h"

void scorebook_init(struct scorebook *scorebook, size_t limit, struct rcu *rcu)
{
	*scorebook = (struct scorebook){scores_empty(), limit, rcu};
}

void scorebook_free(struct scorebook *scorebook)
{
	scores_free(scorebook->scores);
}

void scorebook_replace(struct scorebook *scorebook, struct scores *scores)
{
	struct scores *old = scorebook->scores;

	if (!scores)
		return;
	RCU_PUBLISH(scorebook->scores, scores);
	if (scorebook->rcu)
		rcu_defer(scorebook->rcu, scores_release, NULL, old);
	else
		scores_free(old);
}

/* It keeps its size, since the next period is likely to be like the last. */
void scorebook_clear(struct scorebook *scorebook)
{
	if (scorebook->scores->listed > 0)
		scorebook_replace(scorebook, scores_create(scorebook->scores->listed));
}

static bool has_room(const struct scorebook *scorebook)
{
	return scorebook->scores->listed < scores_room(scorebook->scores);
}

static bool make_room(struct scorebook *scorebook)
{
	size_t room = RTE_MIN(4 * (size_t)scorebook->scores->listed, scorebook->limit);

	if (!has_room(scorebook))
		scorebook_replace(scorebook, scores_hottest(scorebook->scores, room / 2, room,
		                                            &(struct scores_cut){0}));
	return has_room(scorebook);
}

void scorebook_add(struct scorebook *scorebook, uint32_t key, float amount)
{
	if (make_room(scorebook))
		scores_add(scorebook->scores, key, amount);
}

void scorebook_set(struct scorebook *scorebook, uint32_t key, float score)
{
	if (make_room(scorebook))
		scores_set(scorebook->scores, key, score);
}
