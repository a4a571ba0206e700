/* `larder put`. */
#include <stdlib.h>

#include "control/cli/commands.h"
#include "control/text/number.h"
#include "control/tools/object.h"
#include "control/tools/process.h"
#include "control/tools/producer.h"
#include "control/tools/source.h"

/* These three are ndn-tools' values. */
#define DEFAULT_SEGMENT_SIZE 8000
#define DEFAULT_FRESHNESS_MS 10000
#define METADATA_FRESHNESS_MS 10
/* NFD's limit is on whole frames, so Data leaves room for a PIT token and a congestion mark. */
#define LINK_HEADER_ROOM 64

struct publication {
	struct tlv_writer versioned, first_segment, final_block;
	struct tlv_writer metadata_name, metadata;
	uint64_t segment_size, freshness_ms;
	struct source source;
};

static bool asks_for(const struct packet *interest, const struct tlv_writer *data_name)
{
	struct name asked = {interest->name.bytes, interest->name.key_size};

	return name_starts_with(written_name(data_name), asked) &&
	       (asked.size == data_name->size || interest->selectors & CAN_BE_PREFIX);
}

static bool answer(void *context, const struct packet *interest, struct tlv_writer *out,
                   struct error *error)
{
	struct publication *publication = context;
	struct name name = {interest->name.bytes, interest->name.key_size};
	uint64_t segment = 0;
	struct tlv content;

	if (asks_for(interest, &publication->first_segment)) {
		name = written_name(&publication->first_segment);
	} else if (asks_for(interest, &publication->metadata_name)) {
		build_data(out,
		           &(struct data_plan){.name = written_name(&publication->metadata_name),
		                               .freshness_ms = METADATA_FRESHNESS_MS,
		                               .content = publication->metadata.bytes,
		                               .content_size = publication->metadata.size});
		return true;
	} else if (!object_number_after(name, written_name(&publication->versioned),
	                                COMPONENT_SEGMENT, &segment) ||
	           segment >= source_segments(&publication->source)) {
		return true;
	}
	if (!source_read(&publication->source, segment, &content, error))
		return false;
	build_data(out, &(struct data_plan){.name = name,
	                                    .freshness_ms = publication->freshness_ms,
	                                    .final_block = written_name(&publication->final_block),
	                                    .content = content.value,
	                                    .content_size = content.length});
	return true;
}

/* The most content that fits beside this name, with every number at its longest. */
static uint64_t largest_segment(struct name versioned)
{
	static const uint8_t content[KIB];
	struct tlv_writer name = {0};
	struct tlv_writer data = {0};

	object_segment_name(&name, versioned, UINT64_MAX);
	build_data(&data, &(struct data_plan){.name = written_name(&name),
	                                      .freshness_ms = UINT64_MAX,
	                                      .final_block = {name.bytes + versioned.size,
	                                                      name.size - versioned.size},
	                                      .content = content,
	                                      .content_size = sizeof(content)});

	uint64_t overhead = data.size - sizeof(content);

	tlv_writer_free(&name);
	tlv_writer_free(&data);
	return PACKET_MAX_SIZE - LINK_HEADER_ROOM - overhead;
}

static bool read_arguments(const struct invocation *invocation, struct publication *publication,
                           struct error *error)
{
	struct tlv_writer *name = &publication->versioned;
	const char *size = option_text(invocation, "size");

	if (!object_parse_name(invocation->operands[0], name, error))
		return false;
	if (object_unversioned(written_name(name)).size == name->size)
		tlv_write_integer(name, COMPONENT_VERSION, process_wall_ms());

	uint64_t largest = largest_segment(written_name(name));

	publication->segment_size = RTE_MIN(largest, (uint64_t)DEFAULT_SEGMENT_SIZE);
	publication->freshness_ms = DEFAULT_FRESHNESS_MS;
	if (size && !number_parse_bytes(size, 1, largest, &publication->segment_size, error))
		return fail_at(error, "--size");
	return option_count(invocation, "freshness", 0, DATA_MAX_FRESHNESS_MS,
	                    &publication->freshness_ms, error);
}

static bool publish(struct publication *publication, struct uplink *uplink, bool json,
                    struct error *error)
{
	struct name versioned = written_name(&publication->versioned);
	struct name prefix = object_unversioned(versioned);
	uint64_t segments = source_segments(&publication->source);
	char note[96];

	object_segment_name(&publication->first_segment, versioned, 0);
	tlv_write_integer(&publication->final_block, COMPONENT_SEGMENT, segments - 1);
	object_metadata_name(&publication->metadata_name, prefix);
	tlv_write_integer(&publication->metadata_name, COMPONENT_VERSION, process_wall_ms());
	tlv_write_integer(&publication->metadata_name, COMPONENT_SEGMENT, 0);
	tlv_write(&publication->metadata, TLV_NAME, versioned.bytes, versioned.size);
	snprintf(note, sizeof(note), ": %s in %lu segment%s", BYTES_TEXT(publication->source.size),
	         segments, segments == 1 ? "" : "s");

	struct producer producer = {prefix,
	                            answer,
	                            publication,
	                            versioned,
	                            note,
	                            json_pack("{s:I, s:I, s:I}", "bytes",
	                                      (json_int_t)publication->source.size, "segments",
	                                      (json_int_t)segments, "segment_size",
	                                      (json_int_t)publication->segment_size)};

	process_catch_signals();

	bool served = producer_serve(&producer, uplink, json, error);

	json_decref(producer.facts);
	return served;
}

static bool put(const struct invocation *invocation, struct error *error)
{
	const char *path = invocation->operand_count > 1 ? invocation->operands[1] : "-";
	struct publication publication = {.source.fd = -1};
	struct uplink *uplink = read_arguments(invocation, &publication, error)
	                                ? uplink_open(invocation, error)
	                                : NULL;
	bool served = uplink &&
	              source_open(&publication.source, strcmp(path, "-") == 0 ? NULL : path,
	                          publication.segment_size, error) &&
	              publish(&publication, uplink, invocation->json, error);

	uplink_close(uplink);
	source_close(&publication.source);
	tlv_writer_free(&publication.versioned);
	tlv_writer_free(&publication.first_segment);
	tlv_writer_free(&publication.final_block);
	tlv_writer_free(&publication.metadata_name);
	tlv_writer_free(&publication.metadata);
	return served;
}

static const struct command_option options[] = {
	{"size", 's', "BYTES", "Content in each segment (default 8000)"},
	{"freshness", 'f', "MS", "How long caches call a segment fresh (default 10000)"},
	TRANSPORT_OPTION,
	{0},
};

const struct command command_put = {
	.name = "put",
	.operands = "NAME [FILE]",
	.fewest = 1,
	.most = 2,
	.summary = "Serve a file under a name",
	.details =
		"It serves FILE, or standard input if FILE is absent or -, to `larder get` and\n"
		"ndncatchunks. It prints a line once it is serving, and stops on SIGINT or\n"
		"SIGTERM. The version is the time, unless NAME ends in one, as /video/v=3 does.\n"
		"If the file's content changes, it fails rather than serve a "
		"mixture.\n\n" TRANSPORT_DETAILS,
	.options = options,
	.run = put,
};
