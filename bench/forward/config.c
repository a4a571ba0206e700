/* The configuration that the daemon under test is given, and that of its network. */
#include <fcntl.h>
#include <inttypes.h>

#include "bench/forward/rig.h"
#include "cache/scheme.h"
#include "control/text/quote.h"
#include "control/tools/process.h"

/* With these, a detour or a heartbeat outlasts a wait for a shared CPU. Nothing is delayed. */
#define LINK_DELAY_MS 25
#define MISSED_HEARTBEATS 100
#define ORIGIN_DELAY_MS 100
/* From RFC 2544's range. The addresses are the memif ports' own, and never reach the kernel. */
#define PEER_SUBNET "198.18.0."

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

/* A member and its leader have this alike, or they would not cooperate. */
static void write_common(FILE *file, const struct rig *rig, const struct trial *trial)
{
	fputs("listen: []\nhttp: off\npoll: busy\n", file);
	if (trial->is_member)
		fprintf(file, "network: %s\n", basename(rig->paths[PATH_NETWORK]));
	fprintf(file, "cache:\n  entries: %" PRIu64 "\n  bytes: %zu\n  scheme: %s\n  settings:\n",
	        rig->settings->entries, rig_cache_bytes(rig), trial->scheme->name);
	write_scheme_settings(file, rig, trial);
}

static void write_peer_port(FILE *file, const struct rig *rig, const char *role, unsigned number)
{
	fprintf(file,
	        "- {name: peer, driver: memif, device: %s, mtu: %u, role: %s, "
	        "addresses: " PEER_SUBNET "%u/30}\n",
	        basename(rig->paths[PATH_PEER_LINK]), rig->mtu, role, number);
}

static void write_node(FILE *file, const struct rig *rig, const struct trial *trial)
{
	const struct settings *settings = rig->settings;

	fprintf(file, "node: member\ncontrol: %s\nworkers: %" PRIu64 "\ncpus:\n",
	        basename(rig->paths[PATH_CONTROL]), settings->workers);
	for (size_t i = 0; i < settings->workers; i++)
		fprintf(file, "- %u\n", rig->worker_cpus[i]);
	write_common(file, rig, trial);
	/* Beyond the default limit, with room for management's, the network's and changing routes.
	 */
	if (settings->names.routes > 2000000)
		fprintf(file, "limits: {routes: %u}\n", settings->names.routes + 4);
	fprintf(file, "ports:\n- {name: memif, driver: memif, device: %s, mtu: %u}\n",
	        basename(rig->paths[PATH_MEMIF]), rig->mtu);
	if (trial->is_member)
		write_peer_port(file, rig, "client", 2);
}

static void write_faces_and_routes(FILE *file, const struct rig *rig)
{
	char text[CATALOG_PREFIX_SIZE];

	fputs("faces:\n", file);
	for (unsigned station = 0; station <= PRODUCER; station++) {
		struct rte_ether_addr address = station_address(station);

		rte_ether_format_addr(text, sizeof(text), &address);
		fprintf(file, "- {name: s%u, remote: \"ether://[%s]\", port: memif}\n", station,
		        text);
	}
	fputs("- {name: " SPARE_FACE ", remote: \"ether://[02:00:00:00:01:ff]\", port: memif}\n",
	      file);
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

static void write_config(FILE *file, const struct rig *rig, const struct trial *trial)
{
	write_node(file, rig, trial);
	write_rules(file, rig->settings->pattern, trial->rules);
	write_faces_and_routes(file, rig);
}

static void write_leader(FILE *file, const struct rig *rig, const struct trial *trial)
{
	fprintf(file, "node: leader\ncontrol: %s\ncpus: %u\n",
	        basename(rig->paths[PATH_LEADER_CONTROL]), rig->leader_cpu);
	write_common(file, rig, trial);
	fputs("ports:\n", file);
	write_peer_port(file, rig, "server", 1);
}

/* "leader" wins a tie by its name. Under a ranking by degree, it needs consumers to make one. */
static void write_network(FILE *file, const struct rig *rig, const struct trial *trial)
{
	const struct scheme_choice choice = scheme_choose(trial->scheme);

	fprintf(file,
	        "key_file: %s\nmissed_heartbeats: %d\nnodes:\n"
	        "- {name: leader, address: \"udp://" PEER_SUBNET "1\", consumers: %d}\n"
	        "- {name: member, address: \"udp://" PEER_SUBNET "2\"}\n"
	        "links:\n- {between: [leader, member], delay_ms: %d}\n"
	        "origins:\n- {node: member, prefixes: /, delay_ms: %d}\n",
	        basename(rig->paths[PATH_KEY]), MISSED_HEARTBEATS,
	        scheme_grouping(&choice).kind == GROUP_BY_DEGREE ? 2 : 0, LINK_DELAY_MS,
	        ORIGIN_DELAY_MS);
}

static void write_key(FILE *file, const struct rig *rig __rte_unused,
                      const struct trial *trial __rte_unused)
{
	fprintf(file, "%016" PRIx64 "%016" PRIx64 "\n", process_random(), process_random());
}

typedef void writer(FILE *file, const struct rig *rig, const struct trial *trial);

static bool write_file(const struct rig *rig, const struct trial *trial, enum rig_path which,
                       writer *fill, struct error *error)
{
	int fd = open(rig->paths[which], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	FILE *file = fd >= 0 ? fdopen(fd, "w") : NULL;

	if (file) {
		fill(file, rig, trial);

		bool written = !ferror(file);

		if (fclose(file) == 0 && written)
			return true;
	}
	return fail(error, "cannot write %s: %s; set TMPDIR to another folder",
	            QUOTE_PATH(rig->paths[which]), strerror(errno));
}

bool rig_write_config(const struct rig *rig, const struct trial *trial, struct error *error)
{
	return write_file(rig, trial, PATH_CONFIG, write_config, error) &&
	       (!trial->is_member ||
	        (write_file(rig, trial, PATH_NETWORK, write_network, error) &&
	         write_file(rig, trial, PATH_KEY, write_key, error) &&
	         write_file(rig, trial, PATH_LEADER_CONFIG, write_leader, error)));
}
