/* The `ports` section. */
#include <net/if.h>
#include <stdlib.h>

#include <rte_pci.h>

#include "control/config/sections.h"
#include "control/text/quote.h"
#include "dataplane/faces/ethernet.h"
#include "lookup/base/memory.h"

#define MAX_ARGUMENTS_SIZE 1024
/* RFC 4861's REACHABLE_TIME. */
#define NEIGHBOUR_REFRESH_S 30
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

static const char *const drivers[] = {
	[DRIVER_PCI] = "pci",     [DRIVER_AF_PACKET] = "af_packet", [DRIVER_AF_XDP] = "af_xdp",
	[DRIVER_MEMIF] = "memif", [DRIVER_VDEV] = "vdev",
};

static const char *const roles[] = {[false] = "server", [true] = "client"};

static const struct field fields[] = {
	{"name", AS_TEXT(struct port_spec, name, PORT_NAME_MAX - 1)},
	{"driver", AS_WORD(struct port_spec, driver, drivers)},
	{"device", AS_TEXT(struct port_spec, device, CONFIG_MAX_NAME), .required = true},
	{"args", AS_TEXT(struct port_spec, args, MAX_ARGUMENTS_SIZE)},
	{"queues", AS_COUNT(struct port_spec, queues, 1, MAX_WORKERS)},
	{"mtu", AS_COUNT(struct port_spec, mtu, FACE_MIN_MTU, FRAME_MAX_SIZE)},
	{"role", AS_WORD(struct port_spec, client, roles)},
	{"addresses", .read = config_read_port_addresses},
	{"gateway", .read = config_read_port_gateways},
	{"udp_port", AS_COUNT(struct port_spec, ip.udp_port, 1, UINT16_MAX)},
	{"vlan", AS_COUNT(struct port_spec, ip.vlan, 1, VLAN_MAX_ID)},
	{"neighbour_refresh_s", AS_COUNT(struct port_spec, ip.refresh_s, 1, 3600)},
};

static bool is_interface(const struct port_spec *spec)
{
	return spec->driver == DRIVER_AF_PACKET || spec->driver == DRIVER_AF_XDP;
}

/* A PCI address takes the spelling that DPDK names the device by, so that equal ones compare so. */
static bool settle_pci(struct value map, struct port_spec *spec, struct error *error)
{
	struct value driver = value_get(map, "driver");
	struct rte_pci_addr address;

	if (rte_pci_addr_parse(spec->device, &address) == 0) {
		spec->device = heap_resize(spec->device, PCI_PRI_STR_SIZE);
		rte_pci_device_name(&address, spec->device, PCI_PRI_STR_SIZE);
		return true;
	}
	if (value_is_set(driver))
		return value_fail(value_get(map, "device"), error,
		                  "expected a PCI address such as 0000:03:00.0, not %s",
		                  QUOTE(spec->device));
	return value_fail(
		driver, error,
		"%s is not a PCI address, so a driver is required: af_packet or af_xdp for "
		"a kernel interface, memif or vdev",
		QUOTE(spec->device));
}

static bool settle_device(const struct config *config, struct value map, struct port_spec *spec,
                          struct error *error)
{
	struct value device = value_get(map, "device");

	if (spec->driver == DRIVER_MEMIF) {
		char *written = spec->device;
		bool valid = config_socket_path(config, device, written, &spec->device, error);

		free(written);
		if (!valid)
			return false;
	}
	/* DPDK would take what follows a comma as another argument. */
	if (strchr(spec->device, ','))
		return value_fail(device, error,
		                  "%s may not hold a comma; the driver's arguments go in `args`",
		                  QUOTE(spec->device));
	if (is_interface(spec) && strlen(spec->device) >= IF_NAMESIZE)
		return value_fail(device, error, "an interface's name has at most %d bytes",
		                  IF_NAMESIZE - 1);
	return spec->driver != DRIVER_PCI || settle_pci(map, spec, error);
}

static bool settle_name(struct value map, struct port_spec *spec, struct error *error)
{
	if (!spec->name && is_interface(spec))
		spec->name = heap_text(spec->device);
	if (!spec->name)
		return value_fail(value_get(map, "name"), error, "a %s port needs a name",
		                  drivers[spec->driver]);
	return !spec->name[strspn(spec->name, NAME_CHARACTERS)] ||
	       value_fail(value_get(map, "name"), error,
	                  "%s cannot name a port; give a name of letters, digits, -, _ and .",
	                  QUOTE(spec->name));
}

static bool check_role(struct value map, const struct port_spec *spec, struct error *error)
{
	struct value role = value_get(map, "role");

	return spec->driver == DRIVER_MEMIF || !value_is_set(role) ||
	       value_fail(role, error, "only a memif port has a role; remove it");
}

static int compare_names(const void *left, const void *right)
{
	return strcmp(((const struct config_port *)left)->spec.name,
	              ((const struct config_port *)right)->spec.name);
}

static int compare_devices(const void *left, const void *right)
{
	return strcmp(((const struct config_port *)left)->spec.device,
	              ((const struct config_port *)right)->spec.device);
}

bool config_read_ports(struct value list, void *object, struct error *error)
{
	struct config *config = object;
	size_t size = sizeof(*config->ports);

	config->ports = list_allocate(list, size, MAX_PORTS, NULL, error);
	if (!config->ports)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		struct config_port *port = &config->ports[config->port_count++];

		*port = (struct config_port){
			.spec.driver = DRIVER_PCI,
			.spec.ip = {.udp_port = NDN_PORT, .refresh_s = NEIGHBOUR_REFRESH_S},
			.line = value_line(items.item)};
		if (!FIELDS_READ(items.item, fields, &port->spec, error) ||
		    !settle_device(config, items.item, &port->spec, error) ||
		    !settle_name(items.item, &port->spec, error) ||
		    !check_role(items.item, &port->spec, error) ||
		    !config_check_port_ip(items.item, &port->spec, error))
			return false;
	}
	return list_check_unique(list, config->ports, size, compare_devices, "device", error) &&
	       list_check_unique(list, config->ports, size, compare_names, "name", error);
}
