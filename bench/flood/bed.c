#include "bench/flood/bed.h"

#include <stdlib.h>
#include <unistd.h>

#include "control/text/quote.h"
#include "control/tools/producer.h"

/* The rig has no other use here for this file. */
#define PATH_LISTENER PATH_MEMIF

bool bed_open(struct bed *bed, struct error *error)
{
	static const uint8_t prefix[6 + TLV_SLACK] = "\x08\x04good";

	bed->settings =
		(struct settings){.names = {1, 4, 8, .payload = 1000, .prefix = {prefix, 6}},
	                          .workers = 1,
	                          .entries = BED_CACHE_ENTRIES};
	return rig_open(&bed->rig, &bed->settings, error);
}

static bool write_config(const struct rig *rig, const char *scheme, double period_s,
                         struct error *error)
{
	json_t *config = json_pack("{s:s+, s:s, s:s, s:i, s:{s:i, s:s, s:o*}}", "listen", "unix://",
	                           rig->paths[PATH_LISTENER], "control", rig->paths[PATH_CONTROL],
	                           "hugepages", "off", "cpus", (int)rig->worker_cpus[0], "cache",
	                           "entries", BED_CACHE_ENTRIES, "scheme", scheme, "settings",
	                           period_s > 0 ? json_pack("{s:f}", "period_s", period_s) : NULL);
	bool written = json_dump_file(config, rig->paths[PATH_CONFIG], JSON_REAL_PRECISION(3)) == 0;

	json_decref(config);
	return written || fail(error, "cannot write %s; set TMPDIR to another folder",
	                       QUOTE_PATH(rig->paths[PATH_CONFIG]));
}

struct uplink *bed_connect(const struct bed *bed, struct error *error)
{
	static const struct command_option options[] = {TRANSPORT_OPTION, {0}};
	static const struct command command = {.options = options};
	char *uri = heap_format("unix://%s", bed->rig.paths[PATH_LISTENER]);
	struct uplink *uplink =
		uplink_open(&(struct invocation){.command = &command, .values = {uri}}, error);

	free(uri);
	return uplink;
}

bool bed_start(struct bed *bed, const char *scheme, double period_s, struct error *error)
{
	struct rig *rig = &bed->rig;
	const char *const arguments[] = {rig->larder, "run", "--config", rig->paths[PATH_CONFIG],
	                                 NULL};

	bed->consumer = bed->producer = NULL;
	bed->cables = (struct cables){0};
	players_init_bare(&bed->players, rig->catalog, BED_WINDOW);
	rig->has_child = write_config(rig, scheme, period_s, error);
	if (!rig->has_child ||
	    !child_start(&rig->child, "larder", arguments, &rig->child_cpus, error))
		return false;
	bed->consumer = bed_connect(bed, error);
	bed->producer = bed->consumer ? bed_connect(bed, error) : NULL;
	if (!bed->producer || !producer_register(bed->producer, rig->catalog->plan.prefix, error))
		return false;
	bed->cables = (struct cables){stream_cable_create(uplink_socket(bed->consumer)),
	                              stream_cable_create(uplink_socket(bed->producer))};
	return true;
}

void bed_stop(struct bed *bed)
{
	if (bed->cables.consumer) {
		bed->cables.consumer->close(bed->cables.consumer);
		bed->cables.producer->close(bed->cables.producer);
	}
	uplink_close(bed->consumer);
	uplink_close(bed->producer);
	players_free(&bed->players);
	rig_stop(&bed->rig);
}

static bool check_daemon(void *rig, double seconds __rte_unused, struct error *error)
{
	return rig_check(rig, error);
}

bool bed_play(struct bed *bed, struct cables cables, struct spell spell, struct error *error)
{
	struct effort effort;

	spell.yields = !rig_has_enough_cpus(&bed->rig);
	if (!spell.on_tick) {
		spell.on_tick = check_daemon;
		spell.context = &bed->rig;
	}
	return generator_run(cables, &bed->players, &spell, &effort, error) &&
	       (bed->players.outcome.wrong == 0 || fail(error, "the daemon sent a wrong packet"));
}

double bed_resident_mib(const struct bed *bed)
{
	char *path = heap_format("/proc/%d/statm", bed->rig.child.pid);
	FILE *file = fopen(path, "re");
	char text[128] = "";

	free(path);
	if (!file)
		return 0;
	const char *pages = fgets(text, sizeof(text), file) ? strchr(text, ' ') : NULL;

	fclose(file);
	return pages ? strtod(pages, NULL) * (double)sysconf(_SC_PAGESIZE) / MIB : 0;
}
