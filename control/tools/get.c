/* `larder get`. */
#include <stdlib.h>

#include "control/cli/commands.h"
#include "control/nfd/types.h"
#include "control/text/number.h"
#include "control/tools/fetch.h"
#include "control/tools/meter.h"
#include "control/tools/object.h"
#include "control/tools/process.h"
#include "control/tools/sink.h"
#include "control/tools/uplink.h"

#define DEFAULT_TIMEOUT_MS 15000
#define FIRST_DISCOVERY_WAIT_NS (250 * NS_PER_MS)

struct download {
	struct uplink *uplink;
	struct fetch *fetch;
	struct sink sink;
	struct tlv_writer name; /* Versioned, once discovery is over. */
	struct tlv_writer asked;
	uint64_t timeout_ms;
	uint64_t bytes, packets, unverified;
	uint8_t nack_reason; /* The last for the first missing segment, since any Data came. */
};

static bool is_lasting(uint8_t nack_reason)
{
	return nack_reason != NACK_CONGESTION && nack_reason != NACK_DUPLICATE;
}

static bool explain_nack(struct name name, uint8_t reason, struct error *error)
{
	if (reason == NACK_NO_ROUTE)
		return fail(error,
		            "no route to %s; check the name, that its producer is running, and the "
		            "forwarder's routes",
		            NAME_TEXT(name));
	return fail(error, "the Interest for %s got a Nack: %s", NAME_TEXT(name),
	            object_nack_text(reason));
}

static bool accept_data(struct download *download, const struct packet *data, struct error *error)
{
	enum signature_check check = object_check_signature(data);

	if (check == SIGNATURE_WRONG)
		return fail(error, "%s is damaged: its DigestSha256 signature does not match",
		            NAME_TEXT(hashed_name_view(&data->name)));
	if (data->content_type == CONTENT_TYPE_NACK)
		return fail(error, "the producer says that %s does not exist",
		            NAME_TEXT(hashed_name_view(&data->name)));
	download->packets++;
	download->unverified += check == SIGNATURE_UNCHECKED;
	return true;
}

static bool read_metadata(struct download *download, const struct packet *data, struct error *error)
{
	struct tlv content = object_content(data);
	struct tlv name;

	if (!accept_data(download, data, error))
		return false;
	if (!tlv_find(&content, TLV_NAME, &name) || name.length == 0 ||
	    !name_is_valid((struct name){name.value, name.length}))
		return fail(error, "%s holds no name", NAME_TEXT(hashed_name_view(&data->name)));
	download->name.size = 0;
	tlv_write_bytes(&download->name, name.value, name.length);
	return true;
}

static bool discover_version(struct download *download, struct error *error)
{
	uint64_t end_ns = process_now_ns() + download->timeout_ms * NS_PER_MS;
	uint64_t wait_ns = FIRST_DISCOVERY_WAIT_NS;

	object_metadata_name(&download->asked, written_name(&download->name));

	struct interest_plan plan = {.name = written_name(&download->asked),
	                             .selectors = CAN_BE_PREFIX | MUST_BE_FRESH};

	for (uint64_t now_ns; (now_ns = process_now_ns()) < end_ns;) {
		uint64_t deadline_ns = RTE_MIN(now_ns + wait_ns, end_ns);
		enum uplink_event event;
		struct packet reply;

		uplink_express(download->uplink, plan);
		do
			event = uplink_await(download->uplink, plan.name, deadline_ns, &reply,
			                     error);
		while (event == UPLINK_NACK && !is_lasting(reply.link.fields.nack_reason));
		if (event == UPLINK_DATA)
			return read_metadata(download, &reply, error);
		if (event == UPLINK_NACK)
			return explain_nack(written_name(&download->name),
			                    reply.link.fields.nack_reason, error);
		if (event != UPLINK_DEADLINE)
			return false;
		wait_ns = RTE_MIN(2 * wait_ns, PACE_MAX_TIMEOUT_NS);
	}
	return fail(error,
	            "timed out: no answer for %s in %lu ms; if its producer publishes no metadata, "
	            "give the version in the name, or use --exact",
	            NAME_TEXT(plan.name), download->timeout_ms);
}

static bool on_data(struct download *download, const struct packet *data, uint64_t segment,
                    uint64_t now_ns, struct error *error)
{
	struct fetch_answer answer = {segment, FETCH_NO_FINAL, object_content(data),
	                              data->link.fields.congestion_mark > 0};
	struct name final = {data->link.payload + data->final_block_at, data->final_block_size};
	struct tlv content;

	if (!accept_data(download, data, error))
		return false;
	if (final.size > 0 &&
	    !object_number_after(final, (struct name){0}, COMPONENT_SEGMENT, &answer.final))
		return fail(error, "the FinalBlockId of %s is not a segment number",
		            NAME_TEXT(hashed_name_view(&data->name)));
	if (!fetch_on_data(download->fetch, &answer, now_ns, error))
		return fail_at(error, "%s", NAME_TEXT(written_name(&download->name)));
	download->nack_reason = 0;
	while (fetch_take(download->fetch, &content)) {
		if (!sink_write(&download->sink, content.value, content.length, error))
			return false;
		download->bytes += content.length;
	}
	return true;
}

/* Once Data has come, a Nack may be a route that is changing, so the timeout decides. */
static bool on_nack(struct download *download, uint8_t reason, uint64_t segment, uint64_t now_ns,
                    struct error *error)
{
	if (download->packets == 0 && is_lasting(reason))
		return explain_nack(written_name(&download->name), reason, error);
	if (segment == download->fetch->head)
		download->nack_reason = reason;
	fetch_on_nack(download->fetch, segment, reason == NACK_CONGESTION, now_ns);
	return true;
}

static bool explain_silence(struct download *download, struct error *error)
{
	object_segment_name(&download->asked, written_name(&download->name), download->fetch->head);
	if (download->nack_reason)
		return explain_nack(written_name(&download->asked), download->nack_reason, error);
	return fail(error, "timed out: no answer for %s in %lu ms",
	            NAME_TEXT(written_name(&download->asked)), download->timeout_ms);
}

/* Sends what the window allows, and handles one packet or one tick. */
static bool step(struct download *download, uint64_t now_ns, struct error *error)
{
	struct fetch *fetch = download->fetch;
	struct name versioned = written_name(&download->name);
	struct packet packet;
	uint64_t segment;

	fetch_tick(fetch, now_ns);
	if (fetch->quiet_ns >= download->timeout_ms * NS_PER_MS)
		return explain_silence(download, error);
	while (fetch_next_request(fetch, now_ns, &segment)) {
		object_segment_name(&download->asked, versioned, segment);
		uplink_express(download->uplink,
		               (struct interest_plan){.name = written_name(&download->asked)});
	}
	enum uplink_event event = uplink_await(download->uplink, versioned,
	                                       fetch->tick_ns + FETCH_TICK_NS, &packet, error);

	if (event >= UPLINK_DEADLINE)
		return event == UPLINK_DEADLINE;
	if (!object_number_after(hashed_name_view(&packet.name), versioned, COMPONENT_SEGMENT,
	                         &segment) ||
	    !fetch_awaits(fetch, segment))
		return true;
	if (event == UPLINK_NACK)
		return on_nack(download, packet.link.fields.nack_reason, segment, process_now_ns(),
		               error);
	return on_data(download, &packet, segment, process_now_ns(), error);
}

/* Segments are nearly always of one size. */
static uint64_t estimate_size(const struct download *download)
{
	const struct fetch *fetch = download->fetch;

	if (fetch->head == 0 || fetch->final > UINT32_MAX)
		return 0;
	return download->bytes / fetch->head * (fetch->final + 1);
}

static bool fetch_segments(struct download *download, bool quiet, struct error *error)
{
	struct meter meter = meter_start("Got", !quiet);
	bool good = true;

	while (good && !fetch_is_done(download->fetch)) {
		uint64_t now_ns = process_now_ns();

		meter_show(&meter, now_ns, download->bytes, estimate_size(download));
		good = step(download, now_ns, error);
	}
	meter_clear(&meter);
	return good;
}

static void summarise(const struct download *download, double seconds, bool json, bool quiet)
{
	const struct fetch *fetch = download->fetch;
	double rate = (double)download->bytes / seconds;
	char *uri = uri_text(written_name(&download->name));

	if (json) {
		json_t *summary = json_pack(
			"{s:s, s:I, s:I, s:f, s:f, s:f, s:I, s:I, s:I, s:I}", "name", uri, "bytes",
			(json_int_t)download->bytes, "segments", (json_int_t)fetch->head, "seconds",
			seconds, "bytes_per_second", rate, "rtt_ms", fetch->pace.rtt_ns / NS_PER_MS,
			"retransmissions", (json_int_t)fetch->retransmissions, "nacks",
			(json_int_t)fetch->nacks, "congestion_marks", (json_int_t)fetch->marks,
			"unverified", (json_int_t)download->unverified);

		print_json(summary);
		json_decref(summary);
	} else if (!quiet) {
		fprintf(stderr,
		        "Got %s: %s in %.2f s, %s/s\nSegments %lu, retransmissions %lu, Nacks %lu, "
		        "congestion marks %lu, round trip %.2f ms\n",
		        uri, BYTES_TEXT(download->bytes), seconds, BYTES_TEXT((uint64_t)rate),
		        fetch->head, fetch->retransmissions, fetch->nacks, fetch->marks,
		        fetch->pace.rtt_ns / NS_PER_MS);
	}
	if (download->unverified > 0)
		fprintf(stderr,
		        "Not verified: the signatures of %lu of %lu packets. Only DigestSha256 is "
		        "checked.\n",
		        download->unverified, download->packets);
	else if (!json && !quiet)
		fputs("Every SHA-256 digest matches. That shows no damage, and not who made the "
		      "data.\n",
		      stderr);
	free(uri);
}

static bool transfer(const struct invocation *invocation, struct download *download,
                     struct error *error)
{
	struct name name = written_name(&download->name);
	bool is_exact =
		option_text(invocation, "exact") || object_unversioned(name).size < name.size;
	bool quiet = option_text(invocation, "quiet") != NULL;
	uint64_t start_ns = process_now_ns();

	if (!is_exact && !discover_version(download, error))
		return false;
	download->fetch = fetch_create(process_now_ns());

	bool whole = fetch_segments(download, quiet, error) && sink_commit(&download->sink, error);

	if (whole)
		summarise(download, (double)(process_now_ns() - start_ns) / NS_PER_SECOND,
		          invocation->json, quiet);
	fetch_destroy(download->fetch);
	return whole;
}

static bool get(const struct invocation *invocation, struct error *error)
{
	bool to_file = invocation->operand_count > 1 && strcmp(invocation->operands[1], "-") != 0;
	struct download download = {.timeout_ms = DEFAULT_TIMEOUT_MS, .sink.fd = -1};

	if (invocation->json && !to_file)
		return fail(error,
		            "--json needs a FILE, or the summary would mix with the content");
	process_catch_signals();
	if (option_count(invocation, "timeout", 1, INTEREST_MAX_LIFETIME_MS, &download.timeout_ms,
	                 error) &&
	    object_parse_name(invocation->operands[0], &download.name, error) &&
	    sink_open(&download.sink, to_file ? invocation->operands[1] : NULL, error))
		download.uplink = uplink_open(invocation, error);

	bool whole = download.uplink && transfer(invocation, &download, error);

	uplink_close(download.uplink);
	sink_close(&download.sink);
	tlv_writer_free(&download.name);
	tlv_writer_free(&download.asked);
	return whole;
}

static const struct command_option options[] = {
	{"timeout", 't', "MS", "Give up after so long with no Data (default 15000)"},
	{"exact", 0, NULL, "Fetch NAME's own segments, and look for no version"},
	{"quiet", 'q', NULL, "Print no progress and no summary"},
	TRANSPORT_OPTION,
	{0},
};

const struct command command_get = {
	.name = "get",
	.operands = "NAME [FILE]",
	.fewest = 1,
	.most = 2,
	.summary = "Fetch a file by its name",
	.details =
		"It fetches what `larder put` or ndnputchunks serves: the newest version, unless\n"
		"NAME ends in one, as /video/v=3 does. FILE is written whole or not at all. If\n"
		"FILE is absent or -, the content goes to standard output. DigestSha256\n"
		"signatures are checked. Other signatures are not, and the summary says "
		"so.\n\n" TRANSPORT_DETAILS,
	.options = options,
	.run = get,
};
