"""Readiness and the watchdog, as sd_notify(3) and sd_watchdog_enabled(3) specify them."""
import contextlib
import ctypes
import os
import pathlib
import socket

import pytest

from daemons import run_larder, wait_for
from peers import PATIENCE

PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207
WAIT_FOR_THREADS = 0x40000000
INTERVAL_US = 200_000


class Manager:
    """A service manager's socket."""

    def __init__(self, address):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(address.replace("@", "\0"))
        self.wrapper = ("env", f"NOTIFY_SOCKET={address}", f"WATCHDOG_USEC={INTERVAL_US}")

    def hear(self, seconds=PATIENCE):
        self.socket.settimeout(seconds)
        try:
            return self.socket.recv(256).decode()
        except TimeoutError:
            return None

    def is_silent(self):
        return self.hear(2 * INTERVAL_US / 1e6) is None


@pytest.fixture
def manager(scratch):
    made = Manager(str(scratch() / "notify"))
    with made.socket:
        yield made


@contextlib.contextmanager
def hung(thread):
    """Holds one thread of a child still, as a debugger does."""
    def trace(request):
        return ctypes.CDLL(None).ptrace(request, thread, None, None)

    if trace(PTRACE_SEIZE) != 0:
        pytest.skip("this process may not trace its child")
    try:
        trace(PTRACE_INTERRUPT)
        os.waitpid(thread, WAIT_FOR_THREADS)
        yield
    finally:
        trace(PTRACE_DETACH)


def workers_of(larder):
    tasks = pathlib.Path(f"/proc/{larder.process.pid}/task").iterdir()
    return sorted(int(task.name) for task in tasks
                  if (task / "comm").read_text() == "larder-worker\n")


def test_ready_is_told_once_it_serves_and_stopping_as_it_stops(start):
    manager = Manager(f"@larder-test-notify-{os.getpid()}")
    with manager.socket:
        # The watchdog is another process's.
        larder = start(wrapper=(*manager.wrapper, "WATCHDOG_PID=1"))
        assert manager.hear() == "READY=1"
        assert larder.status() and manager.is_silent()
        larder.stop()
        assert manager.hear() == "STOPPING=1"


def test_start_that_fails_is_never_ready(start, manager):
    result = run_larder("run", start().config_path, wrapper=manager.wrapper)
    assert result.returncode == 1 and "another process is serving" in result.stderr
    assert manager.is_silent()


@pytest.mark.parametrize("poll", ["sleep", pytest.param("busy", marks=pytest.mark.serial)])
def test_watchdog_is_fed_only_while_every_thread_makes_progress(start, manager, poll):
    larder = start(wrapper=manager.wrapper, workers=2, poll=poll)
    assert [manager.hear() for _ in range(4)] == ["READY=1", *["WATCHDOG=1"] * 3]
    for thread in (larder.process.pid, workers_of(larder)[1]):
        with hung(thread):
            # What was sent before, and one answer that the thread had given, may still come.
            assert any(manager.is_silent() for _ in range(20))
            assert manager.is_silent()
            if thread != larder.process.pid:
                wait_for(lambda: "worker 1 makes no progress" in larder.log())
        assert manager.hear() == "WATCHDOG=1"


@pytest.mark.parametrize("setting, warning", [
    ("NOTIFY_SOCKET=/nonexistent/notify", "cannot reach the service manager"),
    ("NOTIFY_SOCKET=/" + "a" * 200, "NOTIFY_SOCKET is ignored"),
    ("WATCHDOG_USEC=soon", "WATCHDOG_USEC is ignored")], ids=["absent", "long", "word"])
def test_bad_environment_is_logged_and_the_daemon_serves(start, manager, setting, warning):
    larder = start(wrapper=(*manager.wrapper, setting))
    assert larder.status() and warning in larder.log()
