/*
 * What a policy remembers of keys that have left the store: a fixed array of records, each found
 * by its key's hash. The policy decides which record a new key overwrites. It belongs to one
 * worker.
 */
#pragma once

#include "lookup/name_table.h"

struct ledger_record {
	uint64_t hash; /* 0 for an empty record. */
	uint64_t value;
};

struct ledger {
	struct ledger_record *records;
	uint32_t size;
	struct name_table index;
	struct region region;
};

bool ledger_init(struct ledger *ledger, size_t size, struct placement placement);
/* Accepts a zeroed ledger. */
void ledger_free(struct ledger *ledger);

/* NULL if there is none. */
struct ledger_record *ledger_find(const struct ledger *ledger, uint64_t hash);
/* Gives the record to a hash that has none. If the index is crowded there, it is never found. */
void ledger_assign(struct ledger *ledger, struct ledger_record *record, uint64_t hash);
void ledger_clear(struct ledger *ledger, struct ledger_record *record);
