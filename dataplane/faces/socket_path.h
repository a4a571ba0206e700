/* The file behind a Unix socket that is about to be bound. Control thread only. */
#pragma once

#include "lookup/base/error.h"

/*
 * Makes the path's folders, and removes a socket that a dead process left there. Refuses a socket
 * that is in use, and anything that is not a socket. `type` is SOCK_STREAM or SOCK_SEQPACKET.
 */
bool socket_path_prepare(const char *path, int type, struct error *error);
