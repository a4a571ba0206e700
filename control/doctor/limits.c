/* What the daemon will be allowed: by this process's limits, the kernel, and the package's unit. */
#include <linux/capability.h>
#include <stdlib.h>

#include "control/daemon/sockets.h"
#include "control/doctor/exam.h"
#include "control/text/number.h"

/* Commands' connections, HTTP's and DPDK's own. */
#define SPARE_DESCRIPTORS 256
#define AF_PACKET_QUEUE_BYTES (18 * MIB)
#define DROP_INS "/etc/systemd/system/larder.service.d"

static bool may_lock_memory(const struct exam *exam)
{
	const struct machine_text status = machine_read(exam->root, "/proc/self/status");
	const char *line = strstr(status.text, "CapEff:");

	return line && strtoull(line + strlen("CapEff:"), NULL, 16) >> CAP_IPC_LOCK & 1;
}

/* VFIO pins all the hugepages in use, and AF_XDP its port's buffers. */
static size_t locked_bytes(const struct exam *exam)
{
	const struct footprint *footprint = &exam->footprint;
	size_t bytes = 0;

	for (size_t i = 0; i < exam->config->port_count; i++) {
		const struct port_spec *spec = &exam->config->ports[i].spec;

		if (spec->driver == DRIVER_AF_PACKET)
			bytes += (spec->queues ?: footprint->workers) * AF_PACKET_QUEUE_BYTES;
	}
	if (exam_has_port(exam, DRIVER_PCI))
		return bytes + footprint_huge(footprint);
	return bytes + (exam_has_port(exam, DRIVER_AF_XDP) ? footprint->buffers : 0);
}

static bool is_remote_udp(const struct address *address)
{
	return address->transport == TRANSPORT_UDP && !address_is_loopback(address);
}

static bool has_remote_udp(const struct config *config)
{
	bool has = false;

	for (size_t i = 0; i < config->listener_count; i++)
		has |= is_remote_udp(&config->listeners[i].address);
	for (size_t i = 0; i < config->face_count; i++)
		has |= !config->faces[i].port && is_remote_udp(&config->faces[i].remote);
	return has;
}

static void check_socket_buffers(struct exam *exam)
{
	uint64_t most =
		RTE_MIN(machine_number(exam->root, UNLIMITED, "/proc/sys/net/core/rmem_max"),
	                machine_number(exam->root, UNLIMITED, "/proc/sys/net/core/wmem_max"));

	if (most >= UDP_BUFFER_BYTES || !has_remote_udp(exam->config))
		return;
	exam_find(
		exam, LEVEL_WARNING,
		"without CAP_NET_ADMIN a socket's buffer is at most %s, so bursts of UDP are lost",
		BYTES_TEXT(most));
	exam_fix(exam,
	         "printf 'net.core.%%s_max=%zu\\n' rmem wmem > "
	         "/etc/sysctl.d/80-larder-sockets.conf && "
	         "sysctl -p /etc/sysctl.d/80-larder-sockets.conf",
	         UDP_BUFFER_BYTES);
}

/* These are warnings, since a service has limits of its own. */
void check_limits(struct exam *exam)
{
	const struct config *config = exam->config;
	/* The daemon raises its soft limit to this. */
	uint64_t descriptors = machine_limit(exam->root, "Max open files").hard;
	uint64_t lockable = machine_limit(exam->root, "Max locked memory").soft;
	size_t wanted = config->sizes.faces + config->listener_count + 2 * config->sizes.workers +
	                SPARE_DESCRIPTORS;

	if (descriptors < wanted) {
		exam_find(exam, LEVEL_WARNING,
		          "this process may open %" PRIu64 " files, and %zu faces need %zu",
		          descriptors, config->sizes.faces, wanted);
		exam_fix(exam, "ulimit -n %zu", wanted);
	}
	if (lockable < locked_bytes(exam) && !may_lock_memory(exam)) {
		exam_find(exam, LEVEL_WARNING,
		          "this process may lock %s, and the ports lock up to %s",
		          BYTES_TEXT(lockable), BYTES_TEXT(locked_bytes(exam)));
		exam_fix(exam, "ulimit -l unlimited");
	}
	check_socket_buffers(exam);
	if (!exam->has_found)
		exam_find(exam, LEVEL_OK, "open files, locked memory and socket buffers suffice");
}

void check_service(struct exam *exam)
{
	static const char *const drop_ins[] = {
		[DRIVER_PCI] = "pci", [DRIVER_AF_PACKET] = "af_packet", [DRIVER_AF_XDP] = "af_xdp"};

	if (!machine_has(exam->root, "/lib/systemd/system/larder.service"))
		return;
	for (size_t driver = 0; driver < RTE_DIM(drop_ins); driver++) {
		if (!exam_has_port(exam, driver) ||
		    machine_has(exam->root, DROP_INS "/%s.conf", drop_ins[driver]))
			continue;
		exam_find(exam, LEVEL_WARNING, "larder.service lacks the drop-in for %s ports",
		          drop_ins[driver]);
		exam_fix(exam,
		         "mkdir -p " DROP_INS " && ln -s /usr/share/larder/%s.conf " DROP_INS
		         " && systemctl daemon-reload",
		         drop_ins[driver]);
	}
	if (exam_needs_vfio(exam) &&
	    !machine_has(exam->root, "/etc/udev/rules.d/80-larder.rules")) {
		exam_find(exam, LEVEL_WARNING,
		          "no rule of Larder's lets its user open VFIO's devices");
		exam_fix(exam,
		         "ln -s /usr/share/larder/80-larder.rules /etc/udev/rules.d && "
		         "udevadm control --reload && udevadm trigger --subsystem-match=vfio");
	}
	if (!exam->has_found)
		exam_find(exam, LEVEL_OK, "larder.service needs no further drop-in");
}
