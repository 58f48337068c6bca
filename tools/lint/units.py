"""The translation units of a finished Ninja build, each with a digest of all that goes into it."""
import functools
import hashlib
import json
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tools.paths import ROOT


@dataclass(frozen=True)
class Unit:
    file: Path  # What the compiler is given: a source, or a unity file that includes several.
    sources: tuple[Path, ...]
    command: tuple[str, ...]
    inputs: frozenset[Path]  # The sources and every header that they read, the system's too.
    digest: str  # The same for the same flags and contents, wherever the checkout lies.


def digest_of(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).replace(str(ROOT), "").encode()).hexdigest()


@functools.cache
def _resolve(build: Path, name: str) -> Path:
    return (build / name).resolve()


@functools.cache
def _describe(path: Path) -> str:
    content = path.read_bytes().replace(bytes(ROOT), b"")  # A unity file has absolute paths.
    return f"{path} {hashlib.sha256(content).hexdigest()}".removeprefix(str(ROOT))


def _inputs_by_object(build: Path) -> dict[str, frozenset[Path]]:
    listing = subprocess.check_output(["ninja", "-C", build, "-t", "deps"], text=True)
    entries = [block.splitlines() for block in listing.split("\n\n") if block.strip()]
    return {head.partition(": #deps")[0]: frozenset(_resolve(build, name.strip()) for name in names)
            for head, *names in entries if head.endswith("(VALID)")}


def _sources_of(file: Path) -> tuple[Path, ...]:
    if file.parent.name != "Unity":
        return (file,)
    names = re.findall(r'^#include "(.+)"', file.read_text("utf-8"), re.MULTILINE)
    return tuple(_resolve(file.parent, name) for name in names)


def read_units(build: Path) -> list[Unit]:
    """The units that have been compiled."""
    inputs_by_object = _inputs_by_object(build)
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text("utf-8")):
        command = tuple(shlex.split(entry["command"]))
        inputs = inputs_by_object.get(command[command.index("-o") + 1])
        if inputs:
            file = Path(entry["file"]).resolve()
            digest = digest_of(*command, *sorted(map(_describe, inputs)))
            units.append(Unit(file, _sources_of(file), command, inputs, digest))
    return units
