/*
 * Swaps a node's name rules while it runs. Control thread only. The rules in force are
 * node->forwarder.rules, which is NULL when there are none.
 */
#pragma once

#include "control/node/sweeps.h"

/*
 * Takes rules that were compiled with a reader for each worker, or NULL for none. They govern
 * misses at once. What is stored already obeys them once `done`, which may be NULL, is called.
 */
void node_set_rules(struct node *node, struct rules *rules, change_done *done, void *context);
