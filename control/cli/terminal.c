#include "control/cli/terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "control/tools/process.h"

/* The alternate screen, no cursor, and no wrapping of long lines; and then the reverse. */
#define TAKE "\033[?1049h\033[?25l\033[?7l"
#define GIVE_BACK "\033[m\033[?7h\033[?25h\033[?1049l"

/* One for the process, as the terminal is. */
static struct termios found;
static bool has_keyboard;
static sigset_t mask_found;
static volatile sig_atomic_t wants_to_suspend;

bool terminal_is_capable(void)
{
	const char *kind = getenv("TERM");

	return isatty(STDOUT_FILENO) && kind && *kind && strcmp(kind, "dumb") != 0;
}

static bool put(const char *text)
{
	return write(STDOUT_FILENO, text, strlen(text)) > 0;
}

static void take(void)
{
	struct termios keys = found;

	keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
	keys.c_cc[VMIN] = 1;
	keys.c_cc[VTIME] = 0;
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &keys);
	put(TAKE);
}

/* A signal handler calls it. */
static void give_back(void)
{
	put(GIVE_BACK);
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &found);
}

static void on_end(int number)
{
	give_back();
	raise(number);
}

static void on_change(int number)
{
	if (number == SIGTSTP)
		wants_to_suspend = true;
}

void terminal_enter(void)
{
	static const int endings[] = {SIGINT, SIGTERM, SIGHUP,  SIGQUIT, SIGABRT, SIGSEGV,
	                              SIGBUS, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2};
	static const int changes[] = {SIGWINCH, SIGTSTP, SIGCONT};
	sigset_t deferred;

	has_keyboard = tcgetattr(STDIN_FILENO, &found) == 0;
	for (size_t i = 0; i < RTE_DIM(endings); i++)
		sigaction(endings[i],
		          &(struct sigaction){.sa_handler = on_end, .sa_flags = SA_RESETHAND},
		          NULL);
	/* These are let in only by terminal_wait, so that they interrupt nothing else. */
	sigemptyset(&deferred);
	for (size_t i = 0; i < RTE_DIM(changes); i++) {
		sigaddset(&deferred, changes[i]);
		sigaction(changes[i], &(struct sigaction){.sa_handler = on_change}, NULL);
	}
	sigprocmask(SIG_BLOCK, &deferred, &mask_found);
	take();
}

void terminal_leave(void)
{
	fflush(stdout);
	give_back();
}

struct terminal_size terminal_measure(void)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || !size.ws_col || !size.ws_row)
		return (struct terminal_size){80, 24};
	return (struct terminal_size){size.ws_col, size.ws_row};
}

static enum terminal_event after_signal(void)
{
	if (wants_to_suspend) {
		wants_to_suspend = false;
		give_back();
		raise(SIGSTOP);
		take();
	}
	return TERMINAL_REDRAW;
}

enum terminal_event terminal_wait(int fd, uint64_t deadline_ns)
{
	struct pollfd wanted[] = {{has_keyboard ? STDIN_FILENO : -1, POLLIN, 0}, {fd, POLLIN, 0}};
	const struct timespec wait = process_time_left(deadline_ns);
	char key;

	if (ppoll(wanted, RTE_DIM(wanted), &wait, &mask_found) < 0)
		return errno == EINTR ? after_signal() : TERMINAL_QUIT;
	if (wanted[0].revents)
		return read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == 'Q'
		               ? TERMINAL_QUIT
		               : TERMINAL_REDRAW;
	return wanted[1].revents ? TERMINAL_READABLE : TERMINAL_DUE;
}
