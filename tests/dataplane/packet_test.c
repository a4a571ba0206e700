/* The vectors follow the grammar of NDN packet format 0.3. */
#include "tests/support/samples.h"

#include "dataplane/wire/packet.h"

#define NAME "0703 080141 "
#define SIGNATURE "1603 1B0100 1700 "
#define EVERY_INTEREST_FIELD \
	NAME "2100 1200 1E0A 0703080148 0703080149 0A04 01020304 0C02 1770 2201 40"
#define EVERY_DATA_FIELD NAME "140C 180102 190203E8 1A03320109 1502 CAFE" SIGNATURE

static struct packet packet;

static enum packet_kind parse(struct name frame)
{
	memset(&packet, 0xAA, sizeof(packet));
	return packet_parse(&sample_key, frame.bytes, frame.size, &packet);
}

static struct name wrap(uint32_t type, const char *header, struct name value)
{
	static uint8_t bytes[2 * FRAME_MAX_SIZE];
	struct name before = sample_hex(header);
	uint8_t *at = tlv_put_header(bytes, type, before.size + value.size);

	at = mempcpy(mempcpy(at, before.bytes, before.size), value.bytes, value.size);
	return sample_copy(bytes, at - bytes);
}

static struct name interest(const char *hex)
{
	return wrap(TLV_INTEREST, "", sample_hex(hex));
}

static struct name data(const char *hex)
{
	return wrap(TLV_DATA, "", sample_hex(hex));
}

static struct name linked(const char *fields, struct name payload)
{
	return wrap(LP_PACKET, fields, wrap(LP_FRAGMENT, "", payload));
}

static void assert_at(size_t offset, size_t size, const char *hex)
{
	assert_same_bytes((struct name){packet.link.payload + offset, size}, sample_hex(hex));
}

static void assert_all(uint32_t type, const char *const *cases, enum packet_kind expected)
{
	for (; *cases; cases++)
		if (parse(wrap(type, "", sample_hex(*cases))) != expected)
			assert_string_equal(*cases, "a packet of the expected kind");
}

static void a_bare_name_is_an_interest_with_defaults(void **state __rte_unused)
{
	const uint8_t *cursor = NULL;
	struct name hint;

	assert_int_equal(parse(interest(NAME)), PACKET_INTEREST);
	assert_same_bytes(hashed_name_view(&packet.name), sample_hex("080141"));
	assert_int_equal(packet.lifetime_ms, 4000);
	assert_int_equal(packet.selectors | packet.nonce_at | packet.hop_limit_at, 0);
	assert_int_equal(packet.nonce_place, 7);
	assert_false(packet_next_hint(&packet, &cursor, &hint));
}

static void every_field_of_an_interest_is_read(void **state __rte_unused)
{
	const uint8_t *cursor = NULL;
	struct name hint;

	assert_int_equal(parse(linked("6201AA", interest(EVERY_INTEREST_FIELD))), PACKET_INTEREST);
	assert_int_equal(packet.selectors, CAN_BE_PREFIX | MUST_BE_FRESH);
	assert_memory_equal(&packet.nonce, "\1\2\3\4", 4);
	assert_int_equal(packet.lifetime_ms, 6000);
	assert_at(packet.nonce_at, 4, "01020304");
	assert_at(packet.nonce_place, 2, "0A04");
	assert_at(packet.hop_limit_at, 1, "40");
	assert_true(packet_next_hint(&packet, &cursor, &hint));
	assert_same_bytes(hint, sample_hex("080148"));
	assert_true(packet_next_hint(&packet, &cursor, &hint));
	assert_same_bytes(hint, sample_hex("080149"));
	assert_false(packet_next_hint(&packet, &cursor, &hint));
}

static void a_hint_may_be_a_delegation(void **state __rte_unused)
{
	const uint8_t *cursor = NULL;
	struct name hint;

	assert_int_equal(parse(interest(NAME "1E0C FC00 1F08 1E0101 0703080148")), PACKET_INTEREST);
	assert_true(packet_next_hint(&packet, &cursor, &hint));
	assert_same_bytes(hint, sample_hex("080148"));
}

static void every_field_of_a_data_is_read(void **state __rte_unused)
{
	assert_int_equal(parse(data(EVERY_DATA_FIELD)), PACKET_DATA);
	assert_int_equal(packet.content_type, 2);
	assert_int_equal(packet.freshness_ms, 1000);
	assert_at(packet.final_block_at, packet.final_block_size, "320109");
	assert_at(packet.content_at, packet.content_size, "CAFE");

	assert_int_equal(parse(data("0700" SIGNATURE)), PACKET_DATA);
	assert_int_equal(packet.freshness_ms | packet.content_size | packet.final_block_size, 0);
}

static void endless_times_are_cut_before_they_can_overflow(void **state __rte_unused)
{
	assert_int_equal(parse(interest(NAME "0C08 FF*8")), PACKET_INTEREST);
	assert_int_equal(packet.lifetime_ms, 10 * 24 * 3600 * 1000);
	assert_int_equal(parse(data(NAME "140A 1908 FF*8 " SIGNATURE)), PACKET_DATA);
	assert_int_equal(packet.freshness_ms, DATA_MAX_FRESHNESS_MS);
}

static void unknown_or_misplaced_elements_are_ignored_unless_critical(void **state __rte_unused)
{
	assert_all(TLV_INTEREST,
	           (const char *[]){NAME "FC00 2100 FD100001AA 1200 2000",
	                            "0725 080141 0220 AB*32 2401AA 2C03 1B0100 2E00", NULL},
	           PACKET_INTEREST);
	assert_all(TLV_INTEREST,
	           (const char *[]){NAME "FB00", NAME "1000", NAME "1200 2100", NAME "2100 2100",
	                            NAME NAME, NAME "2201 01 0A04 01020304", NAME "1E02 FB00",
	                            NULL},
	           PACKET_BAD);
	assert_all(TLV_DATA,
	           (const char *[]){NAME "FC00 1500 FC00" SIGNATURE "FC00",
	                            NAME "1402 8100" SIGNATURE, NULL},
	           PACKET_DATA);
	assert_all(TLV_DATA,
	           (const char *[]){NAME "FB00" SIGNATURE, NAME "1500 1400" SIGNATURE,
	                            NAME SIGNATURE "1500", NAME SIGNATURE "1700", NULL},
	           PACKET_BAD);

	assert_int_equal(parse(interest(NAME "2201 05 2201 06")), PACKET_INTEREST);
	assert_at(packet.hop_limit_at, 1, "05");
}

static void a_malformed_interest_is_bad(void **state __rte_unused)
{
	assert_all(TLV_INTEREST,
	           (const char *[]){"", "0700", "2100" NAME, "0702 0801", "0703 010141",
	                            NAME "2101 00", NAME "1201 00", NAME "0A00", NAME "0A03 010203",
	                            NAME "0A05 01*5", NAME "0C00", NAME "0C03 010203", NAME "2200",
	                            NAME "2202 0101", NAME "0A", NAME "1E04 0702 0801",
	                            NAME "1E02 1F00", "0744 0220 AB*32 0220 AB*32 2400", NULL},
	           PACKET_BAD);
}

static void a_malformed_data_is_bad(void **state __rte_unused)
{
	assert_all(TLV_DATA,
	           (const char *[]){"", SIGNATURE, NAME, NAME "1603 1B0100", NAME "1700",
	                            NAME "1600 1700", NAME "1602 1B00 1700",
	                            NAME "1402 1900" SIGNATURE, NAME "1402 1901" SIGNATURE,
	                            NAME "1402 1A00" SIGNATURE,
	                            NAME "1406 1A04 0800 0800" SIGNATURE,
	                            "0722 0120 AB*32 " SIGNATURE, NULL},
	           PACKET_BAD);
}

static void the_link_header_decides_the_kind(void **state __rte_unused)
{
	assert_int_equal(parse(linked("FD032000", interest(NAME))), PACKET_NACK);
	assert_int_equal(parse(linked("5108 00*8 530102", sample_hex("05"))), PACKET_PIECE);
	assert_int_equal(parse(sample_hex("6400")), PACKET_IDLE);
	assert_int_equal(parse(linked("FD032000", data(NAME SIGNATURE))), PACKET_BAD_LINK);
	assert_int_equal(parse(linked("FD03300101", data(NAME SIGNATURE))), PACKET_BAD_LINK);
	assert_int_equal(parse(linked("FD033405 FD03350101", interest(NAME))), PACKET_BAD_LINK);
	assert_int_equal(parse(sample_hex("0505" NAME "00")), PACKET_BAD_LINK);
	assert_int_equal(parse(linked("", sample_hex("0505" NAME "00"))), PACKET_BAD);
	assert_int_equal(parse(linked("", sample_hex(""))), PACKET_BAD);
	assert_int_equal(parse(linked("", linked("", interest(NAME)))), PACKET_BAD);
	assert_int_equal(parse(wrap(9, "", sample_hex(NAME SIGNATURE))), PACKET_BAD);
}

static void a_packet_has_at_most_8800_bytes_besides_its_link_header(void **state __rte_unused)
{
	struct name largest = data(NAME "15FD224C 00*8780 " SIGNATURE);

	assert_int_equal(largest.size, 8800);
	assert_int_equal(parse(largest), PACKET_DATA);
	assert_int_equal(parse(linked("6220 AA*32", largest)), PACKET_DATA);
	assert_int_equal(parse(data(NAME "15FD224D 00*8781 " SIGNATURE)), PACKET_TOO_LARGE);
	assert_int_equal(parse(sample_hex("00*9089")), PACKET_TOO_LARGE);
}

static struct name whole_sample(unsigned index)
{
	struct name bare = index % 2 ? data(EVERY_DATA_FIELD) : interest(EVERY_INTEREST_FIELD);

	return index % 4 < 2 ? bare : linked("5108 07*8 6202AABB FD03400101", bare);
}

static void every_truncation_is_refused(void **state __rte_unused)
{
	for (unsigned index = 0; index < 4; index++)
		for (size_t size = 0; size < whole_sample(index).size; size++)
			assert_int_equal(parse(sample_copy(whole_sample(index).bytes, size)),
			                 PACKET_BAD_LINK);
}

static void assert_inside(const uint8_t *bytes, size_t size, struct name frame)
{
	assert_true(bytes >= frame.bytes && bytes + size <= frame.bytes + frame.size);
}

/* Returns whether the frame is a packet. */
static bool assert_parses_within(struct name frame)
{
	enum packet_kind kind = parse(frame);
	const uint8_t *payload = packet.link.payload;
	struct name hint;

	if (kind == PACKET_DATA) {
		assert_inside(payload + packet.content_at, packet.content_size, frame);
		assert_inside(payload + packet.final_block_at, packet.final_block_size, frame);
	} else if (kind == PACKET_INTEREST || kind == PACKET_NACK) {
		assert_inside(payload + packet.nonce_at, 4, frame);
		assert_inside(payload + packet.hop_limit_at, 1, frame);
		for (const uint8_t *cursor = NULL; packet_next_hint(&packet, &cursor, &hint);) {
			assert_inside(hint.bytes, hint.size, frame);
			assert_true(name_is_valid(hint));
		}
	} else {
		return false;
	}
	assert_inside(packet.name.bytes, packet.name.size, frame);
	assert_true(name_is_valid(hashed_name_view(&packet.name)));
	/* What lies in the slack must not matter. */
	assert_int_equal(parse(sample_copy(frame.bytes, frame.size)), kind);
	return true;
}

static void mutated_frames_are_never_read_beyond_their_slack(void **state __rte_unused)
{
	struct random random = {12};
	unsigned accepted = 0;

	for (unsigned index = 0; index < 4; index++) {
		struct name whole = whole_sample(index);
		uint8_t original[128];
		uint8_t bytes[128];

		memcpy(original, whole.bytes, whole.size);
		for (unsigned round = 0; round < 50000; round++) {
			memcpy(bytes, original, whole.size);
			for (unsigned changes = 1 + round % 3; changes > 0; changes--) {
				uint8_t *byte = &bytes[random_below(&random, whole.size)];

				*byte += round % 2 ? random_below(&random, 256)
				                   : random_below(&random, 9) - 4;
			}
			accepted += assert_parses_within(sample_copy(bytes, whole.size));
		}
	}
	assert_true(accepted > 10000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_bare_name_is_an_interest_with_defaults),
		cmocka_unit_test(every_field_of_an_interest_is_read),
		cmocka_unit_test(a_hint_may_be_a_delegation),
		cmocka_unit_test(every_field_of_a_data_is_read),
		cmocka_unit_test(endless_times_are_cut_before_they_can_overflow),
		cmocka_unit_test(unknown_or_misplaced_elements_are_ignored_unless_critical),
		cmocka_unit_test(a_malformed_interest_is_bad),
		cmocka_unit_test(a_malformed_data_is_bad),
		cmocka_unit_test(the_link_header_decides_the_kind),
		cmocka_unit_test(a_packet_has_at_most_8800_bytes_besides_its_link_header),
		cmocka_unit_test(every_truncation_is_refused),
		cmocka_unit_test(mutated_frames_are_never_read_beyond_their_slack),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
