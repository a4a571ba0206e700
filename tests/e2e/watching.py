"""Reads what a daemon serves over HTTP."""
import http.client
import json
import re

import pytest

import wire
from daemons import BUILD, free_port, wait_for
from peers import PATIENCE
from wire import T

# Markup, a terminal's commands, a forged log line, and a forged sample.
HOSTILE = b'<img src=x onerror="document.title=1">\x1b[2J\x07\n<3>forged"} 1\nevil_total 1\xff'
HOSTILE_NAME = wire.name("/p") + wire.element(T.GENERIC, HOSTILE)
# As the NDN URI scheme has it, every byte but the unreserved is percent-encoded.
HOSTILE_URI = "/p/" + re.sub(rb"[^\w.~-]", lambda byte: b"%%%02X" % byte[0][0], HOSTILE).decode()
# What a person may call a node or a face.
AWKWARD = '<b>é"\\</b>'

IS_SANITIZED = any(option["name"] == "b_sanitize" and option["value"] != "none" for option
                   in json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text()))


class Site:
    def __init__(self):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"

    def get(self, path, method="GET", source="127.0.0.1", **headers):
        """The response, with its text as `body`."""
        connection = http.client.HTTPConnection(self.address, timeout=PATIENCE,
                                                source_address=(source, 0))
        connection.request(method, path, headers=headers)
        with connection.getresponse() as response:
            response.body = response.read().decode()
        connection.close()
        return response

    def metrics(self):
        """Each sample's value, by its name and labels as they are written."""
        lines = self.get("/metrics").body.splitlines()
        return {name: float(value) for name, value
                in (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}

    def snapshot(self, condition=lambda snapshot: True):
        """The first snapshot that meets the condition."""
        def attempt():
            snapshot = json.loads(self.get("/snapshot.json").body)
            return condition(snapshot) and snapshot

        return wait_for(attempt, "the snapshot")


@pytest.fixture(name="site")
def site_fixture():
    return Site()
