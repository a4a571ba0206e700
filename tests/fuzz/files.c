/* The linker sends the product's calls of open, stat and realpath here: see meson.build. */
#include "tests/fuzz/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/check.h"

#define MAX_FILES 8
#define OPENING "==> "
#define CLOSING " <==\n"

int fake_open(const char *path, int flags, mode_t mode) __asm__("__wrap_open64");
int real_open(const char *path, int flags, ...) __asm__("__real_open64");
int fake_stat(const char *path, struct stat *status) __asm__("__wrap_stat64");
int real_stat(const char *path, struct stat *status) __asm__("__real_stat64");
char *fake_realpath(const char *path, char *real) __asm__("__wrap_realpath");
char *real_realpath(const char *path, char *real) __asm__("__real_realpath");

static struct file {
	char path[64];
	struct name bytes;
} files[MAX_FILES];
static size_t file_count;

/* Takes the line that names a file, if the input begins with one. */
static bool take_title(struct name *input, struct file *file)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyz0123456789.";
	char line[48] = "";
	const char *name = line + strlen(OPENING);

	memcpy(line, input->bytes, RTE_MIN(input->size, sizeof(line) - 1));

	size_t size = strspn(name, plain);
	size_t taken = strlen(OPENING) + size + strlen(CLOSING);

	if (size == 0 || strncmp(line, OPENING, strlen(OPENING)) != 0 ||
	    strncmp(name + size, CLOSING, strlen(CLOSING)) != 0)
		return false;
	snprintf(file->path, sizeof(file->path), FILES_FOLDER "/%.*s", (int)size, name);
	*input = (struct name){input->bytes + taken, input->size - taken};
	return true;
}

const char *files_mount(struct name input, const char *unnamed)
{
	if (!take_title(&input, &files[0]))
		snprintf(files[0].path, sizeof(files[0].path), FILES_FOLDER "/%s", unnamed);
	do {
		const uint8_t *next =
			memmem(input.bytes, input.size, "\n" OPENING, strlen("\n" OPENING));
		size_t size = next ? (size_t)(next + 1 - input.bytes) : input.size;

		files[file_count++].bytes = (struct name){input.bytes, size};
		input = (struct name){input.bytes + size, input.size - size};
	} while (file_count < MAX_FILES && take_title(&input, &files[file_count]));
	return files[0].path;
}

void files_unmount(void)
{
	file_count = 0;
}

void assert_blames_a_file(const struct error *error)
{
	assert_explained(error);
	/* A long path loses its beginning. */
	if (error->text[0] != '/' && strncmp(error->text, "...", 3) != 0)
		fail_msg("a refusal names no file: \"%s\"", error->text);
}

static const struct file *find(const char *path)
{
	for (size_t i = 0; i < file_count; i++)
		if (strcmp(files[i].path, path) == 0)
			return &files[i];
	errno = ENOENT;
	return NULL;
}

int fake_open(const char *path, int flags, mode_t mode)
{
	if (file_count == 0)
		return real_open(path, flags, mode);
	const struct file *file = find(path);

	if (!file)
		return -1;
	int memory = memfd_create("fuzz", MFD_CLOEXEC);

	assert_int_equal(pwrite(memory, file->bytes.bytes, file->bytes.size, 0), file->bytes.size);
	return memory;
}

int fake_stat(const char *path, struct stat *status)
{
	if (file_count == 0)
		return real_stat(path, status);
	*status = (struct stat){.st_mode = S_IFREG | S_IRUSR};
	return find(path) ? 0 : -1;
}

char *fake_realpath(const char *path, char *real)
{
	if (file_count == 0)
		return real_realpath(path, real);
	errno = ENOENT;
	return NULL;
}
