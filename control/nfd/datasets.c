#include "control/nfd/datasets.h"

#include "control/nfd/verbs.h"
#include "lookup/uri.h"

#define SEGMENT_SIZE ((size_t)8000)
#define FRESHNESS_MS 1000
#define KEPT_NS (10 * NS_PER_SECOND)
/* Older datasets are forgotten early while those kept are larger than this together. */
#define KEPT_BYTES (256 * MIB)

static void forget(struct dataset *dataset)
{
	tlv_writer_free(&dataset->name);
	tlv_writer_free(&dataset->content);
	dataset->expiry_ns = 0;
}

void datasets_free(struct datasets *datasets)
{
	for (size_t i = 0; i < DATASETS_KEPT; i++)
		forget(&datasets->kept[i]);
}

static void send_segment(struct node *node, struct dataset *dataset, uint64_t segment)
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
		.freshness_ms = FRESHNESS_MS,
		.final_block = {final, tlv_put_integer(final, COMPONENT_SEGMENT, last) - final},
		.content = size > 0 ? dataset->content.bytes + segment * SEGMENT_SIZE : NULL,
		.content_size = RTE_MIN(size - segment * SEGMENT_SIZE, SEGMENT_SIZE),
	};

	management_send(node, &plan);
	tlv_writer_free(&name);
	dataset->expiry_ns = node->now_ns + KEPT_NS;
}

/* Frees the places read longest ago until there is room, and returns one. */
static struct dataset *make_room(struct datasets *datasets, size_t size)
{
	for (;;) {
		struct dataset *vacant = NULL;
		struct dataset *stalest = NULL;
		size_t kept = 0;

		for (struct dataset *each = datasets->kept; each < datasets->kept + DATASETS_KEPT;
		     each++) {
			kept += each->content.size;
			if (each->name.size == 0)
				vacant = each;
			else if (!stalest || each->expiry_ns < stalest->expiry_ns)
				stalest = each;
		}
		if (!stalest || (vacant && kept + size <= KEPT_BYTES))
			return vacant;
		forget(stalest);
	}
}

void datasets_publish(struct datasets *datasets, struct node *node, struct name prefix,
                      struct tlv_writer *content)
{
	struct dataset *dataset = make_room(datasets, content->size);

	datasets->last_version = RTE_MAX(datasets->last_version + 1, node_unix_ms(node));
	tlv_write_bytes(&dataset->name, prefix.bytes, prefix.size);
	tlv_write_integer(&dataset->name, COMPONENT_VERSION, datasets->last_version);
	dataset->content = *content;
	*content = (struct tlv_writer){0};
	send_segment(node, dataset, 0);
}

void datasets_serve(struct datasets *datasets, struct node *node, struct name name)
{
	const uint8_t *end = name.bytes + name.size;

	for (struct dataset *each = datasets->kept; each < datasets->kept + DATASETS_KEPT; each++) {
		struct tlv component = {0};
		uint64_t segment = 0;

		if (each->name.size == 0 || !name_starts_with(name, written_name(&each->name)))
			continue;
		if (name.size == each->name.size ||
		    (tlv_read(name.bytes + each->name.size, end, &component) == end &&
		     component.type == COMPONENT_SEGMENT && tlv_integer(&component, &segment)))
			send_segment(node, each, segment);
	}
}

uint64_t datasets_tick(struct datasets *datasets, uint64_t now_ns)
{
	uint64_t deadline_ns = NEVER_NS;

	for (struct dataset *each = datasets->kept; each < datasets->kept + DATASETS_KEPT; each++) {
		if (each->expiry_ns > now_ns)
			deadline_ns = RTE_MIN(deadline_ns, each->expiry_ns);
		else if (each->name.size > 0)
			forget(each);
	}
	return deadline_ns;
}
