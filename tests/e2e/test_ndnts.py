"""NDNts, an independent NDN library, as producer, consumer and management client."""
import contextlib
import json
import os
import pathlib
import shutil
import subprocess

import pytest

from daemons import free_port, wait_for
from peers import PATIENCE

FOLDER = pathlib.Path(__file__).with_name("ndnts")
# Debian 12's own Node is 18, which needs the option.
CLIENT = ("node", "--experimental-global-webcrypto", FOLDER / "client.mjs")
SIZE = 50_000_000

pytestmark = pytest.mark.skipif(not shutil.which("node") or not (FOLDER / "node_modules").exists(),
                                reason="NDNts is not installed; tests/run installs it")


def ndnts(*arguments):
    return json.loads(subprocess.run([*CLIENT, *arguments], stdout=subprocess.PIPE, check=True,
                                     timeout=30 * PATIENCE).stdout)


@contextlib.contextmanager
def serving(uri, prefix, local_port):
    with subprocess.Popen([*CLIENT, "serve", uri, prefix, str(SIZE)], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE,
                          env={**os.environ, "LOCAL_PORT": str(local_port)}) as producer:
        yield json.loads(producer.stdout.readline())


def route_to(remote):
    return {"faces": [{"name": "up", "remote": remote}],
            "routes": [{"prefix": "/object", "face": "up"}]}


@pytest.mark.parametrize("scheme", ["unix", "tcp", "udp"])
def test_50_mb_cross_two_forwarders_intact_and_the_datasets_show_the_path(start, scheme):
    port, is_udp = free_port(), scheme == "udp"
    origin = start(workers=2, cache={}, **(route_to(f"udp://127.0.0.1:{port}") if is_udp else {}))
    edge = start(cache={}, **route_to(origin.udp if is_udp else origin.tcp))
    with serving(getattr(origin, scheme), "/object", port) as served:
        wait_for(lambda: origin.status()["routes"] == 1, "the prefix to be registered")
        assert ndnts("fetch", getattr(edge, scheme), "/object") == served
        seen = ndnts("datasets", origin.unix if is_udp else getattr(origin, scheme))
    assert served["size"] == SIZE
    (route,) = [route for route in seen["routes"] if route["prefix"] == "/object"]
    (face,) = [face for face in seen["faces"] if face["id"] == route["face"]]
    assert route["origin"] == (255 if is_udp else 65)
    assert face["uri"].startswith({"unix": "fd://", "tcp": "tcp4://", "udp": "udp4://"}[scheme])
    assert max(face["outData"] for face in seen["faces"]) >= SIZE // 8000
