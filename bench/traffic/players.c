#include "bench/traffic/players.h"

#include <stdlib.h>

#include "dataplane/faces/address.h"
#include "lookup/base/memory.h"

/* So sparse that most Interests are the first consumer's. */
#define HOMES_PER_INTEREST 16
/* The places from its home on where the one bare consumer may wait for a name. */
#define BARE_WAYS 16
#define BARE_HOMES_PER_INTEREST 4
#define TIME_MASK ((UINT64_C(1) << 56) - 1)

void players_init(struct players *players, const struct catalog *catalog, unsigned window,
                  const struct rte_ether_addr *forwarder)
{
	*players = (struct players){catalog, *forwarder, .homes = window * HOMES_PER_INTEREST};
	players->waits = heap_aligned((players->homes + CONSUMERS) * sizeof(struct wait));
}

void players_init_bare(struct players *players, const struct catalog *catalog, unsigned window)
{
	*players = (struct players){catalog, .homes = window * BARE_HOMES_PER_INTEREST,
	                            .is_bare = true};
	players->waits = heap_aligned((players->homes + CONSUMERS) * sizeof(struct wait));
}

void players_free(struct players *players)
{
	free(players->waits);
}

static inline struct wait *home_of(const struct players *players, uint64_t number)
{
	return &players->waits[scale32(number * UINT64_C(0x9e3779b97f4a7c15) >> 32,
	                               players->homes)];
}

static inline size_t put_header(uint8_t *frame, struct rte_ether_addr to, unsigned station,
                                size_t packet_size)
{
	struct rte_ether_hdr *header = (void *)frame;

	header->dst_addr = to;
	header->src_addr = station_address(0);
	header->src_addr.addr_bytes[RTE_ETHER_ADDR_LEN - 1] = (uint8_t)station;
	header->ether_type = RTE_BE16(NDN_ETHERTYPE);
	return RTE_ETHER_HDR_LEN + packet_size;
}

static inline struct wait *find_bare(const struct players *players, uint64_t number)
{
	struct wait *home = home_of(players, number);

	for (struct wait *wait = home; wait < home + BARE_WAYS; wait++)
		if (wait->number == number && wait->holder)
			return wait;
	return NULL;
}

static size_t ask_bare(struct players *players, uint64_t number, uint8_t *frame, uint64_t now)
{
	struct wait *wait = home_of(players, number);

	if (find_bare(players, number)) {
		players->outcome.merged++;
		return 0;
	}
	for (const struct wait *end = wait + BARE_WAYS; wait->holder;)
		if (++wait == end)
			return 0;
	size_t size = catalog_put_interest(players->catalog, frame, number, ++players->nonce);

	*wait = (struct wait){number, now & TIME_MASK, 1};
	players->awaited++;
	players->outcome.asked++;
	return size;
}

size_t players_ask(struct players *players, uint64_t number, uint8_t *frame, uint64_t now)
{
	if (players->is_bare)
		return ask_bare(players, number, frame, now);

	struct wait *home = home_of(players, number);
	unsigned consumer = 0;

	while (unlikely(home[consumer].holder))
		if (++consumer == CONSUMERS)
			return 0;
	home[consumer] = (struct wait){number, now & TIME_MASK, consumer + 1};
	players->awaited++;
	players->outcome.asked++;
	return put_header(frame, players->forwarder, consumer,
	                  catalog_put_interest(players->catalog, frame + RTE_ETHER_HDR_LEN, number,
	                                       ++players->nonce));
}

/* Ends the wait of the frame's addressee for a name. Returns NULL if there is no such wait. */
static inline const struct wait *settle(struct players *players, const uint8_t *frame,
                                        uint64_t number)
{
	const struct rte_ether_addr first = station_address(0);
	unsigned consumer = frame[RTE_ETHER_ADDR_LEN - 1];

	if (unlikely(consumer >= CONSUMERS || memcmp(frame, &first, RTE_ETHER_ADDR_LEN - 1) != 0))
		return NULL;
	struct wait *wait = home_of(players, number) + consumer;

	if (unlikely(wait->holder != consumer + 1 || wait->number != number))
		return NULL;
	wait->holder = 0;
	players->awaited--;
	return wait;
}

/* Finds the packet in a frame. One that is malformed, or only a piece, comes out as it is. */
static inline const uint8_t *unwrap(const uint8_t *frame, size_t *size, bool *is_nack)
{
	const uint8_t *packet = frame + RTE_ETHER_HDR_LEN;
	struct tlv element;
	const uint8_t *end = tlv_read(packet, frame + *size, &element);
	struct lp_frame link;

	*size = end ? (size_t)(end - packet) : 0;
	if (likely(!end || element.type != LP_PACKET) || !lp_parse(&element, &link) ||
	    !link.payload)
		return packet;
	*is_nack = link.fields.nack_reason != 0;
	*size = link.payload_size;
	return link.payload;
}

static void settle_bare(struct players *players, uint64_t number, bool is_nack, uint64_t now)
{
	struct outcome *outcome = &players->outcome;
	struct wait *wait = find_bare(players, number);

	if (!wait) {
		outcome->late++;
		return;
	}
	wait->holder = 0;
	players->awaited--;
	if (is_nack) {
		outcome->lost++;
		outcome->nacked++;
		return;
	}
	outcome->answered++;
	histogram_add(&outcome->latency, (now - wait->since) & TIME_MASK);
}

/* Some forwarders match Data only by the PIT token that they sent. */
static size_t produce_bare(struct players *players, uint64_t number, const struct lp_fields *asked,
                           uint8_t *reply)
{
	size_t size = catalog_put_data(players->catalog, reply, number);

	if (asked->token_size > 0) {
		const struct lp_fields fields = {asked->token, .token_size = asked->token_size};
		size_t header_size = lp_put_header(reply, &fields, NULL, size);

		size = header_size +
		       catalog_put_data(players->catalog, reply + header_size, number);
	}
	players->outcome.produced++;
	return size;
}

static size_t receive_bare(struct players *players, const uint8_t *frame, size_t size,
                           uint8_t *reply, uint64_t now)
{
	const struct catalog *catalog = players->catalog;
	struct tlv element;
	const uint8_t *end = tlv_read(frame, frame + size, &element);
	struct lp_frame link = {.payload = frame, .payload_size = end ? end - frame : 0};
	uint64_t number;

	if (!end || (element.type == LP_PACKET && !lp_parse(&element, &link))) {
		players->outcome.wrong++;
		return 0;
	}
	/* An idle packet only keeps a link alive. */
	if (!link.payload)
		return 0;
	players->outcome.bytes_received += link.payload_size;

	bool is_data = link.payload[0] == TLV_DATA;
	bool is_nack = link.fields.nack_reason != 0;
	bool is_ours =
		is_data ? catalog_read_data(catalog, link.payload, link.payload_size, &number)
			: catalog_read_interest(catalog, link.payload, link.payload_size,
	                                        &number) ||
				  catalog_read_name(catalog, link.payload, link.payload_size,
	                                            &number);

	if (is_ours && (is_data || is_nack))
		settle_bare(players, number, is_nack, now);
	else if (is_ours && reply)
		return produce_bare(players, number, &link.fields, reply);
	else
		players->outcome.wrong++;
	return 0;
}

size_t players_receive(struct players *players, const uint8_t *frame, size_t size, uint8_t *reply,
                       uint64_t now)
{
	if (players->is_bare)
		return receive_bare(players, frame, size, reply, now);

	const struct catalog *catalog = players->catalog;
	struct outcome *outcome = &players->outcome;
	const struct wait *wait;
	bool is_nack = false;
	uint64_t number;

	outcome->bytes_received += size;

	const uint8_t *packet = unwrap(frame, &size, &is_nack);

	if (packet[0] == TLV_DATA && catalog_read_data(catalog, packet, size, &number) &&
	    (wait = settle(players, frame, number))) {
		outcome->answered++;
		histogram_add(&outcome->latency, (now - wait->since) & TIME_MASK);
		return 0;
	}
	bool is_interest = catalog_read_interest(catalog, packet, size, &number);

	if (likely(is_interest && !is_nack)) {
		outcome->produced++;
		return put_header(reply, ((const struct rte_ether_hdr *)frame)->src_addr, PRODUCER,
		                  catalog_put_data(catalog, reply + RTE_ETHER_HDR_LEN, number));
	}
	if (is_interest && settle(players, frame, number))
		outcome->lost++;
	else
		outcome->wrong++;
	return 0;
}

void players_give_up(struct players *players, uint64_t before)
{
	for (struct wait *wait = players->waits; wait < players->waits + players->homes + CONSUMERS;
	     wait++) {
		/* Times wrap, so "earlier" means a difference in the upper half of their range. */
		if (wait->holder && ((wait->since - before) & TIME_MASK) > TIME_MASK / 2) {
			wait->holder = 0;
			players->awaited--;
			players->outcome.lost++;
		}
	}
}
