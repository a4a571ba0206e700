/* Frames of every kind, as seeds. Their names are under /o3. */
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/support/packets.h"

/* Piece 0 or 1 of a packet, with its header fields on the first. */
struct wire piece_of(struct wire frame, uint16_t index, uint64_t first_sequence);

/* Returns false past the last. */
bool sample_frame(size_t index, struct wire *frame);
