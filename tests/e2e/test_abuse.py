"""One client that takes all it can leaves the others their service: docs/security.md."""
import contextlib
import json
import os
import pathlib
import re
import socket
import subprocess

import pytest

import wire
from daemons import BUILD, wait_for
from management import connect_as
from networks import line, network_fixture  # noqa: F401
from peers import PATIENCE, Peer, fetch_through
from wire import T

MIB = 1 << 20


@pytest.mark.parametrize("padding", [0, 4000], ids=["short-names", "long-names"])
def test_flood_that_nobody_answers_leaves_the_pit_to_others(start, padding):
    larder = start(workers=2, limits={"pit": 2048})
    larder.producer("/void")
    producer, consumer, flooder = larder.producer("/p"), larder.connect(), larder.connect()
    count, tail = 1000 if padding else 4000, "x" * padding
    flooder.send(b"".join(wire.interest(f"/void/{n}/{tail}", lifetime=10**8) for n in range(count)))
    larder.wait_for_count("counters", "cs_misses", count)
    assert flooder.receive(T.NACK).reason == wire.Reason.CONGESTION
    assert larder.status()["drops"]["pit_share"] > 0
    names = [f"/p/{n}/{tail}" for n in range(2 if padding else 50)]
    consumer.send(b"".join(map(wire.interest, names)))
    for asked in [producer.receive(T.INTEREST) for _ in names]:
        producer.send(wire.data(asked.name))
    assert {consumer.receive(T.DATA).name for _ in names} == set(map(wire.name, names))


def test_flood_benchmark_finds_a_consumer_served_and_a_pepc_cache_kept():
    result = subprocess.run([BUILD / "larder-bench", "flood", "--duration", "1", "--json"],
                            capture_output=True, text=True, timeout=10 * PATIENCE)
    assert result.returncode == 0, result.stderr
    (calm, flood), (pepc, lce) = json.loads(result.stdout).values()
    assert calm["nacked"] == flood["nacked"] == 0 and flood["served"] > 0 < flood["flood_per_s"]
    assert min(flood["resident_mib"]) > 0 and flood["status"]["drops"]["pit_full"] == 0
    assert pepc["scanned"] > 0 and lce["scanned"] > 0
    assert pepc["hit_ratio_after"] > 0.8 * pepc["hit_ratio_before"] > 0


def connect_from(daemon, uri, host):
    made = socket.socket(type=socket.SOCK_DGRAM if "udp" in uri else socket.SOCK_STREAM)
    made.bind((host, 0))
    made.connect(("127.0.0.1", int(uri.rpartition(":")[2])))
    daemon.peers.append(Peer(made))
    return daemon.peers[-1]


def has_face(peer):
    try:
        return peer.ask("/nowhere").kind == T.NACK
    except ConnectionError:
        return False


def test_one_user_or_host_cannot_take_every_connection(start):
    larder = start(limits={"faces": 16})
    assert sum(has_face(connect_as(larder, user=1000)) for _ in range(10)) == 8
    assert "from user 1000" in larder.log() and "its share of limits.faces" in larder.log()
    assert sum(has_face(connect_from(larder, larder.tcp, f"127.0.0.{host}"))
               for host in range(1, 10)) == 4
    fetch_through(connect_as(larder, user=1001), larder.producer("/p"), "/p/a")


def test_one_host_cannot_take_every_on_demand_face(start):
    larder = start(limits={"faces": 16})
    for _ in range(10):
        larder.connect(larder.udp).send(wire.interest("/nowhere"))
    larder.wait_for_count("drops", "no_face", 6)
    assert larder.status()["faces"] == 4


def test_connection_with_half_a_frame_gives_way_when_places_are_short(start):
    larder = start(limits={"faces": 4}, face_idle_timeout_s=1)
    producer, silent = larder.connect(larder.tcp), larder.connect(larder.tcp)
    producer.register("/p")
    silent.send(wire.interest("/p/half")[:9])
    wait_for(lambda: larder.status()["faces"] == 2, "both to be accepted")
    consumer = larder.connect()
    with pytest.raises(ConnectionResetError):
        silent.receive()
    fetch_through(consumer, producer, "/p/a")


def send_call(client, command, **arguments):
    client.sendall(json.dumps({"command": command, **arguments}).encode() + b"\n")
    return client


def read_reply(client):
    with client.makefile() as reply:
        return json.loads(reply.readline())


def test_one_user_cannot_take_every_place_on_the_control_socket(start):
    larder = start()
    greedy = [connect_as(larder, larder.control, user=1000).socket for _ in range(33)]
    assert "32 commands are under way" in read_reply(greedy[32])["error"]
    for client in (greedy[31], connect_as(larder, larder.control, user=1001).socket):
        assert "result" in read_reply(send_call(client, "status"))


def with_large_data(larder):
    consumer = larder.connect()
    fetch_through(consumer, larder.producer("/p"), "/p/large", bytes(8000))
    return consumer


def test_consumers_that_never_read_are_closed_before_others_lose_their_queues(start):
    larder = start()
    prompt = with_large_data(larder)
    for _ in range(17):
        larder.connect().send(wire.interest("/p/large") * 2200)
    larder.wait_for_count("counters", "cs_hits", 17 * 2200)
    # Their queues of 16 MiB are then within half of the 256 MiB that all may have.
    wait_for(lambda: larder.status()["faces"] <= 2 + 9, "some to be closed")
    assert "has stopped reading" in larder.log()
    lost = larder.status()["drops"]["output_full"]
    prompt.send(wire.interest("/p/large") * 1000)
    assert all(prompt.receive(T.DATA).content == bytes(8000) for _ in range(1000))
    assert larder.status()["drops"]["output_full"] == lost


def resident_bytes_of_queues(daemon):
    """A stream's queue is the only memory for which the daemon refuses huge pages."""
    maps = pathlib.Path(f"/proc/{daemon.process.pid}/smaps").read_text()
    found = re.findall(r"^Size: +(\d+) kB.*?^Rss: +(\d+) kB.*?^VmFlags:(.*?)$", maps, re.M | re.S)
    return sum(int(rss) << 10 for size, rss, flags in found
               if " nh" in flags and int(size) % (16 << 10) == 0 and " nr" in flags)


@pytest.mark.parametrize("backlog, most_mib", [(100, 3), (2080, 17)], ids=["short", "nearly-full"])
def test_reader_that_stays_behind_costs_only_its_backlog_and_gets_every_byte(start, backlog,
                                                                             most_mib):
    larder = start()
    consumer, content = larder.connect(), bytes(range(250)) * 32
    fetch_through(consumer, larder.producer("/p"), "/p/large", content)
    consumer.send(wire.interest("/p/large") * backlog)
    for _ in range(500):
        assert all(consumer.receive(T.DATA).content == content for _ in range(10))
        consumer.send(wire.interest("/p/large") * 10)
    assert 0 < resident_bytes_of_queues(larder) < most_mib * MIB


def test_node_stays_in_its_network_while_a_reload_holds_its_control_thread(network):
    net = network(line("a", "top"), file={"missed_heartbeats": 30}).start().settle()
    path = net["a"].folder / "network.yaml"
    text = json.dumps({**net.file, "key_file": str(path.with_name("network.key"))})
    path.unlink()
    os.mkfifo(path)
    logs = net.each(lambda daemon: daemon.log())
    client = send_call(net["a"].connect(f"unix://{net['a'].control}").socket, "reload")
    with path.open("w") as pipe:
        heard = net["top"].status()["counters"]["peer_messages_in"]
        net["top"].wait_for_count("counters", "peer_messages_in", heard + 35)
        pipe.write(text)
    assert "result" in read_reply(client)
    net.settle()
    assert net["top"].log() == logs["top"]
    assert len(net["a"].log().removeprefix(logs["a"]).splitlines()) == 1


@contextlib.contextmanager
def slow_server():
    """A server whose queue is full, so that a connection to it waits until it accepts or closes."""
    with socket.create_server(("127.0.0.1", 0), backlog=0) as server:
        server.settimeout(PATIENCE)
        with socket.create_connection(server.getsockname()):
            yield server, f"tcp://127.0.0.1:{server.getsockname()[1]}"


def overlapping_adds(larder, remote, **second):
    clients = [larder.connect(f"unix://{larder.control}").socket for _ in range(2)]
    send_call(clients[0], "face add", remote=remote)
    wait_for(lambda: larder.status()["faces"] == 1, "the first to begin")
    send_call(clients[1], "face add", remote=remote, **second)
    larder.status()
    return clients


def test_second_face_add_waits_for_the_connection_that_the_first_began(start):
    larder = start()
    with slow_server() as (server, remote):
        clients = overlapping_adds(larder, remote)
        server.accept()[0].close()
        faces = [read_reply(client)["result"] for client in clients]
    assert [(face["state"], face["persistency"], face["created"]) for face in faces] == [
        ("up", "persistent", True), ("up", "persistent", False)]


def test_failed_face_add_does_not_remove_a_face_that_another_made_permanent(start):
    larder = start()
    with slow_server() as (_, remote):
        clients = overlapping_adds(larder, remote, permanent="")
    assert "refused" in read_reply(clients[0])["error"]
    face = read_reply(clients[1])["result"]
    assert [(row["id"], row["persistency"]) for row in larder.call("face list")["rows"]] == [
        (face["id"], "permanent")]
