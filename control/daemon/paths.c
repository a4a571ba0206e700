#include "control/daemon/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/text/quote.h"
#include "lookup/base/memory.h"

static const struct {
	const char *folder, *path;
} system_places[] = {
	[DEFAULT_NFD_SOCKET] = {"/run/nfd", "/run/nfd/nfd.sock"},
	[DEFAULT_CONTROL_SOCKET] = {"/run/larder", "/run/larder/control.sock"},
};

const char *system_path(enum default_socket which)
{
	return system_places[which].path;
}

static char *user_folder(void)
{
	const char *runtime = getenv("XDG_RUNTIME_DIR");

	if (runtime && runtime[0] == '/' && access(runtime, W_OK) == 0)
		return heap_format("%s/larder", runtime);
	return heap_format("/tmp/larder-%u", geteuid());
}

/* Anyone may have made a folder in /tmp first. */
static bool is_ours(const char *folder)
{
	struct stat status;

	return lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid();
}

static char *path_in(const char *folder, enum default_socket which)
{
	return heap_format("%s%s", folder, strrchr(system_path(which), '/'));
}

char *default_path_to_serve(enum default_socket which, struct error *error)
{
	if (access(system_places[which].folder, W_OK) == 0 ||
	    (errno == ENOENT && access("/run", W_OK) == 0))
		return heap_text(system_path(which));

	char *folder = user_folder();

	mkdir(folder, 0700);

	char *path = is_ours(folder) ? path_in(folder, which) : NULL;

	if (!path)
		error_format(error, "%s is not this user's folder; set `listen` and `control`",
		             QUOTE_PATH(folder));
	free(folder);
	return path;
}

char *default_path_to_reach(enum default_socket which)
{
	char *folder = user_folder();
	char *path = path_in(folder, which);
	bool is_there = is_ours(folder) && access(path, F_OK) == 0;

	free(folder);
	if (is_there)
		return path;
	free(path);
	return heap_text(system_path(which));
}
