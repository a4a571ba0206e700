#include "control/daemon/network.h"

#include <stdlib.h>

#include "control/config/network.h"
#include "control/daemon/calls.h"
#include "control/daemon/links.h"
#include "control/daemon/log.h"
#include "control/daemon/own_addresses.h"
#include "control/daemon/sockets.h"
#include "control/peers/peers.h"
#include "control/plan/planning.h"
#include "control/text/quote.h"

enum link_state {
	LINK_AWAITED,
	LINK_UP,
	LINK_SILENT,
	LINK_WRONG_KEY,
	LINK_OTHER_FILE,
};

static const struct {
	const char *word, *advice;
} link_states[] = {
	[LINK_AWAITED] = {"awaited", ""},
	[LINK_UP] = {"up", ""},
	[LINK_SILENT] = {"silent", ""},
	[LINK_WRONG_KEY] = {"wrong key", "; every node needs the same secret in its key_file"},
	[LINK_OTHER_FILE] = {"other network file",
                             "; every node needs the same one, and a restart"},
};

struct membership {
	struct atlas *atlas;
	/* A link that is down may change its reason, which makes no new view. */
	struct event *recheck;
	/* As last logged. */
	unsigned leader;
	enum link_state links[MAX_NEIGHBOURS];
	bool is_unlike[MAX_NEIGHBOURS];
};

static struct face_record *open_face(struct daemon *daemon, const struct link_request *request,
                                     struct error *error)
{
	struct face_record *record = links_find(daemon, request);

	record = record ? record : links_open(daemon, request, error);
	if (record)
		record->is_networks = true;
	return record;
}

static bool port_is_at(const struct port *port, const struct address *own)
{
	if (own->transport == TRANSPORT_ETHER)
		return memcmp(&port->mac, own->mac, sizeof(own->mac)) == 0;
	const struct ip_address host = ip_of_address(own);

	return ip_is_own(&port->ip, &host);
}

/* A neighbour knows this node by the address that its frames come from. */
static bool choose_source(struct daemon *daemon, const struct address *own,
                          struct link_request *request, struct error *error)
{
	for (size_t i = 0; i < daemon->port_count && !request->port; i++)
		if (port_is_at(&daemon->ports[i], own))
			request->port = &daemon->ports[i];
	for (size_t i = 0; i < daemon->listener_count && !request->listener; i++)
		if (own_address_is_heard(&daemon->listeners[i].address, own))
			request->listener = &daemon->listeners[i];
	return request->port || request->listener || own_address_refuse(own, error);
}

/* On a wildcard listener the kernel picks the source, and has none while the link is down. */
static bool check_source(const struct link *link, const struct listener *listener,
                         const struct address *own, struct error *error)
{
	char text[ADDRESS_TEXT_SIZE];

	if (own->transport == TRANSPORT_ETHER ||
	    strcmp(link->record->local_uri, address_format(own, text)) == 0)
		return true;
	if (!link->port) {
		const struct address source =
			socket_source_towards(&link->remote, &listener->address);

		if (address_is_any(&source))
			return true;
	}
	return fail(error,
	            "datagrams would leave from %s, and the network file has this node at %s; give "
	            "the link `addresses`%s",
	            link->record->local_uri, text,
	            link->port ? "" : ", or have `listen` name that address and no wildcard");
}

static bool open_link(struct daemon *daemon, const struct neighbour_link *neighbour, uint32_t *face,
                      struct error *error)
{
	const struct config_network *network = daemon->config->network;
	const struct network *file = &network->file;
	const struct network_link *link = &file->links[neighbour->link];
	const struct address *own = &config_link_address(file, link, network->self)->at;
	struct link_request request = {.remote =
	                                       config_link_address(file, link, neighbour->node)->at,
	                               .persistency = FACE_PERMANENT};

	if (!choose_source(daemon, own, &request, error))
		return false;
	if (links_find(daemon, &request))
		return fail(error, "another neighbour has the same address");
	const struct face_record *record = open_face(daemon, &request, error);

	if (!record)
		return false;
	*face = record->face->id;
	return check_source(record->driver, request.listener, own, error);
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
			return fail_at(error, "the link to %s",
			               QUOTE(network->file.routers[self->neighbours[i].node].name));
	for (size_t i = 0; i < network->file.origin_count; i++) {
		const struct origin *origin = &network->file.origins[i];

		if (origin->router != network->self || !origin->remote.is_set)
			continue;
		const struct link_request request = {.remote = origin->remote.at,
		                                     .persistency = FACE_PERMANENT};
		const struct face_record *record = open_face(daemon, &request, error);

		if (!record)
			return fail_at(error, "the origin on line %u of %s", origin->line,
			               QUOTE_PATH(network->file.path));
		origin_faces[i] = record->face->id;
	}
	return peers_join(daemon_node(daemon), &plan, error);
}

static void on_recheck(evutil_socket_t fd __rte_unused, short what __rte_unused, void *daemon)
{
	network_log_changes(daemon);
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
	daemon->membership->recheck = event_new(daemon->events, -1, EV_PERSIST, on_recheck, daemon);

	const struct timeval interval = timeval_of(network->file.heartbeat_ms * NS_PER_MS);
	bool has_joined = join(daemon, origin_faces, error);

	free(origin_faces);
	if (has_joined)
		event_add(daemon->membership->recheck, &interval);
	return has_joined || daemon_blame(daemon, network->line, "network", error);
}

void network_close(struct daemon *daemon)
{
	if (!daemon->membership)
		return;
	event_free(daemon->membership->recheck);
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
		unsigned node = self->neighbours[i].node;
		enum link_state state = link_state(peers, i);
		bool is_unlike = state == LINK_UP && peers->liveness.statements[node].incarnation &&
		                 !liveness_is_alike(peers, node);

		if (state != logged->links[i])
			(state == LINK_UP ? log_info : log_warning)(
				"neighbour %s: %s%s", QUOTE(name_of(peers, node)),
				link_states[state].word, link_states[state].advice);
		if (is_unlike && !logged->is_unlike[i])
			log_warning("neighbour %s: other scheme or settings; it forwards, and does "
			            "not cooperate",
			            QUOTE(name_of(peers, node)));
		logged->links[i] = state;
		logged->is_unlike[i] = is_unlike;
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

/* NULL under a scheme with no planner. */
static json_t *plan_json(const struct peers *peers)
{
	const struct planning *planning = peers->planning;

	if (!planning)
		return NULL;
	return json_pack("{s:s, s:I, s:I}", "planner", name_of(peers, planning->planner), "version",
	                 (json_int_t)planning->replica.version, "copies",
	                 (json_int_t)planning->replica.copies.count);
}

json_t *network_json(const struct peers *peers)
{
	const struct view *view = peers_view(peers);
	const struct chart_node *self = view_chart(view, view->self);
	json_t *nodes = json_array();
	json_t *links = json_array();

	for (unsigned node = 0; node < view->chart->count; node++)
		json_array_append_new(nodes, node_json(peers, node));
	for (unsigned i = 0; i < self->neighbour_count; i++)
		json_array_append_new(links,
		                      json_pack("{s:s, s:s, s:I}", "name",
		                                name_of(peers, self->neighbours[i].node), "link",
		                                link_states[link_state(peers, i)].word, "face",
		                                (json_int_t)peers->link_faces[i]));
	return json_pack("{s:s, s:s, s:i, s:s, s:b, s:o, s:o, s:o, s:o*}", "node",
	                 name_of(peers, view->self), "scheme",
	                 peers->node->forwarder.scheme.scheme->name, "community", self->community,
	                 "leader", name_of(peers, view->leader), "agreed", view->is_agreed,
	                 "communities", communities_json(peers), "peers", links, "nodes", nodes,
	                 "plan", plan_json(peers));
}

bool call_network(struct call *call, struct error *error)
{
	const struct peers *peers = daemon_node(call->daemon)->peers;

	if (!peers)
		return fail(error, "this node is in no network; name a network file in its "
		                   "configuration, under `network`");
	call_succeed(call, network_json(peers));
	return true;
}
