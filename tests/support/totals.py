"""Counts the test cases in Meson's logs of cmocka programs (.json) and pytest's reports (.xml).

Exits with 1 if a case failed or none ran.
"""
import argparse
import collections
import json
import pathlib
import re
import sys
from xml.etree import ElementTree


def count_program(run):
    started, passed = (len(re.findall(rf"\[ +{word} +\] ", run["stdout"]))
                       for word in ("RUN", "OK"))
    # cmocka names a skipped case twice: as it happens, and in its summary.
    skipped = len(set(re.findall(r"\[ +SKIPPED +\] (\S+)$", run["stdout"] + run.get("stderr", ""),
                                 re.MULTILINE)))
    failed = max(started - passed - skipped, 0)
    # A leak or a failed set-up fails the program and none of its cases.
    if run["result"] not in ("OK", "SKIP"):
        failed = max(failed, 1)
    return collections.Counter(passed=passed, failed=failed, skipped=skipped)


def count_cmocka(path, show):
    total = collections.Counter()
    for run in map(json.loads, path.read_text().splitlines()):
        counts = count_program(run)
        total += counts
        if show and counts["failed"]:
            print(run["stdout"], run.get("stderr", ""), sep="")
            print(f"FAILED ({run['result']}, status {run['returncode']}): {run['command'][0]}\n")
    return total


def count_pytest(path):
    def outcome(case):
        tags = {child.tag for child in case}
        if tags & {"failure", "error"}:
            return "failed"
        return "skipped" if "skipped" in tags else "passed"

    return collections.Counter(map(outcome, ElementTree.parse(path).iter("testcase")))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--show", action="store_true", help="print failed programs' output")
    parser.add_argument("--broken", action="store_true",
                        help="a step failed: count one failure if the reports show none")
    parser.add_argument("reports", nargs="*", type=pathlib.Path)
    options = parser.parse_args()

    total = collections.Counter()
    for path in options.reports:
        total += count_cmocka(path, options.show) if path.suffix == ".json" else count_pytest(path)
    total["failed"] = max(total["failed"], int(options.broken))
    if not total.total():
        print("No test ran.")
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")
    return 1 if total["failed"] or not total.total() else 0


if __name__ == "__main__":
    sys.exit(main())
