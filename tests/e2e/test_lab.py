"""larder-lab: experiments, sweeps, shards and reports."""
import contextlib
import csv
import io
import json
import os
import pathlib
import pty
import re
import select
import signal
import statistics
import subprocess
from xml.etree import ElementTree

import pytest

from daemons import BUILD, wait_for

LAB = BUILD.resolve() / "larder-lab"
ROOT = pathlib.Path(__file__).parents[2]
SWEEP = """
topology: {generate: grid, rows: 2, columns: 3}
workload: {catalog: 100, warmup: 200, requests: 400}
cache: {entries: [2, 8]}
schemes: [none, lce, pepc]
seeds: 3
"""
# Two routers, 5 ms apart, with the consumer at one and the source at the other.
PAIR = "topology: {file: pair.txt, sources: [far], consumers: [near], link_delay_ms: 5}\nseeds: 1\n"
ENDLESS = "topology: {generate: grid}\nworkload: {rate: 1000, requests: 1e9}\nschemes: lce\n"


class Lab:
    def __init__(self, folder):
        self.folder = folder
        (folder / "pair.txt").write_text("near far\n")

    def write(self, text):
        (self.folder / "lab.yaml").write_text(text)
        return "lab.yaml"

    def call(self, *arguments):
        return subprocess.run([LAB, *arguments], cwd=self.folder, capture_output=True, text=True,
                              timeout=120)

    def output(self, *arguments):
        result = self.call(*arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def refusal(self, *arguments):
        result = self.call(*arguments)
        assert (result.returncode, result.stdout) == (1, "")
        return result.stderr

    def rows(self, text, *arguments):
        return json.loads(self.output("run", self.write(text), "--json", *arguments))

    def shard(self, name, *arguments):
        (self.folder / name).write_text(self.output("run", "lab.yaml", *arguments))
        return name

    @contextlib.contextmanager
    def busy(self, **options):
        """A sweep that would take hours, and its two jobs."""
        with subprocess.Popen([LAB, "run", self.write(ENDLESS), "-j2", "--csv", "out.csv"],
                              cwd=self.folder, stdout=subprocess.PIPE, text=True,
                              start_new_session=True, **options) as process:
            try:
                children = pathlib.Path(f"/proc/{process.pid}/task/{process.pid}/children")
                wait_for(lambda: len(children.read_text().split()) == 2, "the jobs")
                yield process, [int(job) for job in children.read_text().split()]
            finally:
                process.kill()


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


def test_lists_are_swept_with_a_row_for_each_cell(lab):
    rows = lab.rows("""
topology: [{generate: grid, rows: 1, columns: 2}, {generate: grid, rows: 1, columns: 3}]
workload: {catalog: 50, zipf: [0.6, 1.2], warmup: 0, requests: 20}
cache: {entries: 2, eviction: [lru, fifo]}
schemes: [lce, {name: pepc, settings: {rho1: [0.1, 0.3]}}]
seeds: 1
""")
    keys = ("topology", "zipf", "eviction", "label")
    assert len(rows) == len({tuple(row[key] for key in keys) for row in rows}) == 24
    assert [row["label"] for row in rows[:3]] == ["lce", "pepc rho1=0.1", "pepc rho1=0.3"]
    assert [row["settings"]["rho1"] for row in rows[1:3]] == [0.1, 0.3]
    assert set(rows[0]) >= {"scheme", "entries", "zipf", "hit_ratio", "latency_ms", "hops",
                            "diversity", "origin_load", "messages", "unanswered"}


def test_figures_of_a_trace_are_those_worked_out_by_hand(lab):
    (lab.folder / "trace.csv").write_text("time;item\n0;x\n1;x\n2;y\n3;x\n4;y\n", "utf-16")
    none, lce = lab.rows(PAIR + "workload: {trace: trace.csv, warmup: 0}\nschemes: [none, lce]")
    keys = ("hit_ratio", "origin_load", "latency_ms", "diversity", "messages", "unanswered")
    assert [none[key] for key in keys] == pytest.approx([0, 1, 10, 0, 10, 0], abs=0.01)
    assert [lce[key] for key in keys] == pytest.approx([0.6, 0.4, 4, 2, 4, 0], abs=0.01)


def test_failure_and_retries_reach_the_network(lab):
    (lab.folder / "trace.csv").write_text("time,item\n0,a\n20,b\n60,c\n")
    text = PAIR + "workload: {trace: trace.csv, warmup: 0}\nschemes: none\n"
    [cut] = lab.rows(text + "failures: {link: [near, far], at_s: 10, for_s: 40}")
    assert (cut["unanswered"], cut["retransmissions"]) == (1, 3)
    [lossy] = lab.rows(text + "loss: 1\nretries: 1")
    assert (lossy["unanswered"], lossy["retransmissions"]) == (3, 3)


def test_schemes_of_a_cell_see_the_same_requests(lab):
    first, second = lab.rows(PAIR + "workload: {warmup: 0, requests: 200}\n"
                             "schemes: [lce, {name: lce, label: again}]")
    assert {**second, "label": "lce"} == first


def test_interval_is_students_over_the_seeds(lab):
    alone = [lab.rows(SWEEP, "--schemes=lce", "--seeds=1", f"--seed={seed}")[0]
             for seed in (1, 2, 3)]
    together = lab.rows(SWEEP, "--schemes=lce")[0]
    samples = [row["hit_ratio"] for row in alone]
    assert alone[0]["hit_ratio_ci"] is None and len(set(samples)) > 1
    assert together["hit_ratio"] == pytest.approx(statistics.mean(samples))
    assert together["hit_ratio_ci"] == pytest.approx(
        4.303 * statistics.stdev(samples) / 3 ** 0.5, rel=1e-3)


def test_bytes_are_the_same_whatever_the_jobs_and_shards(lab):
    def written(*command):
        printed = lab.output(*command, "--json", "--csv=out.csv", "--html=out.html")
        return printed, *((lab.folder / name).read_text() for name in ("out.csv", "out.html"))

    whole = written("run", lab.write(SWEEP), "--jobs=1")
    assert written("run", "lab.yaml", "--jobs=3") == whole
    shards = [lab.shard(f"{i}.json", f"--shard={i}/4") for i in (3, 1, 4, 2)]
    (lab.folder / "lab.yaml").unlink()
    assert written("merge", *shards) == whole


def test_merge_refuses_missing_repeated_foreign_and_damaged_shards(lab):
    lab.write(PAIR + "workload: {warmup: 0, requests: 10}\nschemes: [none, lce]")
    one = lab.shard("one", "--shard=1/2")
    third = lab.shard("third", "--shard=2/3")
    reseeded = lab.shard("reseeded", "--shard=2/2", "--seed=9")
    lab.write(PAIR + "workload: {warmup: 0, requests: 10, size: 99}\nschemes: [none, lce]")
    edited = lab.shard("edited", "--shard=2/2")
    text = (lab.folder / one).read_text()
    (lab.folder / "cut").write_text(text[:-40])
    (lab.folder / "renumbered").write_text(text.replace('"shard":1', '"shard":2'))
    assert "1 of the 2 shards is missing: 2" in lab.refusal("merge", one)
    for other, cause in [(one, "it is shard 1, and so is one"), (third, "it is shard 2 of 3"),
                         (reseeded, "another sweep"), (edited, "another sweep"),
                         ("cut", "not the whole output"), ("renumbered", "was changed")]:
        assert re.search(f"^larder-lab: {other}:.*{cause}", lab.refusal("merge", one, other))


def test_outputs_agree_and_keep_users_text_as_text(lab):
    label = '=1+1,"<script>&'
    text = SWEEP.replace("pepc]", f"{{name: pepc, label: '{label}'}}]") + "title: </title><b>"
    rows = lab.rows(text, "--csv=out.csv", "--html=out.html", "--svg=plots", "--seeds=2")
    lines = list(csv.DictReader(io.StringIO((lab.folder / "out.csv").read_text())))
    assert [float(line["hit_ratio"]) for line in lines] == [row["hit_ratio"] for row in rows]
    assert lines[2]["label"] == "'" + label
    page = (lab.folder / "out.html").read_text()
    assert not re.search(r'<script|<b>|\bsrc=|url\(|href="(?!#|data:)|\bnan\b|\binf\b', page)
    assert f"{rows[1]['hit_ratio']:.3f} ±{rows[1]['hit_ratio_ci']:.3f}" in page
    plots = {path.stem: path.read_text() for path in (lab.folder / "plots").iterdir()}
    assert all(plot in page for plot in plots.values())
    words = {name: set(ElementTree.fromstring(plot).itertext()) for name, plot in plots.items()}
    assert words["hit_ratio"] >= {"none", "lce", label, "Cache entries a router", "2", "8"}
    assert words["hit_ratio-against-latency-entries-8"] >= {"none", "lce", label}
    [picture] = [plot for name, plot in plots.items() if name.startswith("communities")]
    assert picture.count("<circle") == 6


def test_table_shows_what_is_swept(lab):
    heading, *lines = lab.output("run", lab.write(SWEEP), "--requests=20").splitlines()
    assert heading.split()[:4] == ["ENTRIES", "SCHEME", "HIT", "RATIO"]
    assert [line.split()[:2] for line in lines] == [
        [entries, scheme] for entries in "28" for scheme in ("none", "lce", "pepc")]


def test_check_describes_the_map_and_the_sweep(lab):
    (lab.folder / "split.txt").write_text("a b\nb c\nisland reef\n")
    found = json.loads(lab.output("check", lab.write(
        "topology: {file: split.txt}\ncache: {entries: [1, 2]}\nschemes: [lce, pepc]"), "--json"))
    [site] = found["maps"]
    assert (site["routers"], site["links"], site["consumers"], site["sources"]) == (3, 2, 3, 1)
    assert "island" in site["left_out"]
    assert (found["cells"], found["runs"], found["requests"]) == (4, 12, 12 * 150_000)
    assert json.loads(lab.output("check", lab.write(""), "--json"))["maps"][0]["routers"] > 50


@pytest.mark.parametrize("text, message", [
    ("\nschemes: [lce, pepec]", '2: schemes[1]: unknown "pepec"; did you mean "pepc"?'),
    ("schemes: [lce, {name: lce}]", '1: schemes[1]: "lce" is already in the list'),
    ("schemes:\n- name: pepc\n  settings: {rho1: [0.1, 7]}", "3: schemes[0].settings.rho1[1]: "),
    ("cache: {entries: []}", "1: cache.entries: the list is empty"),
    ("cache: {eviction: [lru, oldest]}", '1: cache.eviction[1]: unknown "oldest"'),
    ("workload:\n  zipf: [1, 1]", '2: workload.zipf[1]: "1" is in the list twice'),
    ("workload: {popularity: uniform, zipf: 1}", "1: workload.zipf: the popularity is uniform"),
    ("workload: [{zipf: 1}, {zipf: 2}]", "1: workload[0]: each workload of a list needs a label"),
    ("workload: {rate: 0.001}", "1: workload: the run lasts more than the limit"),
    ("workload: {trace: pair.txt}", "pair.txt:1: no row names the columns"),
    ("seeds: 10000\ncache: {entries: [1, 2, 3, 4, 5, 6]}\nschemes: [lce, none]",
     "1: the sweep has at least 120000 runs, and the limit is 100_000"),
    (PAIR + "failures: [{router: neat, at_s: 1}]", 'did you mean "near"?'),
    (PAIR + "failures: [{link: [near, near], at_s: 1}]", "3: failures[0].link: "),
    (PAIR + "failures: [{leader_of: near}]", "3: failures[0].at_s: say when"),
])
def test_malformed_experiment_is_refused_with_file_line_and_cause(lab, text, message):
    refusal = lab.refusal("run", lab.write(text))
    assert re.match(r"larder-lab: lab\.yaml:\d+: ", refusal) and message in refusal


@pytest.mark.parametrize("flags, message", [
    (["--html=nowhere/out.html"], 'cannot write "nowhere/out.html"'),
    (["--shard=0/2"], "--shard: "),
    (["--schemes=lce,lcx"], '--schemes: unknown "lcx"'),
    (["--svg=plots", "--against=zipf"], "--against: the experiment sweeps no number"),
])
def test_bad_flag_is_refused_before_the_sweep(lab, flags, message):
    assert message in lab.refusal("run", lab.write(ENDLESS), *flags)


def test_every_ready_experiment_is_valid_and_says_where_its_maps_are(lab):
    ready = json.loads(lab.output("list", "--json"))
    assert {each["name"] for each in ready} == {
        path.stem for path in (ROOT / "bench/lab/experiments").glob("*.yaml")}
    ring = [(i, (i + 1) % 30) for i in range(30)]
    stand_ins = {
        ".intra": "".join(f"r{a} r{b} 1\n" for a, b in ring),
        ".cch": "".join(f"{a} @Town (1) -> <{b}> =r{a}.example r0\n" for a, b in ring),
        ".graphml": "<graphml><graph>" + "".join(f'<node id="{a}"/>' for a, _ in ring) + "".join(
            f'<edge source="{a}" target="{b}"/>' for a, b in ring) + "</graph></graphml>",
    }
    (lab.folder / "maps").mkdir()
    for each in ready:
        if each["maps"]:
            assert "github.com/icarus-sim/icarus" in lab.refusal("run", each["name"])
        for path in (lab.folder / "maps" / "some-collection" / name for name in each["maps"]):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(stand_ins[path.suffix])
        assert lab.output("check", each["name"], "--maps=maps").startswith(each["title"])


def test_ready_experiment_runs_by_name_as_its_file_does(lab):
    flags = ("--schemes=lce", "--seeds=1", "--warmup=0", "--requests=100")
    by_name = json.loads(lab.output("run", "quick", "--json", *flags))
    assert by_name == lab.rows(lab.output("show", "quick"), *flags)
    assert {(row["scheme"], row["requests"]) for row in by_name} == {("lce", 100)}


def test_terminal_shows_progress_and_ctrl_c_leaves_nothing_behind(lab):
    screen, terminal = pty.openpty()
    with open(screen, "rb", 0) as shown, open(terminal, "wb") as errors, lab.busy(
            stderr=errors, env={**os.environ, "TERM": "xterm"},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as (process, jobs):
        wait_for(lambda: select.select([shown], [], [], 0)[0] and b"0 of 3 runs" in shown.read(999))
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=30)[0], process.returncode) == ("", -signal.SIGINT)
        wait_for(lambda: select.select([shown], [], [], 0)[0] and b"stopped" in shown.read(999))
    assert not any(pathlib.Path(f"/proc/{job}").exists() for job in jobs)
    assert not (lab.folder / "out.csv").exists()


def test_crashed_job_is_reported_with_its_cell(lab):
    with lab.busy(stderr=subprocess.PIPE) as (process, jobs):
        stat = pathlib.Path(f"/proc/{jobs[0]}/stat")
        wait_for(lambda: int(stat.read_text().split()[13]) > 2, "the run to start")
        os.kill(jobs[0], signal.SIGKILL)
        printed, errors = process.communicate(timeout=30)
    assert (printed, process.returncode) == ("", 1)
    assert re.search(r"the run of lce with seed \d, topology grid.* entries 10.*Killed", errors)
    assert not pathlib.Path(f"/proc/{jobs[1]}").exists()


def test_examples_in_the_manual_are_valid(lab):
    (lab.folder / "requests.csv").write_text("item\nx\ny\nx\n")
    examples = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/lab.md").read_text(), re.DOTALL)
    assert len(examples) > 2
    for example in examples:
        assert "runs" in lab.output("check", lab.write(example))
