/*
 * What the control thread knows of each face, beyond what workers need. It owns the records, and
 * the struct face behind each.
 */
#pragma once

#include <bsd/sys/queue.h>

#include "control/node/senders.h"
#include "dataplane/forwarder.h"
#include "lookup/base/error.h"

/* NFD's default. */
#define FACE_IDLE_TIMEOUT_S 600

/* NFD's numbers, in both. */
enum persistency {
	FACE_PERSISTENT, /* It ends when its link fails. */
	FACE_ON_DEMAND,  /* The other side made it. It also ends when it has been idle. */
	FACE_PERMANENT,  /* Its link is made again whenever it fails. */
};

enum face_event {
	FACE_CREATED = 1,
	FACE_DESTROYED,
	FACE_UP,
	FACE_DOWN,
};

struct face_record {
	struct face *face;
	TAILQ_ENTRY(face_record) order;
	LIST_HEAD(, route) routes; /* The RIB's, as is their count. */
	size_t route_count;
	char *name; /* NULL unless a person gave it one. */
	char *remote_uri, *local_uri;
	enum persistency persistency;
	struct sender *sender; /* NULL if it is the operator's. */
	bool privileged;       /* Its application may change more than its own prefixes. */
	/* A command is making it, and has yet to say that it exists. */
	bool is_tentative;
	/* `face add` has made it permanent only to learn how its first attempt ends. */
	bool is_on_trial;
	bool is_configured; /* The configuration file states it. */
	bool is_networks;   /* The network file does, so it stays for as long as the node. */
	uint16_t
		link_mtu; /* The most that its MTU may be set to; 0 for a stream, which has none. */
	const char *failure; /* Why its link last failed, or NULL. Static text. */
	/* For the idle time-out: what it had received when last checked, and since when. */
	uint64_t heard_bytes, heard_ns;
	void *driver; /* The driver's own. */
};

/* Strings are copied. */
struct face_plan {
	const char *name, *remote_uri, *local_uri;
	enum persistency persistency;
	struct sender_key sender;
	bool privileged, is_tentative;
	uint16_t link_mtu;
	void *driver;
	struct face face; /* All but its number and its congestion settings. */
};

/* Told of a face once it is published, and before it is unpublished. */
typedef void face_observer(void *context, struct face_record *record, enum face_event event);

struct faces {
	struct forwarder *forwarder;
	TAILQ_HEAD(, face_record) all; /* Oldest first. */
	struct face_record **slots;
	size_t count, limit; /* Without the management face. */
	size_t unbidden;     /* On-demand datagram faces, which may be at most half the limit. */
	struct senders senders;
	uint32_t last_id;
	uint64_t idle_timeout_ns, next_idle_check_ns;
	face_observer *observer;
	void *context;
};

void faces_init(struct faces *faces, struct forwarder *forwarder, size_t limit,
                face_observer *observer, void *context);
void faces_remove_all(struct faces *faces);
/* There are none. */
void faces_free(struct faces *faces);

/* A plan whose number is set, as management's is, keeps it. Returns NULL on failure. */
struct face_record *faces_add(struct faces *faces, const struct face_plan *plan, uint64_t now_ns,
                              struct error *error);
void faces_remove(struct faces *faces, struct face_record *record);
void faces_set_up(struct faces *faces, struct face_record *record, bool up);
/* A face that is tentative or on trial is then no longer up to the command that was making it. */
void faces_set_persistency(struct faces *faces, struct face_record *record,
                           enum persistency persistency);

/* These two return whether it changed. An MTU of 0, or above the link's, gives the link's. */
bool faces_set_name(struct face_record *record, const char *name);
bool faces_limit_mtu(struct face_record *record, uint64_t mtu);

struct face_record *faces_get(const struct faces *faces, uint64_t id);
struct face_record *faces_named(const struct faces *faces, const char *name);

/* Whether it is removed once it has been idle for idle_timeout_ns. */
static inline bool face_can_idle(const struct face_record *record)
{
	return record->persistency == FACE_ON_DEMAND &&
	       (record->face->endpoint.channel || record->link_mtu);
}

/* How long such a face has left if it hears nothing more. */
uint64_t faces_idle_left_ns(const struct faces *faces, const struct face_record *record,
                            uint64_t now_ns);

/*
 * Removes the faces that have been idle too long, and returns when to call again. A sender's
 * connection that has no route goes too, while more than half of the places are taken.
 */
uint64_t faces_tick(struct faces *faces, uint64_t now_ns);
