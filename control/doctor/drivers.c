/* DPDK's drivers, which it loads from one folder as it starts. Debian has a package for each. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/doctor/exam.h"

/* In a driver's library, JSON follows this, as dpdk-pmdinfo.py reads it. */
#define INFO_MARK "PMD_INFO_STRING="

static bool has_library(const struct exam *exam, const char *name)
{
	glob_t found = machine_glob(exam->root, RTE_EAL_PMD_PATH "/librte_%s.so*", name);
	bool has = found.gl_pathc > 0;

	globfree(&found);
	return has;
}

/* The folder ends in the version of DPDK's ABI, as the packages' names do in its first number. */
static void require(struct exam *exam, const char *library, const char *package)
{
	const char *version = strrchr(RTE_EAL_PMD_PATH, '-');

	if (has_library(exam, library))
		return;
	exam_find(exam, LEVEL_PROBLEM, "DPDK's %s driver is not installed", library);
	exam_fix(exam, "apt install librte-%s%ld", package,
	         version ? strtol(version + 1, NULL, 10) : 0);
}

static bool lists_device(const char *bytes, size_t size, json_int_t vendor, json_int_t device)
{
	const char *end = bytes + size;
	bool lists = false;

	while (!lists && (bytes = memmem(bytes, end - bytes, INFO_MARK, strlen(INFO_MARK)))) {
		bytes += strlen(INFO_MARK);

		json_t *info = json_loadb(bytes, strnlen(bytes, end - bytes), 0, NULL);
		const json_t *all = json_object_get(info, "pci_ids");

		for (size_t i = 0; i < json_array_size(all); i++) {
			const json_t *ids = json_array_get(all, i);

			lists |= json_integer_value(json_array_get(ids, 0)) == vendor &&
			         json_integer_value(json_array_get(ids, 1)) == device;
		}
		json_decref(info);
	}
	return lists;
}

static bool drives(const char *library, json_int_t vendor, json_int_t device)
{
	int fd = open(library, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	struct stat status;

	if (fd < 0)
		return false;
	void *bytes = fstat(fd, &status) == 0
	                      ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0)
	                      : MAP_FAILED;

	close(fd);
	if (bytes == MAP_FAILED)
		return false;
	bool lists = lists_device(bytes, status.st_size, vendor, device);

	munmap(bytes, status.st_size);
	return lists;
}

static void require_for_pci(struct exam *exam, const struct port_spec *spec)
{
	unsigned vendor = machine_number(exam->root, 0, PCI_DEVICES "/%s/vendor", spec->device);
	unsigned device = machine_number(exam->root, 0, PCI_DEVICES "/%s/device", spec->device);

	/* That there is no such device is said elsewhere. */
	if (vendor == 0)
		return;
	glob_t libraries = machine_glob(exam->root, RTE_EAL_PMD_PATH "/librte_*.so.*");
	bool is_driven = false;

	for (size_t i = 0; i < libraries.gl_pathc && !is_driven; i++)
		is_driven = drives(libraries.gl_pathv[i], vendor, device);
	globfree(&libraries);
	if (is_driven)
		return;
	exam_find(exam, LEVEL_PROBLEM, "port %s: no installed driver knows the device %04x:%04x",
	          spec->name, vendor, device);
	exam_fix(exam, "apt install librte-meta-net");
}

void check_drivers(struct exam *exam)
{
	if (!machine_has(exam->root, "/sys/module"))
		exam_find(
			exam, LEVEL_PROBLEM,
			"DPDK does not start without /sys/module; a container has to be given it");
	require(exam, "mempool_ring", "mempool-ring");
	if (exam_has_port(exam, DRIVER_AF_PACKET))
		require(exam, "net_af_packet", "net-af-packet");
	if (exam_has_port(exam, DRIVER_AF_XDP))
		require(exam, "net_af_xdp", "net-af-xdp");
	if (exam_has_port(exam, DRIVER_MEMIF))
		require(exam, "net_memif", "net-memif");
	for (size_t i = 0; i < exam->config->port_count; i++)
		if (exam->config->ports[i].spec.driver == DRIVER_PCI)
			require_for_pci(exam, &exam->config->ports[i].spec);
	if (!exam->has_found)
		exam_find(exam, LEVEL_OK, "DPDK has those that it needs%s",
		          exam_has_port(exam, DRIVER_VDEV) ? "; a vdev's is not checked" : "");
}
