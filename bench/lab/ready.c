#include "bench/lab/ready.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "control/text/words.h"
#include "lookup/base/memory.h"

const struct ready_experiment *ready_find(const char *name, struct error *error)
{
	struct words names = WORDS_OF(ready_experiments, ready_count);
	size_t index;

	if (words_find(names, name, &index))
		return &ready_experiments[index];
	words_refuse(names, name, error);
	error_prefix(error, "experiment");
	return NULL;
}

bool ready_parse(struct document *document, const struct ready_experiment *ready,
                 struct error *error)
{
	int file = memfd_create(ready->name, MFD_CLOEXEC);
	char *path = heap_format("/proc/self/fd/%d", file);
	bool loaded = (file >= 0 && dprintf(file, "%s", ready->text) >= 0)
	                      ? document_load(document, path, error)
	                      : fail(error, "cannot unpack %s: %s", ready->name, strerror(errno));

	free(path);
	if (file >= 0)
		close(file);
	if (loaded) {
		free(document->path);
		document->path = heap_text(ready->name);
	}
	return loaded;
}

bool ready_load(struct document *document, const char *name, struct error *error)
{
	const struct ready_experiment *ready = ready_find(name, error);

	return ready && ready_parse(document, ready, error);
}
