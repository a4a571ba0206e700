/* The mean of a few runs, and how far it can be trusted. */
#pragma once

#include <stddef.h>

struct estimate {
	double mean;
	double margin; /* Half the width of the 95% confidence interval. NAN for one sample. */
};

/* By Student's t. There is at least one sample. */
struct estimate estimate_mean(const double *samples, size_t count);

/* The t that leaves 2.5% in each tail. */
double student_t95(size_t degrees_of_freedom);
