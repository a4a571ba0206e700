/* `larder top`. */
#include <locale.h>

#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/top_screen.h"
#include "control/tools/process.h"

#define LATE_NS (2 * NS_PER_SECOND)
#define RECHECK_NS (200 * NS_PER_MS)

struct top {
	const struct invocation *invocation;
	uint64_t interval_ns;
	json_t *snapshot; /* The latest that came. */
	bool is_stale;
	struct error trouble; /* Why it is stale. */
};

static json_t *request(void)
{
	return json_pack("{s:s}", "command", "top");
}

/* Takes the snapshot, which is NULL if none came. */
static bool keep(struct top *top, json_t *snapshot)
{
	top->is_stale = !snapshot;
	if (snapshot) {
		json_decref(top->snapshot);
		top->snapshot = snapshot;
	}
	return snapshot != NULL;
}

static bool ask(struct top *top, struct error *error)
{
	return keep(top, client_ask(top->invocation, request(), error));
}

/* The daemon measures faces and names only once somebody has asked. */
static bool is_whole(const json_t *snapshot)
{
	return json_is_array(json_object_get(snapshot, "faces")) &&
	       (json_is_array(json_object_get(snapshot, "hottest")) ||
	        !flag_at(snapshot, "shows_users"));
}

static bool print_reports(struct top *top, uint64_t count, struct error *error)
{
	for (uint64_t until_ns = process_now_ns() + 2 * LATE_NS;
	     !is_whole(top->snapshot) && process_now_ns() < until_ns;) {
		process_sleep_until(process_now_ns() + RECHECK_NS);
		if (!ask(top, error))
			return false;
	}
	for (uint64_t due_ns = process_now_ns();;) {
		(top->invocation->json ? print_json_line : top_print)(top->snapshot);
		if (--count == 0)
			return true;
		if (!top->invocation->json)
			putchar('\n');
		if (fflush(stdout) != 0)
			return fail(error, "cannot write the output");
		due_ns = RTE_MAX(due_ns + top->interval_ns, process_now_ns());
		process_sleep_until(due_ns);
		if (!ask(top, error))
			return false;
	}
}

static void draw(const struct top *top)
{
	top_draw(top->snapshot, terminal_measure(), top->is_stale ? top->trouble.text : NULL);
}

static enum terminal_event wait_drawing(const struct top *top, int fd, uint64_t deadline_ns)
{
	enum terminal_event event;

	while ((event = terminal_wait(fd, deadline_ns)) == TERMINAL_REDRAW)
		draw(top);
	return event;
}

/* The keyboard still works while the daemon does not answer. Returns false if the user quits. */
static bool refresh(struct top *top)
{
	FILE *connection = client_send(top->invocation, request(), &top->trouble);
	enum terminal_event event;

	if (!connection) {
		top->is_stale = true;
		return true;
	}
	while ((event = wait_drawing(top, fileno(connection), process_now_ns() + LATE_NS)) ==
	       TERMINAL_DUE) {
		top->is_stale = true;
		error_format(&top->trouble, "the daemon is not answering");
		draw(top);
	}
	if (event == TERMINAL_READABLE)
		keep(top, client_receive(connection, &top->trouble));
	fclose(connection);
	return event != TERMINAL_QUIT;
}

static void show_live(struct top *top)
{
	static char whole_screen[64 * KIB];

	setlocale(LC_CTYPE, "");
	setvbuf(stdout, whole_screen, _IOFBF, sizeof(whole_screen));
	terminal_enter();
	do
		draw(top);
	while (wait_drawing(top, -1,
	                    process_now_ns() +
	                            (is_whole(top->snapshot) ? top->interval_ns : NS_PER_SECOND)) !=
	               TERMINAL_QUIT &&
	       refresh(top));
	terminal_leave();
}

static bool run(const struct invocation *invocation, struct error *error)
{
	struct top top = {.invocation = invocation};
	double interval_s = 1;
	uint64_t count = 0;

	if (!option_real(invocation, "interval", 1, 60, &interval_s, error) ||
	    !option_count(invocation, "count", 1, UINT64_MAX, &count, error) || !ask(&top, error))
		return false;
	bool is_live = count == 0 && !invocation->json && terminal_is_capable();

	top.interval_ns = (uint64_t)(interval_s * NS_PER_SECOND);
	if (is_live)
		show_live(&top);
	bool is_done = is_live || print_reports(&top, count ? count : 1, error);

	json_decref(top.snapshot);
	return is_done;
}

const struct command command_top = {
	.name = "top",
	.summary = "Watch rates, the hit ratio, drops, faces and the hottest names",
	.details = "On a terminal it fills the screen until q or Ctrl-C. Otherwise, or with "
		   "--count or\n"
		   "--json, it prints reports: one by default, and with --json one a line.",
	.options = CLIENT_OPTIONS(
		{"interval", 'i', "SECONDS", "The time between updates, 1 to 60 (default: 1)"},
		{"count", 'n', "COUNT", "Print this many reports, and end"}),
	.run = run,
};
