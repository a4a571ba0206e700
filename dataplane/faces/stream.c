#include "dataplane/faces/stream.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#define READ_SIZE (64 * KIB)
/* Beyond this, a queue gives back the memory that it has finished with, a part at a time. */
#define KEPT_QUEUE MIB
#define QUEUE_PART (256 * KIB)

_Static_assert(FRAME_MAX_SIZE + READ_SIZE <= CORE_SCRATCH_SIZE,
               "a read fits after a partial frame");

struct stream *stream_create(int fd, uint32_t face)
{
	void *queue = mmap(NULL, STREAM_QUEUE_SIZE, PROT_READ | PROT_WRITE,
	                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (queue == MAP_FAILED) {
		close(fd);
		return NULL;
	}
	madvise(queue, STREAM_QUEUE_SIZE, MADV_NOHUGEPAGE);

	struct stream *stream = heap_aligned(sizeof(*stream));

	stream->fd = fd;
	stream->face = face;
	stream->queue = queue;
	return stream;
}

void stream_destroy(struct cores *cores, struct stream *stream)
{
	__atomic_fetch_sub(&cores->stream_backlog, stream->backlog, __ATOMIC_RELAXED);
	munmap(stream->queue, STREAM_QUEUE_SIZE);
	close(stream->fd);
	free(stream);
}

static void call_reaper(struct core *core)
{
	/* Pairs with the control thread's exchange, so that it then finds what has happened. */
	__atomic_store_n(&core->all->streams_ended, true, __ATOMIC_RELEASE);
	core->control_is_due = true;
}

static void end_stream(struct core *core, struct stream *stream, enum stream_end end)
{
	epoll_ctl(core->epoll, EPOLL_CTL_DEL, stream->fd, NULL);
	RELAXED_STORE(stream->end, end);
	call_reaper(core);
}

static void mark_unflushed(struct core *core, struct stream *stream)
{
	if (stream->is_unflushed)
		return;
	stream->is_unflushed = true;
	stream->next_unflushed = core->unflushed;
	core->unflushed = stream;
}

static void append(struct stream *stream, const uint8_t *bytes, size_t size)
{
	size_t tail = (stream->head + stream->queued) % STREAM_QUEUE_SIZE;
	size_t before_wrap = RTE_MIN(size, STREAM_QUEUE_SIZE - tail);

	memcpy(stream->queue + tail, bytes, before_wrap);
	if (unlikely(before_wrap < size))
		memcpy(stream->queue, bytes + before_wrap, size - before_wrap);
	stream->queued += size;
	stream->touched = RTE_MAX(stream->touched, tail + before_wrap);
}

static bool has_room(const struct cores *cores, const struct stream *stream, size_t size)
{
	return stream->queued + size <= STREAM_ASSURED_BACKLOG ||
	       (stream->queued + size <= STREAM_QUEUE_SIZE &&
	        (!stream->awaits_room ||
	         RELAXED_LOAD(cores->stream_backlog) < STREAM_TOTAL_BACKLOG));
}

static void enqueue(struct core *core, struct face *face, struct rte_mbuf *frame)
{
	struct stream *stream = RCU_READ(face->link);

	if (unlikely(!stream || stream->end)) {
		worker_drop(core->worker, frame, COUNT_DROP_FACE_DOWN);
	} else if (unlikely(!has_room(core->all, stream, frame->pkt_len))) {
		worker_drop(core->worker, frame, COUNT_DROP_OUTPUT_FULL);
	} else {
		for (const struct rte_mbuf *segment = frame; segment; segment = segment->next)
			append(stream, frame_bytes(segment), segment->data_len);
		rte_pktmbuf_free(frame);
		mark_unflushed(core, stream);
	}
}

void stream_outlet(void *context, struct rte_mbuf **frames, struct face **faces, unsigned count)
{
	struct core *core = context;

	for (unsigned i = 0; i < count; i++) {
		unsigned owner = faces[i]->id % core->all->count;

		if (owner == core->worker->index)
			enqueue(core, faces[i], frames[i]);
		else
			courier_put(&core->relays, owner, frames[i]);
	}
}

/* The stream goes on after these, so dropping bytes for one would cut a frame in two. */
static bool is_passing(int cause)
{
	return cause == EAGAIN || cause == EINTR || cause == ENOBUFS || cause == ENOMEM;
}

/* Otherwise a queue that never quite drains would come to use all of its ring. */
static void release_passed(struct stream *stream, size_t old_head)
{
	for (size_t at = RTE_ALIGN_FLOOR(old_head, QUEUE_PART);
	     at != RTE_ALIGN_FLOOR(stream->head, QUEUE_PART);
	     at = (at + QUEUE_PART) % STREAM_QUEUE_SIZE) {
		size_t ahead = (at + STREAM_QUEUE_SIZE - stream->head) % STREAM_QUEUE_SIZE;

		/* The tail of a queue that is nearly full has come round to it. */
		if (at >= KEPT_QUEUE && ahead >= stream->queued)
			madvise(stream->queue + at, QUEUE_PART, MADV_DONTNEED);
	}
}

static void write_queue(struct stream *stream, uint64_t now_ns)
{
	size_t old_head = stream->head;
	size_t before_wrap = RTE_MIN(stream->queued, STREAM_QUEUE_SIZE - stream->head);
	struct iovec parts[] = {{stream->queue + stream->head, before_wrap},
	                        {stream->queue, stream->queued - before_wrap}};
	struct msghdr message = {.msg_iov = parts, .msg_iovlen = RTE_DIM(parts)};
	ssize_t sent = sendmsg(stream->fd, &message, MSG_NOSIGNAL | MSG_DONTWAIT);

	/* A peer that has gone may have left frames to read, so it is reading that ends a stream.
	 */
	if (sent < 0)
		sent = is_passing(errno) ? 0 : (ssize_t)stream->queued;
	stream->queued -= sent;
	stream->head = stream->queued > 0 ? (stream->head + sent) % STREAM_QUEUE_SIZE : 0;
	if (sent > 0)
		RELAXED_STORE(stream->taken_ns, now_ns);
	if (stream->queued > 0) {
		release_passed(stream, old_head);
	} else if (stream->touched > KEPT_QUEUE) {
		madvise(stream->queue + KEPT_QUEUE, stream->touched - KEPT_QUEUE, MADV_DONTNEED);
		stream->touched = 0;
	}
}

static void watch_for_room(struct core *core, struct stream *stream, bool wanted)
{
	struct epoll_event event = {EPOLLIN | (wanted ? EPOLLOUT : 0),
	                            {.u64 = watch_tag(WATCH_STREAM, stream->face)}};

	if (stream->awaits_room != wanted)
		epoll_ctl(core->epoll, EPOLL_CTL_MOD, stream->fd, &event);
	stream->awaits_room = wanted;
}

static void note_backlog(struct core *core, struct stream *stream)
{
	struct face *face = face_get(&core->all->forwarder->faces, stream->face);

	if (stream->queued != stream->backlog &&
	    __atomic_add_fetch(&core->all->stream_backlog, stream->queued - stream->backlog,
	                       __ATOMIC_RELAXED) > STREAM_HIGH_BACKLOG &&
	    !__atomic_exchange_n(&core->all->backlog_is_high, true, __ATOMIC_RELAXED))
		call_reaper(core);
	RELAXED_STORE(stream->backlog, stream->queued);
	if (face)
		face_note_queue(face, stream->queued, core->now_ns);
}

void streams_flush(struct core *core)
{
	for (struct stream *stream; (stream = core->unflushed);) {
		core->unflushed = stream->next_unflushed;
		stream->is_unflushed = false;
		if (!stream->awaits_room && !stream->end) {
			write_queue(stream, core->now_ns);
			watch_for_room(core, stream, stream->queued > 0);
		}
		note_backlog(core, stream);
	}
}

static void read_frames(struct core *core, struct stream *stream)
{
	uint8_t *at = core->scratch;
	ssize_t received = recv(stream->fd, at + stream->partial_size, READ_SIZE, MSG_DONTWAIT);

	if (received <= 0) {
		if (received == 0 || !is_passing(errno))
			end_stream(core, stream, STREAM_HUNG_UP);
		return;
	}
	memcpy(at, stream->partial, stream->partial_size);

	const uint8_t *end = at + stream->partial_size + received;
	enum frame_extent extent;

	for (size_t size; (extent = frame_measure(at, end - at, &size)) == FRAME_WHOLE; at += size)
		core_take_bytes(core, stream->face, at, size);
	if (unlikely(extent == FRAME_GARBAGE)) {
		worker_count(core->worker, COUNT_DROP_MALFORMED_LINK, 1);
		end_stream(core, stream, STREAM_GARBAGE);
		return;
	}
	stream->partial_size = end - at;
	memcpy(stream->partial, at, stream->partial_size);
}

void stream_serve(struct core *core, uint32_t face_id, uint32_t events)
{
	struct face *face = face_get(&core->all->forwarder->faces, face_id);
	struct stream *stream = face ? RCU_READ(face->link) : NULL;

	if (!stream || stream->end)
		return;
	if (events & EPOLLOUT && stream->queued > 0) {
		write_queue(stream, core->now_ns);
		watch_for_room(core, stream, stream->queued > 0);
		note_backlog(core, stream);
	}
	if (events & ~(uint32_t)EPOLLOUT)
		read_frames(core, stream);
}
