#include "control/daemon/capture.h"

#include <search.h>
#include <stdlib.h>

#include "control/daemon/pcapng.h"
#include "dataplane/wire/packet.h"

/* A client that falls further behind than this misses frames. */
#define MOST_BACKLOG (16 * MIB)

struct described {
	uint32_t face, number;
};

bool capture_read(struct capture *capture, struct call *call, struct error *error)
{
	uint64_t now_ns = daemon_node(call->daemon)->now_ns;
	struct face_record *face = NULL;
	uint64_t duration_ns = 0;

	*capture = (struct capture){.call = call, .limit = UINT64_MAX};
	if (!call_face(call, "face", &face, error) ||
	    !call_name(call, "prefix", &capture->prefix, error) ||
	    !call_count(call, "count", 1, UINT64_MAX, &capture->limit, error) ||
	    !call_seconds(call, "duration", &duration_ns, error))
		return false;
	capture->face = face ? face->face->id : 0;
	capture->until_ns = duration_ns ? now_ns + duration_ns : NEVER_NS;
	return true;
}

static int compare_interfaces(const void *left, const void *right)
{
	uint32_t first = ((const struct described *)left)->face;
	uint32_t second = ((const struct described *)right)->face;

	return (first > second) - (first < second);
}

/* Describes the face in the file, the first time. */
static uint32_t interface_of(struct capture *capture, uint32_t face)
{
	struct described wanted = {face, capture->interface_count};
	struct described **found = tfind(&wanted, &capture->interfaces, compare_interfaces);

	if (found)
		return (*found)->number;

	const struct face_record *record = faces_get(&capture->call->daemon->node->faces, face);
	const char *given = record ? record->name : NULL;
	char *name = heap_format("face %u%s%s", face, given ? " " : "", given ? given : "");

	pcapng_write_interface(&capture->chunk, name, record ? record->remote_uri : "closed");
	free(name);
	tsearch(memcpy(heap_zeroed(sizeof(wanted)), &wanted, sizeof(wanted)), &capture->interfaces,
	        compare_interfaces);
	return capture->interface_count++;
}

void capture_begin(struct capture *capture)
{
	pcapng_write_section(&capture->chunk, "Larder " LARDER_VERSION);
	/* libpcap refuses a file with no interface, and the count of missed frames needs one. */
	interface_of(capture, capture->face ? capture->face : FACE_MANAGEMENT);
	capture_flush(capture);
}

/* The name may run on into the next piece, so only the bytes that are here are compared. */
static bool first_piece_matches(const struct lp_frame *piece, struct name prefix)
{
	const uint8_t *at = piece->payload;
	const uint8_t *end = at + piece->payload_size;
	uint32_t number = 0;

	/* The packet's type and length, and then its name's. */
	for (unsigned i = 0; at && i < 4; i++)
		at = tlv_read_var(at, end, &number);
	return at && number >= prefix.size &&
	       memcmp(at, prefix.bytes, RTE_MIN(prefix.size, (size_t)(end - at))) == 0;
}

static bool piece_matches(struct capture *capture, const struct tapped *frame,
                          const struct lp_frame *link)
{
	const struct followed packet = {link->piece.sequence - link->piece.index, frame->face,
	                                frame->is_outgoing};

	if (link->piece.index == 0) {
		if (!first_piece_matches(link, capture->prefix))
			return false;
		capture->followed[capture->followed_count++ % FOLLOWED_PACKETS] = packet;
		return true;
	}
	for (const struct followed *each = capture->followed;
	     each < capture->followed + FOLLOWED_PACKETS; each++)
		if (each->first_sequence == packet.first_sequence && each->face == packet.face &&
		    each->is_outgoing == packet.is_outgoing)
			return true;
	return false;
}

static bool is_wanted(struct capture *capture, const struct tapped *frame)
{
	struct packet packet;

	if (capture->frames == capture->limit || (capture->face && frame->face != capture->face) ||
	    frame->now_ns > capture->until_ns)
		return false;
	if (capture->prefix.size == 0)
		return true;

	enum packet_kind kind = packet_parse(&capture->call->daemon->node->forwarder.key,
	                                     frame->bytes, frame->size, &packet);

	if (kind == PACKET_PIECE)
		return piece_matches(capture, frame, &packet.link);
	return kind <= PACKET_NACK &&
	       name_starts_with(hashed_name_view(&packet.name), capture->prefix);
}

/* Locally administered addresses: 02:00 and then the face's number, which is 0 for this node. */
static struct ether_header header_of(const struct tapped *frame)
{
	struct ether_header header = {{2}, {2}, htons(NDN_ETHERTYPE)};

	tlv_put_big_endian((frame->is_outgoing ? header.ether_dhost : header.ether_shost) + 2,
	                   frame->face, sizeof(frame->face));
	return header;
}

void capture_offer(struct capture *capture, const struct tapped *frame, uint64_t unix_ns)
{
	if (!is_wanted(capture, frame))
		return;
	if (call_backlog(capture->call) + capture->chunk.size > MOST_BACKLOG) {
		capture->missed++;
		return;
	}
	const struct pcapng_packet packet = {interface_of(capture, frame->face),
	                                     unix_ns,
	                                     frame->is_outgoing,
	                                     header_of(frame),
	                                     frame->bytes,
	                                     frame->size};

	pcapng_write_packet(&capture->chunk, &packet);
	capture->frames++;
}

void capture_flush(struct capture *capture)
{
	call_send_chunk(capture->call, capture->chunk.bytes, capture->chunk.size);
	capture->chunk.size = 0;
}

void capture_end(struct capture *capture, const char *reason, uint64_t unix_ns)
{
	pcapng_write_drops(&capture->chunk, 0, unix_ns, capture->missed);
	capture_flush(capture);
	tlv_writer_free(&capture->chunk);
	tdestroy(capture->interfaces, free);
	call_succeed(capture->call,
	             json_pack("{s:o, s:o, s:s}", "frames", json_count(capture->frames), "missed",
	                       json_count(capture->missed), "ended_by", reason));
}
