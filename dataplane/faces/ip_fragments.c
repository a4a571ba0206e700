#include "dataplane/faces/ip_fragments.h"

static struct ip_partial *find(struct ip_fragments *table, const struct ip_packet *packet,
                               uint64_t now_ns)
{
	for (struct ip_partial *each = table->partials;
	     each < table->partials + IP_FRAGMENTS_PLACES; each++)
		if (each->id == packet->id && each->expiry_ns > now_ns &&
		    ip_equal(&each->from, &packet->from) && ip_equal(&each->to, &packet->to))
			return each;
	return NULL;
}

/* Boyer and Moore's vote, which finds any sender that holds more than half of the places. */
static const struct ip_address *likely_flooder(const struct ip_fragments *table)
{
	const struct ip_address *leader = &table->partials->from;
	int lead = 0;

	for (const struct ip_partial *each = table->partials;
	     each < table->partials + IP_FRAGMENTS_PLACES; each++) {
		leader = lead == 0 ? &each->from : leader;
		lead += ip_equal(&each->from, leader) ? 1 : -1;
	}
	return leader;
}

/* The oldest place of a sender, or of anyone if `from` is NULL; and how many that sender holds. */
struct holding {
	struct ip_partial *oldest;
	unsigned count;
};

static struct holding holding_of(struct ip_fragments *table, const struct ip_address *from)
{
	struct holding holding = {0};

	for (struct ip_partial *each = table->partials;
	     each < table->partials + IP_FRAGMENTS_PLACES; each++) {
		if (from && !ip_equal(&each->from, from))
			continue;
		if (holding.count++ == 0 || each->expiry_ns < holding.oldest->expiry_ns)
			holding.oldest = each;
	}
	return holding;
}

/*
 * A dead place; or else a flood's oldest; or else the sender's own oldest, so that its losses
 * displace no other's; or else the oldest.
 */
static struct ip_partial *choose_place(struct ip_fragments *table, const struct ip_address *from,
                                       uint64_t now_ns)
{
	struct ip_partial *oldest = holding_of(table, NULL).oldest;

	if (oldest->expiry_ns <= now_ns)
		return oldest;
	struct holding flood = holding_of(table, likely_flooder(table));

	if (flood.count > IP_FRAGMENTS_PLACES / 2)
		return flood.oldest;
	return holding_of(table, from).oldest ?: oldest;
}

/* Refuses one that overlaps another (RFC 5722), or that disagrees on where the datagram ends. */
static bool add_fragment(struct ip_partial *partial, struct ip_partial_body *body,
                         const struct ip_packet *packet)
{
	size_t end = packet->offset + packet->size;
	size_t blocks = (packet->size + 7) / 8;
	bool *present = body->present + packet->offset / 8;

	if ((partial->has_last && end > partial->reach) ||
	    (!packet->more && end < partial->reach) || memchr(present, true, blocks))
		return false;
	memset(present, true, blocks);
	memcpy(body->bytes + packet->offset, packet->payload, packet->size);
	partial->received += packet->size;
	partial->reach = RTE_MAX(end, (size_t)partial->reach);
	partial->has_last |= !packet->more;
	return true;
}

bool ip_fragments_add(struct ip_fragments *table, struct ip_packet *packet, uint64_t now_ns,
                      bool *dropped)
{
	*dropped = packet->size == 0 || (packet->more && packet->size % 8 != 0) ||
	           packet->offset + packet->size > IP_DATAGRAM_MAX_SIZE;
	if (*dropped)
		return false;
	struct ip_partial *found = find(table, packet, now_ns);
	struct ip_partial *partial = found ? found : choose_place(table, &packet->from, now_ns);
	struct ip_partial_body *body = &table->bodies[partial - table->partials];

	if (!found) {
		*dropped = partial->expiry_ns != 0;
		*partial = (struct ip_partial){.from = packet->from,
		                               .to = packet->to,
		                               .id = packet->id,
		                               .expiry_ns = now_ns + IP_FRAGMENTS_TIMEOUT_NS};
		memset(body->present, false, sizeof(body->present));
	}
	if (!add_fragment(partial, body, packet)) {
		partial->expiry_ns = 0;
		*dropped = true;
		return false;
	}
	if (!partial->has_last || partial->received < partial->reach)
		return false;
	partial->expiry_ns = 0;
	packet->more = false;
	packet->offset = 0;
	packet->payload = body->bytes;
	packet->size = partial->reach;
	return true;
}
