"""The pages about schemes, and the ready experiments, agree with the program."""
import json
import pathlib
import re
import shlex
import subprocess

from daemons import BUILD

ROOT = pathlib.Path(__file__).parents[2]


def lab(*arguments):
    return subprocess.run([BUILD / "larder-lab", *arguments], capture_output=True, text=True,
                          timeout=120)


def documented_defaults():
    """Each scheme that has a heading, with the rows of its table of settings."""
    parts = re.split(r"^#+ `([\w-]+)`$", (ROOT / "docs/schemes.md").read_text(), flags=re.M)
    return {scheme: {name: float(default.replace(",", "")) for name, default
                     in re.findall(r"^\| `(\w+)` \| ([\d.,]+) \|", text, re.M)}
            for scheme, text in zip(parts[1::2], parts[2::2])}


def test_every_scheme_and_setting_is_described_with_its_default_and_no_other(tmp_path):
    experiment = tmp_path / "all.yaml"
    experiment.write_text("topology: {generate: grid, rows: 1, columns: 2}\n"
                          "workload: {warmup: 0, requests: 1}\nschemes: all\nseeds: 1\n")
    result = lab("run", experiment, "--json")
    assert result.returncode == 0, result.stderr
    known = {row["scheme"]: row["settings"] for row in json.loads(result.stdout)}
    assert known["pepc"]
    assert documented_defaults() == known


def test_every_ready_experiment_passes_its_check_or_asks_for_its_map():
    ready = json.loads(lab("list", "--json").stdout)
    assert ready
    for each in ready:
        result = lab("check", each["name"])
        if each["maps"]:
            assert result.returncode != 0
            assert f"{each['name']} needs the map {each['maps'][0]}" in result.stderr
        else:
            assert result.returncode == 0, result.stderr


def test_worked_example_is_short_and_compiles_as_a_shipped_scheme_does(tmp_path):
    page = (ROOT / "docs/adding-a-scheme.md").read_text()
    [source] = re.findall(r"^```c\n(.*?)^```", page, re.M | re.S)
    assert source.count("\n") < 100
    (tmp_path / "example.c").write_text(source)
    shipped = next(entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
                   if entry["file"].endswith("schemes/lce.c"))
    words = shlex.split(shipped["command"])
    # From -MD on, the words name the shipped scheme's own files.
    command = [*words[:words.index("-MD")], "-Werror", "-fsyntax-only", tmp_path / "example.c"]
    result = subprocess.run(command, cwd=shipped["directory"], capture_output=True, text=True,
                            timeout=120)
    assert result.returncode == 0, result.stderr
