#include "control/daemon/neighbours.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

/* RFC 4861's RETRANS_TIMER and MAX_MULTICAST_SOLICIT. */
#define RETRY_NS NS_PER_SECOND
#define QUESTIONS_PER_ROUND 3

void neighbours_free(struct neighbours *table)
{
	struct neighbour *each;
	struct neighbour *next;

	LIST_FOREACH_SAFE(each, &table->all, list, next)
		free(each);
}

static struct neighbour *find(const struct neighbours *table, const struct ip_address *address)
{
	struct neighbour *each;

	LIST_FOREACH(each, &table->all, list)
		if (ip_equal(&each->address, address))
			return each;
	return NULL;
}

struct neighbour *neighbours_hold(struct neighbours *table, const struct ip_address *address,
                                  const struct rte_ether_addr *guess, size_t most)
{
	struct neighbour *neighbour = find(table, address);

	if (!neighbour) {
		if (table->count >= most)
			return NULL;
		neighbour = heap_zeroed(sizeof(*neighbour));
		neighbour->address = *address;
		neighbour->is_resolved = guess != NULL;
		if (guess)
			neighbour->mac = *guess;
		LIST_INSERT_HEAD(&table->all, neighbour, list);
		table->count++;
	}
	neighbour->users++;
	return neighbour;
}

void neighbours_hear(struct neighbours *table, const struct ip_address *address,
                     const struct rte_ether_addr *mac, bool overrides, uint64_t now_ns)
{
	struct neighbour *neighbour = find(table, address);

	if (!neighbour || !rte_is_valid_assigned_ether_addr(mac))
		return;
	bool is_news = !neighbour->is_resolved || !rte_is_same_ether_addr(mac, &neighbour->mac);

	if (is_news && neighbour->is_resolved && !overrides)
		return;
	neighbour->mac = *mac;
	neighbour->is_resolved = true;
	neighbour->unanswered = 0;
	neighbour->due_ns = now_ns + table->refresh_ns;
	if (is_news)
		table->changed(table->context, neighbour);
}

void neighbours_doubt(struct neighbours *table)
{
	struct neighbour *each;

	LIST_FOREACH(each, &table->all, list) {
		each->due_ns = 0;
		each->unanswered = 0;
	}
}

static void ask(struct neighbours *table, struct neighbour *neighbour, uint64_t now_ns)
{
	if (neighbour->unanswered == QUESTIONS_PER_ROUND) {
		neighbour->unanswered = 0;
		neighbour->is_resolved = false;
		table->changed(table->context, neighbour);
	}
	/* Only the first question goes to the known station, as another may have the address now.
	 */
	bool is_known = neighbour->is_resolved && neighbour->unanswered == 0;

	neighbour->unanswered++;
	neighbour->due_ns = now_ns + RETRY_NS;
	table->solicit(table->context, &neighbour->address, is_known ? &neighbour->mac : NULL);
}

void neighbours_tick(struct neighbours *table, uint64_t now_ns)
{
	struct neighbour *each;
	struct neighbour *next;

	LIST_FOREACH_SAFE(each, &table->all, list, next) {
		if (each->users == 0) {
			LIST_REMOVE(each, list);
			free(each);
			table->count--;
		} else if (now_ns >= each->due_ns) {
			ask(table, each, now_ns);
		}
	}
}
