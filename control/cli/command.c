#include "control/cli/command.h"

#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/words.h"
#include "lookup/base/memory.h"

#define MAX_COMMANDS 64
/* getopt's codes for options with no letter: this, plus the option's index. */
#define FIRST_CODE 256

enum {
	CODE_JSON = FIRST_CODE + MAX_OPTIONS,
	CODE_HELP = 'h'
};

static size_t count_options(const struct command *command)
{
	size_t count = 0;

	while (command->options && command->options[count].name)
		count++;
	return count;
}

const char *option_text(const struct invocation *invocation, const char *name)
{
	for (size_t i = 0; i < count_options(invocation->command); i++)
		if (strcmp(invocation->command->options[i].name, name) == 0)
			return invocation->values[i];
	return NULL;
}

bool option_count(const struct invocation *invocation, const char *name, uint64_t least,
                  uint64_t most, uint64_t *value, struct error *error)
{
	const char *text = option_text(invocation, name);

	return !text || number_parse_count(text, least, most, value, error) ||
	       fail_at(error, "--%s", name);
}

bool option_real(const struct invocation *invocation, const char *name, double least, double most,
                 double *value, struct error *error)
{
	const char *text = option_text(invocation, name);

	return !text || number_parse_real(text, least, most, value, error) ||
	       fail_at(error, "--%s", name);
}

static bool has_printed_json;

static void print_indented(const json_t *value, size_t indent)
{
	json_dumpf(value, stdout, JSON_INDENT(indent) | JSON_REAL_PRECISION(12) | JSON_ENCODE_ANY);
	putchar('\n');
	has_printed_json = true;
}

void print_json(const json_t *value)
{
	print_indented(value, 2);
}

void print_json_line(const json_t *value)
{
	print_indented(value, 0);
}

/* How many of the arguments spell the command's name, or 0. */
static int words_matched(const struct command *command, int argc, char **argv)
{
	size_t length = strcspn(command->name, " ");

	if (strlen(argv[0]) != length || strncmp(argv[0], command->name, length) != 0)
		return 0;
	if (!command->name[length])
		return 1;
	return argc > 1 && strcmp(argv[1], command->name + length + 1) == 0 ? 2 : 0;
}

static bool is_in_group(const struct command *command, const char *word)
{
	return strncmp(command->name, word, strlen(word)) == 0 &&
	       command->name[strlen(word)] == ' ';
}

static bool is_group(const struct program *program, const char *word)
{
	for (const struct command *const *each = program->commands; *each; each++)
		if (is_in_group(*each, word))
			return true;
	return false;
}

static bool is_help(const char *word)
{
	return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

/* The words that may follow `group`, or with NULL, come first. The caller frees each. */
static size_t list_choices(const struct program *program, const char *group,
                           char *choices[MAX_COMMANDS])
{
	size_t skipped = group ? strlen(group) + 1 : 0;
	size_t count = 0;
	size_t index;

	for (const struct command *const *each = program->commands; *each && count < MAX_COMMANDS;
	     each++) {
		if (group && !is_in_group(*each, group))
			continue;
		const char *rest = (*each)->name + skipped;
		char *word = heap_format("%.*s", (int)strcspn(rest, " "), rest);

		if (words_find(WORDS_OF(choices, count), word, &index))
			free(word);
		else
			choices[count++] = word;
	}
	return count;
}

/* Explains arguments that name no command. */
static int refuse_command(const struct program *program, int argc, char **argv)
{
	const char *group = is_group(program, argv[0]) ? argv[0] : NULL;
	char *choices[MAX_COMMANDS];
	struct error error;

	if (group && (argc == 1 || argv[1][0] == '-' || is_help(argv[1]))) {
		bool asked = argc > 1 && is_help(argv[1]);

		print_program_help(program, group, asked ? stdout : stderr);
		return asked ? EXIT_OK : EXIT_USAGE;
	}
	size_t count = list_choices(program, group, choices);

	words_refuse(WORDS_OF(choices, count), argv[group ? 1 : 0], &error);
	fprintf(stderr, "%s: %s: %s\nSee `%s --help`.\n", program->name, group ? group : "command",
	        error.text, program->name);
	while (count > 0)
		free(choices[--count]);
	return EXIT_USAGE;
}

/* The arguments are those after "help". */
static int give_help(const struct program *program, int argc, char **argv)
{
	for (const struct command *const *each = program->commands; argc > 0 && *each; each++) {
		if (words_matched(*each, argc, argv) > 0) {
			print_command_help(program, *each);
			return EXIT_OK;
		}
	}
	print_program_help(program, argc > 0 && is_group(program, argv[0]) ? argv[0] : NULL,
	                   stdout);
	return EXIT_OK;
}

struct getopt_tables {
	struct option longs[MAX_OPTIONS + 3];
	char letters[2 * MAX_OPTIONS + 3];
	size_t count;
};

static void make_tables(const struct command *command, struct getopt_tables *tables)
{
	char *letter = stpcpy(tables->letters, ":h");
	size_t count = count_options(command);

	for (size_t i = 0; i < count; i++) {
		const struct command_option *option = &command->options[i];

		tables->longs[i] =
			(struct option){option->name, option->value != NULL, NULL,
		                        option->letter ? option->letter : FIRST_CODE + (int)i};
		if (option->letter)
			*letter++ = option->letter;
		if (option->letter && option->value)
			*letter++ = ':';
	}
	tables->longs[count] = (struct option){"json", no_argument, NULL, CODE_JSON};
	tables->longs[count + 1] = (struct option){"help", no_argument, NULL, CODE_HELP};
	tables->count = count + 2;
}

static bool refuse_option(const struct getopt_tables *tables, int code, char *typed,
                          struct error *error)
{
	size_t index;

	if (code == ':')
		return fail(error, "%s needs a value", QUOTE(typed));
	if (strncmp(typed, "--", 2) != 0)
		return fail(error, "unknown option in %s", QUOTE(typed));
	typed[strcspn(typed, "=")] = '\0';
	if (words_find(WORDS_OF(tables->longs, tables->count), typed + 2, &index) &&
	    strcmp(typed + 2, tables->longs[index].name) == 0)
		return fail(error, "%s takes no value", typed);
	words_refuse(WORDS_OF(tables->longs, tables->count), typed + 2, error);
	return fail_at(error, "option");
}

static bool parse_options(struct invocation *invocation, int argc, char **argv, bool *wants_help,
                          struct error *error)
{
	const struct command *command = invocation->command;
	struct getopt_tables tables = {0};

	make_tables(command, &tables);
	for (int code;
	     (code = getopt_long(argc, argv, tables.letters, tables.longs, NULL)) != -1;) {
		if (code == ':' || code == '?')
			return refuse_option(&tables, code, argv[optind - 1], error);
		invocation->json |= code == CODE_JSON;
		*wants_help |= code == CODE_HELP;
		for (size_t i = 0; i < count_options(command); i++)
			if (tables.longs[i].val == code)
				invocation->values[i] = command->options[i].value ? optarg : "";
	}
	invocation->operands = argv + optind;
	invocation->operand_count = argc - optind;
	if (!*wants_help && invocation->operand_count < command->fewest)
		return fail(error, "expected %s", command->operands);
	if (!*wants_help && invocation->operand_count > command->most)
		return fail(error, "unexpected argument %s",
		            QUOTE(invocation->operands[command->most]));
	return true;
}

static void report(const struct invocation *invocation, const struct error *error)
{
	json_t *object = invocation->json ? json_pack("{s:s}", "error", error->text) : NULL;

	if (object && !has_printed_json)
		print_json(object);
	json_decref(object);
	fprintf(stderr, "%s: %s\n", invocation->program->name, error->text);
}

/* argv[0] is the command's last word. */
static int run_command(const struct program *program, const struct command *command, int argc,
                       char **argv)
{
	struct invocation invocation = {.program = program, .command = command};
	bool wants_help = false;
	struct error error;

	if (!parse_options(&invocation, argc, argv, &wants_help, &error)) {
		fprintf(stderr, "%s %s: %s\nSee `%s %s --help`.\n", program->name, command->name,
		        error.text, program->name, command->name);
		return EXIT_USAGE;
	}
	if (wants_help) {
		print_command_help(program, command);
		return EXIT_OK;
	}
	if (command->run(&invocation, &error) &&
	    (fflush(stdout) == 0 || fail(&error, "cannot write the output: %s", strerror(errno))))
		return EXIT_OK;
	report(&invocation, &error);
	return EXIT_FAILED;
}

/*
 * A file that took the number of a closed standard stream would receive its messages. The stand-in
 * is opened the wrong way round, so using the stream still fails.
 */
static void hold_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

/* A group's word with no second one stands for the group's "list", if it has that. */
static const struct command *implied_command(const struct program *program, int argc, char **argv)
{
	size_t length = strlen(argv[0]);

	if (argc > 1 && (argv[1][0] != '-' || is_help(argv[1])))
		return NULL;
	for (const struct command *const *each = program->commands; *each; each++)
		if (strncmp((*each)->name, argv[0], length) == 0 &&
		    strcmp((*each)->name + length, " list") == 0)
			return *each;
	return NULL;
}

int program_main(const struct program *program, int argc, char **argv)
{
	hold_closed_streams();
	if (argc < 2) {
		print_program_help(program, NULL, stderr);
		return EXIT_USAGE;
	}
	if (is_help(argv[1]))
		return give_help(program, argc - 2, argv + 2);
	if (strcmp(argv[1], "--version") == 0 || strcmp(argv[1], "-V") == 0) {
		printf("%s %s\n", program->name, LARDER_VERSION);
		return EXIT_OK;
	}
	if (strcmp(argv[1], "--manual") == 0) {
		print_manual(program);
		return fflush(stdout) == 0 ? EXIT_OK : EXIT_FAILED;
	}
	for (const struct command *const *each = program->commands; *each; each++) {
		int words = words_matched(*each, argc - 1, argv + 1);

		if (words > 0)
			return run_command(program, *each, argc - words, argv + words);
	}
	const struct command *implied = implied_command(program, argc - 1, argv + 1);

	return implied ? run_command(program, implied, argc - 1, argv + 1)
	               : refuse_command(program, argc - 1, argv + 1);
}
