#include "control/peers/liveness.h"

#include <stdlib.h>

#include "control/peers/peers.h"

/* News waits this long for more. */
#define GATHER_NS (2 * NS_PER_MS)
/* The node, its incarnation, version, charter and verdict. Its denials follow. */
#define STATEMENT_HEAD_SIZE (2 + 6 + 4 + 4 + 4)
/* An incarnation is a date in seconds, and then these. */
#define CHANCE_BITS 16

static const struct chart_node *chart_of(const struct peers *peers, unsigned node)
{
	return &peers->atlas->chart.nodes[node];
}

static size_t denials_size(const struct peers *peers, unsigned node)
{
	return (chart_of(peers, node)->neighbour_count + (size_t)7) / 8;
}

static bool denies(const struct statement *statement, unsigned neighbour)
{
	return statement->denied[neighbour / 8] >> neighbour % 8 & 1;
}

static uint64_t fingerprint(unsigned node, const struct statement *statement)
{
	return statement->incarnation
	               ? mix64(mix64(statement->incarnation << 16 | node) ^ statement->version)
	               : 0;
}

static void record(struct peers *peers, unsigned node, const struct statement *statement)
{
	struct liveness *liveness = &peers->liveness;

	liveness->summary ^=
		fingerprint(node, &liveness->statements[node]) ^ fingerprint(node, statement);
	liveness->statements[node] = *statement;
	liveness->statements[node].is_news = true;
	liveness->next_beat_ns = RTE_MIN(liveness->next_beat_ns, peers->node->now_ns + GATHER_NS);
	seal_meet(&peers->seal, node, statement->incarnation);
	views_outdate(peers);
}

static struct statement next_statement(const struct peers *peers)
{
	struct statement statement = peers->liveness.statements[peers->self];

	statement.version++;
	return statement;
}

/*
 * One of the next second's incarnations, by chance. So a node whose clock repeats itself does not
 * repeat an incarnation, and nor can a recording lead it back into one.
 */
static uint64_t incarnation_after(const struct peers *peers, uint64_t second)
{
	const struct hash_key *secret = &peers->node->forwarder.key;
	const uint64_t input[] = {secret->root, secret->word, second};
	uint8_t digest[DIGEST_SIZE];

	packet_digest((const uint8_t *)input, sizeof(input), digest);
	return (second + 1) << CHANCE_BITS | tlv_get_big_endian(digest, CHANCE_BITS / 8);
}

void liveness_init(struct peers *peers, uint32_t charter, bool is_steady)
{
	const struct network *network = peers->atlas->network;
	unsigned neighbours = chart_of(peers, peers->self)->neighbour_count;
	struct liveness *liveness = &peers->liveness;
	uint64_t date_ms = node_unix_ms(peers->node);
	/* Steady nodes never hear each other's, so all take the same. */
	const struct statement first = {
		.incarnation = is_steady ? date_ms : incarnation_after(peers, date_ms / 1000),
		.charter = charter};

	*liveness = (struct liveness){
		.statements = heap_zeroed(network->router_count * sizeof(struct statement)),
		.neighbours = heap_zeroed(neighbours * sizeof(struct neighbour_state)),
		.interval_ns = network->heartbeat_ms * NS_PER_MS,
		.silence_ns = network->heartbeat_ms * NS_PER_MS * network->missed_heartbeats,
		.is_steady = is_steady};
	for (unsigned i = 0; i < neighbours; i++)
		liveness->neighbours[i].heard_ns = peers->node->now_ns;
	for (unsigned node = 0; node < network->router_count; node++)
		if (is_steady || node == peers->self)
			record(peers, node, &first);
}

void liveness_free(struct liveness *liveness)
{
	free(liveness->statements);
	free(liveness->neighbours);
}

static void send_draft(struct peers *peers, struct draft *draft, unsigned to, uint64_t incarnation)
{
	const struct message message = draft_message(draft, TOPIC_HEARTBEAT, to);

	post_send_now(peers, &message, incarnation);
	draft->size = sizeof(peers->liveness.summary);
}

enum telling {
	TELL_NOTHING,
	TELL_NEWS,
	TELL_EVERYTHING,
};

static void beat(struct peers *peers, unsigned to, uint64_t incarnation, enum telling telling)
{
	struct draft draft;

	draft.size = 0;
	draft_put(&draft, peers->liveness.summary, sizeof(peers->liveness.summary));
	for (unsigned node = 0; telling && node < peers->seal.count; node++) {
		const struct statement *statement = &peers->liveness.statements[node];

		if (!statement->incarnation || (telling == TELL_NEWS && !statement->is_news))
			continue;
		if (!draft_has_room(&draft, STATEMENT_HEAD_SIZE + denials_size(peers, node)))
			send_draft(peers, &draft, to, incarnation);
		draft_put(&draft, node, 2);
		draft_put(&draft, statement->incarnation, 6);
		draft_put(&draft, statement->version, 4);
		draft_put(&draft, statement->charter, 4);
		draft_put(&draft, statement->verdict, 4);
		for (size_t i = 0; i < denials_size(peers, node); i++)
			draft_put(&draft, statement->denied[i], 1);
	}
	send_draft(peers, &draft, to, incarnation);
}

/* Others remember an incarnation that is not before this one: the clock was set back. */
static void outlive(struct peers *peers, uint64_t incarnation)
{
	struct statement statement = next_statement(peers);

	statement.incarnation = incarnation_after(peers, incarnation >> CHANCE_BITS);
	record(peers, peers->self, &statement);
}

/* Returns false if the rest of the body cannot be read. */
static bool take_statement(struct peers *peers, struct message *message)
{
	unsigned node = message_take(message, 2);
	struct statement said = {0};

	if (node >= peers->seal.count ||
	    message->size < STATEMENT_HEAD_SIZE - 2 + denials_size(peers, node))
		return false;
	said.incarnation = message_take(message, 6);
	said.version = message_take(message, 4);
	said.charter = message_take(message, 4);
	said.verdict = message_take(message, 4);
	for (size_t i = 0; i < denials_size(peers, node); i++)
		said.denied[i] = message_take(message, 1);

	const struct statement *known = &peers->liveness.statements[node];

	if (said.incarnation < known->incarnation ||
	    (said.incarnation == known->incarnation && said.version <= known->version))
		return true;
	if (node == peers->self)
		outlive(peers, said.incarnation);
	else
		record(peers, node, &said);
	return true;
}

static struct neighbour_state *state_of(const struct peers *peers, unsigned node)
{
	const struct chart_node *self = chart_of(peers, peers->self);

	for (unsigned i = 0; i < self->neighbour_count; i++)
		if (self->neighbours[i].node == node)
			return &peers->liveness.neighbours[i];
	return NULL;
}

void liveness_on_heartbeat(struct peers *peers, struct message *message)
{
	struct neighbour_state *neighbour = state_of(peers, message->peer);
	uint64_t incarnation = peers->seal.contacts[message->peer].incarnation;
	uint64_t summary = message_take(message, sizeof(summary));
	uint64_t now_ns = peers->node->now_ns;
	bool is_plain = message->size == 0;

	if (!neighbour)
		return;
	while (message->size > 0 && take_statement(peers, message))
		;
	/* Summaries also differ while news is on its way, but such a heartbeat has some in it. */
	if (neighbour->incarnation != incarnation ||
	    (is_plain && summary != peers->liveness.summary &&
	     now_ns >= neighbour->retell_from_ns)) {
		neighbour->retell_from_ns = now_ns + peers->liveness.interval_ns;
		beat(peers, message->peer, incarnation, TELL_EVERYTHING);
	}
	neighbour->incarnation = incarnation;
	neighbour->heard_ns = now_ns;
	neighbour->complaint = SEAL_GOOD;
}

/*
 * A stranger may be a neighbour that has yet to learn this node's incarnation, or a recording of
 * one. It is answered, and believed only once it has used the answer.
 */
void liveness_on_refused(struct peers *peers, const struct face *face, enum seal_verdict verdict,
                         const struct postmark *postmark)
{
	struct neighbour_state *neighbour =
		face && face->peer ? state_of(peers, face->peer - 1) : NULL;
	uint64_t now_ns = peers->node->now_ns;

	if (neighbour && (verdict == SEAL_FORGED || verdict == SEAL_FOREIGN))
		neighbour->complaint = verdict;
	/* An answer to another node's heartbeat would give the neighbour a false past. */
	if (!neighbour || verdict != SEAL_STRANGER || postmark->from != face->peer - 1U)
		return;
	if (postmark->to_incarnation > peers->seal.contacts[peers->self].incarnation)
		outlive(peers, postmark->to_incarnation);
	if (now_ns < neighbour->greet_from_ns)
		return;
	neighbour->greet_from_ns = now_ns + peers->liveness.interval_ns / 4;
	beat(peers, face->peer - 1, postmark->from_incarnation, TELL_NOTHING);
}

void liveness_set_verdict(struct peers *peers, uint32_t verdict)
{
	struct statement statement = next_statement(peers);

	if (statement.verdict == verdict || peers->liveness.is_steady)
		return;
	statement.verdict = verdict;
	record(peers, peers->self, &statement);
}

void liveness_links(const struct peers *peers, bool *is_up)
{
	memset(is_up, true, peers->atlas->network->link_count);
	for (unsigned node = 0; node < peers->seal.count; node++)
		for (unsigned i = 0; i < chart_of(peers, node)->neighbour_count; i++)
			if (denies(&peers->liveness.statements[node], i))
				is_up[chart_of(peers, node)->neighbours[i].link] = false;
}

bool liveness_denies(const struct peers *peers, unsigned neighbour)
{
	return denies(&peers->liveness.statements[peers->self], neighbour);
}

bool liveness_is_alike(const struct peers *peers, unsigned node)
{
	const struct statement *statements = peers->liveness.statements;

	return statements[node].incarnation &&
	       statements[node].charter == statements[peers->self].charter;
}

/* Returns when the next neighbour would fall silent. */
static uint64_t listen_for_silence(struct peers *peers)
{
	const struct liveness *liveness = &peers->liveness;
	struct statement statement = next_statement(peers);
	uint64_t next_ns = NEVER_NS;

	memset(statement.denied, 0, sizeof(statement.denied));
	for (unsigned i = 0; i < chart_of(peers, peers->self)->neighbour_count; i++) {
		uint64_t silent_ns = liveness->neighbours[i].heard_ns + liveness->silence_ns;

		if (silent_ns <= peers->node->now_ns)
			statement.denied[i / 8] |= 1 << i % 8;
		else
			next_ns = RTE_MIN(next_ns, silent_ns);
	}
	if (memcmp(statement.denied, liveness->statements[peers->self].denied,
	           sizeof(statement.denied)) != 0)
		record(peers, peers->self, &statement);
	return next_ns;
}

void liveness_beat(struct peers *peers)
{
	const struct chart_node *self = chart_of(peers, peers->self);

	for (unsigned i = 0; i < self->neighbour_count; i++) {
		unsigned node = self->neighbours[i].node;

		beat(peers, node, peers->seal.contacts[node].incarnation, TELL_NEWS);
	}
	for (unsigned node = 0; node < peers->seal.count; node++)
		peers->liveness.statements[node].is_news = false;
}

void liveness_excuse(struct peers *peers, uint64_t since_ns)
{
	for (unsigned i = 0; i < chart_of(peers, peers->self)->neighbour_count; i++)
		peers->liveness.neighbours[i].heard_ns += peers->node->now_ns - since_ns;
}

uint64_t liveness_tick(struct peers *peers)
{
	struct liveness *liveness = &peers->liveness;

	if (liveness->is_steady)
		return NEVER_NS;
	uint64_t silent_ns = listen_for_silence(peers);

	if (peers->node->now_ns >= liveness->next_beat_ns) {
		liveness_beat(peers);
		liveness->next_beat_ns = peers->node->now_ns + liveness->interval_ns;
	}
	return RTE_MIN(silent_ns, liveness->next_beat_ns);
}
