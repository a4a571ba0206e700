/* `completion`: scripts for bash, zsh and fish, from a program's table of commands. */
#include <stdlib.h>
#include <string.h>

#include "control/cli/command.h"
#include "control/text/words.h"
#include "lookup/base/memory.h"

/* What completes a value or an operand follows from what --help calls it. */
static bool is_path(const char *placeholder)
{
	static const char *const marks[] = {"FILE", "PATH", "SOCKET", "DIR", "FOLDER"};

	for (size_t i = 0; placeholder && i < RTE_DIM(marks); i++)
		if (strstr(placeholder, marks[i]))
			return true;
	return false;
}

static bool is_choice(const char *placeholder)
{
	return placeholder && strchr(placeholder, '|') &&
	       !placeholder[strspn(placeholder, "abcdefghijklmnopqrstuvwxyz0123456789_-|")];
}

static void print_choices(const char *placeholder)
{
	for (const char *at = placeholder; *at; at++)
		putchar(*at == '|' ? ' ' : *at);
}

/* For use between single quotes. Each of `special` gets a backslash. */
static void print_escaped(const char *text, const char *special)
{
	for (const char *at = text; *at; at++) {
		if (*at == '\'')
			fputs("'\\''", stdout);
		else
			printf("%s%c", strchr(special, *at) ? "\\" : "", *at);
	}
}

static int first_length(const struct command *command)
{
	return (int)strcspn(command->name, " ");
}

/* NULL for a command of one word. */
static const char *second_word(const struct command *command)
{
	const char *space = strchr(command->name, ' ');

	return space ? space + 1 : NULL;
}

static bool share_first_word(const struct command *left, const struct command *right)
{
	return first_length(left) == first_length(right) &&
	       strncmp(left->name, right->name, first_length(left)) == 0;
}

static bool opens_group(const struct program *program, const struct command *command)
{
	const struct command *const *each = program->commands;

	while (!share_first_word(*each, command))
		each++;
	return *each == command;
}

/* Steps through a command's own options and then the common ones. `option` starts as NULL. */
static const struct command_option *next_option(const struct command *command,
                                                const struct command_option *option)
{
	const struct command_option *next = option ? option + 1 : command->options;

	if (next && next->name)
		return next;
	return next == &common_options[COMMON_OPTIONS] ? NULL : common_options;
}

static void print_bash_action(const char *placeholder)
{
	if (is_path(placeholder)) {
		fputs("compopt -o default 2>/dev/null", stdout);
	} else {
		fputs("words='", stdout);
		print_choices(is_choice(placeholder) ? placeholder : "");
		putchar('\'');
	}
}

static void print_bash_command(const struct command *command)
{
	printf("\t'%s '*)\n\t\tcase \"$previous $current\" in\n", command->name);
	for (const struct command_option *option = NULL; (option = next_option(command, option));) {
		if (!option->value)
			continue;
		printf("\t\t'--%s '*", option->name);
		if (option->letter)
			printf(" | '-%c '*", option->letter);
		fputs(") ", stdout);
		print_bash_action(option->value);
		puts(" ;;");
	}
	printf("\t\t%s) words='", command->most > 0 ? "*' -'*" : "*");
	for (const struct command_option *option = NULL; (option = next_option(command, option));)
		printf(" --%s", option->name);
	puts("' ;;");
	if (command->most > 0) {
		fputs("\t\t*) ", stdout);
		print_bash_action(command->operands);
		puts(" ;;");
	}
	puts("\t\tesac\n\t\t;;");
}

static void print_bash(const struct program *program)
{
	printf("# bash completion for %1$s, from `%1$s completion bash`.\n"
	       "_%1$s() {\n"
	       "\tlocal current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
	       "\tlocal IFS=$' \\t\\n' words=''\n\n"
	       "\t# Bash makes three words of --option=value.\n"
	       "\t[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
	       "\t[[ $current != = ]] || current=''\n"
	       "\tcase \"${COMP_WORDS[*]:1:COMP_CWORD-1} \" in\n"
	       "\t' ') words='--help --version",
	       program->name);
	for (const struct command *const *each = program->commands; *each; each++)
		if (opens_group(program, *each))
			printf(" %.*s", first_length(*each), (*each)->name);
	puts("' ;;");
	for (const struct command *const *each = program->commands; *each; each++) {
		if (second_word(*each) && opens_group(program, *each)) {
			printf("\t'%.*s ') words='", first_length(*each), (*each)->name);
			for (const struct command *const *other = each; *other; other++)
				if (second_word(*other) && share_first_word(*each, *other))
					printf(" %s", second_word(*other));
			puts("' ;;");
		}
		print_bash_command(*each);
	}
	printf("\tesac\n\tmapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n}\n"
	       "complete -F _%1$s %1$s\n",
	       program->name);
}

static void print_zsh_action(const char *placeholder)
{
	putchar(':');
	print_escaped(placeholder, ":\\");
	fputs(is_path(placeholder) ? ":_files" : is_choice(placeholder) ? ":(" : ": ", stdout);
	if (!is_path(placeholder) && is_choice(placeholder)) {
		print_choices(placeholder);
		putchar(')');
	}
}

static void print_zsh_option(const struct command_option *option, const char *spelling)
{
	printf(" \\\n\t\t\t'%s%s[", spelling, !option->value ? "" : spelling[1] == '-' ? "=" : "+");
	print_escaped(option->help, "[]:\\");
	putchar(']');
	if (option->value)
		print_zsh_action(option->value);
	putchar('\'');
}

static void print_zsh_command(const struct command *command)
{
	int words = second_word(command) ? 2 : 1;

	printf("\t'%s '*)\n\t\tshift %d words\n\t\t((CURRENT -= %d))\n\t\t_arguments",
	       command->name, words, words);
	for (const struct command_option *option = NULL; (option = next_option(command, option));) {
		char *spelling = heap_format("--%s", option->name);

		print_zsh_option(option, spelling);
		if (option->letter)
			print_zsh_option(option, (char[]){'-', option->letter, '\0'});
		free(spelling);
	}
	if (command->most > 0 && command->operands) {
		fputs(" \\\n\t\t\t'*", stdout);
		print_zsh_action(command->operands);
		putchar('\'');
	}
	puts("\n\t\treturn\n\t\t;;");
}

static void print_zsh(const struct program *program)
{
	printf("#compdef %1$s\n# zsh completion, from `%1$s completion zsh`.\n_%1$s() {\n"
	       "\tlocal before=\"${words[2,CURRENT-1]} \"\n\tlocal -a choices\n\n\tcase $before "
	       "in\n",
	       program->name);
	for (const struct command *const *each = program->commands; *each; each++)
		print_zsh_command(*each);
	puts("\tesac");
	for (const struct command *const *each = program->commands; *each; each++) {
		const char *second = second_word(*each);
		int length = first_length(*each);

		if (second && opens_group(program, *each))
			printf("\t[[ $before == ' ' ]] && choices+=('%.*s')\n", length,
			       (*each)->name);
		printf("\t[[ $before == '%.*s ' ]] && choices+=('%s:", second ? length : 0,
		       (*each)->name, second ? second : (*each)->name);
		print_escaped((*each)->summary, "\\");
		puts("')");
	}
	printf("\t_describe command choices\n}\n"
	       "if [[ $funcstack[1] == _%1$s ]]; then _%1$s \"$@\"; else compdef _%1$s %1$s; fi\n",
	       program->name);
}

static void print_fish_action(const char *placeholder)
{
	if (is_path(placeholder)) {
		fputs(" -F", stdout);
	} else if (is_choice(placeholder)) {
		fputs(" -a '", stdout);
		print_choices(placeholder);
		putchar('\'');
	}
}

static void print_fish_description(const char *text)
{
	fputs(" -d '", stdout);
	print_escaped(text, "\\");
	puts("'");
}

static void print_fish_command(const struct program *program, const struct command *command)
{
	const char *second = second_word(command);
	int length = first_length(command);
	char *start = heap_format("complete -c %1$s -n '__%1$s_after \"%2$s *\"'", program->name,
	                          command->name);

	if (second && opens_group(program, command))
		printf("complete -c %s -n '__%s_after \" \"' -a %.*s\n", program->name,
		       program->name, length, command->name);
	printf("complete -c %s -n '__%s_after \"%.*s \"' -a %s", program->name, program->name,
	       second ? length : 0, command->name, second ? second : command->name);
	print_fish_description(command->summary);
	for (const struct command_option *option = NULL; (option = next_option(command, option));) {
		printf("%s -l %s%s", start, option->name, option->value ? " -r" : "");
		if (option->letter)
			printf(" -s %c", option->letter);
		print_fish_action(option->value);
		print_fish_description(option->help);
	}
	if (is_path(command->operands) || is_choice(command->operands)) {
		fputs(start, stdout);
		print_fish_action(command->operands);
		putchar('\n');
	}
	free(start);
}

static void print_fish(const struct program *program)
{
	printf("# fish completion for %1$s, from `%1$s completion fish`.\n"
	       "function __%1$s_after\n\tset -l words (commandline -opc)\n"
	       "\tstring match -q -- $argv[1] \"$words[2..] \"\nend\ncomplete -c %1$s -f\n",
	       program->name);
	for (const struct command *const *each = program->commands; *each; each++)
		print_fish_command(program, *each);
}

static bool complete(const struct invocation *invocation, struct error *error)
{
	static const struct {
		const char *name;
		void (*print)(const struct program *program);
	} shells[] = {{"bash", print_bash}, {"zsh", print_zsh}, {"fish", print_fish}};
	size_t index;

	if (!words_find(WORDS(shells), invocation->operands[0], &index)) {
		words_refuse(WORDS(shells), invocation->operands[0], error);
		return fail_at(error, "shell");
	}
	if (invocation->json)
		return fail(error, "a completion script has no JSON form");
	shells[index].print(invocation->program);
	return true;
}

const struct command command_completion = {
	.name = "completion",
	.operands = "bash|zsh|fish",
	.fewest = 1,
	.most = 1,
	.summary = "Print a script that completes commands and options in a shell",
	.details = "Source it from the shell's start-up file. An installation already has bash's.",
	.run = complete,
};
