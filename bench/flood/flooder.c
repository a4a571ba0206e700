#include "bench/flood/flooder.h"

#include "control/tools/producer.h"

/* With more in a turn, the good consumer's latency would be the generator's own. */
#define BURSTS_PER_TURN 8

static void discard(struct flooder *flooder, const struct uplink *uplink)
{
	recv(uplink_socket(uplink), flooder->discarded, sizeof(flooder->discarded), MSG_DONTWAIT);
}

static void send_burst(struct flooder *flooder, struct cable *cable)
{
	uint8_t *buffers[BURST];
	uint16_t sizes[BURST];

	/* That only makes the cable send what it has left over. */
	cable->receive(cable, NULL, 0);

	unsigned count = cable->reserve(cable, buffers, BURST);

	for (unsigned i = 0; i < count; i++, flooder->sent++)
		sizes[i] = catalog_put_interest(flooder->catalog, buffers[i], flooder->sent,
		                                (uint32_t)flooder->sent);
	cable->send(cable, sizes, count);
}

static unsigned receive(struct cable *cable, struct arrived_frame *frames, unsigned most)
{
	struct flooder *flooder = container_of(cable, struct flooder, cable);
	const struct flood_face *face = &flooder->faces[flooder->turn++ % flooder->face_count];

	for (unsigned i = 0; i < BURSTS_PER_TURN; i++)
		send_burst(flooder, face->cable);
	discard(flooder, face->uplink);
	discard(flooder, flooder->sink);
	return flooder->producer->receive(flooder->producer, frames, most);
}

static unsigned reserve(struct cable *cable, uint8_t **buffers, unsigned most)
{
	struct cable *producer = container_of(cable, struct flooder, cable)->producer;

	return producer->reserve(producer, buffers, most);
}

static void send_frames(struct cable *cable, const uint16_t *sizes, unsigned count)
{
	struct cable *producer = container_of(cable, struct flooder, cable)->producer;

	producer->send(producer, sizes, count);
}

bool flooder_open(struct flooder *flooder, const struct bed *bed, unsigned faces,
                  struct error *error)
{
	static const uint8_t prefix[6 + TLV_SLACK] = "\x08\x04void";
	struct catalog_plan names = bed->settings.names;

	names.prefix.bytes = prefix;
	flooder->cable = (struct cable){receive, reserve, .send = send_frames};
	flooder->producer = bed->cables.producer;
	flooder->catalog = catalog_create(&names);
	flooder->sink = bed_connect(bed, error);
	if (!flooder->sink || !producer_register(flooder->sink, names.prefix, error))
		return false;
	while (flooder->face_count < faces) {
		struct uplink *uplink = bed_connect(bed, error);

		if (!uplink)
			return false;
		flooder->faces[flooder->face_count++] =
			(struct flood_face){uplink, stream_cable_create(uplink_socket(uplink))};
	}
	return true;
}

void flooder_close(struct flooder *flooder)
{
	for (unsigned i = 0; i < flooder->face_count; i++) {
		flooder->faces[i].cable->close(flooder->faces[i].cable);
		uplink_close(flooder->faces[i].uplink);
	}
	uplink_close(flooder->sink);
	catalog_free(flooder->catalog);
}
