/* RED-style admission and the schemes. The equations are those of thesis section 6.3.4. */
#include "tests/cache/counting.h"

#include <stdlib.h>

#include "cache/red.h"
#include "cache/scheme.h"

static const struct scores seen = {.mean = 2, .top = 16};

/* With a weight of 1, the average occupancy is the present one. */
static struct red red_with(uint32_t refusals, float ceiling)
{
	return (struct red){
		.low = 0.25F, .high = 0.75F, .ceiling = ceiling, .weight = 1, .refusals = refusals};
}

static void assert_needs(struct red red, float occupancy, float score)
{
	struct red twin = red;

	assert_true(red_on_arrival(&red, occupancy, &seen, score));
	assert_false(red_on_arrival(&twin, occupancy, &seen, score - 0.01F));
}

static void below_the_low_threshold_everything_is_admitted(void **state __rte_unused)
{
	struct red red = red_with(100, 1);

	assert_true(red_on_arrival(&red, 0.24F, &seen, 0));
}

static void from_the_high_threshold_a_name_needs_the_mean(void **state __rte_unused)
{
	assert_needs(red_with(0, 1), 0.75F, 2);
	assert_needs(red_with(100, 1), 1, 2);
	assert_needs((struct red){.low = 0.5F, .high = 0.5F, .weight = 1}, 0.5F, 2);
}

static void between_the_thresholds_a_name_needs_p2_of_the_top_score(void **state __rte_unused)
{
	assert_needs(red_with(0, 1), 0.375F, 4);
	assert_needs(red_with(0, 1), 0.625F, 12);
	assert_needs(red_with(0, 0.5F), 0.625F, 6);
	assert_needs(red_with(2, 1), 0.375F, 8);
}

static void p2_never_passes_one(void **state __rte_unused)
{
	assert_needs(red_with(1, 1), 0.625F, 16);
	assert_needs(red_with(4, 1), 0.375F, 16);
	assert_needs(red_with(UINT32_MAX, 1), 0.375F, 16);
}

static void beta_counts_refusals_since_the_last_admission(void **state __rte_unused)
{
	struct red red = red_with(0, 1);

	assert_false(red_on_arrival(&red, 0.375F, &seen, 0));
	assert_false(red_on_arrival(&red, 0.375F, &seen, 0));
	assert_needs(red, 0.375F, 8);
	assert_true(red_on_arrival(&red, 0.375F, &seen, 16));
	assert_needs(red, 0.375F, 4);
}

static double *setting(struct scheme_choice *choice, const char *name)
{
	size_t i = 0;

	while (strcmp(choice->scheme->settings[i].name, name) != 0)
		assert_in_range(++i, 1, choice->scheme->setting_count - 1);
	return &choice->settings[i];
}

static void pepc_is_the_default_and_has_the_settings_of_the_thesis(void **state __rte_unused)
{
	struct scheme_choice pepc = scheme_choose(scheme_find("pepc"));

	assert_ptr_equal(pepc.scheme, schemes[0]);
	assert_near(*setting(&pepc, "rho1"), 0.2, 0);
	assert_near(*setting(&pepc, "rho2"), 0.6, 0);
	assert_near(*setting(&pepc, "pmax"), 1, 0);
	assert_near(*setting(&pepc, "lambda"), 0.125, 0);
	assert_near(*setting(&pepc, "omega"), 0.125, 0);
	assert_near(scheme_terms(&pepc).period_s, 10, 0);
	assert_null(pepc.scheme->check(pepc.settings));
	*setting(&pepc, "rho1") = 0.7;
	assert_string_equal(pepc.scheme->check(pepc.settings), "rho1 must not be above rho2");
	assert_null(scheme_find("pepec"));
}

/* Offers one name to a full store again and again, and spells the decisions as y and n. */
static void assert_decides(const char *name, const struct scores *scores, uint32_t id,
                           const char *expected)
{
	struct store full = {.entries = 10, .max_entries = 10, .max_bytes = MIB};
	const struct visit visit = {.key = key_of(id)};
	struct scheme_choice choice = scheme_choose(scheme_find(name));
	void *own = heap_zeroed(choice.scheme->state_size);
	struct station station = {
		.state = own, .settings = choice.settings, .store = &full, .scores = scores};
	char decisions[16] = "";

	if (choice.scheme->on_start)
		choice.scheme->on_start(&station);
	for (size_t i = 0; expected[i]; i++)
		decisions[i] = choice.scheme->on_data(&station, &visit) ? 'y' : 'n';
	free(own);
	assert_string_equal(decisions, expected);
}

/*
 * By equation 6.3 the average occupancy is 0.125, 0.234, 0.330, 0.414, 0.487, 0.551, 0.607, so P1
 * is 0.086, 0.325 and 0.535 at the second to fourth arrival, and the seventh is past rho2.
 */
static void pepc_grows_stricter_as_the_average_occupancy_climbs(void **state __rte_unused)
{
	static const unsigned requests[] = {0, 100, 50, 1, 1};
	struct scheme_choice pepc = scheme_choose(scheme_find("pepc"));
	struct popularity popularity = {.limit = 10};
	struct scores *none = scores_empty();
	struct tally tally;

	assert_true(tally_init(&tally, 10, (struct placement){0}));
	for (uint32_t id = 0; id < RTE_DIM(requests); id++)
		request(&tally, id, requests[id]);
	struct scores *scores =
		pepc.scheme->on_period(&(struct period){.settings = pepc.settings,
	                                                .popularity = &popularity,
	                                                .last = none,
	                                                .tallies = (struct tally *[]){&tally},
	                                                .tally_count = 1});

	assert_decides("pepc", none, 0, "yyyyyyyy");
	assert_decides("pepc", scores, 0, "ynnnnnnn");
	assert_decides("pepc", scores, 1, "yyyyyyyy");
	assert_decides("pepc", scores, 2, "yyynnnyy");
	assert_decides("pepc", scores, 3, "ynnnnnnn");
	assert_decides("lce", scores, 0, "yyyyyyyy");
	assert_decides("none", scores, 1, "nnnnnnnn");
	scores_free(scores);
	scores_free(none);
	tally_free(&tally);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(below_the_low_threshold_everything_is_admitted),
		cmocka_unit_test(from_the_high_threshold_a_name_needs_the_mean),
		cmocka_unit_test(between_the_thresholds_a_name_needs_p2_of_the_top_score),
		cmocka_unit_test(p2_never_passes_one),
		cmocka_unit_test(beta_counts_refusals_since_the_last_admission),
		cmocka_unit_test(pepc_is_the_default_and_has_the_settings_of_the_thesis),
		cmocka_unit_test(pepc_grows_stricter_as_the_average_occupancy_climbs),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
