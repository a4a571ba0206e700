"""Who may change what: docs/nfd.md, "Authority"."""
import grp
import json

import pytest

import wire
from management import (BEST_ROUTE, LOCAL_FIELDS, connect_as, cs_info, faces, own_face, routes,
                        status_of, succeed)
from peers import fetch_through
from wire import T

GROUP = 4242
REGISTRATION = (wire.name("/localhost/nfd/rib/register")
                + wire.element(T.GENERIC, wire.element(104, wire.element(T.NAME, wire.name("/p")))))


@pytest.fixture(params=["another-user", "loopback-tcp"])
def connect_unprivileged(request):
    return connect_as if request.param == "another-user" else lambda to: to.connect(to.tcp)


def test_any_local_application_may_serve_a_prefix_and_read_datasets(start, connect_unprivileged):
    daemon = start()
    application = connect_unprivileged(daemon)
    face = application.register("/p")
    assert application.register("/p", face=face) == face and face in faces(application)
    fetch_through(daemon.connect(), application, "/p/a")
    succeed(application, "rib/unregister", name="/p")
    assert routes(application, "/p") is None


def test_one_unprivileged_connection_has_at_most_4096_routes(start):
    daemon = start(limits={"routes": 10_000})
    greedy = daemon.connect(daemon.tcp)
    for number in range(4096):
        greedy.register(f"/p/{number}")
    assert greedy.command("rib/register", name="/q")[0] == 507
    greedy.register("/p/0", cost=1)
    succeed(greedy, "rib/unregister", name="/p/1")
    greedy.register("/q")
    daemon.connect(daemon.tcp).register("/r")


def test_every_other_change_needs_privilege(start, connect_unprivileged):
    daemon = start()
    application, victim = connect_unprivileged(daemon), daemon.producer("/p")
    fetch_through(application, victim, "/p/cached")
    for verb, parameters in [
            ("rib/register", {"name": "/q", "face": victim.face}),
            ("rib/unregister", {"name": "/p", "face": victim.face}),
            ("fib/add-nexthop", {"name": "/p"}), ("fib/remove-nexthop", {"name": "/p"}),
            ("faces/create", {"uri": daemon.udp.replace("udp", "udp4")}),
            ("faces/update", {"flags": LOCAL_FIELDS, "mask": LOCAL_FIELDS}),
            ("faces/destroy", {"face": victim.face}), ("cs/config", {"capacity": 0}),
            ("cs/erase", {"name": "/"}), ("strategy-choice/unset", {"name": "/p"}),
            ("strategy-choice/set", {"name": "/p", "strategy": BEST_ROUTE})]:
        assert application.command(verb, **parameters) == (403, {}), verb
    assert cs_info(victim)["entries"] == 1 and routes(victim, "/q") is None
    fetch_through(application, victim, "/p/a")


def test_admin_group_counts_as_primary_or_supplementary(start):
    daemon = start(admin_group=GROUP)
    for groups, code in [({"group": GROUP}, 200), ({"extra_groups": [1, GROUP]}, 200),
                         ({"extra_groups": [*range(5000, 5300), GROUP]}, 200),
                         ({"extra_groups": [GROUP + 1]}, 403), ({"user": GROUP}, 403), ({}, 403)]:
        assert connect_as(daemon, **groups).command("cs/config")[0] == code, groups


def test_admin_group_may_be_a_name_and_is_none_by_default(start):
    assert connect_as(start(), group=0).command("cs/config")[0] == 403
    named = start(admin_group=grp.getgrgid(1).gr_name)
    assert connect_as(named, group=1).command("cs/config")[0] == 200


def test_admin_group_governs_the_control_socket_too(start):
    daemon = start(admin_group=GROUP)
    for group, is_allowed in ((GROUP, True), (GROUP + 1, False)):
        client = connect_as(daemon, daemon.control, extra_groups=[group]).socket
        client.sendall(b'{"command": "reload"}\n')
        with client.makefile() as reply:
            assert ("result" in json.loads(reply.readline())) == is_allowed


def test_not_even_root_can_cut_management_off(start):
    admin = start().connect()
    for verb, parameters in [("faces/destroy", {"face": 1}),
                             ("faces/update", {"face": 1, "flags": 0, "mask": LOCAL_FIELDS}),
                             ("rib/unregister", {"name": "/localhost/nfd", "face": 1}),
                             ("rib/register", {"name": "/localhost/nfd/faces"}),
                             ("fib/add-nexthop", {"name": "/localhost/nfd"})]:
        assert admin.command(verb, **parameters)[0] == 403, verb


def test_remote_face_cannot_reach_management(larder):
    admin, remote = larder.connect(), larder.connect(larder.udp)
    hop = wire.name("/localhop") + REGISTRATION.removeprefix(wire.name("/localhost"))
    remote.send(wire.interest(REGISTRATION))
    remote.send(wire.framed(wire.interest(REGISTRATION),
                            wire.element(T.INCOMING_FACE, own_face(admin))))
    remote.send(wire.framed(wire.interest(hop), wire.element(T.NEXT_HOP_FACE, 1)))
    assert remote.ask(hop, hint="/localhost/nfd").reason == wire.Reason.NO_ROUTE
    larder.wait_for_count("drops", "scope", 2)
    larder.wait_for_count("drops", "local_field")
    assert remote.is_silent() and routes(admin, "/p") is None


def test_application_cannot_borrow_another_faces_authority(larder):
    admin, application = larder.connect(), larder.connect(larder.tcp)
    command = wire.name("/localhost/nfd/cs/config") + wire.element(T.GENERIC, wire.element(104))
    application.send(wire.framed(wire.interest(command),
                                 wire.element(T.INCOMING_FACE, own_face(admin))))
    assert status_of(application.receive()) == 403
    # Neither answer is cached for the other.
    assert status_of(admin.ask(command)) == 200
    assert status_of(application.ask(command)) == 403


def test_routes_above_management_get_none_of_its_commands(larder):
    listener = larder.connect(larder.tcp)
    for prefix in ("/", "/localhost"):
        listener.register(prefix)
    assert status_of(larder.connect().ask(REGISTRATION, hint="/elsewhere")) == 200
    assert listener.is_silent()


def test_application_cannot_answer_in_managements_name(larder):
    producer, consumer = larder.connect(larder.tcp), larder.connect(larder.tcp)
    producer.register("/localhost")
    consumer.send(wire.interest("/localhost", prefix=True))
    producer.receive(T.INTEREST)
    producer.send(wire.data(REGISTRATION, b"forged"))
    larder.wait_for_count("drops", "scope")
    assert status_of(larder.connect().ask(REGISTRATION)) == 200
