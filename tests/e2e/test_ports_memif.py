"""Two daemons joined by memif, which needs no privilege."""
import os
import re
import socket
import threading

import pytest

import wire
from daemons import LARDER
from peers import fetch_through
from ports import File, towards, wait_for_port

ADDRESSES = {"server": "ether://[02:00:00:00:00:01]", "client": "ether://[02:00:00:00:00:02]"}
OTHER = {"server": "client", "client": "server"}


@pytest.fixture
def start_end(scratch, start):
    device = str(scratch() / "memif.sock")

    def start_one(role, port=None, **keys):
        return start(ports=[{"name": "m", "driver": "memif", "device": device, "role": role,
                             **(port or {})}], **keys)

    return start_one


@pytest.mark.parametrize("workers, port", [(1, {}), (3, {}), (2, {"queues": 2}),
                                           (1, {"mtu": 9000})], ids=str)
def test_file_crosses_memif_intact_and_then_comes_from_the_cache(start_end, workers, port):
    origin = start_end("server", port, workers=workers)
    edge = start_end("client", port, workers=workers, cache={"scheme": "none"},
                     **towards(ADDRESSES["server"]))
    for daemon in (origin, edge):
        wait_for_port(daemon)
    file = File()
    file.move(edge.connect(), origin.producer("/p"))
    file.move(edge.connect())
    assert origin.status()["counters"]["cs_hits"] == len(file.names)


def test_client_waits_for_a_server_that_starts_later(start_end):
    edge = start_end("client", **towards(ADDRESSES["server"]))
    assert "port m is down" in edge.log()
    origin = start_end("server")
    for daemon in (origin, edge):
        wait_for_port(daemon)
    fetch_through(edge.connect(), origin.producer("/p"), "/p/a")


def test_a_daemon_stops_cleanly_while_its_memif_closes(start_end):
    for _ in range(10):
        ends = [start_end(role, limits={"pit": 100}) for role in OTHER]
        wait_for_port(ends[0])
        for daemon in ends:
            daemon.stop()


def test_clients_that_leave_at_once_do_not_harm_the_server(start_end):
    server = start_end("server")
    for _ in range(200):
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as client:
            client.connect(server.keys["ports"][0]["device"])
    start_end("client")
    wait_for_port(server)


def flood(peer, stop):
    while not stop.is_set():
        peer.send(b"".join(wire.interest(f"/p/{os.urandom(8).hex()}", lifetime=50)
                           for _ in range(100)))


@pytest.mark.serial
@pytest.mark.parametrize("role", ["server", "client"])
def test_daemon_outlives_a_peer_killed_under_traffic_and_meets_it_again(start_end, role):
    ends = {each: start_end(each, **({"poll": "busy", **towards(ADDRESSES[OTHER[role]])}
                                     if each == role else {})) for each in ADDRESSES}
    survivor, victim = ends[role], ends[OTHER[role]]
    for _ in range(3):
        stop, consumer = threading.Event(), survivor.connect()
        sender = threading.Thread(target=flood, args=(consumer, stop))
        wait_for_port(survivor)
        sender.start()
        try:
            victim.wait_for_count("counters", "in_interests", 1000)
            victim.kill()
            wait_for_port(survivor, up=False)
        finally:
            stop.set()
            sender.join()
            consumer.close()
        victim.start()
    for daemon in ends.values():
        wait_for_port(daemon)
    fetch_through(survivor.connect(), victim.producer("/p/last"), "/p/last/a")


def test_drivers_munmap_is_larders_own(start_end):
    daemon = start_end("server", wrapper=("env", "LD_DEBUG=bindings", "LD_BIND_NOW=1"))
    bound_to = re.findall(r"librte_net_memif\S* \S+ to (\S+) .*`munmap'", daemon.log())
    assert set(bound_to) == {str(LARDER)}


def test_command_adds_a_face_on_a_port_and_its_vlan(start_end):
    origin, edge = start_end("server"), start_end("client")
    for daemon in (origin, edge):
        wait_for_port(daemon)
    producer, consumer = origin.producer("/p"), edge.connect()
    for port in ("m", "m.100"):
        face = edge.ask("face", "add", ADDRESSES["server"], "--port", port)
        assert (face["created"], face["port"], face["local"]) == (True, "m", f"dev://{port}")
        edge.ask("route", "add", f"/p/{port}", face["id"])
        fetch_through(consumer, producer, f"/p/{port}/a")
    assert {"dev://m", "dev://m.100"} <= {face["local"] for face in origin.ask("face")}
    assert not edge.ask("face", "add", ADDRESSES["server"])["created"]
    before = [face["id"] for face in edge.ask("face")]
    for remote, port, advice in [(ADDRESSES["server"], "n", 'there is no port "n"'),
                                 (ADDRESSES["server"], "m.4095", "VLAN is from 1 to 4094"),
                                 (ADDRESSES["server"], "m.0", "VLAN is from 1 to 4094"),
                                 (ADDRESSES["client"], "m", "the port's own address"),
                                 ("tcp://127.0.0.1:9", "m", "a port carries ether://")]:
        assert advice in edge.run("face", "add", remote, "--port", port).stderr
    assert [face["id"] for face in edge.ask("face")] == before


def test_reload_adds_keeps_and_removes_faces_on_a_port_or_changes_nothing(start_end):
    origin, edge = start_end("server"), start_end("client", **towards(ADDRESSES["server"]))
    for daemon in (origin, edge):
        wait_for_port(daemon)
    producer, consumer = origin.producer("/p"), edge.connect()

    def on_port():
        return [(face["id"], face["local"], face["mtu"]) for face in edge.ask("face")
                if face["port"]]

    edge.configure(**towards(ADDRESSES["server"], mtu=1000))
    assert edge.ask("reload")["summary"] == "faces: 1 changed"
    fetch_through(consumer, producer, "/p/a")
    tagged = towards(ADDRESSES["server"], vlan=7)
    edge.configure(faces=[*tagged["faces"], {"name": "self", "remote": ADDRESSES["client"]}])
    assert "the port's own address" in edge.run("reload").stderr
    assert on_port() == [(256, "dev://m", 1000)]
    edge.configure(**tagged)
    assert edge.ask("reload")["faces"] == {"added": 1, "changed": 0, "removed": 1}
    assert [face[1:] for face in on_port()] == [("dev://m.7", 1500)]
    fetch_through(consumer, producer, "/p/b")
