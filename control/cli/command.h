/*
 * Command lines, for all of Larder's programs: a table of commands, each with a table of options,
 * from which parsing, --help and the errors all come. Every command takes --json and --help.
 */
#pragma once

#include <jansson.h>

#include "lookup/base/error.h"
#include "lookup/base/units.h"

#define MAX_OPTIONS 32

enum exit_status {
	EXIT_OK,
	EXIT_FAILED,
	EXIT_USAGE,
};

struct command_option {
	const char *name;
	char letter;       /* 0 for none. */
	const char *value; /* What --help calls its value; NULL for a flag. */
	const char *help;
};

struct invocation;

struct command {
	const char *name;     /* One word, or two: "face add". */
	const char *operands; /* As --help shows them, or NULL. */
	unsigned fewest, most;
	const char *summary;
	const char *details;                  /* Paragraphs for --help, or NULL. */
	const struct command_option *options; /* Ends with a NULL name. May be NULL. */
	/* Returns false with an error, which is printed. */
	bool (*run)(const struct invocation *invocation, struct error *error);
};

struct program {
	const char *name, *summary;
	const struct command *const *commands; /* Ends with NULL. */
};

struct invocation {
	const struct program *program;
	const struct command *command;
	const char *values[MAX_OPTIONS];
	char **operands;
	unsigned operand_count;
	bool json;
};

/* Runs the command that the arguments name, and returns the exit status. */
int program_main(const struct program *program, int argc, char **argv);

/* The value of one of the command's options: "" for a flag, and NULL if it was not given. */
const char *option_text(const struct invocation *invocation, const char *name);
/* These leave `*value` as it is if the option was not given. */
bool option_count(const struct invocation *invocation, const char *name, uint64_t least,
                  uint64_t most, uint64_t *value, struct error *error);
bool option_real(const struct invocation *invocation, const char *name, double least, double most,
                 double *value, struct error *error);

/*
 * These print to standard output, and borrow the value. A command that fails afterwards puts its
 * error in that value, because no second one is printed.
 */
void print_json(const json_t *value);
void print_json_line(const json_t *value);

/* completion.c: any program may list it. */
extern const struct command command_completion;

/* manual.c: what `PROGRAM --manual` prints. */
void print_manual(const struct program *program);

/* help.c */
#define COMMON_OPTIONS 2
extern const struct command_option common_options[COMMON_OPTIONS + 1];
void print_program_help(const struct program *program, const char *group, FILE *out);
void print_command_help(const struct program *program, const struct command *command);
