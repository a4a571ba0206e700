/*
 * The readers of the configuration's sections, for config.c's table. Each is given the struct
 * config, in which the keys above its own in that table are already read. Control thread only.
 */
#pragma once

#include "control/config/config.h"
#include "control/text/fields.h"
#include "dataplane/face.h"
#include "dataplane/wire/lp.h"

#define CONFIG_MAX_NAME 255

value_reader config_read_cache;
value_reader config_read_listen, config_read_control, config_read_http, config_read_http_hosts;
value_reader config_read_ports;
value_reader config_read_faces;
value_reader config_read_routes;
value_reader config_read_rules, config_read_strategies, config_read_regions;

/* cache.c, for the lab too. These two give a scheme's standard settings and eviction. */
bool config_choose_scheme(const char *name, struct scheme_choice *choice, struct error *error);
bool config_read_scheme(struct value value, struct scheme_choice *choice, struct error *error);
bool config_read_eviction(struct value value, enum eviction *eviction, struct error *error);
/* Finds each setting's value in `map`. The lab then picks from those that are lists. */
bool config_match_settings(struct value map, const struct scheme *scheme,
                           struct value found[SCHEME_MAX_SETTINGS], struct error *error);
bool config_read_settings(struct value map, const struct value found[SCHEME_MAX_SETTINGS],
                          struct scheme_choice *choice, struct error *error);

/* Whether a face may lead there. */
bool config_check_remote(const struct address *remote, struct error *error);
/* Whether a face may be called that, and whether one that leads to `remote` may be given an MTU. */
bool config_check_face_name(const char *name, struct error *error);
bool config_check_face_mtu(const struct address *remote, struct error *error);
/* Whether a route or a strategy may have this prefix. */
bool config_check_prefix(struct name prefix, struct error *error);
/* Such a prefix, with TLV_SLACK after it. The caller frees its bytes. */
bool config_read_prefix(struct value value, struct name *prefix, struct error *error);

/* restart.c. It notes how each of the sections is written, in config->spellings. */
void config_note_spellings(struct config *config, struct value root, struct words sections);
/* Refuses the first key that differs from `started`, and cannot change while the daemon runs. */
bool config_check_live(const struct config *config, const struct config *started, struct value root,
                       struct words sections, struct error *error);

/* These are given a struct port_spec. The check is for keys that need `addresses`. */
value_reader config_read_port_addresses, config_read_port_gateways;
bool config_check_port_ip(struct value map, const struct port_spec *spec, struct error *error);

/* A FaceUri. A host's name is looked up, which may block. */
bool config_read_address(struct value value, struct address *address, struct error *error);

/*
 * Makes `text`, which stands at `value`, the whole path of a Unix socket that the configuration has
 * not yet used. The caller frees `*path`, even after a failure.
 */
bool config_socket_path(const struct config *config, struct value value, const char *text,
                        char **path, struct error *error);

/* A total order, in which only equal addresses tie. */
int config_compare_addresses(const struct address *left, const struct address *right);
