/* What a port receives: Ethernet, VLAN, IPv4, IPv6, fragments, UDP, ARP, discovery and echo. */
#include <stdlib.h>

#include "control/daemon/neighbour_wire.h"
#include "dataplane/faces/ip_fragments.h"
#include "dataplane/faces/port_udp.h"
#include "dataplane/runtime/core.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/eal.h"
#include "tests/support/rig.h"

/* A step's value is a frame, and its type is made of these. The first step's sets the VLAN. */
enum {
	MENDS_SUMS = 1,
	IS_CHAINED = 2,
	COMES_LATE = 4,
	HAS_VLAN = 8,
	ANY = 16,
};

static struct port port, other;
static struct cores cores = {.count = 1};
static struct core core = {.all = &cores};
static struct core_port use = {.core = &core, .port = &port};

static struct port port_at(uint8_t host)
{
	return (struct port){
		.channel = 1,
		.mtu = 1500,
		.mac = {{2, 0, 0, 0, 0, host}},
		.ip = {.subnets = {{{AF_INET, {192, 0, 2, host}}, 24},
	                           {{AF_INET6, {0x20, 0x01, 0x0d, 0xb8, [15] = host}}, 64}},
	               .count = 2,
	               .udp_port = NDN_PORT}};
}

static struct endpoint udp_endpoint(const struct ip_address *host)
{
	struct endpoint endpoint = {
		.channel = 1, .family = host->family, .udp_port = htons(NDN_PORT)};

	memcpy(endpoint.address, host->bytes, sizeof(endpoint.address));
	return endpoint;
}

/* Classifying changes nothing of the node but its counters, so one serves all inputs. */
static void start_once(void)
{
	static struct rig *rig;

	if (rig)
		return;
	rig = rig_create(&(struct rig_plan){0});
	port = port_at(1);
	other = port_at(2);
	RIG_FACE(rig,
	         .endpoint = {.channel = 1, .family = AF_PACKET, .address = {2, 0, 0, 0, 0, 2}});
	RIG_FACE(rig,
	         .endpoint = {.channel = 1, .family = AF_PACKET, .address = {1, 0, 0, 0, 0, 1}});
	for (size_t i = 0; i < other.ip.count; i++)
		RIG_FACE(rig, .endpoint = udp_endpoint(&other.ip.subnets[i].own));
	core.worker = rig->node->forwarder.workers[0];
	cores.strangers = frame_ring_create(CONTROL_RING_SIZE);
	use.fragments = heap_zeroed(sizeof(*use.fragments));
}

/* Returns false unless the frame holds a sound IP packet. */
static bool find_packet(const uint8_t *frame, size_t size, struct ip_packet *packet)
{
	struct ethernet ether;
	size_t skipped = ethernet_parse(frame, size, &ether);

	return skipped > 0 &&
	       ip_packet_parse(ether.type == RTE_ETHER_TYPE_IPV6 ? AF_INET6 : AF_INET,
	                       frame + skipped, size - skipped, packet);
}

static uint32_t sum_of(const struct ip_packet *packet)
{
	return (uint32_t)ip_sum(packet->payload, packet->size) +
	       (packet->protocol == IPPROTO_ICMP ? 0 : ip_pseudo_sum(packet));
}

/* Otherwise nearly every change would be dropped for its checksum. */
static void mend_sums(uint8_t *frame, size_t size)
{
	struct ethernet ether;
	size_t skipped = ethernet_parse(frame, size, &ether);
	uint8_t *ip = frame + skipped;
	struct ip_packet packet;

	if (skipped > 0 && ether.type == RTE_ETHER_TYPE_IPV4 &&
	    size - skipped >= RTE_MAX((size_t)(ip[0] & 15) * 4, ip_header_size(AF_INET))) {
		memset(ip + 10, 0, 2);
		ip_put_checksum(ip + 10, ip_sum(ip, (size_t)(ip[0] & 15) * 4));
	}
	if (!find_packet(frame, size, &packet) || packet.size < 8 || ip_is_fragment(&packet))
		return;
	uint8_t *sum = frame + (packet.payload - frame) + (packet.protocol == IPPROTO_UDP ? 6 : 2);

	memset(sum, 0, 2);
	ip_put_checksum(sum, sum_of(&packet));
}

/* An answer is from this port, fits the link, has right sums, and draws no answer in turn. */
static void check_answer(struct name frame)
{
	uint8_t *exact = memcpy(heap_resize(NULL, frame.size), frame.bytes, frame.size);
	uint8_t answer[FRAME_LARGE_SIZE], echo[FRAME_LARGE_SIZE];
	struct claim claim;
	struct ethernet ether = {0};
	struct ip_packet packet = {0};
	size_t size = neighbour_answer(&port, exact, frame.size, &claim, answer);

	free(exact);
	assert_true(!claim.address.family || rte_is_valid_assigned_ether_addr(&claim.mac));
	if (size == 0)
		return;
	assert_in_range(size - ethernet_parse(answer, size, &ether), 1, port.mtu);
	assert_true(rte_is_same_ether_addr(&ether.from, &port.mac) && ether.vlan == port.ip.vlan);
	assert_int_equal(neighbour_answer(&other, answer, size, &claim, echo), 0);
	if (ether.type == RTE_ETHER_TYPE_ARP)
		return;
	assert_true(find_packet(answer, size, &packet) && ip_is_own(&port.ip, &packet.from));
	assert_int_equal(ip_fold(sum_of(&packet)), UINT16_MAX);
}

static struct rte_mbuf *make_frame(const struct tlv *step)
{
	size_t size = RTE_MIN(step->length, (uint32_t)FRAME_LARGE_SIZE);
	struct rte_mbuf *frame = frame_copy(test_buffers(), 0, step->value, size);

	assert_non_null(frame);
	if (step->type & MENDS_SUMS)
		mend_sums(frame_bytes(frame), size);
	if (step->type & IS_CHAINED) {
		struct rte_mbuf *tail = frame_copy(test_buffers(), 0, frame_bytes(frame) + size / 2,
		                                   size - size / 2);

		frame_set(frame, frame_bytes(frame), size / 2);
		assert_int_equal(rte_pktmbuf_chain(frame, tail), 0);
	}
	return frame;
}

static void classify(struct rte_mbuf **frames, unsigned count)
{
	unsigned kept = port_classify(&use, frames, count);

	for (unsigned i = 0; i < kept; i++) {
		assert_non_null(
			face_get(&core.worker->forwarder->faces, frame_label(frames[i])->face));
		assert_true(frames[i]->nb_segs == 1 && frames[i]->pkt_len == frames[i]->data_len);
		assert_true(frames[i]->data_off + frames[i]->data_len + TLV_SLACK <=
		            frames[i]->buf_len);
	}
	rte_pktmbuf_free_bulk(frames, kept);
	count = frame_ring_take(cores.strangers, frames);
	for (unsigned i = 0; i < count; i++) {
		int family = frame_endpoint(frames[i])->family;

		if (family == 0)
			check_answer((struct name){frame_bytes(frames[i]), frames[i]->data_len});
		else if (family != AF_PACKET)
			assert_true(ip_is_own(&port.ip, &frame_arrival(frames[i])->to));
	}
	rte_pktmbuf_free_bulk(frames, count);
}

void fuzz_one(struct name input)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = 0;
	struct tlv step;

	start_once();
	memset(use.fragments->partials, 0, sizeof(use.fragments->partials));
	core.now_ns = 1;
	port.ip.vlan = input.size > 0 && input.bytes[0] & HAS_VLAN ? 7 : 0;
	while (take_step(&input, &step)) {
		if (count == BURST || step.type & COMES_LATE) {
			classify(frames, count);
			count = 0;
			core.now_ns += step.type & COMES_LATE ? IP_FRAGMENTS_TIMEOUT_NS / 2 : 0;
		}
		frames[count++] = make_frame(&step);
	}
	classify(frames, count);
	assert_int_equal(test_buffers_in_use(), 0);
}

/* From the other port, to one of this one's addresses. */
static void put_ip(struct tlv_writer *seed, size_t subnet, struct ip_packet packet)
{
	int family = port.ip.subnets[subnet].own.family;
	const struct ethernet ether = {port.mac, other.mac, ethertype_of(family), other.ip.vlan};
	bool has_extension = family == AF_INET6 && ip_is_fragment(&packet);
	struct ip_packet header = {other.ip.subnets[subnet].own, port.ip.subnets[subnet].own,
	                           has_extension ? IPPROTO_FRAGMENT : packet.protocol,
	                           .id = packet.id, .size = packet.size + (has_extension ? 8 : 0)};
	uint8_t frame[FRAME_SMALL_SIZE];
	uint8_t *ip = ethernet_put(frame, &ether);
	uint8_t *at = ip_put_header(ip, &header);

	if (family == AF_INET)
		tlv_put_big_endian(ip + 6, packet.more << 13 | packet.offset / 8, 2);
	if (has_extension)
		at = tlv_put_big_endian(at,
		                        (uint64_t)packet.protocol << 56 |
		                                (uint64_t)(packet.offset | packet.more) << 32,
		                        8);
	at = mempcpy(at, packet.payload, packet.size);
	tlv_write(seed, ANY | MENDS_SUMS | (other.ip.vlan ? HAS_VLAN : 0), frame, at - frame);
}

static void sow_subnet(size_t subnet)
{
	static const uint8_t udp[] = "\x18\xdb\x18\xdb\x00\x10\0\0\x05\x06\x07\x04\x08\x02o3";
	const uint8_t echo[12] = {subnet == 0 ? 8 : 128};
	unsigned type = ANY | MENDS_SUMS | (other.ip.vlan ? HAS_VLAN : 0);
	uint8_t frame[FRAME_LARGE_SIZE];
	struct tlv_writer seed = {0};

	put_ip(&seed, subnet,
	       (struct ip_packet){.protocol = IPPROTO_UDP, .payload = udp, .size = 16});
	sow(&seed);
	for (unsigned offset = 0; offset < 16; offset += 8)
		put_ip(&seed, subnet,
		       (struct ip_packet){.protocol = IPPROTO_UDP,
		                          .more = offset == 0,
		                          .offset = offset,
		                          .payload = udp + offset,
		                          .size = 8});
	sow(&seed);
	put_ip(&seed, subnet,
	       (struct ip_packet){.protocol = subnet == 0 ? IPPROTO_ICMP : IPPROTO_ICMPV6,
	                          .payload = echo,
	                          .size = sizeof(echo)});
	sow(&seed);
	tlv_write(&seed, type, frame,
	          neighbour_solicit(&other, &port.ip.subnets[subnet].own, NULL, frame));
	tlv_write(&seed, type, frame,
	          neighbour_announce(&other, &other.ip.subnets[subnet].own, frame));
	sow(&seed);
}

void fuzz_seeds(void)
{
	static const char ndn[] = "\2\0\0\0\0\1\2\0\0\0\0\2\x86\x24\x05\x06\x07\x04\x08\x02o3\0";
	struct tlv_writer seed = {0};

	port = port_at(1);
	other = port_at(2);
	for (; other.ip.vlan <= 7; other.ip.vlan += 7)
		for (size_t subnet = 0; subnet < port.ip.count; subnet++)
			sow_subnet(subnet);
	tlv_write(&seed, ANY, ndn, sizeof(ndn));
	tlv_write(&seed, ANY | IS_CHAINED, ndn, sizeof(ndn));
	sow(&seed);
	/* More unfinished datagrams than there are places. */
	for (unsigned id = 0; id <= IP_FRAGMENTS_PLACES + 1; id++)
		put_ip(&seed, id % 3 == 0,
		       (struct ip_packet){.protocol = IPPROTO_UDP,
		                          .more = true,
		                          .id = id,
		                          .payload = (const uint8_t *)ndn,
		                          .size = 8});
	sow(&seed);
}
