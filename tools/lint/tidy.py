"""clang-tidy, on whole unity files: most of its time goes on the headers, which they share."""
import functools
from collections.abc import Iterable, Sequence
from pathlib import Path

from tools.lint.jobs import Job, digest_of_tool, findings_of
from tools.lint.units import Unit, digest_of
from tools.paths import ROOT

RULES = ROOT / ".clang-tidy"
# The flags are those of g++, which has already judged the warnings.
COMMAND = ("clang-tidy-19", "--quiet", f"--config-file={RULES}",
           "--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Wno-error")
PLANTED_FAULT = "double half_{number}(int whole) {{ return 1.0 * (whole / 2); }}\n"


def tidy_jobs(build: Path, units: Sequence[Unit]) -> list[Job]:
    tool = digest_of(digest_of_tool(COMMAND), RULES.read_text("utf-8"))
    slowest_first = sorted(units, key=lambda unit: -len(unit.inputs))  # So as to end together.
    return [Job(f"clang-tidy on {unit.file}", digest_of(tool, unit.digest),
                functools.partial(findings_of, *COMMAND, "-p", build, unit.file))
            for unit in slowest_first]


def unwatched_folders(folders: Iterable[str], scratch: Path) -> list[str]:
    """The top folders in whose sources clang-tidy would keep a finding to itself.

    To clang-tidy an included source is a header, on which it is silent unless HeaderFilterRegex
    matches. So a fault is planted in a folder of each name, and must be reported.
    """
    planted = {folder: scratch / folder / "planted.cpp" for folder in sorted(folders)}
    for number, source in enumerate(planted.values()):
        source.parent.mkdir()
        source.write_text(PLANTED_FAULT.format(number=number))
    unity = scratch / "unity.cxx"
    unity.write_text("".join(f'#include "{source}"\n' for source in planted.values()))
    findings = findings_of(*COMMAND, unity, "--", "-std=c++20")
    return [folder for folder, source in planted.items() if f"{source}:1:" not in findings]
