#include "control/tools/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/tools/process.h"
#include "lookup/base/memory.h"

#define BUFFER_SIZE (256 * KIB)

static bool refuse(const struct sink *sink, struct error *error)
{
	if (errno == EINTR)
		return fail(error, "interrupted");
	return fail(error, "cannot write %s: %s", sink->label.text, strerror(errno));
}

/* A nameless file leaves nothing behind even after SIGKILL, but it needs /proc to get its name. */
static bool open_temporary(struct sink *sink, mode_t mode, struct error *error)
{
	char *copy = heap_text(sink->path);
	const char *folder = dirname(copy);

	sink->temporary = heap_format("%s/.larder-%016lx", folder, process_random());
	if (access("/proc/self/fd", X_OK) == 0)
		sink->fd = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
	free(copy);
	if (sink->fd < 0) {
		sink->fd = open(sink->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
		sink->is_named = sink->fd >= 0;
	}
	return sink->fd >= 0 || refuse(sink, error);
}

/* The new file stands where a link leads, with the old one's permissions and, if allowed, owner. */
static bool open_replacement(struct sink *sink, const char *path, const struct stat *old,
                             struct error *error)
{
	sink->path = realpath(path, NULL);
	if (!sink->path || access(sink->path, W_OK) != 0)
		return refuse(sink, error);
	if (!open_temporary(sink, S_IRUSR | S_IWUSR, error))
		return false;

	bool same_group = fchown(sink->fd, old->st_uid, old->st_gid) == 0 ||
	                  fchown(sink->fd, (uid_t)-1, old->st_gid) == 0;

	fchmod(sink->fd, old->st_mode & (same_group ? ACCESSPERMS : S_IRWXU | S_IRWXO));
	return true;
}

static bool is_standard_output(const struct stat *file)
{
	struct stat output;

	return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file->st_dev &&
	       output.st_ino == file->st_ino;
}

bool sink_open(struct sink *sink, const char *path, struct error *error)
{
	struct stat old;

	*sink = (struct sink){.label = quote_path(path ? path : "standard output"), .fd = -1};
	if (path && stat(path, &old) != 0) {
		if (errno != ENOENT || !*path || path[strlen(path) - 1] == '/')
			return refuse(sink, error);
		if (lstat(path, &old) == 0)
			return fail(error, "%s is a link to a file that does not exist",
			            sink->label.text);
		sink->path = heap_text(path);
		return open_temporary(sink, DEFFILEMODE, error);
	}
	if (!path || is_standard_output(&old))
		sink->fd = dup(STDOUT_FILENO);
	else if (S_ISREG(old.st_mode))
		return open_replacement(sink, path, &old, error);
	else
		sink->fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
	return sink->fd >= 0 || refuse(sink, error);
}

static bool flush(struct sink *sink, struct error *error)
{
	size_t size = sink->buffer.size;

	sink->buffer.size = 0;
	return process_write(sink->fd, sink->buffer.bytes, size) || refuse(sink, error);
}

bool sink_write(struct sink *sink, const void *bytes, size_t size, struct error *error)
{
	tlv_write_bytes(&sink->buffer, bytes, size);
	return sink->buffer.size < BUFFER_SIZE || flush(sink, error);
}

bool sink_commit(struct sink *sink, struct error *error)
{
	char own[32];

	if (!flush(sink, error))
		return false;
	if (!sink->path)
		return true;
	snprintf(own, sizeof(own), "/proc/self/fd/%d", sink->fd);
	if (fsync(sink->fd) != 0 ||
	    (!sink->is_named &&
	     linkat(AT_FDCWD, own, AT_FDCWD, sink->temporary, AT_SYMLINK_FOLLOW) != 0))
		return refuse(sink, error);
	sink->is_named = rename(sink->temporary, sink->path) != 0;
	return !sink->is_named || refuse(sink, error);
}

void sink_close(struct sink *sink)
{
	if (sink->is_named)
		unlink(sink->temporary);
	if (sink->fd >= 0)
		close(sink->fd);
	free(sink->path);
	free(sink->temporary);
	tlv_writer_free(&sink->buffer);
}
