/* The experiments of experiments/, which the build puts in the program. */
#pragma once

#include "control/text/document.h"

struct ready_experiment {
	const char *name, *text;
};

extern const struct ready_experiment ready_experiments[];
extern const size_t ready_count;

const struct ready_experiment *ready_find(const char *name, struct error *error);
/* Both are as document_load. The document's path is the name. */
bool ready_parse(struct document *document, const struct ready_experiment *ready,
                 struct error *error);
bool ready_load(struct document *document, const char *name, struct error *error);
