"""Many requests on one connection to the control socket."""
import contextlib
import json
import socket
import threading

import pytest

from peers import PATIENCE


@contextlib.contextmanager
def connection(larder):
    with socket.socket(socket.AF_UNIX) as client, client.makefile("rb") as replies:
        client.settimeout(PATIENCE)
        client.connect(str(larder.control))
        yield client, replies


def line(command, **arguments):
    return json.dumps({"command": command, **arguments}).encode() + b"\n"


def test_requests_sent_ahead_are_answered_in_order(larder):
    face = str(larder.call("face add", remote="udp://127.0.0.1:9")["id"])
    prefixes = [f"/p/{number}" for number in range(3000)]
    requests = [line("route add", prefix=prefix, face=face, more="yes") for prefix in prefixes]
    with connection(larder) as (client, replies):
        # More than the sockets' buffers hold, so the daemon has to stop and go on.
        sender = threading.Thread(target=client.sendall, args=(b"".join(requests),))
        sender.start()
        answered = [json.loads(replies.readline())["result"]["prefix"] for _ in prefixes]
        sender.join()
    assert answered == prefixes
    assert len(larder.ask("route", "list", "/p")) == len(prefixes)


def test_order_holds_past_an_error_and_an_answer_that_waits_for_workers(larder):
    with connection(larder) as (client, replies):
        client.sendall(line("route remove", more="yes") + line("cs erase", prefix="/", more="yes")
                       + line("status", more="yes") + line("cs erase", prefix="/"))
        refused, erased, status, last = map(json.loads, replies)
    assert "prefix" in refused["error"]
    assert erased == last == {"result": {"erased": 0, "matched": 0}}
    assert "drops" in status["result"]


@pytest.mark.parametrize("last", [line("status"), b"{\n"], ids=["without more", "malformed"])
def test_the_last_request_closes_the_connection(larder, last):
    with connection(larder) as (client, replies):
        client.sendall(line("status", more="yes") + last + line("status"))
        assert len(list(replies)) == 2


def test_a_client_that_has_finished_writing_gets_every_answer(larder):
    with connection(larder) as (client, replies):
        client.sendall(line("status", more="yes") * 200)
        client.shutdown(socket.SHUT_WR)
        assert len(list(replies)) == 200


def test_a_request_may_come_in_parts_after_an_answer(larder):
    request = line("status", more="yes")
    with connection(larder) as (client, replies):
        client.sendall(request + request[:9])
        assert "result" in json.loads(replies.readline())
        client.sendall(request[9:])
        assert "result" in json.loads(replies.readline())
