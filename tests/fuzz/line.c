#include "tests/fuzz/line.h"

#include <stdlib.h>

#include "tests/support/check.h"

/* These keep an input's time short. */
#define MAX_STEPS 64
#define MAX_WAITED_MS 2000
#define MAX_ASKED 128

/* Its periods are short, so that several end within one input. */
static char *scheme_text(const struct scheme *scheme)
{
	for (size_t i = 0; i < scheme->setting_count; i++)
		if (strcmp(scheme->settings[i].name, "period_s") == 0)
			return heap_format("%s period_s=0.2", scheme->name);
	return heap_text(scheme->name);
}

static void open_line(const struct tlv *plan, bool heartbeats)
{
	char *scheme = scheme_text(schemes[byte_of(plan, 0) % scheme_count]);

	SANDBOX("0-1 1-2:5 2-3", .origins = ROUTER(3), .scheme = scheme,
	        .eviction = byte_of(plan, 1) % EVICTIONS,
	        .scenario = {.entries = 4,
	                     .workers = 1 + byte_of(plan, 2) % 2,
	                     .heartbeats = heartbeats});
	free(scheme);
	for (unsigned i = 0; byte_of(plan, 3) % 2 && i + 1 < LINE_ROUTERS; i++) {
		const struct end *end = router_end_towards(&sandbox.world->routers[i + 1], i);

		faces_get(&sandbox_node(i + 1)->faces, end->face)->face->mtu = FACE_MIN_MTU;
	}
}

/* Returns how many it asked for. */
static unsigned ask(const struct tlv *step)
{
	unsigned count = 1 + byte_of(step, 2) % 16;

	for (unsigned i = 0; i < count; i++) {
		char *uri = heap_format("/o3/%u", byte_of(step, 1) + i % 6);

		ASK(byte_of(step, 0) % LINE_ROUTERS, uri);
		free(uri);
	}
	return count;
}

void line_play(struct name input, bool heartbeats, step_player *play)
{
	struct tlv step = {0};
	unsigned waited_ms = 0;
	unsigned asked = 0;

	open_line(take_step(&input, &step) ? &step : &(struct tlv){0}, heartbeats);
	sandbox_wait_ms(heartbeats ? 60 : 0);
	for (size_t i = 0; i < MAX_STEPS && take_step(&input, &step); i++) {
		if (step.type == STEP_WAIT && waited_ms < MAX_WAITED_MS) {
			waited_ms += byte_of(&step, 0);
			sandbox_wait_ms(byte_of(&step, 0));
		} else if (step.type == STEP_ASK && asked < MAX_ASKED) {
			asked += ask(&step);
		} else if (step.type >= STEP_OWN) {
			step.type -= STEP_OWN;
			play(&step);
		}
	}
	sandbox_wait_ms(250);
}

void line_close(void)
{
	const struct world *world = sandbox.world;

	/* Whatever a router is given, it sends only what is well formed, and notes only to peers.
	 */
	for (size_t i = 0; i < sandbox.crossing_count; i++) {
		const struct crossing *sent = &sandbox.crossings[i];

		assert_in_range(sent->kind, PACKET_INTEREST, PACKET_PIECE);
		assert_true(sent->end == END_ROUTER ||
		            !lp_fields_are_for_peers(&sent->packet.link.fields));
		assert_true(sent->kind == PACKET_PIECE ||
		            name_scope(&sent->packet.name) != SCOPE_LOCALHOST);
	}
	assert_within_capacity();
	assert_int_equal(rte_mempool_in_use_count(world->buffers.small) +
	                         rte_mempool_in_use_count(world->buffers.large),
	                 world->buffers_in_flight);
	sandbox_close(NULL);
}

void line_put_start(struct tlv_writer *seed, size_t scheme)
{
	PUT_STEP(seed, STEP_PLAN, scheme, 0, 0, 0);
	PUT_STEP(seed, STEP_ASK, 0, 0, 15);
	PUT_STEP(seed, STEP_ASK, 2, 3, 15);
	PUT_STEP(seed, STEP_WAIT, 250);
}
