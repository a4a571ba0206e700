/*
 * A cable on a UDP socket. Frames of one size cross the sending kernel as one message, which it
 * cuts into ordinary datagrams, so sending costs the generator less than it costs a forwarder.
 */
#include <netinet/in.h>
#include <netinet/udp.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "bench/traffic/cable.h"
#include "lookup/base/memory.h"

/* A message's frames together have to fit one UDP datagram. */
#define MOST_MESSAGE_BYTES 65000
#define SOCKET_BUFFER_SIZE (8 * MIB)

struct segment_option {
	_Alignas(struct cmsghdr) uint8_t bytes[CMSG_SPACE(sizeof(uint16_t))];
};

struct datagram_cable {
	struct cable cable;
	int fd;
	bool is_connected;
	bool segments; /* Until the kernel refuses, as it does for frames above the link's MTU. */
	struct sockaddr_in6 peer;
	socklen_t peer_size;
	struct mmsghdr incoming[BURST];
	struct iovec input_vectors[BURST];
	uint8_t input[BURST][CABLE_SLOT_SIZE], slots[BURST][CABLE_SLOT_SIZE];
};

struct batch {
	struct mmsghdr messages[BURST];
	struct iovec frames[BURST];
	struct segment_option options[BURST];
	unsigned count;
};

static unsigned receive(struct cable *cable, struct arrived_frame *frames, unsigned most)
{
	struct datagram_cable *udp = container_of(cable, struct datagram_cable, cable);
	unsigned count =
		cable_moved(cable, recvmmsg(udp->fd, udp->incoming, most, MSG_DONTWAIT, NULL));

	for (unsigned i = 0; i < count; i++)
		frames[i] = (struct arrived_frame){udp->input[i], udp->incoming[i].msg_len};
	if (count > 0 && !udp->is_connected)
		udp->peer_size = udp->incoming[count - 1].msg_hdr.msg_namelen;
	return count;
}

static unsigned reserve(struct cable *cable, uint8_t **buffers, unsigned most)
{
	struct datagram_cable *udp = container_of(cable, struct datagram_cable, cable);

	for (unsigned i = 0; i < most; i++)
		buffers[i] = udp->slots[i];
	return most;
}

static void ask_to_segment(struct msghdr *message, struct segment_option *option, uint16_t size)
{
	const struct cmsghdr header = {CMSG_LEN(sizeof(size)), SOL_UDP, UDP_SEGMENT};

	*option = (struct segment_option){0};
	memcpy(option->bytes, &header, sizeof(header));
	memcpy(option->bytes + CMSG_LEN(0), &size, sizeof(size));
	message->msg_control = option;
	message->msg_controllen = sizeof(*option);
}

/* Gathers the frames whose bits are set in `left` into messages. */
static void pack(struct datagram_cable *udp, const uint16_t *sizes, uint64_t left,
                 struct batch *batch)
{
	struct iovec *frame = batch->frames;

	for (batch->count = 0; left; batch->count++) {
		struct msghdr *message = &batch->messages[batch->count].msg_hdr;
		uint16_t size = sizes[__builtin_ctzll(left)];
		size_t most = udp->segments ? MOST_MESSAGE_BYTES / size : 1;

		*message = (struct msghdr){udp->peer_size ? &udp->peer : NULL, udp->peer_size,
		                           .msg_iov = frame};
		for (uint64_t rest = left; rest && message->msg_iovlen < most; rest &= rest - 1) {
			unsigned i = __builtin_ctzll(rest);

			if (sizes[i] != size)
				continue;
			*frame++ = (struct iovec){udp->slots[i], size};
			message->msg_iovlen++;
			left &= ~(UINT64_C(1) << i);
		}
		if (message->msg_iovlen > 1)
			ask_to_segment(message, &batch->options[batch->count], size);
	}
}

/* The socket blocks, so a slow link holds the generator back and loses nothing here. */
static void send_frames(struct cable *cable, const uint16_t *sizes, unsigned count)
{
	struct datagram_cable *udp = container_of(cable, struct datagram_cable, cable);
	struct batch batch;

	for (uint64_t left = count > 0 ? RTE_LEN2MASK(count, uint64_t) : 0; left;) {
		pack(udp, sizes, left, &batch);

		int sent = sendmmsg(udp->fd, batch.messages, batch.count, 0);

		if (sent < 0 && udp->segments &&
		    (errno == EINVAL || errno == EMSGSIZE || errno == EIO)) {
			udp->segments = false;
			continue;
		}
		if (cable_moved(cable, sent) == 0)
			return;
		const struct msghdr *last = &batch.messages[sent - 1].msg_hdr;

		for (const struct iovec *frame = batch.frames;
		     frame < last->msg_iov + last->msg_iovlen; frame++)
			left &= ~(UINT64_C(1) << ((uint8_t *)frame->iov_base - udp->slots[0]) /
			                                 CABLE_SLOT_SIZE);
	}
}

static void close_cable(struct cable *cable)
{
	free(container_of(cable, struct datagram_cable, cable));
}

struct cable *datagram_cable_create(int fd, bool is_connected)
{
	struct datagram_cable *udp = heap_aligned(sizeof(*udp));

	udp->cable = (struct cable){receive, reserve, send_frames, .close = close_cable};
	udp->fd = fd;
	udp->is_connected = is_connected;
	/* A kernel that lacks the option would ignore it in a message. */
	udp->segments = setsockopt(fd, SOL_UDP, UDP_SEGMENT, &(int){0}, sizeof(int)) == 0;
	setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BUFFER_SIZE}, sizeof(int));
	for (unsigned i = 0; i < BURST; i++) {
		udp->input_vectors[i] = (struct iovec){udp->input[i], FRAME_LARGE_SIZE};
		udp->incoming[i].msg_hdr = (struct msghdr){is_connected ? NULL : &udp->peer,
		                                           is_connected ? 0 : sizeof(udp->peer),
		                                           &udp->input_vectors[i], .msg_iovlen = 1};
	}
	return &udp->cable;
}
