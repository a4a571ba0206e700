#include "control/cli/client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <bsd/string.h>

#include "control/daemon/paths.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define PATIENCE_S 60

char *client_socket_path(const struct invocation *invocation)
{
	const char *path = option_text(invocation, "control");

	path = path ? path : getenv("LARDER_CONTROL");
	return path ? heap_text(path) : default_path_to_reach(DEFAULT_CONTROL_SOCKET);
}

static int connect_to(const char *path, struct error *error)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	const struct timeval patience = {.tv_sec = PATIENCE_S};
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	if (strlcpy(address.sun_path, path, sizeof(address.sun_path)) >= sizeof(address.sun_path))
		errno = ENAMETOOLONG;
	else if (connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	error_format(error,
	             "cannot reach the daemon at %s: %s; start it with `larder run`, or give its "
	             "socket with --control",
	             QUOTE_PATH(path), strerror(errno));
	close(fd);
	return -1;
}

/* Takes the socket. */
static json_t *exchange(int fd, const json_t *request)
{
	char *text = json_dumps(request, JSON_COMPACT);
	char *line = heap_format("%s\n", text);
	FILE *input = fdopen(fd, "r");

	/* If it was cut short, the daemon's answer says why. */
	send(fd, line, strlen(line), MSG_NOSIGNAL);

	json_t *reply = json_loadf(input, JSON_DISABLE_EOF_CHECK, NULL);

	fclose(input);
	free(line);
	free(text);
	return reply;
}

json_t *client_call(const char *path, json_t *request, struct error *error)
{
	if (!request) {
		error_format(error, "an argument is not UTF-8");
		return NULL;
	}
	int fd = connect_to(path, error);
	json_t *reply = fd >= 0 ? exchange(fd, request) : NULL;
	json_t *result = json_incref(json_object_get(reply, "result"));
	const char *refusal = json_string_value(json_object_get(reply, "error"));

	if (refusal)
		error_format(error, "%s", refusal);
	else if (fd >= 0 && !result)
		error_format(error, "%s gave no answer; is it Larder's control socket?",
		             QUOTE_PATH(path));
	json_decref(reply);
	json_decref(request);
	return result;
}
