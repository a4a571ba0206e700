"""The manual pages and shell completion, against what --help says."""
import json
import pathlib
import re
import subprocess

import pytest

from daemons import BUILD

GENERATED = BUILD.resolve() / "deploy" / "man"
PROGRAMS = sorted({"larder", *(page.stem for page in GENERATED.glob("*.1"))})

# Each prints what the shell offers at the end of the line $2, given the script $1.
BASH = """source "$1"; read -ra COMP_WORDS <<<"$2"; [[ $2 != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); registered=($(complete -p "${COMP_WORDS[0]}"))
"${registered[-2]}"; printf '%s\\n' "${COMPREPLY[@]}"
"""
FISH = "source $argv[1]; complete -C $argv[2] | cut -f1"


def output(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert result.returncode == 0 and not result.stderr, result.stdout + result.stderr
    return result.stdout


def commands_of(program):
    """Every command, with its options."""
    path = BUILD.resolve() / program
    names = re.findall(r"^  ([a-z-]+(?: [a-z-]+)?)(?:  |$)", output(path, "--help"), re.MULTILINE)
    assert "completion" in names
    return {name: set(re.findall(r"^  (?:-\w,|   ) (--[\w-]+)",
                                 output(path, *name.split(), "--help").partition("Options:")[2],
                                 re.MULTILINE)) for name in names}


def rendered(page):
    return re.sub(".\b", "", output("mandoc", "-Tascii", "-Owidth=1000", GENERATED / page))


def script_for(program, shell, folder):
    path = folder / f"script.{shell}"
    path.write_text(output(BUILD.resolve() / program, "completion", shell))
    return path


@pytest.mark.parametrize("page", [*(f"{name}.1" for name in PROGRAMS), "larder.yaml.5"])
def test_page_passes_mandocs_lint_and_is_installed(page):
    assert output("mandoc", "-Tlint", "-Wwarning", GENERATED / page) == ""
    installed = json.loads((BUILD / "meson-info" / "intro-installed.json").read_text())
    assert installed[str(GENERATED / page)].endswith(f"/man{page[-1]}/{page}")


@pytest.mark.parametrize("program", PROGRAMS)
def test_page_has_every_command_with_its_options(program):
    sections = re.split(rf"^   {program} ", rendered(f"{program}.1"), flags=re.MULTILINE)[1:]
    for (name, options), section in zip(commands_of(program).items(), sections, strict=True):
        assert section.startswith(name)
        assert options - {"--json", "--help"} <= set(re.findall(r"--[\w-]+", section))


def test_configuration_page_has_all_the_code_that_the_document_has():
    document = (pathlib.Path(__file__).parents[2] / "docs" / "configuration.md").read_text()
    spans = re.findall(r"(?<!`)`([ -_a-~]+)`(?!`)", document.replace("\\|", "|"))
    page = rendered("larder.yaml.5")
    assert "cache.entries" in spans and "](#" not in page
    assert [span for span in spans if span not in page] == []


@pytest.mark.parametrize("shell", ["bash", "fish"])
@pytest.mark.parametrize("program", PROGRAMS)
def test_shell_completes_every_command_and_option(program, shell, tmp_path):
    script = script_for(program, shell, tmp_path)
    driver = ["bash", "-c", BASH, "bash"] if shell == "bash" else ["fish", "-N", "-c", FISH]

    def offered(line):
        return set(output(*driver, script, f"{program} {line}", cwd=tmp_path).split())

    commands = commands_of(program)
    assert offered("") - {"--help", "--version"} == {name.split()[0] for name in commands}
    assert offered("complet") == {"completion"}
    assert offered("completion ") == {"bash", "zsh", "fish"}
    for name, options in commands.items():
        assert offered(f"{name} --") == options
        if " " in name:
            assert name.split()[1] in offered(name.split()[0] + " ")


@pytest.mark.parametrize("program", PROGRAMS)
def test_zsh_accepts_its_script(program, tmp_path):
    script = script_for(program, "zsh", tmp_path)
    assert output("zsh", "-fc", f"autoload compinit; compinit -uD; source {script}; "
                  f"print $_comps[{program}]") == f"_{program}\n"
