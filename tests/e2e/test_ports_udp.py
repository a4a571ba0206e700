"""UDP on DPDK ports, against the Linux kernel's own stack at the far end of a veth pair."""
import re
import socket
import struct
from dataclasses import dataclass

import pytest

import wire
from daemons import wait_for
from namespaces import join
from peers import Peer, fetch_through
from ports import File, drops, each_driver, ethernet, start_on, towards
from wire import T

PORT = 6363


@dataclass
class Family:
    """`own` is the port's address, `peer` is on its subnet, and `distant` is not."""
    number: int
    own: str
    peer: str
    distant: str
    length: int
    ethertype: int

    def uri(self, host, port=PORT):
        return f"udp://[{host}]:{port}" if ":" in host else f"udp://{host}:{port}"

    def pack(self, host):
        return socket.inet_pton(self.number, host)


IP4 = Family(socket.AF_INET, "192.0.2.1", "192.0.2.2", "198.51.100.7", 24, 0x0800)
IP6 = Family(socket.AF_INET6, "2001:db8::1", "2001:db8::2", "2001:db8:7::7", 64, 0x86dd)
each_family = pytest.mark.parametrize("family", [IP4, IP6], ids=["ipv4", "ipv6"])


class Link:
    """A veth pair, with the kernel as `family.peer` at its far end."""

    def __init__(self, namespace, start, family, mtu=1500):
        self.near, self.far = join(namespace(), namespace(), mtu=mtu)
        self.start, self.family = start, family
        self.far.add_address(f"{family.peer}/{family.length}")

    def daemon(self, driver="af_packet", port=None, **keys):
        port = {"addresses": f"{self.family.own}/{self.family.length}", **(port or {})}
        return start_on(self.start, self.near, driver, port, **keys)

    def peer(self, host=None, to=None, port=PORT):
        """It is connected, so the kernel hands it only sound datagrams from that address."""
        made = self.far.namespace.socket(self.family.number, socket.SOCK_DGRAM)
        made.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        made.bind((host or self.family.peer, PORT))
        made.connect((to or self.family.own, port))
        return Peer(made)

    def inject(self, *packets):
        cable = self.far.raw_socket(0)
        for packet in packets:
            cable.send(ethernet(self.near.mac, self.far.mac, packet, self.family.ethertype))


@pytest.fixture
def link(namespace, start, family):
    return Link(namespace, start, family)


def checksum(octets):
    """RFC 1071."""
    total = sum(struct.unpack(f"!{(len(octets) + 1) // 2}H", octets + bytes(len(octets) % 2)))
    return struct.pack("!H", -total % 0xffff or 0xffff)


def udp(family, payload, to=PORT, check=None):
    length = 8 + len(payload)
    header = struct.pack("!HHH", PORT, to, length)
    pseudo = family.pack(family.peer) + family.pack(family.own) + struct.pack("!HH", 17, length)
    return header + (check or checksum(pseudo + header + payload)) + payload


def ip(family, payload, offset=0, more=False, number=1, to=None):
    ends = family.pack(family.peer) + family.pack(to or family.own)
    if family is IP4:
        front = struct.pack("!BxHHHBB", 0x45, 20 + len(payload), number, more << 13 | offset // 8,
                            64, 17)
        return front + checksum(front + ends) + ends + payload
    if offset or more:
        payload = struct.pack("!BxHI", 17, offset | more, number) + payload
    return struct.pack("!IHBB", 6 << 28, len(payload), 44 if offset or more else 17,
                       64) + ends + payload


def wait_for_face(daemon):
    wait_for(lambda: re.search(r"face \d+ \(udp\S+\) is up", daemon.log()), "the face")


@each_driver
@each_family
@pytest.mark.parametrize("workers", [1, 3])
def test_file_crosses_to_and_from_a_larder_on_kernel_sockets(
        link, scratch, start, family, driver, workers):
    unix = f"unix://{scratch()}/nfd.sock"
    kernel = start(wrapper=link.far.namespace.wrapper, listen=[unix, family.uri(family.peer)],
                   faces=[{"name": "port", "remote": family.uri(family.own)}],
                   routes=[{"prefix": "/q", "face": "port"}])
    kernel.unix = unix
    daemon = link.daemon(driver, workers=workers, **towards(family.uri(family.peer)))
    wait_for_face(daemon)
    File("/q/file").move(kernel.connect(), daemon.producer("/q"))
    File("/p/file").move(daemon.connect(), kernel.producer("/p"))
    assert daemon.status()["counters"]["fragmented"] == 128
    assert daemon.status()["counters"]["reassembled"] == 0, "the kernel sends IP fragments"
    assert daemon.status()["faces"] == 3
    assert set(drops(daemon)) <= {"not_for_us"}


@each_family
def test_file_crosses_between_two_ports_on_a_vlan(namespace, start, family):
    near, far = join(namespace(), namespace())
    origin = start_on(start, far, "af_xdp",
                      {"addresses": f"{family.peer}/{family.length}", "vlan": 7})
    edge = start_on(start, near, "af_packet",
                    {"addresses": f"{family.own}/{family.length}", "vlan": 7},
                    **towards(family.uri(family.peer)))
    wait_for_face(edge)
    File().move(edge.connect(), origin.producer("/p"))
    before = edge.status()["drops"]["not_for_us"]
    far.raw_socket(0).send(ethernet(near.mac, far.mac, ip(family, udp(family, wire.interest("/p"))),
                                    family.ethertype))
    edge.wait_for_count("drops", "not_for_us", before + 1)


@each_driver
@each_family
def test_first_datagram_of_a_stranger_is_answered_from_the_address_it_chose(link, family, driver):
    second = family.own + "1"
    daemon = link.daemon(driver, {"udp_port": 7000, "addresses": [
        f"{each}/{family.length}" for each in (family.own, second)]})
    fetch_through(daemon.connect(), daemon.producer("/p"), "/p/a")
    assert link.peer(to=second, port=7000).ask("/p/a").wire == wire.data("/p/a")


@each_family
def test_kernel_accepts_the_checksum_of_every_size_from_the_cache(namespace, start, family):
    link = Link(namespace, start, family, mtu=9000)
    daemon = link.daemon()
    producer, peer = daemon.producer("/p"), link.peer()
    for size in (*range(4), *range(8000, 8004)):
        content = bytes(n % 251 for n in range(size))
        fetch_through(peer, producer, f"/p/{size}", content)
        for token in (b"1", b"12"):
            peer.send(wire.framed(wire.interest(f"/p/{size}"), wire.element(T.PIT_TOKEN, token)))
            assert peer.receive(T.DATA).content == content


@each_driver
@each_family
def test_port_answers_ping(link, family, driver):
    link.daemon(driver)
    protocol, request, reply = (1, 8, 0) if family is IP4 else (58, 128, 129)
    raw = link.far.namespace.socket(family.number, socket.SOCK_RAW, protocol)
    raw.connect((family.own, 0))
    body = b"\0\7\0\1" + bytes(range(255)) * 5
    raw.send(bytes([request, 0]) + checksum(bytes([request, 0]) + body) + body)
    while (answer := raw.recv(2000)[20 if family is IP4 else 0:])[0] != reply:
        continue
    assert answer[4:] == body
    assert family is IP6 or answer[2:4] == checksum(answer[:2] + body)


@each_family
def test_distant_peer_is_reached_through_the_gateway(link, family):
    link.far.namespace.ip(f"address add {family.distant} dev lo")
    gateway = family.peer if family is IP4 else "fe80::2"
    if family is IP6:
        link.far.add_address("fe80::2/64")
    peer = link.peer(family.distant)
    daemon = link.daemon(port={"gateway": gateway},
                         **towards(family.uri(family.distant), port="eth0"))
    wait_for_face(daemon)
    fetch_through(daemon.connect(), peer, "/p/a")


@each_family
def test_face_is_up_only_while_its_next_hop_answers_and_follows_its_mac(link, family):
    address = f"{family.peer}/{family.length}"
    peer = link.peer()
    link.far.namespace.ip(f"address del {address} dev eth0")
    daemon = link.daemon(port={"neighbour_refresh_s": 1}, **towards(family.uri(family.peer)))
    assert daemon.connect().ask("/p/a").reason == wire.Reason.NO_ROUTE
    link.far.add_address(address)
    wait_for_face(daemon)

    link.far.set("address 02:00:00:00:bb:01")
    cable = link.far.raw_socket()
    while cable.recv(2000)[:6] != bytes.fromhex("02000000bb01"):
        continue
    fetch_through(daemon.connect(), peer, "/p/b")

    warnings = daemon.log().count("does not answer")
    link.far.namespace.ip(f"address del {address} dev eth0")
    wait_for(lambda: daemon.log().count("does not answer") > warnings, "the warning")
    assert daemon.connect().ask("/p/c").reason == wire.Reason.NO_ROUTE


@each_family
def test_on_demand_face_goes_when_its_sender_does_not_answer_for_its_address(link, family):
    link.far.namespace.ip(f"address del {family.peer}/{family.length} dev eth0")
    daemon = link.daemon()
    link.inject(ip(family, udp(family, wire.interest("/p/a"))))
    daemon.wait_for_count("counters", "in_interests")
    wait_for(lambda: daemon.status()["faces"] == 0, "the face to go")


@each_driver
@each_family
def test_faulty_datagrams_are_counted_and_not_forwarded(link, family, driver):
    daemon = link.daemon(driver)
    producer, bad = daemon.producer("/p"), wire.interest("/p/bad", nonce=b"1234")
    whole = ip(family, udp(family, bad))
    faulty = [whole[:-1] + b"!", whole[:-1], whole[:10], b"\x55" + whole[1:], ip(family, b"short"),
              ip(family, udp(family, bad)[:-1]),
              whole[:8] + b"\1" + whole[9:] if family is IP4
              else ip(family, udp(family, bad, check=b"\0\0"))]
    link.inject(*faulty, ip(family, udp(family, bad, to=PORT + 1)),
                ip(family, udp(family, bad), to=family.own + "1"),
                ip(family, udp(family, wire.interest("/p/good"),
                               check=b"\0\0" if family is IP4 else None)))
    producer.receive(T.INTEREST, "/p/good")
    assert drops(daemon)["malformed_ip"] == len(faulty)
    assert drops(daemon)["not_for_us"] >= 2


@each_family
def test_ip_fragments_join_in_any_order_unless_they_overlap_or_overflow(link, family):
    daemon = link.daemon("af_xdp")
    producer = daemon.producer("/p")

    def fragments(uri, number, *spans):
        whole = udp(family, wire.interest(uri + "/" + "x" * 60))
        return [ip(family, whole[first:end], first, end is not None, number)
                for first, end in spans]

    unfinished = [fragments("/p/unfinished", 100 + n, (0, 16))[0] for n in range(70)]
    link.inject(*fragments("/p/overlap", 1, (0, 24), (16, 32), (32, None)),
                ip(family, bytes(1000), 65000, number=2), *unfinished,
                *fragments("/p/good", 3, (48, None), (0, 16), (16, 48)))
    producer.receive(T.INTEREST, "/p/good/" + "x" * 60)
    assert drops(daemon)["reassembly"] >= 2 + 70 + 2 - 64


@each_family
def test_rival_for_the_ports_address_is_reported(link, start, family):
    daemon = link.daemon()
    start_on(start, link.far, "af_xdp", {"addresses": f"{family.own}/{family.length}"})
    wait_for(lambda: f"{link.far.mac} also claims {family.own}" in daemon.log().lower(), "the log")


@each_family
def test_face_made_at_run_time_uses_the_port_whose_subnet_has_the_remote(link, family):
    daemon, peer = link.daemon(), link.peer()
    manager = daemon.connect()
    canonical = family.uri(family.peer).replace("udp", "udp4" if family is IP4 else "udp6")
    code, made = manager.command("faces/create", uri=canonical)
    assert (code, made["local_uri"].decode()) == (200, canonical.replace(family.peer, family.own))
    code, again = manager.command("faces/create", uri=canonical)
    assert (code, again["face"]) == (409, made["face"])
    manager.register("/p", face=made["face"])
    wait_for_face(daemon)
    fetch_through(manager, peer, "/p/a")
    assert manager.command("faces/destroy", face=made["face"])[0] == 200
