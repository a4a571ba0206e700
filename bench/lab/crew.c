#include "bench/lab/crew.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "bench/lab/results.h"
#include "bench/progress.h"

#define NO_RUN SIZE_MAX

struct hand {
	size_t run; /* The one in hand, or NO_RUN. */
	bool has_failed;
	struct error error;
};

/* In shared memory. The parent reads a child's hand and outcomes only once it has exited. */
struct board {
	size_t taken, finished;
	struct hand hands[CREW_MAX_JOBS];
	struct outcome outcomes[];
};

struct crew {
	const struct experiment *experiment;
	struct shard shard;
	size_t total, jobs, alive;
	struct board *board;
	pid_t children[CREW_MAX_JOBS]; /* 0 once it has been reaped. */
	sigset_t watched, mask_before;
	int stopped_by;
};

static size_t run_of(const struct crew *crew, size_t turn)
{
	return crew->shard.index + turn * crew->shard.count;
}

__attribute__((noreturn)) static void work(const struct crew *crew, struct hand *hand, pid_t parent)
{
	struct board *board = crew->board;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (getppid() != parent)
		_exit(EXIT_FAILURE);
	/* Ctrl-C reaches the whole group, and is the parent's to act on. */
	signal(SIGINT, SIG_IGN);
	sigprocmask(SIG_SETMASK, &crew->mask_before, NULL);
	/* What a library prints must not land among the results. */
	dup2(STDERR_FILENO, STDOUT_FILENO);
	for (size_t turn;
	     (turn = __atomic_fetch_add(&board->taken, 1, __ATOMIC_RELAXED)) < crew->total;) {
		hand->run = run_of(crew, turn);
		struct run run = experiment_run(crew->experiment, hand->run);

		if (!simulate(&run.scenario, &board->outcomes[turn], &hand->error)) {
			hand->has_failed = true;
			_exit(EXIT_FAILURE);
		}
		__atomic_fetch_add(&board->finished, 1, __ATOMIC_RELAXED);
	}
	hand->run = NO_RUN;
	exit(EXIT_SUCCESS);
}

static bool hire(struct crew *crew, struct error *error)
{
	pid_t parent = getpid();

	fflush(NULL);
	for (size_t i = 0; i < crew->jobs; i++) {
		crew->board->hands[i].run = NO_RUN;
		pid_t child = fork();

		if (child < 0)
			return fail(error, "cannot start a process: %s; lower --jobs",
			            strerror(errno));
		if (child == 0)
			work(crew, &crew->board->hands[i], parent);
		crew->children[i] = child;
		crew->alive++;
	}
	return true;
}

static bool explain_exit(const struct crew *crew, const struct hand *hand, int status,
                         struct error *error)
{
	if (hand->has_failed)
		*error = hand->error;
	else if (!WIFSIGNALED(status))
		error_format(error, "its process exited with status %d", WEXITSTATUS(status));
	else
		error_format(error, "its process died (%s)%s", strsignal(WTERMSIG(status)),
		             WTERMSIG(status) == SIGKILL ? "; if memory ran out, lower --jobs"
		                                         : "");
	if (hand->run == NO_RUN)
		return fail_at(error, "a job, between runs");
	char *name = results_name_run(crew->experiment, hand->run);

	error_prefix(error, "the run of %s", name);
	free(name);
	return false;
}

static bool reap(struct crew *crew, struct error *error)
{
	for (size_t i = 0; i < crew->jobs; i++) {
		int status;

		if (!crew->children[i] || waitpid(crew->children[i], &status, WNOHANG) <= 0)
			continue;
		crew->children[i] = 0;
		crew->alive--;
		if (status != 0 || crew->board->hands[i].run != NO_RUN)
			return explain_exit(crew, &crew->board->hands[i], status, error);
	}
	return true;
}

static void show_progress(const struct crew *crew, time_t elapsed_s)
{
	size_t finished = RELAXED_LOAD(crew->board->finished);
	size_t left_s = finished ? (size_t)elapsed_s * (crew->total - finished) / finished : 0;

	if (left_s == 0)
		progress_show("%zu of %zu runs", finished, crew->total);
	else
		progress_show("%zu of %zu runs, about %zu:%02zu left", finished, crew->total,
		              left_s / 60, left_s % 60);
}

static bool supervise(struct crew *crew, struct error *error)
{
	const struct timespec tick = {.tv_nsec = 250 * NS_PER_MS};
	time_t start = time(NULL);

	while (crew->alive > 0) {
		show_progress(crew, RTE_MAX(time(NULL) - start, 0));
		int received = sigtimedwait(&crew->watched, NULL, &tick);

		if (received > 0 && received != SIGCHLD) {
			crew->stopped_by = received;
			return fail(error, "stopped after %zu of %zu runs; nothing was written",
			            RELAXED_LOAD(crew->board->finished), crew->total);
		}
		if (!reap(crew, error))
			return false;
	}
	return true;
}

static void dismiss(struct crew *crew)
{
	for (size_t i = 0; i < crew->jobs; i++)
		if (crew->children[i])
			kill(crew->children[i], SIGKILL);
	for (size_t i = 0; i < crew->jobs; i++)
		if (crew->children[i])
			waitpid(crew->children[i], NULL, 0);
}

/* A signal that was ignored from the start, as under nohup, stays so. */
static void watch_signals(struct crew *crew)
{
	static const int stops[] = {SIGINT, SIGTERM, SIGHUP};
	struct sigaction action;

	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&crew->watched);
	sigaddset(&crew->watched, SIGCHLD);
	for (size_t i = 0; i < RTE_DIM(stops); i++)
		if (sigaction(stops[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(&crew->watched, stops[i]);
	sigprocmask(SIG_BLOCK, &crew->watched, &crew->mask_before);
}

bool crew_run(const struct experiment *experiment, struct shard shard, size_t jobs,
              struct outcome *outcomes, struct error *error)
{
	size_t total = shard_size(shard, experiment_runs(experiment));
	size_t size = sizeof(struct board) + total * sizeof(*outcomes);
	struct crew crew = {experiment, shard, total, .jobs = RTE_MIN(jobs, total)};

	crew.board = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (crew.board == MAP_FAILED)
		return fail(error, "cannot reserve memory for the results: %s", strerror(errno));
	watch_signals(&crew);
	bool done = hire(&crew, error) && supervise(&crew, error);

	dismiss(&crew);
	progress_clear();
	for (size_t turn = 0; done && turn < total; turn++)
		outcomes[run_of(&crew, turn)] = crew.board->outcomes[turn];
	munmap(crew.board, size);
	/* Dying of the signal tells a shell's loop to stop too. */
	if (crew.stopped_by) {
		fprintf(stderr, "%s: %s\n", program_invocation_short_name, error->text);
		raise(crew.stopped_by);
	}
	sigprocmask(SIG_SETMASK, &crew.mask_before, NULL);
	return done;
}

size_t crew_standard_jobs(void)
{
	cpu_set_t allowed;

	return sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
