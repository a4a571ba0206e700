#include "bench/forward/child.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define POLL_MS 50
#define START_PATIENCE_S 300

static volatile sig_atomic_t stop_signal;

static void note_signal(int number)
{
	stop_signal = number;
}

void stop_on_signals(void)
{
	static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
	const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
	struct sigaction before;

	/* One that is ignored, as under nohup, stays so. */
	for (size_t i = 0; i < RTE_DIM(numbers); i++)
		if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
			sigaction(numbers[i], &action, NULL);
}

bool stop_requested(void)
{
	return stop_signal != 0;
}

void stop_now_if_requested(void)
{
	if (stop_requested()) {
		signal(stop_signal, SIG_DFL);
		raise(stop_signal);
	}
}

char *program_beside(const char *name, struct error *error)
{
	char *self = realpath("/proc/self/exe", NULL);
	char *path = heap_format("%s/%s", self ? dirname(self) : ".", name);

	free(self);
	if (access(path, X_OK) == 0)
		return path;
	error_format(error, "cannot run %s: %s; build or install it beside this program",
	             QUOTE_PATH(path), strerror(errno));
	free(path);
	return NULL;
}

/* The parent has threads, so this makes only system calls. */
__attribute__((noreturn)) static void become(const char *const *arguments, const cpu_set_t *cpus,
                                             pid_t parent, int output, int log)
{
	if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
	    sched_setaffinity(0, sizeof(*cpus), cpus) == 0 && dup2(output, STDOUT_FILENO) >= 0 &&
	    dup2(log, STDERR_FILENO) >= 0) {
		/* DPDK leaves its own descriptors open across exec. */
		closefrom(STDERR_FILENO + 1);
		execv(arguments[0], (char *const *)arguments);
	}
	_exit(127);
}

static bool await_line(struct child *child, struct error *error)
{
	struct pollfd output = {child->output, POLLIN, 0};
	char text[512];

	for (unsigned polls = 0; polls < START_PATIENCE_S * 1000 / POLL_MS; polls++) {
		if (!child_check(child, error))
			return false;
		if (poll(&output, 1, POLL_MS) <= 0)
			continue;
		ssize_t size = read(output.fd, text, sizeof(text));

		if (size > 0 && memchr(text, '\n', size))
			return true;
		/* It is on its way out. With no descriptor, poll only waits. */
		if (size == 0)
			output.fd = -1;
	}
	return fail(error, "%s was not ready after %d seconds", child->title, START_PATIENCE_S);
}

bool child_start(struct child *child, const char *title, const char *const *arguments,
                 const cpu_set_t *cpus, struct error *error)
{
	int ends[2] = {-1, -1};
	pid_t parent = getpid();

	/* Were it ignored, the kernel would reap the child unseen. */
	signal(SIGCHLD, SIG_DFL);
	*child = (struct child){title, .output = -1, .log = memfd_create("log", MFD_CLOEXEC)};
	if (child->log < 0 || pipe2(ends, O_CLOEXEC) != 0)
		return fail(error, "cannot start %s: %s", title, strerror(errno));
	pid_t pid = fork();

	if (pid == 0)
		become(arguments, cpus, parent, ends[1], child->log);
	if (pid < 0)
		error_format(error, "cannot start %s: %s", title, strerror(errno));
	close(ends[1]);
	child->output = ends[0];
	child->pid = RTE_MAX(pid, 0);
	return pid > 0 && await_line(child, error);
}

bool child_check(struct child *child, struct error *error)
{
	char said[sizeof(error->text) - 200] = "";
	int status = 0;

	if (stop_requested())
		return fail(error, "interrupted");
	if (child->pid == 0)
		return false;
	if (waitpid(child->pid, &status, WNOHANG) == 0)
		return true;
	child->pid = 0;

	ssize_t size = pread(child->log, said, sizeof(said) - 1, 0);

	if (size > 0 && said[size - 1] == '\n')
		said[size - 1] = '\0';
	if (WIFSIGNALED(status))
		return fail(error, "%s died (%s)%s%s", child->title, strsignal(WTERMSIG(status)),
		            *said ? "; it said:\n" : "", said);
	return fail(error, "%s ended with status %d%s%s", child->title, WEXITSTATUS(status),
	            *said ? "; it said:\n" : "", said);
}

void child_stop(struct child *child)
{
	/* It holds nothing that must be saved, and this cannot hang. */
	if (child->pid > 0 && kill(child->pid, SIGKILL) == 0)
		waitpid(child->pid, NULL, 0);
	close(child->output);
	close(child->log);
	child->pid = 0;
}
