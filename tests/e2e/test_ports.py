"""NDN over Ethernet on DPDK ports, over veth pairs."""
import os
import pathlib
import time

import pytest

import wire
from namespaces import join
from peers import fetch_through
from ports import (NDN_ETHERTYPE, File, drops, each_driver, ethernet, start_on, towards,
                   wait_for_port)
from wire import T


# DPDK's AF_XDP driver can use only one of a veth's queues.
@pytest.mark.parametrize("driver, workers, queues", [
    ("af_packet", 1, 1), ("af_packet", 3, 1), ("af_packet", 2, 2), ("af_packet", 1, 2),
    ("af_xdp", 1, 1), ("af_xdp", 3, 1)])
def test_file_crosses_a_1500_byte_link_intact_and_then_comes_from_the_cache(
        namespace, start, driver, workers, queues):
    near, far = join(namespace(), namespace(), queues=queues)
    origin = start_on(start, far, driver, {"queues": queues}, workers=workers)
    edge = start_on(start, near, driver, {"queues": queues}, workers=workers,
                    cache={"scheme": "none"}, **towards(far.uri))
    file, consumer = File(), edge.connect()
    file.move(consumer, origin.producer("/p"))
    file.move(consumer)
    assert origin.status()["counters"]["cs_hits"] == len(file.names)
    assert origin.status()["counters"]["fragmented"] == 2 * len(file.names)
    assert edge.status()["counters"]["reassembled"] == 2 * len(file.names)
    assert edge.status()["ports"][0]["queues"] == queues
    assert drops(edge) == drops(origin) == {}


@pytest.mark.parametrize("driver, mtu, is_whole", [("af_packet", 9000, True),
                                                   ("af_packet", 1900, False),
                                                   ("af_xdp", 1750, False)])
def test_frames_fill_a_larger_mtu(namespace, start, driver, mtu, is_whole):
    near, far = join(namespace(), namespace(), mtu=mtu)
    origin = start_on(start, far, driver)
    edge = start_on(start, near, driver, cache={"scheme": "none"}, **towards(far.uri))
    file = File()
    file.move(edge.connect(), origin.producer("/p"))
    file.move(edge.connect())
    assert (origin.status()["counters"]["fragmented"] == 0) == is_whole


@each_driver
def test_each_new_station_gets_a_face_and_a_padded_answer(namespace, start, driver):
    near, far = join(namespace(), namespace())
    daemon = start_on(start, near, driver)
    producer, cable = daemon.producer("/p"), far.raw_socket()
    for number, station in enumerate(("02:00:00:00:aa:01", "02:00:00:00:aa:02")):
        answer = wire.element(T.DATA, wire.element(T.NAME, wire.name(f"/p/{number}")),
                              wire.element(T.SIGNATURE_INFO, wire.element(T.SIGNATURE_TYPE, 0)),
                              wire.element(T.SIGNATURE_VALUE))
        cable.send(ethernet(near.mac, station, wire.interest(f"/p/{number}")).ljust(60, b"\0"))
        producer.receive(T.INTEREST, f"/p/{number}")
        producer.send(answer)
        assert cable.recv(2000) == ethernet(station, near.mac, answer).ljust(60, b"\0")
    assert daemon.status()["faces"] == 3


@each_driver
def test_foreign_and_malformed_frames_are_counted_and_earn_no_face(namespace, start, driver):
    near, far = join(namespace(), namespace())
    daemon = start_on(start, near, driver)
    cable, interest = far.raw_socket(NDN_ETHERTYPE), wire.interest("/p/a")
    for frame in (ethernet(near.mac, far.mac, interest, ethertype=0x88b5),
                  ethernet("02:00:00:00:aa:01", far.mac, interest),
                  ethernet("01:00:5e:00:00:01", far.mac, interest),
                  ethernet(near.mac, "01:00:5e:00:00:01", interest),
                  ethernet(near.mac, far.mac, b""),
                  ethernet(near.mac, far.mac, interest[:-3]),
                  ethernet(near.mac, far.mac, wire.element(T.INTEREST, b"\x08\x00"))):
        cable.send(frame)
    daemon.wait_for_count("drops", "malformed_packet")
    assert drops(daemon) == {"not_for_us": 5, "malformed_link": 1, "malformed_packet": 1}
    assert daemon.status()["faces"] == 0


@each_driver
@pytest.mark.parametrize("end", [0, 1], ids=["own-end", "far-end"])
def test_traffic_moves_to_the_next_hop_while_a_link_is_down(namespace, start, driver, end):
    home = namespace()
    first, second = join(home, namespace(), "eth0"), join(home, namespace(), "eth1")
    producers = [start_on(start, far, driver) for _, far in (first, second)]
    edge = start(wrapper=home.wrapper,
                 ports=[{"driver": driver, "device": near.name} for near, _ in (first, second)],
                 faces=[{"name": near.name, "remote": far.uri, "port": near.name}
                        for near, far in (first, second)],
                 routes=[{"prefix": "/p", "face": f"eth{n}", "cost": n} for n in (0, 1)])
    consumer, (best, spare) = edge.connect(), [each.producer("/p") for each in producers]
    for index in (0, 1):
        wait_for_port(edge, index=index)
    fetch_through(consumer, best, "/p/before")
    first[end].set("down")
    wait_for_port(edge, up=False)
    fetch_through(consumer, spare, "/p/during")
    first[end].set("up")
    for daemon in (edge, producers[0]):
        wait_for_port(daemon)
    fetch_through(consumer, best, "/p/after")


@each_driver
def test_port_opens_on_an_interface_that_is_down(namespace, start, driver):
    near, far = join(namespace(), namespace())
    origin = start_on(start, far, driver)
    near.set("down")
    edge = start(wrapper=near.namespace.wrapper, ports=[{"driver": driver, "device": near.name}],
                 **towards(far.uri))
    assert edge.connect().ask("/p/a").kind == T.NACK
    assert "port eth0 is down" in edge.log()
    near.set("up")
    for daemon in (edge, origin):
        wait_for_port(daemon)
    fetch_through(edge.connect(), origin.producer("/p"), "/p/b")


@each_driver
def test_daemon_starts_again_on_the_interface_after_it_was_killed(namespace, start, driver):
    near, far = join(namespace(), namespace())
    origin, edge = start_on(start, far, driver), start_on(start, near, driver, **towards(far.uri))
    edge.kill()
    edge.start()
    for daemon in (edge, origin):
        wait_for_port(daemon)
    fetch_through(edge.connect(), origin.producer("/p"), "/p/a")


def test_af_xdp_gives_the_interface_back_when_it_stops(namespace, start):
    near, _ = join(namespace(), namespace())
    daemon = start_on(start, near, "af_xdp")
    assert "xdp" in near.namespace.ip("link show eth0")
    daemon.stop()
    assert "xdp" not in near.namespace.ip("link show eth0")


@each_driver
def test_promiscuous_interface_stays_so(namespace, start, driver):
    near, _ = join(namespace(), namespace())
    near.set("promisc on")
    start_on(start, near, driver).stop()
    assert "PROMISC" in near.namespace.ip("link show eth0")


def cpu_seconds(process):
    fields = pathlib.Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@pytest.mark.serial
@each_driver
def test_idle_daemon_with_a_port_does_not_spin(namespace, start, driver):
    daemon = start_on(start, join(namespace(), namespace())[0], driver)
    before, began = cpu_seconds(daemon.process), time.monotonic()
    time.sleep(1)
    assert cpu_seconds(daemon.process) - before < 0.15 * (time.monotonic() - began)
