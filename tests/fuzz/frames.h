/* Frames of every kind, as seeds. Their names are under /o3. */
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/support/packets.h"

/* Returns false past the last. The last two are the pieces of one packet. */
bool sample_frame(size_t index, struct wire *frame);
