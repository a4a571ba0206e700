/* The daemon's DPDK ports: opening them, following their link state, and the faces on them. */
#pragma once

#include "control/daemon/links.h"

bool ports_open(struct daemon *daemon, struct error *error);
/* Starts following link state. The node exists. */
void ports_watch(struct daemon *daemon);
/* The cores have stopped, and the RCU is drained. */
void ports_close(struct daemon *daemon);

/* A face on a port, with its link made, and the local FaceUri. */
struct face ports_face(const struct daemon *daemon, const struct link_request *request,
                       char local_uri[ADDRESS_TEXT_SIZE]);
