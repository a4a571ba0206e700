#include "bench/traffic/search.h"

bool search_step(struct search *search, bool has_passed)
{
	if (has_passed)
		search->passed = search->rate;
	else
		search->failed = search->rate;
	search->rate =
		search->failed > 0 ? (search->passed + search->failed) / 2 : 2 * search->passed;
	return search->rate >= SEARCH_LEAST_RATE && search->rate <= SEARCH_MOST_RATE &&
	       (search->failed == 0 ||
	        search->failed - search->passed > search->precision * search->failed);
}
