/* An errand that shows each worker every entry of its PIT. Control thread only. */
#pragma once

#include "control/node/errands.h"

typedef void pit_visitor(struct worker *worker, struct pit_entry *entry);

/* It starts zeroed, and may be started again once it no longer waits. */
struct pit_pass {
	struct errand errand;
	pit_visitor *visit;
	bool is_waiting;
	uint32_t next_entry[MAX_WORKERS];
};

void pit_pass_start(struct node *node, struct pit_pass *pass, pit_visitor *visit);
