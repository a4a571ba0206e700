#include "control/daemon/port_faces.h"

#include <stdlib.h>

#include "control/daemon/log.h"
#include "control/daemon/ports.h"
#include "control/text/quote.h"
#include "dataplane/faces/datagram.h"
#include "dataplane/faces/port_udp.h"

struct link_request port_faces_settle(struct daemon *daemon, const struct link_request *request)
{
	struct link_request settled = *request;

	if (!settled.port && settled.remote.transport == TRANSPORT_ETHER && daemon->port_count == 1)
		settled.port = daemon->ports;
	for (size_t i = 0; !settled.port && i < daemon->port_count; i++)
		if (ip_attracts(&daemon->ports[i].ip, &settled.remote))
			settled.port = &daemon->ports[i];
	/* The port is the zone of a link-local address. */
	if (settled.port && settled.remote.transport == TRANSPORT_UDP &&
	    settled.remote.any.sa_family == AF_INET6)
		settled.remote.ip6.sin6_scope_id = 0;
	return settled;
}

static struct port *port_named(struct daemon *daemon, const char *name, size_t length)
{
	for (struct port *port = daemon->ports; port < daemon->ports + daemon->port_count; port++)
		if (strlen(port->name) == length && memcmp(port->name, name, length) == 0)
			return port;
	return NULL;
}

bool port_faces_name(struct daemon *daemon, const char *name, struct link_request *request,
                     struct error *error)
{
	const char *dot = strrchr(name, '.');
	bool has_number = dot && !dot[1 + strspn(dot + 1, "0123456789")];
	unsigned long vlan = has_number ? strtoul(dot + 1, NULL, 10) : 0;

	request->port = port_named(daemon, name, strlen(name));
	if (!request->port && has_number) {
		request->port = port_named(daemon, name, dot - name);
		if (request->port && (vlan < 1 || vlan > VLAN_MAX_ID))
			return fail(error, "%s: a VLAN is from 1 to %d", QUOTE(name), VLAN_MAX_ID);
		request->vlan = vlan;
	}
	return request->port || fail(error, "there is no port %s; add it to `ports`", QUOTE(name));
}

/* A device that reads frames itself can be lent only memory that it has been given. */
static bool can_borrow(const struct daemon *daemon, const struct port *port)
{
	const struct forwarder *forwarder = &daemon->node->forwarder;
	bool reachable = rte_eal_iova_mode() == RTE_IOVA_VA && port->driver == DRIVER_PCI;

	for (unsigned i = 0; i < forwarder->worker_count; i++)
		reachable &= forwarder->workers[i]->store.arena.region.source == REGION_EAL;
	return port->chains && (!port->needs_dma || reachable);
}

static bool is_usable(const struct link *link)
{
	return link->port->is_up && (!link->next_hop || link->next_hop->is_resolved);
}

static struct port_link *make_udp_link(const struct link *link, const struct face *face)
{
	return port_udp_link_create(link->port, &link->local, &face->endpoint,
	                            &link->next_hop->mac);
}

static bool plan_udp(struct link *link, const struct link_request *request, struct face *face,
                     char local_uri[ADDRESS_TEXT_SIZE], struct error *error)
{
	const struct port *port = link->port;
	const struct udp_arrival *arrival = request->arrival;
	const struct ip_address remote = ip_of_address(&request->remote);
	/* A datagram's sender is easily forged, and must leave room for the faces that people make.
	 */
	size_t most = arrival ? NEIGHBOURS_MAX / 2 : NEIGHBOURS_MAX;
	struct ip_route route;

	if (!ip_route_to(&port->ip, &remote, &route, error))
		return false;
	/* A peer knows the address that it wrote to, and is answered at once the way it came. */
	link->local = arrival ? arrival->to : route.local;
	link->next_hop = neighbours_hold(&ports_host(link->daemon, port)->neighbours,
	                                 &route.next_hop, arrival ? &arrival->station : NULL, most);
	if (!link->next_hop)
		return fail(error, "it has %zu next hops already; remove some faces", most);

	const struct address local = ip_with_port(&link->local, port->ip.udp_port);

	address_format(&local, local_uri);
	face->mtu = port_udp_mtu(port, remote.family);
	face->link = make_udp_link(link, face);
	return true;
}

static bool plan_ether(const struct port *port, struct face *face,
                       char local_uri[ADDRESS_TEXT_SIZE], struct error *error)
{
	if (memcmp(face->endpoint.address, &port->mac, sizeof(port->mac)) == 0)
		return fail(error, "the remote is the port's own address; give the peer's");
	/* NFD has the kernel's VLAN interfaces, which are named so by custom. */
	if (face->endpoint.scope)
		snprintf(local_uri, ADDRESS_TEXT_SIZE, "dev://%s.%u", port->name,
		         face->endpoint.scope);
	else
		snprintf(local_uri, ADDRESS_TEXT_SIZE, "dev://%s", port->name);
	face->mtu = port->mtu;
	face->link = port_link_create(port, &face->endpoint);
	return true;
}

bool port_faces_plan(struct link *link, const struct link_request *request, struct face *face,
                     char local_uri[ADDRESS_TEXT_SIZE], struct error *error)
{
	struct daemon *daemon = link->daemon;
	const struct port *port = link->port;
	bool is_ether = request->remote.transport == TRANSPORT_ETHER;

	if (!port)
		return fail(error, "an ether:// face needs a port; name one of `ports`");
	if (!is_ether && (request->remote.transport != TRANSPORT_UDP || request->vlan))
		return fail(error, "a port carries ether://, and udp:// on the port's own `vlan`");
	*face = (struct face){.outlet = OUTLET_FIRST_PORT + (port - daemon->ports),
	                      .multi_access = address_is_multicast(&request->remote),
	                      .chains = can_borrow(daemon, port),
	                      .endpoint = endpoint_of_address(port->channel, &request->remote)};
	face->endpoint.scope = request->vlan;
	if (face_find(&daemon->node->forwarder.faces, &face->endpoint))
		return fail(error, "port %s has a face to that remote already", port->name);
	if (!(is_ether ? plan_ether(port, face, local_uri, error)
	               : plan_udp(link, request, face, local_uri, error)))
		return fail_at(error, "on port %s", port->name);
	face->up = is_usable(link);
	if (link->next_hop)
		ports_poll_soon(daemon);
	return true;
}

void port_faces_release(struct link *link)
{
	if (link->next_hop)
		link->next_hop->users--;
}

void port_faces_follow_link(struct daemon *daemon, const struct port *port)
{
	struct faces *faces = &daemon_node(daemon)->faces;
	struct face_record *record;

	TAILQ_FOREACH(record, &faces->all, order)
		if (record->face->endpoint.channel == port->channel)
			faces_set_up(faces, record, is_usable(record->driver));
}

static void follow_hop(struct faces *faces, struct link *link)
{
	struct face_record *record = link->record;
	char text[INET6_ADDRSTRLEN];

	if (link->next_hop->is_resolved) {
		link_replace(link, make_udp_link(link, record->face));
		if (!record->face->up && is_usable(link))
			log_info("face %u (%s) is up", record->face->id, record->remote_uri);
	} else if (record->persistency == FACE_ON_DEMAND) {
		faces_remove(faces, record);
		return;
	} else if (!link->is_lost) {
		log_warning("face %u (%s) is down: %s does not answer on port %s", record->face->id,
		            record->remote_uri, ip_address_format(&link->next_hop->address, text),
		            link->port->name);
	}
	link->is_lost = !link->next_hop->is_resolved;
	faces_set_up(faces, record, is_usable(link));
}

void port_faces_follow_hop(struct daemon *daemon, const struct neighbour *hop)
{
	struct faces *faces = &daemon_node(daemon)->faces;
	struct face_record *record;
	struct face_record *next;

	TAILQ_FOREACH_SAFE(record, &faces->all, order, next) {
		struct link *link = record->driver;

		if (link && link->next_hop == hop)
			follow_hop(faces, link);
	}
}
