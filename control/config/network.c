#include "control/config/network.h"

#include <stdlib.h>

#include "control/text/file.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

const struct network_address *config_link_address(const struct network *network,
                                                  const struct network_link *link, unsigned router)
{
	const struct network_address *on_link = &link->addresses[link->ends[1] == router];

	return on_link->is_set ? on_link : &network->routers[router].address;
}

static bool find_self(const struct config *config, struct config_network *network,
                      struct error *error)
{
	const struct network *file = &network->file;

	network->self = network_find(file, config->node);
	if (network->self != NO_NODE)
		return true;
	words_refuse(WORDS_OF(file->routers, file->router_count), config->node, error);
	return fail_at(error, "`node` must name one of the nodes of %s", QUOTE_PATH(file->path));
}

static bool check_addresses(const struct config_network *network, struct error *error)
{
	const struct network *file = &network->file;

	for (const struct network_link *link = file->links; link < file->links + file->link_count;
	     link++) {
		for (size_t end = 0;
		     end < 2 && (link->ends[0] == network->self || link->ends[1] == network->self);
		     end++) {
			if (config_link_address(file, link, link->ends[end])->is_set)
				continue;
			error_format(error,
			             "links: %s has no address; give the node an `address`, or the "
			             "link `addresses`",
			             QUOTE(file->routers[link->ends[end]].name));
			return text_blame(file->path, link->line, error);
		}
	}
	return true;
}

bool config_read_network(struct value value, void *object, struct error *error)
{
	struct config *config = object;
	const char *text;

	if (!value_text(value, &text, error))
		return false;
	struct config_network *network = heap_zeroed(sizeof(*network));
	char *path = text_path_beside(config->path, text);
	bool is_valid = network_load(&network->file, path, error) &&
	                find_self(config, network, error) && check_addresses(network, error) &&
	                network_read_key(&network->file, network->key, error);

	free(path);
	network->line = value_line(value);
	config->network = network;
	return is_valid || value_blame(value, error);
}

void config_network_free(struct config_network *network)
{
	if (!network)
		return;
	network_free(&network->file);
	explicit_bzero(network->key, sizeof(network->key));
	free(network);
}

static bool addresses_agree(const struct network_address *left, const struct network_address *right)
{
	return left->is_set == right->is_set &&
	       (!left->is_set || address_equal(&left->at, &right->at));
}

bool config_networks_agree(const struct config_network *left, const struct config_network *right)
{
	if (!left || !right)
		return left == right;
	const struct network *a = &left->file;
	const struct network *b = &right->file;
	bool agree = a->digest == b->digest && left->self == right->self &&
	             memcmp(left->key, right->key, sizeof(left->key)) == 0;

	for (size_t i = 0; agree && i < 2 * a->link_count; i++) {
		unsigned router = a->links[i / 2].ends[i % 2];

		agree = addresses_agree(config_link_address(a, &a->links[i / 2], router),
		                        config_link_address(b, &b->links[i / 2], router));
	}
	for (size_t i = 0; agree && i < a->origin_count; i++)
		agree = addresses_agree(&a->origins[i].remote, &b->origins[i].remote);
	return agree;
}
