#include "dataplane/wire/reassembly.h"

#include <stdlib.h>

struct partial_body {
	struct lp_fields fields; /* The first piece's. */
	uint8_t token[PIT_TOKEN_MAX];
	uint8_t notes[NOTES_MAX_SIZE];
	struct extent {
		uint16_t at, size : 15, present : 1;
	} pieces[LP_MAX_FRAGMENTS];
	uint8_t bytes[PACKET_MAX_SIZE]; /* In order of arrival. */
};

bool reassembly_init(struct reassembly *reassembly, size_t capacity)
{
	size_t sets = (capacity + REASSEMBLY_WAYS - 1) / REASSEMBLY_WAYS;
	size_t places = sets * REASSEMBLY_WAYS;

	*reassembly = (struct reassembly){.partials = heap_zeroed(places * sizeof(struct partial)),
	                                  .set_count = sets};
	if (!region_reserve(&reassembly->region, places * sizeof(struct partial_body),
	                    (struct placement){0}))
		return false;
	for (size_t i = 0; i < places; i++)
		reassembly->partials[i].body = (struct partial_body *)reassembly->region.base + i;
	return true;
}

void reassembly_free(struct reassembly *reassembly)
{
	region_release(&reassembly->region);
	free(reassembly->partials);
}

static struct partial *find(struct partial *set, const struct partial_key *key, uint64_t now_ns)
{
	for (struct partial *partial = set; partial < set + REASSEMBLY_WAYS; partial++)
		if (partial->expiry_ns > now_ns && memcmp(&partial->key, key, sizeof(*key)) == 0)
			return partial;
	return NULL;
}

/*
 * A dead place, or else the oldest of the face that holds most, counting the one that `face` asks
 * for: a flood displaces only itself.
 */
static struct partial *choose_place(struct partial *set, uint32_t face, uint64_t now_ns)
{
	struct partial *chosen = set;
	unsigned most = 0;

	for (struct partial *partial = set; partial < set + REASSEMBLY_WAYS; partial++)
		if (partial->expiry_ns <= now_ns)
			return partial;
	for (struct partial *partial = set; partial < set + REASSEMBLY_WAYS; partial++) {
		unsigned held = partial->key.face == face;

		for (unsigned way = 0; way < REASSEMBLY_WAYS; way++)
			held += set[way].key.face == partial->key.face;
		if (held > most || (held == most && partial->expiry_ns < chosen->expiry_ns)) {
			most = held;
			chosen = partial;
		}
	}
	return chosen;
}

static bool add_piece(struct partial *partial, const struct lp_frame *piece)
{
	struct partial_body *body = partial->body;

	if (piece->piece.count != partial->count || body->pieces[piece->piece.index].present ||
	    partial->size + piece->payload_size > sizeof(body->bytes))
		return false;
	if (piece->piece.index == 0) {
		body->fields = piece->fields;
		body->fields.token = body->token;
		if (piece->fields.token_size)
			memcpy(body->token, piece->fields.token, piece->fields.token_size);
		body->fields.notes = body->notes;
		if (piece->fields.notes_size)
			memcpy(body->notes, piece->fields.notes, piece->fields.notes_size);
	}
	body->pieces[piece->piece.index] =
		(struct extent){partial->size, piece->payload_size, true};
	memcpy(body->bytes + partial->size, piece->payload, piece->payload_size);
	partial->size += piece->payload_size;
	partial->received++;
	return true;
}

struct reassembly_result reassembly_add(struct reassembly *reassembly,
                                        const struct partial_key *key, uint64_t hash,
                                        const struct lp_frame *piece, uint64_t now_ns)
{
	size_t set_index = scale32((uint32_t)(hash >> 32), reassembly->set_count);
	struct partial *set = reassembly->partials + set_index * REASSEMBLY_WAYS;
	struct partial *partial = find(set, key, now_ns);
	struct reassembly_result result = {0};

	if (!partial) {
		partial = choose_place(set, key->face, now_ns);
		result.dropped = partial->expiry_ns != 0;
		*partial = (struct partial){
			.key = *key, .count = piece->piece.count, .body = partial->body};
		memset(partial->body->pieces, 0, partial->count * sizeof(struct extent));
	}
	if (!add_piece(partial, piece))
		return (struct reassembly_result){.dropped = true};
	partial->expiry_ns = now_ns + REASSEMBLY_TIMEOUT_NS;
	if (partial->received == partial->count) {
		partial->expiry_ns = 0;
		result.complete = partial;
	}
	return result;
}

size_t reassembly_write(const struct partial *partial, uint8_t *frame)
{
	const struct partial_body *body = partial->body;
	uint8_t *at = frame + lp_put_header(frame, &body->fields, NULL, partial->size);

	for (unsigned i = 0; i < partial->count; i++)
		at = mempcpy(at, body->bytes + body->pieces[i].at, body->pieces[i].size);
	return at - frame;
}
