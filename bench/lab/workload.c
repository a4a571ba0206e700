#include "bench/lab/workload.h"

#include <math.h>
#include <stdlib.h>

#include "bench/lab/mandelbrot.h"
#include "bench/lab/regions.h"
#include "bench/lab/workload_plan.h"
#include "bench/traffic/zipf.h"
#include "lookup/base/memory.h"
#include "lookup/base/random.h"

/* Each use of the seed has a stream of its own, so that changing one leaves the others alone. */
enum stream {
	STREAM_DEMAND = 1,
	STREAM_RANKING,
	STREAM_FLASH,
	STREAM_ORIGIN,
	STREAM_SIZE,
	STREAM_SEGMENTS,
	STREAM_CLIENT,
};

/* An item that a consumer is fetching, and the next of its segments. */
struct download {
	uint64_t at_ns;
	uint32_t item, segment, segments;
	uint16_t router;
};

/* The gap between segments is fixed, so downloads fall due in the order that they were queued. */
struct download_queue {
	struct download *slots;
	size_t first, count, room; /* The room is a power of two. */
};

struct workload {
	const struct workload_plan *plan;
	const struct network *network;
	uint64_t seed;
	struct random demand, ranking, flash;
	struct zipf zipf;
	struct mandelbrot mandelbrot;
	uint64_t issued, started, next_shift;
	uint32_t *consumers_before; /* For each router, and then the total. */
	uint16_t *region_of;
	uint32_t *tastes;       /* For each region, the item at each rank. NULL with one region. */
	uint32_t *shifted;      /* What each of those has become since. NULL if nothing shifts. */
	uint32_t *deck;         /* Every rank, in some order, for drawing without replacement. */
	uint16_t *trace_places; /* The router for each of the trace's places. */
	struct download next;   /* The next to start. Its time is NEVER_NS after a trace's last. */
	struct download_queue queue;
};

static uint64_t stream_seed(const struct workload *workload, enum stream stream)
{
	return mix64(workload->seed + stream);
}

/* A number below `range` that depends only on the seed, the stream and the key. */
static uint32_t fixed_draw(const struct workload *workload, enum stream stream, uint32_t key,
                           uint32_t range)
{
	return scale32(mix64(stream_seed(workload, stream) ^ mix64(key)) >> 32, range);
}

static uint32_t spread_value(const struct workload *workload, enum stream stream, uint32_t item,
                             struct spread spread)
{
	if (spread.least == spread.most)
		return spread.least;
	return spread.least + fixed_draw(workload, stream, item, spread.most - spread.least + 1);
}

static uint32_t draw_below(struct random *random, uint32_t range)
{
	return (uint32_t)((unsigned __int128)random_next(random) * range >> 64);
}

/* In (0, 1]. */
static double draw_fraction(struct random *random)
{
	return (double)((random_next(random) >> 11) + 1) * 0x1p-53;
}

static uint32_t *count_up(uint32_t count, size_t copies)
{
	uint32_t *numbers = heap_resize(NULL, copies * count * sizeof(*numbers));

	for (size_t copy = 0; copy < copies; copy++)
		for (uint32_t i = 0; i < count; i++)
			numbers[copy * count + i] = i;
	return numbers;
}

/* Draws a share of the ranks, and passes their items round, so that each of them changes. */
static void reshuffle(struct workload *workload, uint32_t *ranking, double share)
{
	uint32_t catalog = workload->plan->catalog;
	uint32_t count = (uint32_t)lround(share * catalog);
	uint32_t *deck = workload->deck;

	for (uint32_t i = 0; i < count; i++) {
		uint32_t drawn = i + draw_below(&workload->ranking, catalog - i);

		RTE_SWAP(deck[i], deck[drawn]);
		RTE_SWAP(ranking[deck[0]], ranking[deck[i]]);
	}
}

static void start_rankings(struct workload *workload)
{
	const struct workload_plan *plan = workload->plan;

	if (plan->plateau > 0)
		workload->mandelbrot = mandelbrot_make(plan->catalog, plan->zipf, plan->plateau);
	else if (plan->law == LAW_ZIPF)
		zipf_init(&workload->zipf, plan->catalog, plan->zipf);
	if (plan->shift.every || plan->regions.count > 1)
		workload->deck = count_up(plan->catalog, 1);
	if (plan->shift.every) {
		workload->shifted = count_up(plan->catalog, 1);
		workload->next_shift = plan->shift.every;
	}
	if (plan->regions.count > 1) {
		workload->region_of = regions_divide(workload->network, plan->regions.count);
		workload->tastes = count_up(plan->catalog, plan->regions.count);
		for (size_t i = 0; i < plan->regions.count; i++)
			reshuffle(workload, workload->tastes + i * plan->catalog,
			          plan->regions.share);
	}
}

static uint32_t consumer_count(const struct workload *workload)
{
	return workload->consumers_before[workload->network->router_count];
}

static uint16_t router_of(const struct workload *workload, uint32_t consumer)
{
	size_t low = 0;

	for (size_t left = workload->network->router_count; left > 1; left -= left / 2)
		low += workload->consumers_before[low + left / 2] <= consumer ? left / 2 : 0;
	return low;
}

/* Clients are dealt out to the consumers in turn, from one that the seed picks. */
static void place_trace(struct workload *workload)
{
	const struct trace *trace = workload->plan->trace;
	uint32_t consumers = consumer_count(workload);
	uint64_t first = fixed_draw(workload, STREAM_CLIENT, 0, consumers);

	workload->trace_places = heap_zeroed(trace->place_count * sizeof(uint16_t));
	for (size_t i = 0; i < trace->place_count; i++)
		workload->trace_places[i] =
			trace->routers ? network_find(workload->network, trace->routers[i].name)
				       : router_of(workload, (first + i) % consumers);
}

static uint32_t draw_rank(struct workload *workload)
{
	const struct workload_plan *plan = workload->plan;

	if (plan->law == LAW_ROUND_ROBIN)
		return workload->started % plan->catalog;
	if (plan->law == LAW_UNIFORM)
		return draw_below(&workload->demand, plan->catalog);
	if (plan->plateau > 0)
		return mandelbrot_rank(&workload->mandelbrot, &workload->demand);
	uint64_t for_band = random_next(&workload->demand);

	return zipf_rank(&workload->zipf, for_band, random_next(&workload->demand));
}

static uint32_t draw_item(struct workload *workload, uint16_t router)
{
	const struct workload_plan *plan = workload->plan;
	uint64_t flash_start = plan->warmup + plan->flash.at;
	uint32_t item = draw_rank(workload);

	for (; workload->issued >= workload->next_shift; workload->next_shift += plan->shift.every)
		reshuffle(workload, workload->shifted, plan->shift.share);
	if (workload->issued >= flash_start &&
	    workload->issued < flash_start + plan->flash.length &&
	    draw_fraction(&workload->flash) <= plan->flash.share)
		return plan->catalog + draw_below(&workload->flash, plan->flash.items);
	if (workload->tastes)
		item = workload->tastes[(size_t)workload->region_of[router] * plan->catalog + item];
	return workload->shifted ? workload->shifted[item] : item;
}

/* Draws the time and the place of the next download. A trace has its own, if it says. */
static void schedule_next(struct workload *workload)
{
	const struct trace *trace = workload->plan->trace;
	struct download *next = &workload->next;
	double gap_s = -log(draw_fraction(&workload->demand)) / workload->plan->rate;

	next->at_ns += (uint64_t)(gap_s * NS_PER_SECOND + 0.5);
	next->router = router_of(workload, draw_below(&workload->demand, consumer_count(workload)));
	if (!trace)
		return;
	if (workload->started == trace->row_count) {
		next->at_ns = NEVER_NS;
		return;
	}
	const struct trace_row *row = &trace->rows[workload->started];

	next->item = row->item;
	if (trace->has_times)
		next->at_ns = row->at_ns;
	if (trace->place_count > 0)
		next->router = workload->trace_places[row->place];
}

static struct download start_download(struct workload *workload)
{
	const struct workload_plan *plan = workload->plan;
	struct download download = workload->next;

	if (plan->trace) {
		download.segments = trace_segments(plan->trace, download.item);
	} else {
		download.item = draw_item(workload, download.router);
		download.segments =
			spread_value(workload, STREAM_SEGMENTS, download.item, plan->segments);
	}
	workload->started++;
	schedule_next(workload);
	return download;
}

static void queue_push(struct download_queue *queue, struct download download)
{
	if (queue->count == queue->room) {
		size_t old = queue->room;

		queue->room = RTE_MAX(2 * old, 16U);
		queue->slots = heap_resize(queue->slots, queue->room * sizeof(download));
		memcpy(queue->slots + old, queue->slots, queue->first * sizeof(download));
	}
	queue->slots[(queue->first + queue->count++) & (queue->room - 1)] = download;
}

static struct download queue_pop(struct download_queue *queue)
{
	struct download download = queue->slots[queue->first];

	queue->first = (queue->first + 1) & (queue->room - 1);
	queue->count--;
	return download;
}

struct workload *workload_start(const struct workload_plan *plan, const struct network *network,
                                uint64_t seed)
{
	struct workload *workload = heap_zeroed(sizeof(*workload));

	*workload = (struct workload){plan, network, mix64(seed), .next_shift = UINT64_MAX};
	workload->demand.state = stream_seed(workload, STREAM_DEMAND);
	workload->ranking.state = stream_seed(workload, STREAM_RANKING);
	workload->flash.state = stream_seed(workload, STREAM_FLASH);
	workload->consumers_before = heap_zeroed((network->router_count + 1) * sizeof(uint32_t));
	for (size_t i = 0; i < network->router_count; i++)
		workload->consumers_before[i + 1] =
			workload->consumers_before[i] + network->routers[i].consumers;
	if (plan->trace)
		place_trace(workload);
	else
		start_rankings(workload);
	schedule_next(workload);
	return workload;
}

void workload_stop(struct workload *workload)
{
	zipf_free(&workload->zipf);
	free(workload->consumers_before);
	free(workload->region_of);
	free(workload->tastes);
	free(workload->shifted);
	free(workload->deck);
	free(workload->trace_places);
	free(workload->queue.slots);
	free(workload);
}

bool workload_next(struct workload *workload, struct lab_request *request)
{
	const struct workload_plan *plan = workload->plan;
	struct download_queue *queue = &workload->queue;

	if (workload->issued == plan->warmup + plan->requests)
		return false;
	bool continues =
		queue->count > 0 && queue->slots[queue->first].at_ns <= workload->next.at_ns;
	struct download download = continues ? queue_pop(queue) : start_download(workload);

	*request = (struct lab_request){download.at_ns, download.item, download.segment,
	                                download.router, workload->issued >= plan->warmup};
	workload->issued++;
	if (++download.segment < download.segments) {
		download.at_ns += (uint64_t)(plan->segment_gap_ms * NS_PER_MS);
		queue_push(queue, download);
	}
	return true;
}

size_t workload_origin(const struct workload *workload, uint32_t item)
{
	return fixed_draw(workload, STREAM_ORIGIN, item, workload->network->origin_count);
}

size_t workload_content_size(const struct workload *workload, uint32_t item)
{
	const struct trace *trace = workload->plan->trace;

	if (!trace || !trace->sizes || item >= trace->item_count)
		return spread_value(workload, STREAM_SIZE, item, workload->plan->size);
	return (trace->sizes[item] - 1) / trace_segments(trace, item) + 1;
}
