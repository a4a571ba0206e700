"""Six daemons under `cpepc`, each in its own namespace, lose a leader and get it back.

    a --+
    |   |
    b --+-- lead ==== gate -- top -- the origin of /p
    |\\==|=============/
    c --+

Every path from the west goes through `lead`. The link from b to gate is the longer way round.
"""
import itertools
import threading
import time

import pytest

import wire
from daemons import wait_for
from namespaces import join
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
    spaces = {name: namespace() for name in made.nodes}
    for node in made.file["nodes"]:
        daemon = made[node["name"]]
        del node["address"]
        daemon.wrapper = spaces[node["name"]].wrapper
        daemon.configure(listen=[daemon.unix, "udp://0.0.0.0"])
    for number, link in enumerate(made.file["links"]):
        hosts = [f"10.0.{number}.1", f"10.0.{number}.2"]
        for end, host in zip(join(*map(spaces.get, link["between"]), f"link{number}"), hosts):
            end.add_address(f"{host}/30")
        link["addresses"] = [f"udp://{host}" for host in hosts]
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
