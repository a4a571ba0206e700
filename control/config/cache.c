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

static bool read_scheme(struct value value, void *object, struct error *error)
{
	size_t count = 0;
	size_t index;

	while (schemes[count])
		count++;
	const char **names = heap_zeroed(count * sizeof(*names));

	for (size_t i = 0; i < count; i++)
		names[i] = schemes[i]->name;
	bool known = value_word(value, WORDS_OF(names, count), &index, error);

	free(names);
	if (known)
		((struct config *)object)->scheme = scheme_choose(schemes[index]);
	return known;
}

static bool read_eviction(struct value value, void *object __rte_unused, struct error *error)
{
	static const char *const policies[] = {"lru"};
	size_t policy;

	return value_word(value, WORDS(policies), &policy, error);
}

static bool read_settings(struct value map, void *object, struct error *error)
{
	struct scheme_choice *choice = &((struct config *)object)->scheme;
	const struct scheme *scheme = choice->scheme;
	struct value found[SCHEME_MAX_SETTINGS];

	if (!value_match(map, WORDS_OF(scheme->settings, scheme->setting_count), found, error))
		return scheme->setting_count > 0
		               ? false
		               : value_fail(map, error,
		                            "the scheme %s has no settings; remove them",
		                            scheme->name);
	for (size_t i = 0; i < scheme->setting_count; i++)
		if (value_is_set(found[i]) &&
		    !value_real(found[i], scheme->settings[i].least, scheme->settings[i].most,
		                &choice->settings[i], error))
			return false;
	const char *wrong = scheme->check ? scheme->check(choice->settings) : NULL;

	return !wrong || value_fail(map, error, "%s", wrong);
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
