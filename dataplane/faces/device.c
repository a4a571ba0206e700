#include "dataplane/faces/device.h"

#include <stdlib.h>
#include <unistd.h>

#include <rte_dev.h>

#include "dataplane/faces/socket_path.h"

/* The kernel keeps 256 bytes of each small buffer for itself. */
#define AF_XDP_MAX_MTU 1750

/* Checks what both kernel drivers need, since they themselves only say that they failed. */
static bool adopt_interface(struct port *port, const struct port_spec *spec, int family,
                            struct error *error)
{
	const char *name = spec->device;

	if (!interface_find(&port->interface, name, error))
		return false;
	unsigned mtu = port->interface.mtu;

	if (spec->mtu > mtu)
		return fail(error, "the MTU of %s is %u; raise it with: ip link set %s mtu %u",
		            name, mtu, name, spec->mtu);
	if (mtu < FACE_MIN_MTU)
		return fail(error, "the MTU of %s is %u, and Larder needs %u", name, mtu,
		            FACE_MIN_MTU);

	int fd = socket(family, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (fd < 0 && errno == EAFNOSUPPORT)
		return fail(error,
		            "this kernel lacks the driver's socket family; try another `driver`");
	if (fd < 0)
		return fail(error, "cannot open a raw socket (%s); %s", strerror(errno),
		            device_advice(spec));
	close(fd);
	port->mtu = spec->mtu ? spec->mtu : RTE_MIN(mtu, (unsigned)FRAME_MAX_SIZE);
	return true;
}

static bool is_jumbo(const struct port *port)
{
	return port->mtu > PORT_SMALL_MTU;
}

size_t device_frame_size(const struct port_spec *spec, unsigned mtu)
{
	/* The AF_PACKET driver has the kernel put IPv4 fragments together, and cuts what does not
	 * fit. */
	bool gets_datagrams = spec->driver == DRIVER_AF_PACKET && ip_speaks(&spec->ip, AF_INET);

	return mtu > PORT_SMALL_MTU || gets_datagrams ? FRAME_LARGE_SIZE : FRAME_SMALL_SIZE;
}

static bool user_set(const struct port_spec *spec, const char *key)
{
	for (const char *at = spec->args; at; at = strchr(at, ','), at += at != NULL)
		if (strncmp(at, key, strcspn(key, "=") + 1) == 0)
			return true;
	return false;
}

/* Attaches a virtual device with the user's arguments, and those of ours that they do not set. */
static bool attach_virtual(struct port *port, const struct port_spec *spec, const char *name,
                           char *ours, struct error *error)
{
	char *all = heap_text(spec->args ? spec->args : "");

	for (char *rest = ours, *pair; (pair = strsep(&rest, ","));) {
		char *longer = *pair && !user_set(spec, pair)
		                       ? heap_format("%s%s%s", all, *all ? "," : "", pair)
		                       : heap_text(all);

		free(all);
		all = longer;
	}
	bool attached = rte_eal_hotplug_add("vdev", name, all) == 0 &&
	                rte_eth_dev_get_port_by_name(name, &port->id) == 0;

	if (!attached)
		error_format(error,
		             "DPDK cannot make %s with \"%s\"; check `args`, and that its driver's "
		             "package (librte-net-*) is installed%s%s",
		             name, all, port->interface.name[0] ? "; " : "",
		             port->interface.name[0] ? device_advice(spec) : "");
	free(all);
	free(ours);
	return attached;
}

static char *af_packet_arguments(struct port *port, const struct port_spec *spec,
                                 struct error *error)
{
	if (!adopt_interface(port, spec, AF_PACKET, error))
		return NULL;
	unsigned frame = device_frame_size(spec, port->mtu);

	return heap_format("iface=%s,qpairs=%u,framesz=%u,blocksz=%u,framecnt=%u", spec->device,
	                   port->queues, frame, 16 * frame,
	                   frame == FRAME_LARGE_SIZE ? 1024 : 4096);
}

/* The driver uses only paired queues. A frame on a queue that it does not use goes to the kernel.
 */
static bool settle_xdp_queues(struct port *port, const struct port_spec *spec, struct error *error)
{
	const struct interface *interface = &port->interface;
	unsigned usable = RTE_MAX(interface->paired_queues, 1U);

	if (spec->queues > usable)
		return fail(error,
		            "AF_XDP can use %u of the queues of %s; lower `queues`, or add more "
		            "with: ethtool -L %s combined %u",
		            usable, spec->device, spec->device, spec->queues);
	if (!spec->queues && interface->paired_queues + interface->lone_queues > usable)
		return fail(error,
		            "AF_XDP would miss the frames on some of the queues of %s; remove "
		            "those with: ethtool -L %s rx %d",
		            spec->device, spec->device, interface->paired_queues == 0);
	port->queues = spec->queues ? spec->queues : usable;
	return true;
}

static char *af_xdp_arguments(struct port *port, const struct port_spec *spec, struct error *error)
{
	if (!adopt_interface(port, spec, AF_XDP, error))
		return NULL;
	if (port->mtu > AF_XDP_MAX_MTU) {
		error_format(error,
		             "AF_XDP takes an MTU of at most %d; lower the interface's, or use "
		             "`driver: af_packet`",
		             AF_XDP_MAX_MTU);
		return NULL;
	}
	if (!settle_xdp_queues(port, spec, error))
		return NULL;
	return heap_format("iface=%s,queue_count=%u", spec->device, port->queues);
}

static char *memif_arguments(struct port *port, const struct port_spec *spec, struct error *error)
{
	if (!spec->client && !socket_path_prepare(spec->device, error))
		return NULL;
	/* Both ends must agree on the number. */
	port->queues = spec->queues ? spec->queues : 1;
	port->redials = spec->client;
	return heap_format(
		"socket=%s,socket-abstract=no,role=%s,mac=02:00:00:00:00:0%d,bsize=%u,rsize=%d",
		spec->device, spec->client ? "client" : "server", spec->client ? 2 : 1,
		is_jumbo(port) ? 16384 : FRAME_SMALL_SIZE, is_jumbo(port) ? 10 : 11);
}

static bool find_pci(struct port *port, const struct port_spec *spec, struct error *error)
{
	if (rte_eth_dev_get_port_by_name(spec->device, &port->id) == 0)
		return true;
	char *path = heap_format("/sys/bus/pci/devices/%s", spec->device);
	bool exists = access(path, F_OK) == 0;

	free(path);
	if (!exists)
		return fail(error, "there is no PCI device %s; `lspci -D` lists them",
		            spec->device);
	return fail(error,
	            "DPDK has not taken %s. Bind it with: modprobe vfio-pci && dpdk-devbind.py -b "
	            "vfio-pci %s (not for mlx5), and install its driver's package (librte-net-*)",
	            spec->device, spec->device);
}

bool device_attach(struct port *port, const struct port_spec *spec, unsigned workers,
                   struct error *error)
{
	static const struct {
		const char *name;
		char *(*arguments)(struct port *port, const struct port_spec *spec,
		                   struct error *error);
	} drivers[] = {
		[DRIVER_AF_PACKET] = {"net_af_packet", af_packet_arguments},
		[DRIVER_AF_XDP] = {"net_af_xdp", af_xdp_arguments},
		[DRIVER_MEMIF] = {"net_memif", memif_arguments},
	};
	char name[RTE_ETH_NAME_MAX_LEN];

	port->mtu = spec->mtu ? spec->mtu : RTE_ETHER_MTU;
	port->queues = spec->queues ? spec->queues : workers;
	if (spec->driver == DRIVER_PCI)
		return find_pci(port, spec, error);
	if (spec->driver == DRIVER_VDEV)
		return attach_virtual(port, spec, spec->device, heap_text(""), error);

	/* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): only DRIVER_PCI has no entry. */
	char *arguments = drivers[spec->driver].arguments(port, spec, error);

	snprintf(name, sizeof(name), "%s_larder%u", drivers[spec->driver].name, port->channel);
	return arguments && attach_virtual(port, spec, name, arguments, error);
}

const char *device_advice(const struct port_spec *spec)
{
	switch (spec->driver) {
	case DRIVER_AF_PACKET:
		return "run as root, or with CAP_NET_RAW, CAP_NET_ADMIN and CAP_IPC_LOCK";
	case DRIVER_AF_XDP:
		return "run as root, or with CAP_NET_RAW, CAP_NET_ADMIN, CAP_SYS_ADMIN and "
		       "CAP_IPC_LOCK, on an interface that has native XDP and no other XDP "
		       "program; or use `driver: af_packet`";
	case DRIVER_MEMIF:
		return "check `args`, and that this user may create the socket";
	default:
		return "check `queues`, `mtu` and `args` against the driver's guide";
	}
}
