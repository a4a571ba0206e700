"""`larder-bench forward` is correct and tidy. Nothing here depends on a rate."""
import json
import os
import pathlib
import shutil
import signal
import subprocess

import pytest

from daemons import LARDER, wait_for
from peers import PATIENCE

BENCH = LARDER.with_name("larder-bench")
SMALL = "--routes 50 --entries 500 --duration 0.2 --period 0.05".split()


def run_bench(folder, *arguments, program=BENCH, **options):
    done = subprocess.run([program, "forward", *SMALL, *arguments], capture_output=True, text=True,
                          env={**os.environ, "TMPDIR": str(folder)}, timeout=10 * PATIENCE,
                          **options)
    assert not list(folder.iterdir())
    return done


@pytest.mark.serial
def test_each_case_is_what_it_says_and_every_answer_is_right(scratch):
    done = run_bench(scratch(), "--json")
    assert done.returncode == 0, done.stderr
    hit, miss, zipf = rows = json.loads(done.stdout)
    assert [row["case"] for row in rows] == ["hit", "miss", "zipf"]
    assert (hit["hit_ratio"], miss["hit_ratio"]) == (1, 0)
    assert 0 < zipf["hit_ratio"] < 1
    for row in rows:
        assert (row["lost"], row["wrong"], row["cached"]) == (0, 0, 500)
        assert min(row["mpps"], row["bounce_mpps"], row["cycles_per_packet"], row["gbps"]) > 0
        assert 0 < row["latency_us"]["p50"] <= row["latency_us"]["max"]


@pytest.mark.serial
def test_rules_are_measured_beside_the_same_row_without_them(scratch):
    done = run_bench(scratch(), *"--case miss --scheme lce --rules 3 --json".split(),
                     "--pattern", "'#|/seq=")
    assert done.returncode == 0, done.stderr
    assert [(row["rules"], row["admitted_ratio"]) for row in json.loads(done.stdout)] == [
        (0, 1), (3, 0)]


@pytest.mark.serial
def test_a_member_asks_its_leader_about_every_miss_and_is_set_beside_lce(scratch):
    done = run_bench(scratch(), *"--case miss --scheme lce,cpepc --member --json".split())
    assert done.returncode == 0, done.stderr
    lce, member = json.loads(done.stdout)
    assert (lce["member"], lce["beside"]) == (None, None)
    # A miss is two packets and one search.
    assert member["member"]["detours_per_packet"] == pytest.approx(0.5, abs=0.02)
    assert member["beside"]["ratio"] == pytest.approx(member["mpps"] / lce["mpps"])


@pytest.mark.serial
def test_routes_change_at_no_more_than_the_asked_rate_and_no_answer_is_lost(scratch):
    done = run_bench(scratch(), *"--case miss --route-changes 200 --json".split())
    assert done.returncode == 0, done.stderr
    (row,) = json.loads(done.stdout)
    churn = row["route_changes"]
    assert 0 < churn["per_s"] <= 210 and row["loss"] == 0
    assert churn["ratio"] == pytest.approx(churn["mpps"] / row["mpps"])


@pytest.mark.serial
def test_a_handoff_costs_what_two_cores_spend_beyond_one():
    row = json.loads(subprocess.check_output([BENCH, "handoff", "--duration", "0.05", "--json"],
                                             timeout=10 * PATIENCE))
    assert min(row["packets"], row["owner_cycles"], row["one_core_cycles"]) > 0
    assert row["handoff_cycles"] == pytest.approx(
        row["receiver_cycles"] + row["owner_cycles"] - row["one_core_cycles"])


@pytest.mark.serial
def test_large_data_crosses_two_workers_on_one_cpu(scratch):
    done = run_bench(scratch(), *"--case zipf --scheme lce --payload 8000 --workers 2".split(),
                     preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]))
    assert done.returncode == 0, done.stderr
    assert "0 lost, 0 wrong" in done.stdout
    assert "not meaningful" in done.stderr


@pytest.mark.serial
def test_a_forwarder_that_lacks_a_route_fails_the_run(scratch):
    folder = scratch()
    (folder / "larder").write_text(f'#!/bin/sh\nsed -i \'$d\' "$3"\nexec "{LARDER}" "$@"\n')
    (folder / "larder").chmod(0o755)
    done = run_bench(scratch(), "--case", "miss", "--json", program=shutil.copy(BENCH, folder))
    assert done.returncode == 1
    (row,) = json.loads(done.stdout)
    assert row["lost"] == row["drops"]["no_route"] > 0
    assert "unanswered" in done.stderr


def is_alive(pid):
    try:
        return "\nState:\tZ" not in pathlib.Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@pytest.mark.serial
@pytest.mark.parametrize("victim, number, status", [
    ("bench", signal.SIGINT, -signal.SIGINT),
    ("bench", signal.SIGKILL, -signal.SIGKILL),
    ("larder", signal.SIGKILL, 1),
])
def test_the_bench_and_its_daemon_end_together(scratch, victim, number, status):
    folder = scratch()
    with subprocess.Popen([BENCH, "forward", *SMALL, "--duration", "600"], text=True,
                          env={**os.environ, "TMPDIR": str(folder)}, stderr=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as bench:
        try:
            # The configuration is removed once the daemon is ready and connected.
            wait_for(lambda: any(folder.glob("*/*.sock")) and not any(folder.glob("*/*.yaml")))
            child = int(pathlib.Path(f"/proc/{bench.pid}/task/{bench.pid}/children").read_text())
            os.kill(bench.pid if victim == "bench" else child, number)
            assert bench.wait(PATIENCE) == status
        finally:
            bench.kill()
        assert victim == "bench" or "larder died" in bench.stderr.read()
    wait_for(lambda: not is_alive(child), "the daemon to end")
    assert status == -signal.SIGKILL or not list(folder.iterdir())


@pytest.mark.parametrize("arguments, message", [
    ("--payload 8001", "--payload"),
    ("--bounce /none", "--bounce: cannot run"),
    ("--components 8-4", "--components"),
    ("--scheme pepec", 'did you mean "pepc"'),
    ("--case hit --scheme none", "stores nothing"),
])
def test_bad_settings_are_named(scratch, arguments, message):
    done = run_bench(scratch(), *arguments.split())
    assert done.returncode == 1
    assert message in done.stderr
