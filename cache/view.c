#include "cache/view.h"

static const struct chart_node only_router = {.degree = 1, .is_edge = true};
static const struct chart chart = {&only_router, 1, 1};
static const struct path to_itself = {.next = NO_NODE};
static const struct paths paths = {&to_itself, 1, 0};
static const struct view_node only_node = {.cooperates = true};
static const uint16_t only_number;

const struct view lone_view = {.chart = &chart,
                               .paths = &paths,
                               .nodes = &only_node,
                               .members = &only_number,
                               .leaders = &only_number,
                               .member_count = 1,
                               .is_agreed = true};
