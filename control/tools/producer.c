#include "control/tools/producer.h"

#include <stdlib.h>

#include "control/nfd/verbs.h"
#include "control/tools/object.h"
#include "control/tools/process.h"

#define COMMAND_TRIES 4
#define COMMAND_LIFETIME_MS 2000
/* A forwarder closes a UDP face that stays idle, by default for ten minutes. */
#define KEEPALIVE_NS (20 * NS_PER_SECOND)

/* NFD takes /localhost commands from these faces only, and /localhop commands if it is told to. */
static bool is_local(const struct uplink *uplink)
{
	const struct address *address = uplink_address(uplink);

	return address->transport == TRANSPORT_UNIX ||
	       (address->transport == TRANSPORT_TCP && address_is_loopback(address));
}

/* Appends a signed Interest's last elements to `tail`, and their digest to its name. */
static void sign(struct tlv_writer *name, struct tlv_writer *tail)
{
	struct tlv_writer covered = {0};
	uint64_t nonce = process_random();
	uint8_t digest[DIGEST_SIZE];

	tlv_write(tail, TLV_APPLICATION_PARAMETERS, NULL, 0);

	size_t info = tail->size;

	tlv_write_integer(tail, TLV_SIGNATURE_TYPE, SIGNATURE_DIGEST_SHA256);
	tlv_write(tail, TLV_SIGNATURE_NONCE, &nonce, sizeof(nonce));
	tlv_write_integer(tail, TLV_SIGNATURE_TIME, process_wall_ms());
	tlv_wrap(tail, info, TLV_INTEREST_SIGNATURE_INFO);
	tlv_write_bytes(&covered, name->bytes, name->size);
	tlv_write_bytes(&covered, tail->bytes, tail->size);
	packet_digest(covered.bytes, covered.size, digest);
	tlv_write(tail, TLV_INTEREST_SIGNATURE_VALUE, digest, sizeof(digest));
	packet_digest(tail->bytes, tail->size, digest);
	tlv_write(name, COMPONENT_PARAMETERS_DIGEST, digest, sizeof(digest));
	tlv_writer_free(&covered);
}

/* Sends a RIB command, whose name replaces what `name` holds. */
static void send_command(struct uplink *uplink, const char *verb, struct name prefix,
                         struct tlv_writer *name)
{
	const char *words[] = {is_local(uplink) ? "localhost" : "localhop", "nfd", "rib", verb};
	struct parameters parameters = {0};
	struct tlv_writer tail = {0};
	struct tlv_writer interest = {0};
	uint32_t nonce = (uint32_t)process_random();

	name->size = 0;
	for (size_t i = 0; i < RTE_DIM(words); i++)
		tlv_write_text(name, COMPONENT_GENERIC, words[i]);

	size_t start = name->size;

	parameter_set_bytes(&parameters, PARAMETER_NAME, prefix);
	parameters_write(name, &parameters);
	tlv_wrap(name, start, COMPONENT_GENERIC);
	sign(name, &tail);
	tlv_write(&interest, TLV_NAME, name->bytes, name->size);
	tlv_write(&interest, TLV_NONCE, &nonce, sizeof(nonce));
	tlv_write_integer(&interest, TLV_INTEREST_LIFETIME, COMMAND_LIFETIME_MS);
	tlv_write_bytes(&interest, tail.bytes, tail.size);
	tlv_wrap(&interest, 0, TLV_INTEREST);
	uplink_send(uplink, &interest);
	tlv_writer_free(&interest);
	tlv_writer_free(&tail);
}

/* Returns the status code, or 0 if there is none. The error says what it means. */
static uint64_t read_response(const struct packet *data, struct error *error)
{
	struct tlv content = object_content(data);
	struct tlv response;
	struct tlv field;
	uint64_t code;
	char text[128] = "";

	if (!tlv_find(&content, NFD_CONTROL_RESPONSE, &response) ||
	    !tlv_find(&response, NFD_STATUS_CODE, &field) || !tlv_integer(&field, &code))
		return fail(error, "the forwarder's response is malformed");
	if (tlv_find(&response, NFD_STATUS_TEXT, &field))
		memcpy(text, field.value, RTE_MIN((size_t)field.length, sizeof(text) - 1));
	error_format(error, "the forwarder answers %lu %s", code, QUOTE(text));
	return code;
}

bool producer_register(struct uplink *uplink, struct name prefix, struct error *error)
{
	struct tlv_writer name = {0};
	enum uplink_event event = UPLINK_DEADLINE;
	uint64_t code = 0;

	for (unsigned tries = 1; tries <= COMMAND_TRIES; tries++) {
		struct packet reply;

		send_command(uplink, "register", prefix, &name);
		event = uplink_await(uplink, written_name(&name),
		                     process_now_ns() + COMMAND_LIFETIME_MS * NS_PER_MS, &reply,
		                     error);
		if (event == UPLINK_DEADLINE) {
			error_format(error, "the forwarder does not answer");
			continue;
		}
		if (event == UPLINK_NACK)
			error_format(error, "the forwarder takes no commands from here");
		code = event == UPLINK_DATA ? read_response(&reply, error) : 0;
		if (code != STATUS_FORBIDDEN)
			break;
		/* NFD wants rising times from a key, and all who sign with a digest are one key. */
		process_sleep_until(process_now_ns() + (2 + process_random() % 100) * NS_PER_MS);
	}
	tlv_writer_free(&name);
	if (code == STATUS_OK || event >= UPLINK_STOPPED)
		return code == STATUS_OK;
	struct error cause = *error;

	return fail(error, "cannot register %s at %s: %s%s", NAME_TEXT(prefix), uplink_uri(uplink),
	            cause.text,
	            is_local(uplink)
	                    ? ""
	                    : "; serve through a forwarder on this host, by unix:// or tcp://");
}

/* A stream's routes end with it, but nothing tells a forwarder that a UDP peer has gone. */
static void withdraw_prefix(struct uplink *uplink, struct name prefix)
{
	struct tlv_writer name = {0};

	if (uplink_address(uplink)->transport == TRANSPORT_UDP)
		send_command(uplink, "unregister", prefix, &name);
	tlv_writer_free(&name);
}

/* One line an event, so that a script reads the first while the command runs. Takes the value. */
static void print_event(json_t *event)
{
	print_json_line(event);
	json_decref(event);
}

static void announce(const struct producer *producer, const struct uplink *uplink, bool json)
{
	char *uri = uri_text(producer->served);

	if (json) {
		json_t *event = json_pack("{s:s, s:s, s:s}", "event", "serving", "name", uri,
		                          "transport", uplink_uri(uplink));

		json_object_update(event, producer->facts);
		print_event(event);
	} else {
		printf("Serving %s through %s%s\n", uri, uplink_uri(uplink), producer->note);
	}
	fflush(stdout);
	free(uri);
}

struct service {
	struct tlv_writer frame;
	json_int_t answered, refused;
};

static bool reply(const struct producer *producer, struct service *service,
                  const struct packet *interest, struct error *error)
{
	struct lp_fields fields = {.token = interest->link.fields.token,
	                           .token_size = interest->link.fields.token_size,
	                           .congestion_mark = interest->link.fields.congestion_mark};
	struct tlv_writer *frame = &service->frame;

	if (!producer->answer(producer->context, interest, frame, error))
		return false;
	if (frame->size > 0 && frame->size <= PACKET_MAX_SIZE) {
		service->answered++;
	} else {
		service->refused++;
		fields.nack_reason = NACK_UNSPECIFIED;
		frame->size = 0;
		tlv_write_bytes(frame, interest->link.payload, interest->link.payload_size);
	}
	if (!lp_fields_are_empty(&fields))
		build_link_header(frame, 0, &fields);
	/* NFD hangs up on a larger frame, and a stranger's long name must not cause that. */
	if (frame->size > PACKET_MAX_SIZE)
		frame->size = 0;
	return true;
}

static bool answer_until_stopped(const struct producer *producer, struct uplink *uplink,
                                 struct service *service, struct error *error)
{
	bool keeps_alive = uplink_address(uplink)->transport == TRANSPORT_UDP;

	for (;;) {
		struct packet packet;
		enum uplink_event event = uplink_next(
			uplink, keeps_alive ? process_now_ns() + KEEPALIVE_NS : NEVER_NS, &packet,
			error);

		service->frame.size = 0;
		if (event >= UPLINK_STOPPED)
			return event == UPLINK_STOPPED;
		if (event == UPLINK_DEADLINE)
			tlv_write(&service->frame, LP_PACKET, NULL, 0);
		if (event == UPLINK_INTEREST && !reply(producer, service, &packet, error))
			return false;
		if (service->frame.size > 0)
			uplink_send(uplink, &service->frame);
	}
}

bool producer_serve(const struct producer *producer, struct uplink *uplink, bool json,
                    struct error *error)
{
	struct service service = {0};

	if (!producer_register(uplink, producer->prefix, error))
		return false;
	announce(producer, uplink, json);

	bool stopped = answer_until_stopped(producer, uplink, &service, error);

	withdraw_prefix(uplink, producer->prefix);
	tlv_writer_free(&service.frame);
	if (json)
		print_event(json_pack("{s:s, s:I, s:I, s:s*}", "event", "stopped", "answered",
		                      service.answered, "refused", service.refused, "error",
		                      stopped ? NULL : error->text));
	else if (stopped)
		printf("Stopped: Interests answered %lld, refused %lld\n", service.answered,
		       service.refused);
	return stopped;
}
