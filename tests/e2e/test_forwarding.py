"""Forwarding through a real daemon's sockets."""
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
