r"""Six daemons under `cpepc`, each in its own namespace, lose a leader and get it back.

    a ---.
    |     \
    b --- lead --- gate --- top --- the origin of /p
    |     /
    c ---'

Every path from the west goes through `lead`. A longer link joins b and gate directly.
"""
import itertools
import threading
import time

import pytest

import wire
from daemons import wait_for
from networks import content_of, network_fixture  # noqa: F401
from wire import T

LINKS = {"lead a": 20, "lead b": 20, "lead c": 20, "a b": 45, "b c": 45,
         "lead gate": 100, "b gate": 130, "gate top": 20}
WEST = ["a", "b", "c", "lead"]
DEFAULT_LIFETIME_MS = 4000
TICK_S = 0.01


@pytest.fixture
def net(network, namespace):
    made = network(LINKS, edges=["a", "b", "c"], cache={"scheme": "cpepc"}, workers=2)
    del made.file["heartbeat_ms"], made.file["missed_heartbeats"]
    made.number(made.isolate(namespace))
    return made.start().serve().settle()


class Stream:
    """A consumer that asks for each name once, and notes when each answer comes."""

    def __init__(self, daemon, names):
        self.peer, self.names, self.sent, self.answers = daemon.connect(), iter(names), {}, {}
        threading.Thread(target=self._receive, daemon=True).start()

    def _receive(self):
        try:
            while True:
                packet = self.peer.receive()
                self.answers[packet.name] = (time.monotonic(), packet)
        except OSError:
            return

    def ask_next(self):
        name = wire.name(next(self.names))
        self.sent[name] = time.monotonic()
        self.peer.send(wire.interest(name, lifetime=DEFAULT_LIFETIME_MS))

    def check(self):
        """Returns the longest wait."""
        deadline = time.monotonic() + DEFAULT_LIFETIME_MS / 1000
        wait_for(lambda: len(self.answers) == len(self.sent) or time.monotonic() > deadline)
        assert [name for name in self.sent if name not in self.answers] == []
        assert [(name, packet.kind) for name, (_, packet) in self.answers.items()
                if packet.kind != T.DATA or packet.content != content_of(name)] == []
        return max(self.answers[name][0] - sent for name, sent in self.sent.items())


def run(streams, seconds, until=lambda: False):
    for _ in range(round(seconds / TICK_S)):
        if until():
            return
        for stream in streams:
            stream.ask_next()
        time.sleep(TICK_S)


def check_that_c_serves_off_the_path(net, asker, name):
    before = net.counts("off_path_hits")
    net.fetch(asker, name)
    assert net.counts("off_path_hits") == {**before, "c": before.get("c", 0) + 1}
    assert net.origin.requests(name) == 1
    assert net.holders(name) == {"c"}


@pytest.mark.serial
def test_community_outlives_its_leader_and_takes_it_back(net, record_property):
    assert [(each["leader"], each["members"]) for each in net.view("a")["communities"]] == [
        ("lead", WEST), ("gate", ["gate", "top"])]
    assert [net.column(name, "nodes", "via")["top"] for name in "abc"] == ["lead"] * 3

    # Only c has these, and it is on nobody else's path.
    kept = [f"/p/kept/{number}" for number in range(500)]
    for name in kept:
        net.fetch("c", name)
    net.erase("gate", "top")
    net.wait_for_index("lead", c=len(kept))
    check_that_c_serves_off_the_path(net, "a", kept.pop())
    spare = kept.pop()

    streams = [Stream(net[node], map(f"/p/{node}/{{}}".format, itertools.count()))
               for node in "abc"]
    seeker = Stream(net["b"], kept)
    run(streams, 0.3)
    for stream in streams:
        stream.ask_next()
    killed = time.monotonic()
    net["lead"].kill()

    def found_at():
        return [at for name, (at, packet) in list(seeker.answers.items())
                if packet.kind == T.DATA and net.origin.requests(name) == 1]

    run([*streams, seeker], 4, until=found_at)
    failover_s = min(found_at(), default=float("inf")) - killed
    run(streams, 0.5)
    longest_s = max(stream.check() for stream in [*streams, seeker])
    print(f"fail-over in {failover_s:.3f} s; the longest wait of "
          f"{sum(len(each.sent) for each in [*streams, seeker])} requests was {longest_s:.3f} s")
    record_property("failover_s", failover_s)
    assert failover_s < 3
    assert {net.view(name)["leader"] for name in "abc"} == {"a"}
    assert net.counts("off_path_hits")["c"] == 1 + len(found_at())
    assert 'neighbour "lead": silent' in net["b"].log()
    assert '"a" leads this community' in net["b"].log()

    # It comes back under traffic too.
    restart = threading.Thread(target=net.start, args=["lead"])
    restart.start()
    run(streams, 20, until=lambda: not restart.is_alive())
    run(streams, 0.7)
    for stream in streams:
        stream.check()
    net.settle()
    assert {net.view(name)["leader"] for name in WEST} == {"lead"}

    def index_is_true_and_no_name_is_held_twice():
        indexed, stores = net.column("lead", "nodes", "indexed"), net.stores()
        held = [stores[name] for name in WEST]
        return ([indexed[name] for name in WEST] == list(map(len, held))
                and sum(map(len, held)) == len(set().union(*held)))

    wait_for(index_is_true_and_no_name_is_held_twice, "the index to heal")
    check_that_c_serves_off_the_path(net, "a", spare)


@pytest.mark.serial
def test_requests_lost_on_a_cut_link_go_round_it_and_the_route_returns(network, namespace):
    net = network({"a top": 10, "a b": 10, "b top": 10}, cache={"scheme": "lce"},
                  file={"missed_heartbeats": 10})
    (near, _), *_ = net.number(net.isolate(namespace))
    net.start().serve().settle()
    stream = Stream(net["a"], map("/p/{}".format, itertools.count()))
    for state, via in [("down", "b"), ("up", "top")]:
        near.set(state)
        run([stream], 4, until=lambda via=via: net.column("a", "nodes", "via")["top"] == via)
        run([stream], 0.1)
        stream.check()
        face = net.column("a", "peers", "face")[via]
        wait_for(lambda face=face: [route["face"] for route in net["a"].ask("route")] == [face])
    assert net.counts("rerouted")["a"] > 0
