/* The node that most pipeline tests start from. */
#pragma once

#include "tests/support/rig.h"

/* Faces are numbered in the order in which they are made. All but the applications are remote. */
enum {
	CONSUMER = FACE_FIRST_ORDINARY,
	SECOND_CONSUMER,
	THIRD_CONSUMER,
	NEAR, /* The route to /a, at cost 10. */
	FAR,  /* At cost 20. */
	APPLICATION,
	SECOND_APPLICATION,
};

static inline struct rig *set_scene(void **state)
{
	struct rig *rig = *state;

	for (uint32_t face = CONSUMER; face <= SECOND_APPLICATION; face++)
		assert_int_equal(RIG_FACE(rig, .local = face >= APPLICATION), face);
	rig_route(rig, "/a", FAR, 20);
	rig_route(rig, "/a", NEAR, 10);
	return rig;
}

/* The frame comes in by one face and leaves unchanged by another, and nothing else is sent. */
#define assert_forwarded(rig, from, frame, to) \
	do {                                   \
		rig_send(rig, from, frame);    \
		assert_sent(rig, to, frame);   \
		assert_silent(rig);            \
	} while (0)

/* The frame comes in, and nothing is sent. */
#define assert_absorbed(rig, from, frame)   \
	do {                                \
		rig_send(rig, from, frame); \
		assert_silent(rig);         \
	} while (0)

/* The frame comes in, and all that is sent is this answer to the same face. */
#define assert_answered(rig, face, frame, answer) \
	do {                                      \
		rig_send(rig, face, frame);       \
		assert_sent(rig, face, answer);   \
		assert_silent(rig);               \
	} while (0)

#define assert_refused(rig, face, interest, reason) \
	assert_answered(rig, face, interest, LINKED(interest, .nack_reason = (reason)))

/* CONSUMER asks, and NEAR answers. */
#define assert_fetched(rig, interest, data)                      \
	do {                                                     \
		assert_forwarded(rig, CONSUMER, interest, NEAR); \
		assert_forwarded(rig, NEAR, data, CONSUMER);     \
	} while (0)

#define assert_pending(rig, count) assert_int_equal(rig_totals(rig).pit_entries, count)
