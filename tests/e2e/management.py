"""Reads NFD's status datasets and notifications. The numbers are those of ndn-cxx."""
import os
import socket
import subprocess

import pytest

import wire
from peers import Peer
from wire import T

PERSISTENT, ON_DEMAND, PERMANENT = range(3)
LOCAL_FIELDS, RELIABILITY, MARKING = 1, 2, 4
CHILD_INHERIT, CAPTURE = 1, 2
ADMIT, SERVE = 1, 2
CREATED, DESTROYED, UP, DOWN = range(1, 5)
SEQUENCE_NUMBER = 58
EVENTS = "/localhost/nfd/faces/events"
BEST_ROUTE, MULTICAST = (f"/localhost/nfd/strategy/{each}" for each in ("best-route", "multicast"))

FACE = {193: "kind", 105: "face", 114: "uri", 129: "local_uri", 109: "expiration", 132: "scope",
        133: "persistency", 134: "link_type", 135: "marking_interval", 136: "congestion_threshold",
        137: "mtu", 144: "in_interests", 145: "in_data", 151: "in_nacks", 146: "out_interests",
        147: "out_data", 152: "out_nacks", 148: "in_bytes", 149: "out_bytes", 108: "flags"}
FILTER = {"face": 105, "scheme": 131, "uri": 114, "local_uri": 129, "scope": 132,
          "persistency": 133, "link_type": 134}
ROUTE = {105: "face", 111: "origin", 106: "cost", 108: "flags", 109: "expiration"}
CS_INFO = {131: "capacity", 108: "flags", 135: "entries", 129: "hits", 130: "misses"}


def _decode(value, keys):
    return {keys[kind]: inner.decode() if "uri" in keys[kind] else wire.integer(inner)
            for kind, inner in wire.children(value)}


def _entries(content, expected=128):
    found = wire.children(content)
    assert all(kind == expected for kind, _ in found)
    return [value for _, value in found]


def faces(peer, **criteria):
    """By number: every face, or those that a query finds."""
    query = wire.element(150, *(wire.element(kind, criteria[key])
                                for key, kind in FILTER.items() if key in criteria))
    content = (peer.dataset("faces/query", wire.element(T.GENERIC, query)) if criteria
               else peer.dataset("faces/list"))
    return {each["face"]: each for each in (_decode(value, FACE) for value in _entries(content))}


def channels(peer):
    return {wire.fields(value)[129].decode()
            for value in _entries(peer.dataset("faces/channels"), 130)}


def table(peer, module):
    """The rib's routes or the fib's next hops, by the components of their prefix."""
    entries = map(wire.children, _entries(peer.dataset(f"{module}/list")))
    return {name: [_decode(value, ROUTE) for _, value in rest] for (_, name), *rest in entries}


def routes(peer, prefix):
    return table(peer, "rib").get(wire.name(prefix))


def next_hops(peer, prefix):
    return [(hop["face"], hop["cost"]) for hop in table(peer, "fib").get(wire.name(prefix), [])]


def strategies(peer):
    entries = map(wire.fields, _entries(peer.dataset("strategy-choice/list")))
    return {each[T.NAME]: wire.fields(each[107])[T.NAME] for each in entries}


def cs_info(peer):
    return _decode(_entries(peer.dataset("cs/info"))[0], CS_INFO)


def status_of(packet):
    return wire.integer(wire.fields(wire.fields(packet.content)[101])[102])


def canonical(uri):
    return uri.replace("://", "4://")


def succeed(peer, verb, **parameters):
    code, body = peer.command(verb, **parameters)
    assert code == 200
    return body


def own_face(peer):
    return succeed(peer, "rib/unregister", name="/nothing")["face"]


class Subscriber:
    """Follows the face events as ndn-cxx does: whichever comes first, and then one by one."""

    def __init__(self, peer):
        self.peer = peer
        peer.send(wire.interest(EVENTS, prefix=True, fresh=True))

    def next(self):
        packet = self.peer.receive(T.DATA)
        kind, number = wire.children(packet.name)[-1]
        assert kind == SEQUENCE_NUMBER
        self.peer.send(wire.interest(wire.name(EVENTS)
                                     + wire.element(kind, wire.integer(number) + 1)))
        return _decode(_entries(packet.content, 192)[0], FACE)

    def next_about(self, uri):
        while (event := self.next())["uri"] != uri:
            pass
        return event


def connect_as(daemon, path=None, user=65534, group=65534, extra_groups=()):
    """A connection to the Unix socket, made by another user's process."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as another user")
    made, path = socket.socket(socket.AF_UNIX), str(path or daemon.unix.removeprefix("unix://"))
    subprocess.run(["true"], user=user, group=group, extra_groups=list(extra_groups), check=True,
                   preexec_fn=lambda: made.connect(path))
    daemon.peers.append(Peer(made))
    return daemon.peers[-1]
