"""Checked traffic through a daemon whose routes, rules, faces and cache never stop changing."""
import collections
import concurrent.futures
import itertools
import json
import socket
import subprocess
import threading
import time

import wire
from daemons import LARDER, wait_for
from peers import PATIENCE, Peer

BENCH = LARDER.with_name("larder-bench")
CATALOG = ["--case", "zipf", "--catalog", "200000", "--warmup", "0"]


def configuration(workers):
    return {
        "workers": workers,
        "cache": {"scheme": "pepc", "entries": 20_000 * workers, "bytes": "64MiB",
                  "settings": {"period_s": 0.2, "rho1": 0.9, "rho2": 0.95}},
        "ports": [{"name": "memif", "driver": "memif", "device": "{folder}/memif.sock",
                   "mtu": 4500}],
        "faces": [{"name": "generator", "remote": "ether://[02:00:00:00:00:02]"},
                  {"name": "consumer", "remote": "ether://[02:00:00:00:01:00]"}],
        "routes": [{"prefix": prefix, "face": "generator"} for prefix in ("/small", "/large")],
    }


class Churn:
    """Each change is undone in the same step, and none leaves the traffic without a route."""

    def __init__(self, daemon):
        self.daemon, self.made = daemon, collections.Counter()

    def call(self, command, **arguments):
        self.made[command.split()[0]] += 1
        return self.daemon.call(command, **arguments)

    def change_routes(self, turn):
        prefixes = ["/small/aaaaaaaa", "/large/aaaaaaaa/video", f"/unused/{turn}"]
        for prefix in prefixes:
            self.call("route add", prefix=prefix, face="generator", cost=str(turn))
        for prefix in prefixes:
            self.call("route remove", prefix=prefix, face="generator")

    def change_rules(self, turn):
        pattern = f"{turn % 10}7$"
        self.call("rule add", match=pattern, action=("no-cache", "pin")[turn % 2])
        self.call("rule remove", rule=pattern)

    def change_faces(self, turn):
        """Both an upstream and an application go while Interests wait on them."""
        with socket.socket(type=socket.SOCK_DGRAM) as silent:
            silent.bind(("127.0.0.1", 0))
            silent.settimeout(PATIENCE)
            self.call("face add", remote="udp://%s:%d" % silent.getsockname(), name="spare")
            self.call("route add", prefix="/small", face="spare", cost="1000")
            self.call("route add", prefix="/side", face="spare")
            self.call("strategy set", prefix="/side", strategy="multicast")
            visitor = Peer.connect((self.daemon.unix, self.daemon.tcp)[turn % 2])
            visitor.register(f"/visitor/{turn}")
            for number in range(8):
                visitor.send(wire.interest(f"/side/{turn}/{number}", prefix=True,
                                           lifetime=500))
            silent.recv(9000)
            visitor.close()
            self.call("strategy unset", prefix="/side")
            self.call("face remove", face="spare")

    def change_the_rest(self, turn):
        self.call("cs erase", prefix="/", match=f"{turn % 100:02}$")
        self.call("popular")
        self.call("reload")

    def run(self, stop):
        for turn in itertools.count():
            for step in (self.change_routes, self.change_faces):
                step(turn)
            for step in (self.change_rules, self.change_the_rest) if turn % 5 == 0 else ():
                step(turn // 5)
            if stop.wait(0.02):
                return


def loads(daemon, seconds):
    """Small Data on a port, Data that the store lends, and a stream that one worker relays to."""
    port = f"memif:{daemon.folder}/memif.sock"
    on_port = ["--consumer", port, "--producer", port, "--mtu", "4500"]
    on_socket = ["--consumer", daemon.unix, "--producer", daemon.unix]
    return [[*on_port, "--prefix", "/small", "--duration", str(seconds)],
            [*on_port, "--prefix", "/large", "--payload", "4000", "--duration", str(seconds / 8)],
            [*on_socket, "--prefix", "/stream", "--duration", str(seconds / 8)]]


def play(load):
    done = subprocess.run([BENCH, "traffic", *CATALOG, *load, "--json"], capture_output=True,
                          text=True, timeout=30 * PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    row, = json.loads(done.stdout)
    assert row["answered"] == row["asked"] > 0 and row["wrong"] == row["late"] == 0, row
    return row["answered"]


def packets_received(daemon):
    counters = daemon.status()["counters"]
    return counters["in_interests"] + counters["in_data"]


def soak(daemon, packets, seconds, on_round=lambda figures: None):
    """Plays rounds of about that many seconds until the daemon has received that many packets."""
    before, began = daemon.status(), time.monotonic()
    churn, stop = Churn(daemon), threading.Event()
    figures = {"packets": 0, "answered": 0, "resident_mib": []}
    with concurrent.futures.ThreadPoolExecutor() as threads:
        churning = threads.submit(churn.run, stop)
        try:
            while figures["packets"] < packets and not churning.done():
                figures["answered"] += sum(map(play, loads(daemon, seconds)))
                figures["packets"] = packets_received(daemon)
                figures["resident_mib"].append(daemon.memory("VmRSS") >> 20)
                on_round(figures)
        finally:
            stop.set()
        churning.result()

    def is_at_rest():
        status = daemon.status()
        return (status["buffers_in_use"], status["pit_entries"], status["faces"],
                status["routes"]) == (0, 0, before["faces"], before["routes"]) and status

    status = wait_for(is_at_rest, "every buffer, entry, face and route to be given back")
    return {**figures, "seconds": round(time.monotonic() - began), "changes": dict(churn.made),
            "handoffs": status["counters"]["handoffs"], "hits": status["counters"]["cs_hits"],
            "buffers_in_use": status["buffers_in_use"]}
