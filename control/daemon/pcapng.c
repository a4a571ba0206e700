#include "control/daemon/pcapng.h"

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_STATISTICS = 5,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
};

/* An option's code has its meaning within one type of block. */
enum option_code {
	SECTION_APPLICATION = 4,
	INTERFACE_NAME = 2,
	INTERFACE_DESCRIPTION = 3,
	INTERFACE_TIME_UNIT = 9,
	PACKET_FLAGS = 2,
	STATISTICS_DROPPED = 5,
};

#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINK_ETHERNET 1
#define SNAP_LENGTH 65535
#define NANOSECONDS 9
#define FLAG_INBOUND 1
#define FLAG_OUTBOUND 2

static void put32(struct tlv_writer *out, uint32_t number)
{
	tlv_write_bytes(out, &number, sizeof(number));
}

static void put16s(struct tlv_writer *out, uint16_t first, uint16_t second)
{
	tlv_write_bytes(out, (uint16_t[]){first, second}, 2 * sizeof(uint16_t));
}

static void put_time(struct tlv_writer *out, uint64_t unix_ns)
{
	put32(out, unix_ns >> 32);
	put32(out, (uint32_t)unix_ns);
}

static void put_padded(struct tlv_writer *out, const void *bytes, size_t size)
{
	tlv_write_bytes(out, bytes, size);
	tlv_write_bytes(out, "\0\0", -out->size % 4);
}

static void put_option(struct tlv_writer *out, uint16_t code, const void *value, size_t size)
{
	put16s(out, code, size);
	put_padded(out, value, size);
}

static size_t begin_block(struct tlv_writer *out, enum block_type type)
{
	size_t start = out->size;

	put32(out, type);
	put32(out, 0);
	return start;
}

/* Ends the options, and puts the block's length at both its ends. */
static void end_block(struct tlv_writer *out, size_t start)
{
	put32(out, 0);

	uint32_t length = out->size + sizeof(length) - start;

	put32(out, length);
	memcpy(out->bytes + start + sizeof(uint32_t), &length, sizeof(length));
}

void pcapng_write_section(struct tlv_writer *out, const char *application)
{
	const int64_t unknown_length = -1;
	size_t start = begin_block(out, BLOCK_SECTION);

	put32(out, BYTE_ORDER_MAGIC);
	put16s(out, 1, 0);
	tlv_write_bytes(out, &unknown_length, sizeof(unknown_length));
	put_option(out, SECTION_APPLICATION, application, strlen(application));
	end_block(out, start);
}

void pcapng_write_interface(struct tlv_writer *out, const char *name, const char *description)
{
	size_t start = begin_block(out, BLOCK_INTERFACE);

	put16s(out, LINK_ETHERNET, 0);
	put32(out, SNAP_LENGTH);
	put_option(out, INTERFACE_NAME, name, strlen(name));
	put_option(out, INTERFACE_DESCRIPTION, description, strlen(description));
	put_option(out, INTERFACE_TIME_UNIT, &(uint8_t){NANOSECONDS}, 1);
	end_block(out, start);
}

void pcapng_write_packet(struct tlv_writer *out, const struct pcapng_packet *packet)
{
	const uint32_t flags = packet->is_outgoing ? FLAG_OUTBOUND : FLAG_INBOUND;
	const uint32_t length = sizeof(packet->header) + packet->size;
	size_t start = begin_block(out, BLOCK_PACKET);

	put32(out, packet->interface);
	put_time(out, packet->unix_ns);
	put32(out, length);
	put32(out, length);
	tlv_write_bytes(out, &packet->header, sizeof(packet->header));
	put_padded(out, packet->payload, packet->size);
	put_option(out, PACKET_FLAGS, &flags, sizeof(flags));
	end_block(out, start);
}

void pcapng_write_drops(struct tlv_writer *out, uint32_t interface, uint64_t unix_ns,
                        uint64_t dropped)
{
	size_t start = begin_block(out, BLOCK_STATISTICS);

	put32(out, interface);
	put_time(out, unix_ns);
	put_option(out, STATISTICS_DROPPED, &dropped, sizeof(dropped));
	end_block(out, start);
}
