/*
 * An Interest's way off its path and back. Whatever comes of a detour, it ends in bounded time, and
 * the Interest then follows the FIB. Workers only.
 */
#pragma once

#include "dataplane/worker.h"

/*
 * Shows the scheme an Interest that is about to follow the FIB, and sends its probes.
 * Returns true if it has taken the frame on a detour. If not, the station's act has its notes.
 */
bool detour_on_miss(struct worker *worker, struct job *job, struct pit_entry *entry, bool is_new);

/* A Nack from afar. It takes the frame. */
void detour_on_refusal(struct worker *worker, struct job *job);
void detour_time_out(struct worker *worker, struct pit_entry *entry);
/* The entry waits no longer for its detour, though an answer is still welcome. */
void detour_end(struct worker *worker, struct pit_entry *entry);
