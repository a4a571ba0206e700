#include "control/watch/exposition.h"

#include <math.h>
#include <string.h>

#include <bsd/string.h>

#include "control/text/utf8.h"

static void begin(struct exposition *text, const char *name, const char *help, const char *type)
{
	strlcpy(text->family, name, sizeof(text->family));
	evbuffer_add_printf(text->out, "# HELP %s %s.\n# TYPE %s %s\n", name, help, name, type);
}

void expose_family(struct exposition *text, const char *name, const char *help)
{
	begin(text, name, help, strcmp(strrchr(name, '_'), "_total") == 0 ? "counter" : "gauge");
}

void expose_histogram(struct exposition *text, const char *name, const char *help)
{
	begin(text, name, help, "histogram");
}

/* The format has no escape for a control character, and a byte that is not UTF-8 fails a scrape. */
static void write_value(struct evbuffer *out, const char *at)
{
	for (const char *end = at + strlen(at); at < end;) {
		uint32_t character;
		size_t size = utf8_read(at, end, &character);

		if (*at == '"' || *at == '\\')
			evbuffer_add_printf(out, "\\%c", *at);
		else if (size == 0 || unicode_is_control(character))
			evbuffer_add_printf(out, "\uFFFD");
		else
			evbuffer_add(out, at, size);
		at += size ? size : 1;
	}
}

void expose_sample(struct exposition *text, const char *suffix, double value,
                   const char *const *labels)
{
	evbuffer_add_printf(text->out, "%s%s", text->family, suffix);
	for (const char *const *label = labels; label && *label; label += 2) {
		evbuffer_add_printf(text->out, "%c%s=\"", label == labels ? '{' : ',', label[0]);
		write_value(text->out, label[1]);
		evbuffer_add_printf(text->out, "\"%s", label[2] ? "" : "}");
	}
	evbuffer_add_printf(text->out, value == floor(value) ? " %.0f\n" : " %.15g\n", value);
}
