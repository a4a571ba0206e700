/*
 * NFD's management protocol, under /localhost/nfd: commands and status datasets. It is part of a
 * node, so it does no I/O. Control thread only.
 *
 * Authority comes from the face that a command arrives on, never from its signature.
 */
#pragma once

#include "control/node/node.h"

struct management *management_create(struct node *node);
/* Accepts NULL. */
void management_destroy(struct management *management);

void management_receive(struct management *management, const struct packet *interest);
void management_on_face(struct management *management, struct face_record *record,
                        enum face_event event);
/* Returns when to call again. */
uint64_t management_tick(struct management *management);
