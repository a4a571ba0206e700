#include "control/daemon/own_addresses.h"

#include "control/config/network.h"
#include "control/daemon/listeners.h"
#include "control/text/file.h"
#include "control/text/quote.h"

/* The port lies at the same place in both families. */
bool own_address_is_heard(const struct address *bound, const struct address *own)
{
	return address_equal(bound, own) ||
	       (bound->transport == own->transport && bound->any.sa_family == own->any.sa_family &&
	        address_is_any(bound) && bound->ip4.sin_port == own->ip4.sin_port);
}

bool own_address_refuse(const struct address *own, struct error *error)
{
	char text[ADDRESS_TEXT_SIZE];

	return fail(error,
	            own->transport == TRANSPORT_ETHER
	                    ? "no port has %s, this node's address; add its device to `ports`"
	                    : "nothing listens at %s, this node's address; add it to `listen`",
	            address_format(own, text));
}

static bool can_be_at(const struct config *config, const struct address *own)
{
	if (own->transport == TRANSPORT_ETHER)
		return config->port_count > 0;
	const struct ip_address host = ip_of_address(own);
	struct address usual;
	struct error error;

	for (size_t i = 0; i < config->port_count; i++) {
		const struct ip_settings *ip = &config->ports[i].spec.ip;

		if (ip_is_own(ip, &host) && ip->udp_port == ntohs(own->ip4.sin_port))
			return true;
	}
	for (size_t i = 0; i < config->listener_count; i++)
		if (own_address_is_heard(&config->listeners[i].address, own))
			return true;
	return config->default_listeners &&
	       address_parse(DEFAULT_UDP_LISTENER, false, &usual, &error) &&
	       address_equal(&usual, own);
}

bool own_addresses_check(const struct config *config, struct error *error)
{
	const struct config_network *network = config->network;

	for (size_t i = 0; network && i < network->file.link_count; i++) {
		const struct network_link *link = &network->file.links[i];
		bool is_first = link->ends[0] == network->self;

		if (!is_first && link->ends[1] != network->self)
			continue;
		const struct address *own =
			&config_link_address(&network->file, link, network->self)->at;

		if (can_be_at(config, own))
			continue;
		own_address_refuse(own, error);
		error_prefix(error, "network: the link to %s",
		             QUOTE(network->file.routers[link->ends[is_first]].name));
		return text_blame(config->path, network->line, error);
	}
	return true;
}
