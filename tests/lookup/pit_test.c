#include "tests/support/samples.h"

#include "lookup/pit.h"

#define CAPACITY 100
#define TICK_NS (UINT64_C(1) << 20)
#define SHORT 40
#define LONG 8800

static struct name_table table;
static struct pit pit;

static int set_up(void **state __rte_unused)
{
	return !name_table_init(&table, CAPACITY, (struct placement){0}) ||
	       !pit_init(&pit, CAPACITY, 1, &table, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	pit_free(&pit);
	name_table_free(&table);
	return 0;
}

/* The PIT reads only an Interest's name, so filler stands for the rest. It lasts until the next. */
static struct pit_interest interest_for(unsigned id, size_t size, uint8_t selectors)
{
	static uint8_t wire[LONG + TLV_SLACK];
	static struct hashed_name name;

	memset(wire, (int)(id + size), size);
	name = sample_hashed((struct name){
		wire + 4, tlv_put_integer(wire + 4, COMPONENT_GENERIC, id) - (wire + 4)});
	return (struct pit_interest){wire, size, &name, selectors, 0};
}

static struct pit_entry *insert(unsigned id, size_t size, uint8_t selectors, uint64_t expiry_ns)
{
	struct pit_interest interest = interest_for(id, size, selectors);

	return pit_insert(&pit, &interest, expiry_ns);
}

static struct pit_entry *find(unsigned id, uint8_t selectors)
{
	struct pit_interest interest = interest_for(id, SHORT, selectors);
	struct name_probe probe = name_table_probe(&table, interest.name->key_hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if ((ref & PIT_REF) &&
		    pit_entry_is(&pit, pit_at(&pit, ref), interest.name, selectors))
			return pit_at(&pit, ref);
	return NULL;
}

static void assert_holds(struct pit_entry *entry, unsigned id, size_t size)
{
	assert_same_bytes((struct name){pit_interest_wire(&pit, entry), entry->interest_size},
	                  (struct name){interest_for(id, size, 0).wire, size});
}

static void erase(void *context __rte_unused, struct pit_entry *entry)
{
	pit_erase(&pit, entry);
}

static void selectors_tell_entries_for_one_name_apart(void **state __rte_unused)
{
	struct pit_entry *plain = insert(1, SHORT, 0, 0);
	struct pit_entry *fresh = insert(1, SHORT, MUST_BE_FRESH, 0);

	assert_ptr_equal(find(1, 0), plain);
	assert_ptr_equal(find(1, MUST_BE_FRESH), fresh);
	assert_null(find(1, CAN_BE_PREFIX));
	assert_null(find(2, 0));
}

static void a_full_table_refuses_until_an_entry_goes(void **state __rte_unused)
{
	for (unsigned id = 0; id < CAPACITY; id++)
		assert_non_null(insert(id, SHORT, 0, 0));
	assert_null(insert(CAPACITY, SHORT, 0, 0));
	pit_erase(&pit, find(7, 0));
	assert_non_null(insert(CAPACITY, SHORT, 0, 0));
}

static void long_interests_that_fill_the_spill_leave_short_ones_and_older_copies_alone(
	void **state __rte_unused)
{
	struct pit_entry *entry = insert(0, SHORT, 0, 0);
	unsigned id = 1;

	while (insert(id, LONG, 0, 0))
		assert_in_range(++id, 2, CAPACITY / 2);
	assert_int_equal(pit.count, id);
	assert_null(find(id, 0));
	assert_non_null(insert(id, SHORT, 0, 0));

	struct pit_interest longer = interest_for(0, LONG, 0);

	pit_renew_interest(&pit, entry, &longer);
	assert_holds(entry, 0, SHORT);
	assert_holds(find(1, 0), 1, LONG);
}

static void each_face_has_one_record_in_each_direction(void **state __rte_unused)
{
	struct pit_entry *entry = insert(1, SHORT, 0, 0);

	assert_null(pit_first_out(entry));
	for (uint32_t face = 1; face <= 20; face++) {
		pit_record_in(&pit, entry, face, 0)->expiry_ns = 100 + face;
		pit_record_out(&pit, entry, face)->nonce = face;
	}
	for (uint32_t face = 1; face <= 20; face++) {
		assert_int_equal(pit_record_in(&pit, entry, face, 0)->expiry_ns, 100 + face);
		assert_int_equal(pit_record_out(&pit, entry, face)->nonce, face);
		assert_int_equal(pit_find_out(&pit, entry, face)->nonce, face);
		assert_int_equal(pit_find_in(&pit, entry, face, 110) != NULL, face > 10);
	}
	assert_null(pit_find_in(&pit, entry, 21, 0));
	assert_null(pit_find_out(&pit, entry, 21));
}

static void a_new_face_takes_the_place_of_one_that_waits_no_more(void **state __rte_unused)
{
	struct pit_entry *entry = insert(1, SHORT, 0, 0);
	struct pit_in *first = pit_record_in(&pit, entry, 1, 0);

	first->expiry_ns = 10;
	pit_record_in(&pit, entry, 2, 0)->expiry_ns = 20;
	assert_ptr_equal(pit_record_in(&pit, entry, 3, 10), first);
	assert_non_null(pit_find_in(&pit, entry, 2, 10));
}

static unsigned fill_with_records(struct pit_entry *entry)
{
	uint32_t face = 1;

	for (struct pit_in *in; (in = pit_record_in(&pit, entry, face, 0)); face++) {
		in->expiry_ns = 1;
		if (!pit_record_out(&pit, entry, face))
			break;
	}
	return face;
}

static void an_erased_entry_gives_back_all_its_records(void **state __rte_unused)
{
	unsigned faces = fill_with_records(insert(1, LONG, 0, 0));

	assert_true(faces > CAPACITY);
	pit_erase(&pit, find(1, 0));
	assert_int_equal(fill_with_records(insert(2, LONG, 0, 0)), faces);
}

static void a_prefix_is_watched_while_a_can_be_prefix_interest_waits(void **state __rte_unused)
{
	insert(1, SHORT, 0, 0);
	assert_int_equal(pit.watch.depths, 0);

	struct pit_entry *first = insert(1, SHORT, CAN_BE_PREFIX, 0);
	struct pit_entry *second = insert(1, SHORT, CAN_BE_PREFIX | MUST_BE_FRESH, 0);
	uint64_t hash = first->hash;

	pit_erase(&pit, first);
	assert_int_equal(pit.watch.depths, 1 << 1);
	assert_true(prefix_watch_may_have(&pit.watch, hash));
	pit_erase(&pit, second);
	assert_int_equal(pit.watch.depths, 0);
	assert_false(prefix_watch_may_have(&pit.watch, hash));
}

static void a_limited_sweep_resumes_where_it_stopped(void **state __rte_unused)
{
	for (unsigned id = 0; id < 10; id++)
		insert(id, SHORT, 0, id / 5 * TICK_NS);
	for (int left = 7; left > 0; left -= 3) {
		pit_sweep(&pit, NS_PER_SECOND, 3, erase, NULL);
		assert_int_equal(pit.count, left);
		assert_true(pit_deadline(&pit) <= NS_PER_SECOND);
	}
	pit_sweep(&pit, NS_PER_SECOND, 3, erase, NULL);
	assert_int_equal(pit_deadline(&pit), NEVER_NS);
}

static void
following_deadlines_expires_an_entry_of_a_later_turn_within_a_tick(void **state __rte_unused)
{
	uint64_t now_ns = 0;

	insert(1, SHORT, 0, 60 * NS_PER_SECOND);
	while (pit.count > 0) {
		assert_true(pit_deadline(&pit) > now_ns);
		now_ns = pit_deadline(&pit);
		pit_sweep(&pit, now_ns, 1, erase, NULL);
	}
	assert_in_range(now_ns, 60 * NS_PER_SECOND, 60 * NS_PER_SECOND + TICK_NS);
}

struct modelled {
	uint64_t expiry_ns;
	size_t size; /* 0 while it is absent. */
};

static void change(struct modelled *model, unsigned id, uint64_t now_ns, struct random *random)
{
	struct pit_entry *entry = find(id, 0);
	uint64_t expiry_ns = now_ns + random_below(random, 400 * NS_PER_MS);
	size_t size = 180 + random_below(random, 25);
	struct pit_interest interest = interest_for(id, size, 0);

	*model = (struct modelled){expiry_ns, size};
	if (!entry) {
		assert_non_null(pit_insert(&pit, &interest, expiry_ns));
	} else if (random_below(random, 3)) {
		pit_renew_interest(&pit, entry, &interest);
		pit_set_expiry(&pit, entry, expiry_ns);
	} else {
		pit_erase(&pit, entry);
		model->size = 0;
	}
}

/* An entry may go from its expiry on, and must be gone a tick later. */
static void compare(struct modelled *model, unsigned id, uint64_t now_ns)
{
	struct pit_entry *entry = find(id, 0);

	if (!entry) {
		assert_true(model->size == 0 || model->expiry_ns <= now_ns);
		model->size = 0;
		return;
	}
	assert_holds(entry, id, model->size);
	assert_true(now_ns < model->expiry_ns + TICK_NS);
	assert_in_range(pit_deadline(&pit), now_ns + 1, model->expiry_ns + TICK_NS);
}

static void random_changes_and_leaps_of_time_match_a_plain_array(void **state __rte_unused)
{
	struct modelled models[CAPACITY] = {0};
	struct random random = {7};
	uint64_t now_ns = 1000000 * NS_PER_SECOND;

	for (unsigned step = 1; step < 2000; step++) {
		for (unsigned i = 0; i < 5; i++) {
			unsigned id = random_below(&random, CAPACITY);

			change(&models[id], id, now_ns, &random);
		}
		now_ns += random_below(&random, (step % 50 ? 5 : 400) * NS_PER_MS);
		pit_sweep(&pit, now_ns, CAPACITY, erase, NULL);
		for (unsigned id = 0; id < CAPACITY; id++)
			compare(&models[id], id, now_ns);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(selectors_tell_entries_for_one_name_apart, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(a_full_table_refuses_until_an_entry_goes, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			long_interests_that_fill_the_spill_leave_short_ones_and_older_copies_alone,
			set_up, tear_down),
		cmocka_unit_test_setup_teardown(each_face_has_one_record_in_each_direction, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_new_face_takes_the_place_of_one_that_waits_no_more, set_up, tear_down),
		cmocka_unit_test_setup_teardown(an_erased_entry_gives_back_all_its_records, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_prefix_is_watched_while_a_can_be_prefix_interest_waits, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(a_limited_sweep_resumes_where_it_stopped, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			following_deadlines_expires_an_entry_of_a_later_turn_within_a_tick, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(
			random_changes_and_leaps_of_time_match_a_plain_array, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
