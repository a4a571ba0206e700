#include "cache/distinct.h"

#include <math.h>
#include <stddef.h>

void distinct_merge(struct distinct *into, const struct distinct *from)
{
	for (size_t i = 0; i < sizeof(into->ranks); i++)
		if (from->ranks[i] > into->ranks[i])
			into->ranks[i] = from->ranks[i];
}

double distinct_estimate(const struct distinct *distinct)
{
	const double registers = sizeof(distinct->ranks);
	double harmonic = 0;
	double empty = 0;

	for (size_t i = 0; i < sizeof(distinct->ranks); i++) {
		harmonic += ldexp(1, -distinct->ranks[i]);
		empty += distinct->ranks[i] == 0;
	}
	double estimate = 0.7213 / (1 + 1.079 / registers) * registers * registers / harmonic;

	/* Small sets are counted better by the registers that they leave empty. */
	return estimate < 2.5 * registers && empty > 0 ? registers * log(registers / empty)
	                                               : estimate;
}
