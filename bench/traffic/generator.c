#include "bench/traffic/generator.h"

#define TICKS_PER_SECOND 10
#define PATIENCE_TICKS (INTEREST_DEFAULT_LIFETIME_MS * TICKS_PER_SECOND / 1000)

struct run {
	struct wire *wire;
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
};

static unsigned receive(struct run *run)
{
	struct rte_mbuf *frames[BURST];
	struct rte_mbuf *spent[BURST];
	unsigned count = port_receive(&run->wire->port, 0, frames);
	unsigned replies = 0;

	if (count == 0)
		return 0;
	uint64_t now_tsc = rte_rdtsc();

	for (unsigned i = 0; i < count; i++) {
		struct rte_mbuf *frame = frames[i];
		uint8_t *bytes = frame_bytes(frame);
		size_t size = players_receive(run->players, bytes, frame->data_len, bytes, now_tsc);

		if (size > 0) {
			frame_set(frame, bytes, size);
			frames[replies++] = frame;
		} else {
			spent[i - replies] = frame;
		}
	}
	wire_send(run->wire, frames, replies);
	rte_pktmbuf_free_bulk(spent, count - replies);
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
	struct rte_mbuf *frames[BURST];
	unsigned wanted = interests_due(run, now_tsc);
	unsigned count = 0;

	if (wanted == 0 || rte_pktmbuf_alloc_bulk(run->wire->port.pool, frames, wanted) != 0)
		return 0;
	for (; count < wanted; count++) {
		uint8_t *bytes = frame_bytes(frames[count]);
		size_t size = players_ask(run->players, run->number, bytes, now_tsc);

		if (unlikely(size == 0))
			break;
		frame_set(frames[count], bytes, size);
		run->number = demand_next(run->spell->demand);
	}
	wire_send(run->wire, frames, count);
	rte_pktmbuf_free_bulk(frames + count, wanted - count);
	run->due_tsc += count * run->gap_tsc;
	return count;
}

static double seconds_at(const struct run *run, uint64_t tsc)
{
	return (double)(tsc - run->start_tsc) / (double)rte_get_tsc_hz();
}

static bool tick(struct run *run, uint64_t now_tsc, struct error *error)
{
	uint64_t *oldest_tsc = &run->tick_tsc[run->ticks % PATIENCE_TICKS];
	const struct spell *spell = run->spell;

	if (run->ticks++ >= PATIENCE_TICKS)
		players_give_up(run->players, *oldest_tsc);
	*oldest_tsc = now_tsc;
	return !spell->on_tick || spell->on_tick(spell->context, seconds_at(run, now_tsc), error);
}

bool generator_run(struct wire *wire, struct players *players, const struct spell *spell,
                   double *seconds, struct error *error)
{
	double hz = (double)rte_get_tsc_hz();
	uint64_t now_tsc = rte_rdtsc();
	uint64_t tick_tsc = now_tsc;
	struct run run = {
		.wire = wire,
		.players = players,
		.spell = spell,
		.start_tsc = now_tsc,
		.stop_tsc =
			spell->seconds > 0 ? now_tsc + (uint64_t)(spell->seconds * hz) : UINT64_MAX,
		.most_interests = spell->interests ? spell->interests : UINT64_MAX,
		.gap_tsc = spell->rate > 0 ? hz / spell->rate : 0,
		.number = demand_next(spell->demand),
	};
	bool healthy = true;

	memset(&players->outcome, 0, sizeof(players->outcome));
	wire_enter(wire);
	for (bool asks = true; healthy && (asks || players->awaited > 0);) {
		unsigned frames = asks ? ask(&run, now_tsc) : 0;

		frames += receive(&run);
		wire_rest(wire, frames == 0);
		now_tsc = rte_rdtsc();
		asks = now_tsc < run.stop_tsc && players->outcome.asked < run.most_interests;
		if (unlikely(now_tsc >= tick_tsc)) {
			healthy = tick(&run, now_tsc, error);
			tick_tsc = now_tsc + rte_get_tsc_hz() / TICKS_PER_SECOND;
		}
	}
	wire_leave(wire);
	*seconds = seconds_at(&run, now_tsc);
	return healthy;
}
