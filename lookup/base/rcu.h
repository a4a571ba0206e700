/*
 * Publication from the control thread to the workers, on rte_rcu_qsbr.
 *
 * The control thread replaces a pointer with RCU_PUBLISH and defers the old object's release. It
 * never waits for a worker. A worker keeps no published pointer past rcu_quiesce or rcu_leave.
 */
#pragma once

#include "lookup/base/units.h"

#include <rte_rcu_qsbr.h>

/* The release pairs with the acquire, so a reader sees the object as it was when published. */
#define RCU_PUBLISH(field, value) __atomic_store_n(&(field), (value), __ATOMIC_RELEASE)
#define RCU_READ(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)

typedef void rcu_callback(void *owner, void *object);

struct rcu {
	struct rte_rcu_qsbr *qsbr;
	struct rcu_deferred *first, *last;
};

/* Readers are numbered from 0 and start outside. */
void rcu_init(struct rcu *rcu, unsigned readers);
/* Every reader has left, and nothing is deferred. */
void rcu_free(struct rcu *rcu);

/* Runs `callback` from a later rcu_reclaim, once no reader can hold what is unpublished by now. */
void rcu_defer(struct rcu *rcu, rcu_callback *callback, void *owner, void *object);
/* The same, for what free() releases. */
void rcu_defer_free(struct rcu *rcu, void *object);
/* Runs the callbacks that are due, in order. Returns whether some still wait. */
bool rcu_reclaim(struct rcu *rcu);

static inline void rcu_enter(const struct rcu *rcu, unsigned reader)
{
	rte_rcu_qsbr_thread_online(rcu->qsbr, reader);
}

static inline void rcu_quiesce(const struct rcu *rcu, unsigned reader)
{
	rte_rcu_qsbr_quiescent(rcu->qsbr, reader);
}

static inline void rcu_leave(const struct rcu *rcu, unsigned reader)
{
	rte_rcu_qsbr_thread_offline(rcu->qsbr, reader);
}
