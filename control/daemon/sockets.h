/* Making kernel sockets, all non-blocking, and accepting connections on them. */
#pragma once

#include <event2/event.h>

#include "dataplane/faces/address.h"
#include "lookup/base/units.h"

/* What a UDP socket asks the kernel for, in each direction. */
#define UDP_BUFFER_BYTES (4 * MIB)

/* A bound socket, listening if it is a stream; any user may connect to a Unix one. -1 on failure.
 */
int socket_serve(const struct address *address, struct error *error);
/* Closes it, and removes a Unix socket's file. */
void socket_unserve(int fd, const struct address *address);

/* A socket that is connected or, for TCP, connecting. -1, with errno set, on failure. */
int socket_dial(const struct address *remote);
/* Sets the options that a face's socket needs. */
void socket_tune(int fd, const struct address *address);

struct address socket_local_address(int fd, enum transport transport);
/* The host address from which UDP to `remote` would leave, or any, with the port of `local`. */
struct address socket_source_towards(const struct address *remote, const struct address *local);
/* Whether UDP to `remote` would leave from the host address of `local`. */
bool socket_would_use(const struct address *remote, const struct address *local);

/* Whether the process at the other end of a Unix socket was, when it connected, root's or this
 * user's, or in `group`. No process is in (gid_t)-1. */
bool socket_peer_is_privileged(int fd, gid_t group);

/* That process's user, or (uid_t)-1. */
uid_t socket_peer_user(int fd);

/* It takes the descriptor. */
typedef void accept_handler(void *context, int fd, const struct address *peer);

/* Accepts on a socket that it borrows. Out of descriptors, it pauses rather than spins. */
struct acceptor *acceptor_create(struct event_base *events, int fd, enum transport transport,
                                 accept_handler *handler, void *context);
/* Accepts NULL. */
void acceptor_destroy(struct acceptor *acceptor);

/* If a failed accept would only fail again at once, logs why and returns how long to wait. */
const struct timeval *accept_pause(int cause);
