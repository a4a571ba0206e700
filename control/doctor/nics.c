/* The IOMMU, and who has each port's device. */
#include <unistd.h>

#include "control/doctor/exam.h"

#define CLASS_ETHERNET 0x0200
#define CLASS_BRIDGE 0x0604

static uint64_t class_of(const char *device_path)
{
	return machine_number(device_path, 0, "/class") >> 8;
}

void check_iommu(struct exam *exam)
{
	glob_t units = machine_glob(exam->root, "/sys/class/iommu/*");
	const struct machine_text unsafe =
		machine_read(exam->root, "/sys/module/vfio/parameters/enable_unsafe_noiommu_mode");

	if (units.gl_pathc > 0) {
		exam_find(exam, LEVEL_OK, "it is on");
	} else if (!exam_needs_vfio(exam)) {
		exam_find(exam, LEVEL_OK, "it is off, and no port needs it");
	} else {
		if (unsafe.text[0] == 'Y')
			exam_find(exam, LEVEL_WARNING,
			          "VFIO runs without it, so a NIC may write anywhere in memory");
		else
			exam_find(exam, LEVEL_PROBLEM,
			          "it is off, and VFIO needs it; turn on VT-d or AMD-Vi in the "
			          "firmware too");
		exam_fix_at_boot(exam, "intel_iommu=on iommu=pt");
	}
	globfree(&units);
}

/* VFIO takes a group whole. Returns whether no other device is in the way. */
static bool check_group(struct exam *exam, const struct port_spec *spec)
{
	glob_t members =
		machine_glob(exam->root, PCI_DEVICES "/%s/iommu_group/devices/*", spec->device);
	bool is_viable = true;

	for (size_t i = 0; i < members.gl_pathc; i++) {
		const char *member = members.gl_pathv[i];
		const struct machine_text driver = machine_link(member, "/driver");

		if (!driver.text[0] || strcmp(driver.text, "vfio-pci") == 0 ||
		    strcmp(driver.text, "pci-stub") == 0 || class_of(member) == CLASS_BRIDGE)
			continue;
		exam_find(exam, LEVEL_PROBLEM,
		          "port %s: %s is in the same IOMMU group, and the kernel must give it up "
		          "too; %s has it",
		          spec->name, basename(member), driver.text);
		exam_fix(exam, "dpdk-devbind.py -b vfio-pci %s", basename(member));
		is_viable = false;
	}
	globfree(&members);
	return is_viable;
}

static void check_vfio(struct exam *exam, const struct port_spec *spec)
{
	const struct machine_text group =
		machine_link(exam->root, PCI_DEVICES "/%s/iommu_group", spec->device);
	const struct machine_text node = machine_path(
		"", "/dev/vfio/%s%s",
		machine_has(exam->root, "/dev/vfio/noiommu-%s", group.text) ? "noiommu-" : "",
		group.text);

	if (!check_group(exam, spec))
		return;
	if (!group.text[0] || !machine_has(exam->root, "%s", node.text)) {
		exam_find(exam, LEVEL_PROBLEM,
		          "port %s: %s has no file in /dev/vfio; a container has to be given it",
		          spec->name, spec->device);
	} else if (access(machine_path(exam->root, "%s", node.text).text, R_OK | W_OK) != 0) {
		exam_find(exam, LEVEL_PROBLEM, "port %s: this user may not open %s", spec->name,
		          node.text);
		exam_fix(exam, "chown %u %s", getuid(), node.text);
	} else {
		exam_find(exam, LEVEL_OK, "port %s: vfio-pci has %s", spec->name, spec->device);
	}
}

/* dpdk-devbind.py refuses an interface that has routes, so the fix cannot cut off a login. */
static void advise_binding(struct exam *exam, const struct port_spec *spec, const char *driver)
{
	glob_t names = machine_glob(exam->root, PCI_DEVICES "/%s/net/*", spec->device);

	if (names.gl_pathc > 0)
		exam_find(
			exam, LEVEL_PROBLEM,
			"port %s: %s has %s, as %s; the kernel will lose that interface, so do not "
			"log in through it",
			spec->name, driver, spec->device, basename(names.gl_pathv[0]));
	else
		exam_find(exam, LEVEL_PROBLEM, "port %s: %s has %s", spec->name, driver,
		          spec->device);
	exam_fix(exam, "modprobe vfio-pci && dpdk-devbind.py -b vfio-pci %s", spec->device);
	globfree(&names);
}

static void check_pci(struct exam *exam, const struct port_spec *spec)
{
	const struct machine_text driver =
		machine_link(exam->root, PCI_DEVICES "/%s/driver", spec->device);
	bool is_bifurcated = exam_is_bifurcated(exam, spec->device);

	if (!machine_has(exam->root, PCI_DEVICES "/%s", spec->device)) {
		exam_find(exam, LEVEL_PROBLEM,
		          "port %s: there is no PCI device %s; `lspci -D` lists them", spec->name,
		          spec->device);
	} else if (is_bifurcated && strncmp(driver.text, "mlx", 3) != 0) {
		exam_find(exam, LEVEL_PROBLEM, "port %s: %s has to keep its kernel driver",
		          spec->name, spec->device);
		exam_fix(exam, "modprobe mlx5_core && dpdk-devbind.py -b mlx5_core %s",
		         spec->device);
	} else if (is_bifurcated) {
		exam_find(exam, LEVEL_OK, "port %s: %s has %s", spec->name, driver.text,
		          spec->device);
	} else if (strcmp(driver.text, "vfio-pci") == 0) {
		check_vfio(exam, spec);
	} else if (strstr(driver.text, "uio")) {
		exam_find(exam, LEVEL_WARNING, "port %s: %s has %s, which only root can use",
		          spec->name, driver.text, spec->device);
		exam_fix(exam, "modprobe vfio-pci && dpdk-devbind.py -b vfio-pci %s", spec->device);
	} else {
		advise_binding(exam, spec, driver.text[0] ? driver.text : "no driver");
	}
}

/* An interface's name may hold what a shell would act on. */
static bool is_plain(const char *word)
{
	return !word[strspn(word,
	                    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-")];
}

static void check_interface(struct exam *exam, const struct port_spec *spec)
{
	const unsigned flag_up = 1;
	uint64_t flags =
		machine_number(exam->root, UNLIMITED, "/sys/class/net/%s/flags", spec->device);
	uint64_t mtu = machine_number(exam->root, UNLIMITED, "/sys/class/net/%s/mtu", spec->device);
	const char *word = is_plain(spec->device) ? spec->device : "INTERFACE";

	if (flags == UNLIMITED) {
		exam_find(exam, LEVEL_PROBLEM,
		          "port %s: there is no interface %s; `ip link` lists them", spec->name,
		          spec->device);
	} else if (spec->mtu > mtu) {
		exam_find(exam, LEVEL_PROBLEM, "port %s: the MTU of %s is %" PRIu64, spec->name,
		          spec->device, mtu);
		exam_fix(exam, "ip link set %s mtu %u", word, spec->mtu);
	} else if (!(flags & flag_up)) {
		exam_find(exam, LEVEL_WARNING, "port %s: %s is down", spec->name, spec->device);
		exam_fix(exam, "ip link set %s up", word);
	} else {
		exam_find(exam, LEVEL_OK, "port %s: %s is up", spec->name, spec->device);
	}
}

static void list_nics(struct exam *exam)
{
	glob_t devices = machine_glob(exam->root, PCI_DEVICES "/*");

	exam_find(exam, LEVEL_OK, "no port is on a NIC");
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const struct machine_text driver = machine_link(devices.gl_pathv[i], "/driver");

		if (class_of(devices.gl_pathv[i]) == CLASS_ETHERNET)
			exam_find(exam, LEVEL_OK, "%s has the NIC %s",
			          driver.text[0] ? driver.text : "no driver",
			          basename(devices.gl_pathv[i]));
	}
	globfree(&devices);
}

void check_binding(struct exam *exam)
{
	for (size_t i = 0; i < exam->config->port_count; i++) {
		const struct port_spec *spec = &exam->config->ports[i].spec;

		if (spec->driver == DRIVER_PCI)
			check_pci(exam, spec);
		else if (spec->driver == DRIVER_AF_PACKET || spec->driver == DRIVER_AF_XDP)
			check_interface(exam, spec);
	}
	if (!exam->has_found)
		list_nics(exam);
}
