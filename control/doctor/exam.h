/*
 * `larder doctor`: whether a machine suits a configuration. It only reads files, all of them below
 * a root (see control/daemon/machine.h). Control thread only.
 *
 * A problem stops the daemon from starting or from lasting, and a warning costs speed or may not
 * apply. What a daemon that already runs has taken is never a problem.
 */
#pragma once

#include <jansson.h>

#include "control/config/config.h"
#include "control/daemon/footprint.h"
#include "control/daemon/machine.h"

#define PCI_DEVICES "/sys/bus/pci/devices"
#define NUMA_NODES "/sys/devices/system/node"

/* An array of objects with "check", "level", "message" and "fix", which the caller owns. */
json_t *exam_run(const struct config *config, const char *root);

/* The rest is for the checks. */

enum level {
	LEVEL_OK,
	LEVEL_WARNING,
	LEVEL_PROBLEM,
};

struct exam {
	const struct config *config;
	const char *root;
	struct footprint footprint;
	const char *check; /* The one that runs. */
	json_t *findings;
	bool has_found; /* The check that runs has made a finding. */
};

__attribute__((format(printf, 3, 4))) void exam_find(struct exam *exam, enum level level,
                                                     const char *format, ...);
/* Gives the last finding the shell command that mends it. */
__attribute__((format(printf, 2, 3))) void exam_fix(struct exam *exam, const char *format, ...);
/* The same, for kernel parameters, which go in a file of GRUB's that is named for the check. */
void exam_fix_at_boot(struct exam *exam, const char *parameters);

bool exam_has_port(const struct exam *exam, enum port_driver driver);
/* Whether the PCI device is one of NVIDIA's, which keep their kernel driver and need no VFIO. */
bool exam_is_bifurcated(const struct exam *exam, const char *device);
bool exam_needs_vfio(const struct exam *exam);

/* A check that finds nothing has nothing to say of this configuration. */
typedef void exam_check(struct exam *exam);
exam_check check_memory, check_hugepages; /* memory.c */
exam_check check_iommu, check_binding;    /* nics.c */
exam_check check_drivers;                 /* drivers.c */
exam_check check_numa, check_cpus;        /* cpus.c */
exam_check check_limits, check_service;   /* limits.c */
