/*
 * Makes Interests and Data, for management, tools and tests. It allocates, so workers do not call
 * it. Each function appends one packet to a writer that holds none of its inputs.
 */
#pragma once

#include "dataplane/wire/packet.h"

#define SIGNATURE_DIGEST_SHA256 0

/* Zero leaves a field out, except for the nonce. */
struct interest_plan {
	struct name name;
	uint8_t selectors;
	uint32_t nonce;
	uint32_t lifetime_ms;
	uint8_t hop_limit;
	struct name hint;
};

struct data_plan {
	struct name name;
	uint32_t content_type;
	uint64_t freshness_ms;
	struct name final_block; /* One component. */
	const void *content;
	size_t content_size;
};

void build_interest(struct tlv_writer *out, const struct interest_plan *plan);
/* Signs with DigestSha256. */
void build_data(struct tlv_writer *out, const struct data_plan *plan);
/* Puts the packet that begins at `start` inside an LpPacket. */
void build_link_header(struct tlv_writer *out, size_t start, const struct lp_fields *fields);
