#include "dataplane/faces/socket_path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <bsd/string.h>

static bool make_folders(char *path, struct error *error)
{
	for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		if (mkdir(path, 0755) != 0 && errno != EEXIST)
			return fail(error, "cannot make the folder %s: %s", path, strerror(errno));
		*slash = '/';
	}
	return true;
}

bool socket_path_prepare(const char *path, struct error *error)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	struct stat status;

	if (strlcpy(address.sun_path, path, sizeof(address.sun_path)) >= sizeof(address.sun_path))
		return fail(error, "a socket's path has at most %zu bytes",
		            sizeof(address.sun_path) - 1);
	if (lstat(path, &status) != 0)
		return make_folders(address.sun_path, error);
	if (!S_ISSOCK(status.st_mode))
		return fail(error, "%s exists and is not a socket; move it, or choose another path",
		            path);

	/* A live server refuses this type, and never sees a connection. */
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int cause = connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0 ? 0 : errno;

	close(fd);
	if (cause != ECONNREFUSED && cause != EACCES)
		return fail(error, "another process is serving %s; stop it, or choose another path",
		            path);
	if (cause == EACCES || unlink(path) != 0)
		return fail(error, "%s belongs to another user; remove it, or choose another path",
		            path);
	return true;
}
