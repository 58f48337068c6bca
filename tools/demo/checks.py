"""Asks the demo's gateway for each database, so that the demo never runs with a broken one."""
import json
import urllib.parse
import urllib.request
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from tools.demo.servers import SetupError

HELD_EVERYWHERE = "title=emma"


def search(url: str, **parameters: str) -> Any:
    """The JSON answer of the gateway, which no proxy could reach."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{url}/api/search?{urllib.parse.urlencode(parameters)}") as response:
        return json.load(response)


def _report(url: str, database: str, query: str) -> Any:
    return search(url, query=query, count="1", databases=database)["databases"][0]


def check_files(url: str, files: Mapping[str, Path]) -> None:
    """Names each of the user's files that the gateway cannot read. A large one may take longer."""
    reports = {file: _report(url, name, "a") for name, file in files.items()}
    faults = [f"cannot read {file}: {report['message']}"
              for file, report in reports.items() if report["state"] == "failed"]
    if faults:
        raise SetupError("\n".join(faults))


def check_catalogues(url: str, names: Iterable[str], state: Path) -> None:
    """Names each sample catalogue that does not answer a search."""
    reports = {name: _report(url, name, HELD_EVERYWHERE) for name in names}
    faults = [f"the sample catalogue {name} does not answer: {report['message'] or 'it is empty'}"
              for name, report in reports.items() if report["state"] != "ok" or not report["hits"]]
    if faults:
        advice = (f"The servers' logs are under {state}. Zebra needs the attribute sets of the "
                  "package idzebra-2.0-common; see [demo] in etc/packages.txt.")
        raise SetupError("\n".join([*faults, advice]))
