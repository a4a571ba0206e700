/* What the tests of users' files share: a sample file in a scratch folder, which is also the
 * current one. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define SAMPLE "sample.yaml"

/* A group's setup and teardown. The state is the folder's path. */
static inline int sample_enter(void **state)
{
	char folder[] = "/tmp/larder-test-XXXXXX";

	if (!mkdtemp(folder) || chdir(folder) != 0)
		return -1;
	*state = getcwd(NULL, 0);
	return 0;
}

static inline int sample_leave(void **state)
{
	unlink(SAMPLE);
	int status = rmdir(*state);

	free(*state);
	return status;
}

static inline FILE *sample_open(void)
{
	FILE *file = fopen(SAMPLE, "we");

	assert_non_null(file);
	return file;
}

static inline void sample_close(FILE *file)
{
	assert_int_equal(fclose(file), 0);
}

static inline void sample_write_bytes(const char *bytes, size_t size)
{
	FILE *file = sample_open();

	assert_int_equal(fwrite(bytes, 1, size, file), size);
	sample_close(file);
}

static inline void sample_write(const char *text)
{
	sample_write_bytes(text, strlen(text));
}

/* A failure shows both texts. */
static inline void assert_holds(const char *text, const char *part)
{
	if (!strstr(text, part))
		assert_string_equal(text, part);
}

/* Larder has a fail() of its own. */
#undef fail
