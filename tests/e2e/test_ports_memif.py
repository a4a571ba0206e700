"""Two daemons joined by memif, which needs no privilege."""
import os
import re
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


def flood(peer, stop):
    while not stop.is_set():
        peer.send(b"".join(wire.interest(f"/p/{os.urandom(8).hex()}", lifetime=50)
                           for _ in range(100)))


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
