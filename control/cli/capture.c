/* `larder capture`. The daemon sends whole pcapng blocks, so the file is valid wherever it ends. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define LARGEST_CHUNK (64 * MIB)

static volatile sig_atomic_t connection_fd = -1;

/* The daemon then sends what it still has, and its counts. A second signal ends the process. */
static void hang_up(int signal __rte_unused)
{
	int cause = errno;

	shutdown(connection_fd, SHUT_WR);
	errno = cause;
}

static void prepare(FILE *connection)
{
	const struct sigaction action = {.sa_handler = hang_up,
	                                 .sa_flags = SA_RESETHAND | SA_RESTART};
	const struct timeval forever = {0};

	connection_fd = fileno(connection);
	setsockopt(connection_fd, SOL_SOCKET, SO_RCVTIMEO, &forever, sizeof(forever));
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	signal(SIGPIPE, SIG_IGN);
}

/* Returns 0, or the errno. */
static int write_all(int fd, const uint8_t *bytes, size_t size)
{
	while (size > 0) {
		ssize_t written = write(fd, bytes, size);

		if (written < 0)
			return errno;
		bytes += written;
		size -= written;
	}
	return 0;
}

static bool copy_chunks(FILE *connection, int output, struct error *error)
{
	uint8_t *chunk = NULL;
	uint32_t size;
	int cause = 0;
	bool ended = false;

	while (!ended && fread(&size, sizeof(size), 1, connection) == 1 && size <= LARGEST_CHUNK) {
		chunk = heap_resize(chunk, size + 1);
		if (fread(chunk, 1, size, connection) != size)
			break;
		ended = size == 0;
		if (cause == 0 && (cause = write_all(output, chunk, size)) != 0)
			hang_up(0);
	}
	free(chunk);
	/* A reader that has seen enough, such as `tshark -c`, is one way to end. */
	if (cause != 0 && cause != EPIPE)
		return fail(error, "cannot write the capture: %s", strerror(cause));
	return ended || fail(error, "the daemon went away; the capture has the frames until then");
}

static void tell(const struct invocation *invocation, const json_t *result, bool has_stdout)
{
	const char *reason = text_at(result, "ended_by");

	if (invocation->json && has_stdout) {
		print_json(result);
	} else if (invocation->json) {
		json_dumpf(result, stderr, 0);
		fputc('\n', stderr);
	} else {
		fprintf(stderr, "%sCaptured %lld frame%s, and missed %lld.\n",
		        strcmp(reason, "face-closed") == 0 ? "The face closed. "
		        : strcmp(reason, "shutdown") == 0  ? "The daemon stopped. "
		                                           : "",
		        number_at(result, "frames"), number_at(result, "frames") == 1 ? "" : "s",
		        number_at(result, "missed"));
	}
}

/* The daemon has agreed, so a refused capture leaves an earlier file as it was. */
static bool record(const struct invocation *invocation, FILE *connection, const char *path,
                   struct error *error)
{
	int output =
		path ? open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600) : STDOUT_FILENO;

	if (output < 0)
		return fail(error, "cannot write %s: %s", QUOTE_PATH(path), strerror(errno));
	prepare(connection);
	if (!invocation->json)
		fputs("Capturing. Ctrl-C ends it.\n", stderr);

	json_t *result =
		copy_chunks(connection, output, error) ? client_receive(connection, error) : NULL;
	bool recorded = result != NULL;

	if (path && close(output) != 0 && recorded)
		recorded = fail(error, "cannot write %s: %s", QUOTE_PATH(path), strerror(errno));
	if (recorded)
		tell(invocation, result, path != NULL);
	json_decref(result);
	return recorded;
}

/* A capture keeps its connection open, and so would wait in vain on a socket of another kind. */
static bool reaches_daemon(const struct invocation *invocation, struct error *error)
{
	json_t *status = client_ask(invocation, json_pack("{s:s}", "command", "status"), error);
	bool has_answered = status != NULL;

	json_decref(status);
	return has_answered;
}

static bool capture(const struct invocation *invocation, struct error *error)
{
	const char *path = option_text(invocation, "output");

	if (path && strcmp(path, "-") == 0)
		path = NULL;
	if (!path && isatty(STDOUT_FILENO))
		return fail(error,
		            "a capture is not text; give --output FILE, or pipe it to a reader "
		            "such as `tshark -r -`");
	if (!reaches_daemon(invocation, error))
		return false;
	FILE *connection = client_send(invocation, CLIENT_REQUEST(invocation, "prefix"), error);

	if (!connection)
		return false;
	json_t *agreed = client_receive(connection, error);
	bool recorded = agreed && record(invocation, connection, path, error);

	json_decref(agreed);
	fclose(connection);
	return recorded;
}

const struct command command_capture = {
	.name = "capture",
	.operands = "[PREFIX]",
	.most = 1,
	.summary = "Record packets as pcapng, for Wireshark, tshark or ndndump",
	.details = "With PREFIX, it records only packets whose names are under it. It runs until "
		   "Ctrl-C\n"
		   "or a limit. A slow reader misses frames, which are counted, and never slows\n"
		   "forwarding.",
	.options =
		CLIENT_OPTIONS({"output", 'o', "FILE", "Where to write (default: standard output)"},
                               {"face", 'f', "FACE", "Only this face, by name or number"},
                               {"count", 'n', "FRAMES", "End after this many frames"},
                               {"duration", 'd', "SECONDS", "End after this time"}),
	.run = capture,
};
