/* How a DPDK port is asked for. Whoever fills one owns its strings. */
#pragma once

#include "dataplane/faces/ip_settings.h"

#define MAX_PORTS 16
#define PORT_NAME_MAX 32

enum port_driver {
	DRIVER_PCI,       /* `device` is a PCI address. */
	DRIVER_AF_PACKET, /* `device` is a kernel interface. */
	DRIVER_AF_XDP,    /* `device` is a kernel interface. */
	DRIVER_MEMIF,     /* `device` is the path of the memif socket. */
	DRIVER_VDEV,      /* `device` names any other virtual device, such as net_ring0. */
};

struct port_spec {
	char *name;
	enum port_driver driver;
	char *device;
	char *args;      /* More of the driver's own arguments, "key=value,...", or NULL. */
	unsigned queues; /* 0 for one a worker, or as many as the device has. */
	unsigned mtu;    /* 0 for the kernel interface's, or else 1500. */
	bool client;     /* memif: connect to the socket, rather than make it. */
	struct ip_settings ip;
};
