"""Faces on kernel sockets, and peers that misbehave on them."""
import os
import resource
import socket
import struct

import pytest

import wire
from daemons import free_port, wait_for
from peers import PATIENCE, Peer, fetch_through
from wire import T


def wait_for_faces(daemon, count):
    wait_for(lambda: daemon.status()["faces"] == count, f"{count} faces")


def store_large_data(daemon):
    """Returns the producer and the consumer that put 8,000 bytes in the cache, as /p/large."""
    producer, consumer = daemon.producer("/p"), daemon.connect()
    fetch_through(consumer, producer, "/p/large", bytes(8000))
    return producer, consumer


@pytest.mark.parametrize("scheme", ["udp", "tcp"])
def test_ipv6_faces_are_accepted_and_dialled(start, namespace, scheme):
    inside = namespace()
    if "::1" not in inside.ip("address show lo"):
        pytest.skip("IPv6 is off")
    origin = start(wrapper=inside.wrapper, listen=["unix://{folder}/nfd.sock", f"{scheme}://[::1]"])
    edge = start(wrapper=inside.wrapper, faces=[{"name": "up", "remote": f"{scheme}6://[::1]"}],
                 routes=[{"prefix": "/p", "face": "up"}])
    fetch_through(edge.connect(), origin.producer("/p"), "/p/a", bytes(8000))


def test_only_loopback_tcp_and_unix_reach_localhost(start):
    larder = start()
    assert larder.connect(larder.tcp).register("/p")
    larder.connect(larder.udp).send(wire.interest("/localhost/nfd/status/general", prefix=True))
    larder.wait_for_count("drops", "scope")


def test_frames_may_be_split_and_joined_anywhere_in_a_stream(start):
    larder = start()
    consumer, other = larder.connect(), larder.connect()
    first, second = wire.interest("/" + "x" * 300), wire.interest("/y")
    both = first + second
    for cut in (1, 2, 3, 4, len(first) - 1, len(first) + 1):
        consumer.send(both[:cut])
        other.ask("/z")
        consumer.send(both[cut:])
        assert [consumer.receive(T.NACK).wire for _ in range(2)] == [first, second]


def test_permanent_tcp_face_connects_whenever_its_peer_is_there(start):
    port = free_port()
    larder = start(workers=2, faces=[{"name": "up", "remote": f"tcp://127.0.0.1:{port}"}],
                   routes=[{"prefix": "/p", "face": "up"}])
    consumer = larder.connect()
    for outage in (1, 2):
        wait_for(lambda: larder.log().count("is down") == outage, "the face to go down")
        assert larder.status()["routes"] == 1
        assert consumer.ask(f"/p/down/{outage}").reason == wire.Reason.NO_ROUTE
        with socket.create_server(("127.0.0.1", port)) as server:
            server.settimeout(PATIENCE)
            upstream = Peer(server.accept()[0])
        wait_for(lambda: larder.log().count("is up") == outage, "the face to come up")
        fetch_through(consumer, upstream, f"/p/up/{outage}")
        # The next connection must not inherit this half of a frame.
        upstream.send(wire.data("/p/half")[:20])
        upstream.close()


def test_udp_face_outlasts_a_peer_that_is_not_there_yet(start):
    port = free_port()
    larder = start(listen=["unix://{folder}/nfd.sock"],
                   faces=[{"name": "up", "remote": f"udp://127.0.0.1:{port}"}],
                   routes=[{"prefix": "/p", "face": "up"}])
    consumer = larder.connect()
    consumer.send(wire.interest("/p/lost"))
    consumer.ask("/z")
    with socket.socket(type=socket.SOCK_DGRAM) as upstream:
        upstream.bind(("127.0.0.1", port))
        upstream.settimeout(PATIENCE)
        consumer.send(wire.interest("/p/a"))
        upstream.sendto(wire.data("/p/a"), upstream.recvfrom(9000)[1])
        consumer.receive(T.DATA, "/p/a")


def test_client_that_stops_reading_loses_only_its_own_packets(larder):
    producer, consumer = store_large_data(larder)
    stalled = larder.connect()
    stalled.send(wire.interest("/p/large") * 3000)
    larder.wait_for_count("counters", "cs_hits", 3000)
    fetch_through(consumer, producer, "/p/a")
    wait_for(lambda: larder.status()["buffers_in_use"] == 0, "the buffers to return")
    status = larder.status()
    assert sum(status["drops"].values()) == status["drops"]["output_full"] > 0
    for _ in range(3000 - status["drops"]["output_full"]):
        assert stalled.receive(T.DATA).content == bytes(8000)
    fetch_through(stalled, producer, "/p/b")


@pytest.mark.parametrize("scheme", ["unix", "tcp"])
def test_slow_reader_is_sent_congestion_marks(start, scheme):
    larder = start()
    _, prompt = store_large_data(larder)
    slow, backlog = larder.connect(getattr(larder, scheme)), 100
    slow.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    slow.send(wire.interest("/p/large") * backlog)

    def is_marked():
        slow.send(wire.interest("/p/large"))
        return T.CONGESTION_MARK in slow.receive(T.DATA).header

    wait_for(is_marked, "a congestion mark")
    assert prompt.ask("/p/large").header == {}
    assert not any(larder.status()["drops"].values())


def test_garbage_closes_only_its_own_stream(larder):
    producer, consumer = larder.producer("/p"), larder.connect()
    for uri, garbage in ((larder.unix, bytes(10)), (larder.tcp, b"\x06\xfe\x00\x10\x00\x00")):
        rude = larder.connect(uri)
        rude.send(garbage)
        with pytest.raises(ConnectionResetError):
            rude.receive()
    consumer.send(wire.element(T.INTEREST, b"\x07\x09"))
    fetch_through(consumer, producer, "/p/a")
    status = larder.status()
    assert (status["drops"]["malformed_link"], status["drops"]["malformed_packet"]) == (2, 1)
    assert status["faces"] == 2 and "not an NDN packet" in larder.log()


def test_garbage_datagrams_earn_no_face(start):
    larder = start()
    stranger = larder.connect(larder.udp)
    for garbage in (b"", b"\xff" * 100, wire.interest("/p")[:-1], wire.data("/p", bytes(20_000))):
        stranger.socket.send(garbage)
    wait_for(lambda: sum(larder.status()["drops"].values()) == 4, "four drops")
    assert larder.status()["faces"] == 0
    assert stranger.ask("/p").kind == T.NACK


def test_client_that_vanishes_leaves_no_face_and_no_route(larder):
    producer, consumer = store_large_data(larder)
    for uri in (larder.unix, larder.tcp):
        gone = larder.connect(uri)
        gone.register("/p/gone")
        gone.send(wire.interest("/p/large") * 200 + wire.interest("/p/half")[:9])
        gone.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        gone.close()
    wait_for_faces(larder, 2)
    assert larder.status()["routes"] == 1
    fetch_through(consumer, producer, "/p/gone/a")


def test_connection_past_the_face_limit_is_refused_until_one_closes(start):
    larder = start(limits={"faces": 2})
    producer, consumer = larder.producer("/p"), larder.connect()
    with pytest.raises(ConnectionResetError):
        larder.connect().receive()
    assert "limits.faces" in larder.log()
    consumer.close()
    wait_for_faces(larder, 1)
    fetch_through(larder.connect(), producer, "/p/a")


def test_daemon_with_no_descriptor_left_keeps_forwarding_and_recovers(start):
    port = free_port()
    larder = start(http=f"127.0.0.1:{port}")
    producer, consumer = store_large_data(larder)
    pid = larder.process.pid
    limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    used = set(map(int, os.listdir(f"/proc/{pid}/fd")))
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (min(set(range(1024)) - used), limits[1]))
    late, browser = larder.connect(), larder.connect(f"tcp://127.0.0.1:{port}")
    wait_for(lambda: larder.log().count("raise ulimit -n") >= 3, "the warning")
    fetch_through(consumer, producer, "/p/a")
    resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
    fetch_through(late, producer, "/p/b")
    browser.send(b"GET /healthz HTTP/1.0\r\n\r\n")
    assert b" 200 " in browser.socket.recv(100)
    assert all("raise ulimit -n" in line for line in larder.log().splitlines())
