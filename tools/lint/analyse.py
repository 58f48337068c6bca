"""Runs clang-tidy and the coroutine guard, and remembers by content which sources passed."""
import argparse
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from tools.lint.units import Unit, digest_of, read_units
from tools.paths import ROOT

GUARD_QUERY = ROOT / "tools" / "lint" / "coroutine_guard.query"
GUARD_FIXTURE = ROOT / "tools" / "lint" / "coroutine_guard_fixture.cpp"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "latticegate" / "lint"
# The flags are those of g++, which has already judged the warnings.
LENIENT = ("--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Wno-error")


@dataclass(frozen=True)
class Check:
    name: str
    command: tuple[str, ...]
    rules: Path
    passed: str  # A pattern for the whole standard output of a run that found nothing.

    def findings(self, *arguments: str | Path) -> str:
        done = subprocess.run([*self.command, *arguments], capture_output=True, errors="replace",
                              stdin=subprocess.DEVNULL)
        # clang-query exits with 0 whether it finds matches or cannot even parse the source.
        broken = done.returncode != 0 or "error: " in done.stderr
        if broken or not re.fullmatch(self.passed, done.stdout):
            return done.stdout + done.stderr or f"ended with status {done.returncode}"
        return ""

    def digest(self) -> str:
        version = subprocess.check_output([self.command[0], "--version"], text=True)
        return digest_of(*re.findall(r"version \S+", version), *self.command,
                         self.rules.read_text("utf-8"))


TIDY = Check("clang-tidy",
             ("clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", *LENIENT),
             ROOT / ".clang-tidy", r"\s*")
GUARD = Check("coroutine guard", ("clang-query-19", "-f", str(GUARD_QUERY), *LENIENT),
              GUARD_QUERY, r"(\s*0 matches\.\s*)+")


def guard_works() -> bool:
    """The guard must report each line of the fixture that is marked wrong, and no other."""
    lines = GUARD_FIXTURE.read_text("utf-8").splitlines()
    wrong = {number for number, line in enumerate(lines, 1) if line.endswith("// wrong")}
    findings = GUARD.findings(GUARD_FIXTURE, "--", "-std=c++20")
    reported = {int(number) for number in re.findall(r":(\d+):\d+: note: .wrong: ", findings)}
    if reported != wrong:
        print(f"{findings}\n{GUARD_FIXTURE}: the guard is mistaken about lines "
              f"{sorted(reported ^ wrong)}")
    return reported == wrong


def analyse(build: Path, units: Sequence[Unit]) -> bool:
    digests = {check: check.digest() for check in (TIDY, GUARD)}
    jobs = [(TIDY, unit) for unit in units]
    jobs += [(GUARD, unit) for unit in units if unit.mentions(b"co_await")]
    stamps = {job: CACHE / digest_of(digests[job[0]], job[1].digest) for job in jobs}
    pending = [job for job in jobs if not stamps[job].exists()]
    pending.sort(key=lambda job: -len(job[1].inputs))  # The slowest first, to end together.
    print(f"{len(pending)} of {len(jobs)} checks to run; the rest passed before", flush=True)
    CACHE.mkdir(parents=True, exist_ok=True)

    def passes(job: tuple[Check, Unit]) -> bool:
        check, unit = job
        findings = check.findings("-p", build, unit.source)
        if findings:
            print(f"{unit.source}: {check.name}:\n{findings}", flush=True)
        else:
            stamps[job].touch()
        return not findings

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return all(list(pool.map(passes, pending)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="an up-to-date build folder, with the tests")
    parser.add_argument("sources", type=Path, nargs="*")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    sources = {source.resolve() for source in arguments.sources} - {GUARD_FIXTURE}
    units = read_units(build)
    unbuilt = sources - units.keys()
    for source in sorted(unbuilt):
        print(f"{source}: no target in {build} compiles this file, so it cannot be checked")
    verdicts = guard_works(), analyse(build, [units[source] for source in sources - unbuilt])
    return 0 if all(verdicts) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
