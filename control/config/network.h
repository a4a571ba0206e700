/* The `network` key, which makes the node a router of a network file. Control thread only. */
#pragma once

#include "control/config/config.h"
#include "control/text/fields.h"

value_reader config_read_network;
/* Accepts NULL. */
void config_network_free(struct config_network *network);

/* Where one end of a link is reached: at its address on that link, or else at its own. */
const struct network_address *config_link_address(const struct network *network,
                                                  const struct network_link *link, unsigned router);

/* Whether a node would make the same faces and routes of each. Either may be NULL. */
bool config_networks_agree(const struct config_network *left, const struct config_network *right);
