/* Maps in every format. The first file's ending decides which, or else its first line does. */
#include <stdlib.h>

#include "bench/lab/ready.h"
#include "lookup/base/memory.h"
#include "tests/fuzz/files.h"
#include "tests/fuzz/networks.h"
#include "tests/support/check.h"

static void load_section(struct document *section, const char *path)
{
	char *text = heap_format("file: %s", path);
	struct error error;

	assert_true(ready_parse(section, &(struct ready_experiment){"/section", text}, &error));
	free(text);
}

void fuzz_one(struct name input)
{
	char *path = heap_text(files_mount(input, "map"));
	struct error error = {""};
	struct document section;
	struct topology topology;

	files_unmount();
	load_section(&section, path);
	files_mount(input, "map");
	if (topology_read(&topology, document_root(&section), NULL, &error)) {
		assert_topology_is_sound(&topology);
		topology_free(&topology);
	} else {
		assert_blames_a_file(&error);
	}
	files_unmount();
	document_free(&section);
	free(path);
}
