/*
 * The test bed of `larder-bench forward`: the CPUs, a private folder, and one far end at a time,
 * which is `larder run` or the bounce, joined to this thread by memif. Main thread only.
 */
#pragma once

#include "bench/forward/child.h"
#include "bench/forward/settings.h"
#include "bench/traffic/generator.h"
#include "bench/traffic/memif.h"
#include "dataplane/sizes.h"

/* The face that changing routes lead to. Nothing listens there. */
#define SPARE_FACE "spare"

/* The files of the private folder. */
enum rig_path {
	PATH_CONFIG,
	PATH_CONTROL,
	PATH_MEMIF,
	PATH_NETWORK,
	PATH_KEY,
	PATH_PEER_LINK,
	PATH_LEADER_CONFIG,
	PATH_LEADER_CONTROL,
	PATHS
};

struct rig {
	const struct settings *settings;
	struct catalog *catalog;
	unsigned mtu;
	unsigned cpu_count; /* That this process may use. */
	unsigned generator_cpu, worker_cpus[MAX_WORKERS];
	unsigned leader_cpu; /* The generator's, if there is no other. */
	cpu_set_t child_cpus;
	cpu_set_t spare_cpus; /* Those that nothing under test polls on, or else the generator's. */
	char *larder;
	char *folder, *paths[PATHS];
	bool has_child, has_leader, has_memif;
	struct child child, leader;
	double start_s; /* From starting the far end until it was ready. */
	struct memif memif;
	struct players players;
};

/* Starts the EAL. It borrows the settings. Whatever this returns, the caller calls rig_close. */
bool rig_open(struct rig *rig, const struct settings *settings, struct error *error);
void rig_close(struct rig *rig);

/* Whether the generator and each worker have a CPU of their own. */
static inline bool rig_has_enough_cpus(const struct rig *rig)
{
	return rig->cpu_count > rig->settings->workers;
}

/* Each starts a far end and connects to it. Whatever it returns, the caller calls rig_stop. */
bool rig_start_bounce(struct rig *rig, struct error *error);
bool rig_start_larder(struct rig *rig, const struct trial *trial, struct error *error);
void rig_stop(struct rig *rig);

/* Fails if a child has ended, or if a stop has been requested. */
bool rig_check(struct rig *rig, struct error *error);
/* What `larder COMMAND --json` would print, which the caller owns; or NULL. */
json_t *rig_ask(struct rig *rig, const char *command, struct error *error);

/* leader.c: for rig_start_larder. */
bool rig_start_leader(struct rig *rig, struct error *error);
bool rig_await_leader(struct rig *rig, struct error *error);

/* config.c: writes the daemon's configuration, and for a member its network's files. */
bool rig_write_config(const struct rig *rig, const struct trial *trial, struct error *error);
/* The most that the store may hold. Entries always run out first. */
size_t rig_cache_bytes(const struct rig *rig);
