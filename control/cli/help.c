#include <string.h>

#include "control/cli/command.h"

#define NAME_COLUMN 24

const struct command_option common_options[] = {
	{"json", 0, NULL, "Print JSON, for scripts"},
	{"help", 'h', NULL, "Print the command's help"},
	{0},
};

static void print_entry(FILE *out, const char *name, const char *meaning)
{
	if (strlen(name) >= NAME_COLUMN)
		fprintf(out, "  %s\n  %*s%s\n", name, NAME_COLUMN, "", meaning);
	else
		fprintf(out, "  %-*s%s\n", NAME_COLUMN, name, meaning);
}

void print_program_help(const struct program *program, const char *group, FILE *out)
{
	if (!group)
		fprintf(out, "%s\n\n", program->summary);
	fprintf(out, "Usage: %s COMMAND [OPTION...]\n\nCommands:\n", program->name);
	for (const struct command *const *each = program->commands; *each; each++)
		if (!group || strncmp((*each)->name, group, strlen(group)) == 0)
			print_entry(out, (*each)->name, (*each)->summary);
	fprintf(out,
	        "\n`%s COMMAND --help` describes a command, and `%s --version` gives the "
	        "version.\n",
	        program->name, program->name);
}

static void print_option(const struct command_option *option)
{
	char letter[] = {'-', option->letter, ',', '\0'};
	char name[128];

	snprintf(name, sizeof(name), "%3s --%s%s%s", option->letter ? letter : "", option->name,
	         option->value ? " " : "", option->value ? option->value : "");
	print_entry(stdout, name, option->help);
}

void print_command_help(const struct program *program, const struct command *command)
{
	printf("%s.\n\nUsage: %s %s [OPTION...]%s%s\n\n", command->summary, program->name,
	       command->name, command->operands ? " " : "",
	       command->operands ? command->operands : "");
	if (command->details)
		printf("%s\n\n", command->details);
	puts("Options:");
	for (const struct command_option *option = command->options; option && option->name;
	     option++)
		print_option(option);
	for (size_t i = 0; i < COMMON_OPTIONS; i++)
		print_option(&common_options[i]);
}
