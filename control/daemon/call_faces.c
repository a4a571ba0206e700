/* The face commands. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/daemon/calls.h"
#include "control/daemon/port_faces.h"
#include "control/text/number.h"
#include "control/text/quote.h"

#define RECHECK_NS (2 * NS_PER_MS)

static json_t *face_json(const struct faces *faces, const struct face_record *record)
{
	static const char *const persistencies[] = {[FACE_PERSISTENT] = "persistent",
	                                            [FACE_ON_DEMAND] = "on-demand",
	                                            [FACE_PERMANENT] = "permanent"};
	const struct face *face = record->face;
	const struct link *link = record->driver;
	json_t *counters = json_object();

	for (enum counter counter = 0; counter < FACE_COUNTERS; counter++)
		json_object_set_new(
			counters, counter_texts[counter].name,
			json_count(face_count(&faces->forwarder->faces, face, counter)));
	return json_pack("{s:I, s:s?, s:s, s:s?, s:s, s:s, s:s?, s:s, s:s, s:o, s:b, s:o}", "id",
	                 (json_int_t)face->id, "name", record->name, "state",
	                 face->up ? "up" : "down", "failure", face->up ? NULL : record->failure,
	                 "remote", record->remote_uri, "local", record->local_uri, "port",
	                 link->port ? link->port->name : NULL, "scope",
	                 face->local ? "local" : "non-local", "persistency",
	                 persistencies[record->persistency], "mtu",
	                 record->link_mtu ? json_integer(face->mtu) : json_null(), "configured",
	                 record->is_configured, "counters", counters);
}

bool call_face_list(struct call *call, struct error *error)
{
	const struct faces *faces = &call->daemon->node->faces;
	struct face_record *only = NULL;
	const struct face_record *record;
	uint64_t from = FACE_FIRST_ORDINARY;

	if (!call_face(call, "face", &only, error) ||
	    !call_count(call, "from", FACE_FIRST_ORDINARY, UINT32_MAX, &from, error))
		return false;
	struct page page = page_start();

	TAILQ_FOREACH(record, &faces->all, order) {
		if (record->face->id < from || (only && record != only))
			continue;
		if (page_is_full(&page, 1)) {
			page.next =
				json_pack("{s:o}", "from", json_sprintf("%u", record->face->id));
			break;
		}
		page_add(&page, face_json(faces, record), 0);
	}
	return page_send(&page, call);
}

static bool read_port(const struct call *call, struct link_request *request, struct error *error)
{
	const char *name = call_text(call, "port");
	uint64_t number;

	if (!name)
		return request->remote.transport != TRANSPORT_ETHER ||
		       call->daemon->port_count < 2 ||
		       fail(error, "an ether:// face needs a port; choose one with --port");
	if (port_faces_name(call->daemon, name, request, error))
		return true;
	if (number_parse_count(name, 0, UINT16_MAX, &number, &(struct error){0}))
		error_format(error, "it names a DPDK port; a port number goes in the address, as "
		                    "in udp://192.0.2.1:6363");
	return fail_at(error, "--port");
}

static bool check_name(const struct call *call, const struct face_record *own, struct error *error)
{
	const char *name = call_required(call, "name", error);

	if (!name)
		return false;
	if (!config_check_face_name(name, error))
		return fail_at(error, "--name");

	const struct face_record *holder = faces_named(&call->daemon->node->faces, name);

	return !holder || holder == own ||
	       fail(error, "--name: face %u (%s) is called %s; choose another", holder->face->id,
	            holder->remote_uri, QUOTE(name));
}

static bool read_request(const struct call *call, struct link_request *request, struct error *error)
{
	const char *remote = call_required(call, "remote", error);
	uint64_t mtu = 0;

	if (!remote)
		return false;
	if (!address_parse(remote, false, &request->remote, error) ||
	    !config_check_remote(&request->remote, error))
		return fail_at(error, "%s", QUOTE(remote));
	if (!read_port(call, request, error) ||
	    !call_count(call, "mtu", FACE_MIN_MTU, FRAME_MAX_SIZE, &mtu, error))
		return false;
	request->mtu = mtu;
	request->name = call_text(call, "name");
	return !mtu || config_check_face_mtu(&request->remote, error) || fail_at(error, "--mtu");
}

static void answer_with_face(struct call *call, const struct face_record *record, bool is_new)
{
	json_t *result = face_json(&call->daemon->node->faces, record);

	json_object_set_new(result, "created", json_boolean(is_new));
	call_succeed(call, result);
}

/* A new face is permanent until its first attempt ends, so that it is there to say why it failed.
 */
static void await_outcome(struct call *call)
{
	struct faces *faces = &daemon_node(call->daemon)->faces;
	struct face_record *record = faces_get(faces, call->awaited_face);

	if (!record) {
		call_fail(call, "the face was removed while it was connecting");
		return;
	}
	bool is_dialling = ((const struct link *)record->driver)->is_dialled && !record->face->up;
	/* A reload or an NFD command may have claimed it meanwhile. */
	bool stays = call_text(call, "permanent") || !record->is_on_trial;

	if (is_dialling && !record->failure) {
		call_resume_after(call, RECHECK_NS, await_outcome);
	} else if (is_dialling && !stays) {
		call_fail(call,
		          "cannot connect to %s: %s; start the peer, or give --permanent to keep "
		          "trying",
		          record->remote_uri, record->failure);
		faces_remove(faces, record);
	} else {
		if (call_text(call, "permanent"))
			faces_set_persistency(faces, record, FACE_PERMANENT);
		else if (record->is_on_trial)
			faces_set_persistency(faces, record, FACE_PERSISTENT);
		answer_with_face(call, record, true);
	}
}

/* It only ever makes a face last longer. */
static void keep(struct call *call, struct face_record *record, const struct link_request *request)
{
	struct faces *faces = &call->daemon->node->faces;

	if (call_text(call, "permanent"))
		faces_set_persistency(faces, record, FACE_PERMANENT);
	else if (record->persistency == FACE_ON_DEMAND)
		faces_set_persistency(faces, record, FACE_PERSISTENT);
	if (request->name)
		faces_set_name(record, request->name);
	if (request->mtu)
		faces_limit_mtu(record, request->mtu);
	answer_with_face(call, record, false);
}

bool call_face_add(struct call *call, struct error *error)
{
	struct link_request request = {.persistency = FACE_PERMANENT};

	daemon_node(call->daemon);
	if (!read_request(call, &request, error))
		return false;
	struct face_record *record = links_find(call->daemon, &request);

	if (request.name && !check_name(call, record, error))
		return false;
	/* Another command is making it. This one takes its turn afterwards. */
	if (record && (record->is_on_trial || record->is_tentative)) {
		call_resume_after(call, RECHECK_NS, calls_dispatch);
		return true;
	}
	if (record) {
		keep(call, record, &request);
		return true;
	}
	record = links_open(call->daemon, &request, error);
	if (!record)
		return false;
	record->is_on_trial = true;
	call->awaited_face = record->face->id;
	await_outcome(call);
	return true;
}

bool call_face_remove(struct call *call, struct error *error)
{
	struct faces *faces = &daemon_node(call->daemon)->faces;
	struct face_record *record = NULL;

	if (!call_required(call, "face", error) || !call_face(call, "face", &record, error))
		return false;
	if (record->is_networks)
		return fail(error,
		            "face %u belongs to the network file; remove it there, and restart",
		            record->face->id);
	json_t *result = face_json(faces, record);

	faces_remove(faces, record);
	call_succeed(call, result);
	return true;
}
