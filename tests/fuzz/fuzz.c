/* libFuzzer's entry points. It passes over the flags that begin with two hyphens, which are ours.
 */
#include "tests/fuzz/fuzz.h"

#include <jansson.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "control/text/quote.h"
#include "lookup/base/memory.h"
#include "tests/support/check.h"

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const char *seed_folder;

__attribute__((weak)) void fuzz_seeds(void)
{
}

void sow(struct tlv_writer *seed)
{
	static unsigned count;
	char *path = heap_format("%s/%03u", seed_folder, count++);
	FILE *file = fopen(path, "we");

	assert_non_null(file);
	assert_int_equal(fwrite(seed->bytes, 1, seed->size, file), seed->size);
	assert_int_equal(fclose(file), 0);
	free(path);
	tlv_writer_free(seed);
	*seed = (struct tlv_writer){0};
}

/* libFuzzer's own limit is of the wall clock. At this signal it ends the run in good order. */
static void stop_after(time_t cpu_seconds)
{
	struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1};
	const struct itimerspec when = {.it_value.tv_sec = cpu_seconds};
	timer_t timer;

	assert_int_equal(timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer), 0);
	assert_int_equal(timer_settime(timer, 0, &when, NULL), 0);
}

static const char *flag_value(const char *argument, const char *flag)
{
	return strncmp(argument, flag, strlen(flag)) == 0 ? argument + strlen(flag) : NULL;
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	setenv("CMOCKA_TEST_ABORT", "1", true);
	json_object_seed(1);
	for (int i = 1; i < *count; i++) {
		const char *seconds = flag_value((*arguments)[i], "--cpu-seconds=");

		seed_folder = flag_value((*arguments)[i], "--seeds=");
		if (seed_folder) {
			fuzz_seeds();
			exit(EXIT_SUCCESS);
		}
		if (seconds)
			stop_after(strtol(seconds, NULL, 10));
	}
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	fuzz_one((struct name){bytes, size});
	return 0;
}

uint8_t *copy_with_slack(struct name bytes, uint8_t filler)
{
	uint8_t *copy = heap_resize(NULL, bytes.size + TLV_SLACK);

	if (bytes.size > 0)
		memcpy(copy, bytes.bytes, bytes.size);
	memset(copy + bytes.size, filler, TLV_SLACK);
	return copy;
}

void assert_explained(const struct error *error)
{
	size_t size = strlen(error->text);

	if (size == 0 || text_has_control(error->text) || error->text[size - 1] == ' ')
		fail_msg("a refusal's message is unfit to show: \"%s\"", error->text);
}

void assert_same(struct name actual, struct name expected)
{
	assert_int_equal(actual.size, expected.size);
	assert_true(actual.size == 0 || memcmp(actual.bytes, expected.bytes, actual.size) == 0);
}

void assert_uri_reads_back(struct name name)
{
	static const char plain[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
				    "0123456789-._~%/=";
	char *uri = uri_text(name);
	struct tlv_writer again = {0};
	struct error error;

	assert_int_equal(uri[strspn(uri, plain)], '\0');
	if (!uri_parse(uri, &again, &error))
		fail_msg("%s: %s", uri, error.text);
	assert_same(written_name(&again), name);
	tlv_writer_free(&again);
	free(uri);
}
