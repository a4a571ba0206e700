#include "control/daemon/links.h"

#include <stdlib.h>
#include <unistd.h>

#include "control/daemon/log.h"
#include "control/daemon/port_faces.h"
#include "control/daemon/ports.h"
#include "control/daemon/sockets.h"
#include "control/daemon/stalls.h"
#include "dataplane/faces/datagram.h"
#include "dataplane/faces/port_udp.h"
#include "dataplane/faces/stream.h"

static struct link *make_link(struct daemon *daemon, const struct address *remote,
                              struct port *port)
{
	struct link *link = heap_zeroed(sizeof(*link));

	*link = (struct link){.daemon = daemon, .remote = *remote, .port = port, .connecting = -1};
	return link;
}

/* Takes the link, and frees it on failure. */
static bool add_face(struct link *link, struct face_plan *plan, struct error *error)
{
	struct node *node = daemon_node(link->daemon);

	plan->driver = link;
	link->record = faces_add(&node->faces, plan, node->now_ns, error);
	if (link->record)
		return true;
	port_faces_release(link);
	free(plan->face.link);
	free(link);
	return false;
}

static struct face stream_face(const struct address *remote)
{
	return (struct face){.mtu = FRAME_MAX_SIZE,
	                     .outlet = OUTLET_STREAM,
	                     .local = remote->transport == TRANSPORT_UNIX ||
	                              address_is_loopback(remote),
	                     .chains = true};
}

static struct datagram_link *make_datagram_link(int fd, const struct address *remote)
{
	struct datagram_link *datagram = heap_aligned(sizeof(*datagram));

	datagram->fd = fd;
	if (remote) {
		datagram->remote = *remote;
		datagram->remote_size = address_socket_size(remote);
	}
	return datagram;
}

/* NFD drops a datagram that is longer than a packet may be. */
static struct face datagram_face(const struct listener *listener, const struct address *remote)
{
	struct face face = {.mtu = PACKET_MAX_SIZE, .outlet = OUTLET_DATAGRAM, .chains = true};

	if (listener) {
		face.up = true;
		face.endpoint = endpoint_of_address(listener->channel, remote);
		face.link = make_datagram_link(listener->fd, remote);
	}
	return face;
}

/* A socket of the face's own has no address until it has connected. */
static void describe_source(const struct listener *listener, const struct address *remote,
                            char uri[ADDRESS_TEXT_SIZE])
{
	struct address source = {.transport = remote->transport,
	                         .any.sa_family = remote->any.sa_family};

	if (listener)
		source = address_is_any(&listener->address)
		                 ? socket_source_towards(remote, &listener->address)
		                 : listener->address;
	address_format(&source, uri);
}

/* `listener` is the UDP socket to share, if any. */
static struct face_record *open_face(struct daemon *daemon, const struct link_request *request,
                                     const struct listener *listener, struct error *error)
{
	char remote[ADDRESS_TEXT_SIZE];
	char local[ADDRESS_TEXT_SIZE];
	struct link *link = make_link(daemon, &request->remote, request->port);
	struct face_plan plan = {.name = request->name,
	                         .remote_uri = address_format(&request->remote, remote),
	                         .local_uri = local,
	                         .persistency = request->persistency,
	                         .is_tentative = request->is_tentative};

	if (request->persistency == FACE_ON_DEMAND)
		plan.sender = sender_at(&request->remote);
	if (request->port || request->remote.transport == TRANSPORT_ETHER) {
		if (!port_faces_plan(link, request, &plan.face, local, error)) {
			free(link);
			return NULL;
		}
	} else {
		plan.face = request->remote.transport == TRANSPORT_UDP
		                    ? datagram_face(listener, &request->remote)
		                    : stream_face(&request->remote);
		describe_source(listener, &request->remote, local);
		link->is_dialled = !listener;
	}
	plan.link_mtu = plan.face.outlet == OUTLET_STREAM ? 0 : plan.face.mtu;
	if (request->mtu && plan.link_mtu)
		plan.face.mtu = RTE_MIN(plan.face.mtu, request->mtu);
	if (!add_face(link, &plan, error))
		return NULL;
	if (link->is_dialled)
		link_dial(link);
	return link->record;
}

struct face_record *links_find(struct daemon *daemon, const struct link_request *request)
{
	const struct link_request settled = port_faces_settle(daemon, request);
	struct face_record *record;

	TAILQ_FOREACH(record, &daemon->node->faces.all, order) {
		const struct link *link = record->driver;

		if (link && link->port == settled.port &&
		    address_equal(&link->remote, &settled.remote) &&
		    (!link->port || record->face->endpoint.scope == settled.vlan))
			return record;
	}
	return NULL;
}

struct face_record *links_open(struct daemon *daemon, const struct link_request *request,
                               struct error *error)
{
	const struct link_request settled = port_faces_settle(daemon, request);
	bool is_udp = !settled.port && settled.remote.transport == TRANSPORT_UDP;
	const struct listener *listener =
		is_udp ? settled.listener ?: listener_towards(daemon, &settled.remote) : NULL;

	return open_face(daemon, &settled, listener, error);
}

struct face_record *links_request(void *context, const struct face_request *wanted,
                                  bool *is_connecting, struct error *error)
{
	struct daemon *daemon = context;
	struct link_request request = {
		.remote = wanted->remote, .persistency = FACE_PERSISTENT, .is_tentative = true};

	if (wanted->port && !port_faces_name(daemon, wanted->port, &request, error))
		return NULL;
	struct face_record *record = links_find(daemon, &request);

	record = record ? record : links_open(daemon, &request, error);
	*is_connecting = record && ((struct link *)record->driver)->is_dialled && !record->face->up;
	return record;
}

bool link_attach_socket(struct link *link, int fd)
{
	struct face *face = link->record->face;
	bool is_stream = face->outlet == OUTLET_STREAM;
	void *attached =
		is_stream ? (void *)stream_create(fd, face->id) : make_datagram_link(fd, NULL);

	if (!attached)
		return false;
	RCU_PUBLISH(face->link, attached);
	/* A core that fills the socket waits for room, which it cannot do until it watches it. */
	if (!core_watch(cores_owner(&link->daemon->cores, face->id), fd,
	                is_stream ? WATCH_STREAM : WATCH_DIALLED, face->id))
		return false;
	faces_set_up(&link->daemon->node->faces, link->record, true);
	return true;
}

static void free_stream(void *cores, void *stream)
{
	stream_destroy(cores, stream);
}

static void free_with_socket(void *owner __rte_unused, void *datagram)
{
	close(((struct datagram_link *)datagram)->fd);
	free(datagram);
}

void link_replace(struct link *link, struct port_link *fresh)
{
	struct face *face = link->record->face;
	void *old = face->link;

	RCU_PUBLISH(face->link, fresh);
	rcu_defer_free(&link->daemon->node->forwarder.rcu, old);
}

void link_detach(struct link *link)
{
	struct cores *cores = &link->daemon->cores;
	struct face *face = link->record->face;
	void *attached = face->link;
	struct rcu *rcu = &cores->forwarder->rcu;

	if (!attached)
		return;
	RCU_PUBLISH(face->link, NULL);
	if (face->outlet == OUTLET_STREAM) {
		core_unwatch(cores_owner(cores, face->id), ((struct stream *)attached)->fd);
		rcu_defer(rcu, free_stream, cores, attached);
	} else if (link->is_dialled) {
		core_unwatch(cores_owner(cores, face->id), ((struct datagram_link *)attached)->fd);
		rcu_defer(rcu, free_with_socket, NULL, attached);
	} else {
		rcu_defer_free(rcu, attached);
	}
}

void links_close(void *daemon __rte_unused, struct face_record *record)
{
	link_stop_dialling(record->driver);
	link_detach(record->driver);
	port_faces_release(record->driver);
	free(record->driver);
}

void links_accept(struct daemon *daemon, const struct listener *listener, int fd,
                  const struct address *peer)
{
	bool is_unix = peer->transport == TRANSPORT_UNIX;
	struct address own = is_unix ? listener->address : socket_local_address(fd, TRANSPORT_TCP);
	struct link *link = make_link(daemon, peer, NULL);
	char remote[ADDRESS_TEXT_SIZE];
	char local[ADDRESS_TEXT_SIZE];
	struct face_plan plan = {.face = stream_face(peer),
	                         .remote_uri = remote,
	                         .local_uri = address_format(&own, local),
	                         .persistency = FACE_ON_DEMAND,
	                         .privileged = is_unix && socket_peer_is_privileged(
								  fd, daemon->config->admin_group)};
	struct error error;

	if (is_unix)
		snprintf(remote, sizeof(remote), "fd://%d", fd);
	else
		address_format(peer, remote);
	if (!plan.privileged)
		plan.sender = is_unix ? sender_of_user(socket_peer_user(fd)) : sender_at(peer);
	plan.face.up = true;
	socket_tune(fd, peer);
	if (!add_face(link, &plan, &error)) {
		if (is_unix)
			snprintf(remote, sizeof(remote), "user %u", socket_peer_user(fd));
		log_warning("refused a connection from %s on %s: %s", remote, local, error.text);
		close(fd);
	} else if (!link_attach_socket(link, fd)) {
		link_fail(link, "no memory for its socket");
	}
}

/* Garbage earns no face. */
static bool is_ndn(const struct node *node, const struct rte_mbuf *frame, enum counter *drop)
{
	struct packet packet;
	enum packet_kind kind =
		packet_parse(&node->forwarder.key, frame_bytes(frame), frame->data_len, &packet);

	*drop = arrival_counter(kind);
	return kind < PACKET_BAD_LINK;
}

static const struct face *open_on_demand(struct daemon *daemon, struct rte_mbuf *frame)
{
	const struct endpoint *from = frame_endpoint(frame);
	const struct listener *listener = listener_of_channel(daemon, from->channel);
	const struct link_request request = {
		.remote = address_of_endpoint(from),
		.port = listener ? NULL : &daemon->ports[from->channel - 1],
		.arrival = listener || from->family == AF_PACKET ? NULL : frame_arrival(frame),
		.vlan = listener ? 0 : from->scope,
		.persistency = FACE_ON_DEMAND};
	char text[ADDRESS_TEXT_SIZE];
	struct error error;
	const struct face_record *record = open_face(daemon, &request, listener, &error);

	if (!record)
		log_warning("no face for %s: %s", address_format(&request.remote, text),
		            error.text);
	return record ? record->face : NULL;
}

void links_meet_stranger(struct daemon *daemon, struct rte_mbuf *frame)
{
	if (frame_endpoint(frame)->family == AF_UNSPEC) {
		port_host_receive(
			ports_host(daemon, &daemon->ports[frame_endpoint(frame)->channel - 1]),
			frame);
		return;
	}
	struct node *node = daemon_node(daemon);
	/* An earlier frame may have made the face by now. */
	const struct face *face = face_find(&node->forwarder.faces, frame_endpoint(frame));
	enum counter drop = COUNT_DROP_NO_FACE;

	if (!face && is_ndn(node, frame, &drop)) {
		face = open_on_demand(daemon, frame);
		drop = COUNT_DROP_NO_FACE;
	}
	if (!face) {
		node->forwarder.control_counts[drop]++;
		rte_pktmbuf_free(frame);
		return;
	}
	*frame_label(frame) = (struct frame_label){.face = face->id};
	cores_inject(&daemon->cores, frame);
}

void links_reap(struct daemon *daemon)
{
	struct face_record *record;
	struct face_record *next;

	TAILQ_FOREACH_SAFE(record, &daemon_node(daemon)->faces.all, order, next) {
		const struct stream *stream = record->face->link;

		if (record->face->outlet != OUTLET_STREAM || !stream || !RELAXED_LOAD(stream->end))
			continue;
		if (stream->end == STREAM_GARBAGE)
			log_warning("face %u (%s) sent bytes that are not an NDN packet, or one "
			            "that is too large, and was closed",
			            record->face->id, record->remote_uri);
		link_fail(record->driver, "the connection closed");
	}
	stalls_watch(daemon);
}
