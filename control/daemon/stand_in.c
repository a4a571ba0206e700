#include "control/daemon/stand_in.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>

#include "control/peers/peers.h"

struct stand_in {
	struct daemon *daemon;
	uint64_t began_ns;
	pthread_t thread;
	sem_t ending;
};

/* Returns false as soon as the task ends. */
static bool rest(struct stand_in *stand_in, uint64_t ns)
{
	struct timespec until;

	clock_gettime(CLOCK_MONOTONIC, &until);
	ns += until.tv_nsec;
	until.tv_sec += (time_t)(ns / NS_PER_SECOND);
	until.tv_nsec = (long)(ns % NS_PER_SECOND);
	return sem_clockwait(&stand_in->ending, CLOCK_MONOTONIC, &until) != 0;
}

static void *beat(void *context)
{
	struct stand_in *stand_in = context;
	struct peers *peers = stand_in->daemon->node->peers;

	do
		liveness_beat(peers);
	while (rest(stand_in, peers->liveness.interval_ns));
	return NULL;
}

struct stand_in *stand_in_begin(struct daemon *daemon)
{
	const struct node *node = daemon_node(daemon);

	if (!node->peers)
		return NULL;
	struct stand_in *stand_in = heap_zeroed(sizeof(*stand_in));

	*stand_in = (struct stand_in){.daemon = daemon, .began_ns = node->now_ns};
	sem_init(&stand_in->ending, 0, 0);
	if (pthread_create(&stand_in->thread, NULL, beat, stand_in) == 0)
		return stand_in;
	free(stand_in);
	return NULL;
}

void stand_in_end(struct stand_in *stand_in)
{
	if (!stand_in)
		return;
	sem_post(&stand_in->ending);
	pthread_join(stand_in->thread, NULL);
	sem_destroy(&stand_in->ending);
	liveness_excuse(daemon_node(stand_in->daemon)->peers, stand_in->began_ns);
	free(stand_in);
}
