"""The `larder` commands for faces, routes, strategies and the cache, against a real daemon."""
import contextlib
import json
import os
import shutil
import socket
import subprocess

import pytest

import wire
from daemons import LARDER, free_port, run_larder, wait_for
from peers import PATIENCE, Peer, fetch_through
from wire import T

NOBODY = 65534


def refusal(larder, *arguments):
    result = larder.run(*arguments)
    assert result.returncode == 1 and not result.stdout, result
    return result.stderr


def pick(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def test_added_tcp_face_is_connected_when_the_command_returns(start):
    larder = start()
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        face = larder.ask("face", "add", f"tcp4://localhost:{port}", "--name", "up")
        assert pick([face], "name", "state", "remote", "persistency", "created") == [
            ("up", "up", f"tcp4://127.0.0.1:{port}", "persistent", True)]
        upstream = Peer(server.accept()[0])
    larder.peers.append(upstream)
    larder.ask("route", "add", "/p", "up")
    fetch_through(larder.connect(), upstream, "/p/a")
    counters = larder.ask("face", "list", face["id"])[0]["counters"]
    assert (counters["out_interests"], counters["in_data"]) == (1, 1)
    assert larder.ask("face", "remove", "up")["id"] == face["id"]
    assert larder.ask("route") == []
    with pytest.raises(ConnectionResetError):
        upstream.receive()


def test_refused_connection_leaves_a_face_only_if_it_is_permanent(start):
    larder, remote = start(), f"tcp://127.0.0.1:{free_port()}"
    assert "Connection refused" in refusal(larder, "face", "add", remote)
    assert larder.ask("face") == []
    face = larder.ask("face", "add", remote, "--permanent")
    assert pick([face], "state", "failure") == [("down", "Connection refused")]


def test_adding_a_face_again_keeps_it_and_takes_the_options(start):
    larder, remote = start(), f"udp://127.0.0.1:{free_port()}"
    first = larder.ask("face", "add", remote, "--mtu", 1200)
    again = larder.ask("face", "add", remote, "--name", "up", "--permanent")
    assert pick([again], "id", "name", "mtu", "persistency", "created") == [
        (first["id"], "up", 1200, "permanent", False)]


def test_table_is_aligned_by_the_terminals_columns(start):
    larder = start()
    larder.ask("face", "add", f"udp://127.0.0.1:{free_port()}", "--name", "東京駅")
    larder.ask("route", "add", "/a", "東京駅", "--cost", 7)
    larder.ask("route", "add", "/longer/one", "東京駅", "--cost", 12345, "--no-inherit")
    assert larder.run("route").stdout.splitlines() == [
        "PREFIX       FACE  NAME     COST  ORIGIN  EXPIRES  FLAGS",
        "/a            256  東京駅      7  static        -  child-inherit",
        "/longer/one   256  東京駅  12345  static        -  -"]


def test_route_is_known_by_prefix_face_and_origin(start):
    larder = start()
    face = larder.producer("/p").face
    assert larder.ask("route", "add", "/p", face, "--origin", "nlsr", "--capture")["created"]
    assert not larder.ask("route", "add", "/p", face, "--origin", 128, "--cost", 5)["created"]
    assert sorted(pick(larder.ask("route"), "origin", "cost", "flags")) == [
        ("app", 0, ["child-inherit"]), ("nlsr", 5, ["child-inherit"])]
    larder.ask("route", "remove", "/p", face, "--origin", "app")
    assert "--origin nlsr" in refusal(larder, "route", "remove", "/p", face)


def test_route_expires(start):
    larder = start()
    face = larder.producer("/p").face
    assert larder.ask("route", "add", "/q", face, "--expires", 0.05)["expires_s"] == 0.05
    wait_for(lambda: pick(larder.ask("route"), "prefix") == [("/p",)])


def test_long_route_list_has_every_route_once_and_in_order(start):
    faces = [{"name": name, "remote": f"udp://127.0.0.{n + 2}:9"} for n, name in enumerate("abc")]
    prefixes = [f"/r/{n:05}" for n in range(25_000)]
    larder = start(faces=faces, routes=[
        *({"prefix": prefix, "face": name} for prefix in prefixes for name in "ab"),
        {"prefix": "/z", "face": "c"}])
    assert pick(larder.ask("route", "list", "/r"), "prefix") == [
        (prefix,) for prefix in prefixes for _ in "ab"]
    assert pick(larder.ask("route", "list", "--face", "c"), "prefix") == [("/z",)]
    assert len(larder.run("route").stdout.splitlines()) == 50_002


def test_prefix_with_more_routes_than_a_page_is_listed_whole(start):
    larder = start()
    application = larder.connect()
    for origin in range(1000, 3500):
        application.register("/p", origin=origin)
    assert sorted(int(row["origin"]) for row in larder.ask("route")) == [*range(1000, 3500)]


def test_multicast_asks_every_next_hop_until_it_is_unset(start):
    larder = start()
    first, second = larder.producer("/p/q"), larder.producer("/p/q", cost=9)
    larder.ask("strategy", "set", "/p", "multicast")
    assert pick(larder.ask("strategy"), "prefix", "strategy") == [
        ("/", "best-route"), ("/p", "multicast")]
    fetch_through(larder.connect(), first, "/p/q/1")
    second.receive(T.INTEREST, "/p/q/1")
    assert larder.ask("strategy", "unset", "/p")["strategy"] == "best-route"
    fetch_through(larder.connect(), first, "/p/q/2")
    assert larder.ask("face", "list", second.face)[0]["counters"]["out_interests"] == 1


def test_cache_is_listed_and_erased_by_prefix_pattern_and_limit(larder):
    uris = [f"/{top}/{n}" for top in ("a", "ab", "b") for n in range(4)]
    producer, consumer = larder.fill("/",  uris)

    def listed(*arguments):
        return [row["name"] for row in larder.ask("cs", "list", *arguments)
                if not row["name"].startswith("/localhost/")]

    assert sorted(listed()) == uris
    assert listed("/a") == uris[:4]
    assert larder.ask("cs", "list", "/b/0")[0]["bytes"] == len(wire.data("/b/0"))
    assert "3 more match" in larder.run("cs", "list", "/b", "--limit", 1).stderr
    assert larder.ask("cs", "erase", "--match", "^/a.*/[01]$") == {"erased": 4, "matched": 4}
    assert larder.ask("cs", "erase", "/b", "--limit", 3) == {"erased": 3, "matched": 4}
    assert listed("--match", "^/a") == ["/a/2", "/a/3", "/ab/2", "/ab/3"]
    fetch_through(consumer, producer, "/a/0")


def test_popular_ranks_names_by_requests(larder):
    _, consumer = larder.fill("/",  ["/cold", "/hot", "/warm"])
    for uri in ["/hot"] * 20 + ["/warm"] * 8:
        consumer.ask(uri)
    assert pick(larder.ask("popular", "--limit", 2), "name", "cached") == [
        ("/hot", True), ("/warm", True)]


def test_name_from_the_wire_stays_text(start):
    larder, uri = start(), "/%1B%5B2J%0A%22%FF"
    fetch_through(larder.connect(), larder.producer(uri), uri)
    for command in ("route", "cs", "popular"):
        assert uri in larder.run(command).stdout.split()


def test_mistakes_are_explained_and_change_nothing(start):
    larder = start(faces=[{"name": "upstream", "remote": "udp://127.0.0.2:9"}])
    for words, advice in [
            ("face remove upsteam", 'did you mean "upstream"'),
            ("face remove 1", "larder face list"),
            ("face add udp://0.0.0.0:9", "the peer's own"),
            ("face add unix:///x", "udp://, tcp:// or ether://"),
            ("face add ether://[02:00:00:00:00:01]", "needs a port"),
            ("face add udp://127.0.0.3 --port 6363", "goes in the address"),
            ("face add udp://127.0.0.3:9 --name upstream", "face 256"),
            ("face add udp://127.0.0.3:9 --name 300", "a face's number"),
            ("face add udp://127.0.0.3:9 --name a\x1bb", "control character"),
            ("face add udp://127.0.0.3:9 --mtu 10", "--mtu"),
            ("face add tcp://127.0.0.3:9 --mtu 1400", "--mtu: a TCP face has none"),
            ("route add video upstream", "starts with /"),
            ("route add /localhost/nfd/x upstream", "management"),
            ("route add /p upstream --cost=-1", "--cost"),
            ("route add /p upstream --origin statik", 'did you mean "static"'),
            ("route add /p upstream --expires 0", "in seconds"),
            ("route remove /p upstream", "larder route list"),
            ("strategy set /p multicats", 'did you mean "multicast"'),
            ("strategy unset /p", "no strategy of its own"),
            ("cs erase", "larder cs erase /"),
            ("cs erase ", "it is empty"),
            ("cs erase --match=", "it is empty"),
            ("cs erase --match (", "parenthesis")]:
        assert advice in refusal(larder, *words.split(" ")), words
    assert [len(larder.ask(group)) for group in ("face", "route", "strategy")] == [1, 0, 1]


def test_request_with_a_missing_or_mistyped_argument_gets_an_error(start):
    larder = start()
    changes = ["face add", "face remove", "route add", "route remove", "strategy set",
               "strategy unset", "rule add", "rule remove", "cs erase"]
    for request in [[], {"command": "cs erase", "prefix": "/", "limit": 1},
                    *({"command": command} for command in changes)]:
        with socket.socket(socket.AF_UNIX) as client:
            client.settimeout(PATIENCE)
            client.connect(str(larder.control))
            client.sendall(json.dumps(request).encode() + b"\n")
            assert list(json.load(client.makefile())) == ["error"], request


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to act as another user")
def test_other_users_may_read_tables_but_neither_change_them_nor_see_traffic(start):
    larder = start(faces=[{"name": "up", "remote": "udp://127.0.0.2:9"}])
    program = shutil.copy(LARDER, larder.folder)

    def as_nobody(words):
        return subprocess.run([program, *words.split(), "--control", larder.control], text=True,
                              capture_output=True, user=NOBODY, group=NOBODY, extra_groups=[],
                              timeout=PATIENCE)

    for words in ("status", "face", "route", "strategy", "rule"):
        assert as_nobody(words).returncode == 0, words
    for words in ("face add udp://127.0.0.3:9", "face remove up", "route add /p up",
                  "route remove /p up", "strategy set /p multicast", "strategy unset /",
                  "rule add x deny", "rule remove 1", "cs", "cs erase /", "popular", "reload",
                  "capture"):
        assert "needs root, the daemon" in as_nobody(words).stderr, words


@pytest.mark.parametrize("command", ["status", "route", "reload", "capture"])
def test_ndn_socket_given_as_the_control_socket_is_not_waited_on(start, command):
    result = run_larder(command, "--control", start().folder / "nfd.sock")
    assert result.returncode == 1 and "is that socket Larder's control socket" in result.stderr


def test_empty_control_option_is_refused():
    assert "--control: it is empty" in run_larder("status", "--control=").stderr


def test_command_beyond_the_limit_is_told_to_try_again(start):
    larder = start()
    with contextlib.ExitStack() as clients:
        for _ in range(64):
            clients.enter_context(socket.socket(socket.AF_UNIX)).connect(str(larder.control))
        assert "64 commands are under way; try again" in refusal(larder, "status")
    wait_for(lambda: larder.run("status").returncode == 0)


@pytest.mark.parametrize("words, advice", [
    ("faces", 'command: unknown "faces"; did you mean "face"?'),
    ("face ad", 'face: unknown "ad"; did you mean "add"?'),
    ("route /video", 'route: unknown "/video"; expected list, add or remove\n')])
def test_unknown_word_is_compared_with_those_that_may_stand_there(words, advice):
    result = run_larder(*words.split())
    assert result.returncode == 2 and advice in result.stderr


@pytest.mark.parametrize("words", ["face", "face add", "ping"])
def test_help_before_a_command_describes_that_command(words):
    assert run_larder("help", *words.split()).stdout == run_larder(*words.split(), "-h").stdout
