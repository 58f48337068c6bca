"""Asks the demo's gateway for each database, so that the demo never runs with a broken one."""
import json
import urllib.parse
import urllib.request
from collections.abc import Iterable, Mapping
from pathlib import Path

from tools.demo.servers import PATIENCE, SetupError

HELD_EVERYWHERE = "title=emma"


def _report(url: str, database: str, query: str) -> dict[str, object]:
    """What the gateway says of one database after a search in it."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    parameters = urllib.parse.urlencode({"query": query, "count": 1, "databases": database})
    with direct.open(f"{url}/api/search?{parameters}", timeout=PATIENCE) as response:
        return dict(json.load(response)["databases"][0])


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
    faults = [f"the sample catalogue {name} does not answer: {report['message']}"
              for name, report in reports.items() if report["state"] != "ok"]
    if faults:
        advice = (f"The servers' logs are under {state}. Zebra needs the attribute sets of the "
                  "package idzebra-2.0-common; see [demo] in etc/packages.txt.")
        raise SetupError("\n".join([*faults, advice]))
