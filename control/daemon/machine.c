#include "control/daemon/machine.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <bsd/string.h>

__attribute__((format(printf, 2, 0))) static struct machine_text
join(const char *root, const char *format, va_list arguments)
{
	struct machine_text whole;
	size_t at = RTE_MIN(strlcpy(whole.text, root, sizeof(whole.text)), sizeof(whole.text) - 1);

	vsnprintf(whole.text + at, sizeof(whole.text) - at, format, arguments);
	return whole;
}

/* In a function whose last named parameter is `format`. */
#define JOIN(root, format)                                                  \
	({                                                                  \
		va_list arguments;                                          \
		va_start(arguments, format);                                \
		struct machine_text joined = join(root, format, arguments); \
		va_end(arguments);                                          \
		joined;                                                     \
	})

static struct machine_text read_start(struct machine_text path)
{
	struct machine_text start = {""};
	int fd = open(path.text, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		return start;
	ssize_t size = read(fd, start.text, sizeof(start.text) - 1);

	close(fd);
	if (size > 0 && start.text[size - 1] == '\n')
		start.text[size - 1] = '\0';
	return start;
}

/* Moves `*text` past the word that it reads. */
static uint64_t take_number(const char **text, uint64_t otherwise)
{
	const char *word = *text + strspn(*text, " \t");

	*text = word + strcspn(word, " \t\n");
	return isdigit((unsigned char)*word) ? strtoull(word, NULL, word[1] == 'x' ? 16 : 10)
	                                     : otherwise;
}

/* What follows the label at the start of a line, or "". */
static const char *after_label(const char *text, const char *label)
{
	for (const char *line = text; line; line = strchr(line, '\n'), line += line != NULL)
		if (strncmp(line, label, strlen(label)) == 0)
			return line + strlen(label);
	return "";
}

struct machine_text machine_path(const char *root, const char *path, ...)
{
	return JOIN(root, path);
}

bool machine_has(const char *root, const char *path, ...)
{
	const struct machine_text whole = JOIN(root, path);

	return access(whole.text, F_OK) == 0;
}

struct machine_text machine_read(const char *root, const char *path, ...)
{
	return read_start(JOIN(root, path));
}

struct machine_text machine_link(const char *root, const char *path, ...)
{
	const struct machine_text whole = JOIN(root, path);
	struct machine_text target = {""};

	if (readlink(whole.text, target.text, sizeof(target.text) - 1) < 0)
		return target;
	return machine_path("", "%s", basename(target.text));
}

uint64_t machine_number(const char *root, uint64_t otherwise, const char *path, ...)
{
	const struct machine_text start = read_start(JOIN(root, path));
	const char *text = start.text;

	return take_number(&text, otherwise);
}

cpu_set_t machine_cpus(const char *root, const char *path, ...)
{
	struct machine_text list = read_start(JOIN(root, path));
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	for (char *at = list.text; isdigit((unsigned char)*at); at += *at == ',') {
		unsigned long first = strtoul(at, &at, 10);
		unsigned long last = *at == '-' ? strtoul(at + 1, &at, 10) : first;

		for (unsigned long cpu = first; cpu <= last && cpu < CPU_SETSIZE; cpu++)
			CPU_SET(cpu, &cpus);
	}
	return cpus;
}

glob_t machine_glob(const char *root, const char *pattern, ...)
{
	struct machine_text literal = {""};
	glob_t matches = {0};

	for (size_t at = 0; *root && at + 2 < sizeof(literal.text); root++) {
		if (strchr("*?[\\", *root))
			literal.text[at++] = '\\';
		literal.text[at++] = *root;
	}
	const struct machine_text whole = JOIN(literal.text, pattern);

	glob(whole.text, 0, NULL, &matches);
	return matches;
}

uint64_t machine_bytes(const char *root, uint64_t otherwise, const char *path, const char *label)
{
	const struct machine_text table = machine_read(root, "%s", path);
	const char *text = after_label(table.text, label);
	uint64_t kib = take_number(&text, UNLIMITED);

	return kib == UNLIMITED ? otherwise : kib * KIB;
}

struct machine_limit machine_limit(const char *root, const char *label)
{
	const struct machine_text table = machine_read(root, "/proc/self/limits");
	const char *text = after_label(table.text, label);
	uint64_t soft = take_number(&text, UNLIMITED);

	return (struct machine_limit){soft, take_number(&text, UNLIMITED)};
}

uint64_t machine_hugepages(const char *root, const char *folder, const char *count)
{
	glob_t sizes = machine_glob(root, "%s/hugepages/hugepages-*kB", folder);
	uint64_t bytes = 0;

	for (size_t i = 0; i < sizes.gl_pathc; i++)
		bytes += strtoull(strrchr(sizes.gl_pathv[i], '-') + 1, NULL, 10) * KIB *
		         machine_number(sizes.gl_pathv[i], 0, "/%s", count);
	globfree(&sizes);
	return bytes;
}
