#include "control/daemon/apply.h"

#include <stdlib.h>

#include "control/node/rules.h"
#include "control/node/strategies.h"

static bool has_name(const struct name *names, size_t count, struct name name)
{
	for (size_t i = 0; i < count; i++)
		if (name_compare(names[i], name) == 0)
			return true;
	return false;
}

static void apply_regions(struct application *application)
{
	const struct config *config = application->config;
	const struct config *before = application->before;
	struct difference *difference = &application->changes.regions;

	for (size_t i = 0; i < config->region_count; i++)
		difference->added +=
			!has_name(before->regions, before->region_count, config->regions[i]);
	difference->removed = before->region_count + difference->added - config->region_count;
	if (difference->added + difference->removed > 0)
		regions_set(&application->daemon->node->forwarder, config->regions,
		            config->region_count);
}

static size_t count_rules(const struct rules *rules)
{
	return rules ? rules->count : 0;
}

/* A rule has changed if its action has, or if it now follows one that it came before. */
static struct difference compare_rules(const struct rules *running, size_t from,
                                       const struct rules *wanted)
{
	struct difference difference = {.removed = count_rules(running) - from};
	size_t previous = 0;

	for (size_t i = 0; i < count_rules(wanted); i++) {
		size_t at = from;

		while (at < count_rules(running) &&
		       strcmp(running->each[at].pattern, wanted->each[i].pattern) != 0)
			at++;
		if (at == count_rules(running)) {
			difference.added++;
			continue;
		}
		difference.removed--;
		difference.changed +=
			at < previous || running->each[at].action != wanted->each[i].action;
		previous = at;
	}
	return difference;
}

static bool differs(struct difference difference)
{
	return difference.added + difference.changed + difference.removed > 0;
}

/* The rules from commands stay in front of the file's. */
static bool prepare_rules(struct application *application, struct error *error)
{
	const struct forwarder *forwarder = &application->daemon->node->forwarder;
	struct config *config = application->config;
	size_t kept = application->daemon->command_rules;
	size_t count = kept + count_rules(config->rules);
	size_t culprit;

	application->changes.rules = compare_rules(forwarder->rules, kept, config->rules);
	if (!differs(application->changes.rules))
		return true;
	if (kept == 0) {
		application->rules = config->rules;
		config->rules = NULL;
		return true;
	}
	if (count > MAX_RULES)
		return fail(
			error,
			"rules: with the %zu from commands, there are more than %d; remove some",
			kept, MAX_RULES);
	struct rule *each = heap_zeroed(count * sizeof(*each));

	for (size_t i = 0; i < count; i++)
		each[i] = i < kept ? forwarder->rules->each[i] : config->rules->each[i - kept];
	application->rules = rules_compile(each, count, forwarder->worker_count, &culprit, error);
	free(each);
	return application->rules || fail_at(error, "rules, with those from commands");
}

static void commit_rules(struct application *application)
{
	if (differs(application->changes.rules))
		node_set_rules(application->daemon->node, application->rules, NULL, NULL);
	rules_free(application->config->rules);
	application->config->rules = NULL;
}

static void undo_rules(struct application *application)
{
	rules_free(application->rules);
}

static const struct apply_step step_rules = {prepare_rules, commit_rules, undo_rules};

/* Commits and undoes go in reverse, so that a face outlasts the work on its routes. */
static const struct apply_step *const steps[] = {&step_rules, &step_faces, &step_routes,
                                                 &step_strategies};

/* Errands run in order, so when this one is done, so is that of the rules. */
static void resize_cache(struct application *application, change_done *done, void *context)
{
	struct node *node = application->daemon->node;
	size_t entries = application->config->sizes.cache_entries;

	application->changes.cache_entries = entries != node->cache_capacity;
	if (done || application->changes.cache_entries)
		sweep_resize(node, entries, done, context);
}

bool apply_config(struct daemon *daemon, struct config *config, struct changes *changes,
                  change_done *done, void *context, struct error *error)
{
	static const struct config nothing;
	struct application application = {.daemon = daemon,
	                                  .config = config,
	                                  .before = config == daemon->config ? &nothing
	                                                                     : daemon->config};
	bool applies = errands_have_room(daemon_node(daemon), error);
	size_t prepared = 0;

	while (applies && prepared < RTE_DIM(steps))
		applies = steps[prepared++]->prepare(&application, error);
	while (prepared-- > 0)
		(applies ? steps[prepared]->commit : steps[prepared]->undo)(&application);
	if (applies) {
		apply_regions(&application);
		resize_cache(&application, done, context);
		daemon->node->faces.idle_timeout_ns = config->face_idle_timeout_s * NS_PER_SECOND;
		daemon->node->faces.next_idle_check_ns = 0;
		daemon->config = config;
	}
	free(application.faces);
	free(application.faces_before);
	free(application.is_opened);
	free(application.routes);
	free(application.strategies_before);
	*changes = application.changes;
	return applies;
}
