/* The order in which a community's members lead it: thesis section 6.4.3. */
#include <stdlib.h>

#include "control/network/order.h"
#include "control/network/survey.h"

struct claim {
	double merit;
	/* To all members. One that is out of reach adds more than any path does. */
	uint64_t delay_us;
	uint16_t router;
};

static int compare_claims(const void *left, const void *right)
{
	const struct claim *first = left;
	const struct claim *second = right;
	int order =
		COMPARE(second->merit, first->merit) ?: COMPARE(first->delay_us, second->delay_us);

	return order ?: COMPARE(first->router, second->router);
}

void survey_ranks(const struct survey *survey, const uint16_t *communities, const double *merits,
                  uint16_t *ranks)
{
	struct claim claims[MAX_NODES];
	uint16_t ranked[MAX_NODES] = {0};

	for (unsigned i = 0; i < survey->count; i++) {
		claims[i] = (struct claim){.merit = merits[i], .router = i};
		for (unsigned other = 0; other < survey->count; other++)
			if (communities[other] == communities[i])
				claims[i].delay_us +=
					path_between(survey->paths, i, other)->delay_us;
	}
	qsort(claims, survey->count, sizeof(*claims), compare_claims);
	for (unsigned i = 0; i < survey->count; i++)
		ranks[claims[i].router] = ranked[communities[claims[i].router]]++;
}
