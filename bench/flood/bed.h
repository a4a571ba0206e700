/*
 * The test bed of `larder-bench flood`: a daemon of its own on a Unix socket in a private folder,
 * with a consumer and a producer that behave. Main thread only.
 */
#pragma once

#include "bench/forward/rig.h"
#include "control/tools/uplink.h"

#define BED_WINDOW 4096
#define BED_CACHE_ENTRIES 10000

struct bed {
	struct settings settings;
	struct rig rig;
	struct uplink *consumer, *producer;
	struct cables cables;
	struct players players;
};

/* Starts the EAL. Whatever this returns, the caller calls rig_close on its rig. */
bool bed_open(struct bed *bed, struct error *error);

/* Whatever this returns, the caller calls bed_stop. A period of 0 is for a scheme without one. */
bool bed_start(struct bed *bed, const char *scheme, double period_s, struct error *error);
void bed_stop(struct bed *bed);

/* Another connection, which the caller closes; or NULL. */
struct uplink *bed_connect(const struct bed *bed, struct error *error);

/* Leaves the counts in players.outcome. It fails if the daemon ends, or an answer is wrong. */
bool bed_play(struct bed *bed, struct cables cables, struct spell spell, struct error *error);

double bed_resident_mib(const struct bed *bed);
