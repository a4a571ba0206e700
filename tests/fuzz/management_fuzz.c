/* NFD's commands and datasets, from an operator, another local user and a remote face. */
#include "control/nfd/verbs.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/eal.h"
#include "tests/support/rig.h"

#define MAX_STEPS 32
/* The senders' faces are numbered from here. One before has the management face's slot. */
#define FIRST_FACE (FACE_FIRST_ORDINARY + 2)

enum party {
	OPERATOR,
	USER,
	STRANGER,
	SENDERS = 4 /* The last is a face that a command may have made. */
};

/* A sender is added to the last two. */
enum step {
	STEP_WAIT = 1, /* Its byte is the logarithm of the milliseconds. */
	STEP_TOGGLE,   /* Its byte is a face, from FIRST_FACE, to go up or down. */
	STEP_ASK = 8,  /* Its value is the components that follow /localhost/nfd. */
	STEP_FRAME = STEP_ASK + SENDERS,
	STEPS = STEP_FRAME + SENDERS
};

/* As the daemon's, but with no socket. A TCP face connects when a step toggles it. */
static struct face_record *open_link(void *context, const struct face_request *request,
                                     bool *is_connecting, struct error *error)
{
	struct node *node = ((struct rig *)context)->node;
	bool is_stream = request->remote.transport == TRANSPORT_TCP;
	char uri[ADDRESS_TEXT_SIZE];
	const struct face_plan plan = {
		.remote_uri = address_format(&request->remote, uri),
		.local_uri = "null://",
		.is_tentative = true,
		.link_mtu = is_stream ? 0 : 1500,
		.face = {.mtu = is_stream ? FRAME_MAX_SIZE : 1500, .up = !is_stream}};
	struct face_record *record;

	*is_connecting = is_stream;
	TAILQ_FOREACH(record, &node->faces.all, order)
		if (strcmp(record->remote_uri, uri) == 0)
			return record;
	return faces_add(&node->faces, &plan, node->now_ns, error);
}

/* Parameters that can be read are written so that they read the same. */
static void check_parameters(struct name components)
{
	struct parameters given, again;

	for (struct tlv component; take_step(&components, &component);) {
		struct tlv_writer out = {0};

		if (!parameters_read(&component, &given))
			continue;
		parameters_write(&out, &given);
		assert_true(parameters_read(&(struct tlv){COMPONENT_GENERIC, out.size, out.bytes},
		                            &again));
		assert_int_equal(again.present, given.present);
		assert_memory_equal(again.numbers, given.numbers, sizeof(given.numbers));
		for (size_t i = 0; i < PARAMETERS; i++)
			assert_same(again.bytes[i], given.bytes[i]);
		tlv_writer_free(&out);
	}
}

static struct wire interest_for(const struct tlv *step, uint32_t nonce)
{
	struct tlv_writer name = {0};
	struct tlv_writer out = {0};

	tlv_write_bytes(&name, management_prefix().bytes, management_prefix().size);
	tlv_write_bytes(&name, step->value, step->length);
	check_parameters(written_name(&name));
	build_interest(&out, &(struct interest_plan){written_name(&name), CAN_BE_PREFIX, nonce});
	tlv_writer_free(&name);
	return wire_take(&out);
}

/* A digest of what only an operator may change. */
static uint64_t privileged_state(const struct node *node)
{
	uint64_t digest = mix64(node->cache_capacity) + node->forwarder.cache_admits +
	                  2 * node->forwarder.cache_serves + 4 * node->forwarder.strategies.count;
	const struct face_record *record;

	TAILQ_FOREACH(record, &node->faces.all, order)
		digest = mix64(digest + record->face->id) + (record->face->mtu << 8) +
		         2 * record->persistency + record->face->local_fields;
	return digest;
}

static void send_step(struct rig *rig, const struct tlv *step, uint32_t nonce)
{
	enum party sender = step->type % SENDERS;
	uint64_t before = privileged_state(rig->node);
	size_t routes = rig->node->forwarder.fib.count;

	rig_send(rig, FIRST_FACE + sender,
	         step->type % STEPS < STEP_FRAME ? interest_for(step, nonce)
	                                         : wire_copy(step->value, step->length));
	assert_true(sender == OPERATOR || privileged_state(rig->node) == before);
	assert_true(sender < STRANGER || rig->node->forwarder.fib.count == routes);
}

static void check_replies(struct rig *rig)
{
	for (const struct sent *sent; (sent = rig_read(rig, 0));) {
		assert_in_range(sent->kind, PACKET_INTEREST, PACKET_PIECE);
		assert_true(sent->face < FIRST_FACE + STRANGER || sent->kind == PACKET_PIECE ||
		            name_scope(&sent->packet.name) != SCOPE_LOCALHOST);
	}
}

static void jump(struct rig *rig, uint64_t ms)
{
	rig->now_ns += ms * NS_PER_MS;
	rig_settle(rig);
}

static void play(struct rig *rig, const struct tlv *step, uint32_t nonce)
{
	struct face_record *record = rig_record(rig, FIRST_FACE + byte_of(step, 0));

	if (step->type % STEPS >= STEP_ASK)
		send_step(rig, step, nonce);
	else if (step->type == STEP_WAIT)
		jump(rig, UINT64_C(1) << byte_of(step, 0) % 24);
	else if (step->type == STEP_TOGGLE && record)
		faces_set_up(&rig->node->faces, record, !record->face->up);
	rig_settle(rig);
	check_replies(rig);
}

void fuzz_one(struct name input)
{
	const struct sizes sizes = {.workers = 1 + input.size % 2,
	                            .cache_entries = 8,
	                            .cache_bytes = 64 * KIB,
	                            .pit_entries = 64,
	                            .faces = 6,
	                            .routes = 8};
	struct rig *rig = rig_create(&(struct rig_plan){.sizes = sizes});
	struct tlv step;

	rig->node->driver.open_link = open_link;
	rig->node->faces.last_id = FIRST_FACE - 1;
	rig_add_face(rig, &(struct face_plan){.face.local = true, .privileged = true});
	RIG_FACE(rig, .local = true);
	assert_int_equal(rig_add_face(rig, &(struct face_plan){.link_mtu = FRAME_MAX_SIZE}),
	                 FIRST_FACE + STRANGER);
	rig_route(rig, "/far", FIRST_FACE + STRANGER, 0);
	for (uint32_t i = 0; i < MAX_STEPS && take_step(&input, &step); i++)
		play(rig, &step, i);
	jump(rig, 2 * INTEREST_MAX_LIFETIME_MS);
	check_replies(rig);
	assert_int_equal(rig_totals(rig).pit_entries, 0);
	rig_destroy(rig);
	assert_int_equal(test_buffers_in_use(), 0);
}

static void put_command(struct tlv_writer *seed, enum party sender, const char *verb,
                        unsigned present, const char *uri)
{
	static const uint64_t numbers[PARAMETERS] = {[PARAMETER_FACE_ID] = FIRST_FACE + STRANGER,
	                                             [PARAMETER_FLAGS] = 1,
	                                             [PARAMETER_EXPIRATION_PERIOD] = 500,
	                                             [PARAMETER_MTU] = 1000,
	                                             [PARAMETER_COUNT] = 1};
	const struct wire start = wire_name(verb);
	const struct wire name = wire_name("/far");
	const struct wire strategy = wire_name("/localhost/nfd/strategy/multicast/v=5");
	struct parameters given = {
		.present = present,
		.bytes = {[PARAMETER_NAME] = as_name(&name),
	                  [PARAMETER_URI] = {(const uint8_t *)uri, strlen(uri)},
	                  [PARAMETER_LOCAL_URI] = {(const uint8_t *)"dev://a", 7},
	                  [PARAMETER_STRATEGY] = as_name(&strategy)}};
	size_t step = seed->size;

	memcpy(given.numbers, numbers, sizeof(numbers));
	tlv_write_bytes(seed, start.bytes, start.size);
	if (present) {
		parameters_write(seed, &given);
		tlv_wrap(seed, step + start.size, COMPONENT_GENERIC);
	}
	tlv_wrap(seed, step, STEP_ASK + sender);
}

static void put_fetch(struct tlv_writer *seed)
{
	const struct wire interest = INTEREST("/far/a");
	const struct wire data = DATA("/far/a");

	tlv_write(seed, STEP_FRAME + USER, interest.bytes, interest.size);
	tlv_write(seed, STEP_FRAME + STRANGER, data.bytes, data.size);
}

#define SETTINGS (WITH(FACE_PERSISTENCY) | WITH(MARKING_INTERVAL) | WITH(FLAGS) | WITH(MASK))

void fuzz_seeds(void)
{
	static const struct {
		const char *verb;
		unsigned present;
		const char *uri, *then;
	} commands[] = {
		{"/rib/register",
	         WITH(NAME) | WITH(ORIGIN) | WITH(COST) | WITH(FLAGS) | WITH(EXPIRATION_PERIOD), "",
	         "/rib/list"},
		{"/rib/unregister", WITH(NAME) | WITH(FACE_ID) | WITH(ORIGIN), "",
	         "/status/general"},
		{"/fib/add-nexthop", WITH(NAME) | WITH(COST), "", "/fib/list"},
		{"/fib/remove-nexthop", WITH(NAME) | WITH(FACE_ID), "",
	         "/fib/list/v=1700000000000/seg=0"},
		{"/faces/create", WITH(URI) | WITH(MTU) | SETTINGS, "udp4://192.0.2.1:6363",
	         "/faces/list"},
		{"/faces/create", WITH(URI), "tcp6://[::1]:1", "/faces/events"},
		{"/faces/create", WITH(URI) | WITH(LOCAL_URI), "ether://[02:00:00:00:00:01]",
	         "/faces/channels"},
		{"/faces/update", WITH(FACE_ID) | WITH(MTU) | SETTINGS, "",
	         "/faces/query/%96%09%83%04null%84%01%00"},
		{"/faces/destroy", WITH(FACE_ID), "", "/faces/events/seq=1"},
		{"/cs/config", WITH(CAPACITY) | WITH(FLAGS) | WITH(MASK), "", "/cs/info"},
		{"/cs/erase", WITH(NAME) | WITH(COUNT), "", "/cs/info"},
		{"/strategy-choice/set", WITH(NAME) | WITH(STRATEGY), "", "/strategy-choice/list"},
		{"/strategy-choice/unset", WITH(NAME), "", "/strategy-choice/list"},
	};
	struct tlv_writer seed = {0};

	for (size_t i = 0; i < RTE_DIM(commands); i++) {
		put_fetch(&seed);
		put_command(&seed, USER, commands[i].verb, commands[i].present, commands[i].uri);
		put_command(&seed, OPERATOR, commands[i].verb, commands[i].present,
		            commands[i].uri);
		PUT_STEP(&seed, STEP_TOGGLE, SENDERS - 1);
		put_command(&seed, USER, commands[i].then, 0, "");
		PUT_STEP(&seed, STEP_WAIT, 9);
		sow(&seed);
	}
}
