"""Makes databases of the files that the user names."""
import re
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path

from tools.demo.configuration import Settings
from tools.demo.servers import SetupError

RESERVED_IDS = ("default", "union")


def _fault(file: Path) -> str | None:
    try:
        if file.exists() and not file.is_file():
            return "it is not a regular file"
        file.open("rb").close()
    except OSError as error:
        return error.strerror
    return None


def check_readable(files: Sequence[Path]) -> None:
    faults = [f"cannot read {file}: {fault}" for file in files if (fault := _fault(file))]
    if faults:
        raise SetupError("\n".join(faults))


def name_files(files: Sequence[Path], taken: Collection[str]) -> dict[str, Path]:
    """Gives each file a database id, made from its name, that is safe in a shell and a URL."""
    named: dict[str, Path] = {}
    for file in files:
        plain = unicodedata.normalize("NFKD", file.stem).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall("[a-z0-9]+", plain.lower()[:40])) or "file"
        name, copy = stem, 1
        while name in (*RESERVED_IDS, *taken, *named):
            copy += 1
            name = f"{stem}-{copy}"
        named[name] = file
    return named


def link_database(configuration: Path, name: str, file: Path) -> Settings:
    """Reaches the file through a link, since a path can hold bytes that TOML cannot."""
    link = configuration / "files" / name
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(file.resolve())
    title = "".join(letter if letter.isprintable() else "?" for letter in file.name)
    return {"title": title, "url": f"file:../files/{name}"}
