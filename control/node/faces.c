#include "control/node/faces.h"

#include <stdlib.h>

/* NFD's defaults. */
#define CONGESTION_THRESHOLD (64 * KIB)
#define CONGESTION_INTERVAL_NS (100 * NS_PER_MS)
/* An idle face goes at most this share of the time-out late. */
#define CHECKS_PER_TIMEOUT 16
/* One place in this many is kept for the operator's faces. */
#define PLACES_PER_RESERVED 16

void faces_init(struct faces *faces, struct forwarder *forwarder, size_t limit,
                face_observer *observer, void *context)
{
	*faces = (struct faces){.forwarder = forwarder,
	                        .slots = heap_zeroed((forwarder->faces.mask + (size_t)1) *
	                                             sizeof(struct face_record *)),
	                        .limit = limit,
	                        .last_id = FACE_FIRST_ORDINARY - 1,
	                        .idle_timeout_ns = FACE_IDLE_TIMEOUT_S * NS_PER_SECOND,
	                        .observer = observer,
	                        .context = context};
	TAILQ_INIT(&faces->all);
}

void faces_remove_all(struct faces *faces)
{
	struct face_record *record;
	struct face_record *next;

	TAILQ_FOREACH_SAFE(record, &faces->all, order, next)
		faces_remove(faces, record);
}

void faces_free(struct faces *faces)
{
	free(faces->slots);
}

static struct face_record **slot_of(const struct faces *faces, uint64_t id)
{
	return &faces->slots[id & faces->forwarder->faces.mask];
}

struct face_record *faces_get(const struct faces *faces, uint64_t id)
{
	struct face_record *record = *slot_of(faces, id);

	return record && record->face->id == id ? record : NULL;
}

static bool is_called(const struct face_record *record, const char *name)
{
	return record->name && strcmp(record->name, name) == 0;
}

struct face_record *faces_named(const struct faces *faces, const char *name)
{
	struct face_record *record = TAILQ_FIRST(&faces->all);

	while (record && !is_called(record, name))
		record = TAILQ_NEXT(record, order);
	return record;
}

static uint32_t next_id(struct faces *faces)
{
	do
		faces->last_id = faces->last_id < FACE_FIRST_FAR - 1 ? faces->last_id + 1
		                                                     : FACE_FIRST_ORDINARY;
	while (!face_table_has_room(&faces->forwarder->faces, faces->last_id));
	return faces->last_id;
}

static bool has_share(const struct faces *faces, const struct face_plan *plan, struct error *error)
{
	size_t held = senders_count_faces(&faces->senders, &plan->sender);

	if (share_has_room(held, faces->count, faces->limit - faces->limit / PLACES_PER_RESERVED) &&
	    (!plan->face.endpoint.channel ||
	     share_has_room(held, faces->unbidden, faces->limit / 2)))
		return true;
	if (held == 0)
		return fail(error,
		            "the last of limits.faces (%zu) are kept for the operator; raise it",
		            faces->limit);
	return fail(error, "its sender has %zu faces, which is its share of limits.faces (%zu)",
	            held, faces->limit);
}

static bool has_room(const struct faces *faces, const struct face_plan *plan, struct error *error)
{
	if (faces->count >= faces->limit)
		return fail(error, "there are %zu faces already; raise limits.faces", faces->limit);
	/* A datagram's sender is easily forged, and must not lock applications out. */
	if (plan->persistency == FACE_ON_DEMAND && plan->face.endpoint.channel &&
	    faces->unbidden >= faces->limit / 2)
		return fail(error,
		            "on-demand faces have half of limits.faces (%zu) already; raise it",
		            faces->limit);
	return !plan->sender.family || has_share(faces, plan, error);
}

struct face_record *faces_add(struct faces *faces, const struct face_plan *plan, uint64_t now_ns,
                              struct error *error)
{
	struct face model = plan->face;

	if (!has_room(faces, plan, error))
		return NULL;
	model.id = model.id ? model.id : next_id(faces);
	model.congestion = (struct congestion){.threshold_bytes = CONGESTION_THRESHOLD,
	                                       .interval_ns = CONGESTION_INTERVAL_NS,
	                                       .enabled = model.id != FACE_MANAGEMENT};

	struct face *face = face_table_add(&faces->forwarder->faces, &model);

	if (!face) {
		error_format(error, "the table of endpoints is full; raise limits.faces");
		return NULL;
	}
	struct face_record *record = heap_zeroed(sizeof(*record));

	*record = (struct face_record){.face = face,
	                               .name = plan->name ? heap_text(plan->name) : NULL,
	                               .remote_uri = heap_text(plan->remote_uri),
	                               .local_uri = heap_text(plan->local_uri),
	                               .persistency = plan->persistency,
	                               .privileged = plan->privileged,
	                               .is_tentative = plan->is_tentative,
	                               .link_mtu = plan->link_mtu,
	                               .heard_ns = now_ns,
	                               .driver = plan->driver};
	if (plan->sender.family)
		record->sender = senders_hold(&faces->senders, &plan->sender);
	*slot_of(faces, face->id) = record;
	TAILQ_INSERT_TAIL(&faces->all, record, order);
	faces->count += face->id != FACE_MANAGEMENT;
	faces->unbidden += face_can_idle(record);
	faces->observer(faces->context, record, FACE_CREATED);
	return record;
}

void faces_remove(struct faces *faces, struct face_record *record)
{
	faces->observer(faces->context, record, FACE_DESTROYED);
	faces->count -= record->face->id != FACE_MANAGEMENT;
	faces->unbidden -= face_can_idle(record);
	if (record->sender)
		senders_release(&faces->senders, record->sender);
	TAILQ_REMOVE(&faces->all, record, order);
	*slot_of(faces, record->face->id) = NULL;
	face_table_remove(&faces->forwarder->faces, record->face);
	rcu_defer_free(&faces->forwarder->rcu, record->face);
	free(record->name);
	free(record->remote_uri);
	free(record->local_uri);
	free(record);
}

void faces_set_up(struct faces *faces, struct face_record *record, bool up)
{
	if (record->face->up == up)
		return;
	RELAXED_STORE(record->face->up, up);
	faces->observer(faces->context, record, up ? FACE_UP : FACE_DOWN);
}

void faces_set_persistency(struct faces *faces, struct face_record *record,
                           enum persistency persistency)
{
	faces->unbidden -= face_can_idle(record);
	record->persistency = persistency;
	record->is_on_trial = false;
	faces->unbidden += face_can_idle(record);
	/* No count equals this, so its idle time starts again. */
	record->heard_bytes = UINT64_MAX;
	if (record->is_tentative) {
		record->is_tentative = false;
		faces->observer(faces->context, record, FACE_CREATED);
	}
}

bool faces_set_name(struct face_record *record, const char *name)
{
	if (is_called(record, name))
		return false;
	free(record->name);
	record->name = heap_text(name);
	return true;
}

bool faces_limit_mtu(struct face_record *record, uint64_t mtu)
{
	uint16_t wanted = mtu && mtu < record->link_mtu ? (uint16_t)mtu : record->link_mtu;

	if (!record->link_mtu || wanted == record->face->mtu)
		return false;
	RELAXED_STORE(record->face->mtu, wanted);
	return true;
}

static uint64_t bytes_heard(const struct faces *faces, const struct face_record *record)
{
	return face_count(&faces->forwarder->faces, record->face, COUNT_IN_BYTES);
}

uint64_t faces_idle_left_ns(const struct faces *faces, const struct face_record *record,
                            uint64_t now_ns)
{
	uint64_t idle_ns =
		bytes_heard(faces, record) == record->heard_bytes ? now_ns - record->heard_ns : 0;

	return faces->idle_timeout_ns - RTE_MIN(idle_ns, faces->idle_timeout_ns);
}

static bool is_crowded(const struct faces *faces)
{
	return faces->count > faces->limit / 2;
}

/* NFD never closes a quiet connection, and its applications do not expect that. */
static bool gives_way(const struct faces *faces, const struct face_record *record)
{
	return record->sender && record->persistency == FACE_ON_DEMAND &&
	       record->route_count == 0 && is_crowded(faces);
}

uint64_t faces_tick(struct faces *faces, uint64_t now_ns)
{
	struct face_record *record;
	struct face_record *next;

	if (faces->unbidden == 0 && !(faces->senders.tree && is_crowded(faces)))
		return NEVER_NS;
	if (now_ns < faces->next_idle_check_ns)
		return faces->next_idle_check_ns;
	TAILQ_FOREACH_SAFE(record, &faces->all, order, next) {
		uint64_t bytes = bytes_heard(faces, record);

		if (bytes != record->heard_bytes) {
			record->heard_bytes = bytes;
			record->heard_ns = now_ns;
		} else if ((face_can_idle(record) || gives_way(faces, record)) &&
		           now_ns - record->heard_ns >= faces->idle_timeout_ns) {
			faces_remove(faces, record);
		}
	}
	faces->next_idle_check_ns = now_ns + faces->idle_timeout_ns / CHECKS_PER_TIMEOUT;
	return faces->next_idle_check_ns;
}
