#include "control/node/new_hops.h"

#include "control/node/node.h"
#include "dataplane/kept.h"

void new_hops_tick(struct node *node)
{
	struct new_hops *hops = &node->new_hops;

	if (hops->pass.is_waiting || hops->additions_seen == node->rib.additions)
		return;
	hops->additions_seen = node->rib.additions;
	/* With no choices made, every prefix has best-route. */
	if (node->forwarder.strategies.count > 0)
		pit_pass_start(node, &hops->pass, kept_reach_new_hops);
}
