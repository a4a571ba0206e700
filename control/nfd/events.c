#include "control/nfd/events.h"

#include <stdlib.h>

#include "control/nfd/face_status.h"
#include "control/nfd/verbs.h"

#define LEAST_KEPT 64

struct kept_event {
	struct tlv_writer content;
	uint64_t posted_ns;
};

void events_init(struct events *events, size_t face_limit)
{
	*events = (struct events){.capacity = RTE_MAX(2 * face_limit, (size_t)LEAST_KEPT)};
	events->kept = heap_zeroed(events->capacity * sizeof(*events->kept));
}

void events_free(struct events *events)
{
	for (size_t i = 0; i < events->capacity; i++)
		tlv_writer_free(&events->kept[i].content);
	free(events->kept);
}

static struct kept_event *place_of(const struct events *events, uint64_t sequence)
{
	return &events->kept[sequence % events->capacity];
}

static void send_event(const struct events *events, struct node *node, uint64_t sequence)
{
	const struct tlv_writer *content = &place_of(events, sequence)->content;
	struct tlv_writer name = {0};

	tlv_write_bytes(&name, management_prefix().bytes, management_prefix().size);
	tlv_write_text(&name, COMPONENT_GENERIC, "faces");
	tlv_write_text(&name, COMPONENT_GENERIC, "events");
	tlv_write_integer(&name, COMPONENT_SEQUENCE, sequence);
	management_send(node, (struct data_plan){.name = written_name(&name),
	                                         .content = content->bytes,
	                                         .content_size = content->size});
	tlv_writer_free(&name);
}

void events_post(struct events *events, struct node *node, const struct face_record *record,
                 enum face_event event)
{
	uint64_t sequence = events->next++;
	struct kept_event *kept = place_of(events, sequence);

	kept->content.size = 0;
	kept->posted_ns = node->now_ns;
	face_write_event(&kept->content, record, event);
	if (sequence < events->awaited_end)
		send_event(events, node, sequence);
}

static uint64_t oldest_kept(const struct events *events)
{
	return events->next - RTE_MIN(events->next, events->capacity);
}

/* As in NFD, a new subscriber starts at the oldest event that is still fresh, or else the next. */
static uint64_t first_fresh(const struct events *events, uint64_t now_ns)
{
	uint64_t first = events->next;

	while (first > oldest_kept(events) &&
	       now_ns - place_of(events, first - 1)->posted_ns < FRESHNESS_MS * NS_PER_MS)
		first--;
	return first;
}

void events_serve(struct events *events, struct node *node, const struct tlv *query)
{
	uint64_t sequence;

	if (!query)
		sequence = first_fresh(events, node->now_ns);
	else if (query->type != COMPONENT_SEQUENCE || !tlv_integer(query, &sequence))
		return;
	if (sequence >= events->next)
		events->awaited_end = RTE_MAX(events->awaited_end, sequence + 1);
	else if (sequence >= oldest_kept(events))
		send_event(events, node, sequence);
}
