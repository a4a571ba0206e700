/*
 * The running captures, which share one tap on each worker. The taps exist only while a capture
 * does. `capture` starts one: see calls.h.
 */
#pragma once

#include "control/daemon/daemon.h"

/* Ends every capture. The node still has its faces. */
void taps_close(struct daemon *daemon);
