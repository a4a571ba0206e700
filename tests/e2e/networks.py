"""Daemons that share a network file, and an origin that counts what it is asked."""
import collections
import contextlib
import itertools
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import wire
from daemons import Daemon, wait_for
from namespaces import join
from wire import T

KEY = "the secret that these tests' daemons share"
# A link with this delay gives a search 1.6 s, which even a crowded machine meets.
PATIENT_MS = 400


def content_of(name):
    return b"the content of " + wire.name(name)


def line(*names):
    return {f"{near} {far}": PATIENT_MS for near, far in itertools.pairwise(names)}


def write_key(path, text=KEY):
    path.write_text(text)
    path.chmod(0o600)


class Origin:
    """Answers every Interest unless it `is_mute`, and counts them by name."""

    def __init__(self, peer):
        self.peer, self.is_mute, self._requests = peer, False, collections.Counter()
        peer.socket.settimeout(None)
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def _serve(self):
        with contextlib.suppress(OSError):
            while True:
                name = self.peer.receive(T.INTEREST).name
                self._requests[name] += 1
                if not self.is_mute:
                    self.peer.send(wire.data(name, content_of(name)))

    def requests(self, name):
        return self._requests[wire.name(name)]

    def stop(self):
        with contextlib.suppress(OSError):
            self.peer.socket.shutdown(socket.SHUT_RDWR)
        self._thread.join()


class Network:
    """One daemon on loopback for each node of `links`, which maps "a b" to a delay in ms.

    The origin of /p is at the node "top". `edges` are the nodes with consumers, and `file` has more
    keys for the network file. Delays are only declared, and set the
    time-outs. Until `start`, a test may change `file` and the daemons' configurations.
    """

    def __init__(self, scratch, resources, links, edges=(), file=None, **keys):
        self.resources, self.consumers, self.origin = resources, {}, None
        names = sorted({name for link in links for name in link.split()})
        self.nodes = {name: Daemon(scratch(), node=name, network="network.yaml", **keys)
                      for name in names}
        self.file = {
            "key_file": "network.key", "heartbeat_ms": 50, "missed_heartbeats": 100,
            "nodes": [{"name": name, "address": self[name].udp, "consumers": int(name in edges)}
                      for name in names],
            "links": [{"between": link.split(), "delay_ms": ms} for link, ms in links.items()],
            "origins": [{"node": "top", "prefixes": "/p"}], **(file or {})}
        for daemon in self.nodes.values():
            resources.callback(daemon.stop)
            write_key(daemon.folder / "network.key")

    def __getitem__(self, name):
        return self.nodes[name]

    def each(self, action, names=None):
        """Does it to the daemons at once, and gives the results by name."""
        names = list(names or (name for name in self.nodes if self[name].process))
        with ThreadPoolExecutor(len(names)) as pool:
            return dict(zip(names, pool.map(action, map(self.nodes.get, names))))

    def write_file(self, name, **changes):
        text = json.dumps({**self.file, **changes}, indent=1)
        (self[name].folder / "network.yaml").write_text(text)

    def start(self, *names):
        """Starts these, or all. Each has `file`, unless `write_file` has given it another."""
        names = names or list(self.nodes)
        for name in names:
            self.consumers.pop(name, None)
            if not (self[name].folder / "network.yaml").exists():
                self.write_file(name)
        self.each(Daemon.start, names)
        return self

    def isolate(self, namespace):
        """Gives each daemon a namespace, and each link a veth pair. Returns those by link."""
        spaces = {name: namespace() for name in self.nodes}
        for node in self.file["nodes"]:
            del node["address"]
            self[node["name"]].wrapper = spaces[node["name"]].wrapper
        return [join(*map(spaces.get, link["between"]), f"link{number}")
                for number, link in enumerate(self.file["links"])]

    def number(self, pairs):
        """Gives link N the addresses 10.0.N.1 and 10.0.N.2, and has the daemons listen on all."""
        for number, (link, pair) in enumerate(zip(self.file["links"], pairs)):
            hosts = [f"10.0.{number}.1", f"10.0.{number}.2"]
            for end, host in zip(pair, hosts):
                end.add_address(f"{host}/30")
            link["addresses"] = [f"udp://{host}" for host in hosts]
        for daemon in self.nodes.values():
            daemon.configure(listen=[daemon.unix, "udp://0.0.0.0"])
        return pairs

    def serve(self, peer=None):
        self.origin = Origin(peer or self["top"].producer("/p"))
        self.resources.callback(self.origin.stop)
        return self

    def view(self, name):
        return self[name].call("network")

    def column(self, name, table, field):
        """One field of the "peers" or "nodes" of `larder network`, by name."""
        return {row["name"]: row[field] for row in self.view(name)[table]}

    def settle(self):
        """Waits until all running daemons cooperate, and agree with their leaders."""
        running = {name for name in self.nodes if self[name].process}

        def is_settled(daemon):
            view = daemon.call("network")
            alive = {node["name"] for node in view["nodes"] if node["state"] == "alive"}
            return view["agreed"] and alive == running

        wait_for(lambda: all(self.each(is_settled).values()), "the network to settle")
        return self

    def consumer(self, node):
        if node not in self.consumers:
            self.consumers[node] = self[node].connect()
        return self.consumers[node]

    def fetch(self, node, name, times=1):
        for _ in range(times):
            answer = self.consumer(node).ask(name)
            assert answer.wire == wire.data(name, content_of(name)), answer

    def stores(self):
        """The names in each running daemon's cache."""
        return self.each(lambda daemon: {row["name"] for row
                                         in daemon.call("cs list", limit="100000")["rows"]})

    def holders(self, name):
        return {node for node, names in self.stores().items() if name in names}

    def erase(self, *nodes):
        self.each(lambda daemon: daemon.call("cs erase", prefix="/"), nodes)

    def counts(self, counter, group="counters"):
        """The counter at each running daemon where it is not 0."""
        counts = self.each(lambda daemon: daemon.status()[group][counter])
        return {node: count for node, count in counts.items() if count}

    def wait_for_index(self, keeper, **listed):
        wait_for(lambda: listed.items() <= self.column(keeper, "nodes", "indexed").items(),
                 f"{keeper} to index {listed}")


@pytest.fixture(name="network")
def network_fixture(scratch, namespace):
    """Makes networks, and stops their daemons after the test, before any namespace goes."""
    with contextlib.ExitStack() as resources:
        yield lambda *arguments, **keys: Network(scratch, resources, *arguments, **keys)
