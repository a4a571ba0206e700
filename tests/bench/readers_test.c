/* Every reader of users' files, with each way in which people and their tools save a file. */
#include "tests/control/text_sample.h"

#include <ctype.h>
#include <iconv.h>

#include "control/text/number.h"
#include "lookup/base/memory.h"
#include "tests/bench/readings.h"

enum layout {
	LINES,
	YAML,
	CSV,
};

static const struct reader {
	reading *read;
	enum layout layout;
	size_t most;
	const char *sample; /* Its keywords are between backquotes. */
	const char *expected;
	/* A keyword of the sample, a slip for it, and the line and the advice that the slip draws.
	 */
	const char *keyword, *slip, *refusal;
} readers[] = {
	{read_config, YAML, 256 * MIB,
         "`node`: Z\u00fcrich\n`poll`: `busy`\n`cache`:\n  `bytes`: 2`kib`\n  `scheme`: `pepc`\n"
         "  `eviction`: `fifo`\n  `settings`: {`period_s`: 2}\n`ports`:\n"
         "  - {`driver`: `af_packet`, `device`: eth1}\n`faces`:\n  - `name`: Up\n"
         "    `remote`: `udp`://192.0.2.1\n`routes`:\n  - {`prefix`: /Video/v=1, `face`: Up}\n"
         "`strategies`: {`prefix`: /, `strategy`: `multicast`}\n",
         "Z\u00fcrich busy 2048 pepc fifo Up udp4://192.0.2.1:6363 /Video/v=1", "eviction",
         "evicton", ":6: cache: unknown key \"evicton\"; did you mean \"eviction\"?"},
	{read_rules, YAML, 256 * MIB,
         "`rules`:\n  - `match`: ^/Live/\n    `action`: `no-cache`\n  - {`match`: x$, `action`: "
         "`pin`}\n",
         "^/Live/ no-cache, x$ pin, ", "no-cache", "nocache",
         ":3: rules[0].action: unknown \"nocache\"; did you mean \"no-cache\"?"},
	{read_network, YAML, 256 * MIB,
         "`nodes`:\n  - `name`: A\n  - `name`: b\n`links`:\n  - `between`: [A, b]\n    `delay_ms`: "
         "1.5\n",
         "A-b:1500 ", "delay_ms", "delay",
         ":6: links[0]: unknown key \"delay\"; did you mean \"delay_ms\"?"},
	/* It begins as sha256sum's digest does, of the two lines joined. */
	{read_key, LINES, 64 * KIB, "0123456789abcdef\n0123456789ABCDEF\n",
         .expected = "f02ae380606c48d6"},
	{read_experiment, YAML, 256 * MIB,
         "`title`: Z\u00fcrich\n`topology`: {`generate`: `tree`, `depth`: 1, `consumers`: "
         "`leaves`}\n"
         "`workload`:\n  `popularity`: `uniform`\n`schemes`:\n  - `lce`\n"
         "  - {`name`: `prob`, `settings`: {`p`: 0.25}}\n`heartbeats`: `on`\n",
         "Z\u00fcrich r0-r1:1000 r0-r2:1000 uniform heartbeats lce, prob p=0.25, ", "popularity",
         "populraity", ":4: workload: unknown key \"populraity\"; did you mean \"popularity\"?"},
	{read_map, YAML, 8 * MIB,
         "`nodes`: [{`name`: A}, {`name`: b}]\n`links`:\n  - {`between`: [A, b], `delay_ms`: "
         "1.5}\n",
         "A-b:1500 ", "between", "betwen",
         ":3: links[0]: unknown key \"betwen\"; did you mean \"between\"?"},
	{read_map, CSV, 8 * MIB, "`from`,`to`,`delay_us`\nA,Z\u00fcrich,1500\nA,b,2`ms`\n",
         "A-Z\u00fcrich:1500 A-b:2000 ", "delay_us", "dealy_us",
         ":1: unknown column \"dealy\"; did you mean \"delay\"?"},
	{read_map, LINES, 8 * MIB, "Reno,+NV1 Waco,+TX2 1.5\nWaco,+TX2 Erie3 2\n",
         .expected = "Erie3-Waco,+TX2:2000 Reno,+NV1-Waco,+TX2:1500 "},
	{read_map, LINES, 8 * MIB, "1 @Reno `bb` (1) -> <2> =a `r`0\n2 @Waco (1) -> <1> =b `r`0\n",
         .expected = "1-2:1000 "},
	{read_map, LINES, 8 * MIB, "[`nodes`]\nA: _\nb: _\n[`links`]\nA:b `delay`=2`ms` bw=1\n",
         "A-b:2000 ", "delay", "dealy", ":5: unknown setting \"dealy\"; did you mean \"delay\"?"},
	/* The specifications of these two give their own words one letter case. */
	{read_map, LINES, 8 * MIB,
         "graph [\nnode [ id 0 `label` \"Z\u00fcrich\" ]\nnode [ id 1 `label` \"b\" ]\n"
         "edge [ source 0 target 1 `delay` 1.5 ]\n]\n",
         "Z\u00fcrich-b:1500 ", "delay", "dealy",
         ":4: unknown attribute \"dealy\"; did you mean \"delay\"?"},
	{read_map, LINES, 8 * MIB,
         "<?xml version='1.0' encoding='UTF-8'?>\n<graphml "
         "xmlns='http://graphml.graphdrawing.org/xmlns'>\n"
         "<key id='d' for='edge' attr.name='`delay`' attr.type='double'/>\n"
         "<graph edgedefault='undirected'>\n<node id='Z\u00fcrich'/>\n<node id='b'/>\n"
         "<edge source='Z\u00fcrich' target='b'><data "
         "key='d'>1.5</data></edge>\n</graph></graphml>\n",
         "Z\u00fcrich-b:1500 ", "delay", "dellay",
         ":3: unknown attribute \"dellay\"; did you mean \"delay\"?"},
	{read_trace, CSV, GIB,
         "`time`,`item`,`router`,`size`\n5,/a,Z\u00fcrich,2`kb`\n5.25,/A,b,100\n",
         "0 0 Z\u00fcrich 2000, 250 1 b 100, ", "router", "ruoter",
         ":1: unknown column \"ruoter\"; did you mean \"router\"?"},
	/* The NDN URI scheme gives "seg" one letter case. */
	{read_names, LINES, 2 * GIB, "/Video/seg=0\n`ndn`:/z\u00fcrich\n",
         "/Video/seg=0 /z%C3%BCrich ", "seg", "sge",
         ":1: \"/Video/sge=0\": what comes before = must be a type from 1 to 65535, or seg,"},
};

static const struct variant {
	const char *name;
	const char *encoding, *start, *line_end, *comma;
	bool shouts, is_for_csv, ends_short;
} variants[] = {
	{.name = "no change"},
	{"a byte-order mark", .start = "\ufeff"},
	{"UTF-16 from Windows", "UTF-16LE", "\ufeff", .line_end = "\r\n"},
	{"UTF-16 with no mark", .encoding = "UTF-16BE"},
	{"CRLF", .line_end = "\r\n"},
	{"no last line end", .ends_short = true},
	{"blanks at the ends of lines", .line_end = " \t\n"},
	{"blank lines", .start = "\n \n", .line_end = "\n\n\t\n"},
	{"keywords in capitals", .shouts = true},
	{"a title row", .start = "Exported on 1 March\n", .is_for_csv = true},
	{"a title row from a spreadsheet", .start = "Exported on 1 March,,\n,,\n",
         .is_for_csv = true},
	{"a title with a comma", .start = "Exported, 1 March\n", .is_for_csv = true},
	{"semicolons", .comma = ";", .is_for_csv = true},
	{"semicolons and a title row", .start = "Export;;\n", .comma = ";", .is_for_csv = true},
};

#define FOR_EACH(item, array) \
	for (__typeof__ (&(array)[0])(item) = (array); (item) < (array) + RTE_DIM(array); (item)++)

static void write_encoded(char *text, const char *encoding)
{
	iconv_t converter = iconv_open(encoding, "UTF-8");
	char bytes[4096];
	char *end = bytes;
	size_t size = strlen(text);
	size_t room = sizeof(bytes);

	assert_int_equal(iconv(converter, &text, &size, &end, &room), 0);
	iconv_close(converter);
	sample_write_bytes(bytes, end - bytes);
}

static void write_variant(const char *sample, const struct variant *variant)
{
	char text[2048];
	char *end = stpcpy(text, variant->start ?: "");
	bool is_keyword = false;

	for (const char *at = sample; *at; at++) {
		if (*at == '`')
			is_keyword = !is_keyword;
		else if (*at == '\n')
			end = stpcpy(end, !at[1] && variant->ends_short ? "" : variant->line_end ?: "\n");
		else if (*at == ',')
			end = stpcpy(end, variant->comma ?: ",");
		else
			*end++ = (char)(is_keyword && variant->shouts ? toupper(*at) : *at);
	}
	*end = '\0';
	write_encoded(text, variant->encoding ?: "UTF-8");
}

/* What the reader makes of the sample file, or its refusal. It lasts until the next call. */
static const char *read_sample(const struct reader *reader)
{
	static struct error outcome;
	char made[sizeof(outcome.text)] = "";
	FILE *out = fmemopen(made, sizeof(made), "w");

	/* A name with no ending leaves a map's format to be told from its contents. */
	assert_int_equal(rename(SAMPLE, "file"), 0);

	bool is_read = reader->read("file", out, &outcome);

	sample_close(out);
	assert_int_equal(unlink("file"), 0);
	if (is_read)
		error_format(&outcome, "%s", made);
	return outcome.text;
}

static void every_variant_reads_as_the_clean_file_does(void **state __rte_unused)
{
	size_t misread = 0;

	FOR_EACH(reader, readers)
	{
		FOR_EACH(variant, variants)
		{
			if (variant->is_for_csv && reader->layout != CSV)
				continue;
			write_variant(reader->sample, variant);

			const char *made = read_sample(reader);

			if (strcmp(made, reader->expected) == 0)
				continue;
			print_error("with %s, \"%s\" is \"%s\"\n", variant->name, reader->expected,
			            made);
			misread++;
		}
	}
	assert_int_equal(misread, 0);
}

static void a_slip_names_its_line_and_the_likely_word(void **state __rte_unused)
{
	FOR_EACH(reader, readers)
	{
		if (!reader->keyword)
			continue;
		const char *word = strstr(reader->sample, reader->keyword);
		char *sample = heap_format("%.*s%s%s", (int)(word - reader->sample), reader->sample,
		                           reader->slip, word + strlen(reader->keyword));

		write_variant(sample, &(struct variant){.encoding = "UTF-16", .line_end = "\r\n"});
		assert_holds(read_sample(reader), reader->refusal);
		free(sample);
	}
}

/* The rest of the file is a hole, which a reader that went on would refuse for its NULs. */
static void a_file_past_its_stated_size_is_refused_unread(void **state __rte_unused)
{
	FOR_EACH(reader, readers)
	{
		char *refusal = heap_format("file: the file is larger than the limit of %s",
		                            BYTES_TEXT(reader->most));

		write_variant(reader->sample, &variants[0]);
		assert_int_equal(truncate(SAMPLE, (off_t)reader->most + 1), 0);
		assert_holds(read_sample(reader), refusal);
		free(refusal);
	}
}

static void alias_bombs_and_deep_nesting_are_refused(void **state __rte_unused)
{
	FOR_EACH(reader, readers)
	{
		if (reader->layout != YAML)
			continue;
		FILE *file = sample_open();

		fputs("a: &0 [x, x, x]\n", file);
		for (int i = 0; i < 30; i++)
			fprintf(file, "a%d: &%d [*%d, *%d, *%d]\n", i, i + 1, i, i, i);
		sample_close(file);
		assert_holds(read_sample(reader), "aliases expand the file past the limit");
		file = sample_open();
		fputs("a: ", file);
		for (int i = 0; i < 100000; i++)
			fputc('[', file);
		sample_close(file);
		assert_holds(read_sample(reader),
		             "file:1: lists and sections nest deeper than the limit");
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_variant_reads_as_the_clean_file_does),
		cmocka_unit_test(a_slip_names_its_line_and_the_likely_word),
		cmocka_unit_test(a_file_past_its_stated_size_is_refused_unread),
		cmocka_unit_test(alias_bombs_and_deep_nesting_are_refused),
	};

	return cmocka_run_group_tests(tests, sample_enter, sample_leave);
}
