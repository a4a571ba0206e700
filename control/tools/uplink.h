/*
 * An application's connection to its forwarder, over a Unix socket, TCP or UDP. One thread.
 * Sending never blocks or fails: a broken connection is reported by the next uplink_next.
 */
#pragma once

#include "control/cli/command.h"
#include "dataplane/faces/address.h"
#include "dataplane/wire/build.h"

#define TRANSPORT_OPTION                                                                         \
	{                                                                                        \
		"transport", 'T', "URI", "The forwarder: unix:///PATH, tcp://HOST or udp://HOST" \
	}
#define TRANSPORT_DETAILS                                                        \
	"The forwarder may be Larder or NFD. It is at --transport, or else at\n" \
	"$NDN_CLIENT_TRANSPORT, or else at the default Unix socket."

struct uplink;

enum uplink_event {
	UPLINK_INTEREST,
	UPLINK_DATA,
	UPLINK_NACK,
	UPLINK_DEADLINE,
	UPLINK_STOPPED, /* By a signal. This and the next set the error. */
	UPLINK_BROKEN,
};

/* Connects to the forwarder that the command line or the environment names. May be NULL. */
struct uplink *uplink_open(const struct invocation *invocation, struct error *error);
/* The same, with another option in the place of --transport. It borrows that option's name. */
struct uplink *uplink_open_by(const struct invocation *invocation, const char *option,
                              struct error *error);
/* Accepts NULL. */
void uplink_close(struct uplink *uplink);

const struct address *uplink_address(const struct uplink *uplink);
/* For a caller that moves the packets itself from here on. The uplink still owns it. */
int uplink_socket(const struct uplink *uplink);
const char *uplink_uri(const struct uplink *uplink);

void uplink_send(struct uplink *uplink, const struct tlv_writer *frame);
/* Gives the Interest a new nonce. */
void uplink_express(struct uplink *uplink, struct interest_plan plan);

/* Waits for a packet, which lasts until the next call. Malformed packets are passed over. */
enum uplink_event uplink_next(struct uplink *uplink, uint64_t deadline_ns, struct packet *packet,
                              struct error *error);

/* The same, for Data or a Nack whose name starts with `name`. */
enum uplink_event uplink_await(struct uplink *uplink, struct name name, uint64_t deadline_ns,
                               struct packet *packet, struct error *error);
