"""Parses each source of a unity file alone, where no neighbour supplies an include that it lacks.

Most of a parse goes on the standard library, so that is precompiled. A source gets only a
precompiled header whose every part it includes anyway, and so no missing include is hidden.
"""
import functools
import re
import subprocess
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from tools.lint.jobs import Job, digest_of_tool, findings_of
from tools.lint.units import Unit, digest_of
from tools.paths import ROOT

COMMAND = ("clang++-19", "-std=c++20", "-pthread", "-w")
INCLUDE = re.compile(r'^#include ([<"])(.+?)[>"]', re.MULTILINE)
# Each precompiled header has one of these groups and all that stand before it.
GROUPS = (("string", "vector"), ("memory", "optional"), ("functional",),
          ("chrono", "filesystem", "map"))


@functools.cache
def _includes(file: Path) -> list[tuple[str, str]]:
    return INCLUDE.findall(file.read_text("utf-8"))


def _system_headers(source: Path) -> set[str]:
    """Those that the source names, itself or through the project's headers."""
    headers, seen, pending = set(), {source}, [source]
    while pending:
        file = pending.pop()
        for bracket, name in _includes(file):
            if bracket == "<":
                headers.add(name)
            elif (own := ROOT / name) not in seen and own.is_file():
                seen.add(own)
                pending.append(own)
    return headers


def _preprocessor_options(command: Sequence[str]) -> Iterator[str]:
    """The rest of g++'s options would each need a precompiled header of their own."""
    for option, following in zip(command, command[1:]):
        if option == "-isystem":
            yield from (option, following)
        elif option.startswith(("-I", "-D")) and not option.startswith("-D_"):
            yield option


class _Parser:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._lock = threading.Lock()

    def _precompiled(self, headers: Sequence[str]) -> Path:
        header = self._scratch / f"standard_{len(headers)}.hpp"
        precompiled = header.with_suffix(".pch")
        with self._lock:
            if not precompiled.exists():
                header.write_text("".join(f"#include <{name}>\n" for name in headers))
                subprocess.run([*COMMAND, "-fpch-instantiate-templates", "-x", "c++-header", header,
                                "-o", precompiled], check=True)
        return precompiled

    def findings(self, source: Path, unit: Unit) -> str:
        included = _system_headers(source)
        shared: list[str] = []
        for group in GROUPS:
            if not included.issuperset(group):
                break
            shared += group
        return findings_of(*COMMAND, *_preprocessor_options(unit.command), "-fsyntax-only",
                           "-include-pch", self._precompiled(shared), source)


def include_jobs(units: Sequence[Unit], scratch: Path) -> list[Job]:
    tool, parser = digest_of_tool(COMMAND), _Parser(scratch)
    return [Job(f"{source} does not compile alone; does it lack an include?",
                digest_of(tool, unit.digest, str(source)),
                functools.partial(parser.findings, source, unit))
            for unit in units if len(unit.sources) > 1
            for source in unit.sources if source.suffix == ".cpp"]
