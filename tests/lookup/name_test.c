#include "tests/support/samples.h"

#define DIGEST "0120 AB*32 "

static void validation_and_hashing_accept_the_same_names(void **state __rte_unused)
{
	static const struct {
		const char *hex;
		bool valid;
	} cases[] = {
		{"", true},
		{"0800", true},
		{"FDFFFF00", true},
		{"08FD00FD 41*253", true},
		{DIGEST "080141", true},
		{"0220 AB*32", true},
		{"08FD225C 41*8796", true},
		{"08", false},
		{"080241", false},
		{"080141 08", false},
		{"0000", false},
		{"FE0001000000", false},
		{"011F AB*31", false},
		{"0221 AB*33", false},
		{"08FD0001 41", false},
		{"FD0008 00", false},
		{"08FC 41", false},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct name name = sample_hex(cases[i].hex);
		struct hashed_name hashed;

		assert_int_equal(name_is_valid(name), cases[i].valid);
		assert_int_equal(name_hash(&sample_key, name, &hashed), cases[i].valid);
	}
	assert_false(name_is_valid(sample_hex("08FD225D 41*8797")));
}

static void validation_and_hashing_agree_on_random_bytes(void **state __rte_unused)
{
	static const uint8_t alphabet[] = {0, 0, 1, 1, 2, 3, 8, 8, 8, 32, 252, 253, 254, 255};
	struct random random = {1};
	unsigned valid = 0;

	for (unsigned round = 0; round < 50000; round++) {
		uint8_t bytes[12];
		struct hashed_name hashed;

		for (size_t i = 0; i < sizeof(bytes); i++)
			bytes[i] = alphabet[random_below(&random, sizeof(alphabet))];
		struct name name = sample_copy(bytes, 1 + random_below(&random, sizeof(bytes)));

		assert_int_equal(name_hash(&sample_key, name, &hashed), name_is_valid(name));
		valid += name_is_valid(name);
	}
	assert_true(valid > 1000);
}

/* Names of up to 62 bytes, up to 254 and beyond are each checked by other code. */
static void names_of_every_size_with_one_byte_changed_are_judged_rightly(void **state __rte_unused)
{
	static const uint8_t changes[] = {0, 1, 2, 3, 8, 32, 60, 252, 253, 254, 255};
	struct random random = {1};
	unsigned valid = 0;

	for (unsigned round = 0; round < 50000; round++) {
		uint8_t bytes[24 * 42 + TLV_SLACK] = {0};
		unsigned longest = 1 + random_below(&random, round % 2 ? 6 : 40);
		struct name name = {bytes, 0};
		struct hashed_name hashed;

		for (unsigned depth = 1 + random_below(&random, 24); depth > 0; depth--) {
			bytes[name.size] = COMPONENT_GENERIC;
			bytes[name.size + 1] = random_below(&random, longest);
			name.size += 2 + bytes[name.size + 1];
		}
		bytes[random_below(&random, name.size)] =
			changes[random_below(&random, sizeof(changes))];
		assert_int_equal(name_hash(&sample_key, name, &hashed), name_is_valid(name));
		if (!name_is_valid(name))
			continue;
		valid++;
		assert_int_equal(hashed.depth, name_depth(name));
	}
	assert_in_range(valid, 10000, 40000);
}

static void names_that_differ_in_any_byte_are_not_equal(void **state __rte_unused)
{
	uint8_t left[100] = {0};
	uint8_t right[100] = {0};

	for (size_t at = 0; at < sizeof(left); at++) {
		right[at] = 1;
		for (size_t size = 0; size <= sizeof(left); size++)
			assert_int_equal(name_bytes_equal(left, right, size), size <= at);
		right[at] = 0;
	}
}

static void the_stable_hash_is_one_step_over_the_whole_name_at_every_size(void **state __rte_unused)
{
	const struct hash_key known = {UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)};
	uint8_t bytes[100];

	for (size_t size = 0; size < sizeof(bytes); size++) {
		bytes[size] = (uint8_t)mix64(size);

		struct name name = sample_copy(bytes, size + 1);

		assert_int_equal(
			name_stable_hash(name),
			name_hash_of(name_hash_step(&known, known.root, name.bytes, name.size)));
	}
}

/* The order is from ndn-cxx's tests of Name. */
static void names_sort_in_canonical_order(void **state __rte_unused)
{
	static const char *const sorted[] = {"",
	                                     "0120 00*32",
	                                     "0120 FF*32",
	                                     "0220 00*32",
	                                     "0300",
	                                     "030144",
	                                     "03024141",
	                                     "0800",
	                                     "080144",
	                                     "080144 0120 AB*32",
	                                     "080144 0800",
	                                     "080144 FD53B200",
	                                     "080146",
	                                     "08024141",
	                                     "08FC FF*252",
	                                     "08FD00FD 00*253",
	                                     "FD53B200"};

	for (size_t i = 0; i < RTE_DIM(sorted); i++) {
		for (size_t j = 0; j < RTE_DIM(sorted); j++) {
			int order = name_compare(sample_hex(sorted[i]), sample_hex(sorted[j]));

			assert_int_equal(order < 0, i < j);
			assert_int_equal(order == 0, i == j);
		}
	}
}

static void prefixes_end_between_components(void **state __rte_unused)
{
	struct name name = sample_name("/ab/c/seg=1");

	assert_int_equal(name_depth(name), 3);
	assert_int_equal(name_prefix(name, 0).size, 0);
	assert_same_bytes(name_prefix(name, 2), sample_name("/ab/c"));
	assert_same_bytes(name_prefix(name, 4), name);
	assert_true(name_starts_with(name, (struct name){0}));
	assert_true(name_starts_with(name, name));
	assert_false(name_starts_with(name, sample_name("/a")));
	assert_false(name_starts_with(sample_name("/ab"), name));
}

static void a_prefix_hashes_as_it_does_alone_whatever_follows_it(void **state __rte_unused)
{
	struct name filler = sample_hex("5A*300");
	struct tlv_writer out = {0};

	for (unsigned length = 0; length < 40; length++)
		tlv_write(&out, length % 7 == 3 ? 300 : 8, filler.bytes,
		          length == 9 ? 300 : length);
	struct name name = {out.bytes, out.size};
	struct hashed_name whole = sample_hashed(name);
	uint64_t hashes[NAME_MAX_PREFIX_DEPTH + 1];
	uint64_t alone[NAME_MAX_PREFIX_DEPTH + 1];
	struct key_hasher hasher = key_hasher_start(&sample_key);

	assert_int_equal(whole.depth, 40);
	name_hash_prefixes(&sample_key, &whole, NAME_MAX_PREFIX_DEPTH, hashes);
	for (unsigned depth = 0; depth <= NAME_MAX_PREFIX_DEPTH; depth++) {
		struct name within = name_prefix(name, depth);
		struct hashed_name prefix = sample_hashed(sample_copy(within.bytes, within.size));

		name_hash_prefixes(&sample_key, &prefix, depth, alone);
		assert_int_equal(alone[depth], hashes[depth]);
		assert_int_equal(prefix.depth, depth);
		assert_int_equal(prefix.key_hash, name_key_hash(&sample_key, &hasher, within));
	}
	tlv_writer_free(&out);
}

static void only_a_final_implicit_digest_is_left_out_of_the_key(void **state __rte_unused)
{
	uint64_t plain = sample_hashed(sample_hex("080141")).key_hash;
	struct hashed_name last = sample_hashed(sample_hex("080141" DIGEST));
	struct hashed_name inner = sample_hashed(sample_hex(DIGEST "080141"));
	struct hashed_name parameters = sample_hashed(sample_hex("080141 0220 AB*32"));

	assert_int_equal(last.key_hash, plain);
	assert_int_equal(last.key_size, 3);
	assert_int_equal(last.depth, 2);
	assert_false(hashed_name_has_digest(&inner));
	assert_false(hashed_name_has_digest(&parameters));
	assert_int_equal(parameters.parameters_digests, 1);
	assert_int_not_equal(parameters.key_hash, plain);
}

static void the_hash_depends_on_every_bit_on_order_and_on_the_key(void **state __rte_unused)
{
	uint8_t bytes[2 + 100] = {8, 100};
	struct name name;
	struct hashed_name other;

	for (size_t size = 3; size <= sizeof(bytes); size++) {
		bytes[1] = (uint8_t)(size - 2);
		uint64_t hash = sample_hashed(sample_copy(bytes, size)).key_hash;

		for (size_t bit = 16; bit < 8 * size; bit++) {
			bytes[bit / 8] ^= 1U << bit % 8;
			assert_int_not_equal(sample_hashed(sample_copy(bytes, size)).key_hash,
			                     hash);
			bytes[bit / 8] = 0;
		}
	}
	name = sample_name("/a/b");
	assert_int_not_equal(sample_hashed(name).key_hash,
	                     sample_hashed(sample_name("/b/a")).key_hash);
	assert_true(
		name_hash(&(struct hash_key){sample_key.root + 1, sample_key.word}, name, &other));
	assert_int_not_equal(sample_hashed(name).key_hash, other.key_hash);
}

/* The fullest of 256 bins, chosen by eight bits of the hash, for 4,096 segments of one object. */
static unsigned fullest_bin(const struct hash_key *key, unsigned shift)
{
	uint8_t bytes[7 + TLV_SLACK] = {8, 1, 'a', COMPONENT_SEGMENT, 2};
	unsigned bins[256] = {0};
	unsigned fullest = 0;

	for (unsigned segment = 256; segment < 256 + 4096; segment++) {
		struct hashed_name hashed;

		tlv_put_big_endian(bytes + 5, segment, 2);
		name_hash(key, (struct name){bytes, 7}, &hashed);
		unsigned held = ++bins[(uint8_t)(hashed.key_hash >> shift)];

		fullest = held > fullest ? held : fullest;
	}
	return fullest;
}

/*
 * A bin of a random function holds 16 on average, and over 50 with odds below 1e-11. The three
 * bytes are those that choose the tag, the worker and the bucket.
 */
static void consecutive_segments_spread_under_every_key(void **state __rte_unused)
{
	struct random random = {2};

	for (unsigned round = 0; round < 300; round++) {
		struct hash_key key;

		key.root = random_next(&random);
		key.word = random_next(&random);
		assert_in_range(fullest_bin(&key, 0), 16, 50);
		assert_in_range(fullest_bin(&key, 24), 16, 50);
		assert_in_range(fullest_bin(&key, 56), 16, 50);
	}
}

static void scope_comes_from_a_whole_generic_first_component(void **state __rte_unused)
{
	static const struct {
		const char *uri;
		enum name_scope scope;
	} cases[] = {{"/localhost", SCOPE_LOCALHOST},
	             {"/localhost/nfd", SCOPE_LOCALHOST},
	             {"/localhop", SCOPE_LOCALHOP},
	             {"/localhop/a", SCOPE_LOCALHOP},
	             {"/", SCOPE_GLOBAL},
	             {"/localhosts", SCOPE_GLOBAL},
	             {"/localhos/116=...", SCOPE_GLOBAL},
	             {"/32=localhost", SCOPE_GLOBAL},
	             {"/a/localhost", SCOPE_GLOBAL}};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct hashed_name name = sample_hashed(sample_name("%s", cases[i].uri));

		assert_int_equal(name_scope(&name), cases[i].scope);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(validation_and_hashing_accept_the_same_names),
		cmocka_unit_test(validation_and_hashing_agree_on_random_bytes),
		cmocka_unit_test(names_sort_in_canonical_order),
		cmocka_unit_test(prefixes_end_between_components),
		cmocka_unit_test(names_of_every_size_with_one_byte_changed_are_judged_rightly),
		cmocka_unit_test(names_that_differ_in_any_byte_are_not_equal),
		cmocka_unit_test(the_stable_hash_is_one_step_over_the_whole_name_at_every_size),
		cmocka_unit_test(a_prefix_hashes_as_it_does_alone_whatever_follows_it),
		cmocka_unit_test(only_a_final_implicit_digest_is_left_out_of_the_key),
		cmocka_unit_test(the_hash_depends_on_every_bit_on_order_and_on_the_key),
		cmocka_unit_test(consecutive_segments_spread_under_every_key),
		cmocka_unit_test(scope_comes_from_a_whole_generic_first_component),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
