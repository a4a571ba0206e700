/*
 * Writes the blocks of a pcapng file, in this machine's byte order. Times are in nanoseconds since
 * 1970. Interfaces are Ethernet, and are numbered from 0 in the order in which they are written.
 */
#pragma once

#include <net/ethernet.h>

#include "lookup/tlv.h"

struct pcapng_packet {
	uint32_t interface;
	uint64_t unix_ns;
	bool is_outgoing;
	struct ether_header header;
	const uint8_t *payload;
	size_t size;
};

void pcapng_write_section(struct tlv_writer *out, const char *application);
void pcapng_write_interface(struct tlv_writer *out, const char *name, const char *description);
void pcapng_write_packet(struct tlv_writer *out, const struct pcapng_packet *packet);
void pcapng_write_drops(struct tlv_writer *out, uint32_t interface, uint64_t unix_ns,
                        uint64_t dropped);
