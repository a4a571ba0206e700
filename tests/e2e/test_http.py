"""The HTTP server's guards, and the snapshot that it serves."""
import contextlib
import json
import os
import select
import socket
import subprocess
import sys
import time

import pytest

from daemons import Daemon, run_larder, wait_for
from peers import PATIENCE, fetch_through
from watching import site_fixture  # noqa: F401

MOST_CONNECTIONS = 64


@pytest.fixture
def connect(site):
    with contextlib.ExitStack() as clients:
        yield lambda source="127.0.0.1": clients.enter_context(
            socket.create_connection(("127.0.0.1", site.port), PATIENCE, (source, 0)))


def is_healthy(client):
    client.sendall(b"GET /healthz HTTP/1.1\r\n\r\n")
    return client.recv(4096).startswith(b"HTTP/1.1 200 ")


def test_idle_connections_are_capped_and_displace_only_their_own_hosts(start, site, connect):
    larder = start(http=site.address)

    def descriptors():
        return len(os.listdir(f"/proc/{larder.process.pid}/fd"))

    before = descriptors()
    scraper = connect()
    assert is_healthy(scraper)
    crowd = [connect("127.0.0.2") for _ in range(3 * MOST_CONNECTIONS)]
    assert is_healthy(crowd[-1]) and crowd[0].recv(1) == b""
    assert descriptors() <= before + MOST_CONNECTIONS
    assert is_healthy(scraper)
    assert site.get("/metrics", source="127.0.0.2").status == 200
    for client in [scraper, *crowd]:
        client.close()
    wait_for(lambda: descriptors() == before, "the connections to be closed")


def test_clients_that_trickle_or_never_read_are_closed_after_ten_seconds(start, site, connect):
    start(http=site.address)
    trickler, hoarder, began = connect(), connect(), time.monotonic()
    hoarder.setblocking(False)
    sent = 0
    with contextlib.suppress(ConnectionError):
        while not select.select([trickler], [], [], 0.25)[0]:
            assert time.monotonic() - began < 10 + PATIENCE
            trickler.send(b"G")
            with contextlib.suppress(BlockingIOError):
                sent += hoarder.send(b"GET /panels.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 50_000)
            assert site.get("/healthz").status == 200
    assert time.monotonic() - began > 9.9
    # Only the kernel's buffers took its requests.
    assert sent < 16 << 20
    closing = select.poll()
    closing.register(hoarder, select.POLLRDHUP)
    assert closing.poll(1000 * PATIENCE)


@pytest.mark.parametrize("request_text", [
    b"\x00\xff\r\n\r\n", b"GET / HTTP/1.1\r\nX: " + b"x" * 9000 + b"\r\n\r\n",
    b"GET /../../etc/passwd HTTP/1.1\r\n\r\n", b"GET / HTTP/1.0\r\n\r\n",
    b"GET / HTTP/1.1\r\nContent-Length: 5\r\n\r\nhello"],
    ids=["binary", "long-header", "climbing", "no-host", "body"])
def test_bad_request_is_refused_and_the_next_is_served(start, site, connect, request_text):
    start(http=site.address)
    client = connect()
    client.sendall(request_text)
    assert client.recv(10)[8:] == b" 4"
    assert site.get("/").status == 200


def test_dashboard_answers_only_to_addresses_and_its_own_names(start, site):
    start(http=site.address, http_hosts=["Edge-1.example.net"])
    for path in "/", "/snapshot.json":
        for host in "localhost:80", "192.0.2.1", "[::1]:9363", "[::1]", "edge-1.EXAMPLE.net:9363":
            assert site.get(path, Host=host).status == 200, host
        for host in ("rebound.example", "127.0.0.1.rebound.example:9363", "[::1].example", "",
                     "localhost.example", "[" + "1" * 100 + "]"):
            response = site.get(path, Host=host)
            assert response.status == 403 and "http_hosts" in response.body, host
    assert site.get("/metrics", Host="any.example").status == 200
    assert site.get("/healthz", Host="any.example").status == 200


def test_host_with_a_port_or_a_scheme_is_refused_in_the_configuration(scratch):
    larder = Daemon(scratch(), http_hosts=["edge-1:9363"])
    error = run_larder("check", larder.config_path).stderr
    assert f":{larder.line_of('edge-1')}: http_hosts[0]: expected a host's name alone" in error


def test_head_has_the_policy_and_no_body(start, site, connect):
    start(http=site.address)
    client = connect()
    client.sendall(b"HEAD / HTTP/1.0\r\nHost: localhost\r\n\r\n")
    with client.makefile("rb") as stream:
        headers, _, body = stream.read().partition(b"\r\n\r\n")
    assert b"Content-Security-Policy: default-src 'none'; script-src 'self';" in headers
    assert b"unsafe" not in headers and body == b""


@pytest.mark.parametrize("audience, seen_from", [
    (None, ["127.0.0.1"]), ("anyone", ["127.0.0.1", "192.0.2.1"]), ("nobody", [])])
def test_names_and_consumers_addresses_go_only_to_their_audience(
        namespace, start, audience, seen_from):
    space = namespace()
    subprocess.run([*space.wrapper, "ip", "address", "add", "192.0.2.1/32", "dev", "lo"],
                   check=True)
    larder = start(wrapper=space.wrapper, http="0.0.0.0:9363", http_names=audience)
    larder.connect().ask("/secret")
    assert larder.ask("top")["hottest"][0]["name"] == "/secret"
    for host in "127.0.0.1", "192.0.2.1":
        text = subprocess.check_output([*space.wrapper, sys.executable, "-c", (
            f"import http.client; c = http.client.HTTPConnection('{host}:9363');"
            "c.request('GET', '/snapshot.json'); print(c.getresponse().read().decode())")])
        assert (b"/secret" in text) == (host in seen_from)
        assert bool(json.loads(text)["faces"][0]["remote"]) == (host in seen_from)


def test_snapshot_tells_what_the_traffic_was(start, site):
    larder = start(http=site.address, workers=2, cache={"scheme": "pepc", "entries": 1000})
    producer, consumer = larder.producer("/p"), larder.connect()
    fetch_through(consumer, producer, "/p/hot")
    for name in ["/p/hot"] * 5 + ["/nowhere"] * 2:
        consumer.ask(name)
    snapshot = site.snapshot(lambda it: it["faces"] and it["hottest"] and it["now"]["drops_per_s"])
    assert [(row["name"], row["requests"], row["cached"]) for row in snapshot["hottest"][:2]] == [
        ("/p/hot", 6, True), ("/nowhere", 2, False)]
    assert [(row["reason"], row["total"]) for row in snapshot["drops"]] == [("no_route", 2)]
    assert snapshot["drops"][0]["per_s"] == pytest.approx(snapshot["now"]["drops_per_s"])
    assert {"zone": "open", "occupancy": 0.001, "rho1": 0.2}.items() <= snapshot["red"].items()
    assert len(snapshot["faces"]) == len(snapshot["busy"]) == 2 and snapshot["network"] is None
