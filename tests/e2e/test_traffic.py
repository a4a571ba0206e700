"""`larder-bench traffic` counts what the forwarder counts, on every kind of link."""
import contextlib
import json
import socket
import subprocess
import threading

import pytest

import wire
from daemons import LARDER, free_port
from namespaces import join
from peers import PATIENCE
from ports import start_on, towards
from wire import T

BENCH = LARDER.with_name("larder-bench")
SMALL = "--prefix /p --names 100 --catalog 5000 --duration 0.1 --warmup 0 --json".split()


def run_traffic(*arguments, wrapper=()):
    return subprocess.run([*wrapper, BENCH, "traffic", *SMALL, *arguments], capture_output=True,
                          text=True, timeout=10 * PATIENCE)


def rows_of(*arguments, **options):
    done = run_traffic(*arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def check_cases(daemon, *arguments, **options):
    hit, miss, zipf = rows = rows_of(*arguments, **options)
    assert (hit["hit_ratio"], miss["hit_ratio"]) == (1, 0)
    for row in rows:
        assert row["answered"] == row["asked"] > 0
        assert (row["lost"], row["wrong"], row["late"]) == (0, 0, 0)
        assert 0 < row["latency_us"]["p50"] <= row["latency_us"]["max"]
    assert daemon.status()["counters"]["cs_hits"] == (
        hit["answered"] + zipf["answered"] - zipf["produced"])


@contextlib.contextmanager
def udp_forwarder(answer):
    """A stand-in that calls `answer` with each datagram, and sends back what that returns."""
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        def serve():
            while (received := server.recvfrom(9000))[0]:
                if reply := answer(received[0]):
                    server.sendto(reply, received[1])

        server.bind(("127.0.0.1", 0))
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield "udp://%s:%d" % server.getsockname()
        finally:
            while thread.is_alive():
                server.sendto(b"", server.getsockname())
                thread.join(0.05)


@contextlib.contextmanager
def lone_producer(*arguments):
    """Yields a socket that is connected to it, and its process."""
    port = free_port()
    command = [BENCH, "traffic", "--listen", f"udp://127.0.0.1:{port}", "--prefix", "/p", "--json"]
    with (subprocess.Popen([*command, *arguments], text=True, stdout=subprocess.PIPE,
                           stderr=subprocess.PIPE) as process,
          socket.socket(type=socket.SOCK_DGRAM) as client):
        try:
            assert "ready" in process.stderr.readline()
            client.settimeout(PATIENCE)
            client.connect(("127.0.0.1", port))
            yield client, process
        finally:
            process.kill()


def fetcher(client):
    def fetch(interest):
        client.send(interest)
        return client.recv(9000)

    return fetch


@pytest.mark.parametrize("transport, payload", [("unix", "8000"), ("tcp", "8")])
def test_a_producer_on_a_stream_registers_its_prefix(start, transport, payload):
    daemon = start()
    uri = getattr(daemon, transport)
    check_cases(daemon, "--consumer", uri, "--producer", uri, "--payload", payload)


def test_a_producer_on_udp_answers_what_is_routed_to_it(start):
    producer = f"udp://127.0.0.1:{free_port()}"
    daemon = start(**towards(producer))
    check_cases(daemon, "--consumer", daemon.udp, "--listen", producer, "--window", "32")


def test_both_roles_share_a_memif_port(start):
    daemon = start(ports=[{"name": "m", "driver": "memif", "device": "memif.sock"}],
                   **towards("ether://[02:00:00:00:00:02]"))
    link = f"memif:{daemon.folder}/memif.sock"
    check_cases(daemon, "--consumer", link, "--producer", link)


def test_both_roles_share_a_kernel_interface_and_leave_it_as_it_was(start, namespace):
    ours, theirs = join(namespace(), namespace())
    daemon = start_on(start, theirs, "af_packet", **towards(ours.uri))
    link = f"af_packet:{ours.name}"
    check_cases(daemon, "--consumer", link, "--producer", link, "--peer", theirs.mac,
                wrapper=ours.namespace.wrapper)
    assert "PROMISC" not in ours.namespace.ip(f"link show {ours.name}")


def test_a_fixed_rate_is_not_exceeded_and_a_search_keeps_its_fastest_pass(start):
    links = ["--consumer", (uri := start().unix), "--producer", uri, "--case", "hit"]
    (row,) = rows_of(*links, "--rate", "200")
    assert 0 < row["asked"] <= 21
    (row,) = rows_of(*links, "--rate", "200", "--search", "--precision", "50", "--window", "8")
    rates = {passed: [trial["rate"] for trial in row["trials"]
                      if (trial["verdict"] == "passed") == passed] for passed in (True, False)}
    assert max(rates[True], default=0) == row["lossless_per_s"] < min(rates[False])


def test_a_producer_alone_returns_pit_tokens_and_takes_rewritten_interests():
    token = wire.element(T.PIT_TOKEN, b"12345678")
    with lone_producer() as (client, process):
        def rewrite(interest):
            changed = wire.element(T.INTEREST, interest[2:], wire.element(T.HOP_LIMIT, b"\x09"))
            reply = fetcher(client)(wire.framed(changed, token))
            return reply if token in reply else None

        with udp_forwarder(rewrite) as uri:
            (row,) = rows_of("--consumer", uri, "--case", "miss", "--window", "4")
        process.terminate()
        (served,) = json.loads(process.stdout.read())
        assert process.wait(PATIENCE) == 0
    assert served["produced"] == row["answered"] == row["asked"] > 0


def test_a_dropped_answer_is_lost_and_an_altered_one_fails_the_run():
    spoilers = [lambda data: None, lambda data: data[:-1] + bytes([data[-1] ^ 1])]
    with lone_producer() as (client, _):
        def spoil(interest):
            data = fetcher(client)(interest)
            return spoilers.pop()(data) if spoilers else data

        with udp_forwarder(spoil) as uri:
            done = run_traffic("--consumer", uri, *"--case miss --window 4 --lifetime 1000".split())
    (row,) = json.loads(done.stdout)
    assert (done.returncode, row["lost"], row["wrong"]) == (1, 2, 1)
    assert row["loss"] == pytest.approx(2 / row["asked"])


def test_a_missing_route_is_named(start):
    done = run_traffic("--consumer", start().unix)
    assert done.returncode == 1 and "Nacked them, so check its route" in done.stdout


@pytest.mark.parametrize("arguments, message", [
    ("", "give --consumer, --producer or both"),
    ("--consumer memfi:{folder}/none", 'did you mean "memif"'),
    ("--consumer memif:{folder}/none", "start the forwarder first"),
    ("--consumer memif:{folder}/none --payload 8000", "raise --mtu"),
    ("--consumer vdev:net_null0", "give --peer"),
    ("--consumer unix://{folder}/none", "name another with --consumer"),
    ("--producer unix://{folder}/none --search", "add --consumer"),
    ("--listen unix://{folder}/none", "give a udp:// address"),
    ("--consumer unix://{folder}/none --prefix /" + "x" * 79, "at most 80 bytes"),
])
def test_bad_settings_are_named(scratch, arguments, message):
    done = run_traffic(*arguments.format(folder=scratch()).split())
    assert done.returncode == 1
    assert message in json.loads(done.stdout)["error"]
