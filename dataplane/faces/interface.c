#include "dataplane/faces/interface.h"

#include <dirent.h>
#include <errno.h>
#include <ifaddrs.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if_arp.h>
#include <netpacket/packet.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <bsd/string.h>

/* What the kernel does not take at once stays in the driver's ring until the next burst. */
#define SEND_BUFFER_BYTES (8 * MIB)

static bool ask(const char *name, unsigned long question, struct ifreq *request)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool answered = strlcpy(request->ifr_name, name, IF_NAMESIZE) < IF_NAMESIZE &&
	                ioctl(fd, question, request) == 0;

	close(fd);
	return answered;
}

bool interface_find(struct interface *interface, const char *name, struct error *error)
{
	struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};
	struct ifreq request = {0};

	if (!ask(name, SIOCGIFMTU, &request))
		return fail(error, "there is no interface %s; `ip link` lists them", name);
	*interface = (struct interface){.mtu = request.ifr_mtu, .membership = -1};
	if (!ask(name, SIOCGIFHWADDR, &request) || request.ifr_hwaddr.sa_family != ARPHRD_ETHER)
		return fail(error,
		            "%s is not an Ethernet interface; reach it with `listen` and udp://",
		            name);
	interface->is_promiscuous =
		ask(name, SIOCGIFFLAGS, &request) && request.ifr_flags & IFF_PROMISC;
	request.ifr_data = (void *)&channels;
	if (ask(name, SIOCETHTOOL, &request)) {
		interface->paired_queues = channels.combined_count;
		interface->lone_queues = channels.rx_count;
	}
	strlcpy(interface->name, name, sizeof(interface->name));
	return true;
}

/* The driver does not tell which they are. */
static void find_sockets(struct interface *interface, int index)
{
	const int buffer = SEND_BUFFER_BYTES;
	DIR *open_files = opendir("/proc/self/fd");

	if (!open_files)
		return;
	for (struct dirent *entry; (entry = readdir(open_files));) {
		int fd = (int)strtol(entry->d_name, NULL, 10);
		struct sockaddr_ll bound = {0};
		socklen_t size = sizeof(bound);

		if (getsockname(fd, (struct sockaddr *)&bound, &size) != 0 ||
		    bound.sll_family != AF_PACKET || bound.sll_ifindex != index ||
		    interface->socket_count == RTE_DIM(interface->sockets))
			continue;
		interface->sockets[interface->socket_count++] = fd;
		if (setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &buffer, sizeof(buffer)) != 0)
			setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &buffer, sizeof(buffer));
	}
	closedir(open_files);
}

bool interface_claim(struct interface *interface, struct error *error)
{
	const struct packet_mreq every_group = {.mr_ifindex = (int)if_nametoindex(interface->name),
	                                        .mr_type = PACKET_MR_ALLMULTI};

	find_sockets(interface, every_group.mr_ifindex);
	/* With no protocol, it receives nothing itself. */
	interface->membership = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	if (interface->membership >= 0 &&
	    setsockopt(interface->membership, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &every_group,
	               sizeof(every_group)) == 0)
		return true;
	return fail(error, "cannot receive multicast on %s (%s); the kernel needs CONFIG_PACKET",
	            interface->name, strerror(errno));
}

void interface_release(struct interface *interface)
{
	if (interface->name[0] && interface->membership >= 0)
		close(interface->membership);
	interface->membership = -1;
}

bool interface_is_running(const struct interface *interface)
{
	struct ifreq request = {0};

	if (!ask(interface->name, SIOCGIFFLAGS, &request) || !(request.ifr_flags & IFF_RUNNING))
		return false;
	/* An interface that goes down leaves an error on each socket, which would hold back a
	 * burst. */
	for (unsigned i = 0; i < interface->socket_count; i++) {
		int cause;
		socklen_t size = sizeof(cause);

		getsockopt(interface->sockets[i], SOL_SOCKET, SO_ERROR, &cause, &size);
	}
	return true;
}

bool kernel_has_address(const struct ip_address *address)
{
	size_t size = address->family == AF_INET ? sizeof(struct sockaddr_in)
	                                         : sizeof(struct sockaddr_in6);
	struct ifaddrs *all;
	bool has = false;

	/* A link-local address may be on every link. */
	if (ip_is_link_local(address) || getifaddrs(&all) != 0)
		return false;
	for (const struct ifaddrs *each = all; each && !has; each = each->ifa_next) {
		if (!each->ifa_addr || each->ifa_addr->sa_family != address->family)
			continue;
		const struct address whole =
			address_from_socket(TRANSPORT_UDP, each->ifa_addr, size);
		const struct ip_address host = ip_of_address(&whole);

		has = ip_equal(&host, address);
	}
	freeifaddrs(all);
	return has;
}
