/* The configuration, the network file and its key, and the decoding that every text file gets. */
#include <iconv.h>
#include <stdlib.h>

#include "control/config/config.h"
#include "control/config/network.h"
#include "control/text/file.h"
#include "lookup/base/memory.h"
#include "tests/fuzz/files.h"
#include "tests/fuzz/networks.h"
#include "tests/support/check.h"

/* The C library writes the text again as Windows would. */
static void assert_reads_back_from_utf16(const struct text *text)
{
	static iconv_t to_utf16;
	size_t room = 4 * text->size + 2;
	char *saved = heap_zeroed(room);
	char *lines = heap_zeroed(2 * text->size);
	char *from = lines;
	char *to = mempcpy(saved, "\xff\xfe", 2);
	size_t size = 0;
	struct error error;
	struct text again;

	for (size_t i = 0; i < text->size; i++) {
		if (text->bytes[i] == '\n')
			lines[size++] = '\r';
		lines[size++] = text->bytes[i];
	}
	to_utf16 = to_utf16 ?: iconv_open("UTF-16LE", "UTF-8");
	assert_int_equal(iconv(to_utf16, &from, &size, &to, &room), 0);

	const struct name file = {(uint8_t *)saved, to - saved};

	/* Its bytes may happen to spell the title of a further file. */
	if (!memmem(file.bytes, file.size, "\n==>", 4)) {
		assert_true(text_read(&again, files_mount(file, "again"), SIZE_MAX / 2, &error));
		assert_string_equal(again.bytes, text->bytes);
		text_free(&again);
		files_unmount();
	}
	free(lines);
	free(saved);
}

static void assert_sound(const struct config *config)
{
	assert_in_range(config->sizes.workers, 1, MAX_WORKERS);
	assert_true(config->sizes.pit_entries >= config->sizes.workers);
	assert_true(config->face_count <= config->sizes.faces);
	assert_true(config->route_count <= config->sizes.routes);
	for (size_t i = 0; i < config->face_count; i++) {
		const struct config_face *face = &config->faces[i];

		assert_true(face->remote.transport != TRANSPORT_UNIX);
		assert_true(face->remote.transport != TRANSPORT_ETHER || face->port);
		assert_true(!face->port ||
		            (size_t)(face->port - config->ports) < config->port_count);
	}
	for (size_t i = 0; i < config->route_count; i++) {
		assert_true((size_t)(config->routes[i].face - config->faces) < config->face_count);
		assert_route_prefix(config->routes[i].prefix);
	}
	for (size_t i = 0; i < config->strategy_count; i++)
		assert_route_prefix(config->strategies[i].prefix);
	if (config->network) {
		assert_network_is_sound(&config->network->file);
		assert_string_equal(config->network->file.routers[config->network->self].name,
		                    config->node);
	}
}

/* The same file changes nothing that needs a restart. Another may, and then says what. */
static void check_config(const char *path)
{
	struct error error = {""};
	struct config config;
	struct config again;

	if (!config_load(&config, path, &error)) {
		assert_blames_a_file(&error);
		return;
	}
	assert_sound(&config);
	if (!config_reload(&again, &config, &error))
		fail_msg("%s", error.text);
	assert_true(config_networks_agree(config.network, again.network));
	config_free(&again);
	free(config.path);
	config.path = heap_text(FILES_FOLDER "/edited.yaml");
	if (config_reload(&again, &config, &error))
		config_free(&again);
	else
		assert_blames_a_file(&error);
	config_free(&config);
}

void fuzz_one(struct name input)
{
	const char *path = files_mount(input, "larder.yaml");
	struct error error;
	struct text text;
	bool is_text = text_read(&text, path, MIB, &error);

	check_config(path);
	files_unmount();
	if (is_text)
		assert_reads_back_from_utf16(&text);
	text_free(&text);
}
