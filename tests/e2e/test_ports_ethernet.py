"""Multicast faces and VLANs on DPDK ports."""
import wire
from namespaces import join
from peers import fetch_through
from ports import NDN_GROUP, File, drops, each_driver, ethernet, start_on, towards
from wire import T

GROUP_FACE = {"name": "group", "remote": f"ether://[{NDN_GROUP}]"}


@each_driver
def test_file_crosses_a_multicast_face_without_any_other_face(namespace, start, driver):
    near, far = join(namespace(), namespace())
    origin = start_on(start, far, driver, faces=[GROUP_FACE])
    edge = start_on(start, near, driver, **towards(GROUP_FACE["remote"]))
    File().move(edge.connect(), origin.producer("/p"))
    assert origin.status()["faces"] == edge.status()["faces"] == 2


@each_driver
def test_interface_lets_multicast_in_only_while_the_daemon_runs(namespace, start, driver):
    near, _ = join(namespace(), namespace())
    daemon = start_on(start, near, driver, faces=[GROUP_FACE])
    assert near.takes_all_multicast()
    daemon.kill()
    assert not near.takes_all_multicast()


def test_group_is_heard_through_a_device_that_filters_multicast(namespace, start):
    lower, far = join(namespace(), namespace())
    near = lower.macvlan("mac0", "02:00:00:00:cc:01")
    daemon = start_on(start, near, "af_packet", faces=[GROUP_FACE])
    producer = daemon.producer("/p")
    far.raw_socket(0).send(ethernet(NDN_GROUP, far.mac, wire.interest("/p/a")))
    producer.receive(T.INTEREST, "/p/a")


def test_pieces_from_two_stations_of_a_group_are_kept_apart(namespace, start):
    near, far = join(namespace(), namespace())
    daemon = start_on(start, near, "af_packet", faces=[GROUP_FACE])
    producer, cable = daemon.producer("/p"), far.raw_socket()
    interests = {f"02:00:00:00:aa:0{n}": wire.interest(f"/p/{n}") for n in (1, 2)}
    for index, part in enumerate((slice(0, 9), slice(9, None))):
        for station, interest in interests.items():
            cable.send(ethernet(NDN_GROUP, station, wire.framed(
                interest[part], wire.element(T.SEQUENCE, index.to_bytes(8, "big")),
                wire.element(T.FRAG_INDEX, index), wire.element(T.FRAG_COUNT, 2))))
    assert [producer.receive().wire for _ in interests] == list(interests.values())


@each_driver
def test_file_crosses_a_vlan_in_frames_of_the_full_mtu(namespace, start, driver):
    near, far = join(namespace(), namespace())
    origin = start_on(start, far, driver)
    edge = start_on(start, near, driver, **towards(far.uri, vlan=100))
    File().move(edge.connect(), origin.producer("/p"))


def test_station_has_a_face_on_each_vlan(namespace, start):
    near, far = join(namespace(), namespace())
    daemon = start_on(start, near, "af_xdp", **towards(far.uri, vlan=100))
    echo = start_on(start, far, "af_packet", faces=[
        {"name": f"v{vlan}", "remote": near.uri, "vlan": vlan} for vlan in (100, 200)],
        routes=[{"prefix": "/q", "face": "v200"}])
    fetch_through(daemon.connect(), echo.producer("/p"), "/p/a")
    assert (daemon.status()["faces"], echo.status()["faces"]) == (2, 3)
    fetch_through(echo.connect(), daemon.producer("/q"), "/q/a")
    assert (daemon.status()["faces"], echo.status()["faces"]) == (4, 4)


@each_driver
def test_group_face_hears_only_its_own_vlan_whatever_the_priority(namespace, start, driver):
    near, far = join(namespace(), namespace())
    daemon = start_on(start, near, driver, faces=[{**GROUP_FACE, "vlan": 100}])
    producer, cable = daemon.producer("/p"), far.raw_socket()
    for tag in (None, 101, 5 << 13 | 100):
        cable.send(ethernet(NDN_GROUP, far.mac, wire.interest(f"/p/{tag}"), vlan=tag))
    producer.receive(T.INTEREST, f"/p/{5 << 13 | 100}")
    assert drops(daemon) == {"not_for_us": 2}


def test_faces_made_at_run_time_take_their_vlan_from_the_local_uri(namespace, start):
    near, far = join(namespace(), namespace())
    origin = start_on(start, far, "af_packet", faces=[
        {"name": "tagged", "remote": near.uri, "vlan": 100}])
    manager = start_on(start, near, "af_packet").connect()
    for local in ("dev://eth0", "dev://eth0.100"):
        code, made = manager.command("faces/create", uri=far.uri, local_uri=local)
        assert (code, made["uri"].decode(), made["local_uri"].decode()) == (200, far.uri, local)
    manager.register("/p", face=made["face"])
    fetch_through(manager, origin.producer("/p"), "/p/a")
    assert origin.status()["faces"] == 2
    assert manager.command("faces/create", uri=far.uri, local_uri="dev://eth0.4095")[0] >= 400
