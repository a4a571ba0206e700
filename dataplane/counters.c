#include "dataplane/counters.h"

#define AS_TEXT(identifier, name, meaning) {name, meaning},

const struct counter_text counter_texts[COUNTERS] = {FOR_EACH_EVENT(AS_TEXT)
                                                             FOR_EACH_DROP(AS_TEXT)};
