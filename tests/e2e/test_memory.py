"""The memory that a configuration is said to need, against what the kernel says a daemon takes."""
import json
import re
import subprocess

import pytest

import wire
from daemons import BUILD, Daemon, run_larder

MIB = 1 << 20
UNITS = {"MiB": MIB, "GiB": 1 << 30, "TiB": 1 << 40}
OPTIONS = json.loads((BUILD / "meson-info" / "intro-buildoptions.json").read_text())
unsanitized = pytest.mark.skipif(
    any(option["name"] == "b_sanitize" and option["value"] != "none" for option in OPTIONS),
    reason="a sanitizer takes memory of its own")


def needed(larder):
    return json.loads(run_larder("check", larder.config_path, "--json").stdout)["memory_bytes"]


def amount(text, of):
    number, unit = re.search(rf"([\d.]+) (\w+) of {of}", text).groups()
    return float(number) * UNITS[unit]


def test_cache_larger_than_the_machine_is_refused_with_the_amount(scratch):
    larder = Daemon(scratch(), workers=64, cache={"entries": 100_000_000, "bytes": "6000GiB"})
    result = run_larder("run", larder.config_path)
    assert result.returncode == 1 and "not enough memory" in result.stderr
    assert amount(result.stderr, "memory") == pytest.approx(needed(larder), rel=0.01)
    assert needed(larder) > 100_000_000 * 8800


@unsanitized
def test_small_machine_runs_the_default_sizes_with_a_warning_and_no_larger(scratch, start):
    if subprocess.run(["unshare", "-rm", "true"], check=False).returncode != 0:
        pytest.skip("it needs a mount namespace")
    meminfo = scratch() / "meminfo"
    meminfo.write_text("MemTotal: 524288 kB\nMemAvailable: 500000 kB\n")
    wrapper = ("unshare", "-rm", "sh", "-c", 'mount --bind "$0" /proc/meminfo && exec "$@"',
               str(meminfo))
    assert "the machine has 512 MiB" in start(wrapper=wrapper).log()
    larger = Daemon(scratch(), cache={"entries": 65537})
    result = run_larder("run", larger.config_path, wrapper=wrapper)
    assert result.returncode == 1 and "not enough memory" in result.stderr


@unsanitized
@pytest.mark.parametrize("workers", [1, 3])
def test_address_space_that_is_asked_for_is_enough(scratch, start, workers):
    larder = Daemon(scratch(), workers=workers)
    result = run_larder("run", larder.config_path, wrapper=("prlimit", f"--as={1000 * MIB}"))
    assert result.returncode == 1 and "ulimit -v" in result.stderr
    space = int(amount(result.stderr, "address space") * 1.01)
    larder = start(workers=workers, wrapper=("prlimit", f"--as={space}"))
    assert larder.memory("VmPeak") > 0.8 * space


@unsanitized
@pytest.mark.parametrize("cache", [
    *({"scheme": "lce", "eviction": each} for each in ("lru", "random", "plfu", "s3-fifo")),
    {"scheme": "pepc"}], ids=lambda cache: "-".join(cache.values()))
def test_need_grows_with_the_sizes_as_the_daemons_mappings_do(start, cache):
    small, large = (start(cache={**cache, "entries": size, "bytes": 100 * size},
                          limits={"pit": size}) for size in (1000, 500_000))
    mapped = large.memory("VmSize") - small.memory("VmSize")
    # The log of pinned Data is mapped and unused. Scores are mapped only as a period closes.
    assert 0.93 < (needed(large) - needed(small)) / mapped < (1.03 if "eviction" in cache else 1.15)


@unsanitized
def test_daemon_with_a_full_cache_is_within_the_amount(start):
    larder = start(cache={"scheme": "lce", "bytes": "100MiB"}, limits={"pit": 1000})
    producer, consumer = larder.producer("/a"), larder.connect()
    content = bytes(8000)
    for first in range(0, 14_000, 10):
        names = [wire.name(f"/a/{number}") for number in range(first, first + 10)]
        consumer.send(b"".join(map(wire.interest, names)))
        for _ in names:
            producer.receive_frame()
        producer.send(b"".join(wire.data(name, content) for name in names))
        for _ in names:
            consumer.receive_frame()
    assert larder.status()["cache"]["bytes"] > 99 * MIB
    assert 0.5 * needed(larder) < larder.memory("VmHWM") < needed(larder)
