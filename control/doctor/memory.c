/* Memory and hugepages. */
#include "control/doctor/exam.h"
#include "control/text/number.h"

#define THP_SWITCH "/sys/kernel/mm/transparent_hugepage/enabled"

static uint64_t usable_hugepages(const struct exam *exam, const char *count)
{
	return exam->config->hugepages ? machine_hugepages(exam->root, "/sys/kernel/mm", count) : 0;
}

void check_memory(struct exam *exam)
{
	const struct fitting fitting =
		footprint_fit(&exam->footprint, exam->root, usable_hugepages(exam, "nr_hugepages"));

	if (fitting.fit == FIT_WELL) {
		exam_find(exam, LEVEL_OK, "there is room for the %s that it needs when full",
		          BYTES_TEXT(footprint_total(&exam->footprint)));
		return;
	}
	exam_find(exam, fitting.fit == FIT_NOT_NOW ? LEVEL_WARNING : LEVEL_PROBLEM, "%s%s",
	          fitting.why.text,
	          fitting.fit == FIT_NOT_NOW ? ", unless Larder runs already" : "");
	if (*fitting.command)
		exam_fix(exam, "%s", fitting.command);
}

static void advise_reserving(struct exam *exam, uint64_t bytes)
{
	uint64_t page = machine_bytes(exam->root, 0, "/proc/meminfo", "Hugepagesize:") ?: 2 * MIB;

	exam_fix(exam,
	         "echo vm.nr_hugepages=%" PRIu64 " > /etc/sysctl.d/80-larder-hugepages.conf && "
	         "sysctl -p /etc/sysctl.d/80-larder-hugepages.conf",
	         (bytes + page - 1) / page);
}

static void check_transparent(struct exam *exam)
{
	const struct machine_text mode = machine_read(exam->root, THP_SWITCH);

	if (!strstr(mode.text, "[never]")) {
		exam_find(exam, LEVEL_OK, "none are used, and only a pci port needs them");
		return;
	}
	exam_find(exam, LEVEL_WARNING,
	          "none are used and transparent ones are off, which slows every lookup");
	exam_fix(exam, "echo madvise > " THP_SWITCH);
}

void check_hugepages(struct exam *exam)
{
	const struct footprint *footprint = &exam->footprint;
	uint64_t wanted = footprint_huge(footprint);
	uint64_t reserved = usable_hugepages(exam, "nr_hugepages");
	uint64_t unused = usable_hugepages(exam, "free_hugepages");
	bool has_pci = exam_has_port(exam, DRIVER_PCI);

	if (has_pci && !exam->config->hugepages) {
		exam_find(exam, LEVEL_PROBLEM, "a pci port needs them; remove `hugepages: off`");
	} else if (reserved == 0 && !has_pci) {
		check_transparent(exam);
	} else if (reserved < wanted) {
		exam_find(exam,
		          has_pci && reserved < footprint->buffers ? LEVEL_PROBLEM : LEVEL_WARNING,
		          "%s are reserved; the packet buffers need %s, and with the tables, %s",
		          BYTES_TEXT(reserved), BYTES_TEXT(footprint->buffers), BYTES_TEXT(wanted));
		advise_reserving(exam, wanted);
	} else if (unused < wanted) {
		exam_find(exam, LEVEL_WARNING,
		          "%s of %s are free, and it can use %s; this is as it should be if Larder "
		          "runs already",
		          BYTES_TEXT(unused), BYTES_TEXT(reserved), BYTES_TEXT(wanted));
		advise_reserving(exam, reserved - unused + wanted);
	} else {
		exam_find(exam, LEVEL_OK, "%s are free, and it can use %s", BYTES_TEXT(unused),
		          BYTES_TEXT(wanted));
	}
}
