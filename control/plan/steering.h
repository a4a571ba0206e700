/* Turns a plan into the table that this node's workers steer by (cache/plan.h). Control thread
 * only. */
#pragma once

#include "control/plan/copies.h"

struct peers;

/* It uses the present view, so a holder's death sends its requests to the next nearest at once. */
void steering_publish(struct peers *peers, const struct copies *plan);
