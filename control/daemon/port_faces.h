/* Faces on DPDK ports, over Ethernet or UDP: the part of links.c that knows about ports. */
#pragma once

#include "control/daemon/links.h"
#include "control/daemon/neighbours.h"

/*
 * The request, with a port if it names none and one suits it: for udp://, the first that has the
 * remote on a subnet; for ether://, the only port.
 */
struct link_request port_faces_settle(struct daemon *daemon, const struct link_request *request);

/* Sets the request's port and VLAN from what follows dev:// in a local FaceUri: eth1, or eth1.100.
 */
bool port_faces_name(struct daemon *daemon, const char *name, struct link_request *request,
                     struct error *error);

/* Makes `face` and its local FaceUri, for a link that has its daemon and its port. */
bool port_faces_plan(struct link *link, const struct link_request *request, struct face *face,
                     char local_uri[ADDRESS_TEXT_SIZE], struct error *error);
/* Lets go of what the plan took. It accepts any link. */
void port_faces_release(struct link *link);

/* These bring faces into line with their port's link state, and with their next hop. */
void port_faces_follow_link(struct daemon *daemon, const struct port *port);
void port_faces_follow_hop(struct daemon *daemon, const struct neighbour *hop);
