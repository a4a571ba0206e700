/*
 * Which changes of the file need a restart. A section that no table here names may not change at
 * all, so a new key is never silently ignored by a reload.
 */
#include "control/config/network.h"
#include "control/config/sections.h"
#include "control/text/number.h"
#include "lookup/base/memory.h"

/* These are applied live, or compared by value below. */
static const char *const exempt[] = {
	"node",  "workers", "poll",       "hugepages", "admin_group", "face_idle_timeout_s",
	"cache", "limits",  "faces",      "routes",    "strategies",  "regions",
	"rules", "network", "http_names",
};

#define MEMBER(member) offsetof(struct config, member), sizeof(((struct config *)0)->member)

static const struct {
	const char *section, *key;
	size_t offset, size;
} fixed[] = {
	{"workers", NULL, MEMBER(sizes.workers)},
	{"poll", NULL, MEMBER(busy_poll)},
	{"hugepages", NULL, MEMBER(hugepages)},
	{"listen", NULL, MEMBER(default_listeners)},
	{"http_names", NULL, MEMBER(http_names)},
	{"cache", "bytes", MEMBER(sizes.cache_bytes)},
	{"cache", "scheme", offsetof(struct config, scheme.scheme), sizeof(void *)},
	{"cache", "settings", MEMBER(scheme.settings)},
	{"cache", "eviction", MEMBER(scheme.eviction)},
	{"limits", "pit", MEMBER(sizes.pit_entries)},
	{"limits", "faces", MEMBER(sizes.faces)},
	{"limits", "routes", MEMBER(sizes.routes)},
};

/* Any two odd constants with well-spread bits. */
static uint64_t mix(uint64_t digest, uint64_t more)
{
	return fold_multiply(digest ^ UINT64_C(0x9e3779b97f4a7c15),
	                     more ^ UINT64_C(0xc2b2ae3d27d4eb4f));
}

/* Layout, quoting, comments and the order of a map's keys make no difference. */
/* NOLINTNEXTLINE(misc-no-recursion): at most DOCUMENT_MAX_DEPTH deep. */
static uint64_t digest_of(const struct document *document, uint32_t index)
{
	const struct document_node *node = &document->nodes[index];
	uint64_t digest = 0;

	if (node->kind == DOCUMENT_ALIAS)
		return digest_of(document, node->target);
	if (node->kind == DOCUMENT_SCALAR)
		for (const char *at = document->strings + node->text; *at; at++)
			digest = mix(digest, (uint8_t)*at);
	for (uint32_t at = index + 1; at < document_skip(document, index);
	     at = document_skip(document, at)) {
		uint64_t child = digest_of(document, at);

		if (node->kind == DOCUMENT_MAP) {
			at = document_skip(document, at);
			digest += mix(child, digest_of(document, at));
		} else {
			digest = mix(digest, child);
		}
	}
	return digest;
}

void config_note_spellings(struct config *config, struct value root, struct words sections)
{
	config->spellings = heap_zeroed(sections.count * sizeof(*config->spellings));
	for (size_t i = 0; i < sections.count; i++) {
		struct value section = value_get(root, words_at(sections, i));
		size_t index;

		if (words_find(WORDS(exempt), words_at(sections, i), &index) ||
		    value_is_off(section))
			continue;
		for (struct items items = value_items(section); items_next(&items);)
			config->spellings[i] = mix(config->spellings[i],
			                           digest_of(root.document, items.item.node));
	}
}

/* The key, or its section if the file leaves that out. */
static struct value place_of(struct value root, const char *section, const char *key)
{
	struct value value = value_get(root, section);

	return key && value_is_set(value) ? value_get(value, key) : value;
}

static bool refuse(struct value place, struct error *error)
{
	return value_fail(place, error, "%s needs a restart; restart the daemon, or put it back",
	                  value_is_set(place) ? "changing this" : "removing this");
}

bool config_check_live(const struct config *config, const struct config *started, struct value root,
                       struct words sections, struct error *error)
{
	for (size_t i = 0; i < RTE_DIM(fixed); i++)
		if (memcmp((const uint8_t *)config + fixed[i].offset,
		           (const uint8_t *)started + fixed[i].offset, fixed[i].size) != 0)
			return refuse(place_of(root, fixed[i].section, fixed[i].key), error);
	for (size_t i = 0; i < sections.count; i++)
		if (config->spellings[i] != started->spellings[i])
			return refuse(value_get(root, words_at(sections, i)), error);
	if (!config_networks_agree(config->network, started->network))
		return value_fail(value_get(root, "network"), error,
		                  "a change to the network file, its key or this node's name in it "
		                  "needs a restart; restart the daemon, or put it back");
	return config->sizes.cache_entries <= started->sizes.cache_entries ||
	       value_fail(
		       place_of(root, "cache", "entries"), error,
		       "more entries than the %s that it started with need a restart; restart the "
		       "daemon, or give at most that",
		       COUNT_TEXT(started->sizes.cache_entries));
}
