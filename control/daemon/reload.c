#include "control/daemon/reload.h"

#include <stdlib.h>

#include "control/daemon/apply.h"
#include "control/daemon/calls.h"
#include "control/daemon/log.h"
#include "control/daemon/stand_in.h"

/* What a reload did, for scripts and in words. */
struct account {
	json_t *result, *keys;
	FILE *words;
};

static void begin_clause(struct account *account, const char *key)
{
	fprintf(account->words, "%s%s", ftell(account->words) > 0 ? "; " : "", key);
}

static void add_list(struct account *account, const char *key, struct difference difference)
{
	const struct {
		const char *deed;
		size_t count;
	} parts[] = {{"added", difference.added},
	             {"changed", difference.changed},
	             {"removed", difference.removed}};
	json_t *counts = json_object();
	bool any = false;

	for (size_t i = 0; i < RTE_DIM(parts); i++) {
		json_object_set_new(counts, parts[i].deed, json_count(parts[i].count));
		if (parts[i].count == 0)
			continue;
		if (!any)
			begin_clause(account, key);
		fprintf(account->words, "%s %zu %s", any ? "," : ":", parts[i].count,
		        parts[i].deed);
		any = true;
	}
	json_object_set_new(account->result, key, counts);
}

static void add_key(struct account *account, const char *key, bool has_changed)
{
	if (!has_changed)
		return;
	json_array_append_new(account->keys, json_string(key));
	begin_clause(account, key);
	fputs(" changed", account->words);
}

static json_t *describe(const struct changes *changes, const struct config *before,
                        const struct config *config)
{
	char *summary = NULL;
	size_t size;
	struct account account = {json_object(), json_array(), open_memstream(&summary, &size)};

	add_list(&account, "faces", changes->faces);
	add_list(&account, "routes", changes->routes);
	add_list(&account, "strategies", changes->strategies);
	add_list(&account, "regions", changes->regions);
	add_list(&account, "rules", changes->rules);
	add_key(&account, "node", strcmp(before->node, config->node) != 0);
	add_key(&account, "admin_group", before->admin_group != config->admin_group);
	add_key(&account, "face_idle_timeout_s",
	        before->face_idle_timeout_s != config->face_idle_timeout_s);
	add_key(&account, "cache.entries", changes->cache_entries);
	fclose(account.words);
	json_object_set_new(account.result, "keys", account.keys);
	json_object_set_new(account.result, "changed", json_boolean(size > 0));
	json_object_set_new(account.result, "summary",
	                    json_string(size > 0 ? summary : "nothing changed"));
	free(summary);
	return account.result;
}

static void discard(struct config *config)
{
	if (config)
		config_free(config);
	free(config);
}

static json_t *load_and_apply(struct daemon *daemon, change_done *done, void *context,
                              struct error *error)
{
	const struct config *before = daemon->config;
	struct config *config = heap_zeroed(sizeof(*config));
	struct changes changes;

	if (!config_reload(config, daemon->started_with, error) ||
	    !apply_config(daemon, config, &changes, done, context, error)) {
		error_prefix(error, "not reloaded");
		log_warning("%s", error->text);
		discard(config);
		return NULL;
	}
	json_t *result = describe(&changes, before, config);

	discard(daemon->reloaded);
	daemon->reloaded = config;
	log_info("reloaded: %s", json_string_value(json_object_get(result, "summary")));
	return result;
}

/* Returns what changed, which the caller owns, or NULL. */
static json_t *reload(struct daemon *daemon, change_done *done, void *context, struct error *error)
{
	struct stand_in *stand_in = stand_in_begin(daemon);
	json_t *result = load_and_apply(daemon, done, context, error);

	stand_in_end(stand_in);
	return result;
}

bool call_reload(struct call *call, struct error *error)
{
	call->result = reload(call->daemon, call_conclude, call, error);
	return call->result != NULL;
}

void reload_on_signal(evutil_socket_t signal __rte_unused, short what __rte_unused, void *daemon)
{
	struct error error;

	json_decref(reload(daemon, NULL, NULL, &error));
}

void reload_forget(struct daemon *daemon)
{
	daemon->config = daemon->started_with;
	discard(daemon->reloaded);
	daemon->reloaded = NULL;
}
