/* A configured face is known by where it leads. A new name or MTU leaves it its number. */
#include "control/daemon/apply.h"
#include "control/daemon/links.h"
#include "control/text/quote.h"

static struct link_request request_for(struct daemon *daemon, const struct config *config,
                                       const struct config_face *face)
{
	return (struct link_request){.remote = face->remote,
	                             .port = face->port ? &daemon->ports[face->port - config->ports]
	                                                : NULL,
	                             .vlan = face->vlan,
	                             .mtu = face->mtu,
	                             .persistency = FACE_PERMANENT,
	                             .name = face->name};
}

static struct face_record **find_faces(struct daemon *daemon, const struct config *config)
{
	struct face_record **records =
		heap_zeroed(config->face_count * sizeof(struct face_record *));

	for (size_t i = 0; i < config->face_count; i++) {
		const struct link_request request = request_for(daemon, config, &config->faces[i]);

		records[i] = links_find(daemon, &request);
	}
	return records;
}

static bool is_name_free(const struct application *application, size_t index, struct error *error)
{
	const char *name = application->config->faces[index].name;
	const struct face_record *holder = faces_named(&application->daemon->node->faces, name);

	if (!holder || holder->is_configured)
		return true;
	for (size_t i = 0; i < application->config->face_count; i++)
		if (application->faces[i] == holder)
			return true;
	return fail(error,
	            "a command gave the name %s to face %u (%s); remove that face, or choose "
	            "another name",
	            QUOTE(name), holder->face->id, holder->remote_uri);
}

static bool open_missing(struct application *application, size_t index, struct error *error)
{
	const struct config *config = application->config;
	const struct link_request request =
		request_for(application->daemon, config, &config->faces[index]);

	if (application->faces[index])
		return true;
	application->faces[index] = links_open(application->daemon, &request, error);
	application->is_opened[index] = application->faces[index] != NULL;
	return application->is_opened[index];
}

static bool prepare(struct application *application, struct error *error)
{
	const struct config *config = application->config;

	application->faces = find_faces(application->daemon, config);
	application->faces_before = find_faces(application->daemon, application->before);
	application->is_opened = heap_zeroed(config->face_count * sizeof(bool));
	for (size_t i = 0; i < config->face_count; i++)
		if (!is_name_free(application, i, error) || !open_missing(application, i, error))
			return daemon_blame(application->daemon, config->faces[i].line, "faces",
			                    error);
	return true;
}

/* Returns whether it had to change anything. */
static bool conform(struct faces *faces, struct face_record *record, const struct config_face *face)
{
	bool changed = record->persistency != FACE_PERMANENT;

	faces_set_persistency(faces, record, FACE_PERMANENT);
	changed |= faces_set_name(record, face->name);
	changed |= faces_limit_mtu(record, face->mtu);
	return changed;
}

static void commit(struct application *application)
{
	const struct config *config = application->config;
	struct faces *faces = &application->daemon->node->faces;
	struct difference *difference = &application->changes.faces;
	struct face_record *record;
	struct face_record *next;

	/* That leaves the mark on those that the file has dropped. */
	for (size_t i = 0; i < config->face_count; i++)
		application->faces[i]->is_configured = false;
	TAILQ_FOREACH_SAFE(record, &faces->all, order, next) {
		record->is_configured &= !record->is_networks;
		difference->removed += record->is_configured;
		if (record->is_configured)
			faces_remove(faces, record);
	}
	for (size_t i = 0; i < config->face_count; i++) {
		application->faces[i]->is_configured = true;
		difference->added += application->is_opened[i];
		difference->changed += conform(faces, application->faces[i], &config->faces[i]);
	}
}

static void undo(struct application *application)
{
	for (size_t i = 0; i < application->config->face_count; i++)
		if (application->is_opened[i])
			faces_remove(&application->daemon->node->faces, application->faces[i]);
}

const struct apply_step step_faces = {prepare, commit, undo};
