#include "control/daemon/sockets.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/daemon/log.h"
#include "dataplane/faces/socket_path.h"
#include "lookup/base/memory.h"

/* What TCP has yet to send waits in the stream's own queue, where it leads to congestion marks. */
#define TCP_UNSENT_LIMIT (128 * 1024)
#define ACCEPTS_PER_TURN 64
/* A TCP peer that has vanished is noticed after about a minute. */
#define KEEPALIVE_IDLE_S 30
#define KEEPALIVE_INTERVAL_S 10
#define KEEPALIVE_PROBES 3
/* Keep-alives are not sent while bytes wait, so this is for a peer that takes none. */
#define UNTAKEN_TIMEOUT_MS 60000

static bool set_option(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value)) == 0;
}

static int make_socket(const struct address *address)
{
	int type = address->transport == TRANSPORT_UDP ? SOCK_DGRAM : SOCK_STREAM;

	return socket(address->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

void socket_tune(int fd, const struct address *address)
{
	if (address->transport == TRANSPORT_TCP) {
		set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
		set_option(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, TCP_UNSENT_LIMIT);
		set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
		set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_IDLE_S);
		set_option(fd, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_INTERVAL_S);
		set_option(fd, IPPROTO_TCP, TCP_KEEPCNT, KEEPALIVE_PROBES);
		/* A local application may only be suspended. */
		set_option(fd, IPPROTO_TCP, TCP_USER_TIMEOUT,
		           address_is_loopback(address) ? 0 : UNTAKEN_TIMEOUT_MS);
	}
	if (address->transport != TRANSPORT_UDP)
		return;
	/* Without privilege, the system's limit caps the size. */
	if (!set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, UDP_BUFFER_BYTES))
		set_option(fd, SOL_SOCKET, SO_RCVBUF, UDP_BUFFER_BYTES);
	if (!set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, UDP_BUFFER_BYTES))
		set_option(fd, SOL_SOCKET, SO_SNDBUF, UDP_BUFFER_BYTES);
	/* As in NFD, IP fragments a large datagram. */
	if (address->any.sa_family == AF_INET)
		set_option(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT);
}

static const char *advice_for(int cause, const struct address *address)
{
	if (cause == EADDRINUSE)
		return "stop the forwarder that has it, or choose another";
	if (cause == EADDRNOTAVAIL)
		return "no interface has that address; `ip address` lists them";
	if (cause == EACCES && address->transport != TRANSPORT_UNIX)
		return "a port below 1024 needs privilege";
	return "choose another address";
}

int socket_serve(const struct address *address, struct error *error)
{
	bool is_unix = address->transport == TRANSPORT_UNIX;
	char text[ADDRESS_TEXT_SIZE];

	if (is_unix && !socket_path_prepare(address->local.sun_path, error))
		return -1;
	int fd = make_socket(address);

	if (address->transport == TRANSPORT_TCP)
		set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	if (address->any.sa_family == AF_INET6)
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
	if (fd >= 0 && bind(fd, &address->any, address_socket_size(address)) == 0 &&
	    (!is_unix || chmod(address->local.sun_path, 0666) == 0) &&
	    (address->transport == TRANSPORT_UDP || listen(fd, SOMAXCONN) == 0)) {
		socket_tune(fd, address);
		return fd;
	}
	int cause = errno;

	error_format(error, "cannot listen on %s: %s; %s", address_format(address, text),
	             strerror(cause), advice_for(cause, address));
	if (fd >= 0)
		close(fd);
	return -1;
}

void socket_unserve(int fd, const struct address *address)
{
	if (address->transport == TRANSPORT_UNIX)
		unlink(address->local.sun_path);
	close(fd);
}

int socket_dial(const struct address *remote)
{
	int fd = make_socket(remote);

	if (fd < 0)
		return -1;
	socket_tune(fd, remote);
	if (connect(fd, &remote->any, address_socket_size(remote)) == 0 || errno == EINPROGRESS)
		return fd;

	int cause = errno;

	close(fd);
	errno = cause;
	return -1;
}

struct address socket_local_address(int fd, enum transport transport)
{
	struct sockaddr_storage local = {0};
	socklen_t size = sizeof(local);

	getsockname(fd, (struct sockaddr *)&local, &size);
	return address_from_socket(transport, (struct sockaddr *)&local, size);
}

static bool peer_has_supplementary_group(int fd, gid_t group)
{
	socklen_t size = 0;
	bool found = false;

	/* With no room given, the call says how much it needs. */
	if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size) == 0 || errno != ERANGE)
		return false;
	gid_t *groups = heap_zeroed(size);

	if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) == 0)
		for (size_t i = 0; i < size / sizeof(*groups); i++)
			found |= groups[i] == group;
	free(groups);
	return found;
}

static bool read_peer(int fd, struct ucred *peer)
{
	return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, peer, &(socklen_t){sizeof(*peer)}) == 0;
}

uid_t socket_peer_user(int fd)
{
	struct ucred peer;

	return read_peer(fd, &peer) ? peer.uid : (uid_t)-1;
}

bool socket_peer_is_privileged(int fd, gid_t group)
{
	struct ucred peer;

	return read_peer(fd, &peer) &&
	       (peer.uid == 0 || peer.uid == geteuid() || peer.gid == group ||
	        peer_has_supplementary_group(fd, group));
}

const struct timeval *accept_pause(int cause)
{
	static const struct timeval pause = {.tv_usec = 250000};

	if (cause != EMFILE && cause != ENFILE && cause != ENOMEM && cause != ENOBUFS)
		return NULL;
	log_warning("cannot accept a connection: %s; raise ulimit -n", strerror(cause));
	return &pause;
}

struct acceptor {
	struct event *readable, *pause;
	enum transport transport;
	accept_handler *handler;
	void *context;
};

static void resume(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct acceptor *acceptor = context;

	event_add(acceptor->readable, NULL);
}

static void accept_some(evutil_socket_t listening, short what __rte_unused, void *context)
{
	struct acceptor *acceptor = context;

	for (unsigned turn = 0; turn < ACCEPTS_PER_TURN; turn++) {
		struct sockaddr_storage from = {0};
		socklen_t size = sizeof(from);
		int fd = accept4(listening, (struct sockaddr *)&from, &size,
		                 SOCK_NONBLOCK | SOCK_CLOEXEC);
		const struct timeval *pause = fd < 0 ? accept_pause(errno) : NULL;

		if (pause) {
			event_del(acceptor->readable);
			event_add(acceptor->pause, pause);
		}
		if (fd < 0)
			return;
		struct address peer =
			address_from_socket(acceptor->transport, (struct sockaddr *)&from, size);

		acceptor->handler(acceptor->context, fd, &peer);
	}
}

struct acceptor *acceptor_create(struct event_base *events, int fd, enum transport transport,
                                 accept_handler *handler, void *context)
{
	struct acceptor *acceptor = heap_zeroed(sizeof(*acceptor));

	*acceptor = (struct acceptor){
		event_new(events, fd, EV_READ | EV_PERSIST, accept_some, acceptor),
		evtimer_new(events, resume, acceptor), transport, handler, context};
	event_add(acceptor->readable, NULL);
	return acceptor;
}

void acceptor_destroy(struct acceptor *acceptor)
{
	if (!acceptor)
		return;
	event_free(acceptor->readable);
	event_free(acceptor->pause);
	free(acceptor);
}

struct address socket_source_towards(const struct address *remote, const struct address *local)
{
	struct address chosen = {.transport = TRANSPORT_UDP,
	                         .any.sa_family = remote->any.sa_family};
	/* Connecting a UDP socket only asks the routing table. */
	int fd = socket_dial(remote);

	if (fd >= 0) {
		chosen = socket_local_address(fd, TRANSPORT_UDP);
		close(fd);
	}
	/* The port lies at the same place in both families. */
	chosen.ip4.sin_port = local->ip4.sin_port;
	return chosen;
}

bool socket_would_use(const struct address *remote, const struct address *local)
{
	if (address_is_loopback(remote) || address_is_loopback(local))
		return address_is_loopback(remote) && address_is_loopback(local);

	struct address chosen = socket_source_towards(remote, local);

	return address_equal(&chosen, local);
}
