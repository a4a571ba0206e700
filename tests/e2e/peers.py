"""Applications and remote forwarders, as the other end of one of Larder's faces."""
import random
import socket

import wire
from wire import T

PATIENCE = 20

PARAMETERS = {"name": 7, "face": 105, "uri": 114, "local_uri": 129, "origin": 111, "cost": 106,
              "capacity": 131, "count": 132, "flags": 108, "mask": 112, "strategy": 107,
              "expiration": 109, "persistency": 133, "marking_interval": 135,
              "congestion_threshold": 136, "mtu": 137}


def _encode_parameter(key, value):
    if key == "strategy":
        value = wire.element(T.NAME, wire.name(value))
    return wire.element(PARAMETERS[key], wire.name(value) if key == "name" else value)


def _decode_parameters(value):
    keys = {kind: key for key, kind in PARAMETERS.items()}
    raw = ("name", "strategy", "uri", "local_uri")
    return {keys[kind]: inner if keys[kind] in raw else wire.integer(inner)
            for kind, inner in wire.children(value)}


class Peer:
    """Sends and receives frames on a connected socket, whether a stream or datagrams."""

    def __init__(self, connected):
        self.socket = connected
        self.socket.settimeout(PATIENCE)
        self._unread = bytearray()

    @classmethod
    def connect(cls, uri):
        scheme, _, place = uri.partition("://")
        if scheme == "unix":
            made, address = socket.socket(socket.AF_UNIX), place
        else:
            host, _, port = place.rpartition(":")
            made = socket.socket(socket.AF_INET6 if "[" in host else socket.AF_INET,
                                 socket.SOCK_DGRAM if "udp" in scheme else socket.SOCK_STREAM)
            address = (host.strip("[]"), int(port))
        made.connect(address)
        return cls(made)

    def close(self):
        self.socket.close()

    def send(self, frame):
        self.socket.sendall(frame)

    def receive_frame(self):
        while True:
            try:
                size = wire.split_first(self._unread)[2]
            except wire.Incomplete:
                more = self.socket.recv(1 << 16)
                if not more:
                    raise ConnectionResetError("the forwarder hung up") from None
                self._unread += more
                continue
            frame = bytes(self._unread[:size])
            del self._unread[:size]
            return frame

    def receive(self, kind=None, uri=None):
        packet = wire.Packet.parse(self.receive_frame())
        assert kind in (None, packet.kind), packet
        assert uri is None or packet.name == wire.name(uri), packet
        return packet

    def is_silent(self, seconds=0.2):
        """A slow machine can only make this wrongly true, so check a counter as well."""
        self.socket.settimeout(seconds)
        try:
            return not self._unread and not self.socket.recv(1, socket.MSG_PEEK)
        except TimeoutError:
            return True
        finally:
            self.socket.settimeout(PATIENCE)

    def ask(self, uri, **options):
        self.send(wire.interest(uri, **options))
        return self.receive()

    def command(self, verb, **parameters):
        """Runs a management command, and returns its status code and its parameters."""
        encoded = wire.element(104, *(_encode_parameter(*each) for each in parameters.items()))
        asked = (wire.name(f"/localhost/nfd/{verb}") + wire.element(T.GENERIC, encoded)
                 + wire.element(T.GENERIC, random.randbytes(8)))
        response = wire.fields(wire.fields(self.ask(asked).content)[101])
        return wire.integer(response[102]), _decode_parameters(response.get(104, b""))

    def register(self, prefix, **parameters):
        code, body = self.command("rib/register", name=prefix, **parameters)
        assert code == 200
        return body["face"]

    def dataset(self, verb, query=b""):
        """The whole content of a status dataset."""
        first = self.ask(wire.name(f"/localhost/nfd/{verb}") + query, prefix=True, fresh=True)
        versioned = first.name[:-len(wire.element(T.SEGMENT, 0))]
        final = wire.fields(wire.fields(first.fields[T.META_INFO])[T.FINAL_BLOCK])[T.SEGMENT]
        return first.content + b"".join(self.ask(versioned + wire.element(T.SEGMENT, n)).content
                                        for n in range(1, wire.integer(final) + 1))


def fetch_through(consumer, producer, uri, content=b"content", **options):
    """One whole exchange that must reach the producer."""
    packet = wire.data(uri, content)
    consumer.send(wire.interest(uri, **options))
    producer.receive(T.INTEREST, uri)
    producer.send(packet)
    assert consumer.receive(T.DATA).wire == packet
