#include "control/peers/post.h"

#include <stdlib.h>

#include "control/peers/peers.h"

#define MESSAGES_PER_SECOND 32000
#define BURST_NS (2 * NS_PER_MS)
#define BUSY_BYTES (256 * KIB)
#define MOST_BYTES (32 * MIB)

struct letter {
	STAILQ_ENTRY(letter) order;
	struct message message;
	uint8_t body[];
};

void post_init(struct post *post)
{
	STAILQ_INIT(&post->waiting);
}

static struct letter *take_first(struct post *post)
{
	struct letter *letter = STAILQ_FIRST(&post->waiting);

	STAILQ_REMOVE_HEAD(&post->waiting, order);
	post->bytes -= sizeof(*letter) + letter->message.size;
	return letter;
}

void post_free(struct post *post)
{
	while (!STAILQ_EMPTY(&post->waiting))
		free(take_first(post));
}

bool post_is_busy(const struct post *post)
{
	return post->bytes > BUSY_BYTES;
}

void post_send(struct peers *peers, const struct message *message)
{
	struct post *post = &peers->post;

	if (post->bytes > MOST_BYTES) {
		peers_count(peers, COUNT_DROP_PEER_BACKLOG);
		return;
	}
	struct letter *letter = heap_resize(NULL, sizeof(*letter) + message->size);

	letter->message = *message;
	letter->message.body = memcpy(letter->body, message->body, message->size);
	STAILQ_INSERT_TAIL(&post->waiting, letter, order);
	post->bytes += sizeof(*letter) + message->size;
}

void post_send_now(struct peers *peers, const struct message *message, uint64_t incarnation)
{
	const struct node_driver *driver = &peers->node->driver;
	const struct tlv_writer *frame = seal_close(&peers->seal, message, incarnation);

	peers_count(peers, COUNT_PEER_MESSAGES_OUT);
	driver->send(driver->context, frame->bytes, frame->size);
}

void post_tick(struct peers *peers)
{
	struct post *post = &peers->post;
	uint64_t now_ns = peers->node->now_ns;

	post->spent_until_ns = RTE_MAX(post->spent_until_ns, now_ns);
	while (!STAILQ_EMPTY(&post->waiting) && post->spent_until_ns < now_ns + BURST_NS) {
		struct letter *letter = take_first(post);
		unsigned to = letter->message.peer;

		post->spent_until_ns += NS_PER_SECOND / MESSAGES_PER_SECOND;
		if (to == peers->self)
			peers_dispatch(peers, &letter->message);
		else if (peers_view(peers)->nodes[to].cooperates)
			post_send_now(peers, &letter->message,
			              peers->seal.contacts[to].incarnation);
		free(letter);
	}
}

uint64_t post_deadline(const struct peers *peers)
{
	uint64_t now_ns = peers->node->now_ns;

	if (STAILQ_EMPTY(&peers->post.waiting))
		return NEVER_NS;
	return peers->post.spent_until_ns < now_ns + BURST_NS ? now_ns : now_ns + BURST_NS / 2;
}
