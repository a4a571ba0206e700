#include "tests/support/sandbox.h"

#include <stdio.h>
#include <stdlib.h>

#include "dataplane/hooks.h"
#include "lookup/uri.h"
#include "tests/support/check.h"

#define PIT_ENTRIES 1024

struct sandbox sandbox;

static void draw_network(struct network *network, const struct sandbox_plan *plan)
{
	struct error error;
	char text[16];

	for (char *at = (char *)plan->links; *at;) {
		unsigned from = strtoul(at, &at, 10);
		unsigned to = strtoul(at + 1, &at, 10);
		unsigned delay_ms = *at == ':' ? strtoul(at + 1, &at, 10) : 1;

		for (unsigned i = network->router_count; i <= RTE_MAX(from, to); i++) {
			snprintf(text, sizeof(text), "r%02u", i);
			network_add_router(network, text, &error)->consumers =
				!(plan->core >> i & 1);
		}
		assert_non_null(network_add_link(network, from, to, 1000 * delay_ms, &error));
	}
	for (unsigned i = 0; i < network->router_count; i++) {
		snprintf(text, sizeof(text), "/o%u", i);

		const struct wire prefix = wire_name(text);

		if (!(plan->origins & ROUTER(i)))
			continue;
		struct origin *origin = network_add_origin(network, i, &error);

		origin->delay_us = 1000 * plan->origin_delay_ms;
		origin_add_prefix(origin, as_name(&prefix));
	}
	if (!network_finish(network, &error))
		fail_msg("%s", error.text);
}

void sandbox_draw_ring(char *links, size_t room, unsigned routers, struct random *random)
{
	size_t size = 0;

	for (unsigned i = 0; i < routers; i++) {
		unsigned across = i + 2 + random_next(random) % 4;

		size += snprintf(links + size, room - size, " %u-%u:%u", i, (i + 1) % routers,
		                 (unsigned)(1 + random_next(random) % 8));
		if (across < routers && random_next(random) % 2)
			size += snprintf(links + size, room - size, " %u-%u:%u", i, across,
			                 (unsigned)(1 + random_next(random) % 20));
	}
}

static struct scheme_choice read_scheme(const char *text)
{
	char *words = heap_text(text);
	char *rest = words;
	const struct scheme *scheme = scheme_find(strsep(&rest, " "));

	assert_non_null(scheme);

	struct scheme_choice choice = scheme_choose(scheme);

	while (rest) {
		const char *name = strsep(&rest, "=");
		size_t i = 0;

		while (strcmp(scheme->settings[i].name, name) != 0)
			assert_in_range(++i, 1, scheme->setting_count - 1);
		choice.settings[i] = strtod(strsep(&rest, " "), NULL);
	}
	free(words);
	return choice;
}

/* Doubles an array whenever its count reaches a power of two. */
static void *with_room(void *array, size_t count, size_t size)
{
	return count & (count - 1) ? array : heap_resize(array, (2 * count + 1) * size);
}

static void parse(struct crossing *crossing)
{
	static const struct hash_key key = {1, 2};

	crossing->kind = packet_parse(&key, crossing->frame, crossing->size, &crossing->packet);
}

static struct crossing observe(const struct end *to, const uint8_t *frame, size_t size)
{
	struct crossing crossing = {.at_ns = sandbox.world->now_ns,
	                            .from = to->other->router,
	                            .to = to->joins_routers ? to->router : NO_NODE,
	                            .end = to->kind,
	                            .frame = (uint8_t *)frame,
	                            .size = size};

	if (sandbox.keeps_frames)
		crossing.frame = memcpy(heap_zeroed(size + TLV_SLACK), frame, size);
	parse(&crossing);
	if (sandbox.keeps_frames) {
		sandbox.crossings =
			with_room(sandbox.crossings, sandbox.crossing_count, sizeof(crossing));
		sandbox.crossings[sandbox.crossing_count++] = crossing;
	}
	return crossing;
}

static bool watch(void *context __rte_unused, const struct end *to, const uint8_t *frame,
                  size_t size)
{
	const struct crossing crossing = observe(to, frame, size);
	const struct packet *packet = &crossing.packet;
	const struct envelope *envelope = &packet->link.fields.envelope;

	if (envelope->kind) {
		sandbox.longest_trip = RTE_MAX(sandbox.longest_trip,
		                               (unsigned)ENVELOPE_HOPS - envelope->hops_left);
	} else if (crossing.kind == PACKET_INTEREST) {
		sandbox.steps = with_room(sandbox.steps, sandbox.step_count, sizeof(uint64_t));
		sandbox.steps[sandbox.step_count++] =
			mix64(name_stable_hash(hashed_name_view(&packet->name)) + packet->nonce) +
			(to - sandbox.world->ends);
	}
	return !sandbox.loses || !sandbox.loses(&crossing);
}

static void send_from(const struct end *end, const struct wire *frame)
{
	struct rte_mbuf *buffer = world_take_buffer(sandbox.world, frame->size);

	assert_non_null(buffer);
	memcpy(frame_bytes(buffer), frame->bytes, frame->size);
	world_send(sandbox.world, end, buffer);
}

/* An origin answers a CanBePrefix Interest with a longer name. */
static void host(void *context __rte_unused, const struct end *at, const uint8_t *frame,
                 size_t size)
{
	const struct crossing crossing = observe(at, frame, size);

	if (at->kind != END_ORIGIN || crossing.kind != PACKET_INTEREST)
		return;
	char *asked = uri_text(hashed_name_view(&crossing.packet.name));
	char *uri = heap_format("%s%s", asked,
	                        crossing.packet.selectors & CAN_BE_PREFIX ? "/latest" : "");
	const struct wire data = SANDBOX_DATA(uri);

	send_from(at, &data);
	free(asked);
	free(uri);
}

void sandbox_open(const struct sandbox_plan *plan)
{
	struct scenario *scenario = &sandbox.scenario;
	struct error error;

	sandbox_close(NULL);
	draw_network(&sandbox.topology.network, plan);
	sandbox.keeps_frames = plan->workload.requests == 0;
	sandbox.workload = plan->workload;
	if (sandbox.keeps_frames)
		sandbox.workload =
			(struct workload_plan){.catalog = 1, .rate = 1, .segments = {1, 1}};
	*scenario = plan->scenario;
	scenario->topology = &sandbox.topology;
	scenario->workload = &sandbox.workload;
	scenario->scheme = read_scheme(plan->scheme);
	scenario->scheme.eviction = plan->eviction;
	scenario->entries = scenario->entries ?: 10;
	scenario->workers = scenario->workers ?: 1;
	scenario->lifetime_ms = scenario->lifetime_ms ?: INTEREST_DEFAULT_LIFETIME_MS;
	assert_in_range(scenario->failure_count, 0, SANDBOX_FAILURES);
	for (size_t i = 0; i < scenario->failure_count; i++)
		sandbox.failures[i] = scenario->failures[i];
	scenario->failures = sandbox.failures;
	sandbox.world = world_create(scenario, PIT_ENTRIES, &error);
	if (!sandbox.world)
		print_error("%s\n", error.text);
	assert_non_null(sandbox.world);
	sandbox.world->watcher = watch;
	sandbox.world->host = sandbox.keeps_frames ? host : NULL;
}

void sandbox_forget(void)
{
	while (sandbox.crossing_count > 0)
		free(sandbox.crossings[--sandbox.crossing_count].frame);
}

int sandbox_close(void **state __rte_unused)
{
	if (sandbox.world)
		world_destroy(sandbox.world);
	sandbox_forget();
	free(sandbox.crossings);
	free(sandbox.steps);
	network_free(&sandbox.topology.network);
	sandbox = (struct sandbox){0};
	return 0;
}

static void run(uint64_t until_ns)
{
	if (!world_run(sandbox.world, until_ns))
		fail_msg("%s", sandbox.world->error.text);
	assert_false(sandbox.world->is_cramped);
}

void sandbox_wait_ms(uint64_t ms)
{
	run(sandbox.world->now_ns + ms * NS_PER_MS);
}

void sandbox_finish(void)
{
	run(NEVER_NS);
}

void sandbox_send(unsigned router, struct wire frame)
{
	send_from(sandbox.world->routers[router].consumers, &frame);
}

void sandbox_inject(unsigned from, unsigned to, struct wire frame)
{
	send_from(router_end_towards(&sandbox.world->routers[from], to), &frame);
}

struct node *sandbox_node(unsigned router)
{
	return sandbox.world->routers[router].node;
}

const struct view *sandbox_view(unsigned router)
{
	return sandbox_node(router)->forwarder.view;
}

static struct worker *owner_of(unsigned router, const struct wire *frame, struct packet *packet)
{
	const struct forwarder *forwarder = &sandbox_node(router)->forwarder;

	assert_in_range(packet_parse(&forwarder->key, frame->bytes, frame->size, packet),
	                PACKET_INTEREST, PACKET_DATA);
	return forwarder->workers[forwarder_owner(forwarder, packet->name.key_hash)];
}

void sandbox_store(unsigned router, const char *uri)
{
	const struct wire wire = SANDBOX_DATA(uri);
	struct packet data;
	struct worker *worker = owner_of(router, &wire, &data);
	const struct store_item item = {.wire = wire.bytes,
	                                .size = wire.size,
	                                .name = hashed_name_view(&data.name),
	                                .key_size = data.name.size,
	                                .hash = data.name.key_hash,
	                                .fresh_until_ns = sandbox.world->now_ns +
	                                                  SANDBOX_FRESHNESS_MS * NS_PER_MS};

	worker_begin(worker, sandbox.world->now_ns);

	const struct stored *stored = store_insert(&worker->store, &item);

	assert_non_null(stored);
	hooks_note_stored(worker, stored);
	router_wake(&sandbox.world->routers[router]);
}

struct stored *sandbox_find(unsigned router, const char *uri)
{
	const struct wire wire = INTEREST(uri);
	struct packet interest;
	struct worker *worker = owner_of(router, &wire, &interest);

	return match_interest(worker, &interest).stored;
}

uint32_t sandbox_holders(const char *uri)
{
	uint32_t holders = 0;

	for (unsigned i = 0; i < sandbox.world->network->router_count; i++)
		holders |= sandbox_node(i) && sandbox_find(i, uri) ? ROUTER(i) : 0;
	return holders;
}

uint64_t sandbox_count(uint32_t routers, enum counter counter)
{
	struct forwarder_totals totals;
	uint64_t sum = 0;

	for (unsigned i = 0; i < sandbox.world->network->router_count; i++) {
		if (routers & ROUTER(i) && sandbox_node(i)) {
			forwarder_totals(&sandbox_node(i)->forwarder, &totals);
			sum += totals.counts[counter];
		}
	}
	return sum;
}

static bool is_like(const struct crossing *crossing, const struct sought *sought)
{
	return crossing->kind == sought->kind && crossing->end == sought->end &&
	       crossing->packet.link.fields.envelope.kind == sought->envelope &&
	       (!sought->from || sought->from & ROUTER(crossing->from)) &&
	       (!sought->to || sought->to & ROUTER(crossing->to));
}

const struct crossing *sandbox_seen(const struct sought *sought)
{
	for (size_t i = 0; i < sandbox.crossing_count; i++)
		if (is_like(&sandbox.crossings[i], sought))
			return &sandbox.crossings[i];
	return NULL;
}

size_t sandbox_count_seen(const struct sought *sought)
{
	size_t count = 0;

	for (size_t i = 0; i < sandbox.crossing_count; i++)
		count += is_like(&sandbox.crossings[i], sought);
	return count;
}

uint64_t crossing_number(const struct crossing *crossing, enum note note)
{
	assert_non_null(crossing);
	return note_number(lp_notes(&crossing->packet.link.fields), note, UINT64_MAX);
}

uint32_t crossing_nodes(const struct crossing *crossing, enum note note)
{
	uint16_t nodes[SANDBOX_ROUTERS];
	uint32_t set = 0;

	assert_non_null(crossing);
	for (unsigned count = note_nodes(lp_notes(&crossing->packet.link.fields), note,
	                                 SANDBOX_ROUTERS, nodes, RTE_DIM(nodes));
	     count > 0; count--)
		set |= ROUTER(nodes[count - 1]);
	return set;
}
