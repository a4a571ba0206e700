/* The `faces` section. */
#include "control/config/sections.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "dataplane/faces/ethernet.h"

struct draft {
	struct config_face face;
	const struct config *config;
};

bool config_check_remote(const struct address *remote, struct error *error)
{
	if (remote->transport == TRANSPORT_UNIX)
		return fail(
			error,
			"a remote is udp://, tcp:// or ether://; a Unix socket goes in `listen`");
	if (remote->transport != TRANSPORT_ETHER &&
	    (address_is_any(remote) || address_is_multicast(remote)))
		return fail(error, "the address is %s; give the peer's own",
		            address_is_any(remote) ? "unspecified" : "multicast");
	return true;
}

bool config_check_face_name(const char *name, struct error *error)
{
	uint64_t number;

	if (strlen(name) > CONFIG_MAX_NAME)
		return fail(error, "a name has at most %d bytes", CONFIG_MAX_NAME);
	return !number_parse_count(name, 0, UINT64_MAX, &number, &(struct error){0}) ||
	       fail(error, "%s would be taken for a face's number; choose another", QUOTE(name));
}

bool config_check_face_mtu(const struct address *remote, struct error *error)
{
	return remote->transport != TRANSPORT_TCP ||
	       fail(error, "a TCP face has none; leave it out");
}

static bool check_face(struct value map, const struct config_face *face, struct error *error)
{
	if (!config_check_face_name(face->name, error))
		return value_blame(value_get(map, "name"), error);
	return !face->mtu || config_check_face_mtu(&face->remote, error) ||
	       value_blame(value_get(map, "mtu"), error);
}

static bool read_remote(struct value value, void *object, struct error *error)
{
	struct address *remote = &((struct draft *)object)->face.remote;

	return config_read_address(value, remote, error) &&
	       (config_check_remote(remote, error) || value_blame(value, error));
}

static bool read_port(struct value value, void *object, struct error *error)
{
	struct draft *draft = object;
	const struct config *config = draft->config;
	const char *name;

	if (draft->face.remote.transport == TRANSPORT_TCP)
		return value_fail(value, error,
		                  "only an ether:// or udp:// face has a port; a TCP port number "
		                  "goes in `remote`, as in tcp://192.0.2.1:6363");
	if (!value_text(value, &name, error))
		return false;
	for (size_t i = 0; i < config->port_count; i++)
		if (strcmp(config->ports[i].spec.name, name) == 0)
			draft->face.port = &config->ports[i];
	if (!draft->face.port && !name[strspn(name, "0123456789")])
		return value_fail(value, error,
		                  "it names one of `ports`; a UDP port number goes in `remote`, as "
		                  "in udp://192.0.2.1:6363");
	if (config->port_count == 0)
		return value_fail(value, error, "unknown %s; add it to `ports`", QUOTE(name));
	return draft->face.port ||
	       words_refuse(WORDS_OF(config->ports, config->port_count), name, error) ||
	       value_blame(value, error);
}

static bool settle_udp_port(struct value map, struct draft *draft, struct error *error)
{
	const struct config *config = draft->config;
	struct config_face *face = &draft->face;
	const struct ip_address host = ip_of_address(&face->remote);
	struct ip_route route;

	for (size_t i = 0; !face->port && i < config->port_count; i++)
		if (ip_attracts(&config->ports[i].spec.ip, &face->remote))
			face->port = &config->ports[i];
	if (!face->port)
		return true;
	if (host.family == AF_INET6)
		face->remote.ip6.sin6_scope_id = 0;
	return ip_route_to(&face->port->spec.ip, &host, &route, error) ||
	       value_blame(value_get(map, "remote"), error);
}

static bool settle_port(struct value map, struct draft *draft, struct error *error)
{
	const struct config *config = draft->config;

	if (draft->face.vlan && draft->face.remote.transport != TRANSPORT_ETHER)
		return value_fail(value_get(map, "vlan"), error,
		                  "only an ether:// face has one; for UDP, give its port a `vlan`");
	if (draft->face.remote.transport == TRANSPORT_UDP)
		return settle_udp_port(map, draft, error);
	if (draft->face.port || draft->face.remote.transport != TRANSPORT_ETHER)
		return true;
	if (config->port_count == 1) {
		draft->face.port = config->ports;
		return true;
	}
	error_format(error, "an ether:// face needs a port; %s",
	             config->port_count > 0 ? "choose " : "add one to `ports`");
	words_append(WORDS_OF(config->ports, config->port_count), error);
	return value_blame(value_get(map, "port"), error);
}

static const struct field fields[] = {
	{"name", AS_TEXT(struct draft, face.name, CONFIG_MAX_NAME), .required = true},
	{"remote", .read = read_remote, .required = true},
	{"port", .read = read_port},
	{"vlan", AS_COUNT(struct draft, face.vlan, 1, VLAN_MAX_ID)},
	{"mtu", AS_COUNT(struct draft, face.mtu, FACE_MIN_MTU, FRAME_MAX_SIZE)},
};

static int compare_names(const void *left, const void *right)
{
	return strcmp(((const struct config_face *)left)->name,
	              ((const struct config_face *)right)->name);
}

static int compare_links(const void *left, const void *right)
{
	const struct config_face *first = left;
	const struct config_face *second = right;

	if (first->port != second->port)
		return (uintptr_t)first->port < (uintptr_t)second->port ? -1 : 1;
	if (first->vlan != second->vlan)
		return first->vlan < second->vlan ? -1 : 1;
	return config_compare_addresses(&first->remote, &second->remote);
}

bool config_read_faces(struct value list, void *object, struct error *error)
{
	struct config *config = object;
	size_t size = sizeof(*config->faces);

	config->faces = list_allocate(list, size, config->sizes.faces, "limits.faces", error);
	if (!config->faces)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		struct draft draft = {.face.line = value_line(items.item), .config = config};
		bool valid = FIELDS_READ(items.item, fields, &draft, error) &&
		             check_face(items.item, &draft.face, error) &&
		             settle_port(items.item, &draft, error);

		config->faces[config->face_count++] = draft.face;
		if (!valid)
			return false;
	}
	return list_check_unique(list, config->faces, size, compare_names, "name", error) &&
	       list_check_unique(list, config->faces, size, compare_links, "remote", error);
}
