#include "cache/eviction/ledger.h"

bool ledger_init(struct ledger *ledger, size_t size, struct placement placement)
{
	*ledger = (struct ledger){.size = RTE_MIN(size, (size_t)INT32_MAX)};
	if (!region_reserve(&ledger->region, ledger->size * sizeof(*ledger->records), placement))
		return false;
	ledger->records = ledger->region.base;
	return name_table_init(&ledger->index, ledger->size, placement);
}

void ledger_free(struct ledger *ledger)
{
	name_table_free(&ledger->index);
	region_release(&ledger->region);
}

static uint32_t ref_of(const struct ledger *ledger, const struct ledger_record *record)
{
	return (uint32_t)(record - ledger->records) + 1;
}

static uint64_t never_zero(uint64_t hash)
{
	return hash | (hash == 0);
}

struct ledger_record *ledger_find(const struct ledger *ledger, uint64_t hash)
{
	struct name_probe probe = name_table_probe(&ledger->index, never_zero(hash));

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (ledger->records[ref - 1].hash == never_zero(hash))
			return &ledger->records[ref - 1];
	return NULL;
}

void ledger_assign(struct ledger *ledger, struct ledger_record *record, uint64_t hash)
{
	ledger_clear(ledger, record);
	if (name_table_insert(&ledger->index, never_zero(hash), ref_of(ledger, record)))
		record->hash = never_zero(hash);
}

void ledger_clear(struct ledger *ledger, struct ledger_record *record)
{
	if (record->hash)
		name_table_erase(&ledger->index, record->hash, ref_of(ledger, record));
	*record = (struct ledger_record){0};
}
