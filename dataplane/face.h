/*
 * Faces as workers see them, and the table that finds one by its number or by its remote end.
 *
 * The control thread makes, changes and removes faces; workers read them under RCU. A face's number
 * is never used again, so the PIT and the FIB may name a face that has gone.
 */
#pragma once

#include "dataplane/counters.h"
#include "lookup/base/rcu.h"
#include "lookup/name.h"
#include "lookup/name_table.h"

/* NFD's numbers. */
#define FACE_MANAGEMENT 1
#define FACE_CONTENT_STORE 254
#define FACE_FIRST_ORDINARY 256
/* No face has these numbers. In the PIT, this plus n stands for node n, which asked from afar. */
#define FACE_FIRST_FAR UINT32_C(0xffff0000)

#define FACE_MIN_MTU 256

/* The remote end of a datagram face. Unused bytes are zero. */
struct endpoint {
	uint16_t channel : 10; /* The driver's number for the port or socket; 0 for other faces. */
	uint16_t family : 6;   /* AF_INET, AF_INET6, or AF_PACKET for Ethernet. */
	uint16_t udp_port;     /* In network order. */
	uint32_t scope;        /* On a port, the VLAN; on a socket, an IPv6 address's interface. */
	uint8_t address[16];
};

/* When to mark packets: NFD's form of CoDel. Races on it only move a mark. */
struct congestion {
	uint64_t threshold_bytes, interval_ns;
	uint64_t next_mark_ns; /* 0 while the queue is short. */
	uint32_t marks;
	bool enabled;
};

struct face_lane {
	uint64_t counts[FACE_COUNTERS];
} __rte_cache_aligned;

struct face {
	uint32_t id;
	uint16_t mtu;   /* The largest frame. Larger packets go in pieces. */
	uint8_t outlet; /* Which of a worker's outlets takes its frames. */
	bool up;
	bool local;        /* It may carry /localhost. */
	bool multi_access; /* It reaches many stations, so Nacks mean nothing on it. */
	bool chains;       /* Its frames may have a second segment, lent by the store. */
	bool local_fields; /* IncomingFaceId and NextHopFaceId are on. */
	bool mark_due;     /* The next packet takes a congestion mark. */
	uint16_t peer; /* If it is a link of the network file, the node at its other end, plus one.
	                */
	void *link;    /* The driver's, published under RCU. */
	struct endpoint endpoint;
	struct congestion congestion __rte_cache_aligned;
	struct face_lane lanes[]; /* One for each worker. */
};

struct face_table {
	struct face **slots; /* By the low bits of the number. */
	uint32_t mask;
	struct hash_key key;
	struct name_table endpoints;
	size_t lane_count;
};

bool face_table_init(struct face_table *table, size_t capacity, size_t workers,
                     const struct hash_key *key);
/* It is empty. */
void face_table_free(struct face_table *table);

/* Whether a new face could take this number now. */
bool face_table_has_room(const struct face_table *table, uint32_t id);
/* Publishes a copy of `model`. Returns NULL if its endpoint cannot be indexed. */
struct face *face_table_add(struct face_table *table, const struct face *model);
/* The caller frees the face, with free(), after a grace period. */
void face_table_remove(struct face_table *table, struct face *face);

/* The sum over workers. */
uint64_t face_count(const struct face_table *table, const struct face *face, enum counter counter);

/* Tells a face how many bytes wait in its output queue. It marks a packet if they linger. */
void face_note_queue(struct face *face, size_t queued_bytes, uint64_t now_ns);

static inline struct face *face_get(const struct face_table *table, uint32_t id)
{
	struct face *face = RCU_READ(table->slots[id & table->mask]);

	return likely(face && face->id == id) ? face : NULL;
}

static inline uint64_t endpoint_hash(const struct face_table *table,
                                     const struct endpoint *endpoint)
{
	const uint8_t *bytes = (const uint8_t *)endpoint;
	uint64_t hash =
		fold_multiply(load64(bytes) ^ table->key.word, load64(bytes + 8) ^ table->key.root);

	return fold_multiply(load64(bytes + 16) ^ table->key.word, hash);
}

static inline struct face *face_find(const struct face_table *table,
                                     const struct endpoint *endpoint)
{
	struct name_probe probe =
		name_table_probe(&table->endpoints, endpoint_hash(table, endpoint));

	for (uint32_t id; (id = name_probe_next(&probe));) {
		struct face *face = face_get(table, id);

		if (face && memcmp(&face->endpoint, endpoint, sizeof(*endpoint)) == 0)
			return face;
	}
	return NULL;
}
