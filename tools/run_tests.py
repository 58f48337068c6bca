"""Runs the unit and the end-to-end tests, and closes with one count of them all."""
import argparse
import os
import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from tools.paths import ROOT

DOCTEST_SUMMARY = re.compile(r"test cases: +\d+ \| +(?P<passed>\d+) passed \| +(?P<failed>\d+) "
                             r"failed \| +(?P<skipped>\d+) skipped")
# The sanitizers' default status, 1, is one that tests expect of the program itself.
SANITIZERS = {"ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1"}
CORES = len(os.sched_getaffinity(0))


def count_test(case: ET.Element) -> Counter[str]:
    if case.find("failure") is not None or case.find("error") is not None:
        return Counter(failed=1)
    return Counter(passed=1) if case.find("skipped") is None else Counter(skipped=1)


def count_program(case: ET.Element) -> Counter[str]:
    """CTest knows only programs. The cases inside one are in the summary that doctest prints."""
    summary = DOCTEST_SUMMARY.search(case.findtext("system-out", ""))
    if not summary:
        return count_test(case)
    cases = Counter({outcome: int(number) for outcome, number in summary.groupdict().items()})
    return cases | Counter(failed=count_test(case)["failed"])  # A leak fails it after the summary.


def run_suite(command: Sequence[str], report_option: str,
              count: Callable[[ET.Element], Counter[str]]) -> Counter[str]:
    """Runs a command that writes a JUnit report. A command that fails counts at least once."""
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        done = subprocess.run([*command, report_option, str(report)], cwd=ROOT,
                              env=SANITIZERS | dict(os.environ), stdin=subprocess.DEVNULL)
        if report.exists():
            for case in ET.parse(report).iter("testcase"):
                tally += count(case)
    return tally | Counter(failed=int(done.returncode != 0))


def run_unit_tests(build: str) -> Counter[str]:
    command = ["ctest", "--test-dir", build, "--label-regex", "unit", "--no-tests=error",
               "--parallel", str(CORES), "--output-on-failure",
               "--test-output-truncation", "head"]
    return run_suite(command, "--output-junit", count_program)


def run_end_to_end_tests() -> Counter[str]:
    # More workers than cores, since the tests mostly wait. A file's tests stay together, in their
    # order, so that its servers start once.
    command = [sys.executable, "-m", "pytest", "--numprocesses", str(min(2 * CORES, 8)),
               "--dist", "loadfile", "--durations", "10"]
    return run_suite(command, "--junitxml", count_test)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", help="the build folder whose unit tests to run")
    build = parser.parse_args().build
    tally = run_unit_tests(build) if build else Counter()
    tally += run_end_to_end_tests()
    print(f"{tally['passed']} passed, {tally['failed']} failed, {tally['skipped']} skipped")
    return 1 if tally["failed"] or not tally["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
