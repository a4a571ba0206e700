/*
 * Puts into effect the part of a configuration that can change while the daemon runs, at the start
 * and at each reload.
 *
 * What the file states is made so, and what the file before it stated and this one does not is
 * removed. Whatever else commands and applications have made stays. Additions come first, since
 * only they can fail, and a name that moves to another face is then never without a route.
 */
#pragma once

#include "control/daemon/daemon.h"
#include "control/node/sweeps.h"

struct difference {
	size_t added, changed, removed;
};

struct changes {
	struct difference faces, routes, strategies, regions, rules;
	bool cache_entries;
};

struct application {
	struct daemon *daemon;
	struct config *config;
	const struct config *before; /* The one in force, or an empty one at the start. */
	struct changes changes;

	/* The face of each of the configuration's, and of each of `before`'s that still exists. */
	struct face_record **faces, **faces_before;
	bool *is_opened;
	struct route_change *routes;
	struct strategy_choice *strategies_before;
	size_t strategies_before_count;
	struct rules *rules;
};

/*
 * On failure nothing has changed. On success the daemon borrows `config`, and takes its rules. The
 * workers then bring their stores into line, after which `done`, which may be NULL, is called.
 */
bool apply_config(struct daemon *daemon, struct config *config, struct changes *changes,
                  change_done *done, void *context, struct error *error);

/*
 * The steps, in apply_*.c. Each `prepare` makes additions, and is followed by `commit` if every
 * one succeeded, or else by `undo`, even if it was the one that failed.
 */
struct apply_step {
	bool (*prepare)(struct application *application, struct error *error);
	void (*commit)(struct application *application);
	void (*undo)(struct application *application);
};

extern const struct apply_step step_faces, step_routes, step_strategies;
