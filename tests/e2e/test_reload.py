"""`larder reload` and SIGHUP."""
import signal
import socket

import pytest

import wire
from daemons import free_port, wait_for
from peers import Peer, fetch_through
from wire import T


def face(name, host, **more):
    return {"name": name, "remote": f"udp://127.0.0.{host}:9", **more}


def route(prefix, name, cost=0):
    return {"prefix": prefix, "face": name, "cost": cost}


def routes_of(larder):
    return [(row["prefix"], row["face_name"], row["cost"]) for row in larder.ask("route")]


def tables_of(larder):
    return [larder.ask(group) for group in ("face", "route", "strategy", "rule")]


def test_unchanged_file_changes_nothing_however_it_is_laid_out(start):
    larder = start(faces=[face("a", 2, mtu=1400)], routes=[route("/p", "a")], regions=["/r"],
                   strategies=[{"prefix": "/p", "strategy": "multicast"}],
                   rules=[{"match": "x", "action": "pin"}])
    before = tables_of(larder)
    larder.keys = dict(reversed(larder.keys.items()))
    larder.configure(workers=1, http="off", ports=[])
    assert larder.run("reload").stdout == "Reloaded: nothing changed.\n"
    assert tables_of(larder) == before


def test_connections_applications_and_the_cache_outlast_a_reload(start):
    with socket.create_server(("127.0.0.1", 0)) as server:
        remote = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        larder = start(faces=[{"name": "up", "remote": remote}], routes=[route("/old", "up")])
        upstream = Peer(server.accept()[0])
    larder.peers.append(upstream)
    wait_for(lambda: larder.ask("face", "list", "up")[0]["state"] == "up")
    producer, consumer = larder.producer("/app"), larder.connect()
    fetch_through(consumer, upstream, "/old/a")
    larder.configure(faces=[face("b", 2), {"name": "renamed", "remote": remote}],
                     routes=[route("/new", "renamed")])
    assert larder.ask("reload")["summary"] == (
        "faces: 1 added, 1 changed; routes: 1 added, 1 removed")
    assert larder.ask("face", "list", "renamed")[0]["id"] == 256
    fetch_through(consumer, upstream, "/new/a")
    fetch_through(consumer, producer, "/app/a")
    assert consumer.ask("/old/a").kind == T.DATA
    assert consumer.ask("/old/b").kind == T.NACK


def test_faces_may_swap_names_move_and_change_mtu(start):
    larder = start(faces=[face("a", 2, mtu=1200), face("b", 3), face("c", 4)],
                   routes=[route("/a", "a"), route("/c", "c")])
    larder.configure(faces=[face("b", 2), face("a", 3, mtu=1300), face("c", 5)])
    assert larder.ask("reload")["faces"] == {"added": 1, "changed": 2, "removed": 1}
    assert [(row["id"], row["name"], row["mtu"]) for row in larder.ask("face")] == [
        (256, "b", 8800), (257, "a", 1300), (259, "c", 8800)]
    assert [(row["prefix"], row["face"]) for row in larder.ask("route")] == [
        ("/a", 257), ("/c", 259)]


def test_reload_restores_what_the_file_states_and_keeps_what_commands_added(start):
    larder = start(faces=[face("a", 2), face("b", 3)], routes=[route("/a", "a"), route("/b", "b")],
                   strategies=[{"prefix": prefix, "strategy": "multicast"}
                               for prefix in ("/a", "/b")])
    for words in ("face remove b", "route add /a a --cost 9", "strategy set /a best-route",
                  "face add udp://127.0.0.4:9 --name c", "route add /c c", "route add /d a",
                  "strategy set /c multicast"):
        larder.ask(*words.split())
    larder.configure(strategies=larder.keys["strategies"][:1])
    larder.ask("reload")
    assert routes_of(larder) == [("/a", "a", 0), ("/b", "b", 0), ("/c", "c", 0), ("/d", "a", 0)]
    assert [(row["prefix"], row["strategy"]) for row in larder.ask("strategy")] == [
        ("/", "best-route"), ("/a", "multicast"), ("/c", "multicast")]


def test_file_adopts_a_commands_face_but_does_not_take_its_name_for_another(start):
    larder = start()
    made = larder.ask("face", "add", "udp://127.0.0.2:9", "--name", "a")
    larder.configure(faces=[face("a", 3)])
    assert f"face {made['id']}" in larder.run("reload").stderr
    larder.configure(faces=[face("a", 2)])
    larder.ask("reload")
    assert [(row["id"], row["persistency"], row["configured"]) for row in larder.ask("face")] == [
        (made["id"], "permanent", True)]
    larder.configure(faces=[])
    larder.ask("reload")
    assert larder.ask("face") == []


def test_change_that_needs_a_restart_is_refused_by_key_and_line(start):
    larder = start(faces=[face("a", 2)])
    keys, before = dict(larder.keys), tables_of(larder)
    for key, change in {
            "workers": {"workers": 2},
            "poll": {"poll": "busy"},
            "http": {"http": f"127.0.0.1:{free_port()}"},
            "listen": {"listen": [larder.unix]},
            "ports": {"ports": [{"name": "p", "driver": "vdev", "device": "net_null0"}]},
            "limits.pit": {"limits": {"pit": 99}},
            "cache.scheme": {"cache": {"scheme": "none"}},
            "cache.bytes": {"cache": {"scheme": "lce", "bytes": "1MiB"}},
            "cache.entries": {"cache": {"scheme": "lce", "entries": 65537}}}.items():
        larder.keys = dict(keys)
        larder.configure(routes=[route("/p", "a")], **change)
        line = larder.line_of(f'"{key.split(".")[-1]}"')
        message = larder.run("reload").stderr
        assert f"larder.yaml:{line}: {key}: " in message and "restart" in message
    assert tables_of(larder) == before


def test_reload_that_runs_out_of_room_part_way_changes_nothing(start):
    larder = start(limits={"routes": 3}, faces=[face("a", 2)], routes=[route("/a", "a")])
    larder.producer("/app")
    before = tables_of(larder)
    larder.configure(faces=[face("renamed", 2), face("b", 3)],
                     routes=[route("/a", "renamed", 5), route("/b", "b"), route("/last", "b")],
                     rules=[{"match": "x", "action": "deny"}])
    assert "routes: the routing table is full" in larder.run("reload").stderr
    assert tables_of(larder) == before


def test_cache_shrinks_and_grows_back_to_its_starting_size(start):
    larder = start(cache={"scheme": "lce", "entries": 20})
    producer, consumer = larder.producer("/p"), larder.connect()
    for entries in (20, 5, 20):
        larder.configure(cache={"scheme": "lce", "entries": entries})
        larder.ask("reload")
        assert larder.status()["cache"]["entries"] <= entries
        larder.ask("cs", "erase", "/")
        for number in range(30):
            fetch_through(consumer, producer, f"/p/{number}")
        assert larder.status()["cache"]["entries"] == entries


def test_forwarding_hint_is_followed_until_its_region_is_this_nodes(start):
    larder = start()
    far, near, consumer = larder.producer("/region"), larder.producer("/p"), larder.connect()
    fetch_through(consumer, far, "/p/1", hint="/region")
    larder.configure(regions=["/region"])
    assert larder.ask("reload")["regions"]["added"] == 1
    fetch_through(consumer, near, "/p/2", hint="/region")


def test_sighup_reloads_and_reports_in_the_log(start):
    larder = start()
    larder.configure(node="renamed", faces=[face("a", 2)])
    larder.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded: faces: 1 added; node changed" in larder.log())
    assert larder.status()["node"] == "renamed"
    larder.config_path.write_text("faces: [")
    larder.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "not reloaded" in larder.log())
    assert larder.connect().ask(wire.name("/nowhere")).kind == T.NACK


@pytest.mark.parametrize("replacement", ["nothing", "folder"])
def test_file_that_has_gone_is_reported(start, replacement):
    larder = start()
    larder.config_path.unlink()
    if replacement == "folder":
        larder.config_path.mkdir()
    result = larder.run("reload")
    assert result.returncode == 1 and "larder.yaml" in result.stderr
