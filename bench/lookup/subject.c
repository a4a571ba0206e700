#include "bench/lookup/subject.h"

void fixture_note_part(struct fixture *fixture, const char *name, size_t total_bytes)
{
	struct part *part = fixture->parts;

	while (part->name)
		part++;
	*part = (struct part){name, (double)total_bytes / (double)fixture->size};
}

void fixture_add_part(struct fixture *fixture, const char *name, size_t total_bytes)
{
	fixture->parts[0].name = "bytes";
	fixture->parts[0].bytes += (double)total_bytes / (double)fixture->size;
	if (name)
		fixture_note_part(fixture, name, total_bytes);
}

double fixture_part(const struct fixture *fixture, const char *name)
{
	for (const struct part *part = fixture->parts; part->name; part++)
		if (strcmp(part->name, name) == 0)
			return part->bytes;
	return 0;
}

void query_make(struct query *query, struct fixture *fixture, size_t number, bool is_routed)
{
	struct names *names = &fixture->names;

	query->size = is_routed ? names_put_routed(names, query->wire, number, &query->prefix_size)
	                        : names_put_interest(names, query->wire, number);
	packet_parse(&fixture->key, query->wire, query->size, &query->packet);
	query->answer = UINT64_MAX;
	query->found = NULL;
}

bool refuse_memory(struct error *error)
{
	return fail(error, "too little memory: the system refused the tables' address space");
}

bool refuse_entry(size_t number, struct error *error)
{
	return fail(error, "the table refused entry %zu", number + 1);
}
