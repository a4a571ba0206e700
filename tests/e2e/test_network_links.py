"""What a link of the network file may run over, and how a daemon joins or refuses to."""
import socket

import pytest

from daemons import free_port, run_larder, wait_for
from networks import KEY, PATIENT_MS, line, network_fixture, write_key  # noqa: F401
from peers import Peer
from ports import File

CPEPC = {"scheme": "cpepc", "settings": {"tau": 0.01}}


def star(network):
    """Both a and b reach the origin through its own router, which leads them."""
    return network(line("a", "top", "b"), edges=["a", "b"], cache=CPEPC, workers=2)


def check_that_a_serves_b_large_data(net):
    net.start().settle()
    file = File(segments=16)
    file.move(net["a"].connect(), net["top"].producer("/p"))
    net.wait_for_index("top", a=16)
    file.move(net["b"].connect())
    assert net.counts("off_path_hits") == {"a": 16}


def test_large_data_crosses_peer_faces_with_a_small_mtu_in_pieces(network):
    net = star(network)
    for name, peers in {"a": ["top"], "b": ["top"], "top": ["a", "b"]}.items():
        net[name].configure(faces=[{"name": peer, "remote": net[peer].udp, "mtu": 256}
                                   for peer in peers])
    check_that_a_serves_b_large_data(net)
    assert net.counts("reassembled") == {"a": 16, "top": 16, "b": 16}


def test_large_data_crosses_narrow_links_over_kernel_udp(network, namespace):
    net = star(network)
    for pair in net.number(net.isolate(namespace)):
        for end in pair:
            end.set("mtu 576")
    check_that_a_serves_b_large_data(net)


@pytest.mark.parametrize("transport", ["ether", "udp"])
def test_each_link_finds_its_port_by_the_nodes_own_address(network, namespace, transport):
    net = star(network)
    ports = {name: [] for name in net.nodes}
    for number, (link, pair) in enumerate(zip(net.file["links"], net.isolate(namespace))):
        link["addresses"] = []
        for index, (name, end) in enumerate(zip(link["between"], pair), 1):
            host = f"10.0.{number}.{index}"
            link["addresses"].append(end.uri if transport == "ether" else f"udp://{host}")
            ports[name].append({"driver": "af_packet", "device": end.name, "queues": 1,
                                "addresses": [f"{host}/30"] if transport == "udp" else []})
    for name, daemon in net.nodes.items():
        daemon.configure(ports=ports[name], listen=[daemon.unix])
    check_that_a_serves_b_large_data(net)
    assert [face["port"] for face in net["top"].ask("face")][:2] == ["link0", "link1"]
    assert net.counts("reassembled") == {"a": 16, "top": 16, "b": 16}


@pytest.mark.parametrize("listener", ["udp://0.0.0.0", "udp://10.0.0.1"])
def test_node_starts_while_its_link_is_down_and_joins_once_it_is_up(network, namespace, listener):
    net = network(line("a", "top"), cache=CPEPC)
    [(near, _)] = net.number(net.isolate(namespace))
    near.set("down")
    net["a"].configure(listen=[net["a"].unix, listener])
    net.start().serve()
    assert net.column("a", "peers", "link") == {"top": "awaited"}
    near.set("up")
    net.settle().fetch("a", "/p/a")


def test_node_may_have_one_address_that_is_on_none_of_its_links(network, namespace):
    net = network(line("a", "top"), cache=CPEPC)
    [(near, far)] = net.number(net.isolate(namespace))
    near.namespace.ip("address add 10.9.9.9/32 dev lo")
    far.namespace.ip("route add 10.9.9.9/32 via 10.0.0.1")
    net.file["links"][0]["addresses"][0] = "udp://10.9.9.9"
    assert ("datagrams would leave from udp4://10.0.0.1:6363, and the network file has this node "
            "at udp4://10.9.9.9:6363") in refusal(net, "a")
    net["a"].configure(listen=[net["a"].unix, "udp://10.0.0.1", "udp://10.9.9.9"])
    net.start().serve().settle().fetch("a", "/p/a")


def test_origin_with_a_remote_is_dialled_and_routed_to(network):
    with socket.create_server(("127.0.0.1", free_port())) as server:
        net = network(line("a", "top"), cache=CPEPC)
        net.file["origins"][0]["remote"] = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        net.start().settle()
        origin = Peer(net.resources.enter_context(server.accept()[0]))
    wait_for(lambda: {face["state"] for face in net["top"].ask("face")} == {"up"})
    net.serve(origin).fetch("a", "/p/a")


def refusal(net, name):
    net.write_file(name)
    result = run_larder("run", "-c", net[name].config_path, wrapper=net[name].wrapper)
    assert result.returncode == 1, result.stderr
    assert f'larder.yaml:{net[name].line_of("network.yaml")}: network: ' in result.stderr
    assert KEY not in result.stderr
    return result.stderr


def set_addresses(net, *addresses):
    for node, address in zip(net.file["nodes"], addresses):
        node["address"] = address


def key_of(net):
    return net["paris"].folder / "network.key"


FAULTS = {
    "node": (lambda net: net["paris"].configure(node="pairs"),
             'unknown "pairs"; did you mean "paris"?'),
    "no-file": (lambda net: net["paris"].configure(network="no/network.yaml"),
                "no/network.yaml: cannot open: No such file"),
    "own-address": (lambda net: net.file["nodes"][0].pop("address"), '"paris" has no address'),
    "peer-address": (lambda net: net.file["nodes"][1].pop("address"), '"rome" has no address'),
    "same-address": (lambda net: net.file["links"][1].update(
        addresses=[net["paris"].udp, net["rome"].udp]), "the same address"),
    "no-listener": (lambda net: net["paris"].configure(listen=[net["paris"].tcp]),
                    'the link to "rome": nothing listens at udp4://127.0.0.1:'),
    "other-listener": (lambda net: net["paris"].configure(listen=f"udp://127.0.0.1:{free_port()}"),
                       "this node's address; add it to `listen`"),
    "no-port": (lambda net: set_addresses(net, *(f"ether://[02:00:00:00:00:0{n}]" for n in "123")),
                "no port has ether://[02:00:00:00:00:01]"),
    "no-key-file": (lambda net: net.file.pop("key_file"), "key_file: a daemon needs one"),
    "missing-key": (lambda net: key_of(net).unlink(), "network.key: cannot open: No such file"),
    "short-key": (lambda net: write_key(key_of(net), "short"), "holds 5 characters"),
    "public-key": (lambda net: key_of(net).chmod(0o644), "every user may read"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_daemon_that_cannot_join_says_why(network, fault):
    net = network({"paris rome": 1, "paris top": 1})
    spoil, cause = FAULTS[fault]
    spoil(net)
    assert cause in refusal(net, "paris")


def test_node_outside_a_network_says_how_to_join_one(start):
    result = start().run("network")
    assert result.returncode == 1
    assert "name a network file in its configuration" in result.stderr


def test_reload_and_commands_leave_the_networks_faces_and_routes_alone(network):
    net = network(line("a", "top"), cache=CPEPC).start().serve().settle()
    a = net["a"]

    def tables():
        return [(face["id"], face["remote"]) for face in a.ask("face")][:1], a.ask("route")

    before = tables()
    assert [(route["prefix"], route["face"], route["origin"], route["cost"])
            for route in before[1]] == [("/p", 256, "network", PATIENT_MS)]
    net.write_file("a", nodes=net.file["nodes"][::-1])
    assert a.ask("reload")["summary"] == "nothing changed"
    a.configure(faces=[{"name": "top", "remote": net["top"].udp}],
                routes=[{"prefix": "/p", "face": "top"}])
    assert a.ask("reload")["summary"] == "faces: 1 changed; routes: 1 added"
    a.configure(faces=[], routes=[])
    assert a.ask("reload")["summary"] == "routes: 1 removed"
    before[1][0]["face_name"] = "top"

    def check_refused():
        assert "a change to the network file, its key or" in a.run("reload").stderr

    net.write_file("a", heartbeat_ms=51)
    check_refused()
    moved = {**net.file["nodes"][1], "address": f"udp://127.0.0.1:{free_port()}"}
    net.write_file("a", nodes=[net.file["nodes"][0], moved])
    check_refused()
    net.write_file("a")
    write_key(a.folder / "network.key", KEY + "!")
    check_refused()
    del a.keys["network"]
    a.configure()
    check_refused()

    assert "belongs to the network file" in a.run("face", "remove", 256).stderr
    assert "the network file makes" in a.run("route", "remove", "/p", 256).stderr
    assert "the network file makes" in a.run("route", "remove", "/p", 256,
                                             "--origin", "network").stderr
    for verb in ["faces/destroy", "faces/update"]:
        assert net.consumer("a").command(verb, face=256)[0] == 403
    for verb in ["rib/register", "rib/unregister"]:
        assert net.consumer("a").command(verb, name="/p", face=256, origin=130)[0] == 403
    assert tables() == before
    net.fetch("a", "/p/a")
    assert "silent" not in a.log()
