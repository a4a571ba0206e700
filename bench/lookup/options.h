/* What the command line of `larder-bench lookup` asks for. */
#pragma once

#include "bench/lookup/names.h"
#include "control/cli/command.h"

#define MAX_SIZES 16

struct lookup_settings {
	size_t sizes[MAX_SIZES]; /* Rising. */
	size_t size_count;
	uint64_t rules, seed;
	uint64_t memory;       /* The most that tables may take. */
	double mpps;           /* 0 if it is not known. */
	struct name_list list; /* Empty without --names. */
	/* Google Benchmark's, after the program's name. */
	char *flags[MAX_OPTIONS + 3];
	int flag_count;
	bool shows_table, shows_json, writes_json, has_csv, only_lists, interleaves;
};

extern const struct command_option lookup_options[];

/* The caller frees the settings, even after a failure. */
bool lookup_settings_read(struct lookup_settings *settings, const struct invocation *invocation,
                          struct error *error);
void lookup_settings_free(struct lookup_settings *settings);
