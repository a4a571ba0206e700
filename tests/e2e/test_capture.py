"""`larder capture`. The reader here follows the pcapng specification."""
import json
import shutil
import signal
import socket
import struct
import subprocess
import time
from collections import namedtuple

import pytest

import wire
from daemons import LARDER, wait_for
from peers import PATIENCE, fetch_through
from wire import T

Frame = namedtuple("Frame", "interface direction time_ns payload")
INBOUND, OUTBOUND = 1, 2


def options_of(rest):
    found = {}
    while rest:
        code, size = struct.unpack_from("=HH", rest)
        found[code], rest = rest[4:4 + size], rest[4 + size + -size % 4:]
    return found


def read_pcapng(content):
    """The frames, and the count of drops in the closing statistics."""
    assert content[:4] == b"\n\r\r\n" and content[8:12] == struct.pack("=I", 0x1A2B3C4D)
    interfaces, frames, dropped, at = [], [], None, 0
    while at < len(content):
        kind, length = struct.unpack_from("=II", content, at)
        assert content[at + length - 4:at + length] == content[at + 4:at + 8]
        body, at = content[at + 8:at + length - 4], at + length
        if kind == 1:
            assert struct.unpack_from("=H", body) == (1,) and options_of(body[8:])[9] == b"\x09"
            interfaces.append(options_of(body[8:])[2].decode())
        elif kind == 5:
            dropped, = struct.unpack("=Q", options_of(body[12:])[5])
        elif kind == 6:
            interface, high, low, size, _ = struct.unpack_from("=5I", body)
            flags, = struct.unpack("=I", options_of(body[20 + size + -size % 4:])[2])
            assert body[32:34] == b"\x86\x24"
            frames.append(Frame(interfaces[interface], flags & 3, high << 32 | low,
                                body[34:20 + size]))
    return frames, dropped


class Capture:
    """A running `larder capture` to standard output, which nobody reads until it is ended."""

    def __init__(self, larder, *arguments):
        self.process = subprocess.Popen(
            [LARDER, "capture", "--json", "--control", larder.control, *map(str, arguments)],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
        self.content = self.process.stdout.read(4)

    def finish(self, interrupt=True):
        if interrupt:
            self.process.send_signal(signal.SIGINT)
        rest, report = self.process.communicate(timeout=PATIENCE)
        assert self.process.returncode == 0, report
        self.content += rest
        self.report = json.loads(report)
        frames, dropped = read_pcapng(self.content)
        assert (self.report["frames"], self.report["missed"]) == (len(frames), dropped)
        return frames


def names_in(frames):
    return [wire.Packet.parse(frame.payload).name for frame in frames]


def test_exchange_is_recorded_by_face_with_direction_and_time(larder):
    producer, consumer = larder.producer("/p"), larder.producer("/unused")
    capture, before = Capture(larder, "/p"), time.time_ns()
    fetch_through(consumer, producer, "/p/a")
    after, frames = time.time_ns(), capture.finish()
    asker, answerer = f"face {consumer.face}", f"face {producer.face}"
    seen = [(f.interface, f.direction, wire.Packet.parse(f.payload).kind) for f in frames]
    assert sorted(seen) == [
        (answerer, INBOUND, T.DATA), (answerer, OUTBOUND, T.INTEREST),
        (asker, INBOUND, T.INTEREST), (asker, OUTBOUND, T.DATA)]
    assert wire.data("/p/a") in [frame.payload for frame in frames]
    # A frame has the time at which its worker's pass began, which a busy machine can stretch.
    assert all(before - 10**9 < frame.time_ns < after + 10**9 for frame in frames)


def test_captures_run_together_each_with_its_own_filter(larder):
    producer, consumer = larder.producer("/"), larder.connect()
    by_face, by_prefix = Capture(larder, "--face", producer.face), Capture(larder, "/p")
    for uri in ("/p/1", "/pq", "/p/1"):
        consumer.send(wire.interest(uri, fresh=True))
        producer.receive(T.INTEREST)
        producer.send(wire.data(uri, freshness=0))
        consumer.receive(T.DATA)
    assert names_in(by_prefix.finish()) == [wire.name("/p/1")] * 8
    assert [frame.interface for frame in by_face.finish()] == [f"face {producer.face}"] * 6


def test_prefix_filter_follows_a_packet_through_its_pieces(start):
    larder = start()
    consumer, producer = larder.connect(larder.udp), larder.producer("/")
    larder.ask("face", "add", "udp://%s:%d" % consumer.socket.getsockname(), "--name", "narrow",
               "--mtu", 500)
    capture, pieces = Capture(larder, "/p", "--face", "narrow"), {}
    for uri in ("/p", "/q"):
        consumer.send(wire.interest(uri))
        producer.receive(T.INTEREST)
        producer.send(wire.data(uri, bytes(1200)))
        pieces[uri] = [consumer.receive_frame() for _ in range(3)]
    assert [f.payload for f in capture.finish() if f.direction == OUTBOUND] == pieces["/p"]


def test_capture_ends_at_its_count_its_duration_or_its_faces_end(start):
    larder = start()
    producer, consumer = larder.producer("/p"), larder.connect()
    ends = {"count": Capture(larder, "--count", 3), "duration": Capture(larder, "--duration", 0.05),
            "face-closed": Capture(larder, "--face", producer.face)}
    fetch_through(consumer, producer, "/p/a")
    producer.close()
    for reason, capture in ends.items():
        capture.finish(interrupt=False)
        assert capture.report["ended_by"] == reason
    assert [ends[reason].report["frames"] for reason in ("count", "face-closed")] == [3, 2]


def test_reader_that_stalls_misses_frames_and_forwarding_goes_on(start):
    larder = start()
    producer, consumer = larder.producer("/p"), larder.connect()
    fetch_through(consumer, producer, "/p/a", bytes(8000))
    capture = Capture(larder)
    for _ in range(5000):
        assert consumer.ask("/p/a").kind == T.DATA
    frames = capture.finish()
    assert capture.report["missed"] > 0
    assert len(frames) + capture.report["missed"] == 10_000


def test_clients_that_vanish_give_up_their_places(start):
    larder = start()
    captures = [Capture(larder) for _ in range(8)]
    assert "8 captures are running" in larder.run("capture").stderr
    for capture in captures:
        capture.process.kill()
        capture.process.communicate()
    output = larder.folder / "out.pcapng"
    wait_for(lambda: larder.run("capture", "-o", output, "--duration", 0.01).returncode == 0)
    assert read_pcapng(output.read_bytes()) == ([], 0)


def test_refused_capture_leaves_the_file_alone_and_a_full_disk_is_reported(start):
    larder = start()
    output = larder.folder / "earlier.pcapng"
    output.write_text("earlier")
    assert "no face" in larder.run("capture", "-o", output, "--face", "absent").stderr
    assert output.read_text() == "earlier"
    assert "No space left" in larder.run("capture", "-o", "/dev/full").stderr


def test_daemon_that_stops_ends_the_capture_whole(start):
    larder = start()
    capture = Capture(larder)
    larder.connect().ask("/nowhere")
    larder.stop()
    assert len(capture.finish(interrupt=False)) == 2
    assert capture.report["ended_by"] == "shutdown"


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
def test_tshark_reads_faces_directions_and_the_ethertype(start):
    larder = start()
    with socket.socket(type=socket.SOCK_DGRAM) as upstream:
        upstream.bind(("127.0.0.1", 0))
        upstream.settimeout(PATIENCE)
        larder.ask("face", "add", "udp://%s:%d" % upstream.getsockname(), "--name", "up")
        larder.ask("route", "add", "/", "up")
        capture = Capture(larder)
        larder.connect().send(wire.interest("/p"))
        upstream.recv(9000)
    capture.finish()
    fields = ["frame.interface_name", "frame.packet_flags_direction", "eth.type"]
    shown = subprocess.run(["tshark", "-r", "-", "-Tfields", *(f"-e{each}" for each in fields)],
                           input=capture.content, capture_output=True, check=True).stdout.decode()
    assert [line.split("\t") for line in shown.splitlines()] == [
        ["face 257", "0x00000001", "0x8624"], ["face 256 up", "0x00000002", "0x8624"]]
