/* NDN packet format 0.3, read plainly and with no thought of speed, as a check on packet.c. */
#pragma once

#include "dataplane/wire/packet.h"

/* The elements that count, MetaInfo's among them. One that is absent is zeroed. */
struct elements {
	struct tlv by_type[TLV_APPLICATION_PARAMETERS + 1];
};

/* Gives PACKET_INTEREST, PACKET_DATA or PACKET_BAD. */
enum packet_kind grammar_read(struct name packet, struct elements *elements);
