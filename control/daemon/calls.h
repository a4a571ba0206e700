/*
 * The handlers of the control socket's commands, and their readers of arguments. Every argument is
 * text, as the user typed it, under the name of its option or operand. docs/commands.md describes
 * the results.
 */
#pragma once

#include "control/daemon/control_socket.h"
#include "control/node/popular.h"
#include "control/text/words.h"

/* Returns false with an error, which is the answer; or true, and answers now or later. */
typedef bool call_handler(struct call *call, struct error *error);

call_handler call_face_list, call_face_add, call_face_remove;
call_handler call_route_list, call_route_add, call_route_remove;
call_handler call_strategy_list, call_strategy_set, call_strategy_unset;
call_handler call_rule_list, call_rule_add, call_rule_remove;
call_handler call_cs_list, call_cs_erase, call_popular;
call_handler call_reload, call_capture, call_network, call_top;

/* Part of a list. Lists go in pages, so that no answer takes long or is large. */
struct page {
	json_t *rows;
	json_t *next; /* The arguments that ask for the next page, or NULL if this is the last. */
	size_t bytes;
};

struct page page_start(void);
/* Takes the row. `bytes` is the size of its name, or of whatever else in it may be long. */
void page_add(struct page *page, json_t *row, size_t bytes);
/* Whether it holds `times` a page's worth. */
bool page_is_full(const struct page *page, size_t times);
/* Answers the call with it, and yields true. */
bool page_send(struct page *page, struct call *call);

/* NULL if it was not given. A flag that was given is "". */
const char *call_text(const struct call *call, const char *key);
/* Text that must be there, and not be empty or hold a control character. NULL on failure. */
const char *call_required(const struct call *call, const char *key, struct error *error);

/* These leave the value as it is if the argument was not given. */
bool call_count(const struct call *call, const char *key, uint64_t least, uint64_t most,
                uint64_t *count, struct error *error);
bool call_seconds(const struct call *call, const char *key, uint64_t *ns, struct error *error);
bool call_word(const struct call *call, const char *key, struct words words, size_t *index,
               struct error *error);
/* The name lasts as long as the call. */
bool call_name(struct call *call, const char *key, struct name *name, struct error *error);
/* By name or by number. */
bool call_face(const struct call *call, const char *key, struct face_record **face,
               struct error *error);

/* Above 2^63, which JSON's readers seldom take, it is approximate. */
json_t *json_count(uint64_t count);
json_t *json_name(struct name name);
/* A row of `larder popular`. */
json_t *popular_json(const struct popular_name *popular);
