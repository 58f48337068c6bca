"""The translation units of a finished Ninja build, each with a digest of all that goes into it."""
import functools
import hashlib
import json
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tools.paths import ROOT


@dataclass(frozen=True)
class Unit:
    source: Path
    inputs: frozenset[Path]  # The source and every header that it reads, the system's too.
    digest: str  # The same for the same flags and contents, wherever the checkout lies.

    def mentions(self, word: bytes) -> bool:
        """Whether the word is in the source or in one of the project's headers that it reads."""
        return any(word in path.read_bytes() for path in self.inputs if path.is_relative_to(ROOT))


def digest_of(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).replace(str(ROOT), "").encode()).hexdigest()


@functools.cache
def _resolve(build: Path, name: str) -> Path:
    return (build / name).resolve()


@functools.cache
def _describe(path: Path) -> str:
    return f"{path} {hashlib.sha256(path.read_bytes()).hexdigest()}".removeprefix(str(ROOT))


def _inputs_by_object(build: Path) -> dict[str, frozenset[Path]]:
    listing = subprocess.check_output(["ninja", "-C", build, "-t", "deps"], text=True)
    entries = [block.splitlines() for block in listing.split("\n\n") if block.strip()]
    return {head.partition(": #deps")[0]: frozenset(_resolve(build, name.strip()) for name in names)
            for head, *names in entries if head.endswith("(VALID)")}


def read_units(build: Path) -> dict[Path, Unit]:
    """The units that have been compiled, by source."""
    inputs_by_object = _inputs_by_object(build)
    units = {}
    for entry in json.loads((build / "compile_commands.json").read_text("utf-8")):
        command = shlex.split(entry["command"])
        inputs = inputs_by_object.get(command[command.index("-o") + 1])
        if inputs:
            source = Path(entry["file"]).resolve()
            digest = digest_of(*command, *sorted(map(_describe, inputs)))
            units[source] = Unit(source, inputs, digest)
    return units
