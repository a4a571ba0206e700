"""Neighbours that are unlike, absent or not who they claim to be."""
import contextlib
import select
import socket
import struct
import threading

import pytest

import wire
from daemons import free_port, wait_for
from networks import KEY, line, network_fixture, write_key  # noqa: F401
from ports import drops
from wire import T

# From docs/protocol.md.
ENVELOPE, CACHE_LOCATION, CANDIDATES = 880, 896, 924
ASK, DELEGATE, MESSAGE, GREETING = 1, 3, 5, 6
CPEPC = {"scheme": "cpepc", "settings": {"tau": 0.01}}
QUICK = {"heartbeat_ms": 50, "missed_heartbeats": 10}


def envelope(kind, to, sender):
    return wire.element(ENVELOPE, struct.pack(">BBHH", kind, 127, to, sender))


def fetch_all_twice(net, nodes):
    for _ in range(2):
        for number in range(20):
            for node in nodes:
                net.fetch(node, f"/p/{number}")
                net.fetch(node, f"/p/{node}/{number}")


def test_neighbours_with_different_schemes_get_every_answer(network):
    schemes = {"a": "cpepc", "b": "encache", "c": "hash-routing", "d": "cpepc", "e": "rit",
               "top": "hash-routing"}
    net = network(line(*schemes), edges=schemes)
    for name, scheme in schemes.items():
        net[name].configure(cache={**(CPEPC if scheme == "cpepc" else {}), "scheme": scheme})
    net.start().serve()
    for name, own in schemes.items():
        expected = {node: "alive" if scheme == own else "other scheme"
                    for node, scheme in schemes.items()}
        wait_for(lambda name=name, expected=expected: net.view(name)["agreed"]
                 and net.column(name, "nodes", "state") == expected)
    fetch_all_twice(net, schemes)
    # Those that are alike cooperate across those that are not.
    assert net.counts("relayed").keys() >= {"b", "c", "d", "e"}
    assert net.counts("off_path_hits").keys() & {"a", "d"}
    assert 'neighbour "b": other scheme or settings' in net["a"].log()


@pytest.mark.parametrize("scheme", ["cpepc", "encache", "hash-routing"])
def test_listed_node_that_only_speaks_ndn_carries_every_answer(network, scheme):
    net = network(line("a", "b", "plain", "top"), edges=["a", "b"], file=QUICK,
                  cache=CPEPC if scheme == "cpepc" else {"scheme": scheme})
    del net["plain"].keys["network"]
    net["plain"].configure(cache={"scheme": "none"}, routes=[{"prefix": "/p", "face": "up"}],
                           faces=[{"name": "up", "remote": net["top"].udp}])
    net.start().serve()
    net.fetch("a", "/p/early")
    for name in ["b", "top"]:
        wait_for(lambda name=name: net.column(name, "peers", "link")["plain"] == "silent")
    wait_for(lambda: net.column("a", "nodes", "state") == {
        "a": "alive", "b": "alive", "plain": "unreachable", "top": "unreachable"})
    fetch_all_twice(net, ["a", "b", "plain"])


def test_notes_and_envelopes_from_a_face_that_is_no_peers_have_no_effect(network):
    net = network(line("a", "b", "top"), edges=["a"], cache={"scheme": "cl4m"})
    net.start().settle()
    producer, stranger = net["top"].producer("/p"), net["a"].connect(net["a"].udp)
    # The nodes are 0, 1 and 2, and b is the most central.
    location = wire.element(CACHE_LOCATION, 0)
    for name, kind in [("/p/ask", ASK), ("/p/delegate", DELEGATE), ("/p/message", MESSAGE)]:
        stranger.send(wire.framed(wire.interest(name), envelope(kind, 2, 0)))
        assert max(producer.receive(T.INTEREST, name).header, default=0) < ENVELOPE
        producer.send(wire.framed(wire.data(name), envelope(MESSAGE, 0, 2), location))
        assert stranger.receive(T.DATA, name).header == {}
        assert net.holders(name) == {"b"}

    # From a peer, this note would have top leave the Data to b.
    stranger_at_top = net["top"].connect(net["top"].udp)
    stranger_at_top.send(wire.framed(wire.interest("/p/note"),
                                     wire.element(CANDIDATES, struct.pack(">H", 1))))
    assert max(producer.receive(T.INTEREST, "/p/note").header, default=0) < ENVELOPE
    producer.send(wire.data("/p/note"))
    assert stranger_at_top.receive(T.DATA, "/p/note").header == {}
    assert net.holders("/p/note") == {"top"}

    stranger.send(wire.framed(wire.data("/larder/x"), envelope(GREETING, 0, 1)))
    net["a"].wait_for_count("drops", "unsolicited_data")
    assert net.counts("relayed") == net.counts("peer_forged", "drops") == {}


class Relay:
    """Stands in the link between two daemons, and records the messages that go to the second."""

    def __init__(self, net, sender, receiver):
        self.messages, self._ends, self._is_open = [], [], True
        for name, other in [(sender, receiver), (receiver, sender)]:
            end = net.resources.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            end.bind(("127.0.0.1", free_port()))
            end.connect(("127.0.0.1", int(net[name].udp.rpartition(":")[2])))
            self._ends.append(end)
            net.write_file(name, nodes=[
                {**node, "address": f"udp://127.0.0.1:{end.getsockname()[1]}"}
                if node["name"] == other else node for node in net.file["nodes"]])
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()
        net.resources.callback(self._stop)

    def _carry(self):
        while self._is_open:
            for end in select.select(self._ends, [], [], 0.05)[0]:
                with contextlib.suppress(ConnectionRefusedError):
                    frame = end.recv(1 << 16)
                    self._ends[end is self._ends[0]].send(frame)
                    kind = wire.Packet.parse(frame).header.get(ENVELOPE, b"\0")[0]
                    if end is self._ends[0] and kind in (MESSAGE, GREETING):
                        self.messages.append((kind, frame))

    def _stop(self):
        self._is_open = False
        self._thread.join()

    def inject(self, frame):
        self._ends[1].send(frame)


def test_forged_and_replayed_messages_change_nothing_and_are_counted(network):
    net = network(line("lead", "top"), cache=CPEPC, file={"missed_heartbeats": 20})
    relay = Relay(net, "top", "lead")
    net.start().serve().settle()
    lead = net["lead"]
    # The recording says that top has a copy, which it then gives up.
    del relay.messages[:]
    net.fetch("top", "/p/a")
    net.wait_for_index("lead", top=1)
    wait_for(lambda: {kind for kind, _ in relay.messages} == {MESSAGE, GREETING})
    recorded = [frame for _, frame in relay.messages]
    net.erase("top")
    net.wait_for_index("lead", top=0)

    def check_refused(frames, counter):
        view, counts = net.view("lead"), drops(lead)
        for frame in frames:
            relay.inject(frame)
        expected = {**counts, counter: counts.get(counter, 0) + len(frames)}
        wait_for(lambda: drops(lead) == expected, f"{expected}")
        assert net.view("lead") == view

    def with_last_byte_of_body_changed(frame):
        packet = wire.Packet.parse(frame)
        at = frame.rindex(wire.element(T.CONTENT, packet.content) + bytes([T.SIGNATURE_INFO]))
        at += len(wire.element(T.CONTENT, packet.content)) - 1
        return frame[:at] + bytes([frame[at] ^ 1]) + frame[at + 1:]

    check_refused(recorded, "peer_replayed")
    check_refused(list(map(with_last_byte_of_body_changed, recorded)), "peer_forged")
    check_refused([frame[:-32] + bytes(32) for frame in recorded], "peer_forged")

    # Nor do they bring back a node that has died.
    net["top"].kill()
    wait_for(lambda: net.column("lead", "nodes", "state")["top"] == "unreachable")
    check_refused(recorded, "peer_replayed")


@pytest.mark.parametrize("fault, counter", [("wrong key", "peer_forged"),
                                            ("other network file", "peer_foreign")])
def test_neighbour_that_comes_with_a_fault_is_told_apart_from_a_silent_one(network, fault, counter):
    net = network(line("a", "top"), edges=["a"], cache=CPEPC, file=QUICK).start("a")
    wait_for(lambda: 'warning: neighbour "top": silent' in net["a"].log())
    if fault == "wrong key":
        write_key(net["top"].folder / "network.key", KEY + "!")
    else:
        net.write_file("top", links=[{"between": ["a", "top"], "delay_ms": 99}])
    net.start("top").serve()
    for name, other in [("a", "top"), ("top", "a")]:
        wait_for(lambda name=name, other=other:
                 f'warning: neighbour "{other}": {fault}; every node needs' in net[name].log())
        assert net[name].ask("network")["peers"] == [{"name": other, "link": fault, "face": 256}]
        assert f"{fault}   256" in net[name].run("network").stdout
    assert net.counts(counter, "drops").keys() == {"a", "top"}
    assert net.counts("peer_messages_in") == {}
    net.fetch("a", "/p/a")

    net["top"].stop()
    write_key(net["top"].folder / "network.key")
    net.write_file("top")
    net.start("top").settle()
    assert 'neighbour "top": up' in net["a"].log()
