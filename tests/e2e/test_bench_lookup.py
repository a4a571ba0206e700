"""`larder-bench lookup` is correct and clear. Nothing here depends on a timing."""
import csv
import json
import re
import subprocess

import pytest

from daemons import LARDER
from peers import PATIENCE

QUICK = "--benchmark_min_time=0.00001 --rules 3".split()
TABLES = ["fib", "pit", "cs", "exact", "exact_hashing", "rte_hash", "rte_hash_hashing",
          "popularity", "admission"]
MANNERS = ["single", "burst"]
URIS = ["/a", "/a/seg=0", "/a/b", "ndn:/caf%C3%A9/v=3", "/site1/x/live/secret2", "/" + "x" * 1000,
        "/1" * 32, "/d/sha256digest=" + "ab" * 32]


def lookup(*arguments):
    return subprocess.run([LARDER.with_name("larder-bench"), "lookup", *QUICK, *arguments],
                          capture_output=True, text=True, timeout=10 * PATIENCE)


def report_of(*arguments):
    done = lookup("--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def rows_of(report):
    return {re.sub("(/iterations:1)?/manual_time", "", row["name"]): row
            for row in report["benchmarks"]}


def cases_for(*sizes):
    return {"timer/single",
            *(f"{name}/{manner}" for name in ["parse", "hash"] for manner in MANNERS),
            *(f"{name}/{manner}/3" for name in ["rules", "rules_scan"] for manner in MANNERS),
            *(f"{name}/{manner}/{size}" for name in TABLES for manner in MANNERS for size in sizes),
            *(f"rib/load/{size}" for size in sizes)}


def test_every_case_runs_and_the_summary_follows_from_the_rows():
    report = report_of("--sizes", "50,500", "--mpps", "4")
    rows = rows_of(report)
    assert set(rows) == cases_for(50, 500)
    for name, row in rows.items():
        assert "error_occurred" not in row
        assert name.startswith("rib") or row["p50_ns"] <= row["p99_ns"] <= row["p999_ns"]

    def burst(name, size=500):
        return rows[f"{name}/burst/{size}"]["real_time" if name == "popularity" else "p50_ns"]

    store, routes = rows["cs/burst/500"], rows["rib/load/500"]
    expected = {
        **{("growth", name): (burst(name) / burst(name, 50), 1.5)
           for name in TABLES if "hashing" not in name},
        ("beside_rte_hash", "exact"): (burst("exact") / burst("rte_hash"), 1),
        ("beside_rte_hash", "exact_hashing"):
            (burst("exact_hashing") / burst("rte_hash_hashing"), 1),
        ("entry_bytes", "cs"):
            (store["block_bytes"] + store["index_bytes"] + store["log_bytes"], 192),
        ("route_bytes", "rib"): (routes["fib_bytes"] + routes["rib_bytes"], 160),
        ("load_seconds", "rib"): (routes["real_time"] / 1000, 20 * 500 / 4e6),
    }
    assert {(row["target"], row["case"]) for row in report["targets"]} == set(expected)
    for row in report["targets"]:
        value, limit = expected[row["target"], row["case"]]
        assert [row["value"], row["limit"], row["ratio"]] == pytest.approx(
            [value, limit, value / limit], rel=1e-4)
        assert row["met"] is None


def test_a_cached_entry_and_a_route_keep_within_their_memory_targets():
    report = report_of("--sizes", "1e5", "--benchmark_filter=^(cs/burst|rib)")
    assert [(row["target"], row["met"]) for row in report["targets"]] == [
        ("entry_bytes", True), ("route_bytes", True), ("load_seconds", None)]


def test_the_librarys_flags_work_and_its_file_has_the_summary(tmp_path):
    out = tmp_path / "out.json"
    done = lookup("--sizes", "20,40", "--benchmark_filter=^fib/burst", "--benchmark_repetitions=3",
                  "--benchmark_enable_random_interleaving=true", f"--benchmark_out={out}",
                  "--benchmark_context=host=mine")
    assert done.returncode == 0, done.stderr
    assert re.search(r"^growth +fib +40 ", done.stdout, re.MULTILINE)
    report = json.loads(out.read_text())
    rows = rows_of(report)
    assert report["context"]["host"] == "mine"
    assert [row["value"] for row in report["targets"]] == pytest.approx(
        [rows["fib/burst/40_median"]["p50_ns"] / rows["fib/burst/20_median"]["p50_ns"]], rel=1e-4)


def test_csv_has_a_row_for_each_listed_case():
    listed = lookup("--sizes", "1", "--benchmark_list_tests=true").stdout.split()
    done = lookup("--sizes", "1", "--benchmark_format=csv")
    assert done.returncode == 0, done.stderr
    assert len(listed) == len(cases_for(1))
    assert [row["name"] for row in csv.DictReader(done.stdout.splitlines())] == listed


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_a_users_names_fill_every_table_once_each(tmp_path, encoding, newline):
    path = tmp_path / "names.txt"
    path.write_bytes(newline.join(["# Mine", *URIS, "", " /a/b/ ", "/d"]).encode(encoding))
    done = lookup("--names", path, "--benchmark_format=json")
    assert done.returncode == 0, done.stderr
    assert set(rows_of(json.loads(done.stdout))) == cases_for(len(URIS))
    assert "10 lines gave 8 names" in done.stderr


@pytest.mark.parametrize("line, cause", [
    ("video", "starts with /"),
    ("/", "at least one component"),
    ("/a%zz", "two hexadecimal digits"),
    ("/a\t17", "no other column"),
    ("/a\x1b[2J", "invisible character"),
    ("/1" * 33, "at most 32 components"),
    ("/" + "x" * 1021, "at most 1024 bytes"),
    ("/a/params-sha256=" + "00" * 32, "parameters"),
], ids=range(8))
def test_a_bad_name_is_refused_with_its_line(tmp_path, line, cause):
    path = tmp_path / "names.txt"
    path.write_text(f"/good\n\n{line}\n")
    done = lookup("--names", path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "names.txt:3: " in done.stderr and cause in done.stderr and "\x1b" not in done.stderr


@pytest.mark.parametrize("arguments, message", [
    ("--sizes 1,000", "1000 or 1e3"),
    ("--sizes 20,10", "smallest to the largest"),
    ("--sizes 1e9", "--sizes"),
    ("--names /dev/null", "no names"),
    ("--benchmark_format=jsno", 'did you mean "json"'),
    ("--json --benchmark_format=csv", "disagree"),
    ("--benchmark_repetitions=0", "--benchmark_repetitions"),
    ("--benchmark_context=mine", "KEY=VALUE"),
    ("--benchmark_out=/dev/null/out", "Not a directory"),
    ("--benchmark_filter=nothing", "matches no case"),
])
def test_a_bad_flag_is_refused(arguments, message):
    done = lookup(*arguments.split())
    assert done.returncode == 1 and message in done.stderr


def test_a_size_that_does_not_fit_says_so_and_the_others_still_run():
    done = lookup("--json", "--sizes", "10,1e7", "--memory", "1MiB", "--benchmark_filter=^cs/burst")
    small, large = json.loads(done.stdout)["benchmarks"]
    assert done.returncode == 1 and "error_occurred" not in small
    assert re.match(r"too little memory: 10_000_000 entries need about .* GiB, and there is 1 MiB",
                    large["error_message"])
    assert large["error_message"] in done.stderr
