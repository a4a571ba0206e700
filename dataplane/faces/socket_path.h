/* The file behind a Unix socket that is about to be bound. Control thread only. */
#pragma once

#include "lookup/base/error.h"

/*
 * Makes the path's folders, and removes a socket that a dead process left there. Refuses a socket
 * that is in use, and anything that is not a socket.
 */
bool socket_path_prepare(const char *path, struct error *error);
