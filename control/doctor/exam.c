#include "control/doctor/exam.h"

#include <stdarg.h>

#define VENDOR_MELLANOX 0x15b3

static const struct {
	const char *name;
	exam_check *run;
} checks[] = {
	{"memory", check_memory},   {"hugepages", check_hugepages}, {"iommu", check_iommu},
	{"drivers", check_drivers}, {"binding", check_binding},     {"numa", check_numa},
	{"cpus", check_cpus},       {"limits", check_limits},       {"service", check_service},
};

json_t *exam_run(const struct config *config, const char *root)
{
	struct exam exam = {config, root, footprint_of(config), .findings = json_array()};

	for (size_t i = 0; i < RTE_DIM(checks); i++) {
		exam.check = checks[i].name;
		exam.has_found = false;
		checks[i].run(&exam);
	}
	return exam.findings;
}

/* What was read from the machine may be any bytes, and goes to a terminal. */
__attribute__((format(printf, 1, 0))) static json_t *printable(const char *format,
                                                               va_list arguments)
{
	char text[2048];

	vsnprintf(text, sizeof(text), format, arguments);
	for (char *at = text; *at; at++)
		if (*at < ' ' || *at > '~')
			*at = '?';
	return json_string(text);
}

void exam_find(struct exam *exam, enum level level, const char *format, ...)
{
	static const char *const levels[] = {"ok", "warning", "problem"};
	va_list arguments;

	va_start(arguments, format);
	json_array_append_new(exam->findings,
	                      json_pack("{s:s, s:s, s:o, s:n}", "check", exam->check, "level",
	                                levels[level], "message", printable(format, arguments),
	                                "fix"));
	va_end(arguments);
	exam->has_found = true;
}

void exam_fix(struct exam *exam, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	json_object_set_new(json_array_get(exam->findings, json_array_size(exam->findings) - 1),
	                    "fix", printable(format, arguments));
	va_end(arguments);
}

void exam_fix_at_boot(struct exam *exam, const char *parameters)
{
	exam_fix(exam,
	         "echo 'GRUB_CMDLINE_LINUX=\"$GRUB_CMDLINE_LINUX %s\"' > "
	         "/etc/default/grub.d/larder-%s.cfg && update-grub  # then reboot",
	         parameters, exam->check);
}

bool exam_has_port(const struct exam *exam, enum port_driver driver)
{
	for (size_t i = 0; i < exam->config->port_count; i++)
		if (exam->config->ports[i].spec.driver == driver)
			return true;
	return false;
}

bool exam_is_bifurcated(const struct exam *exam, const char *device)
{
	return machine_number(exam->root, 0, PCI_DEVICES "/%s/vendor", device) == VENDOR_MELLANOX;
}

bool exam_needs_vfio(const struct exam *exam)
{
	for (size_t i = 0; i < exam->config->port_count; i++) {
		const struct port_spec *spec = &exam->config->ports[i].spec;

		if (spec->driver == DRIVER_PCI && !exam_is_bifurcated(exam, spec->device))
			return true;
	}
	return false;
}
