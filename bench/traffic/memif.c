#include "bench/traffic/memif.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <bsd/string.h>
#include <rte_ether.h>

#include "control/text/quote.h"

#define PATIENCE_S 60
#define FEWEST_SLOTS 256U
/* Beyond this much of a frame, the processor's own prefetcher takes over. */
#define PREFETCH_SIZE (4 * CACHE_LINE)

static inline uint8_t *buffer_at(const struct memif *memif, const struct memif_direction *direction,
                                 unsigned slot)
{
	return direction->buffers + (size_t)(slot & (memif->slots - 1)) * memif->buffer_size;
}

static unsigned receive(struct cable *cable, struct arrived_frame *frames, unsigned most)
{
	struct memif *memif = container_of(cable, struct memif, cable);
	struct memif_ring *ring = memif->in.ring;
	uint16_t next = memif->in.next;
	uint16_t offered = next + memif->slots;
	uint32_t mask = memif->slots - 1;

	/* The last call's buffers go back. The release pairs with the server's load of `head`. */
	if (ring->head != offered)
		__atomic_store_n(&ring->head, offered, __ATOMIC_RELEASE);

	/* Pairs with the server's store after it has written the frames. */
	if ((uint16_t)(memif->in.tail - next) < most)
		memif->in.tail = __atomic_load_n(&ring->tail, __ATOMIC_ACQUIRE);

	unsigned count = RTE_MIN((unsigned)(uint16_t)(memif->in.tail - next), most);

	for (unsigned i = 0; i < count; i++) {
		struct memif_slot *slot = &ring->slots[(next + i) & mask];
		const uint8_t *bytes = buffer_at(memif, &memif->in, next + i);

		frames[i] =
			(struct arrived_frame){bytes, RTE_MIN(slot->length, memif->buffer_size)};
		slot->length = memif->buffer_size;
		prefetch_lines(bytes, 0, RTE_MIN(frames[i].size, PREFETCH_SIZE));
	}
	memif->in.next += count;
	return count;
}

static inline unsigned room(const struct memif *memif)
{
	return memif->slots - (uint16_t)(memif->out.next - memif->out.tail);
}

static unsigned reserve(struct cable *cable, uint8_t **buffers, unsigned most)
{
	struct memif *memif = container_of(cable, struct memif, cable);

	/* Pairs with the server's store after it has read the frames. */
	if (room(memif) < most)
		memif->out.tail = __atomic_load_n(&memif->out.ring->tail, __ATOMIC_ACQUIRE);

	unsigned count = RTE_MIN(room(memif), most);

	for (unsigned i = 0; i < count; i++)
		buffers[i] = buffer_at(memif, &memif->out, memif->out.next + i);
	return count;
}

/* Takes the lines back from the server's cache. The compiler's own prefetch would only share them.
 */
static inline void prefetch_to_write(const uint8_t *bytes)
{
	for (size_t at = 0; at < PREFETCH_SIZE; at += CACHE_LINE)
		__asm__ volatile("prefetchw %0" : : "m"(bytes[at]));
}

static void send_frames(struct cable *cable, const uint16_t *sizes, unsigned count)
{
	struct memif *memif = container_of(cable, struct memif, cable);
	struct memif_ring *ring = memif->out.ring;

	if (count == 0)
		return;
	for (unsigned i = 0; i < count; i++)
		ring->slots[(memif->out.next + i) & (memif->slots - 1)].length = sizes[i];
	memif->out.next += count;
	/* Pairs with the server's load before it reads the frames. */
	__atomic_store_n(&ring->head, memif->out.next, __ATOMIC_RELEASE);
	for (unsigned i = 0; i < count; i++)
		prefetch_to_write(
			buffer_at(memif, &memif->out, memif->out.next + BURST - count + i));
}

/* Sends a message, with a descriptor unless `fd` is negative. */
static bool tell(int socket, struct memif_message *message, int fd)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = "";
	struct iovec body = {message, sizeof(*message)};
	struct msghdr header = {.msg_iov = &body, .msg_iovlen = 1};

	if (fd >= 0) {
		struct cmsghdr rights = {CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS};

		memcpy(control, &rights, sizeof(rights));
		memcpy(control + CMSG_LEN(0), &fd, sizeof(fd));
		header.msg_control = control;
		header.msg_controllen = sizeof(control);
	}
	return sendmsg(socket, &header, MSG_NOSIGNAL) == sizeof(*message);
}

static bool hear(int socket, enum memif_message_type expected, struct error *error)
{
	struct memif_message message = {0};

	if (recv(socket, &message, sizeof(message), 0) < 0)
		return fail(error, "%s", strerror(errno));
	message.disconnect.reason[sizeof(message.disconnect.reason) - 1] = '\0';
	if (message.type == MEMIF_DISCONNECT)
		return fail(error, "the server said %s", QUOTE(message.disconnect.reason));
	return message.type == expected || fail(error, "the server hung up, or is not memif");
}

static bool request(const struct memif *memif, struct memif_message message, int fd,
                    struct error *error)
{
	if (!tell(memif->socket, &message, fd))
		return fail(error, "%s", strerror(errno));
	return hear(memif->socket, message.type == MEMIF_CONNECT ? MEMIF_CONNECTED : MEMIF_ACK,
	            error);
}

static bool greet(struct memif *memif, const char *path, struct error *error)
{
	const struct timeval patience = {.tv_sec = PATIENCE_S};
	struct sockaddr_un address = {.sun_family = AF_UNIX};

	memif->socket = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	setsockopt(memif->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	if (strlcpy(address.sun_path, path, sizeof(address.sun_path)) >= sizeof(address.sun_path))
		return fail(error, "%s", strerror(ENAMETOOLONG));
	if (connect(memif->socket, (struct sockaddr *)&address, sizeof(address)) != 0)
		return fail(error, "%s", strerror(errno));
	return hear(memif->socket, MEMIF_HELLO, error) &&
	       request(memif, (struct memif_message){MEMIF_INIT, .version = MEMIF_VERSION}, -1,
	               error);
}

static size_t ring_size(const struct memif *memif)
{
	return sizeof(struct memif_ring) + memif->slots * sizeof(struct memif_slot);
}

static bool share_region(struct memif *memif, struct error *error)
{
	size_t size = 2 * (ring_size(memif) + (size_t)memif->slots * memif->buffer_size);
	int fd = memfd_create("memif", MFD_CLOEXEC);
	void *region =
		fd >= 0 && ftruncate(fd, (off_t)size) == 0
			? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd, 0)
			: MAP_FAILED;
	bool shared = region != MAP_FAILED || fail(error, "no shared memory: %s", strerror(errno));

	if (shared) {
		memif->region = region;
		memif->region_size = size;
		shared = request(memif,
		                 (struct memif_message){MEMIF_ADD_REGION, .region.size = size}, fd,
		                 error);
	}
	close(fd);
	return shared;
}

/* Each direction has half of the region: its ring, and then a buffer for each slot. */
static bool add_ring(struct memif *memif, struct memif_direction *direction, struct error *error)
{
	bool to_server = direction == &memif->out;
	uint32_t offset = to_server ? 0 : memif->region_size / 2;
	struct memif_ring *ring = (void *)(memif->region + offset);

	*direction = (struct memif_direction){ring,
	                                      .buffers = memif->region + offset + ring_size(memif)};
	ring->cookie = MEMIF_COOKIE;
	ring->flags = MEMIF_POLLED;
	for (unsigned i = 0; i < memif->slots; i++)
		ring->slots[i] = (struct memif_slot){.length = memif->buffer_size,
		                                     .offset = buffer_at(memif, direction, i) -
		                                               memif->region};

	/* The protocol wants one for interrupts, even from a client that polls. */
	int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	bool added =
		request(memif,
	                (struct memif_message){MEMIF_ADD_RING,
	                                       .ring = {to_server, .offset = offset,
	                                                .log2_slots = rte_log2_u32(memif->slots)}},
	                fd, error);

	close(fd);
	return added;
}

bool memif_open(struct memif *memif, const char *path, unsigned frames, unsigned mtu,
                struct error *error)
{
	/* An odd number of lines, so that the buffers fall in all of the cache's sets. */
	size_t lines = (RTE_MAX(mtu, (unsigned)RTE_ETHER_MTU) / CACHE_LINE + 2) | 1;

	*memif = (struct memif){{receive, reserve, .send = send_frames},
	                        .slots = rte_align32pow2(RTE_MAX(frames, FEWEST_SLOTS)),
	                        .buffer_size = lines * CACHE_LINE};
	if (greet(memif, path, error) && share_region(memif, error) &&
	    add_ring(memif, &memif->out, error) && add_ring(memif, &memif->in, error) &&
	    request(memif, (struct memif_message){.type = MEMIF_CONNECT}, -1, error)) {
		/* The server has just reset the rings, so only now can it be offered buffers. */
		receive(&memif->cable, NULL, 0);
		return true;
	}
	memif_close(memif);
	return fail_at(error, "cannot connect to memif at %s", QUOTE_PATH(path));
}

void memif_close(struct memif *memif)
{
	close(memif->socket);
	if (memif->region)
		munmap(memif->region, memif->region_size);
}
