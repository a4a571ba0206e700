/* Where the daemon's sockets are when the configuration does not say. The caller frees each path.
 */
#pragma once

#include "lookup/base/error.h"

enum default_socket {
	DEFAULT_NFD_SOCKET,
	DEFAULT_CONTROL_SOCKET,
};

/* For the daemon: the system's path if this user may make it, or else the user's own. May be NULL.
 */
char *default_path_to_serve(enum default_socket which, struct error *error);

/* For a client: the user's own path if a socket is there, or else the system's. */
char *default_path_to_reach(enum default_socket which);

const char *system_path(enum default_socket which);
