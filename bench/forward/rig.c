#include "bench/forward/rig.h"

#include <stdlib.h>
#include <unistd.h>

#include "control/cli/client.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/tools/process.h"
#include "dataplane/runtime/eal.h"

#define CONNECT_PATIENCE_MS 60000
#define EXIT_PATIENCE_MS 5000
/* Room for a congestion mark. */
#define LINK_FIELDS_SIZE 32
/* The longest $TMPDIR that leaves room for a socket's path. */
#define LONGEST_TMPDIR 64

static const char *const file_names[PATHS] = {"larder.yaml",  "control.sock", "memif.sock",
                                              "network.yaml", "network.key",  "peer.sock",
                                              "leader.yaml",  "leader.sock"};

/* Workers take the highest CPUs, the generator the next, and a leader the one after. */
static void choose_cpus(struct rig *rig)
{
	unsigned allowed[CPU_SETSIZE];
	unsigned count = eal_allowed_cpus(allowed, RTE_DIM(allowed));
	unsigned for_workers = RTE_MIN((unsigned)rig->settings->workers, count - 1);

	rig->cpu_count = count;
	rig->generator_cpu = allowed[for_workers];
	for (unsigned i = 0; i < rig->settings->workers; i++)
		rig->worker_cpus[i] = allowed[i % RTE_MAX(for_workers, 1U)];
	for (unsigned i = 0; i < count; i++)
		CPU_SET(allowed[i], &rig->child_cpus);
	/* The daemon's control thread shares the generator's CPU only if there is no other. */
	if (count > for_workers + 1)
		CPU_CLR(rig->generator_cpu, &rig->child_cpus);

	unsigned first_spare = RTE_MIN(for_workers + 1, count - 1);

	rig->leader_cpu = allowed[first_spare];
	for (unsigned i = first_spare; i < count; i++)
		CPU_SET(allowed[i], &rig->spare_cpus);
}

static bool make_folder(struct rig *rig, struct error *error)
{
	const char *parent = getenv("TMPDIR");

	/* A comma would end the socket's path among the memif driver's arguments. */
	if (!parent || parent[0] != '/' || strlen(parent) > LONGEST_TMPDIR || strchr(parent, ','))
		parent = P_tmpdir;
	char *folder = heap_format("%s/larder-bench-XXXXXX", parent);

	if (!mkdtemp(folder)) {
		error_format(error, "cannot make a folder in %s: %s; set TMPDIR to another",
		             QUOTE_PATH(parent), strerror(errno));
		free(folder);
		return false;
	}
	rig->folder = folder;
	for (size_t i = 0; i < PATHS; i++)
		rig->paths[i] = heap_format("%s/%s", folder, file_names[i]);
	return true;
}

static bool check_memory(const struct rig *rig, struct error *error)
{
	size_t memory = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);

	return rig_cache_bytes(rig) <= memory / 4 * 3 ||
	       fail(error,
	            "the cache would take %s, which is over three quarters of this machine's "
	            "%s; lower --entries or --payload",
	            BYTES_TEXT(rig_cache_bytes(rig)), BYTES_TEXT(memory));
}

bool rig_open(struct rig *rig, const struct settings *settings, struct error *error)
{
	*rig = (struct rig){.settings = settings, .catalog = catalog_create(&settings->names)};
	rig->mtu = RTE_MAX(catalog_largest_data(rig->catalog) + LINK_FIELDS_SIZE,
	                   (size_t)RTE_ETHER_MTU);
	choose_cpus(rig);
	rig->larder = program_beside("larder", error);
	if (!rig->larder || !check_memory(rig, error) || !make_folder(rig, error))
		return false;
	/* It pins this thread, and measures the TSC. */
	return eal_start(&(struct eal_plan){.cpus = &rig->generator_cpu}, error);
}

void rig_close(struct rig *rig)
{
	if (rig->folder)
		rmdir(rig->folder);
	for (size_t i = 0; i < PATHS; i++)
		free(rig->paths[i]);
	free(rig->folder);
	free(rig->larder);
	catalog_free(rig->catalog);
}

static bool start(struct rig *rig, const char *title, const char *const *arguments,
                  struct error *error)
{
	/* What a memif server calls itself. */
	static const struct rte_ether_addr server = {{2, 0, 0, 0, 0, 1}};

	uint64_t began_ns = process_now_ns();

	rig->has_child = true;
	if (!child_start(&rig->child, title, arguments, &rig->child_cpus, error))
		return false;
	rig->start_s = (double)(process_now_ns() - began_ns) / NS_PER_SECOND;
	rig->has_memif = memif_open(&rig->memif, rig->paths[PATH_MEMIF], 2 * rig->settings->window,
	                            rig->mtu, error);
	if (!rig->has_memif)
		return false;
	players_init(&rig->players, rig->catalog, rig->settings->window, &server);
	return true;
}

/* Its faces come up only when it next looks at the link. */
static bool await_faces(struct rig *rig, struct error *error)
{
	for (unsigned ms = 0; ms < CONNECT_PATIENCE_MS; ms += 5) {
		json_t *status = rig_check(rig, error) ? rig_ask(rig, "status", error) : NULL;
		int up = false;

		if (!status)
			return false;
		json_unpack(status, "{s:[{s:b}]}", "ports", "up", &up);
		json_decref(status);
		if (up)
			return true;
		usleep(5000);
	}
	return fail(error, "larder's memif port did not come up");
}

bool rig_start_bounce(struct rig *rig, struct error *error)
{
	const struct number_text cpu = number_format_count(rig->worker_cpus[0]);
	const struct number_text mtu = number_format_count(rig->mtu);
	const char *const arguments[] = {rig->settings->bounce ?: "/proc/self/exe",
	                                 "bounce",
	                                 rig->paths[PATH_MEMIF],
	                                 "--cpu",
	                                 cpu.text,
	                                 "--mtu",
	                                 mtu.text,
	                                 rig->cpu_count == 1 ? "--yield" : NULL,
	                                 NULL};

	return start(rig, "the bounce", arguments, error);
}

bool rig_start_larder(struct rig *rig, const struct trial *trial, struct error *error)
{
	const char *const arguments[] = {rig->larder, "run", "--config", rig->paths[PATH_CONFIG],
	                                 NULL};
	bool started = rig_write_config(rig, trial, error) &&
	               (!trial->is_member || rig_start_leader(rig, error)) &&
	               start(rig, "larder", arguments, error);

	unlink(rig->paths[PATH_CONFIG]);
	return started && await_faces(rig, error) &&
	       (!trial->is_member || rig_await_leader(rig, error));
}

void rig_stop(struct rig *rig)
{
	if (rig->has_child)
		child_stop(&rig->child);
	if (rig->has_leader)
		child_stop(&rig->leader);
	if (rig->has_memif) {
		players_free(&rig->players);
		memif_close(&rig->memif);
	}
	rig->has_memif = rig->has_leader = rig->has_child = false;
	for (size_t i = 0; i < PATHS; i++)
		unlink(rig->paths[i]);
}

bool rig_check(struct rig *rig, struct error *error)
{
	return child_check(&rig->child, error) &&
	       (!rig->has_leader || child_check(&rig->leader, error));
}

json_t *rig_ask(struct rig *rig, const char *command, struct error *error)
{
	json_t *result = client_call(rig->paths[PATH_CONTROL],
	                             json_pack("{s:s}", "command", command), error);

	/* If the daemon has died, that is the better explanation. Its exit may take a moment. */
	for (unsigned ms = 0; !result && ms < EXIT_PATIENCE_MS && rig_check(rig, error); ms += 5)
		usleep(5000);
	return result;
}
