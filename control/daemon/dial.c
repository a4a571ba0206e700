/* Connects a face's own socket, and for a permanent face, connects it again whenever it fails. */
#include <stdlib.h>
#include <unistd.h>

#include "control/daemon/links.h"
#include "control/daemon/log.h"
#include "control/daemon/sockets.h"

/* As in NFD. */
#define CONNECT_TIMEOUT_NS (4 * NS_PER_SECOND)
#define FIRST_BACKOFF_NS (100 * NS_PER_MS)
#define LONGEST_BACKOFF_NS (2 * NS_PER_SECOND)

void link_stop_dialling(struct link *link)
{
	if (link->event)
		event_free(link->event);
	if (link->connecting >= 0)
		close(link->connecting);
	link->event = NULL;
	link->connecting = -1;
}

/* Calls back when `fd`, if there is one, can be written, or else after the time. Takes `fd`. */
static void await(struct link *link, int fd, uint64_t timeout_ns, event_callback_fn callback)
{
	struct timeval timeout = timeval_of(timeout_ns);

	link_stop_dialling(link);
	link->connecting = fd;
	link->event = event_new(link->daemon->events, fd, fd >= 0 ? EV_WRITE : 0, callback, link);
	event_add(link->event, &timeout);
}

static void adopt(struct link *link, int fd)
{
	struct face_record *record = link->record;
	struct address own = socket_local_address(fd, link->remote.transport);
	char text[ADDRESS_TEXT_SIZE];

	/* With nothing listening, a loopback socket can be given the very port that it dials. */
	if (address_equal(&own, &link->remote)) {
		close(fd);
		link_fail(link, strerror(ECONNREFUSED));
		return;
	}
	free(record->local_uri);
	record->local_uri = heap_text(address_format(&own, text));
	if (!link_attach_socket(link, fd)) {
		link_fail(link, "no memory for its socket");
		return;
	}
	if (link->backoff_ns)
		log_info("face %u (%s) is up", record->face->id, record->remote_uri);
	link->backoff_ns = 0;
}

static void on_connected(evutil_socket_t fd, short what, void *context)
{
	struct link *link = context;
	int cause = ETIMEDOUT;
	socklen_t size = sizeof(cause);

	daemon_node(link->daemon);
	if (what & EV_WRITE)
		getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size);
	if (cause != 0) {
		link_fail(link, strerror(cause));
		return;
	}
	link->connecting = -1;
	link_stop_dialling(link);
	adopt(link, fd);
}

static void on_due(evutil_socket_t unused __rte_unused, short what __rte_unused, void *context)
{
	struct link *link = context;
	int fd = socket_dial(&link->remote);
	int cause = errno;

	daemon_node(link->daemon);
	if (fd < 0)
		link_fail(link, strerror(cause));
	else
		await(link, fd, CONNECT_TIMEOUT_NS, on_connected);
}

void link_dial(struct link *link)
{
	int fd = socket_dial(&link->remote);

	/* A failure removes the face, so it waits for the loop, when the caller has let go of it.
	 */
	if (fd < 0)
		await(link, -1, 0, on_due);
	else
		await(link, fd, CONNECT_TIMEOUT_NS, on_connected);
}

void link_fail(struct link *link, const char *cause)
{
	struct face_record *record = link->record;
	struct faces *faces = &link->daemon->node->faces;

	/* A connection that was accepted, and then made permanent, is made again from this side. */
	link->is_dialled |=
		record->persistency == FACE_PERMANENT && link->remote.transport == TRANSPORT_TCP;
	record->failure = cause;
	if (link->is_dialled && link->backoff_ns == 0)
		log_warning("face %u (%s) is down: %s", record->face->id, record->remote_uri,
		            cause);
	if (!link->is_dialled || record->persistency != FACE_PERMANENT) {
		faces_remove(faces, record);
		return;
	}
	faces_set_up(faces, record, false);
	link_detach(link);
	link->backoff_ns = link->backoff_ns ? RTE_MIN(2 * link->backoff_ns, LONGEST_BACKOFF_NS)
	                                    : FIRST_BACKOFF_NS;
	await(link, -1, link->backoff_ns, on_due);
}
