#include "cache/scheme.h"

extern const struct scheme scheme_pepc, scheme_lce, scheme_none;

const struct scheme *const schemes[] = {&scheme_pepc, &scheme_lce, &scheme_none, NULL};

const struct scheme *scheme_find(const char *name)
{
	const struct scheme *const *scheme = schemes;

	while (*scheme && strcmp((*scheme)->name, name) != 0)
		scheme++;
	return *scheme;
}

struct scheme_choice scheme_choose(const struct scheme *scheme)
{
	struct scheme_choice choice = {.scheme = scheme};

	for (size_t i = 0; i < scheme->setting_count; i++)
		choice.settings[i] = scheme->settings[i].standard;
	return choice;
}
