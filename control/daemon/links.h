/*
 * The daemon's side of each face: the socket or the port behind it. A link lives as long as its
 * face record, whose `driver` it is. What cores use of it is the face's `link`, published under
 * RCU.
 */
#pragma once

#include "control/daemon/listeners.h"

struct link {
	struct daemon *daemon;
	struct face_record *record;
	struct address remote;
	struct port *port; /* NULL for a socket. */
	/* For UDP on a port. It is lost once the next hop has been reported silent. */
	struct neighbour *next_hop;
	struct ip_address local;
	bool is_lost;
	/* The rest is for a socket of the face's own, which the daemon connects. */
	bool is_dialled;
	int connecting;      /* The socket while it connects, or -1. */
	struct event *event; /* For that, or for the wait before the next attempt. */
	uint64_t backoff_ns;
};

struct link_request {
	struct address remote;
	struct port *port;                 /* NULL leaves the choice to port_faces_settle. */
	const struct udp_arrival *arrival; /* For an on-demand UDP face on a port. */
	const struct listener *listener;   /* For UDP. NULL leaves the choice to the kernel. */
	uint16_t vlan;                     /* For ether://; 0 for none. */
	unsigned mtu;                      /* 0 for the link's. */
	enum persistency persistency;
	const char *name;
	bool is_tentative;
};

/* The face that already leads where the request does, or NULL. */
struct face_record *links_find(struct daemon *daemon, const struct link_request *request);

/*
 * Makes a face. One that has to connect starts down; if that fails it is removed, unless it is
 * permanent. Returns NULL on failure.
 */
struct face_record *links_open(struct daemon *daemon, const struct link_request *request,
                               struct error *error);

/* Makes an on-demand face of a connection, which it takes. */
void links_accept(struct daemon *daemon, const struct listener *listener, int fd,
                  const struct address *peer);

/* Takes a frame from an endpoint that had no face: makes one, and gives the frame to the workers.
 */
void links_meet_stranger(struct daemon *daemon, struct rte_mbuf *frame);

/* Deals with the streams that cores have found closed, or stalled. */
void links_reap(struct daemon *daemon);

/* The node driver's open_link and close_link. */
struct face_record *links_request(void *context, const struct face_request *wanted,
                                  bool *is_connecting, struct error *error);
void links_close(void *daemon, struct face_record *record);

/* Publishes another `link` for a face on a port, and frees the old one after a grace period. */
void link_replace(struct link *link, struct port_link *fresh);

/* For dial.c, which connects. Each attach takes the socket. */
bool link_attach_socket(struct link *link, int fd);
void link_detach(struct link *link);
void link_dial(struct link *link);
/* Dials again after a while if the face is permanent; if not, removes it. */
void link_fail(struct link *link, const char *cause);
void link_stop_dialling(struct link *link);
