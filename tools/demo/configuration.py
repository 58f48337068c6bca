"""Writes a latticegate configuration folder."""
import json
from collections.abc import Mapping
from pathlib import Path

Settings = dict[str, object]  # The keys of one TOML file. A dictionary among them is a table.


def _value(value: object) -> str:
    if isinstance(value, dict):
        entries = (f"{_value(key)} = {_value(inner)}" for key, inner in value.items())
        return "{ " + ", ".join(entries) + " }"
    # JSON's strings, numbers, booleans and arrays are also TOML's.
    return json.dumps(value, ensure_ascii=False)


def _toml(settings: Settings) -> str:
    tables = {key: value for key, value in settings.items() if isinstance(value, dict)}
    lines = [f"{key} = {_value(value)}" for key, value in settings.items() if key not in tables]
    for name, table in tables.items():
        lines += ["", f"[{name}]"]
        lines += [f"{_value(key)} = {_value(value)}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


def write_configuration(folder: Path, databases: Mapping[str, Settings],
                        settings: Settings) -> None:
    (folder / "databases").mkdir(parents=True, exist_ok=True)
    (folder / "latticegate.toml").write_text(_toml(settings), "utf-8")
    for name, database in databases.items():
        (folder / "databases" / f"{name}.toml").write_text(_toml(database), "utf-8")
