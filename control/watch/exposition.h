/* Writes Prometheus's text format, version 0.0.4: a family's heading, and then its samples. */
#pragma once

#include <event2/buffer.h>

#define EXPOSITION_TYPE "text/plain; version=0.0.4; charset=utf-8"

struct exposition {
	struct evbuffer *out;
	char family[96];
};

/* It is a counter if its name ends in _total, and otherwise a gauge. */
void expose_family(struct exposition *text, const char *name, const char *help);
void expose_histogram(struct exposition *text, const char *name, const char *help);

/* `labels` has each name and then its value, which may be any text, and ends with NULL. */
void expose_sample(struct exposition *text, const char *suffix, double value,
                   const char *const *labels);
#define EXPOSE(text, value, ...) \
	expose_sample(text, "", (double)(value), (const char *const[]){__VA_ARGS__, NULL})

/* A family of one sample, with no labels. */
#define EXPOSE_ONE(text, name, help, value) \
	(expose_family(text, name, help), expose_sample(text, "", (double)(value), NULL))
