#include "bench/lab/statistics.h"

#include <math.h>

/* The chance that |T| <= sqrt(degrees) * tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
static double central_mass(double angle, size_t degrees)
{
	double cosine = cos(angle);
	double term = degrees % 2 ? cosine : 1;
	double sum = 0;

	for (size_t power = degrees % 2; power + 2 <= degrees; power += 2) {
		sum += term;
		term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
	}
	return degrees % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double student_t95(size_t degrees_of_freedom)
{
	double low = 0, high = M_PI_2;

	for (int step = 0; step < 50; step++) {
		double middle = (low + high) / 2;

		*(central_mass(middle, degrees_of_freedom) < 0.95 ? &low : &high) = middle;
	}
	return sqrt((double)degrees_of_freedom) * tan(low);
}

struct estimate estimate_mean(const double *samples, size_t count)
{
	double offsets = 0, squares = 0;

	/* Measured from the first, equal samples give exactly their value and no margin. */
	for (size_t i = 0; i < count; i++)
		offsets += samples[i] - samples[0];
	double mean = samples[0] + offsets / (double)count;

	if (count == 1)
		return (struct estimate){mean, NAN};
	for (size_t i = 0; i < count; i++)
		squares += (samples[i] - mean) * (samples[i] - mean);
	double standard_error = sqrt(squares / (double)(count - 1) / (double)count);

	return (struct estimate){mean, student_t95(count - 1) * standard_error};
}
