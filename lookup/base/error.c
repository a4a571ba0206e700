#include "lookup/base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include <bsd/string.h>

void error_format(struct error *error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->text, sizeof(error->text), format, arguments);
	va_end(arguments);
}

void error_prefix(struct error *error, const char *format, ...)
{
	struct error cause = *error;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->text, sizeof(error->text), format, arguments);
	va_end(arguments);
	strlcat(error->text, ": ", sizeof(error->text));
	strlcat(error->text, cause.text, sizeof(error->text));
}
