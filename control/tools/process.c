#include "control/tools/process.h"

#include <errno.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <bsd/stdlib.h>

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t stopping;

static uint64_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

uint64_t process_now_ns(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

uint64_t process_wall_ns(void)
{
	return read_clock(CLOCK_REALTIME);
}

uint64_t process_wall_ms(void)
{
	return process_wall_ns() / NS_PER_MS;
}

uint64_t process_random(void)
{
	uint64_t bits;

	arc4random_buf(&bits, sizeof(bits));
	return bits;
}

static void note_stop(int number __rte_unused)
{
	stopping = true;
}

void process_catch_signals(void)
{
	for (size_t i = 0; i < RTE_DIM(stop_signals); i++) {
		struct sigaction before;

		sigaction(stop_signals[i], NULL, &before);
		/* nohup ignores SIGHUP, and means it. */
		if (stop_signals[i] != SIGHUP || before.sa_handler != SIG_IGN)
			sigaction(stop_signals[i], &(struct sigaction){.sa_handler = note_stop},
			          NULL);
	}
	signal(SIGXFSZ, SIG_IGN);
}

bool process_is_stopping(void)
{
	return stopping;
}

struct timespec process_time_left(uint64_t deadline_ns)
{
	uint64_t now_ns = process_now_ns();
	uint64_t left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;

	return (struct timespec){(time_t)(left_ns / NS_PER_SECOND),
	                         (long)(left_ns % NS_PER_SECOND)};
}

void process_wait(struct pollfd *wanted, uint64_t deadline_ns)
{
	const struct timespec wait = process_time_left(deadline_ns);
	sigset_t all;
	sigset_t before;

	wanted->revents = 0;
	/* A signal between the test and the wait stays pending until ppoll lets it in. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	if (!stopping)
		ppoll(wanted, 1, &wait, &before);
	sigprocmask(SIG_SETMASK, &before, NULL);
}

void process_sleep_until(uint64_t deadline_ns)
{
	process_wait(&(struct pollfd){.fd = -1}, deadline_ns);
}

bool process_write(int fd, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		if (stopping) {
			errno = EINTR;
			return false;
		}
		ssize_t written = write(fd, (const uint8_t *)bytes + done, size - done);

		if (written >= 0)
			done += written;
		else if (errno == EAGAIN)
			process_wait(&(struct pollfd){fd, POLLOUT, 0}, NEVER_NS);
		else if (errno != EINTR)
			return false;
	}
	return true;
}
