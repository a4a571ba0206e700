/* The `cache` section. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "lookup/base/memory.h"

#define MAX_ENTRIES 100000000
#define MAX_BYTES_PER_WORKER (100 * GIB)

static bool read_bytes(struct value value, void *object, struct error *error)
{
	struct sizes *sizes = &((struct config *)object)->sizes;

	if (!value_bytes(value, 0, UINT64_MAX, &sizes->cache_bytes, error))
		return false;
	return sizes->cache_bytes <= sizes->workers * MAX_BYTES_PER_WORKER ||
	       value_fail(
		       value, error,
		       "the limit is %zu GiB for each worker, and workers is %zu; lower it, or add "
		       "workers",
		       MAX_BYTES_PER_WORKER / GIB, sizes->workers);
}

bool config_choose_scheme(const char *name, struct scheme_choice *choice, struct error *error)
{
	const char **names = scheme_names();
	size_t index;
	bool known = words_find(WORDS_OF(names, scheme_count), name, &index);

	if (known)
		*choice = scheme_choose(schemes[index]);
	else
		words_refuse(WORDS_OF(names, scheme_count), name, error);
	free(names);
	return known;
}

bool config_read_scheme(struct value value, struct scheme_choice *choice, struct error *error)
{
	const char *name;

	return value_text(value, &name, error) &&
	       (config_choose_scheme(name, choice, error) || value_blame(value, error));
}

bool config_read_eviction(struct value value, enum eviction *eviction, struct error *error)
{
	size_t index;

	if (!value_word(value, WORDS(eviction_names), &index, error))
		return false;
	*eviction = index;
	return true;
}

bool config_match_settings(struct value map, const struct scheme *scheme,
                           struct value found[SCHEME_MAX_SETTINGS], struct error *error)
{
	if (value_match(map, WORDS_OF(scheme->settings, scheme->setting_count), found, error))
		return true;
	return scheme->setting_count == 0 &&
	       value_fail(map, error, "the scheme %s has no settings; remove them", scheme->name);
}

static bool read_setting(struct value value, const struct scheme_setting *setting, double *real,
                         struct error *error)
{
	uint64_t count;

	if (!setting->is_whole)
		return value_real(value, setting->least, setting->most, real, error);
	if (!value_count(value, (uint64_t)setting->least, (uint64_t)setting->most, &count, error))
		return false;
	*real = (double)count;
	return true;
}

bool config_read_settings(struct value map, const struct value found[SCHEME_MAX_SETTINGS],
                          struct scheme_choice *choice, struct error *error)
{
	const struct scheme *scheme = choice->scheme;

	for (size_t i = 0; i < scheme->setting_count; i++)
		if (value_is_set(found[i]) &&
		    !read_setting(found[i], &scheme->settings[i], &choice->settings[i], error))
			return false;
	const char *wrong = scheme->check ? scheme->check(choice->settings) : NULL;

	return !wrong || value_fail(map, error, "%s", wrong);
}

static bool read_scheme(struct value value, void *object, struct error *error)
{
	return config_read_scheme(value, &((struct config *)object)->scheme, error);
}

static bool read_eviction(struct value value, void *object, struct error *error)
{
	return config_read_eviction(value, &((struct config *)object)->scheme.eviction, error);
}

static bool read_settings(struct value map, void *object, struct error *error)
{
	struct scheme_choice *choice = &((struct config *)object)->scheme;
	struct value found[SCHEME_MAX_SETTINGS];

	return config_match_settings(map, choice->scheme, found, error) &&
	       config_read_settings(map, found, choice, error);
}

bool config_read_cache(struct value map, void *config, struct error *error)
{
	static const struct field fields[] = {
		{"entries", AS_COUNT(struct config, sizes.cache_entries, 0, MAX_ENTRIES)},
		{"bytes", .read = read_bytes},
		{"scheme", .read = read_scheme},
		{"eviction", .read = read_eviction},
		{"settings", .read = read_settings},
	};

	return FIELDS_READ(map, fields, config, error);
}
