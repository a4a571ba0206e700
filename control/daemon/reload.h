/* Reading the configuration file again, for SIGHUP. The `reload` command is in calls.h. */
#pragma once

#include "control/daemon/daemon.h"

/* The log says what changed, or why nothing did. */
void reload_on_signal(evutil_socket_t signal, short what, void *daemon);
/* Frees the configuration of the last reload, if there was one. */
void reload_forget(struct daemon *daemon);
