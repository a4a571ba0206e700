/* The control messages that nodes send each other. docs/protocol.md specifies each body. */
#pragma once

#include "lookup/tlv.h"

/* A body of this size, with all its headers, fits a 1,500-byte MTU under IPv6 and UDP. */
#define MESSAGE_ROOM 1280

enum topic {
	TOPIC_HEARTBEAT = 1,
	TOPIC_NOTICES,
	TOPIC_RECOUNT,
	TOPIC_REPORT,
	TOPIC_TELL,
	TOPIC_QUERY,
	TOPIC_REPLY,
	TOPIC_SCORES,
	TOPIC_RANKS_ANEW,
	TOPIC_OFFER,
	TOPIC_DEMAND,
	TOPIC_MERGED_DEMAND,
	TOPIC_PLAN_CHANGES,
	TOPIC_PLAN_CHECK,
	TOPIC_PLAN_VERSION,
};

/* `peer` is the sender of one that has come, and the receiver of one that goes. It borrows the
 * body. */
struct message {
	enum topic topic;
	unsigned peer;
	const uint8_t *body;
	size_t size;
};

/* Takes a number off the front of the body. Past the end it gives 0, and leaves the body empty. */
static inline uint64_t message_take(struct message *message, size_t size)
{
	size_t taken = RTE_MIN(size, message->size);

	message->body += taken;
	message->size -= taken;
	return taken == size ? tlv_get_big_endian(message->body - size, size) : 0;
}

/* A body being written. */
struct draft {
	size_t size;
	uint8_t bytes[MESSAGE_ROOM];
};

static inline bool draft_has_room(const struct draft *draft, size_t size)
{
	return draft->size + size <= sizeof(draft->bytes);
}

/* It has room. */
static inline void draft_put(struct draft *draft, uint64_t number, size_t size)
{
	tlv_put_big_endian(draft->bytes + draft->size, number, size);
	draft->size += size;
}

static inline struct message draft_message(const struct draft *draft, enum topic topic, unsigned to)
{
	return (struct message){topic, to, draft->bytes, draft->size};
}
