"""Each cooperative scheme's own mechanism, on five daemons:

    left --+
           hub -- core -- top -- the origin of /p
    right -+

Consumers are at left and right. The hub has the highest degree and betweenness, and then the core.
To add a scheme, write one function under `@shows`. Expectations are from docs/schemes.md.
"""
import itertools
import struct

import pytest

import wire
from daemons import wait_for
from networks import PATIENT_MS, network_fixture  # noqa: F401

LINKS = dict.fromkeys(["left hub", "right hub", "hub core", "core top"], PATIENT_MS)
PATH = {"left", "hub", "core", "top"}
ONE_COMMUNITY = 0.01
PERIOD_S = 0.1
CASES = []
unseen = (f"/p/once/{number}" for number in itertools.count())


def shows(scheme, workers=1, entries=1024, **settings):
    """Workers share out the entries, so a case that fills a cache has one."""
    def add(mechanism):
        cache = {"scheme": scheme, "entries": entries, "settings": settings}
        CASES.append(pytest.param(mechanism, workers, cache, id=f"{scheme}-{mechanism.__name__}"))
        return mechanism

    return add


@shows("cpepc", workers=3, tau=ONE_COMMUNITY)
def leader_places_one_copy_and_then_names_its_holder(net):
    net.fetch("left", "/p/a")
    net.wait_for_index("hub", left=1)
    net.fetch("right", "/p/a")
    assert net.holders("/p/a") == {"left"}
    assert net.counts("detours") == {"left": 1, "right": 2}
    assert net.counts("off_path_hits") == {"left": 1}
    assert net.origin.requests("/p/a") == 1


@shows("dpccache", entries=2, tau=ONE_COMMUNITY, delta=0)
def first_member_on_the_way_keeps_the_copy_and_relocates_it(net):
    net.fetch("left", "/p/a")
    assert net.holders("/p/a") == {"top"}
    net.fetch("left", "/p/b")
    net.fetch("left", "/p/c")
    heir = ["core", "hub", "left", "right"][pick("/p/a", 4)]
    net.wait_for_index("hub", **{heir: 1, "top": 2})
    assert net.holders("/p/a") == {heir}
    assert net.counts("offers_taken") == {heir: 1}
    net.fetch("left" if heir == "right" else "right", "/p/a")
    assert net.counts("off_path_hits") == {heir: 1}
    assert net.origin.requests("/p/a") == 1


@shows("encache", workers=2)
def probe_finds_a_copy_beside_the_path(net):
    net.fetch("right", "/p/a")
    net.erase("hub", "core", "top")
    net.origin.is_mute = True
    net.fetch("left", "/p/a")
    assert net.counts("probes") == {"hub": 2}
    assert net.counts("off_path_hits") == {"right": 1}
    assert net.holders("/p/a") == {"left", "hub", "right"}


@shows("encache-hash", entries=2)
def edge_router_hands_what_it_evicts_to_a_neighbour(net):
    net.fetch("left", "/p/a")
    net.fetch("left", "/p/b")
    net.erase("hub")
    net.fetch("left", "/p/c")
    wait_for(lambda: net.counts("offers_taken") == {"hub": 1}, "the offer")
    stores = net.stores()
    assert (stores["left"], stores["hub"]) == ({"/p/b", "/p/c"}, {"/p/a", "/p/c"})


@shows("pencache", entries=1, omega=1, period_s=PERIOD_S)
def full_core_goes_by_the_count_that_the_designated_node_pools(net):
    def core_keeps_only_the_popular():
        net.erase()
        net.fetch("left", "/p/hot")
        net.fetch("left", name := next(unseen))
        return net.stores() == {"left": {name}, "right": set(),
                                **dict.fromkeys(PATH - {"left"}, {"/p/hot"})}

    net.fetch("left", next(unseen))
    net.fetch("left", "/p/early")
    assert "top" in net.holders("/p/early")
    net.fetch("right", "/p/hot", times=20)
    wait_for(core_keeps_only_the_popular, "the global count")


@shows("cpcache", entries=1, theta=500, period_s=PERIOD_S)
def full_edge_stores_what_another_edge_made_popular(net):
    net.fetch("left", next(unseen))
    net.fetch("left", "/p/hot")
    assert net.holders("/p/hot") == PATH - {"left"}
    net.fetch("right", "/p/hot", times=500)
    # Its own requests cannot reach theta before the wait gives up.
    wait_for(lambda: net.fetch("left", "/p/hot") or "left" in net.holders("/p/hot"), "the score")


@shows("rit", workers=2, notice_ms=10)
def highest_degree_stores_and_edges_index_it(net):
    net.fetch("left", "/p/a")
    net.wait_for_index("right", hub=1)
    net.fetch("right", "/p/a")
    assert net.holders("/p/a") == {"hub"}
    assert net.counts("detours") == {"right": 1}
    assert net.counts("off_path_hits") == {"hub": 1}


@shows("bep", entries=1, period_s=PERIOD_S)
def rank_of_popularity_meets_rank_of_betweenness(net):
    def is_sorted():
        net.fetch("left", "/p/first", times=20)
        net.fetch("right", "/p/second", times=4)
        stores = net.stores()
        return (stores["hub"], stores["core"]) == ({"/p/first"}, {"/p/second"})

    net.fetch("left", "/p/first")
    assert net.holders("/p/first") == set()
    wait_for(is_sorted, "the ranks")


@shows("pacc", entries=1, period_s=3 * PERIOD_S)
def copy_goes_where_two_ingresses_meet_unless_one_asks_far_more(net):
    # With rates of 30 and 3, PaC is 30 at right, 3 at left, and 33 / 2 at the hub.
    def is_placed():
        net.erase()
        net.fetch("left", filler := next(unseen))
        net.fetch("right", filler)
        net.fetch("right", "/p/hot", times=30)
        net.fetch("left", "/p/hot", times=3)
        return net.holders("/p/hot") == {"right", "hub"}

    wait_for(is_placed, "the rates")


def holders_after_each_request(net, count):
    return [net.fetch("left", "/p/a") or net.holders("/p/a") for _ in range(count)]


@shows("lcd", workers=2)
def each_request_leaves_a_copy_one_router_down(net):
    assert holders_after_each_request(net, 4) == [
        {"top"}, {"top", "core"}, {"top", "core", "hub"}, PATH]
    assert net.counts("cs_hits") == {"top": 1, "core": 1, "hub": 1}


@shows("mcd", workers=2)
def each_request_moves_the_copy_one_router_down(net):
    assert holders_after_each_request(net, 5) == [{"top"}, {"core"}, {"hub"}, {"left"}, {"left"}]
    assert net.counts("cs_hits") == dict.fromkeys(PATH, 1)


@shows("edge")
def only_the_consumers_router_stores(net):
    net.fetch("left", "/p/a")
    net.fetch("core", "/p/a")
    assert net.holders("/p/a") == {"left", "core"}
    assert net.origin.requests("/p/a") == 2


@shows("probcache", window=2)
def chance_of_a_copy_grows_towards_the_consumer(net):
    count = 400
    for name in itertools.islice(unseen, count):
        net.fetch("left", name)
    stores = net.stores()
    for node, x, caches in [("top", 1, 4), ("core", 2, 4), ("hub", 3, 3), ("left", 4, 2)]:
        chance = caches / 2 * (x / 4) ** 4
        six_sigma = 6 * (count * chance * (1 - chance)) ** 0.5
        assert abs(len(stores[node]) - count * chance) <= six_sigma, node


@shows("cl4m", workers=2)
def most_central_router_below_the_server_stores(net):
    assert holders_after_each_request(net, 2) == [{"hub"}, {"hub", "left"}]
    assert net.counts("cs_hits") == {"hub": 1}


@shows("mpc", workers=3, threshold=3)
def popular_data_is_stored_and_offered_to_neighbours(net):
    assert holders_after_each_request(net, 2) == [set(), set()]
    net.fetch("left", "/p/a")
    wait_for(lambda: net.holders("/p/a") == PATH | {"right"}, "the offer")
    assert net.counts("offers_taken")["right"] == 1


def pick(name, count):
    """pick() of the name's stable hash, from docs/protocol.md."""
    def fold(a, b):
        return (a * b >> 64) ^ (a * b & (1 << 64) - 1)

    value, state = wire.name(name), 0x243f6a8885a308d3
    for x, y in struct.iter_unpack("<QQ", value + bytes(-len(value) % 16)):
        state = fold(x ^ 0x13198a2e03707344, y ^ state)
    return (fold(state, 0x9e3779b97f4a7c15) & 0xffffffff) * count >> 32


@shows("hash-routing", workers=3)
def hash_gives_each_name_its_one_router(net):
    names = [f"/p/{number}" for number in range(40)]
    for node, name in itertools.product(["left", "right"], names):
        net.fetch(node, name)
    assert net.stores() == {node: {name for name in names if pick(name, 5) == number}
                            for number, node in enumerate(sorted(net.nodes))}
    assert {net.origin.requests(name) for name in names} == {1}


@pytest.mark.parametrize("mechanism, workers, cache", CASES)
def test_scheme_shows_its_mechanism(network, mechanism, workers, cache):
    net = network(LINKS, edges=["left", "right"], workers=workers, cache=cache)
    mechanism(net.start().serve().settle())
    assert net.counts("detour_timeouts") == {}
