/*
 * A YAML file, parsed whole into a compact tree that remembers lines. value.h reads the tree.
 * Control thread only. A struct document owns all that it points to.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/base/units.h"

#define DOCUMENT_MAX_SIZE (256 * MIB)
#define DOCUMENT_MAX_DEPTH 32
#define DOCUMENT_MAX_NODES 64000000
#define DOCUMENT_MAX_SCALAR (64 * KIB)
#define DOCUMENT_MAX_ANCHORS 100000
/* With every alias written out, a document may be this many times its file's size, plus this. */
#define DOCUMENT_GROWTH 10
#define DOCUMENT_ALLOWANCE (16 * MIB)

enum document_kind {
	DOCUMENT_NULL,
	DOCUMENT_SCALAR,
	DOCUMENT_MERGE, /* The key "<<". */
	DOCUMENT_LIST,
	DOCUMENT_MAP, /* Its children are a key, its value, the next key, and so on. */
	DOCUMENT_ALIAS,
};

/* Nodes are in the order of the file, so a node's children come straight after it. */
struct document_node {
	uint32_t kind : 3;
	uint32_t line : 29;
	union {
		uint32_t text;   /* A null, scalar or merge: its offset in `strings`. */
		uint32_t end;    /* A list or map: the node after all that it holds. */
		uint32_t target; /* An alias: an earlier node, which is no alias. */
	};
};

struct document {
	char *path;
	struct document_node *nodes; /* The first is the root, which is null in an empty file. */
	char *strings;
};

/* An error reads "FILE:LINE: cause", and leaves nothing to free. */
bool document_load(struct document *document, const char *path, struct error *error);
void document_free(struct document *document);

/* The node after `index` and all that it holds. */
static inline uint32_t document_skip(const struct document *document, uint32_t index)
{
	const struct document_node *node = &document->nodes[index];

	return node->kind == DOCUMENT_LIST || node->kind == DOCUMENT_MAP ? node->end : index + 1;
}
