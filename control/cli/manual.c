/* A program's manual page, in roff, from its table of commands. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "control/cli/command.h"

/* Prints one line's text. Words between backquotes are bold, and `bold` carries that over. */
static void print_span(const char *text, size_t length, bool *bold)
{
	if (text[0] == '.' || text[0] == '\'')
		fputs("\\&", stdout);
	for (const char *at = text; at < text + length; at++) {
		if (*at == '`') {
			*bold = !*bold;
			fputs(*bold ? "\\fB" : "\\fR", stdout);
		} else if (*at == '\\') {
			fputs("\\e", stdout);
		} else if (*at == '-') {
			fputs("\\-", stdout);
		} else {
			putchar(*at);
		}
	}
}

static void print_text(const char *before, const char *text, const char *after)
{
	fputs(before, stdout);
	print_span(text, strlen(text), &(bool){false});
	fputs(after, stdout);
}

/* An empty line parts paragraphs, and indented lines keep their layout. */
static void print_details(const char *text)
{
	bool bold = false;
	bool laid_out = false;
	bool starts_paragraph = true;

	for (size_t length; *text; text += length + (text[length] == '\n')) {
		length = strcspn(text, "\n");
		if (laid_out && text[0] != ' ')
			puts(".fi");
		if (length > 0 && starts_paragraph)
			puts(".PP");
		if (!laid_out && text[0] == ' ')
			puts(".nf");
		laid_out = text[0] == ' ';
		starts_paragraph = length == 0;
		if (length > 0) {
			print_span(text, length, &bold);
			putchar('\n');
		}
	}
	if (laid_out)
		puts(".fi");
}

static void print_options(const struct command_option *options)
{
	for (const struct command_option *option = options; option && option->name; option++) {
		puts(".TP");
		if (option->letter)
			printf("\\fB\\-%c\\fR, ", option->letter);
		print_text("\\fB\\-\\-", option->name, "\\fR");
		if (option->value)
			print_text(" \\fI", option->value, "\\fR");
		print_text("\n", option->help, "\n");
	}
}

static void print_command(const struct program *program, const struct command *command)
{
	print_text(".SS \"", program->name, " ");
	print_text("", command->name, command->operands ? " " : "");
	print_text("", command->operands ? command->operands : "", "\"\n");
	print_text("", command->summary, ".\n");
	if (command->details)
		print_details(command->details);
	print_options(command->options);
}

/* A reproducible build says what day it is. */
static void print_title(const struct program *program)
{
	const char *epoch = getenv("SOURCE_DATE_EPOCH");
	time_t now = epoch ? strtoll(epoch, NULL, 10) : time(NULL);
	struct tm day = {0};
	char date[32];

	gmtime_r(&now, &day);
	strftime(date, sizeof(date), "%F", &day);
	fputs(".TH ", stdout);
	for (const char *at = program->name; *at; at++)
		putchar(*at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at);
	printf(" 1 %s \"Larder %s\" \"Larder Manual\"\n.nh\n.ad l\n", date, LARDER_VERSION);
}

void print_manual(const struct program *program)
{
	print_title(program);
	print_text(".SH NAME\n", program->name, " \\- ");
	print_text("", program->summary, "\n");
	print_text(".SH SYNOPSIS\n\\fB", program->name,
	           "\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...] [\\fIARGUMENT\\fR...]\n.br\n");
	print_text("\\fB", program->name,
	           "\\fR \\fB\\-\\-help\\fR | \\fB\\-\\-version\\fR | \\fB\\-\\-manual\\fR\n");
	puts(".SH OPTIONS\nEvery command takes these, besides its own.");
	print_options(common_options);
	puts(".SH COMMANDS");
	for (const struct command *const *each = program->commands; *each; each++)
		print_command(program, *each);
	printf(".SH EXIT STATUS\n.TP\n%d\nThe command succeeded.\n.TP\n%d\nIt failed, and standard "
	       "error says why.\n.TP\n%d\nThe command or an option is unknown, or arguments are "
	       "missing or too many.\n",
	       EXIT_OK, EXIT_FAILED, EXIT_USAGE);
	puts(".SH SEE ALSO");
	puts(strcmp(program->name, "larder") == 0 ? ".BR larder\\-bench (1)," : ".BR larder (1),");
	puts(".BR larder.yaml (5)");
}
