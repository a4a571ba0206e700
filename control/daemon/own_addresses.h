/*
 * Whether a node can be where its network file says that it is. Neighbours know it by the address
 * that its frames come from. Control thread only.
 */
#pragma once

#include "control/config/config.h"

/* Whether a socket that is bound to `bound` receives what is sent to `own`. */
bool own_address_is_heard(const struct address *bound, const struct address *own);
/* Says that nothing here has the address, and yields false. */
bool own_address_refuse(const struct address *own, struct error *error);

/*
 * Fails if no listener and no port can have the node's address on one of its links. It opens
 * nothing, so it takes any port to have any MAC address.
 */
bool own_addresses_check(const struct config *config, struct error *error);
