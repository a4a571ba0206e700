#include "cache/scheme.h"

/* clang-format off */
#define FOR_EACH_SCHEME(X) \
	X(pepc) \
	X(cpepc) \
	X(plan) \
	X(encache) \
	X(encache_hash) \
	X(pencache) \
	X(dpccache) \
	X(cpcache) \
	X(rit) \
	X(bep) \
	X(pacc) \
	X(lce) \
	X(none) \
	X(lcd) \
	X(mcd) \
	X(edge) \
	X(prob) \
	X(probcache) \
	X(cl4m) \
	X(mpc) \
	X(hash_routing)
/* clang-format on */

#define AS_DECLARATION(name) extern const struct scheme scheme_##name;
#define AS_ITEM(name) &scheme_##name,

FOR_EACH_SCHEME(AS_DECLARATION)

const struct scheme *const schemes[] = {FOR_EACH_SCHEME(AS_ITEM) NULL};

const size_t scheme_count = RTE_DIM(schemes) - 1;

const char **scheme_names(void)
{
	const char **names = heap_zeroed(scheme_count * sizeof(*names));

	for (size_t i = 0; i < scheme_count; i++)
		names[i] = schemes[i]->name;
	return names;
}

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

struct terms scheme_terms(const struct scheme_choice *choice)
{
	return choice->scheme->terms ? choice->scheme->terms(choice->settings) : (struct terms){0};
}
