"""/metrics, and the alerts and the Grafana dashboard that rest on it."""
import json
import pathlib
import re
import subprocess
import time

import pytest

import wire
from daemons import free_port, wait_for
from networks import line, network_fixture  # noqa: F401
from peers import fetch_through
from watching import AWKWARD, HOSTILE_NAME, IS_SANITIZED, Site, site_fixture  # noqa: F401
from wire import T

ROOT = pathlib.Path(__file__).parents[2]
MONITORING = ROOT / "deploy/monitoring"
METRIC = r"\b(?:larder|process)_[a-z_]+"
GRAFANA = json.loads((MONITORING / "grafana.json").read_text())
QUERIES = [target["expr"] for panel in GRAFANA["panels"] for target in panel.get("targets", [])]


@pytest.fixture(scope="module")
def promtool():
    path = subprocess.check_output(MONITORING / "get-promtool", text=True).strip()

    def run(*arguments, **options):
        result = subprocess.run([path, *arguments], capture_output=True, text=True, **options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout + result.stderr

    return run


def test_all_metrics_pass_promtool_are_documented_and_cover_alerts_and_grafana(
        network, scratch, promtool):
    sites = {"top": Site(), "a": Site()}
    nodes = network(line("top", "a"))
    port = {"name": "m", "driver": "memif", "device": str(scratch() / "memif.sock")}
    nodes["top"].configure(http=sites["top"].address, cache={"scheme": "cpepc"}, ports=[port])
    nodes["a"].configure(http=sites["a"].address, cache={"scheme": "plan"}, workers=2)
    nodes.start()
    texts = [site.get("/metrics").body for site in sites.values()]
    for text in texts:
        assert promtool("check", "metrics", input=text) == ""

    text = "".join(texts)
    absent = set(re.findall(r"larder_jemalloc_\w+", (ROOT / "docs/counters.md").read_text())
                 if IS_SANITIZED else [])
    alerts = (MONITORING / "alerts.yml").read_text()
    named = set(re.findall(METRIC, alerts + json.dumps(GRAFANA)))
    assert len(named) > 30 and named - absent <= set(re.findall(f"^{METRIC}", text, re.M))
    for reason in "|".join(re.findall(r'reason=~?"(.*?)"', alerts)).split("|"):
        assert f'larder_drops_total{{reason="{reason}"}}' in text

    counters = "|".join(nodes["a"].status()["counters"])
    families = {re.sub(f"^larder_(face_)?({counters})_total", r"larder_\1NAME_total", name)
                for name in re.findall(r"^# TYPE (\w+)", text, re.M)}
    documented = re.findall(r"`((?:larder|process)_\w+)", (ROOT / "docs/counters.md").read_text())
    assert families == set(documented) - absent


def test_every_alert_has_a_case_and_passes_it(promtool):
    alerts = re.findall(r"alert: (\w+)", (MONITORING / "alerts.yml").read_text())
    cases = re.findall(r"alertname: (\w+)$", (MONITORING / "alerts_test.yml").read_text(), re.M)
    assert alerts == cases
    assert f"{len(alerts)} rules found" in promtool("check", "config",
                                                    MONITORING / "prometheus.yml")
    assert "SUCCESS" in promtool("test", "rules", MONITORING / "alerts_test.yml")


def test_grafanas_queries_parse(promtool, tmp_path):
    rules = [{"record": f"query_{number}", "expr": query.replace("$__rate_interval", "1m")}
             for number, query in enumerate(QUERIES)]
    (tmp_path / "rules.yml").write_text(json.dumps({"groups": [{"name": "g", "rules": rules}]}))
    assert f"{len(QUERIES)} rules found" in promtool("check", "rules", tmp_path / "rules.yml")


def test_histogram_times_fetches_and_leaves_out_hits(start, site):
    larder = start(http=site.address, workers=2)
    producer, consumer = larder.producer("/p"), larder.connect()
    began = time.monotonic()
    consumer.send(wire.interest("/p/slow"))
    producer.receive(T.INTEREST)
    time.sleep(0.3)
    producer.send(wire.data("/p/slow"))
    consumer.receive(T.DATA)
    consumer.ask("/p/slow")
    larder.wait_for_count("counters", "cs_hits")
    metrics = site.metrics()
    assert 0.3 <= metrics["larder_fetch_duration_seconds_sum"] <= time.monotonic() - began
    assert metrics['larder_fetch_duration_seconds_bucket{le="0.262144"}'] == 0
    assert metrics['larder_fetch_duration_seconds_bucket{le="+Inf"}'] == 1
    assert metrics["larder_fetch_duration_seconds_count"] == 1


def test_capacities_and_process_figures_are_the_daemons(start, site):
    larder = start(http=site.address, limits={"pit": 500, "faces": 40, "routes": 30},
                   cache={"scheme": "pepc", "entries": 8, "bytes": "1MiB"})
    fetch_through(larder.connect(), larder.producer("/p"), "/p/a")
    larder.wait_for_count("counters", "cs_admitted")
    metrics = site.metrics()
    assert {"larder_pit_max_entries": 500, "larder_max_faces": 40, "larder_max_routes": 30,
            "larder_cache_max_entries": 8, "larder_cache_max_bytes": 1 << 20,
            "larder_red_occupancy_ratio": 1 / 8,
            'larder_scheme_setting{setting="rho2"}': 0.6}.items() <= metrics.items()
    process = pathlib.Path(f"/proc/{larder.process.pid}")
    resident = 1024 * int(re.search(r"VmRSS:\s+(\d+)", (process / "status").read_text())[1])
    assert metrics["process_resident_memory_bytes"] == pytest.approx(resident, rel=0.1)
    assert metrics["process_open_fds"] == pytest.approx(len(list(process.glob("fd/*"))), abs=1)
    assert 0 < time.time() - metrics["process_start_time_seconds"] < 300
    assert 0 < metrics['larder_worker_busy_seconds_total{worker="0"}']
    assert (metrics.get("larder_jemalloc_allocated_bytes", 0) > 0) != IS_SANITIZED


def test_labels_are_escaped_and_none_comes_from_a_packet(start, site, promtool):
    remote = f"udp4://127.0.0.1:{free_port()}"
    larder = start(http=site.address, node=AWKWARD, faces=[{"name": AWKWARD, "remote": remote}],
                   routes=[{"prefix": "/p", "face": AWKWARD}])
    before = site.metrics()
    for consumer in larder.connect(), larder.connect(larder.udp):
        consumer.send(wire.interest(HOSTILE_NAME))
    larder.wait_for_count("counters", "in_interests", 2)
    after = site.metrics()
    assert after.keys() == before.keys() and after["larder_faces_unlisted"] == 2
    labels = rf'{{face="256",name="<b>é\"\\</b>",remote="{remote}"}}'
    assert after["larder_face_out_interests_total" + labels] >= 1
    assert promtool("check", "metrics", input=site.get("/metrics").body) == ""


def test_at_most_256_faces_have_series(start, site):
    port = free_port()
    start(http=site.address, faces=[{"name": f"f{n}", "remote": f"udp://127.0.{n // 200}."
                                     f"{n % 200 + 1}:{port}"} for n in range(300)])
    metrics = site.metrics()
    assert sum(name.startswith("larder_face_up") for name in metrics) == 256
    assert metrics["larder_faces_unlisted"] == 44


def test_metrics_follow_the_loss_of_a_peer(network, site):
    nodes = network(line("top", "a"), cache={"scheme": "cpepc"}, file={"missed_heartbeats": 20})
    nodes["a"].configure(http=site.address)
    nodes.start().settle()

    def shows(peer_up, alive):
        wanted = {'larder_peer_up{peer="top"}': peer_up, "larder_network_nodes_alive": alive,
                  "larder_network_nodes": 2, "larder_network_agreed": 1}
        return wanted.items() <= site.metrics().items()

    wait_for(lambda: shows(1, 2))
    nodes["top"].stop()
    wait_for(lambda: shows(0, 1))
    assert site.metrics()["larder_network_is_leader"] == 1
