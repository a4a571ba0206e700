/* A face, as NFD's management protocol describes one. */
#pragma once

#include "control/node/node.h"
#include "dataplane/wire/lp.h"

enum face_flag {
	FLAG_LOCAL_FIELDS = 1,
	FLAG_RELIABILITY = 2,
	FLAG_CONGESTION_MARKING = 4,
};

static inline uint64_t face_flags(const struct face *face)
{
	return (face->local_fields ? FLAG_LOCAL_FIELDS : 0) |
	       (face->congestion.enabled ? FLAG_CONGESTION_MARKING : 0);
}

/* NFD reports no MTU above the largest packet, even for a stream. */
static inline uint64_t face_reported_mtu(const struct face *face)
{
	return RTE_MIN(face->mtu, PACKET_MAX_SIZE);
}

/* Appends a FaceEventNotification. */
void face_write_event(struct tlv_writer *out, const struct face_record *record,
                      enum face_event event);
