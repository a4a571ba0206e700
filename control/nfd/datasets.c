#include "control/nfd/datasets.h"

#include <stdlib.h>

#include "control/nfd/verbs.h"

#define SEGMENT_SIZE ((size_t)8000)
#define KEPT_NS (10 * NS_PER_SECOND)
/* Beyond either of these, the versions read longest ago are forgotten early. */
#define MOST_KEPT 1024
#define MOST_KEPT_BYTES (128 * MIB)
#define MOST_WAITING 64
/* The pace is 1,000 datasets or 20 MB a second, after a burst of a quarter of that. */
#define COST_NS NS_PER_MS
#define COST_NS_PER_BYTE 50
#define BURST_NS (250 * NS_PER_MS)

struct dataset {
	TAILQ_ENTRY(dataset) order;
	struct tlv_writer name; /* Once it is made, with its version. */
	size_t query_at;
	dataset_writer *writer;
	struct tlv_writer content;
	uint64_t expiry_ns;
};

void datasets_init(struct datasets *datasets)
{
	*datasets = (struct datasets){0};
	TAILQ_INIT(&datasets->waiting);
	TAILQ_INIT(&datasets->kept);
}

static void free_dataset(struct dataset *dataset)
{
	tlv_writer_free(&dataset->name);
	tlv_writer_free(&dataset->content);
	free(dataset);
}

/* Forgets those that expire by `until_ns`, and more until there is room for `size` bytes. */
static void forget(struct datasets *datasets, uint64_t until_ns, size_t size)
{
	struct dataset *each;
	struct dataset *next;

	TAILQ_FOREACH_SAFE(each, &datasets->kept, order, next) {
		if (each->expiry_ns > until_ns && datasets->kept_count <= MOST_KEPT &&
		    (size == 0 || datasets->kept_bytes + size <= MOST_KEPT_BYTES))
			return;
		TAILQ_REMOVE(&datasets->kept, each, order);
		datasets->kept_count--;
		datasets->kept_bytes -= each->content.size;
		free_dataset(each);
	}
}

void datasets_free(struct datasets *datasets)
{
	struct dataset *each;
	struct dataset *next;

	forget(datasets, NEVER_NS, 0);
	TAILQ_FOREACH_SAFE(each, &datasets->waiting, order, next)
		free_dataset(each);
}

static void send_segment(struct node *node, const struct dataset *dataset, uint64_t segment)
{
	size_t size = dataset->content.size;
	uint64_t last = size > 0 ? (size - 1) / SEGMENT_SIZE : 0;
	struct tlv_writer name = {0};
	uint8_t final[TLV_MAX_HEADER];

	if (segment > last)
		return;
	tlv_write_bytes(&name, dataset->name.bytes, dataset->name.size);
	tlv_write_integer(&name, COMPONENT_SEGMENT, segment);

	const struct data_plan plan = {
		.name = written_name(&name),
		.final_block = {final, tlv_put_integer(final, COMPONENT_SEGMENT, last) - final},
		.content = size > 0 ? dataset->content.bytes + segment * SEGMENT_SIZE : NULL,
		.content_size = RTE_MIN(size - segment * SEGMENT_SIZE, SEGMENT_SIZE),
	};

	management_send(node, plan);
	tlv_writer_free(&name);
}

static void keep(struct datasets *datasets, struct dataset *dataset, uint64_t now_ns)
{
	dataset->expiry_ns = now_ns + KEPT_NS;
	TAILQ_INSERT_TAIL(&datasets->kept, dataset, order);
}

/* Takes the dataset. */
static void make(struct datasets *datasets, struct node *node, struct dataset *dataset)
{
	struct name asked = written_name(&dataset->name);
	uint64_t *version = &node->management->last_version;
	struct tlv query;
	bool has_query =
		tlv_read(asked.bytes + dataset->query_at, asked.bytes + asked.size, &query);
	bool is_valid = dataset->writer(node, has_query ? &query : NULL, &dataset->content);

	datasets->paid_ns = RTE_MAX(datasets->paid_ns, node->now_ns) + COST_NS +
	                    dataset->content.size * COST_NS_PER_BYTE;
	if (!is_valid) {
		refuse_request(node, asked, STATUS_MALFORMED, "Malformed filter");
		free_dataset(dataset);
		return;
	}
	*version = RTE_MAX(*version + 1, node_unix_ms(node));
	tlv_write_integer(&dataset->name, COMPONENT_VERSION, *version);
	datasets->kept_count++;
	forget(datasets, node->now_ns, dataset->content.size);
	datasets->kept_bytes += dataset->content.size;
	keep(datasets, dataset, node->now_ns);
	send_segment(node, dataset, 0);
}

static void make_those_due(struct datasets *datasets, struct node *node)
{
	struct dataset *each;
	struct dataset *next;

	TAILQ_FOREACH_SAFE(each, &datasets->waiting, order, next) {
		if (datasets->paid_ns > node->now_ns + BURST_NS)
			return;
		TAILQ_REMOVE(&datasets->waiting, each, order);
		datasets->waiting_count--;
		make(datasets, node, each);
	}
}

void datasets_request(struct datasets *datasets, struct node *node,
                      const struct dataset_request *request)
{
	struct dataset *dataset;

	/* Plain names are few, so they always get a place, and no flood of others keeps them out.
	 */
	if (datasets->waiting_count >= MOST_WAITING && request->query_at < request->name.size) {
		refuse_request(node, request->name, STATUS_BUSY, "too many requests; try again");
		return;
	}
	TAILQ_FOREACH(dataset, &datasets->waiting, order)
		if (name_compare(written_name(&dataset->name), request->name) == 0)
			return;
	dataset = heap_zeroed(sizeof(*dataset));
	tlv_write_bytes(&dataset->name, request->name.bytes, request->name.size);
	dataset->query_at = request->query_at;
	dataset->writer = request->writer;
	TAILQ_INSERT_TAIL(&datasets->waiting, dataset, order);
	datasets->waiting_count++;
	make_those_due(datasets, node);
}

void datasets_serve(struct datasets *datasets, struct node *node, struct name name)
{
	const uint8_t *end = name.bytes + name.size;
	struct dataset *each;

	TAILQ_FOREACH(each, &datasets->kept, order) {
		struct tlv component = {0};
		uint64_t segment = 0;

		if (!name_starts_with(name, written_name(&each->name)) ||
		    (name.size > each->name.size &&
		     (tlv_read(name.bytes + each->name.size, end, &component) != end ||
		      component.type != COMPONENT_SEGMENT || !tlv_integer(&component, &segment))))
			continue;
		TAILQ_REMOVE(&datasets->kept, each, order);
		keep(datasets, each, node->now_ns);
		send_segment(node, each, segment);
		return;
	}
}

uint64_t datasets_tick(struct datasets *datasets, struct node *node)
{
	forget(datasets, node->now_ns, 0);
	make_those_due(datasets, node);

	const struct dataset *stalest = TAILQ_FIRST(&datasets->kept);

	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow TAILQ_REMOVE. */
	return RTE_MIN(stalest ? stalest->expiry_ns : NEVER_NS,
	               datasets->waiting_count > 0 ? datasets->paid_ns - BURST_NS : NEVER_NS);
}
