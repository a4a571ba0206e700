/*
 * Frames from someone who can send as any neighbour, consumer or origin, but lacks the key: pieces,
 * envelopes and notes, through the workers of every scheme.
 */
#include <stdlib.h>

#include "tests/fuzz/frames.h"
#include "tests/fuzz/line.h"
#include "tests/support/check.h"

/* A step's type is the end of a link that its value is sent from. */
#define END_COUNT (2 * (LINE_ROUTERS - 1) + LINE_ROUTERS + 1)

/* The far end of each of each router's links, in turn. */
static const struct end *end_at(size_t index)
{
	const struct lab_router *router = sandbox.world->routers;

	for (; index >= router->end_count; router++)
		index -= router->end_count;
	return router->ends[index].other;
}

static void send_frame(const struct tlv *step)
{
	struct rte_mbuf *frame =
		world_take_buffer(sandbox.world, RTE_MIN(step->length, (uint32_t)FRAME_LARGE_SIZE));
	const struct end *to = end_at(step->type % END_COUNT)->other;

	assert_non_null(frame);
	memcpy(frame_bytes(frame), step->value, frame->data_len);
	router_receive(&sandbox.world->routers[to->router], to->face, frame);
}

static bool was_given(unsigned router, struct wire data)
{
	for (size_t i = sandbox.crossing_count; i-- > 0;) {
		const struct crossing *sent = &sandbox.crossings[i];

		if (sent->end == END_CONSUMERS && sent->from == router &&
		    sent->kind == PACKET_DATA && sent->packet.link.payload_size == data.size &&
		    memcmp(sent->packet.link.payload, data.bytes, data.size) == 0)
			return true;
	}
	return false;
}

void fuzz_one(struct name input)
{
	/* No input can hold the name that its own hash makes. */
	uint8_t digest[DIGEST_SIZE];

	packet_digest(input.bytes, input.size, digest);

	char *uri = heap_format("/o3/seg=%lu", load64(digest));

	line_play(input, false, send_frame);
	ASK(0, uri);
	sandbox_wait_ms(250);
	assert_true(was_given(0, SANDBOX_DATA(uri)));
	line_close();
	free(uri);
}

static void put_frame(struct tlv_writer *seed, unsigned from, unsigned to, struct name frame)
{
	size_t index = 0;

	while (end_at(index) != router_end_towards(&sandbox.world->routers[from], to))
		index++;
	tlv_write(seed, STEP_OWN + index, frame.bytes, frame.size);
}

/* What the routers send each other for a new name, but for signed messages. It comes early. */
static void sow_scheme(size_t scheme)
{
	struct tlv_writer seed = {0};

	line_put_start(&seed, scheme);
	PUT_STEP(&seed, STEP_ASK, 0, 9, 0);
	line_play(written_name(&seed), false, send_frame);
	PUT_STEP(&seed, STEP_WAIT, 1);
	for (size_t i = 0; i < sandbox.crossing_count; i++) {
		const struct crossing *sent = &sandbox.crossings[i];

		if (sent->end == END_ROUTER && sent->at_ns >= 250 * NS_PER_MS &&
		    sent->packet.link.fields.envelope.kind < ENVELOPE_MESSAGE)
			put_frame(&seed, sent->from, sent->to,
			          (struct name){sent->frame, sent->size});
	}
	line_close();
	sow(&seed);
}

static void put_wire(struct tlv_writer *seed, unsigned end, struct wire frame)
{
	tlv_write(seed, STEP_OWN + end, frame.bytes, frame.size);
}

/* Router 0 has asked its neighbour for the name, and gets the frame whole and then in pieces. */
static void sow_frame(size_t index, struct wire frame)
{
	enum {
		FROM_NEIGHBOUR,
		FROM_CONSUMER
	};
	struct tlv_writer seed = {0};

	PUT_STEP(&seed, STEP_PLAN, index % 2, index, index / 2, 1);
	put_wire(&seed, FROM_CONSUMER, INTEREST("/o3/a", .nonce = 1));
	put_wire(&seed, FROM_NEIGHBOUR, frame);
	if (frame.size > 2 && frame.size < KIB) {
		put_wire(&seed, FROM_NEIGHBOUR, piece_of(frame, 1, 0));
		put_wire(&seed, FROM_NEIGHBOUR, piece_of(frame, 0, 0));
		PUT_STEP(&seed, STEP_WAIT, 50);
		put_wire(&seed, FROM_CONSUMER, frame);
	}
	sow(&seed);
}

void fuzz_seeds(void)
{
	struct tlv_writer seed = {0};
	struct wire frame;

	for (size_t scheme = 0; schemes[scheme]; scheme++)
		sow_scheme(scheme);
	for (size_t i = 0; sample_frame(i, &frame); i++)
		sow_frame(i, frame);
	/* More unfinished packets than there are places. */
	PUT_STEP(&seed, STEP_PLAN, 0);
	for (unsigned i = 0; i < 40; i++)
		put_wire(&seed, i % 3 == 0, piece_of(INTEREST("/o3"), 1, i));
	sow(&seed);
	/* Pieces that come to more than a packet. */
	PUT_STEP(&seed, STEP_PLAN, 0);
	for (unsigned i = 0; i < 2; i++)
		put_wire(&seed, 0, piece_of(DATA("/o3", .size = PACKET_MAX_SIZE + 2), i, 0));
	sow(&seed);
}
