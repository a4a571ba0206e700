"""The faces module. Fields, defaults and codes are NFD 24.07's, unless a test says otherwise."""
import socket

import pytest

import wire
from daemons import free_port, wait_for
from management import (CREATED, DESTROYED, DOWN, LOCAL_FIELDS, MARKING, ON_DEMAND, PERMANENT,
                        PERSISTENT, RELIABILITY, UP, Subscriber, canonical, channels, faces,
                        own_face, status_of, succeed)
from namespaces import join
from peers import PATIENCE, Peer, fetch_through
from ports import start_on
from wire import T

DEFAULTS = {"flags": MARKING, "persistency": PERSISTENT, "marking_interval": 100_000_000,
            "congestion_threshold": 65536, "mtu": 8800}


def uri_of(bound):
    scheme = "tcp4" if bound.type == socket.SOCK_STREAM else "udp4"
    return f"{scheme}://127.0.0.1:{bound.getsockname()[1]}"


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as made:
        made.settimeout(PATIENCE)
        yield made


@pytest.fixture
def station():
    with socket.socket(type=socket.SOCK_DGRAM) as made:
        made.bind(("127.0.0.1", 0))
        made.settimeout(PATIENCE)
        yield made


def accept(daemon, server):
    daemon.peers.append(Peer(server.accept()[0]))
    return daemon.peers[-1]


def test_list_has_each_field_in_order_and_counts_packets(larder):
    producer, consumer = larder.producer("/p"), larder.connect(larder.udp)
    fetch_through(consumer, producer, "/p/a")
    assert consumer.ask("/nowhere").kind == T.NACK
    listed = faces(larder.connect())
    (remote,) = (each for each in listed.values() if each["uri"] == uri_of(consumer.socket))
    assert list(remote) == [
        "face", "uri", "local_uri", "expiration", "scope", "persistency", "link_type",
        "marking_interval", "congestion_threshold", "mtu", "in_interests", "in_data", "in_nacks",
        "out_interests", "out_data", "out_nacks", "in_bytes", "out_bytes", "flags"]
    assert remote.items() >= {
        **DEFAULTS, "local_uri": canonical(larder.udp), "scope": 0, "persistency": ON_DEMAND,
        "link_type": 0, "in_interests": 2, "in_data": 0, "out_data": 1, "out_nacks": 1,
        "in_bytes": len(wire.interest("/p/a") + wire.interest("/nowhere"))}.items()
    assert 500_000 < remote["expiration"] <= 600_000
    local = listed[producer.face]
    assert local["uri"].startswith("fd://") and "expiration" not in local
    assert (local["local_uri"], local["scope"], local["mtu"]) == (larder.unix, 1, 8800)
    assert listed[1]["uri"] == "internal://"


def test_query_finds_the_faces_that_meet_every_criterion(start, station):
    daemon = start()
    admin, over_tcp = daemon.connect(), own_face(daemon.connect(daemon.tcp))
    uri = uri_of(station)
    udp = succeed(admin, "faces/create", uri=uri)["face"]
    for criteria, found in [({"face": udp}, {udp}), ({"uri": uri}, {udp}),
                            ({"uri": uri[:-1]}, set()),
                            ({"scheme": "tcp4"}, {over_tcp}), ({"scheme": "tcp"}, set()),
                            ({"local_uri": canonical(daemon.tcp)}, {over_tcp}),
                            ({"scope": 0}, {udp}), ({"persistency": PERSISTENT}, {udp}),
                            ({"link_type": 1}, set()), ({"face": udp, "scope": 1}, set())]:
        assert set(faces(admin, **criteria)) == found, criteria
    assert own_face(admin) in faces(admin, scheme="unix")


def test_malformed_filter_gets_400_in_a_nack_content(start):
    admin = start().connect()
    for query in (b"garbage", wire.element(104), wire.element(150, wire.element(105, b"abc"))):
        answer = admin.ask(wire.name("/localhost/nfd/faces/query") + wire.element(T.GENERIC, query),
                           prefix=True)
        assert status_of(answer) == 400 and wire.fields(answer.fields[T.META_INFO])[24] == b"\x03"


def test_channels_are_the_listeners(start):
    daemon = start()
    assert channels(daemon.connect()) == {daemon.unix, canonical(daemon.udp), canonical(daemon.tcp)}


def test_udp_face_is_made_once_and_carries_packets(larder, station):
    admin, uri = larder.connect(), uri_of(station)
    body = succeed(admin, "faces/create", uri=uri)
    assert body == {**DEFAULTS, "face": body["face"], "uri": uri.encode(),
                    "local_uri": canonical(larder.udp).encode()}
    assert admin.command("faces/create", uri=uri, persistency=PERMANENT) == (409, body)
    admin.register("/p", face=body["face"])
    station.connect(("127.0.0.1", int(larder.udp.rpartition(":")[2])))
    fetch_through(admin, Peer(station), "/p/a")


def test_udp_face_needs_no_listener_unlike_in_nfd(start, scratch, station):
    unix = f"unix://{scratch()}/nfd.sock"
    admin = start(listen=[unix]).connect(unix)
    body = succeed(admin, "faces/create", uri=uri_of(station))
    admin.register("/p", face=body["face"])
    station.connect(("127.0.0.1", int(body["local_uri"].rpartition(b":")[2])))
    fetch_through(admin, Peer(station), "/p/a")


def test_face_on_a_wildcard_listener_names_the_address_that_it_uses(namespace, start, scratch):
    near, _ = join(namespace(), namespace())
    near.add_address("192.0.2.1/24")
    unix = f"unix://{scratch()}/nfd.sock"
    admin = start(wrapper=near.namespace.wrapper, listen=[unix, "udp://0.0.0.0"]).connect(unix)
    body = succeed(admin, "faces/create", uri="udp4://192.0.2.2:6363")
    assert body["local_uri"] == b"udp4://192.0.2.1:6363"


def test_accepted_connection_made_permanent_outlives_its_loss(start):
    daemon = start()
    admin, far = daemon.connect(), daemon.connect(daemon.tcp)
    face, uri = own_face(far), uri_of(far.socket)
    subscriber = Subscriber(daemon.connect())
    succeed(admin, "faces/update", face=face, persistency=PERMANENT)
    far.close()
    while (kind := subscriber.next_about(uri)["kind"]) == CREATED:
        pass
    assert kind == DOWN and face in faces(admin)


def test_tcp_face_is_answered_once_connected_with_the_settings_asked(larder, server):
    admin = larder.connect()
    settings = {"flags": LOCAL_FIELDS, "persistency": PERMANENT, "marking_interval": 7,
                "congestion_threshold": 9}
    body = succeed(admin, "faces/create", uri=uri_of(server), mask=LOCAL_FIELDS | MARKING,
                   **settings)
    far = accept(larder, server)
    assert body.items() >= settings.items()
    assert body["local_uri"].decode() == "tcp4://%s:%d" % far.socket.getpeername()
    assert admin.command("faces/create", uri=uri_of(server)) == (409, body)
    admin.register("/p", face=body["face"])
    fetch_through(admin, far, "/p/a")


def test_refused_connection_gets_504_and_leaves_no_face(start):
    admin, uri = start().connect(), f"tcp4://127.0.0.1:{free_port()}"
    for persistency in (PERSISTENT, PERMANENT):
        assert admin.command("faces/create", uri=uri, persistency=persistency) == (504, {})
        assert not faces(admin, uri=uri)


def test_create_refuses_what_nfd_refuses(start, station, server):
    admin, udp, tcp = start().connect(), uri_of(station), uri_of(server)
    before = set(faces(admin))
    for code, parameters in [
            (400, {}), (400, {"uri": "nonsense"}), (400, {"uri": udp + "\0"}),
            (400, {"uri": udp.replace("udp4", "udp")}), (400, {"uri": "udp4://127.0.0.1"}),
            (400, {"uri": "udp4://localhost:6363"}), (400, {"uri": "unix:///nowhere"}),
            (400, {"uri": "ws://127.0.0.1:9696"}), (400, {"uri": "udp4://" + "1" * 999}),
            (400, {"uri": udp, "local_uri": "nonsense"}), (400, {"uri": udp, "flags": 0}),
            (400, {"uri": udp, "local_uri": "udp://localhost"}), (400, {"uri": udp, "cost": 1}),
            (406, {"uri": "dev://eth0"}), (406, {"uri": udp, "local_uri": udp}),
            (406, {"uri": udp, "persistency": ON_DEMAND}), (406, {"uri": udp, "mtu": 63}),
            (406, {"uri": tcp, "persistency": ON_DEMAND}), (406, {"uri": tcp, "mtu": 1000}),
            (406, {"uri": udp, "flags": LOCAL_FIELDS, "mask": LOCAL_FIELDS}),
            (406, {"uri": "ether://[02:00:00:00:00:01]"}),
            (406, {"uri": "ether://[01:00:5e:00:17:aa]", "local_uri": "dev://none"}),
            (504, {"uri": "ether://[02:00:00:00:00:01]", "local_uri": "dev://none"})]:
        assert admin.command("faces/create", **parameters) == (code, {}), parameters
    assert set(faces(admin)) == before


def test_reliability_and_tiny_mtus_are_refused_unlike_in_nfd(start, station):
    admin, uri = start().connect(), uri_of(station)
    wanted = {"flags": RELIABILITY, "mask": RELIABILITY}
    assert admin.command("faces/create", uri=uri, **wanted)[0] == 406
    assert admin.command("faces/create", uri=uri, mtu=255)[0] == 406
    face = succeed(admin, "faces/create", uri=uri, flags=0, mask=RELIABILITY, mtu=256)["face"]
    assert admin.command("faces/update", face=face, **wanted) == (409, wanted)


def test_ethernet_face_is_made_on_a_port(namespace, start):
    near, far = join(namespace(), namespace())
    origin, edge = start_on(start, far, "af_packet"), start_on(start, near, "af_packet")
    admin, wanted = edge.connect(), {"uri": far.uri, "local_uri": "dev://eth0"}
    body = succeed(admin, "faces/create", **wanted)
    assert body["mtu"] == 1500 and "dev://eth0" in channels(admin)
    assert admin.command("faces/create", **wanted) == (409, body)
    assert succeed(admin, "faces/update", face=body["face"], mtu=9000)["mtu"] == 1500
    admin.register("/p", face=body["face"])
    fetch_through(admin, origin.producer("/p"), "/p/a")


def test_update_changes_only_what_it_names(start, station):
    admin = start().connect()
    face = succeed(admin, "faces/create", uri=uri_of(station))["face"]
    expected = {**DEFAULTS, "face": face}
    for change in ({"persistency": PERMANENT}, {"marking_interval": 5}, {"mtu": 1000},
                   {"congestion_threshold": 6}, {"persistency": ON_DEMAND}, {}):
        expected.update(change)
        assert succeed(admin, "faces/update", face=face, **change) == expected
    assert succeed(admin, "faces/update", face=face, flags=0, mask=LOCAL_FIELDS) == expected
    expected.update(flags=0, mtu=8800)
    assert succeed(admin, "faces/update", face=face, flags=0, mask=MARKING,
                   mtu=2**64 - 1) == expected


def test_update_with_an_invalid_part_names_it_and_changes_nothing(start, station):
    admin = start().connect()
    face = succeed(admin, "faces/create", uri=uri_of(station))["face"]
    invalid = {"flags": LOCAL_FIELDS, "mask": LOCAL_FIELDS, "mtu": 63}
    assert admin.command("faces/update", face=face, persistency=PERMANENT,
                         **invalid) == (409, invalid)
    assert succeed(admin, "faces/update", face=face) == {**DEFAULTS, "face": face}
    for unfit_for_unix in ({"persistency": PERMANENT}, {"mtu": 1000}):
        assert admin.command("faces/update", **unfit_for_unix) == (409, unfit_for_unix)
    assert admin.command("faces/update", face=99_999) == (404, {})
    assert admin.command("faces/update", mask=1) == (400, {})


def test_lowered_mtu_cuts_packets_into_pieces(larder):
    producer, remote = larder.producer("/p"), larder.connect(larder.udp)
    fetch_through(remote, producer, "/p/a", bytes(2000))
    (face,) = faces(producer, uri=uri_of(remote.socket))
    succeed(producer, "faces/update", face=face, mtu=800)
    remote.send(wire.interest("/p/a"))
    pieces = [remote.receive_frame() for _ in range(3)]
    assert max(map(len, pieces)) <= 800
    assert b"".join(wire.fields(wire.split_first(each)[1])[T.FRAGMENT]
                    for each in pieces) == wire.data("/p/a", bytes(2000))


def test_local_fields_name_the_incoming_face_and_choose_the_next_hop(larder):
    router, other = larder.producer("/p"), larder.connect()
    other_face = own_face(other)
    body = succeed(router, "faces/update", flags=LOCAL_FIELDS, mask=LOCAL_FIELDS)
    assert (body["face"], body["flags"]) == (router.face, LOCAL_FIELDS | MARKING)
    other.send(wire.interest("/p/a"))
    assert wire.integer(router.receive(T.INTEREST).header[T.INCOMING_FACE]) == other_face
    router.send(wire.framed(wire.interest("/unrouted"), wire.element(T.NEXT_HOP_FACE, other_face)))
    assert T.INCOMING_FACE not in other.receive(T.INTEREST, "/unrouted").header


def test_destroy_closes_the_face_and_may_be_repeated(larder):
    admin, producer = larder.connect(), larder.producer("/p")
    for _ in range(2):
        assert admin.command("faces/destroy", face=producer.face) == (200, {"face": producer.face})
    assert producer.socket.recv(1) == b"" and producer.face not in faces(admin)
    assert admin.command("faces/destroy", face=0) == admin.command("faces/destroy") == (400, {})


def test_events_follow_a_permanent_face_through_a_lost_connection(larder, server):
    admin, subscriber, uri = larder.connect(), Subscriber(larder.connect()), uri_of(server)
    body = succeed(admin, "faces/create", uri=uri, persistency=PERMANENT)
    assert list(subscriber.next_about(uri).items()) == [
        ("kind", CREATED), ("face", body["face"]), ("uri", uri),
        ("local_uri", body["local_uri"].decode()), ("scope", 1), ("persistency", PERMANENT),
        ("link_type", 0), ("flags", MARKING)]
    accept(larder, server).close()
    assert [subscriber.next_about(uri)["kind"] for _ in range(2)] == [DOWN, UP]
    succeed(admin, "faces/destroy", face=body["face"])
    assert subscriber.next_about(uri)["kind"] == DESTROYED


def test_subscribers_miss_no_event_of_a_burst(larder, station):
    admin, *others = (larder.connect() for _ in range(3))
    # Their own faces' events must come before the burst, whenever the daemon accepts them.
    for peer in others:
        own_face(peer)
    subscribers, uri = [Subscriber(peer) for peer in others], uri_of(station)
    first = succeed(admin, "faces/create", uri=uri)["face"]
    for subscriber in subscribers:
        assert subscriber.next_about(uri)["face"] == first
    made = [own_face(larder.connect()) for _ in range(100)]
    for face in made:
        succeed(admin, "faces/destroy", face=face)
    expected = [(kind, face) for kind in (CREATED, DESTROYED) for face in made]
    for subscriber in subscribers:
        events = (subscriber.next() for _ in expected)
        assert [(each["kind"], each["face"]) for each in events] == expected


@pytest.mark.serial
def test_idle_timeout_closes_only_on_demand_datagram_faces(start, station):
    daemon = start(face_idle_timeout_s=1)
    admin, remote = daemon.connect(), daemon.connect(daemon.udp)
    kept = succeed(admin, "faces/create", uri=uri_of(station))["face"]
    assert remote.ask("/nowhere").kind == T.NACK
    wait_for(lambda: not faces(admin, uri=uri_of(remote.socket)), "the idle face to close")
    assert kept in faces(admin)
    succeed(admin, "faces/update", face=kept, persistency=ON_DEMAND)
    wait_for(lambda: kept not in faces(admin), "the face made on-demand to close")
