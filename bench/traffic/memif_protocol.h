/* The parts of memif 2.0 that a client with one queue needs. DPDK does not install its header. */
#pragma once

#include "lookup/base/units.h"

#define MEMIF_VERSION 0x0200
#define MEMIF_COOKIE 0x3e31f20
/* In a ring's flags: its receiver polls, and wants no interrupts. */
#define MEMIF_POLLED 1

enum memif_message_type {
	MEMIF_ACK = 1,
	MEMIF_HELLO,
	MEMIF_INIT,
	MEMIF_ADD_REGION,
	MEMIF_ADD_RING,
	MEMIF_CONNECT,
	MEMIF_CONNECTED,
	MEMIF_DISCONNECT,
};

struct __attribute__((packed)) memif_message {
	uint16_t type;
	union {
		uint8_t padding[126];
		/* The zeroes after it choose interface 0, Ethernet and no secret. */
		uint16_t version;
		struct __attribute__((packed)) {
			uint16_t index;
			uint64_t size;
		} region;
		struct __attribute__((packed)) {
			uint16_t to_server, index, region;
			uint32_t offset;
			uint8_t log2_slots;
		} ring;
		struct __attribute__((packed)) {
			uint32_t code;
			char reason[96];
		} disconnect;
	};
};

_Static_assert(sizeof(struct memif_message) == 128, "every message has this size");

struct memif_slot {
	uint16_t flags, region;
	uint32_t length, offset, metadata;
};

/* The client moves `head`, past frames or empty buffers. The server moves `tail` after it. */
struct memif_ring {
	uint32_t cookie;
	uint16_t flags, head;
	_Alignas(CACHE_LINE) uint16_t tail;
	_Alignas(CACHE_LINE) struct memif_slot slots[];
};
