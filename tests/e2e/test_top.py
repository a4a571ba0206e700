"""`larder top`, on a pseudo-terminal and in a pipe."""
import contextlib
import json
import os
import pty
import re
import select
import signal
import subprocess
import termios

import pytest

from daemons import LARDER, free_port, run_larder, wait_for
from peers import PATIENCE, fetch_through
from watching import AWKWARD, HOSTILE_NAME, HOSTILE_URI

ENTER, LEAVE = "\x1b[?1049h\x1b[?25l\x1b[?7l", "\x1b[?7h\x1b[?25h\x1b[?1049l"
OWN_ESCAPES = r"\x1b\[([0-9;]*m|J)"


class Terminal:
    def __init__(self, larder, rows, columns):
        self.master, self.slave = pty.openpty()
        self.modes, self.text = termios.tcgetattr(self.slave), b""
        termios.tcsetwinsize(self.slave, (rows, columns))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", LARDER, "top", "--control", larder.control], stdin=self.slave,
            stdout=self.slave, env={**os.environ, "TERM": "xterm", "LC_ALL": "C.UTF-8"})

    def read(self):
        while select.select([self.master], [], [], 0)[0]:
            self.text += os.read(self.master, 1 << 16)
        return self.text.decode(errors="replace")

    def screen(self, condition):
        """The lines of the latest screen, once they meet the condition."""
        def attempt():
            lines = re.sub(OWN_ESCAPES, "", self.read().rpartition("\x1b[H")[2]).split("\r\r\n")
            return condition(lines) and lines

        return wait_for(attempt, "the screen")

    def showing(self, text):
        return self.screen(lambda lines: any(text in line for line in lines))

    def assert_restored(self):
        wait_for(lambda: self.read().endswith(LEAVE), "the screen to be given back")
        wait_for(lambda: termios.tcgetattr(self.slave) == self.modes, "the modes to be restored")

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)


@pytest.fixture
def terminal():
    with contextlib.ExitStack() as made:
        yield lambda larder, rows=24, columns=80: made.enter_context(
            contextlib.closing(Terminal(larder, rows, columns)))


def test_pipe_gets_one_plain_report_in_which_names_are_text(start):
    larder = start(node=AWKWARD, faces=[{"name": "up\u202estream",
                                         "remote": f"tcp://127.0.0.1:{free_port()}"}])
    producer, consumer = larder.producer("/p"), larder.connect()
    fetch_through(consumer, producer, HOSTILE_NAME)
    for name in HOSTILE_NAME, HOSTILE_NAME, "/nowhere":
        consumer.ask(name)
    report = larder.run("top").stdout
    assert all(line.isprintable() for line in report.split("\n"))
    assert re.search(rf"^ +3 +yes  {re.escape(HOSTILE_URI)}$", report, re.M)
    assert re.search(r"^ +[\d.]+/s +1  no_route$", report, re.M)
    assert re.search(r"^Hit ratio .* since start 40.0%$", report, re.M)
    assert r"DOWN up\u202estream tcp4://" in report and report.count("Backhaul saved") == 1


def test_json_is_one_snapshot_a_line(start):
    lines = start().run("top", "--json", "--count", 2).stdout.splitlines()
    first, second = (json.loads(line)["status"]["uptime_s"] for line in lines)
    assert second - first > 0.9


def test_other_users_see_no_names(start):
    if os.geteuid() != 0:
        pytest.skip("only root can be another user")
    larder = start()
    larder.connect().ask("/secret")
    with open(LARDER) as program:
        report = subprocess.check_output(
            [f"/proc/self/fd/{program.fileno()}", "top", "--control", larder.control],
            pass_fds=[program.fileno()], user=65534, group=65534, extra_groups=[], text=True)
    assert "no_route" in report and "Names are for root" in report and "secret" not in report


def test_no_daemon_is_an_error(scratch):
    result = run_larder("top", "--control", scratch() / "absent")
    assert result.returncode == 1 and "cannot reach the daemon" in result.stderr


def test_screen_fits_as_it_is_resized_and_names_stay_text(start, terminal):
    larder = start()
    consumer = larder.connect()
    for name in [HOSTILE_NAME] * 2 + [f"/p/{number}" for number in range(40)]:
        consumer.ask(name)
    top = terminal(larder)
    top.showing(HOSTILE_URI[:40])
    for rows, columns in (24, 80), (40, 200), (5, 20), (1, 1):
        termios.tcsetwinsize(top.slave, (rows, columns))
        lines = top.screen(lambda lines: [*map(len, lines)] == [columns] * rows)
        assert all(line.isprintable() for line in lines)
    os.write(top.master, b"q")
    assert top.process.wait(PATIENCE) == 0
    top.assert_restored()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signal_leaves_the_terminal_as_it_was(start, terminal, number):
    top = terminal(start())
    top.showing("Interests")
    assert top.read().startswith(ENTER) and termios.tcgetattr(top.slave) != top.modes
    top.process.send_signal(number)
    assert top.process.wait(PATIENCE) == -number
    top.assert_restored()


def test_suspending_gives_the_terminal_back_until_it_resumes(start, terminal):
    top = terminal(start())
    top.showing("Interests")
    os.write(top.master, b"\x1a")
    assert os.WIFSTOPPED(os.waitpid(top.process.pid, os.WUNTRACED)[1])
    top.assert_restored()
    top.process.send_signal(signal.SIGCONT)
    wait_for(lambda: "Interests" in top.read().partition(LEAVE + ENTER)[2], "the screen")


def test_screen_says_when_the_daemon_has_gone_and_recovers(start, terminal):
    larder = start(node="first")
    top = terminal(larder)
    top.showing("first")
    larder.stop()
    top.showing("Not current: cannot reach the daemon")
    larder.configure(node="second")
    larder.start()
    assert "Not current" not in top.showing("second")[0]
