#include "dataplane/faces/datagram.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#define BATCH (CORE_SCRATCH_SIZE / FRAME_LARGE_SIZE)
#define QUEUE_CHECK_INTERVAL_NS (5 * NS_PER_MS)

struct endpoint endpoint_of_address(uint16_t channel, const struct address *address)
{
	struct endpoint endpoint = {.channel = channel};

	if (address->transport == TRANSPORT_ETHER) {
		endpoint.family = AF_PACKET;
		memcpy(endpoint.address, address->mac, sizeof(address->mac));
	} else if (address->any.sa_family == AF_INET) {
		endpoint.family = AF_INET;
		endpoint.udp_port = address->ip4.sin_port;
		memcpy(endpoint.address, &address->ip4.sin_addr, sizeof(address->ip4.sin_addr));
	} else {
		endpoint.family = AF_INET6;
		endpoint.udp_port = address->ip6.sin6_port;
		endpoint.scope = address->ip6.sin6_scope_id;
		memcpy(endpoint.address, &address->ip6.sin6_addr, sizeof(address->ip6.sin6_addr));
	}
	return endpoint;
}

struct address address_of_endpoint(const struct endpoint *endpoint)
{
	struct address address;

	memset(&address, 0, sizeof(address));
	address.transport = endpoint->family == AF_PACKET ? TRANSPORT_ETHER : TRANSPORT_UDP;
	if (endpoint->family == AF_PACKET) {
		memcpy(address.mac, endpoint->address, sizeof(address.mac));
	} else if (endpoint->family == AF_INET) {
		address.ip4.sin_family = AF_INET;
		address.ip4.sin_port = endpoint->udp_port;
		memcpy(&address.ip4.sin_addr, endpoint->address, sizeof(address.ip4.sin_addr));
	} else {
		address.ip6.sin6_family = AF_INET6;
		address.ip6.sin6_port = endpoint->udp_port;
		address.ip6.sin6_scope_id = endpoint->scope;
		memcpy(&address.ip6.sin6_addr, endpoint->address, sizeof(address.ip6.sin6_addr));
	}
	return address;
}

struct incoming {
	struct mmsghdr messages[BATCH];
	struct iovec buffers[BATCH];
	struct address senders[BATCH];
};

/* A datagram too long for its buffer is cut to a size that the parser refuses as too large. */
static int receive_batch(struct core *core, int fd, struct incoming *batch)
{
	for (size_t i = 0; i < BATCH; i++) {
		batch->buffers[i] =
			(struct iovec){core->scratch + i * FRAME_LARGE_SIZE, FRAME_LARGE_SIZE};
		batch->senders[i].transport = TRANSPORT_UDP;
		batch->messages[i].msg_hdr =
			(struct msghdr){.msg_name = &batch->senders[i].any,
		                        .msg_namelen = sizeof(struct sockaddr_in6),
		                        .msg_iov = &batch->buffers[i],
		                        .msg_iovlen = 1};
	}
	return recvmmsg(fd, batch->messages, BATCH, MSG_DONTWAIT, NULL);
}

void datagram_serve_listener(struct core *core, int fd, uint16_t channel)
{
	struct incoming batch;
	int count = receive_batch(core, fd, &batch);

	for (int i = 0; i < count; i++) {
		struct endpoint from = endpoint_of_address(channel, &batch.senders[i]);
		const struct face *face = face_find(&core->all->forwarder->faces, &from);
		const uint8_t *bytes = batch.buffers[i].iov_base;
		size_t size = batch.messages[i].msg_len;

		if (likely(face != NULL)) {
			core_take_bytes(core, face->id, bytes, size);
			continue;
		}
		struct rte_mbuf *frame = frame_copy(&core->worker->buffers, 0, bytes, size);

		if (frame)
			core_take_stranger(core, frame, &from);
		else
			worker_count(core->worker, COUNT_DROP_NO_BUFFER, 1);
	}
}

void datagram_serve_dialled(struct core *core, uint32_t face_id)
{
	const struct face *face = face_get(&core->all->forwarder->faces, face_id);
	const struct datagram_link *link = face ? RCU_READ(face->link) : NULL;
	struct incoming batch;
	int count = link ? receive_batch(core, link->fd, &batch) : 0;

	for (int i = 0; i < count; i++)
		core_take_bytes(core, face_id, batch.buffers[i].iov_base,
		                batch.messages[i].msg_len);
}

static void send_batch(struct worker *worker, int fd, struct mmsghdr *messages, unsigned count)
{
	for (bool retried = false; count > 0;) {
		int sent = sendmmsg(fd, messages, count, MSG_DONTWAIT);

		/* A connected socket reports an earlier datagram's ICMP error in place of sending.
		 */
		if (sent < 0 && errno == ECONNREFUSED && !retried) {
			retried = true;
			continue;
		}
		if (sent < 0 && errno == EAGAIN) {
			worker_count(worker, COUNT_DROP_OUTPUT_FULL, count);
			return;
		}
		if (sent <= 0) {
			worker_count(worker, COUNT_DROP_SEND_FAILED, 1);
			sent = 1;
		}
		retried = false;
		messages += sent;
		count -= sent;
	}
}

static void check_queue(struct core *core, struct face *face, struct datagram_link *link)
{
	int queued = 0;

	if (core->now_ns < RELAXED_LOAD(link->next_check_ns))
		return;
	RELAXED_STORE(link->next_check_ns, core->now_ns + QUEUE_CHECK_INTERVAL_NS);
	if (ioctl(link->fd, SIOCOUTQ, &queued) == 0)
		face_note_queue(face, queued, core->now_ns);
}

void datagram_outlet(void *context, struct rte_mbuf **frames, struct face **faces, unsigned count)
{
	struct core *core = context;
	struct mmsghdr messages[BURST];
	struct iovec segments[BURST][2];
	unsigned batched = 0;
	int fd = -1;

	for (unsigned i = 0; i < count; i++) {
		struct datagram_link *link = RCU_READ(faces[i]->link);
		const struct rte_mbuf *lent = frames[i]->next;

		if (unlikely(!link)) {
			worker_count(core->worker, COUNT_DROP_FACE_DOWN, 1);
			continue;
		}
		if (link->fd != fd) {
			send_batch(core->worker, fd, messages, batched);
			batched = 0;
			fd = link->fd;
		}
		check_queue(core, faces[i], link);
		segments[i][0] = (struct iovec){frame_bytes(frames[i]), frames[i]->data_len};
		if (lent)
			segments[i][1] = (struct iovec){frame_bytes(lent), lent->data_len};
		messages[batched++].msg_hdr =
			(struct msghdr){.msg_name = link->remote_size ? &link->remote.any : NULL,
		                        .msg_namelen = link->remote_size,
		                        .msg_iov = segments[i],
		                        .msg_iovlen = lent ? 2 : 1};
	}
	send_batch(core->worker, fd, messages, batched);
	rte_pktmbuf_free_bulk(frames, count);
}
