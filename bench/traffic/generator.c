#include "bench/traffic/generator.h"

#include <sched.h>
#include <time.h>

#include <rte_cycles.h>

#define TICKS_PER_SECOND 10
#define PATIENCE_TICKS (INTEREST_DEFAULT_LIFETIME_MS * TICKS_PER_SECOND / 1000)

struct run {
	struct cables cables;
	struct players *players;
	const struct spell *spell;
	uint64_t start_tsc, stop_tsc;
	uint64_t most_interests;
	/* Under a rate limit: the cycles between Interests, and when the next is due. */
	double gap_tsc, due_tsc;
	uint64_t number; /* The next name, which is drawn ahead as it may have to wait. */
	/* When the latest ticks came. Patience is in ticks, so a suspended process loses nothing.
	 */
	uint64_t tick_tsc[PATIENCE_TICKS];
	uint64_t ticks;
	unsigned patience_ticks; /* The Interests' lifetime. */
	uint64_t heard_tsc;      /* When a frame last came. */
	unsigned silent_ticks;   /* Since a frame came. */
};

static unsigned receive(struct run *run, struct cable *cable)
{
	bool produces = cable == run->cables.producer;
	struct arrived_frame frames[BURST];
	uint8_t *buffers[BURST];
	uint16_t sizes[BURST];
	/* Any frame may need a reply. */
	unsigned count = cable->receive(cable, frames,
	                                produces ? cable->reserve(cable, buffers, BURST) : BURST);
	unsigned replies = 0;

	if (count == 0)
		return 0;
	uint64_t now_tsc = rte_rdtsc();

	for (unsigned i = 0; i < count; i++) {
		sizes[replies] = players_receive(run->players, frames[i].bytes, frames[i].size,
		                                 produces ? buffers[replies] : NULL, now_tsc);
		replies += sizes[replies] > 0;
	}
	cable->send(cable, sizes, replies);
	run->silent_ticks = 0;
	run->heard_tsc = now_tsc;
	return count;
}

static unsigned interests_due(struct run *run, uint64_t now_tsc)
{
	const struct players *players = run->players;
	uint64_t count = RTE_MIN(run->spell->window - players->awaited, (unsigned)BURST);

	if (run->gap_tsc > 0) {
		double late_tsc = (double)(now_tsc - run->start_tsc) - run->due_tsc;
		double most_tsc = BURST * run->gap_tsc;

		/* A stall is not made up for, beyond one burst. */
		if (late_tsc > most_tsc)
			run->due_tsc += late_tsc - most_tsc;
		count = late_tsc < 0 ? 0 : RTE_MIN(count, 1 + (uint64_t)(late_tsc / run->gap_tsc));
	}
	return RTE_MIN(count, run->most_interests - players->outcome.asked);
}

static unsigned ask(struct run *run, uint64_t now_tsc)
{
	uint8_t *buffers[BURST];
	uint16_t sizes[BURST];
	unsigned wanted = interests_due(run, now_tsc);
	struct cable *cable = run->cables.consumer;
	unsigned room = wanted > 0 ? cable->reserve(cable, buffers, wanted) : 0;
	unsigned count = 0;

	for (unsigned tries = 0; tries < room; tries++) {
		uint64_t merged = run->players->outcome.merged;

		sizes[count] = players_ask(run->players, run->number, buffers[count], now_tsc);
		if (likely(sizes[count] > 0))
			count++;
		else if (run->players->outcome.merged == merged)
			break;
		run->number = demand_next(run->spell->demand);
	}
	cable->send(cable, sizes, count);
	run->due_tsc += count * run->gap_tsc;
	return count;
}

static double seconds_at(const struct run *run, uint64_t tsc)
{
	return (double)(tsc - run->start_tsc) / (double)rte_get_tsc_hz();
}

static bool tick(struct run *run, uint64_t now_tsc, struct error *error)
{
	uint64_t *oldest_tsc = &run->tick_tsc[run->ticks % run->patience_ticks];
	const struct spell *spell = run->spell;

	/* At the least rate, an Interest goes out every second. */
	if (run->cables.consumer && ++run->silent_ticks > 2 * PATIENCE_TICKS)
		return fail(error, "the far end has sent nothing for %d seconds",
		            2 * PATIENCE_TICKS / TICKS_PER_SECOND);
	if (run->ticks++ >= run->patience_ticks)
		players_give_up(run->players, *oldest_tsc);
	*oldest_tsc = now_tsc;
	return !spell->on_tick || spell->on_tick(spell->context, seconds_at(run, now_tsc), error);
}

static double cpu_seconds(void)
{
	struct timespec used = {0};

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return (double)used.tv_sec + (double)used.tv_nsec / NS_PER_SECOND;
}

bool generator_run(struct cables cables, struct players *players, const struct spell *spell,
                   struct effort *effort, struct error *error)
{
	double hz = (double)rte_get_tsc_hz();
	uint64_t now_tsc = rte_rdtsc();
	uint64_t tick_tsc = now_tsc;
	uint32_t lifetime_ms = players->catalog->plan.lifetime_ms ?: INTEREST_DEFAULT_LIFETIME_MS;
	struct run run = {
		.cables = cables,
		.players = players,
		.spell = spell,
		.start_tsc = now_tsc,
		.stop_tsc =
			spell->seconds > 0 ? now_tsc + (uint64_t)(spell->seconds * hz) : UINT64_MAX,
		.most_interests = spell->interests ? spell->interests : UINT64_MAX,
		.gap_tsc = spell->rate > 0 ? hz / spell->rate : 0,
		.number = cables.consumer ? demand_next(spell->demand) : 0,
		.patience_ticks = RTE_MIN((lifetime_ms * TICKS_PER_SECOND + 999) / 1000,
	                                  (unsigned)PATIENCE_TICKS),
	};
	double cpu_before = cpu_seconds();
	uint64_t busy_tsc = 0;
	bool healthy = true;

	memset(&players->outcome, 0, sizeof(players->outcome));
	for (bool asks = true; healthy && (asks || players->awaited > 0);) {
		uint64_t pass_tsc = now_tsc;
		unsigned frames = asks && cables.consumer ? ask(&run, now_tsc) : 0;

		if (cables.producer)
			frames += receive(&run, cables.producer);
		if (cables.consumer && cables.consumer != cables.producer)
			frames += receive(&run, cables.consumer);
		if (unlikely(frames == 0 && spell->yields))
			sched_yield();
		now_tsc = rte_rdtsc();
		busy_tsc += frames > 0 ? now_tsc - pass_tsc : 0;
		asks = now_tsc < run.stop_tsc && players->outcome.asked < run.most_interests;
		if (unlikely(now_tsc >= tick_tsc)) {
			healthy = tick(&run, now_tsc, error);
			tick_tsc = now_tsc + rte_get_tsc_hz() / TICKS_PER_SECOND;
		}
	}
	uint64_t end_tsc = RTE_MIN(now_tsc, run.stop_tsc);

	effort->seconds = seconds_at(&run, RTE_MAX(end_tsc, run.heard_tsc));
	effort->busy = (double)busy_tsc / hz / effort->seconds;
	effort->on_cpu = (cpu_seconds() - cpu_before) / seconds_at(&run, now_tsc);
	return healthy;
}
