"""Runs the real `larder` program."""
import contextlib
import json
import os
import pathlib
import re
import select
import socket
import subprocess
import time

from peers import PATIENCE, Peer, fetch_through

BUILD = pathlib.Path(os.environ.get("LARDER_BUILD", pathlib.Path(__file__).parents[2] / "build"))
LARDER = BUILD.resolve() / "larder"
DAEMON = os.environ.get("LARDER_DAEMON", LARDER)

port_claims = contextlib.ExitStack()


def wait_for(condition, what="the condition"):
    """Returns the condition's first true value. A long wait asks less often."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < PATIENCE, f"gave up waiting for {what}"
        time.sleep(min(0.01 + waited / 10, 0.1))
    return value


def free_port():
    """A loopback port that is free for TCP and UDP, below those that the kernel hands out.

    An abstract socket named after it keeps it from all other tests, in any process, until this
    test ends. So it stays free while nothing listens on it.
    """
    while True:
        port = 10_000 + int.from_bytes(os.urandom(2), "big") % 20_000
        claim = port_claims.enter_context(socket.socket(socket.AF_UNIX))
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            try:
                claim.bind(f"\0larder-test-port-{port}")
                tcp.bind(("127.0.0.1", port))
                udp.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def run_larder(*arguments, wrapper=(), **options):
    return subprocess.run([*wrapper, LARDER, *map(str, arguments)], capture_output=True, text=True,
                          timeout=10 * PATIENCE, **options)


class Daemon:
    """`larder run` with the given keys. It listens on Unix, UDP and TCP, and caches everything.

    `wrapper` is a command that execs its arguments, such as `ip netns exec NAME`. In a value,
    "{folder}" stands for the daemon's own folder.
    """

    def __init__(self, folder, wrapper=(), **keys):
        self.folder, self.wrapper, self.peers, self.process = folder, wrapper, [], None
        port = free_port()
        self.unix = f"unix://{folder}/nfd.sock"
        self.udp, self.tcp = f"udp://127.0.0.1:{port}", f"tcp://127.0.0.1:{port}"
        self.control, self.config_path = folder / "control.sock", folder / "larder.yaml"
        self.keys = {"listen": [self.unix, self.udp, self.tcp], "control": str(self.control),
                     "cache": {"scheme": "lce"}, "hugepages": "off"}
        self.configure(**keys)

    def configure(self, **keys):
        self.keys.update(keys)
        text = json.dumps(self.keys, indent=1)
        self.config_path.write_text(text.replace("{folder}", str(self.folder)))

    def line_of(self, text):
        """The number of the configuration's first line that holds the text."""
        return self.config_path.read_text().partition(text)[0].count("\n") + 1

    def start(self):
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen([*self.wrapper, DAEMON, "run", "-c", self.config_path],
                                            stdout=subprocess.PIPE, stderr=log, text=True)
        assert select.select([self.process.stdout], [], [], 3 * PATIENCE)[0], self.log()
        assert "ready" in self.process.stdout.readline(), self.log()
        return self

    def log(self):
        return (self.folder / "log").read_text()

    def stop(self):
        """Every test also checks that the daemon stops cleanly, with every buffer returned."""
        process, self.process = self.process, None
        if not process:
            return
        process.terminate()
        try:
            status = process.wait(PATIENCE)
        finally:
            process.kill()
            process.stdout.close()
            for peer in self.peers:
                peer.close()
        assert status == 0 and "never returned" not in self.log(), self.log()

    def kill(self):
        self.process.kill()
        self.process.communicate()
        self.process = None

    def connect(self, uri=None):
        self.peers.append(Peer.connect(uri or self.unix))
        return self.peers[-1]

    def producer(self, prefix, **parameters):
        peer = self.connect()
        peer.face = peer.register(prefix, **parameters)
        return peer

    def fill(self, prefix, uris):
        """Fetches each name through the daemon. Returns the producer and the consumer."""
        producer, consumer = self.producer(prefix), self.connect()
        for uri in uris:
            fetch_through(consumer, producer, uri)
        return producer, consumer

    def memory(self, label):
        """The bytes that the kernel reports of the process, under a label such as VmRSS."""
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{label}:\s*(\d+) kB", status)[1]) << 10

    def run(self, *arguments, **options):
        """A `larder` command against this daemon's control socket."""
        return run_larder(*arguments, "--control", self.control, **options)

    def ask(self, *arguments):
        """The same with --json. It must succeed."""
        result = self.run(*arguments, "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    def call(self, command, **arguments):
        """A command that must succeed, without starting a process."""
        with socket.socket(socket.AF_UNIX) as client, client.makefile("rb") as replies:
            client.settimeout(PATIENCE)
            client.connect(str(self.control))
            client.sendall(json.dumps({"command": command, **arguments}).encode() + b"\n")
            reply = json.loads(replies.readline())
        assert "result" in reply, reply
        return reply["result"]

    def status(self):
        """What `larder status --json` prints."""
        # A worker sends a burst's packets before it has reported all that the burst did.
        time.sleep(0.03)
        return self.call("status")

    def wait_for_count(self, group, counter, least=1):
        wait_for(lambda: self.status()[group][counter] >= least, f"{counter} to reach {least}")
