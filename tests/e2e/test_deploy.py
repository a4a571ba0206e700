"""The files that the package ships, and `larder check`. deploy/trial/run tries the package."""
import json
import os
import pathlib
import re
import shutil
import subprocess

import pytest

from daemons import LARDER, Daemon, run_larder
from networks import write_key

DEPLOY = pathlib.Path(__file__).parents[2] / "deploy"
EXAMPLE = (DEPLOY / "larder.yaml").read_text()
WITH_DEFAULTS = re.sub(r"^#(?=[a-z-]|  [a-z])", "", EXAMPLE, flags=re.MULTILINE)


def network_in(folder, address):
    write_key(folder / "network.key")
    (folder / "network.yaml").write_text(json.dumps({
        "key_file": "network.key", "links": [{"between": ["edge-1", "rome"], "delay_ms": 1}],
        "nodes": [{"name": "edge-1", "address": address},
                  {"name": "rome", "address": re.sub(r"1(?=\]?$)", "2", address)}]}))


def test_example_is_valid_with_its_examples_too(tmp_path):
    assert run_larder("check", DEPLOY / "larder.yaml").returncode == 0
    network_in(tmp_path, "ether://[02:00:00:00:00:01]")
    path = tmp_path / "larder.yaml"
    path.write_text(re.sub(r"^#   (?=\w+:|  -)", "", WITH_DEFAULTS, flags=re.MULTILINE))
    summary = json.loads(run_larder("check", path, "--json").stdout)
    assert [summary.get(key) for key in ("node", "ports", "faces", "routes")] == ["edge-1", 1, 1, 1]


def test_examples_defaults_are_the_daemons(scratch, namespace):
    """A reload names any value that differs, but compares sockets by their spelling."""
    own_run = ("sh", "-c", 'mount -t tmpfs tmpfs /run && exec "$@"', "sh")
    larder = Daemon(scratch(), (*namespace().wrapper, *own_run))
    sockets = re.search(r"^listen:\n(-.*\n)+", WITH_DEFAULTS, re.MULTILINE)[0]
    control = re.search(r"^control: (.*)\n", WITH_DEFAULTS, re.MULTILINE)
    others = WITH_DEFAULTS.replace(sockets, "").replace(control[0], "")
    assert "\n  entries: " in others and "\nworkers: " in others

    larder.config_path.write_text(EXAMPLE)
    with subprocess.Popen([*larder.wrapper, LARDER, "run", "--json", larder.config_path],
                          stdout=subprocess.PIPE) as process:
        try:
            ready = json.loads(process.stdout.readline())
            larder.control = f"/proc/{process.pid}/root{ready['control']}"
            larder.config_path.write_text(others)
            assert larder.ask("reload")["summary"] == "nothing changed"
        finally:
            process.terminate()
    assert ready["control"] == control[1]
    assert [uri.replace("4:", ":") for uri in ready["listen"]] == re.findall("- (.*)", sockets)


UDP, ETHER = "udp://192.0.2.1", "ether://[02:00:00:00:00:01]"
PORT = {"driver": "af_xdp", "device": "eth1", "addresses": "192.0.2.1/24"}


@pytest.mark.parametrize("address, keys, is_valid", [
    (UDP, {"listen": UDP}, True),
    (UDP, {"listen": "udp://0.0.0.0"}, True),
    (UDP, {"ports": PORT}, True),
    (ETHER, {"ports": PORT}, True),
    ("udp://127.0.0.1", {}, True),
    (UDP, {}, False),
    (UDP, {"listen": ["tcp://192.0.2.1", "udp://0.0.0.0:6364", "udp://[::]"]}, False),
    (UDP, {"ports": {**PORT, "udp_port": 6364}}, False),
    (ETHER, {}, False)])
def test_check_says_when_the_node_cannot_be_at_its_address(tmp_path, address, keys, is_valid):
    network_in(tmp_path, address)
    path = tmp_path / "larder.yaml"
    path.write_text(json.dumps({"node": "edge-1", "network": "network.yaml", **keys}, indent=0))
    result = run_larder("check", path)
    assert result.returncode == (0 if is_valid else 1), result.stderr
    assert is_valid or re.search('larder.yaml:3: network: the link to "rome": .*this node\'s '
                                 "address; add", result.stderr)


def test_unit_and_its_drop_ins_pass_systemds_checks(tmp_path):
    unit = tmp_path / "larder.service"
    unit.write_text((DEPLOY / "systemd/larder.service").read_text()
                    .replace("/usr/bin/larder", f'"{LARDER}"'))

    def analyze(*words):
        return subprocess.run(["systemd-analyze", *words, unit], capture_output=True, text=True)

    # The exposure, out of 100.
    result = analyze("security", "--offline=true", "--threshold=19")
    assert result.returncode == 0, result.stdout + result.stderr
    shutil.copytree(DEPLOY / "systemd", tmp_path / "larder.service.d")
    result = analyze("verify", "--man=no")
    assert result.returncode == 0 and "larder" not in result.stderr, result.stderr


def test_playbook_passes_ansibles_syntax_check(tmp_path):
    (tmp_path / "hosts").write_text("[larder]\nparis\n")
    result = subprocess.run(
        ["ansible-playbook", "--syntax-check", "-i", tmp_path / "hosts",
         DEPLOY / "ansible/site.yml"], stdin=subprocess.DEVNULL, capture_output=True, text=True,
        env={**os.environ, "HOME": str(tmp_path), "LC_ALL": "C.UTF-8"})
    assert result.returncode == 0, result.stderr
