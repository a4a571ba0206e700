#include "control/tools/uplink.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#include "control/daemon/paths.h"
#include "control/text/quote.h"
#include "control/tools/process.h"
#include "dataplane/wire/reassembly.h"
#include "lookup/base/random.h"

#define CONNECT_TIMEOUT_S 10
#define INPUT_SIZE (256 * KIB)
/* With this much unsent, nothing more is read, so a slow forwarder cannot make the backlog grow. */
#define BACKLOG_LIMIT (128 * KIB)
#define DATAGRAM_BUFFER_SIZE (8 * MIB)
#define PARTIAL_PACKETS 64

struct uplink {
	int fd;
	int failure; /* The errno that broke the connection. */
	struct address address;
	struct quoted uri;
	const char *option; /* The one that names the forwarder. */
	struct hash_key key;
	struct random random;
	struct reassembly reassembly;
	struct tlv_writer interest, backlog;
	size_t input_at, input_end;
	uint8_t input[INPUT_SIZE + TLV_SLACK];
	uint8_t reassembled[FRAME_MAX_SIZE + TLV_SLACK];
};

static bool is_datagram(const struct uplink *uplink)
{
	return uplink->address.transport == TRANSPORT_UDP;
}

static bool choose_address(const struct invocation *invocation, const char *option_name,
                           struct address *address, struct error *error)
{
	const char *option = option_text(invocation, option_name);
	const char *variable = getenv("NDN_CLIENT_TRANSPORT");
	char *path = default_path_to_reach(DEFAULT_NFD_SOCKET);
	char *usual = heap_format("unix://%s", path);
	const char *uri = option ? option : variable && *variable ? variable : usual;
	bool parsed = address_parse(uri, true, address, error) &&
	              (address->transport != TRANSPORT_ETHER ||
	               fail(error, "an application connects by unix://, tcp:// or udp://"));

	if (!parsed)
		error_prefix(error, "%s%s %s", option ? "--" : "",
		             option            ? option_name
		             : uri == variable ? "NDN_CLIENT_TRANSPORT"
		                               : "the default socket",
		             QUOTE(uri));
	free(usual);
	free(path);
	return parsed;
}

static bool explain_absence(const struct uplink *uplink, int number, struct error *error)
{
	if (number == ENOENT || number == ECONNREFUSED)
		return fail(error,
		            "no forwarder at %s (%s); start one with `larder run`, or name another "
		            "with --%s",
		            uplink->uri.text, strerror(number), uplink->option);
	return fail(error, "cannot reach the forwarder at %s: %s", uplink->uri.text,
	            strerror(number == EINPROGRESS || number == EAGAIN ? ETIMEDOUT : number));
}

static bool dial(struct uplink *uplink, struct error *error)
{
	const struct address *address = &uplink->address;
	struct timeval patience = {.tv_sec = CONNECT_TIMEOUT_S};
	int fd = socket(address->any.sa_family,
	                (is_datagram(uplink) ? SOCK_DGRAM : SOCK_STREAM) | SOCK_CLOEXEC, 0);

	uplink->fd = fd;
	if (fd < 0)
		return explain_absence(uplink, errno, error);
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	if (address->transport == TRANSPORT_TCP)
		setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
	if (is_datagram(uplink))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){DATAGRAM_BUFFER_SIZE}, sizeof(int));
	return connect(fd, &address->any, address_socket_size(address)) == 0 ||
	       explain_absence(uplink, errno, error);
}

struct uplink *uplink_open(const struct invocation *invocation, struct error *error)
{
	return uplink_open_by(invocation, "transport", error);
}

struct uplink *uplink_open_by(const struct invocation *invocation, const char *option,
                              struct error *error)
{
	struct uplink *uplink = heap_zeroed(sizeof(*uplink));
	char uri[ADDRESS_TEXT_SIZE];

	uplink->fd = -1;
	uplink->option = option;
	uplink->key = (struct hash_key){process_random(), process_random()};
	uplink->random.state = process_random();
	if (choose_address(invocation, option, &uplink->address, error)) {
		uplink->uri = quote_path(address_format(&uplink->address, uri));
		if (dial(uplink, error) && (reassembly_init(&uplink->reassembly, PARTIAL_PACKETS) ||
		                            fail(error, "out of memory")))
			return uplink;
	}
	uplink_close(uplink);
	return NULL;
}

void uplink_close(struct uplink *uplink)
{
	if (!uplink)
		return;
	if (uplink->fd >= 0)
		close(uplink->fd);
	reassembly_free(&uplink->reassembly);
	tlv_writer_free(&uplink->interest);
	tlv_writer_free(&uplink->backlog);
	free(uplink);
}

const struct address *uplink_address(const struct uplink *uplink)
{
	return &uplink->address;
}

int uplink_socket(const struct uplink *uplink)
{
	return uplink->fd;
}

const char *uplink_uri(const struct uplink *uplink)
{
	return uplink->uri.text;
}

/* Turns a system call's result into a count of bytes, and remembers a lasting failure. */
static size_t moved(struct uplink *uplink, ssize_t result)
{
	if (result < 0 && errno != EAGAIN && errno != EINTR && errno != ENOBUFS)
		uplink->failure = errno;
	return result < 0 ? 0 : result;
}

static size_t transmit(struct uplink *uplink, const struct tlv_writer *bytes)
{
	return moved(uplink,
	             send(uplink->fd, bytes->bytes, bytes->size, MSG_DONTWAIT | MSG_NOSIGNAL));
}

void uplink_send(struct uplink *uplink, const struct tlv_writer *frame)
{
	if (is_datagram(uplink))
		transmit(uplink, frame);
	else
		tlv_write_bytes(&uplink->backlog, frame->bytes, frame->size);
}

void uplink_express(struct uplink *uplink, struct interest_plan plan)
{
	plan.nonce = (uint32_t)random_next(&uplink->random);
	uplink->interest.size = 0;
	build_interest(&uplink->interest, &plan);
	uplink_send(uplink, &uplink->interest);
}

static void flush(struct uplink *uplink)
{
	struct tlv_writer *backlog = &uplink->backlog;
	size_t sent = backlog->size > 0 ? transmit(uplink, backlog) : 0;

	backlog->size -= sent;
	if (sent > 0)
		memmove(backlog->bytes, backlog->bytes + sent, backlog->size);
}

/* Returns whether anything came. */
static bool fill(struct uplink *uplink)
{
	size_t kept = is_datagram(uplink) ? 0 : uplink->input_end - uplink->input_at;

	memmove(uplink->input, uplink->input + uplink->input_at, kept);

	ssize_t result = recv(uplink->fd, uplink->input + kept, INPUT_SIZE - kept, MSG_DONTWAIT);

	uplink->input_at = 0;
	uplink->input_end = kept + moved(uplink, result);
	if (result == 0 && !is_datagram(uplink))
		uplink->failure = ECONNRESET;
	return result > 0;
}

static enum packet_kind add_piece(struct uplink *uplink, struct packet *packet)
{
	struct partial_key key = {packet->link.piece.sequence - packet->link.piece.index, 0, 0};
	struct reassembly_result result =
		reassembly_add(&uplink->reassembly, &key, mix64(key.first_sequence), &packet->link,
	                       process_now_ns());

	if (!result.complete)
		return PACKET_PIECE;
	return packet_parse(&uplink->key, uplink->reassembled,
	                    reassembly_write(result.complete, uplink->reassembled), packet);
}

/* Takes the next packet that has been read already. Returns false if there is none. */
static bool take(struct uplink *uplink, struct packet *packet, enum uplink_event *event)
{
	for (;;) {
		const uint8_t *frame = uplink->input + uplink->input_at;
		size_t size = 0;
		enum frame_extent extent =
			frame_measure(frame, uplink->input_end - uplink->input_at, &size);

		if (extent == FRAME_GARBAGE && !is_datagram(uplink))
			uplink->failure = EPROTO;
		if (extent != FRAME_WHOLE)
			return false;
		uplink->input_at += size;

		enum packet_kind kind = packet_parse(&uplink->key, frame, size, packet);

		if (kind == PACKET_PIECE)
			kind = add_piece(uplink, packet);
		*event = kind == PACKET_INTEREST ? UPLINK_INTEREST
		         : kind == PACKET_DATA   ? UPLINK_DATA
		                                 : UPLINK_NACK;
		if (kind == PACKET_INTEREST || kind == PACKET_DATA || kind == PACKET_NACK)
			return true;
	}
}

static enum uplink_event explain_break(const struct uplink *uplink, struct error *error)
{
	if (uplink->failure == EPROTO)
		error_format(error, "what %s sends is not NDN; check the address",
		             uplink->uri.text);
	else if (uplink->failure == ECONNRESET || uplink->failure == EPIPE)
		error_format(error, "the forwarder at %s closed the connection", uplink->uri.text);
	else
		explain_absence(uplink, uplink->failure, error);
	return UPLINK_BROKEN;
}

enum uplink_event uplink_next(struct uplink *uplink, uint64_t deadline_ns, struct packet *packet,
                              struct error *error)
{
	for (bool late = false;;) {
		enum uplink_event event;

		if (process_is_stopping()) {
			error_format(error, "interrupted");
			return UPLINK_STOPPED;
		}
		if (uplink->backlog.size < BACKLOG_LIMIT && take(uplink, packet, &event))
			return event;
		if (uplink->failure)
			return explain_break(uplink, error);
		/* What has come by the deadline gets one look, however late this process runs. */
		if (late)
			return UPLINK_DEADLINE;
		late = process_now_ns() >= deadline_ns;
		flush(uplink);

		bool has_room = uplink->backlog.size < BACKLOG_LIMIT;

		if (has_room && take(uplink, packet, &event))
			return event;
		if ((has_room && fill(uplink)) || uplink->failure || late)
			continue;
		short wanted = (has_room ? POLLIN : 0) | (uplink->backlog.size ? POLLOUT : 0);

		process_wait(&(struct pollfd){uplink->fd, wanted, 0}, deadline_ns);
	}
}

enum uplink_event uplink_await(struct uplink *uplink, struct name name, uint64_t deadline_ns,
                               struct packet *packet, struct error *error)
{
	for (;;) {
		enum uplink_event event = uplink_next(uplink, deadline_ns, packet, error);

		if (event >= UPLINK_DEADLINE ||
		    (event != UPLINK_INTEREST &&
		     name_starts_with(hashed_name_view(&packet->name), name)))
			return event;
		if (process_now_ns() >= deadline_ns)
			return UPLINK_DEADLINE;
	}
}
