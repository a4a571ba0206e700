#include "control/peers/seal.h"

#include <stdlib.h>

#include <openssl/crypto.h>
#include <openssl/hmac.h>

#include "dataplane/wire/build.h"
#include "lookup/base/memory.h"

#define VERSION 1
/* Version, topic, from, to, network, the two incarnations and the sequence number. */
#define HEADER_SIZE (1 + 1 + 2 + 2 + 4 + 6 + 6 + 6)
#define SIGNATURE_ELEMENT_SIZE (2 + DIGEST_SIZE)

/* The name is /larder and the header. */
static const uint8_t name_start[] = {COMPONENT_GENERIC, 6,          'l', 'a', 'r', 'd', 'e', 'r',
                                     COMPONENT_GENERIC, HEADER_SIZE};
/* SignatureHmacWithSha256, and a KeyLocator of /larder. */
static const char signature_info[] = "\x1b\x01\x04\x1c\x0a\x07\x08\x08\x06larder";

void seal_init(struct seal *seal, const struct network *network, unsigned self,
               const uint8_t key[NETWORK_KEY_SIZE], uint64_t incarnation)
{
	*seal = (struct seal){.mac = HMAC_CTX_new(),
	                      .contacts =
	                              heap_zeroed(network->router_count * sizeof(*seal->contacts)),
	                      .network = (uint32_t)network->digest,
	                      .self = (uint16_t)self,
	                      .count = (uint16_t)network->router_count};
	if (!seal->mac || !HMAC_Init_ex(seal->mac, key, NETWORK_KEY_SIZE, EVP_sha256(), NULL))
		abort();
	seal->contacts[self].incarnation = incarnation;
}

void seal_free(struct seal *seal)
{
	HMAC_CTX_free(seal->mac);
	free(seal->contacts);
	tlv_writer_free(&seal->packet);
}

void seal_meet(struct seal *seal, unsigned node, uint64_t incarnation)
{
	struct contact *contact = &seal->contacts[node];

	if (incarnation <= contact->incarnation)
		return;
	contact->incarnation = incarnation;
	memset(contact->windows, 0, sizeof(contact->windows));
}

static void sign(const struct seal *seal, const uint8_t *bytes, size_t size,
                 uint8_t signature[DIGEST_SIZE])
{
	/* These fail only when the heap is exhausted. */
	if (!HMAC_Init_ex(seal->mac, NULL, 0, NULL, NULL) || !HMAC_Update(seal->mac, bytes, size) ||
	    !HMAC_Final(seal->mac, signature, NULL))
		abort();
}

const struct tlv_writer *seal_close(struct seal *seal, const struct message *message,
                                    uint64_t incarnation)
{
	bool is_heartbeat = message->topic == TOPIC_HEARTBEAT;
	const struct lp_fields fields = {
		.envelope = {is_heartbeat ? ENVELOPE_GREETING : ENVELOPE_MESSAGE, ENVELOPE_HOPS,
	                     message->peer, seal->self}};
	struct tlv_writer *out = &seal->packet;
	uint8_t name[sizeof(name_start) + HEADER_SIZE];
	uint8_t *at = mempcpy(name, name_start, sizeof(name_start));
	uint8_t signature[DIGEST_SIZE];

	*at++ = VERSION;
	*at++ = message->topic;
	at = tlv_put_big_endian(at, seal->self, 2);
	at = tlv_put_big_endian(at, message->peer, 2);
	at = tlv_put_big_endian(at, seal->network, 4);
	at = tlv_put_big_endian(at, seal->contacts[seal->self].incarnation, 6);
	at = tlv_put_big_endian(at, incarnation, 6);
	tlv_put_big_endian(at, ++seal->contacts[message->peer].sent[is_heartbeat], 6);

	out->size = 0;
	tlv_write(out, TLV_NAME, name, sizeof(name));
	tlv_write(out, TLV_CONTENT, message->body, message->size);
	tlv_write(out, TLV_SIGNATURE_INFO, signature_info, sizeof(signature_info) - 1);
	sign(seal, out->bytes, out->size, signature);
	tlv_write(out, TLV_SIGNATURE_VALUE, signature, sizeof(signature));
	tlv_wrap(out, 0, TLV_DATA);
	build_link_header(out, 0, &fields);
	return out;
}

static bool is_authentic(const struct seal *seal, const struct packet *data)
{
	const uint8_t *end = data->link.payload + data->link.payload_size;
	uint8_t signature[DIGEST_SIZE];
	struct tlv whole;

	if (data->name.size != sizeof(name_start) + HEADER_SIZE ||
	    memcmp(data->name.bytes, name_start, sizeof(name_start)) != 0 ||
	    !tlv_read(data->link.payload, end, &whole) ||
	    whole.length < (size_t)data->name.size + SIGNATURE_ELEMENT_SIZE)
		return false;
	const uint8_t *element = end - SIGNATURE_ELEMENT_SIZE;

	sign(seal, whole.value, element - whole.value, signature);
	return element[0] == TLV_SIGNATURE_VALUE && element[1] == DIGEST_SIZE &&
	       CRYPTO_memcmp(signature, element + 2, DIGEST_SIZE) == 0;
}

static bool window_admits(struct window *window, uint64_t sequence)
{
	if (sequence > window->highest) {
		window->seen = sequence - window->highest < 64
		                       ? window->seen << (sequence - window->highest)
		                       : 0;
		window->highest = sequence;
	}
	uint64_t age = window->highest - sequence;

	if (age >= 64 || window->seen >> age & 1)
		return false;
	window->seen |= UINT64_C(1) << age;
	return true;
}

enum seal_verdict seal_open(struct seal *seal, const struct packet *data, struct message *message,
                            struct postmark *postmark)
{
	if (!is_authentic(seal, data))
		return SEAL_FORGED;
	struct message header = {.body = data->name.bytes + sizeof(name_start),
	                         .size = HEADER_SIZE};
	uint64_t version = message_take(&header, 1);

	*message = (struct message){.body = data->link.payload + data->content_at,
	                            .size = data->content_size};
	message->topic = message_take(&header, 1);
	message->peer = message_take(&header, 2);

	uint64_t to = message_take(&header, 2);

	if (version != VERSION || message_take(&header, 4) != seal->network ||
	    message->peer >= seal->count)
		return SEAL_FOREIGN;
	struct contact *contact = &seal->contacts[message->peer];

	postmark->from = message->peer;
	postmark->from_incarnation = message_take(&header, 6);
	postmark->to_incarnation = message_take(&header, 6);
	if (to != seal->self || message->peer == seal->self)
		return SEAL_REPLAYED;
	if (postmark->to_incarnation != seal->contacts[seal->self].incarnation)
		return SEAL_STRANGER;
	if (postmark->from_incarnation < contact->incarnation)
		return SEAL_REPLAYED;
	seal_meet(seal, message->peer, postmark->from_incarnation);
	return window_admits(&contact->windows[message->topic == TOPIC_HEARTBEAT],
	                     message_take(&header, 6))
	               ? SEAL_GOOD
	               : SEAL_REPLAYED;
}
