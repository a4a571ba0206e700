/* NFD's ControlParameters: the arguments of a command, and of its response. They borrow their
 * bytes. */
#pragma once

#include "control/nfd/types.h"
#include "lookup/name.h"

/* In the order of the encoding. */
enum parameter {
	PARAMETER_NAME,
	PARAMETER_FACE_ID,
	PARAMETER_URI,
	PARAMETER_LOCAL_URI,
	PARAMETER_ORIGIN,
	PARAMETER_COST,
	PARAMETER_CAPACITY,
	PARAMETER_COUNT,
	PARAMETER_FLAGS,
	PARAMETER_MASK,
	PARAMETER_STRATEGY,
	PARAMETER_EXPIRATION_PERIOD,
	PARAMETER_FACE_PERSISTENCY,
	PARAMETER_MARKING_INTERVAL,
	PARAMETER_CONGESTION_THRESHOLD,
	PARAMETER_MTU,
	PARAMETERS
};

#define WITH(parameter) (1U << PARAMETER_##parameter)

struct parameters {
	unsigned present; /* WITH(...) of each. */
	uint64_t numbers[PARAMETERS];
	struct name bytes[PARAMETERS]; /* The two names, which are valid, and the two URIs. */
};

/* Reads the one element, of this type and made of whole elements, that a name component holds. */
bool read_wrapped(const struct tlv *component, enum nfd_type type, struct tlv *element);

/* Reads the ControlParameters element inside a name component. Returns false if it is malformed. */
bool parameters_read(const struct tlv *component, struct parameters *parameters);
void parameters_write(struct tlv_writer *out, const struct parameters *parameters);

static inline bool parameters_have(const struct parameters *parameters, enum parameter which)
{
	return parameters->present >> which & 1;
}

static inline uint64_t parameter_or(const struct parameters *parameters, enum parameter which,
                                    uint64_t otherwise)
{
	return parameters_have(parameters, which) ? parameters->numbers[which] : otherwise;
}

static inline void parameter_set(struct parameters *parameters, enum parameter which,
                                 uint64_t number)
{
	parameters->present |= 1U << which;
	parameters->numbers[which] = number;
}

static inline void parameter_set_bytes(struct parameters *parameters, enum parameter which,
                                       struct name bytes)
{
	parameters->present |= 1U << which;
	parameters->bytes[which] = bytes;
}
