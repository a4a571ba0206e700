#include "control/daemon/network.h"

#include <stdlib.h>

#include "control/config/network.h"
#include "control/daemon/calls.h"
#include "control/daemon/links.h"
#include "control/daemon/log.h"
#include "control/peers/peers.h"
#include "control/text/quote.h"

enum link_state {
	LINK_AWAITED,
	LINK_UP,
	LINK_SILENT,
	LINK_WRONG_KEY,
	LINK_OTHER_FILE,
};

static const char *const link_states[] = {"awaited", "up", "silent", "wrong key",
                                          "other network file"};

struct membership {
	struct atlas *atlas;
	/* As last logged. */
	unsigned leader;
	enum link_state links[MAX_NEIGHBOURS];
};

static struct face_record *open_face(struct daemon *daemon, const struct address *remote,
                                     struct error *error)
{
	const struct link_request request = {.remote = *remote, .persistency = FACE_PERMANENT};
	struct face_record *record = links_find(daemon, &request);

	record = record ? record : links_open(daemon, &request, error);
	if (record)
		record->is_networks = true;
	return record;
}

/* A neighbour knows this node by the address that its datagrams come from. */
static bool is_sent_from(struct daemon *daemon, const struct link *link, const struct address *own,
                         struct error *error)
{
	char text[ADDRESS_TEXT_SIZE];

	if (link->port)
		return true;
	const struct listener *listener = listener_towards(daemon, &link->remote);

	address_format(own, text);
	if (!listener)
		return fail(error, "nothing listens at %s, this node's address; add it to `listen`",
		            text);
	return strcmp(link->record->local_uri, text) == 0 ||
	       fail(error,
	            "datagrams would leave from %s, and the network file has this node at %s; give "
	            "the link `addresses`, or put that one first in `listen`",
	            link->record->local_uri, text);
}

static bool open_link(struct daemon *daemon, const struct neighbour_link *neighbour, uint32_t *face,
                      struct error *error)
{
	const struct config_network *network = daemon->config->network;
	const struct network *file = &network->file;
	const struct network_link *link = &file->links[neighbour->link];
	const struct link_request request = {
		.remote = config_link_address(file, link, neighbour->node)->at};
	const char *name = file->routers[neighbour->node].name;
	struct face_record *record = NULL;

	if (links_find(daemon, &request))
		error_format(error, "another neighbour has the same address");
	else
		record = open_face(daemon, &request.remote, error);
	if (!record || !is_sent_from(daemon, record->driver,
	                             &config_link_address(file, link, network->self)->at, error))
		return fail_at(error, "the link to %s", QUOTE(name));
	*face = record->face->id;
	return true;
}

static bool join(struct daemon *daemon, uint32_t *origin_faces, struct error *error)
{
	const struct config_network *network = daemon->config->network;
	struct atlas *atlas = daemon->membership->atlas;
	const struct chart_node *self = &atlas->chart.nodes[network->self];
	uint32_t link_faces[MAX_NEIGHBOURS];
	const struct peers_plan plan = {atlas,      network->self, network->key,
	                                link_faces, origin_faces,  false};

	for (unsigned i = 0; i < self->neighbour_count; i++)
		if (!open_link(daemon, &self->neighbours[i], &link_faces[i], error))
			return false;
	for (size_t i = 0; i < network->file.origin_count; i++) {
		const struct origin *origin = &network->file.origins[i];

		if (origin->router != network->self || !origin->remote.is_set)
			continue;
		const struct face_record *record = open_face(daemon, &origin->remote.at, error);

		if (!record)
			return fail_at(error, "the origin on line %u of %s", origin->line,
			               QUOTE_PATH(network->file.path));
		origin_faces[i] = record->face->id;
	}
	return peers_join(daemon_node(daemon), &plan, error);
}

bool network_open(struct daemon *daemon, struct error *error)
{
	const struct config_network *network = daemon->config->network;

	if (!network)
		return true;
	uint32_t *origin_faces = heap_zeroed(network->file.origin_count * sizeof(*origin_faces));

	daemon->membership = heap_zeroed(sizeof(*daemon->membership));
	daemon->membership->atlas =
		atlas_create(&network->file, scheme_grouping(&daemon->config->scheme));
	daemon->membership->leader = network->self;

	bool has_joined = join(daemon, origin_faces, error);

	free(origin_faces);
	return has_joined || daemon_blame(daemon, network->line, "network", error);
}

void network_close(struct daemon *daemon)
{
	if (daemon->membership)
		atlas_destroy(daemon->membership->atlas);
	free(daemon->membership);
}

static enum link_state link_state(const struct peers *peers, unsigned neighbour)
{
	const struct neighbour_state *state = &peers->liveness.neighbours[neighbour];

	if (!liveness_denies(peers, neighbour))
		return state->incarnation ? LINK_UP : LINK_AWAITED;
	if (state->complaint == SEAL_GOOD)
		return LINK_SILENT;
	return state->complaint == SEAL_FORGED ? LINK_WRONG_KEY : LINK_OTHER_FILE;
}

static const char *name_of(const struct peers *peers, unsigned node)
{
	return node == NO_NODE ? NULL : peers->atlas->network->routers[node].name;
}

void network_log_changes(void *context)
{
	const struct daemon *daemon = context;
	const struct peers *peers = daemon->node->peers;
	const struct view *view = peers_view(peers);
	const struct chart_node *self = view_chart(view, view->self);
	struct membership *logged = daemon->membership;

	for (unsigned i = 0; i < self->neighbour_count; i++) {
		enum link_state state = link_state(peers, i);

		if (state != logged->links[i])
			(state == LINK_UP ? log_info : log_warning)(
				"neighbour %s: %s", QUOTE(name_of(peers, self->neighbours[i].node)),
				link_states[state]);
		logged->links[i] = state;
	}
	if (view->leader != logged->leader)
		log_info("%s leads this community", QUOTE(name_of(peers, view->leader)));
	logged->leader = view->leader;
}

static json_t *communities_json(const struct peers *peers)
{
	const struct view *view = peers_view(peers);
	json_t *communities = json_array();

	for (unsigned i = 0; i < view->chart->community_count; i++)
		json_array_append_new(communities,
		                      json_pack("{s:i, s:s?, s:[]}", "community", i, "leader",
		                                name_of(peers, view->leaders[i]), "members"));
	for (unsigned node = 0; node < view->chart->count; node++)
		json_array_append_new(
			json_object_get(
				json_array_get(communities, view_chart(view, node)->community),
				"members"),
			json_string(name_of(peers, node)));
	return communities;
}

static const char *state_of(const struct peers *peers, unsigned node)
{
	const struct view *view = peers_view(peers);

	if (view_path(view, node)->delay_us == UNREACHABLE)
		return "unreachable";
	if (view->nodes[node].cooperates)
		return "alive";
	return peers->liveness.statements[node].incarnation ? "other scheme" : "awaited";
}

static json_t *node_json(const struct peers *peers, unsigned node)
{
	const struct view *view = peers_view(peers);
	const struct directory *directory = &peers->node->forwarder.directory;
	const struct path *path = view_path(view, node);
	bool is_reached = path->delay_us != UNREACHABLE;

	return json_pack("{s:s, s:s, s:i, s:i, s:o, s:o, s:s?, s:o}", "name", name_of(peers, node),
	                 "state", state_of(peers, node), "community",
	                 view_chart(view, node)->community, "rank", view_chart(view, node)->rank,
	                 "delay_ms", is_reached ? json_real(path->delay_us / 1000.0) : json_null(),
	                 "hops", is_reached ? json_integer(path->hops) : json_null(), "via",
	                 name_of(peers, path->next), "indexed",
	                 keeper_keeps(peers, view->self, node)
	                         ? json_integer(directory->holders[node].listed)
	                         : json_null());
}

bool call_network(struct call *call, struct error *error)
{
	const struct peers *peers = daemon_node(call->daemon)->peers;

	if (!peers)
		return fail(error, "this node is in no network; name a network file in its "
		                   "configuration, under `network`");
	const struct view *view = peers_view(peers);
	const struct chart_node *self = view_chart(view, view->self);
	json_t *nodes = json_array();
	json_t *links = json_array();

	for (unsigned node = 0; node < view->chart->count; node++)
		json_array_append_new(nodes, node_json(peers, node));
	for (unsigned i = 0; i < self->neighbour_count; i++)
		json_array_append_new(links, json_pack("{s:s, s:s, s:I}", "name",
		                                       name_of(peers, self->neighbours[i].node),
		                                       "link", link_states[link_state(peers, i)],
		                                       "face", (json_int_t)peers->link_faces[i]));
	call_succeed(call, json_pack("{s:s, s:s, s:i, s:s, s:b, s:o, s:o, s:o}", "node",
	                             name_of(peers, view->self), "scheme",
	                             peers->node->forwarder.scheme.scheme->name, "community",
	                             self->community, "leader", name_of(peers, view->leader),
	                             "agreed", view->is_agreed, "communities",
	                             communities_json(peers), "peers", links, "nodes", nodes));
	return true;
}
