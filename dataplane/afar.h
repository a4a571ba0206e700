/*
 * Packets in an envelope, which go from one node to another by least delay. The nodes between keep
 * no state for them, and the node that is asked never waits on the asker's behalf unless it is told
 * to fetch. Workers only.
 */
#pragma once

#include "dataplane/worker.h"

/*
 * For a packet that has notes or an envelope. Removes them unless it comes from a peer. Returns
 * false if it has taken the frame, which was for another node or for the control thread.
 */
bool afar_screen(struct worker *worker, struct job *job);

/* Each takes the job's frame. The first is for an ASK or a PROBE. */
void afar_on_question(struct worker *worker, struct job *job);
void afar_on_offer(struct worker *worker, struct job *job);
