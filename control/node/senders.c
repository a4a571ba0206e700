#include "control/node/senders.h"

#include <search.h>
#include <stdlib.h>

#include "lookup/base/memory.h"

#define IP6_SUBNET_SIZE 8

struct sender_key sender_at(const struct address *remote)
{
	struct sender_key key = {.family = AF_INET};

	if (remote->transport == TRANSPORT_ETHER) {
		key.family = AF_PACKET;
		memcpy(key.bytes, remote->mac, sizeof(remote->mac));
	} else if (address_is_loopback(remote)) {
		key.bytes[0] = IN_LOOPBACKNET;
	} else if (remote->any.sa_family == AF_INET) {
		memcpy(key.bytes, &remote->ip4.sin_addr, sizeof(remote->ip4.sin_addr));
	} else {
		const struct in6_addr *host = &remote->ip6.sin6_addr;

		key.family = AF_INET6;
		/* Every link has the same link-local subnet. */
		memcpy(key.bytes, host,
		       IN6_IS_ADDR_LINKLOCAL(host) ? sizeof(*host) : IP6_SUBNET_SIZE);
	}
	return key;
}

struct sender_key sender_of_user(uid_t user)
{
	struct sender_key key = {.family = AF_UNIX};

	memcpy(key.bytes, &user, sizeof(user));
	return key;
}

/* A sender begins with its key. */
static int compare_keys(const void *left, const void *right)
{
	return memcmp(left, right, sizeof(struct sender_key));
}

static struct sender *find(const struct senders *senders, const struct sender_key *key)
{
	struct sender **found = tfind(key, &senders->tree, compare_keys);

	return found ? *found : NULL;
}

size_t senders_count_faces(const struct senders *senders, const struct sender_key *key)
{
	const struct sender *sender = find(senders, key);

	return sender ? sender->faces : 0;
}

struct sender *senders_hold(struct senders *senders, const struct sender_key *key)
{
	struct sender *sender = find(senders, key);

	if (!sender) {
		sender = heap_zeroed(sizeof(*sender));
		sender->key = *key;
		tsearch(sender, &senders->tree, compare_keys);
	}
	sender->faces++;
	return sender;
}

void senders_release(struct senders *senders, struct sender *sender)
{
	if (--sender->faces > 0)
		return;
	tdelete(sender, &senders->tree, compare_keys);
	free(sender);
}
