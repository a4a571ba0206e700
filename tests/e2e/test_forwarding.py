"""Forwarding through a real daemon's sockets."""
import os
import random

import pytest

import wire
from peers import fetch_through
from wire import T


def test_second_request_is_answered_by_the_cache(larder):
    producer, consumer = larder.producer("/p"), larder.connect()
    fetch_through(consumer, producer, "/p/a")
    assert consumer.ask("/p/a").wire == wire.data("/p/a")
    assert larder.status()["counters"]["cs_hits"] == 1


def test_longer_prefix_wins_over_an_inherited_route_of_equal_cost(larder):
    shorter, longer, consumer = larder.producer("/p"), larder.producer("/p/q"), larder.connect()
    fetch_through(consumer, longer, "/p/q/a")
    fetch_through(consumer, shorter, "/p/qa")


def test_general_status_has_nfds_fields_in_nfds_order(larder):
    kinds = [kind for kind, _ in wire.children(larder.connect().dataset("status/general"))]
    assert kinds == [*range(128, 136), 144, 145, 151, 146, 147, 152, 153, 154]
    assert larder.connect().ask("/nowhere").kind == T.NACK


@pytest.mark.parametrize("scheme", ["unix", "udp", "tcp"])
def test_largest_data_reaches_a_consumer_with_its_token(larder, scheme):
    producer, consumer = larder.producer("/p"), larder.connect(getattr(larder, scheme))
    # NFD takes no datagram over 8,800 bytes, so there the token takes the packet's room.
    size = 8780 if scheme == "udp" else 8800
    packet = wire.data("/p/a", bytes(1000 + size - len(wire.data("/p/a", bytes(1000)))))
    consumer.send(wire.framed(wire.interest("/p/a"), wire.element(T.PIT_TOKEN, b"token")))
    producer.receive(T.INTEREST, "/p/a")
    producer.send(packet)
    answer = consumer.receive(T.DATA)
    assert (len(packet), answer.wire, answer.header) == (size, packet, {T.PIT_TOKEN: b"token"})


def test_producer_that_answers_and_exits_at_once_is_heard(larder):
    consumer = larder.connect()
    for number in range(20):
        producer, names = larder.producer(f"/p{number}"), [f"/p{number}/{n}" for n in range(20)]
        consumer.send(b"".join(map(wire.interest, names)))
        for _ in names:
            producer.receive(T.INTEREST)
        producer.send(b"".join(map(wire.data, names)))
        producer.close()
        assert {consumer.receive(T.DATA).name for _ in names} == set(map(wire.name, names))


@pytest.mark.parametrize("scheme", ["udp", "tcp"])
def test_bulk_transfer_through_two_daemons_drops_nothing(start, scheme):
    # Without privilege, the system may cap a UDP socket's buffer at about 200 KB.
    segments, window = 2000, 8 if scheme == "udp" and os.geteuid() else 128
    origin = start(workers=4)
    edge = start(workers=4, faces=[{"name": "up", "remote": getattr(origin, scheme)}],
                 routes=[{"prefix": "/p", "face": "up"}])
    producer, consumer, block = origin.producer("/p"), edge.connect(), random.randbytes(8000)

    def segment(name):
        return wire.data(name, name + block)

    for first in range(0, segments, window):
        names = {wire.name(f"/p/seg={n}") for n in range(first, first + window)}
        consumer.send(b"".join(map(wire.interest, names)))
        for _ in names:
            producer.send(segment(producer.receive(T.INTEREST).name))
        assert {consumer.receive(T.DATA).wire for _ in names} == set(map(segment, names))
    for daemon in (origin, edge):
        status = daemon.status()
        assert not any(status["drops"].values()), status["drops"]
        assert status["pit_entries"] == 0
        assert all(shard["interests"] > 0 for shard in status["shards"])
