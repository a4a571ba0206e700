/* The configuration that the daemon under test is given. */
#include <inttypes.h>

#include "bench/forward/rig.h"
#include "cache/scheme.h"
#include "control/text/quote.h"

size_t rig_cache_bytes(const struct rig *rig)
{
	return (rig->settings->entries + rig->settings->workers) *
	       catalog_largest_data(rig->catalog);
}

/*
 * What is measured is a full store, where PePC's rule does not depend on rho1 and rho2. Raising
 * them lets the store fill at once. The hit case needs its very last entry, and admits nothing
 * later.
 */
static void write_scheme_settings(FILE *file, const struct rig *rig, const struct trial *trial)
{
	for (size_t i = 0; i < trial->scheme->setting_count; i++) {
		const char *name = trial->scheme->settings[i].name;

		if (strcmp(name, "period_s") == 0)
			fprintf(file, "    %s: %g\n", name, rig->settings->period_s);
		if (strcmp(name, "rho1") == 0 || strcmp(name, "rho2") == 0)
			fprintf(file, "    %s: %s\n", name,
			        trial->which == CASE_HIT ? "1" : "0.9999");
	}
}

static void write_node(FILE *file, const struct rig *rig, const struct trial *trial)
{
	const struct settings *settings = rig->settings;

	fprintf(file, "node: bench\nlisten: []\nhttp: off\ncontrol: %s\n",
	        basename(rig->control_path));
	fprintf(file, "poll: busy\nworkers: %" PRIu64 "\ncpus:\n", settings->workers);
	for (size_t i = 0; i < settings->workers; i++)
		fprintf(file, "- %u\n", rig->worker_cpus[i]);
	fprintf(file, "cache:\n  entries: %" PRIu64 "\n  bytes: %zu\n  scheme: %s\n  settings:\n",
	        settings->entries, rig_cache_bytes(rig), trial->scheme->name);
	write_scheme_settings(file, rig, trial);
	/* Beyond the default limit, with room for management's own route. */
	if (settings->names.routes > 2000000)
		fprintf(file, "limits: {routes: %u}\n", settings->names.routes + 1);
	fprintf(file, "ports:\n- {name: memif, driver: memif, device: %s, mtu: %u}\n",
	        basename(rig->memif_path), rig->mtu);
}

static void write_faces_and_routes(FILE *file, const struct rig *rig)
{
	char text[CATALOG_PREFIX_SIZE];

	fputs("faces:\n", file);
	for (unsigned station = 0; station <= PRODUCER; station++) {
		struct rte_ether_addr address = station_address(station);

		rte_ether_format_addr(text, sizeof(text), &address);
		fprintf(file, "- {name: s%u, remote: \"ether://[%s]\"}\n", station, text);
	}
	fputs("routes:\n", file);
	for (uint32_t route = 0; route < rig->settings->names.routes; route++) {
		catalog_prefix(rig->catalog, route, text);
		fprintf(file, "- {prefix: %s, face: s%u}\n", text, PRODUCER);
	}
}

static void write_rules(FILE *file, const char *pattern, uint64_t count)
{
	fputs("rules:\n", file);
	for (uint64_t rule = 0; rule < count; rule++) {
		fputs("- {action: no-cache, match: '", file);
		for (const char *at = pattern; *at; at++) {
			if (*at == '#')
				fprintf(file, "%" PRIu64, rule);
			else if (*at == '\'')
				fputs("''", file);
			else
				fputc(*at, file);
		}
		fputs("'}\n", file);
	}
}

bool rig_write_config(const struct rig *rig, const struct trial *trial, struct error *error)
{
	FILE *file = fopen(rig->config_path, "we");

	if (file) {
		write_node(file, rig, trial);
		write_rules(file, rig->settings->pattern, trial->rules);
		write_faces_and_routes(file, rig);

		bool written = !ferror(file);

		if (fclose(file) == 0 && written)
			return true;
	}
	return fail(error, "cannot write %s: %s; set TMPDIR to another folder",
	            QUOTE_PATH(rig->config_path), strerror(errno));
}
