/* Turns what is known of liveness into the view that workers read, and elects leaders. Control
 * thread only. */
#pragma once

#include "cache/view.h"

struct peers;

struct views {
	uint64_t due_ns; /* When the next is made, or NEVER_NS if the last still holds. */
	uint64_t rest_until_ns;
};

/* A new view is made soon. Changes that come together make one. */
void views_outdate(struct peers *peers);
/* Returns whether it published one. */
bool views_tick(struct peers *peers);
/* Publishes the lone view in place of the last. */
void views_withdraw(struct peers *peers);
