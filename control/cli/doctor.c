/* `larder doctor`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/doctor/exam.h"
#include "control/text/quote.h"

#define SERVICE_CONFIG "/etc/larder/larder.yaml"

static const struct command_option options[] = {
	{"config", 'c', "FILE", "The configuration (default: " SERVICE_CONFIG ", if it exists)"},
	{"root", 0, "DIR", "Examine a copy of a machine's /sys, /proc and the rest, in DIR"},
	{0},
};

static size_t count_of(const json_t *findings, const char *level)
{
	size_t count = 0;

	for (size_t i = 0; i < json_array_size(findings); i++)
		count += strcmp(text_at(json_array_get(findings, i), "level"), level) == 0;
	return count;
}

static void print_findings(const json_t *findings, const char *path)
{
	printf("For %s:\n", path ? QUOTE_PATH(path) : "the default configuration");
	for (size_t i = 0; i < json_array_size(findings); i++) {
		const json_t *finding = json_array_get(findings, i);
		const char *fix = json_string_value(json_object_get(finding, "fix"));

		printf("%-8s %-10s %s\n", text_at(finding, "level"), text_at(finding, "check"),
		       text_at(finding, "message"));
		if (fix)
			printf("%19s %s\n", "fix:", fix);
	}
	fflush(stdout);
}

static bool doctor(const struct invocation *invocation, struct error *error)
{
	const char *root = option_text(invocation, "root") ?: "";
	const char *path = option_text(invocation, "config");
	const struct machine_text usual = machine_path(root, SERVICE_CONFIG);
	struct config config;

	if (path && invocation->operand_count > 0)
		return fail(error, "give the configuration once");
	if (!machine_has(root, "/proc/meminfo") || !machine_has(root, "/sys/devices"))
		return fail(error, "%s has no /proc/meminfo or no /sys/devices",
		            *root ? QUOTE_PATH(root) : "this machine");
	if (invocation->operand_count > 0)
		path = invocation->operands[0];
	else if (!path && machine_has(root, SERVICE_CONFIG))
		path = usual.text;
	if (!config_load(&config, path, error))
		return false;

	json_t *findings = exam_run(&config, root);
	size_t problems = count_of(findings, "problem");
	json_t *report = json_pack("{s:o, s:I, s:I, s:o}", "config",
	                           path ? json_string(QUOTE_PATH(path)) : json_null(), "problems",
	                           (json_int_t)problems, "warnings",
	                           (json_int_t)count_of(findings, "warning"), "findings", findings);

	error_format(error, "found %zu problem%s", problems, problems == 1 ? "" : "s");
	if (problems > 0)
		json_object_set_new(report, "error", json_string(error->text));
	if (invocation->json)
		print_json(report);
	else
		print_findings(findings, path);
	json_decref(report);
	config_free(&config);
	return problems == 0;
}

const struct command command_doctor = {
	.name = "doctor",
	.operands = "[FILE]",
	.most = 1,
	.summary = "Check that this machine suits a configuration",
	.details = "It looks at memory, hugepages, the IOMMU, drivers, NICs, NUMA, CPUs and\n"
		   "limits, and prints the command, for root, that mends each fault. It changes\n"
		   "nothing. It fails for a problem, and not for a warning. FILE is the same\n"
		   "as --config FILE.",
	.options = options,
	.run = doctor,
};
