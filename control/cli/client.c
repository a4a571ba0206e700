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

static char *socket_path(const struct invocation *invocation)
{
	const char *path = option_text(invocation, "control");

	if (path)
		return heap_text(path);
	path = getenv("LARDER_CONTROL");
	return path && *path ? heap_text(path) : default_path_to_reach(DEFAULT_CONTROL_SOCKET);
}

int client_connect(const char *path, struct error *error)
{
	/* That would be an abstract socket, which any user may serve. */
	if (!*path) {
		error_format(error, "--control: it is empty; give the socket's path");
		return -1;
	}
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

static bool add_text(json_t *request, const char *key, const char *text)
{
	return !text || json_object_set_new(request, key, json_string(text)) == 0;
}

json_t *client_request(const struct invocation *invocation, const char *const *operand_keys)
{
	const struct command_option *options = invocation->command->options;
	json_t *request = json_pack("{s:s}", "command", invocation->command->name);
	bool valid = true;

	for (size_t i = 0; options[i].name; i++)
		if (strcmp(options[i].name, "control") != 0 &&
		    strcmp(options[i].name, "output") != 0)
			valid &= add_text(request, options[i].name, invocation->values[i]);
	for (size_t i = 0; i < invocation->operand_count; i++)
		valid &= add_text(request, operand_keys[i], invocation->operands[i]);
	if (valid)
		return request;
	json_decref(request);
	return NULL;
}

static FILE *send_to(const char *path, json_t *request, struct error *error)
{
	if (!request) {
		error_format(error,
		             "an argument is not UTF-8; in a name, write such a byte as %%FF");
		return NULL;
	}
	char *text = json_dumps(request, JSON_COMPACT);
	char *line = heap_format("%s\n", text);
	int fd = client_connect(path, error);

	/* If it was cut short, the daemon's answer says why. */
	if (fd >= 0)
		send(fd, line, strlen(line), MSG_NOSIGNAL);
	free(line);
	free(text);
	json_decref(request);
	return fd >= 0 ? fdopen(fd, "r") : NULL;
}

FILE *client_send(const struct invocation *invocation, json_t *request, struct error *error)
{
	char *path = socket_path(invocation);
	FILE *connection = send_to(path, request, error);

	free(path);
	return connection;
}

json_t *client_receive(FILE *connection, struct error *error)
{
	char *line = NULL;
	size_t room = 0;
	bool has_line = getline(&line, &room, connection) > 0;
	bool is_late = ferror(connection) && errno == EAGAIN;
	json_t *reply = has_line ? json_loads(line, 0, NULL) : NULL;
	json_t *result = json_incref(json_object_get(reply, "result"));
	const char *refusal = json_string_value(json_object_get(reply, "error"));

	if (refusal)
		error_format(error, "%s", refusal);
	else if (!result && is_late)
		error_format(error,
		             "no answer in %d seconds; the daemon may still do it, so see its log",
		             PATIENCE_S);
	else if (!result)
		error_format(error, "the daemon gave no answer; is it running, and is that socket "
		                    "Larder's control socket?");
	json_decref(reply);
	free(line);
	return result;
}

/* Takes the connection, which is NULL if the request was not sent. */
static json_t *receive_last(FILE *connection, struct error *error)
{
	if (!connection)
		return NULL;
	/* An NDN socket would otherwise wait for the rest of what it takes for a packet. */
	shutdown(fileno(connection), SHUT_WR);

	json_t *result = client_receive(connection, error);

	fclose(connection);
	return result;
}

json_t *client_call(const char *path, json_t *request, struct error *error)
{
	return receive_last(send_to(path, request, error), error);
}

json_t *client_ask(const struct invocation *invocation, json_t *request, struct error *error)
{
	return receive_last(client_send(invocation, request, error), error);
}

bool client_show(const struct invocation *invocation, json_t *request,
                 void (*tell)(const json_t *result), struct error *error)
{
	json_t *result = client_ask(invocation, request, error);

	if (!result)
		return false;
	(invocation->json ? print_json : tell)(result);
	json_decref(result);
	return true;
}
