/* The status module: the general status dataset. */
#include "control/nfd/verbs.h"

#define TLV_NFD_VERSION 128

bool status_general(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	struct forwarder_totals totals;

	forwarder_totals(&node->forwarder, &totals);

	size_t fib_entries = node->forwarder.fib.count;
	/* In the order that ndn-cxx requires. */
	const struct {
		uint32_t type;
		uint64_t value;
	} fields[] = {
		{129, node->started_unix_ms},
		{130, node_unix_ms(node)},
		{131, fib_entries + totals.pit_entries}, /* NNameTreeEntries */
		{132, fib_entries},
		{133, totals.pit_entries},
		{134, 0}, /* NMeasurementsEntries: no strategy here keeps any. */
		{NFD_CS_ENTRIES, totals.cache_entries},
		{NFD_IN_INTERESTS, totals.counts[COUNT_IN_INTERESTS]},
		{NFD_IN_DATA, totals.counts[COUNT_IN_DATA]},
		{NFD_IN_NACKS, totals.counts[COUNT_IN_NACKS]},
		{NFD_OUT_INTERESTS, totals.counts[COUNT_OUT_INTERESTS]},
		{NFD_OUT_DATA, totals.counts[COUNT_OUT_DATA]},
		{NFD_OUT_NACKS, totals.counts[COUNT_OUT_NACKS]},
		/* NFD counts a hit as a PIT entry that was satisfied. */
		{153, totals.counts[COUNT_SATISFIED] + totals.counts[COUNT_CS_HITS]},
		{154, totals.counts[COUNT_UNSATISFIED]},
	};

	tlv_write_text(out, TLV_NFD_VERSION, "larder " LARDER_VERSION);
	for (size_t i = 0; i < RTE_DIM(fields); i++)
		tlv_write_integer(out, fields[i].type, fields[i].value);
	return true;
}
