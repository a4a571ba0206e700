/* A cable on a Unix or TCP stream. One system call moves a whole burst, or several. */
#include <stdlib.h>
#include <sys/socket.h>

#include "bench/traffic/cable.h"
#include "lookup/base/memory.h"

#define INPUT_SIZE (256 * KIB)
#define SOCKET_BUFFER_SIZE (4 * MIB)

struct stream_cable {
	struct cable cable;
	int fd;
	size_t input_at, input_end;
	/* What the kernel has yet to take of the last burst. */
	struct iovec unsent[BURST];
	unsigned unsent_at, unsent_end;
	uint8_t input[INPUT_SIZE + CABLE_SLOT_SIZE];
	uint8_t slots[BURST][CABLE_SLOT_SIZE];
};

static void flush(struct stream_cable *stream)
{
	const struct msghdr message = {.msg_iov = stream->unsent + stream->unsent_at,
	                               .msg_iovlen = stream->unsent_end - stream->unsent_at};

	if (message.msg_iovlen == 0)
		return;
	size_t sent = cable_moved(&stream->cable,
	                          sendmsg(stream->fd, &message, MSG_DONTWAIT | MSG_NOSIGNAL));

	while (sent > 0) {
		struct iovec *frame = &stream->unsent[stream->unsent_at];
		size_t part = RTE_MIN(sent, frame->iov_len);

		*frame = (struct iovec){(uint8_t *)frame->iov_base + part, frame->iov_len - part};
		stream->unsent_at += frame->iov_len == 0;
		sent -= part;
	}
}

static unsigned take(struct stream_cable *stream, struct arrived_frame *frames, unsigned most)
{
	unsigned count = 0;

	for (size_t size; count < most; count++, stream->input_at += size) {
		const uint8_t *frame = stream->input + stream->input_at;
		enum frame_extent extent =
			frame_measure(frame, stream->input_end - stream->input_at, &size);

		if (extent == FRAME_GARBAGE)
			stream->cable.failure = EPROTO;
		if (extent != FRAME_WHOLE)
			break;
		frames[count] = (struct arrived_frame){frame, size};
	}
	return count;
}

static unsigned receive(struct cable *cable, struct arrived_frame *frames, unsigned most)
{
	struct stream_cable *stream = container_of(cable, struct stream_cable, cable);
	unsigned count = take(stream, frames, most);

	flush(stream);
	if (count > 0 || most == 0 || cable->failure)
		return count;
	size_t kept = stream->input_end - stream->input_at;

	memmove(stream->input, stream->input + stream->input_at, kept);

	ssize_t result = recv(stream->fd, stream->input + kept, INPUT_SIZE - kept, MSG_DONTWAIT);

	if (result == 0)
		cable->failure = ECONNRESET;
	stream->input_at = 0;
	stream->input_end = kept + cable_moved(cable, result);
	return take(stream, frames, most);
}

static unsigned reserve(struct cable *cable, uint8_t **buffers, unsigned most)
{
	struct stream_cable *stream = container_of(cable, struct stream_cable, cable);

	if (stream->unsent_at < stream->unsent_end)
		return 0;
	for (unsigned i = 0; i < most; i++)
		buffers[i] = stream->slots[i];
	return most;
}

static void send_frames(struct cable *cable, const uint16_t *sizes, unsigned count)
{
	struct stream_cable *stream = container_of(cable, struct stream_cable, cable);

	if (count == 0)
		return;
	for (unsigned i = 0; i < count; i++)
		stream->unsent[i] = (struct iovec){stream->slots[i], sizes[i]};
	stream->unsent_at = 0;
	stream->unsent_end = count;
	flush(stream);
}

static void close_cable(struct cable *cable)
{
	free(container_of(cable, struct stream_cable, cable));
}

struct cable *stream_cable_create(int fd)
{
	struct stream_cable *stream = heap_aligned(sizeof(*stream));
	int family = AF_UNSPEC;

	/* TCP sizes its own buffers, unless they are set. */
	getsockopt(fd, SOL_SOCKET, SO_DOMAIN, &family, &(socklen_t){sizeof(family)});
	if (family == AF_UNIX)
		setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BUFFER_SIZE}, sizeof(int));
	stream->cable = (struct cable){receive, reserve, send_frames, .close = close_cable};
	stream->fd = fd;
	return &stream->cable;
}
