"""The rib, fib, cs and strategy-choice modules. Expected values are NFD 24.07's, unless a test
says otherwise."""
import pytest

import wire
from daemons import wait_for
from management import (ADMIT, BEST_ROUTE, CAPTURE, CHILD_INHERIT, MULTICAST, SERVE, cs_info,
                        next_hops, own_face, routes, status_of, strategies, succeed, table)
from peers import fetch_through
from wire import T

TOO_DEEP = "/a" * 33


def until_hops(peer, prefix, expected):
    wait_for(lambda: next_hops(peer, prefix) == expected, f"{prefix} to have {expected}")


def test_registration_fills_in_the_defaults(larder):
    peer = larder.connect()
    body = succeed(peer, "rib/register", name="/p")
    route = {"face": body["face"], "origin": 0, "cost": 0, "flags": CHILD_INHERIT}
    assert list(body.items()) == [("name", wire.name("/p")), *route.items()]
    assert [list(each.items()) for each in routes(peer, "/p")] == [list(route.items())]
    assert succeed(peer, "rib/unregister", name="/p") == {
        "name": wire.name("/p"), "face": body["face"], "origin": 0}
    assert routes(peer, "/p") is None


def test_each_origin_has_its_own_route_and_the_cheapest_counts(start):
    peer = start().connect()
    for origin, cost in ((255, 30), (128, 10), (255, 20)):
        face = peer.register("/p", origin=origin, cost=cost)
    assert [(each["origin"], each["cost"]) for each in routes(peer, "/p")] == [(255, 20), (128, 10)]
    until_hops(peer, "/p", [(face, 10)])
    succeed(peer, "rib/unregister", name="/p", origin=128)
    until_hops(peer, "/p", [(face, 20)])


def test_child_inherit_reaches_down_as_far_as_a_capture(start):
    daemon = start()
    top = daemon.producer("/a", cost=1, flags=CHILD_INHERIT)
    daemon.producer("/a", cost=2, flags=0)
    middle = daemon.producer("/a/b", cost=3, flags=CHILD_INHERIT)
    low = daemon.producer("/a/b/c", cost=4, flags=0)
    until_hops(top, "/a/b/c", [(top.face, 1), (middle.face, 3), (low.face, 4)])
    middle.register("/a/b", cost=3, flags=CHILD_INHERIT | CAPTURE)
    until_hops(top, "/a/b/c", [(middle.face, 3), (low.face, 4)])
    # NFD's FIB stays as it was here, though its rules say otherwise.
    middle.close()
    until_hops(top, "/a/b/c", [(top.face, 1), (low.face, 4)])


@pytest.mark.serial
def test_route_expires_unless_it_is_refreshed(start):
    peer = start().connect()
    assert succeed(peer, "rib/register", name="/kept", expiration=200)["expiration"] == 200
    peer.register("/kept", expiration=900_000)
    peer.register("/brief", expiration=300)
    wait_for(lambda: not routes(peer, "/brief"), "the route to expire")
    assert 800_000 < routes(peer, "/kept")[0]["expiration"] < 900_000
    assert peer.ask("/brief/a").reason == wire.Reason.NO_ROUTE


def test_large_dataset_comes_in_segments(larder):
    peer, prefixes = larder.connect(), [f"/{'x' * 100}/{n}" for n in range(300)]
    for prefix in prefixes:
        peer.register(prefix)
    assert len(peer.dataset("rib/list")) > 4 * 8800
    assert set(table(peer, "rib")) >= set(map(wire.name, prefixes))


def test_direct_next_hop_forwards_inherits_nothing_and_is_not_in_the_rib(larder):
    above, producer, admin = larder.producer("/p"), larder.connect(), larder.connect()
    face = own_face(producer)
    hop = {"name": wire.name("/p/q"), "face": face}
    assert succeed(producer, "fib/add-nexthop", name="/p/q") == {**hop, "cost": 0}
    assert succeed(admin, "fib/add-nexthop", cost=7, **hop) == {**hop, "cost": 7}
    assert next_hops(admin, "/p/q") == [(face, 7)] and routes(admin, "/p/q") is None
    fetch_through(admin, producer, "/p/q/a")
    for _ in range(2):
        assert succeed(admin, "fib/remove-nexthop", **hop) == hop
    fetch_through(admin, above, "/p/q/b")


def test_direct_next_hop_overrides_the_cost_of_a_route(start):
    peer = start().producer("/p", cost=1)
    until_hops(peer, "/p", [(peer.face, 1)])
    succeed(peer, "fib/add-nexthop", name="/p", cost=9)
    assert next_hops(peer, "/p") == [(peer.face, 9)]
    assert [each["cost"] for each in routes(peer, "/p")] == [1]


def test_faulty_commands_get_nfds_codes(start):
    admin = start().connect()
    for code, verb, parameters in [
            (400, "rib/register", {}), (400, "rib/register", {"name": "/p", "mtu": 1}),
            (400, "rib/unregister", {"name": "/p", "cost": 1}),
            (414, "rib/register", {"name": TOO_DEEP}), (414, "fib/add-nexthop", {"name": TOO_DEEP}),
            (410, "fib/add-nexthop", {"name": "/p", "face": 99_999}), (400, "fib/add-nexthop", {}),
            (400, "cs/erase", {}), (400, "cs/erase", {"name": "/p", "count": 0}),
            (400, "cs/config", {"flags": 1}), (400, "strategy-choice/unset", {"name": "/"}),
            (400, "strategy-choice/set", {"name": "/p"}),
            (414, "strategy-choice/set", {"name": TOO_DEEP, "strategy": MULTICAST}),
            *((code, "strategy-choice/set", {"name": "/p", "strategy": strategy})
              for code, strategy in ((404, "/unknown"), (404, f"{MULTICAST}/v=6"),
                                     (404, f"{MULTICAST}/a~1"), (409, f"{MULTICAST}/v=4"),
                                     (409, f"{BEST_ROUTE}/v=5/nonsense")))]:
        assert admin.command(verb, **parameters) == (code, {}), (verb, parameters)


def test_what_cannot_be_honoured_is_refused_unlike_in_nfd(start):
    admin = start(cache={"entries": 10}, limits={"routes": 1}).producer("/only")
    for code, verb, parameters in [
            (410, "rib/register", {"name": "/p", "face": 99_999}),
            (507, "rib/register", {"name": "/p"}), (501, "rib/invent", {}),
            (400, "rib/register", {"name": "/only", "origin": 65536}),
            (400, "faces/update", {"persistency": 3}),
            (409, "cs/config", {"capacity": 11, "flags": 0, "mask": SERVE}),
            (409, "strategy-choice/set",
             {"name": "/p", "strategy": f"{BEST_ROUTE}/v=5/retx-suppression-max~9"})]:
        assert admin.command(verb, **parameters) == (code, {}), (verb, parameters)
    assert cs_info(admin)["flags"] == ADMIT | SERVE
    for garbage in (b"", b"\x08\x00", b"\x08\x01\x68", b"\x08\x04\x68\x02\x07\x09"):
        assert status_of(admin.ask(wire.name("/localhost/nfd/rib/register") + garbage)) == 400


def test_cs_info_counts_entries_and_hits(larder):
    _, consumer = larder.fill("/p",  ["/p/a", "/p/b"])
    consumer.ask("/p/a")
    # NFD would also count its own responses, which it caches.
    info = cs_info(consumer)
    assert list(info.items())[:4] == [("capacity", 65536), ("flags", ADMIT | SERVE),
                                      ("entries", 2), ("hits", 1)]
    assert info["misses"] >= 2


def test_cs_erase_takes_a_prefix_and_a_count(larder):
    producer, consumer = larder.fill("/p",  ["/p/kept", *(f"/p/q/{n}" for n in range(20))])
    prefix = {"name": wire.name("/p/q")}
    assert succeed(consumer, "cs/erase", count=3, **prefix) == {**prefix, "count": 3}
    assert succeed(consumer, "cs/erase", **prefix) == {**prefix, "count": 17}
    assert succeed(consumer, "cs/erase", **prefix) == {**prefix, "count": 0}
    assert consumer.ask("/p/kept").kind == T.DATA
    fetch_through(consumer, producer, "/p/q/0")


def test_cs_config_sets_capacity_admission_and_serving(larder):
    producer, consumer = larder.fill("/p",  ["/p/a"])
    assert succeed(consumer, "cs/config", flags=0, mask=SERVE) == {
        "capacity": 65536, "flags": ADMIT}
    fetch_through(consumer, producer, "/p/a")
    assert succeed(consumer, "cs/config", flags=SERVE, mask=ADMIT | SERVE)["flags"] == SERVE
    assert consumer.ask("/p/a").kind == T.DATA
    for _ in range(2):
        fetch_through(consumer, producer, "/p/b")
    assert succeed(consumer, "cs/config", capacity=0) == {"capacity": 0, "flags": SERVE}
    assert cs_info(consumer).items() >= {"capacity": 0, "entries": 0}.items()


def test_strategy_is_set_listed_obeyed_and_unset(larder):
    near, far, admin = larder.producer("/p"), larder.producer("/p", cost=1), larder.connect()
    prefix, versioned = wire.name("/p"), wire.name(f"{MULTICAST}/v=5")
    for strategy in (MULTICAST, versioned):
        assert succeed(admin, "strategy-choice/set", name=prefix, strategy=strategy) == {
            "name": prefix, "strategy": wire.element(T.NAME, versioned)}
    assert strategies(admin) == {b"": wire.name(f"{BEST_ROUTE}/v=5"), prefix: versioned}
    fetch_through(admin, far, "/p/a")
    near.receive(T.INTEREST, "/p/a")
    assert succeed(admin, "strategy-choice/unset", name=prefix) == {"name": prefix}
    assert prefix not in strategies(admin)
    fetch_through(admin, near, "/p/b")
    assert far.is_silent()
