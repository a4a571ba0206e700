/* The commands about ready experiments: `list` and `show`. */
#include "bench/lab/commands.h"
#include "bench/lab/ready.h"
#include "bench/lab/site.h"
#include "control/cli/table.h"

static json_t *describe(const struct document *document)
{
	struct value root = document_root(document);
	json_t *maps = json_array();
	struct error ignored;
	const char *text;

	for (struct items items = value_items(value_get(root, "topology")); items_next(&items);)
		if (value_text(value_get(items.item, "file"), &text, &ignored))
			json_array_append_new(maps, json_string(text));
	return json_pack("{s:s, s:s, s:o}", "name", document->path, "title",
	                 value_text(value_get(root, "title"), &text, &ignored) ? text : "", "maps",
	                 maps);
}

static bool list(const struct invocation *invocation, struct error *error)
{
	static const struct column columns[] = {
		{"NAME", "name", .kind = CELL_TEXT},
		{"TITLE", "title", .kind = CELL_TEXT},
		{"MAPS", "maps", .kind = CELL_WORDS},
		{NULL},
	};
	json_t *rows = json_array();

	for (size_t i = 0; i < ready_count; i++) {
		struct document document;

		if (!ready_parse(&document, &ready_experiments[i], error)) {
			json_decref(rows);
			return false;
		}
		json_array_append_new(rows, describe(&document));
		document_free(&document);
	}
	if (invocation->json) {
		print_json(rows);
	} else {
		table_print(columns, rows);
		puts("\n" MAPS_ADVICE ".");
	}
	json_decref(rows);
	return true;
}

const struct command command_lab_list = {
	.name = "list",
	.summary = "List the ready experiments, and the maps that they need",
	.run = list,
};

static bool show(const struct invocation *invocation, struct error *error)
{
	const struct ready_experiment *ready = ready_find(invocation->operands[0], error);

	if (!ready)
		return false;
	json_t *object = json_pack("{s:s, s:s}", "name", ready->name, "text", ready->text);

	if (invocation->json)
		print_json(object);
	else
		fputs(ready->text, stdout);
	json_decref(object);
	return true;
}

const struct command command_lab_show = {
	.name = "show",
	.operands = "NAME",
	.fewest = 1,
	.most = 1,
	.summary = "Print a ready experiment's file, to start one of your own from",
	.run = show,
};
