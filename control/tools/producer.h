/*
 * What put and ping --serve share: register a prefix by NFD's management protocol, say so, and
 * answer Interests until a signal comes. One thread.
 */
#pragma once

#include "control/tools/uplink.h"

struct producer {
	struct name prefix;
	/* Appends Data to `out`, or nothing for a Nack. Returning false ends the service. */
	bool (*answer)(void *context, const struct packet *interest, struct tlv_writer *out,
	               struct error *error);
	void *context;
	/* What is announced: the name, then `note` for people or the keys of `facts` for scripts.
	 */
	struct name served;
	const char *note;
	json_t *facts; /* Borrowed, and may be NULL. */
};

/* Only the registration, for a caller that answers Interests itself. */
bool producer_register(struct uplink *uplink, struct name prefix, struct error *error);

bool producer_serve(const struct producer *producer, struct uplink *uplink, bool json,
                    struct error *error);
