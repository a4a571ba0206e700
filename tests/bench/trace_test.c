#include "tests/control/text_sample.h"

#include "bench/lab/workload_plan.h"
#include "tests/bench/line.h"

static struct network network;
static struct error error;

static int set_up(void **state)
{
	return line_make(&network) ? sample_enter(state) : -1;
}

static int tear_down(void **state)
{
	network_free(&network);
	return sample_leave(state);
}

/* Each request as "MILLISECONDS ROUTER ITEM/SEGMENT SIZE;". */
static const char *replay(const char *csv)
{
	static char played[1024];
	struct workload_plan plan = standard_workload;
	struct lab_request request;
	char *at = played;

	sample_write(csv);
	struct trace *trace = trace_load(SAMPLE, &error);

	if (!trace)
		return error.text;
	plan.trace = trace;
	plan.warmup = 0;
	plan.requests = trace->segment_count;
	bool fits = trace_check_routers(trace, &network, "line", &error);
	struct workload *workload = workload_start(&plan, &network, 1);

	while (fits && workload_next(workload, &request))
		at += sprintf(at, "%g %s %u/%u %zu;", (double)request.at_ns / NS_PER_MS,
		              network.routers[request.router].name, request.item, request.segment,
		              workload_content_size(workload, request.item));
	workload_stop(workload);
	trace_free(trace);
	return fits ? played : error.text;
}

static void trace_reads_alike_however_it_was_saved(void **state __rte_unused)
{
	static const char *const spellings[] = {
		"time,item,router\n5,x,a\n5.25,y,h\n7,x,b\n",
		"\xef\xbb\xbfRouter , NAME , Time\r\n a , x , 5\r\n\r\nh,y,5.25\r\nb,x,7",
		("Requests, March;;\n;;\ntime;url;router\n"
	         "5;\"x;\"\"1\";a\n5,25;y;h\n7;\"x;\"\"1\";b\n"),
		("sep=\t\ntime_ms\titem\trouter\tnote\n"
	         "5000\tx\ta\n5250\ty\th\t\"a\nb\"\n7000\tx\tb\t\n"),
		"Time (ms),Item,Router,Site\n5000,x,a\n5250,y,h\n7000,x,b\n",
		"Timestamp (ms),item,router\n5000,x,a\n5250,y,h\n7000,x,b\n",
		"time_us,item,router\n5000000,x,a\n5250000,y,h\n7000000,x,b\n",
		"Time in seconds,item,router\n45000,x,a\n45000.25,y,h\n45002,x,b\n",
		"time_ms,timestamp,item,router\n9,5,x,a\n8,5.25,y,h\n7,7,x,b\n",
		"Content\ntime;item;router\n5;x;a\n5,25;y;h\n7;x;b\n",
		"Name,March\ntime,item,router\n5,x,a\n5.25,y,h\n7,x,b\n",
		"time,item,router\n7,x,b\n# joined\ntime,item,router\n5,x,a\n5.25,y,h\n",
		("timestamp,item,router\n2025-02-28 23:59:59,x,a\n2025-02-28T23:59:59.25Z,y,h\n"
	         "2025-03-01T01:00:01+01:00,x,b\n"),
	};

	for (size_t i = 0; i < RTE_DIM(spellings); i++)
		assert_string_equal(replay(spellings[i]),
		                    "0 a 0/0 1000;250 h 1/0 1000;2000 b 0/0 1000;");
}

static void large_item_is_fetched_in_equal_segments_among_the_others(void **state __rte_unused)
{
	assert_string_equal(replay("time,item,router,size\n0,big,a,18kB\n0.015,small,b,0\n"),
	                    "0 a 0/0 6000;10 a 0/1 6000;15 b 1/0 1;20 a 0/2 6000;");
}

static void size_takes_the_unit_of_its_heading(void **state __rte_unused)
{
	assert_string_equal(replay("time;item;router;Size (kB)\n0;x;a;1,5\n1;y;a;200B\n"),
	                    "0 a 0/0 1500;1000 a 1/0 200;");
	assert_string_equal(replay("time,item,router,size_kib\n0,x,a,2\n"), "0 a 0/0 2048;");
	assert_string_equal(replay("time,item,router,size_bytes\n0,x,a,2\n"), "0 a 0/0 2;");
}

static void each_client_keeps_to_a_consumer_of_its_own(void **state __rte_unused)
{
	const char *played = replay("time_ms,item,client\n0,x,ann\n1,x,bob\n2,x,ann\n");
	size_t pitch = strlen("0 a 0/0 1000;");

	assert_int_equal(strlen(played), 3 * pitch);
	assert_int_equal(played[2], played[2 + 2 * pitch]);
	assert_int_not_equal(played[2], played[2 + pitch]);
}

static void fault_is_named_with_its_line(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"", ":1: no row names the columns"},
		{"1,x\n2,y\n", ":1: no row names the columns"},
		{"Log\ntime,itme\n1,x\n", ":2: unknown column \"itme\"; did you mean \"item\"?"},
		{"itme\nx\n", ":1: unknown column \"itme\"; did you mean \"item\"?"},
		{"Tiem (ms),item\n1,x\n", ":1: unknown column \"Tiem\"; did you mean \"time\"?"},
		{"Time (min),item\n1,x\n", ":1: the column \"Time (min)\" has an unknown unit"},
		{"item,size [bits]\nx,8\n", ":1: the column \"size [bits]\" has an unknown unit"},
		{"time,item\n45730.5,x\n45731.25,y\n", ":2: the times may be a spreadsheet's day"},
		{"item\n", ":1: the trace has no requests"},
		{"time,item\n1,\"x\ny\"\n2\n", ":4: the row has no item"},
		{"time,item\n1,x\nsoon,y\n", ":3: time: "},
		{"time,item\n1,x\n#N/A,y\n", ":3: time: "},
		{"time,item\n-1,x\n", ":2: time: "},
		{"time,item\n1/2/2025 10:00,x\n", ":2: time: write"},
		{"time,item\n1,5,x\n", ":2: the row has 3 fields and the header has 2"},
		{"item\nx\n\"y\nz\n", ":3: a quote is opened and never closed"},
		{"item,size\nx,9GB\n", ":2: size: "},
		{"time,item\n0,x\n2e7,y\n",
	         ":3: this is more than the limit of 10_000_000 seconds"},
		{"item,router\nx,a\ny,z\n", ":3: \"line\" has no router \"z\""},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		assert_holds(replay(cases[i][0]), cases[i][1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(trace_reads_alike_however_it_was_saved),
		cmocka_unit_test(large_item_is_fetched_in_equal_segments_among_the_others),
		cmocka_unit_test(size_takes_the_unit_of_its_heading),
		cmocka_unit_test(each_client_keeps_to_a_consumer_of_its_own),
		cmocka_unit_test(fault_is_named_with_its_line),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
