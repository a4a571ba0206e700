"""Starting, stopping and watching the daemon."""
import http.client
import os
import pathlib
import re
import shutil
import signal
import socket
import subprocess
import time

import pytest

import wire
from daemons import LARDER, Daemon, free_port, run_larder, wait_for
from peers import PATIENCE, fetch_through

NOBODY = 65534
FIRST_CPU = str(min(os.sched_getaffinity(0)))


def assert_forwards(daemon, uri=None):
    producer, consumer = daemon.connect(uri), daemon.connect(uri)
    producer.register("/p")
    for number in range(20):
        fetch_through(consumer, producer, f"/p/{number}")


def refusal(daemon):
    result = run_larder("run", "-c", daemon.config_path)
    assert result.returncode == 1 and "larder ready" not in result.stdout, result.stderr
    return result.stderr


def as_nobody(folder):
    """A wrapper. It runs a copy of the program, as the checkout may be closed to other users."""
    if os.geteuid() != 0:
        pytest.skip("changing user takes root")
    copy = shutil.copy(LARDER, folder)
    return ("setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups",
            "sh", "-c", f'exec {copy} "$@"')


@pytest.fixture
def isolated():
    """A wrapper for a network of its own and an empty /run, where the defaults are safe to use."""
    wrapper = ("unshare", "--net", "--mount", "sh", "-ec",
               'mount -t tmpfs -o mode=755 none /run; ip link set lo up; exec "$@"', "sh")
    if subprocess.run([*wrapper, "true"], capture_output=True).returncode != 0:
        pytest.skip("cannot make network and mount namespaces; that takes root")
    return wrapper


@pytest.mark.parametrize("keys", [
    {"wrapper": ("taskset", "-c", FIRST_CPU)},
    {"wrapper": ("taskset", "-c", FIRST_CPU), "workers": 8},
    pytest.param({"wrapper": ("taskset", "-c", FIRST_CPU), "workers": 2, "poll": "busy"},
                 marks=pytest.mark.serial),
    pytest.param({"poll": "busy"}, marks=pytest.mark.serial),
    {"hugepages": "auto"},
    {"eal": [f"--lcores=(0-2)@{FIRST_CPU}", "--no-huge", "-m", "64"], "workers": 2},
    {"cache": {"entries": 0}, "workers": 2},
], ids=["one-cpu", "more-workers-than-cpus", "busy-on-one-cpu", "busy", "hugepages-if-any",
        "own-eal-arguments", "no-cache"])
def test_it_forwards_however_it_is_placed(start, keys):
    larder = start(**keys)
    assert_forwards(larder)
    status = larder.status()
    assert status["workers"] == keys.get("workers", 1)
    assert status["poll"] == keys.get("poll", "sleep")


@pytest.mark.parametrize("eal", [["--no-such-option"], ["stray"], [f"--lcores=0@{FIRST_CPU}"]])
def test_bad_eal_arguments_are_blamed(scratch, eal):
    assert "`eal`" in refusal(Daemon(scratch(), eal=eal))


def test_defaults_are_nfds_socket_and_loopback_and_nothing_else(start, isolated):
    larder = start(wrapper=isolated, listen=None, control=None)
    listed = subprocess.run(["nsenter", "--net", "--target", str(larder.process.pid),
                             "ss", "-Hlntuwx0"], check=True, capture_output=True, text=True).stdout
    assert sorted((words[0], words[4]) for words in map(str.split, listed.splitlines())) == [
        ("tcp", "127.0.0.1:6363"), ("u_str", "/run/larder/control.sock"),
        ("u_str", "/run/nfd/nfd.sock"), ("udp", "127.0.0.1:6363")]
    assert_forwards(larder, f"unix:///proc/{larder.process.pid}/root/run/nfd/nfd.sock")


def test_without_root_it_uses_the_users_folder_and_says_so(start, scratch, isolated):
    runtime = scratch()
    wrapper = (*isolated, "env", f"XDG_RUNTIME_DIR={runtime}", *as_nobody(scratch()))
    os.chown(runtime, NOBODY, NOBODY)
    larder = start(wrapper=wrapper, listen=None, control=None, hugepages=None)
    assert f"NDN_CLIENT_TRANSPORT=unix://{runtime}/larder/nfd.sock" in larder.log()
    assert_forwards(larder, f"unix://{runtime}/larder/nfd.sock")
    assert run_larder("status", wrapper=wrapper).returncode == 0


def test_sockets_left_by_a_crash_are_replaced(start):
    larder = start()
    larder.connect(larder.tcp).register("/old")
    larder.kill()
    assert larder.control.is_socket()
    assert_forwards(larder.start())


@pytest.mark.parametrize("taken", ["unix", "udp", "tcp", "control"])
def test_socket_in_use_is_refused_and_left_to_its_owner(start, scratch, taken):
    first = start()
    keys = {"control": str(first.control)} if taken == "control" else {
        "listen": [getattr(first, taken)]}
    second = Daemon(scratch(), **keys)
    assert re.search(r"larder\.yaml:\d+: (listen|control).*stop", refusal(second))
    assert not [path for path in second.folder.iterdir() if path.is_socket()]
    assert_forwards(first)
    assert first.status()["routes"] == 1


def test_file_in_a_sockets_place_is_kept(scratch):
    larder = Daemon(scratch())
    larder.control.write_text("precious")
    assert "not a socket" in refusal(larder)
    assert larder.control.read_text() == "precious"


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_signal_stops_it_cleanly_in_the_midst_of_traffic(start, stop):
    larder = start(workers=4)
    producer, consumer = larder.producer("/p"), larder.connect()
    fetch_through(consumer, producer, "/p/large", bytes(8000))
    for number in range(1000):
        consumer.send(wire.interest(f"/p/{number}") + wire.interest("/p/large"))
    larder.process.send_signal(stop)
    assert larder.process.wait(PATIENCE) == 0
    assert not [path for path in larder.folder.iterdir() if path.is_socket()]


def activity(daemon):
    """Each thread's state and its counts of context switches."""
    return [re.findall(r"^(?:State|\w*ctxt_switches):\s+(\w+)", path.read_text(), re.MULTILINE)
            for path in sorted(pathlib.Path(f"/proc/{daemon.process.pid}/task").glob("*/status"))]


@pytest.mark.serial
def test_when_idle_no_thread_runs(larder):
    assert_forwards(larder)

    def stays_asleep():
        before = activity(larder)
        time.sleep(0.5)
        return activity(larder) == before and all(thread[0] == "S" for thread in before)

    wait_for(stays_asleep, "half a second with no context switch")


def test_check_names_the_line_and_opens_nothing(scratch):
    larder = Daemon(scratch())
    assert run_larder("check", "--config", larder.config_path).returncode == 0
    assert list(larder.folder.iterdir()) == [larder.config_path]
    larder.config_path.write_text("listen: []\ncache:\n  scheme: pepec\n")
    for command in ("check", "run"):
        result = run_larder(command, "--config", larder.config_path)
        assert result.returncode == 1
        assert 'larder.yaml:3: cache.scheme: unknown "pepec"; did you mean "pepc"?' in result.stderr
    result = run_larder("check", "--config", larder.folder / "absent.yaml")
    assert result.returncode == 1 and "absent.yaml" in result.stderr


def test_status_says_when_it_finds_no_daemon(scratch):
    result = run_larder("status", "--control", scratch() / "absent.sock")
    assert result.returncode == 1 and "absent.sock" in result.stderr
    assert "larder run" in result.stderr


def test_control_socket_answers_garbage_with_an_error(start):
    larder = start()
    for request in (b"\xff\xfe\n", b"[]\n", b"{}\n", b"x" * (256 << 10)):
        with socket.socket(socket.AF_UNIX) as client:
            client.settimeout(PATIENCE)
            client.connect(str(larder.control))
            client.sendall(request)
            assert client.recv(1000).startswith(b'{"error":')
    assert larder.status()["faces"] == 0


def test_http_is_read_only_and_its_metrics_agree_with_status(start):
    port = free_port()
    larder = start(workers=2, http=f"127.0.0.1:{port}")

    def fetch(path, method="GET"):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
        connection.request(method, path)
        with connection.getresponse() as response:
            answer = response.status, response.read().decode()
        connection.close()
        return answer

    assert_forwards(larder)
    larder.connect().ask("/nowhere")
    assert fetch("/healthz") == (200, "ok\n")
    assert fetch("/absent")[0] == 404
    assert fetch("/metrics", "POST")[0] in (405, 501)
    metrics = dict(re.findall(r"^(larder_\S+) (\d+)$", fetch("/metrics")[1], re.MULTILINE))
    assert metrics['larder_drops_total{reason="no_route"}'] == "1"
    assert metrics["larder_in_interests_total"] == "22"
    assert larder.status()["counters"]["in_interests"] == 22
