/* Divides a network's consumers into regions of routers that are near each other. */
#pragma once

#include "control/network/network.h"

/*
 * The region of each router that has consumers, from 0 to count - 1. Their numbers of such routers
 * differ by one at most. The caller frees the array.
 */
uint16_t *regions_divide(const struct network *network, unsigned count);
