/* A port's IP keys: `addresses` and `gateway`, and those that need them. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/text/quote.h"

static bool parse_subnet(const char *text, struct ip_subnet *subnet)
{
	const char *slash = strchr(text, '/');
	size_t digits = slash ? strspn(slash + 1, "0123456789") : 0;
	char host[INET6_ADDRSTRLEN];

	if (digits == 0 || digits > 3 || slash[1 + digits] || slash - text >= (long)sizeof(host))
		return false;
	snprintf(host, sizeof(host), "%.*s", (int)(slash - text), text);

	unsigned long length = strtoul(slash + 1, NULL, 10);

	subnet->length = length;
	return ip_address_parse(host, &subnet->own) && length >= 1 &&
	       length <= 8 * ip_size(subnet->own.family);
}

static bool read_subnet(struct value value, struct ip_settings *settings, struct error *error)
{
	struct ip_subnet subnet;
	const char *text;

	if (settings->count == PORT_MAX_ADDRESSES)
		return value_fail(value, error, "a port has at most %d addresses",
		                  PORT_MAX_ADDRESSES);
	if (!value_text(value, &text, error))
		return false;
	if (!parse_subnet(text, &subnet))
		return value_fail(value, error,
		                  "expected an address and a prefix length, as in 192.0.2.1/24 or "
		                  "2001:db8::1/64, not %s",
		                  QUOTE(text));
	if (!ip_is_unicast(&subnet.own) || ip_is_reserved_in(&subnet, &subnet.own))
		return value_fail(value, error, "%s is not a host's address; give the port's own",
		                  QUOTE(text));
	if (ip_is_own(settings, &subnet.own))
		return value_fail(value, error, "the port has this address already");
	settings->subnets[settings->count++] = subnet;
	return true;
}

bool config_read_port_addresses(struct value list, void *spec, struct error *error)
{
	for (struct items items = value_items(list); items_next(&items);)
		if (!read_subnet(items.item, &((struct port_spec *)spec)->ip, error))
			return false;
	return true;
}

static bool read_gateway(struct value value, struct ip_settings *settings, struct error *error)
{
	struct ip_address gateway;
	const char *text;

	if (!value_text(value, &text, error))
		return false;
	if (!ip_address_parse(text, &gateway))
		return value_fail(value, error,
		                  "expected an address such as 192.0.2.254 or fe80::1, not %s",
		                  QUOTE(text));
	if (!ip_facing(settings, &gateway) || !ip_is_unicast(&gateway) ||
	    ip_is_own(settings, &gateway))
		return value_fail(value, error, "%s is not another host on a subnet of `addresses`",
		                  QUOTE(text));
	if (settings->gateways[gateway.family == AF_INET6].family)
		return value_fail(value, error,
		                  "a port has one gateway for IPv4, and one for IPv6");
	settings->gateways[gateway.family == AF_INET6] = gateway;
	return true;
}

bool config_read_port_gateways(struct value list, void *spec, struct error *error)
{
	for (struct items items = value_items(list); items_next(&items);)
		if (!read_gateway(items.item, &((struct port_spec *)spec)->ip, error))
			return false;
	return true;
}

bool config_check_port_ip(struct value map, const struct port_spec *spec, struct error *error)
{
	static const char *const keys[] = {"udp_port", "vlan", "neighbour_refresh_s"};

	for (size_t i = 0; spec->ip.count == 0 && i < RTE_DIM(keys); i++)
		if (value_is_set(value_get(map, keys[i])))
			return value_fail(value_get(map, keys[i]), error,
			                  "it is for UDP on the port, which needs `addresses`; an "
			                  "ether:// face has a `vlan` of its own");
	return true;
}
