"""Runs checks on every core, and remembers by content which of them passed."""
import os
import re
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from tools.lint.units import digest_of

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "latticegate" / "lint"


@dataclass(frozen=True)
class Job:
    title: str
    digest: str  # Of everything on which the findings depend.
    findings: Callable[[], str]  # Empty if it passes.


def findings_of(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, errors="replace", stdin=subprocess.DEVNULL)
    if done.returncode != 0 or done.stdout.strip():
        return done.stdout + done.stderr or f"ended with status {done.returncode}"
    return ""


def digest_of_tool(command: Sequence[str]) -> str:
    said = subprocess.check_output([command[0], "--version"], text=True)
    return digest_of(*re.findall(r"version \S+", said), *command)


def _passes(job: Job) -> bool:
    findings = job.findings()
    if findings:
        print(f"{job.title}:\n{findings}", flush=True)
    else:
        (CACHE / job.digest).touch()
    return not findings


def all_pass(jobs: Sequence[Job]) -> bool:
    """Starts the jobs in their order, and prints what they find."""
    pending = [job for job in jobs if not (CACHE / job.digest).exists()]
    print(f"{len(pending)} of {len(jobs)} checks to run; the rest passed before", flush=True)
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return all(list(pool.map(_passes, pending)))
