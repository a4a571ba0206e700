/* The faces module's datasets. Fields are in the order that ndn-cxx requires. */
#include "control/nfd/face_status.h"

#include "control/nfd/verbs.h"

static const struct {
	enum nfd_type type;
	enum counter counter;
} face_counters[] = {
	{NFD_IN_INTERESTS, COUNT_IN_INTERESTS}, {NFD_IN_DATA, COUNT_IN_DATA},
	{NFD_IN_NACKS, COUNT_IN_NACKS},         {NFD_OUT_INTERESTS, COUNT_OUT_INTERESTS},
	{NFD_OUT_DATA, COUNT_OUT_DATA},         {NFD_OUT_NACKS, COUNT_OUT_NACKS},
	{NFD_IN_BYTES, COUNT_IN_BYTES},         {NFD_OUT_BYTES, COUNT_OUT_BYTES},
};

static void write_identity(struct tlv_writer *out, const struct face_record *record)
{
	tlv_write_integer(out, NFD_FACE_ID, record->face->id);
	tlv_write_text(out, NFD_URI, record->remote_uri);
	tlv_write_text(out, NFD_LOCAL_URI, record->local_uri);
}

static void write_kind(struct tlv_writer *out, const struct face_record *record)
{
	tlv_write_integer(out, NFD_FACE_SCOPE, record->face->local);
	tlv_write_integer(out, NFD_FACE_PERSISTENCY, record->persistency);
	tlv_write_integer(out, NFD_LINK_TYPE, record->face->multi_access);
}

void face_write_event(struct tlv_writer *out, const struct face_record *record,
                      enum face_event event)
{
	size_t start = out->size;

	tlv_write_integer(out, NFD_FACE_EVENT_KIND, event);
	write_identity(out, record);
	write_kind(out, record);
	tlv_write_integer(out, NFD_FLAGS, face_flags(record->face));
	tlv_wrap(out, start, NFD_FACE_EVENT);
}

static void write_status(struct tlv_writer *out, const struct node *node,
                         const struct face_record *record)
{
	const struct face *face = record->face;
	size_t start = out->size;

	write_identity(out, record);
	if (face_can_idle(record))
		tlv_write_integer(out, NFD_EXPIRATION_PERIOD,
		                  faces_idle_left_ns(&node->faces, record, node->now_ns) /
		                          NS_PER_MS);
	write_kind(out, record);
	tlv_write_integer(out, NFD_MARKING_INTERVAL, face->congestion.interval_ns);
	tlv_write_integer(out, NFD_CONGESTION_THRESHOLD, face->congestion.threshold_bytes);
	tlv_write_integer(out, NFD_MTU, face_reported_mtu(face));
	for (size_t i = 0; i < RTE_DIM(face_counters); i++)
		tlv_write_integer(
			out, face_counters[i].type,
			face_count(&node->forwarder.faces, face, face_counters[i].counter));
	tlv_write_integer(out, NFD_FLAGS, face_flags(face));
	tlv_wrap(out, start, NFD_ENTRY);
}

/* What a FaceQueryFilter may hold. */
static const struct {
	enum nfd_type type;
	bool is_number;
} criteria[] = {
	{NFD_FACE_ID, true},    {NFD_URI_SCHEME, false}, {NFD_URI, false},
	{NFD_LOCAL_URI, false}, {NFD_FACE_SCOPE, true},  {NFD_FACE_PERSISTENCY, true},
	{NFD_LINK_TYPE, true},
};

struct filter {
	size_t count;
	struct criterion {
		struct tlv element;
		uint64_t number;
	} each[RTE_DIM(criteria)];
};

static bool read_filter(const struct tlv *component, struct filter *filter)
{
	struct tlv outer;

	if (!component || !read_wrapped(component, NFD_FACE_QUERY_FILTER, &outer))
		return false;
	for (size_t i = 0; i < RTE_DIM(criteria); i++) {
		struct criterion *next = &filter->each[filter->count];

		if (!tlv_find(&outer, criteria[i].type, &next->element))
			continue;
		if (criteria[i].is_number && !tlv_integer(&next->element, &next->number))
			return false;
		/* To ndn-cxx, an empty text is no criterion. */
		filter->count += next->element.length > 0;
	}
	return true;
}

/* Whether `text` begins with the element's value, and `follower` comes next. */
static bool begins(const char *text, const struct tlv *element, char follower)
{
	return strlen(text) >= element->length &&
	       memcmp(text, element->value, element->length) == 0 &&
	       text[element->length] == follower;
}

static bool meets(const struct face_record *record, const struct criterion *criterion)
{
	const struct tlv *element = &criterion->element;

	switch (element->type) {
	case NFD_FACE_ID:
		return record->face->id == criterion->number;
	case NFD_URI_SCHEME:
		return !memchr(element->value, ':', element->length) &&
		       (begins(record->remote_uri, element, ':') ||
		        begins(record->local_uri, element, ':'));
	case NFD_URI:
		return begins(record->remote_uri, element, '\0');
	case NFD_LOCAL_URI:
		return begins(record->local_uri, element, '\0');
	case NFD_FACE_SCOPE:
		return record->face->local == criterion->number;
	case NFD_FACE_PERSISTENCY:
		return record->persistency == criterion->number;
	default:
		return record->face->multi_access == criterion->number;
	}
}

static void write_matches(struct tlv_writer *out, const struct node *node,
                          const struct filter *filter)
{
	const struct face_record *record;

	TAILQ_FOREACH(record, &node->faces.all, order) {
		bool matches = !record->is_tentative;

		for (size_t i = 0; matches && i < filter->count; i++)
			matches = meets(record, &filter->each[i]);
		if (matches)
			write_status(out, node, record);
	}
}

bool faces_list(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	write_matches(out, node, &(struct filter){0});
	return true;
}

bool faces_query(struct node *node, const struct tlv *query, struct tlv_writer *out)
{
	struct filter filter = {0};

	if (!read_filter(query, &filter))
		return false;
	write_matches(out, node, &filter);
	return true;
}

bool faces_channels(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	const struct node_driver *driver = &node->driver;
	char uri[ADDRESS_TEXT_SIZE];

	for (size_t i = 0; driver->channel && driver->channel(driver->context, i, uri); i++) {
		size_t start = out->size;

		tlv_write_text(out, NFD_LOCAL_URI, uri);
		tlv_wrap(out, start, NFD_CHANNEL_STATUS);
	}
	return true;
}
