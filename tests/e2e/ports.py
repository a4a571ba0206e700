"""What the tests of DPDK ports share."""
import hashlib
import os
import pathlib
import random

import pytest

import wire
from daemons import wait_for
from wire import T

NDN_ETHERTYPE = 0x8624
NDN_GROUP = "01:00:5e:00:17:aa"

os.environ["LSAN_OPTIONS"] = (f"suppressions='{pathlib.Path(__file__).with_name('leaks.txt')}':"
                              + os.environ.get("LSAN_OPTIONS", ""))

each_driver = pytest.mark.parametrize("driver", ["af_packet", "af_xdp"])


def octets(mac):
    return bytes.fromhex(mac.replace(":", ""))


def ethernet(to, sender, payload, ethertype=NDN_ETHERTYPE, vlan=None):
    tag = b"" if vlan is None else b"\x81\x00" + vlan.to_bytes(2, "big")
    return octets(to) + octets(sender) + tag + ethertype.to_bytes(2, "big") + payload


def towards(remote, **face):
    """The keys of a daemon that sends /p to one remote."""
    return {"faces": [{"name": "up", "remote": remote, **face}],
            "routes": [{"prefix": "/p", "face": "up"}]}


def drops(daemon):
    return {name: count for name, count in daemon.status()["drops"].items() if count}


def wait_for_port(daemon, up=True, index=0):
    wait_for(lambda: daemon.status()["ports"][index]["up"] == up, "the port's link state")


def start_on(start, interface, driver, port=None, **keys):
    """A daemon in the interface's namespace, with a port on it."""
    daemon = start(wrapper=interface.namespace.wrapper,
                   ports=[{"driver": driver, "device": interface.name, **(port or {})}], **keys)
    wait_for_port(daemon)
    return daemon


class File:
    """Random content in Data of 8,000 bytes each."""
    SEGMENT_SIZE = 8000
    WINDOW = 8

    def __init__(self, prefix="/p/file", segments=128):
        content = random.randbytes(segments * self.SEGMENT_SIZE)
        self.digest = hashlib.sha256(content).digest()
        self.names = [wire.name(f"{prefix}/seg={n}") for n in range(segments)]
        self.packets = {name: wire.data(name, content[n * self.SEGMENT_SIZE:][:self.SEGMENT_SIZE])
                        for n, name in enumerate(self.names)}

    def move(self, consumer, producer=None):
        """Fetches it all, with no retransmission. Without a producer, a cache has to answer."""
        received = {}
        for first in range(0, len(self.names), self.WINDOW):
            window = self.names[first:first + self.WINDOW]
            for name in window:
                consumer.send(wire.interest(name))
            for _ in window if producer else ():
                producer.send(self.packets[producer.receive(T.INTEREST).name])
            for _ in window:
                packet = consumer.receive(T.DATA)
                received[packet.name] = packet.content
        assert hashlib.sha256(b"".join(map(received.get, self.names))).digest() == self.digest
