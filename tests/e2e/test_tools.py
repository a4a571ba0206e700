"""`larder ping`, `put` and `get`, through a real daemon and against scripted peers."""
import contextlib
import hashlib
import json
import os
import pty
import random
import resource
import select
import signal
import socket
import subprocess
import threading

import pytest

import wire
from daemons import LARDER, free_port, run_larder
from peers import PATIENCE, Peer
from wire import T

METADATA = wire.element(32, "metadata")
ECDSA = 3


@pytest.fixture
def spawn():
    """Starts `larder` commands, and ends those that are left after the test."""
    processes = []

    def spawn_one(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        processes.append(subprocess.Popen([LARDER, *map(str, arguments)], **options))
        return processes[-1]

    yield spawn_one
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def node(start):
    return start(cache={"scheme": "none"})


@pytest.fixture
def serve(node, spawn):
    """Starts put or ping --serve, and waits until it says that it is serving."""
    def serve_one(*arguments, **options):
        process = spawn(*arguments, "--json", "-T", node.unix, **options)
        assert select.select([process.stdout], [], [], 6 * PATIENCE)[0]
        process.facts = json.loads(process.stdout.readline())
        assert process.facts.get("event") == "serving", process.facts
        return process

    return serve_one


@pytest.fixture
def scripted(scratch, spawn):
    """Starts a command whose forwarder is the test, and returns it with its connection."""
    with socket.socket(socket.AF_UNIX) as listener, contextlib.ExitStack() as peers:
        path = scratch() / "nfd.sock"
        listener.bind(str(path))
        listener.listen()
        listener.settimeout(PATIENCE)

        def connect(*arguments, **options):
            process = spawn(*arguments, "-T", f"unix://{path}", **options)
            return process, peers.enter_context(contextlib.closing(Peer(listener.accept()[0])))

        yield connect


def sample(folder, size):
    (folder / "in").write_bytes(random.Random(size).randbytes(size))
    return folder / "in"


def get(uri, name, path, *options):
    result = run_larder("get", name, path, "--json", "-T", uri, *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def finish(process):
    output, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, output, errors


@contextlib.contextmanager
def lossy_relay(uri, loss):
    """A UDP relay to the daemon that loses, repeats and reorders datagrams both ways."""
    chance, running = random.Random(1), True
    with socket.socket(type=socket.SOCK_DGRAM) as near, \
            contextlib.closing(Peer.connect(uri)) as far:
        near.bind(("127.0.0.1", 0))

        def relay():
            client, held = None, []
            while running:
                for ready in select.select([near, far.socket], [], [], 0.05)[0]:
                    frame, sender = ready.recvfrom(1 << 16)
                    client = sender if ready is near else client
                    copies = chance.choices((0, 1, 2), (loss, 1 - 2 * loss, loss))[0]
                    held += [(ready, frame)] * copies
                while held and chance.random() > loss:
                    origin, frame = held.pop()
                    far.send(frame) if origin is near else near.sendto(frame, client)

        thread = threading.Thread(target=relay)
        thread.start()
        try:
            yield f"udp://127.0.0.1:{near.getsockname()[1]}"
        finally:
            running = False
            thread.join()


@pytest.mark.parametrize("size, segments",
                         [(0, 1), (1, 1), (8000, 1), (8001, 2), (64000, 8), (5_000_001, 626)])
def test_file_arrives_whole_over_every_transport(node, serve, scratch, size, segments):
    source = sample(scratch(), size)
    name = serve("put", "/f", source).facts["name"]
    for uri in (node.unix, node.tcp, node.udp):
        copy = scratch() / "out"
        summary = get(uri, "/f", copy)
        assert copy.read_bytes() == source.read_bytes()
        assert [summary[key] for key in ("name", "bytes", "segments", "unverified")] == [
            name, size, segments, 0]


def test_pipes_work_at_both_ends_and_the_environment_names_the_forwarder(node, serve):
    with subprocess.Popen(["seq", "100000"], stdout=subprocess.PIPE) as numbers:
        serve("put", "/f", "--size", "100", stdin=numbers.stdout)
    result = run_larder("get", "/f", env={**os.environ, "NDN_CLIENT_TRANSPORT": node.tcp})
    assert result.stdout.split() == [str(n) for n in range(1, 100001)]
    assert "Every SHA-256 digest matches" in result.stderr


def test_transfer_survives_loss_repeats_and_reordering(node, serve, scratch):
    source, copy = sample(scratch(), 1_000_000), scratch() / "out"
    serve("put", "/f", source, "--size", "2000")
    with lossy_relay(node.udp, 0.05) as uri:
        assert get(uri, "/f", copy, "--timeout", 60_000)["retransmissions"] > 0
    assert copy.read_bytes() == source.read_bytes()


def test_put_serves_past_four_gigabytes_from_little_memory(node, serve, scratch):
    source, segment = scratch() / "in", 540_000
    with open(source, "wb") as sparse:
        sparse.seek(segment * 8000)
        sparse.write(b"the end")
    put = serve("put", "/f/v=1", source)
    assert node.connect().ask(f"/f/v=1/seg={segment}").content == b"the end"
    assert node.connect().ask(f"/f/v=1/seg={segment // 2}").content == bytes(8000)
    with open(f"/proc/{put.pid}/status") as status:
        peak_kib = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    assert peak_kib < 256 * 1024


def test_put_publishes_what_ndn_tools_expect(node, serve, scratch):
    source, consumer = sample(scratch(), 25), node.connect()
    serve("put", "/f/v=7", source, "--size", "10", "--freshness", "1234")
    metadata = consumer.ask(wire.name("/f") + METADATA, prefix=True, fresh=True)
    assert [kind for kind, _ in wire.children(metadata.name)] == [8, 32, T.VERSION, T.SEGMENT]
    assert metadata.content == wire.element(T.NAME, wire.name("/f/v=7"))
    assert consumer.ask("/f/v=7/seg=2").wire == wire.data(
        "/f/v=7/seg=2", source.read_bytes()[20:], freshness=1234, final=2)
    assert consumer.ask("/f", prefix=True).name == wire.name("/f/v=7/seg=0")
    assert consumer.ask("/f/v=7/seg=3").kind == T.NACK


def test_registration_is_a_signed_interest_and_a_refusal_is_explained(scripted):
    server, forwarder = scripted("ping", "--serve", "/p")
    command = forwarder.receive(T.INTEREST)
    *components, (kind, digest) = wire.children(command.name)
    signed = b"".join(wire.element(*each) for each in components)
    parameters = b"".join(wire.element(each, command.fields[each]) for each in (36, 44))
    assert signed.startswith(wire.name("/localhost/nfd/rib/register"))
    assert command.fields[46] == hashlib.sha256(signed + parameters).digest()
    assert (kind, digest) == (T.PARAMETERS_DIGEST, hashlib.sha256(
        parameters + wire.element(46, command.fields[46])).digest())
    response = wire.element(101, wire.element(102, 507), wire.element(103, "full\x1b[2J"))
    forwarder.send(wire.data(command.name, response))
    status, _, errors = finish(server)
    assert status == 1 and "cannot register /p/ping" in errors and '507 "full' in errors
    assert "\x1b" not in errors


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_put_stops_cleanly_and_its_route_goes(node, serve, scratch, number):
    put = serve("put", "/f", sample(scratch(), 10))
    get(node.unix, "/f", "/dev/null")
    put.send_signal(number)
    status, output, _ = finish(put)
    assert status == 0 and json.loads(output)["answered"] >= 2
    assert "no route to /f" in run_larder("get", "/f", "-T", node.unix).stderr


def test_change_that_keeps_size_and_time_never_gives_a_mixed_copy(node, serve, scratch):
    source, copy = sample(scratch(), 500_000), scratch() / "out"
    put, before = serve("put", "/f", source), source.stat()
    with open(source, "r+b") as changing:
        changing.seek(400_000)
        changing.write(b"changed")
    os.utime(source, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run_larder("get", "/f", copy, "-T", node.unix, "-t", 2000).returncode == 1
    # On a slow machine, get may have given up before it came to the change.
    node.connect().send(wire.interest(put.facts["name"] + "/seg=50"))
    status, output, _ = finish(put)
    assert status == 1 and "changed while it was being served" in json.loads(output)["error"]
    assert not copy.exists()


def test_file_that_grows_and_is_removed_is_served_as_it_was(node, serve, scratch):
    source, copy = sample(scratch(), 100_000), scratch() / "out"
    content = source.read_bytes()
    serve("put", "/f", source)
    with open(source, "ab") as growing:
        growing.write(b"more")
    source.unlink()
    get(node.unix, "/f", copy)
    assert copy.read_bytes() == content


def test_replacement_follows_a_link_and_keeps_permissions(node, serve, scratch):
    source, folder = sample(scratch(), 10), scratch()
    (folder / "old").write_text("old")
    (folder / "old").chmod(0o640)
    (folder / "link").symlink_to("old")
    serve("put", "/f", source)
    get(node.unix, "/f", folder / "link")
    assert (folder / "link").is_symlink() and (folder / "old").read_bytes() == source.read_bytes()
    assert (folder / "old").stat().st_mode & 0o777 == 0o640


def test_summary_stays_out_of_the_file_when_standard_error_is_closed(node, serve, scratch):
    source, copy = sample(scratch(), 10), scratch() / "out"
    serve("put", "/f", source)
    result = run_larder("get", "/f", copy, "-T", node.unix, preexec_fn=lambda: os.close(2))
    assert result.returncode == 0 and copy.read_bytes() == source.read_bytes()


def test_failed_write_is_explained_and_keeps_the_old_file(node, serve, scratch):
    serve("put", "/f", sample(scratch(), 1_000_000))
    copy = scratch() / "out"
    copy.write_text("old")
    result = run_larder("get", "/f", copy, "-T", node.unix, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (500_000, 500_000)))
    assert result.returncode == 1 and f"cannot write {copy}: File too large" in result.stderr
    assert copy.read_text() == "old" and os.listdir(copy.parent) == ["out"]
    assert "No space left" in run_larder("get", "/f", "/dev/full", "-T", node.unix).stderr


@pytest.mark.parametrize("fault, message", [
    (lambda get, peer: peer.send(wire.data("/f/v=1/seg=1", b"good").replace(b"good", b"evil")),
     "/f/v=1/seg=1 is damaged"),
    (lambda get, peer: peer.send(wire.data("/f/v=1/seg=1", final=2)), "says that the last is 2"),
    (lambda get, peer: peer.send(b"\0" * 20), "is not NDN"),
    (lambda get, peer: peer.close(), "closed the connection"),
    (lambda get, peer: None, "timed out: no answer for /f/v=1/seg=1"),
    (lambda get, peer: get.terminate(), "interrupted"),
], ids=["damage", "moving-end", "garbage", "hang-up", "silence", "signal"])
def test_failure_midway_is_explained_and_keeps_the_old_file(scripted, scratch, fault, message):
    copy = scratch() / "out"
    copy.write_text("old")
    timeout_ms = 5000 if "timed out" in message else 60_000
    process, forwarder = scripted("get", "/f/v=1", copy, "-t", timeout_ms)
    forwarder.receive(T.INTEREST, "/f/v=1/seg=0")
    forwarder.send(wire.data("/f/v=1/seg=0", final=1))
    while forwarder.receive(T.INTEREST).name != wire.name("/f/v=1/seg=1"):
        pass
    fault(process, forwarder)
    status, _, errors = finish(process)
    assert status == 1 and message in errors
    assert copy.read_text() == "old" and os.listdir(copy.parent) == ["out"]


def test_get_reassembles_pieces_and_says_when_a_signature_is_not_verified(scripted):
    process, forwarder = scripted("get", "/f", "--exact", "--quiet")
    forwarder.receive(T.INTEREST, "/f/seg=0")
    packet = wire.data("/f/seg=0", b"text", final=0).replace(
        wire.element(T.SIGNATURE_TYPE, 0), wire.element(T.SIGNATURE_TYPE, ECDSA))
    for index, piece in ((1, packet[20:]), (0, packet[:20])):
        forwarder.send(wire.framed(
            piece, wire.element(T.SEQUENCE, index.to_bytes(8, "big")),
            wire.element(T.FRAG_INDEX, index), wire.element(T.FRAG_COUNT, 2)))
    status, output, errors = finish(process)
    assert (status, output) == (0, "text") and "Not verified: the signatures of 1 of 1" in errors


def test_get_retries_after_congestion_and_finds_an_end_that_only_the_last_segment_names(
        scripted, scratch):
    copy, refused = scratch() / "out", False
    process, forwarder = scripted("get", "/f/v=1", copy, "--json")
    with contextlib.suppress(ConnectionError):
        while interest := forwarder.receive(T.INTEREST):
            segment = wire.integer(wire.fields(interest.name)[T.SEGMENT])
            if segment > 9 or not refused:
                reason = wire.Reason.NO_ROUTE if refused else wire.Reason.CONGESTION
                forwarder.send(wire.nack(interest.wire, reason))
                refused = True
                continue
            data = wire.data(interest.name, str(segment), final=9 if segment == 9 else None)
            forwarder.send(wire.framed(data, wire.element(T.CONGESTION_MARK, int(segment == 4))))
    summary = json.loads(finish(process)[1])
    assert copy.read_text() == "0123456789"
    assert summary["congestion_marks"] == 1 and summary["nacks"] >= 1


def test_progress_shows_on_a_terminal(scripted):
    screen, terminal = pty.openpty()
    _, forwarder = scripted("get", "/f/v=1", "/dev/null", stderr=terminal)
    forwarder.receive(T.INTEREST)
    forwarder.send(wire.data("/f/v=1/seg=0", bytes(1024), final=3))
    shown = b""
    while b"25% of 4 KiB" not in shown:
        assert select.select([screen], [], [], PATIENCE)[0], shown
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_ping_counts_replies_and_its_server_counts_probes(node, serve):
    server = serve("ping", "--serve", "/p", "--size", "100")
    result = run_larder("ping", "/p", "-c", 3, "-i", 1, "-t", 20_000, "-T", node.udp)
    assert result.returncode == 0 and result.stdout.count("reply of 100 bytes") == 3
    assert "Sent 3, replies 3, Nacks 0, timeouts 0, loss 0.0%" in result.stdout
    server.terminate()
    assert json.loads(finish(server)[1])["answered"] == 3


def test_ping_without_a_count_summarises_on_a_signal(scripted):
    process, forwarder = scripted("ping", "/p", "-i", 600_000, "-t", 20_000)
    probe = forwarder.receive(T.INTEREST)
    assert probe.name.startswith(wire.name("/p/ping")) and T.MUST_BE_FRESH in probe.fields
    forwarder.send(wire.data(probe.name) * 2)
    assert process.stdout.readline().startswith("Pinging /p/ping")
    assert process.stdout.readline().startswith("1: reply")
    process.send_signal(signal.SIGINT)
    status, output, _ = finish(process)
    assert status == 0 and "Sent 1, replies 1," in output


@pytest.mark.parametrize("prefix, timeout, counter, cause", [
    ("/nowhere", 20_000, "nacks", "no route"), ("/silent", 50, "timeouts", "timed out")])
def test_ping_with_no_reply_fails_and_says_why(node, prefix, timeout, counter, cause):
    node.producer("/silent")
    result = run_larder("ping", prefix, "-c", 2, "-i", 1, "-t", timeout, "--json", "-T", node.unix)
    summary = json.loads(result.stdout)
    assert result.returncode == 1 and cause in summary["error"]
    assert (summary[counter], summary["loss"], summary["rtt_ms"]) == (2, 1, None)


@pytest.mark.parametrize("command", [("ping", "/p"), ("get", "/f"), ("put", "/f", "/dev/null")],
                         ids=lambda command: command[0])
def test_absent_forwarder_is_named(scratch, command):
    port = free_port()
    for uri in (f"unix://{scratch()}/none", f"tcp4://127.0.0.1:{port}", f"udp4://127.0.0.1:{port}"):
        result = run_larder(*command, "-T", uri)
        assert result.returncode == 1 and f"no forwarder at {uri}" in result.stderr


@pytest.mark.parametrize("arguments, message", [
    (("put", "/f", "missing"), "cannot read missing: No such file"),
    (("put", "/f", "."), "Is a directory"),
    (("put", "/f", "--size", "8800"), "--size"),
    (("put", "/" + "x" * 3000), "the limit is 2048"),
    (("get", "/f", "."), "Is a directory"),
    (("get", "/f", "missing/out"), "cannot write missing/out"),
    (("get", "/f", "--json"), "--json needs a FILE"),
    (("ping", "/p", "-c", "0"), "--count"),
    (("ping", "/p", "--serve", "-c", "1"), "do not go with --serve"),
], ids=lambda value: value if isinstance(value, str) else value[0])
def test_bad_argument_is_explained(node, scratch, arguments, message):
    result = run_larder(*arguments, "-T", node.unix, cwd=scratch())
    assert result.returncode == 1 and message in result.stderr
