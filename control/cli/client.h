/* The client's side of the control socket. It blocks. */
#pragma once

#include "control/cli/command.h"

#define CONTROL_OPTION                                                                       \
	{                                                                                    \
		"control", 0, "SOCKET",                                                      \
			"The daemon's control socket (default: $LARDER_CONTROL, or its own " \
			"default)"                                                           \
	}

/* The socket that the command's options or the environment name. The caller frees it. */
char *client_socket_path(const struct invocation *invocation);

/* Sends a request, which it takes. Returns the result, which the caller owns, or NULL. */
json_t *client_call(const char *path, json_t *request, struct error *error);
