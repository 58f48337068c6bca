"""Starts the sample libraries and the gateway, shows a search, and runs until it is stopped."""
import argparse
import contextlib
import fcntl
import os
import secrets
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tools.demo import bookshop
from tools.demo.checks import check_catalogues, check_files
from tools.demo.configuration import write_configuration
from tools.demo.libraries import sample_libraries
from tools.demo.own_files import check_readable, link_database, name_files
from tools.demo.repository import sample_archive, serving
from tools.demo.servers import HOST, SetupError, free_port, running
from tools.paths import PROGRAM, ROOT

PREFERRED_PORT = 9210
FIRST_QUERY = "dc.creator=austen and dc.publisher=penguin"
LINKED_QUERY = 'SELECT ?title { ?x dc:title ?title ; dc:creator "Austen, Jane" }'
TOKEN_FILE = "admin.token"
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

INTRODUCTION = """
Four sample libraries are running, with made-up ISBNs and control numbers:

  city        Zebra over Z39.50, in MARC-8; it has no index of creators or of publishers,
              but finds whole titles and their beginnings, and ranks and sorts its hits
  university  Zebra over SRU; it has no index of publishers or of keywords
  school      a file of MARCXML records, searchable by everything
  archive     an OAI-PMH repository of Dublin Core, which cannot be searched at all

The last two are harvested into the union catalogue.
"""

NEXT_STEPS = """
Open the search page at {url}/ or the browse page at {url}/browse
or paste any of these into another terminal:

  {program} search -c {folder} 'title=emma'
  {program} search -c {folder} --start 101 fiction
  {program} plan -c {folder} 'title=emma not editor-name=stafford'
  {program} plan -c {folder} 'family-name=austen and given-name=jane and title=emma'
  {program} search -c {folder} -d union 'title=emma'
  curl '{url}/api/browse?time=1800&query=title%3Demma'
  curl '{url}/api/search?query=title%3Demma'
  curl '{url}/sru?version=1.2&operation=searchRetrieve&query=dc.title%3Demma'
  curl '{url}/sparql?format=csv' --data-urlencode 'query={sparql}'
  printf 'sru get 1.2\\nopen {url}/sru\\nquerytype cql\\nfind dc.title=emma\\nshow\\n' | yaz-client
  printf 'open {address}\\nfind @attr 1=4 emma\\nshow\\n' | yaz-client

To map a format that the gateway has never seen, open the mapper, choose "Add a database", and
give the file {unmapped}:
{url}/admin#token={token}

Press Ctrl-C to stop."""


def stop(*_: object) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # A second Ctrl-C must not cut the clean-up short.
    raise KeyboardInterrupt


@contextlib.contextmanager
def fresh_state(state: Path) -> Iterator[tuple[Path, Path]]:
    """Gives empty places for the configuration and the libraries, unless a demo is using them."""
    state.mkdir(parents=True, exist_ok=True)
    with (state / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(f"a demo is already running in {state}; stop it first") from None
        folders = state / "config", state / "libraries"
        for folder in filter(Path.exists, folders):
            shutil.rmtree(folder)
        yield folders


def show_command(name: str, configuration: Path, *arguments: str) -> None:
    command = [str(PROGRAM), name, "-c", str(configuration), *arguments]
    print(f"$ {shlex.join(command)}\n", flush=True)
    if subprocess.run(command, stdin=subprocess.DEVNULL).returncode != 0:
        raise SetupError(f"the first {name} failed")


def prepare_mapper(configuration: Path) -> str:
    """Leaves a file to be mapped, and returns a new admin token that only its user can read."""
    unmapped = configuration / bookshop.FILE
    unmapped.parent.mkdir(parents=True, exist_ok=True)
    unmapped.write_text(bookshop.stock_list(), "utf-8")
    token = secrets.token_urlsafe(18)
    (configuration / TOKEN_FILE).touch(0o600)
    (configuration / TOKEN_FILE).write_text(token, "ascii")
    return token


def show_tour(url: str, configuration: Path, files: Mapping[str, Path], token: str) -> None:
    print()
    for name, file in files.items():
        print(f"Your file {file} is the database {name}; add -d {name} to search it alone.\n")
    show_command("search", configuration, FIRST_QUERY)
    print(NEXT_STEPS.format(url=url, address=url.removeprefix("http://"), sparql=LINKED_QUERY,
                            token=token, unmapped=bookshop.FILE,
                            program=shlex.quote(str(PROGRAM)),
                            folder=shlex.quote(str(configuration))), flush=True)


def run_demo(files: Sequence[Path], state: Path) -> None:
    check_readable(files)
    if not shutil.which(PROGRAM):
        raise SetupError(f"{PROGRAM} is not a program; unset LATTICEGATE to build one")
    with (fresh_state(state) as (configuration, home),
          sample_libraries(home, full_city=True) as libraries,
          serving(sample_archive().reply) as archive):
        databases = libraries.databases()
        databases["school"]["harvest"] = True
        databases["archive"] = {"title": "Archive (sample)", "url": archive, "protocol": "oai"}
        groups = {"sample": list(databases)}
        own = name_files(files, taken=[*databases, *groups])
        databases |= {name: link_database(configuration, name, file) for name, file in own.items()}
        port = free_port(PREFERRED_PORT)
        address, log = f"{HOST}:{port}", state / "gateway.log"
        token = prepare_mapper(configuration)
        write_configuration(configuration, databases,
                            {"listen": address, "groups": groups, "admin_token_file": TOKEN_FILE})
        with running([PROGRAM, "serve", "-c", configuration], port, log) as gateway:
            check_files(f"http://{address}", own)
            check_catalogues(f"http://{address}", libraries.databases(), state)
            print(INTRODUCTION)
            show_command("harvest", configuration)
            check_catalogues(f"http://{address}", ["archive"], state)  # Only now can it answer.
            show_tour(f"http://{address}", configuration, own, token)
            raise SetupError(f"the gateway ended with status {gateway.wait()}; see {log}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__)
    parser.add_argument("files", metavar="FILE", type=Path, nargs="*",
                        help="a file of records to add as a database")
    files = parser.parse_args().files
    state = Path(os.environ.get("LATTICEGATE_DEMO_STATE") or ROOT / "build" / "demo").absolute()
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[attr-defined]
    for number in STOP_SIGNALS:
        signal.signal(number, stop)
    try:
        run_demo(files, state)
    except KeyboardInterrupt:
        print("\nThe demo has stopped.")
    except (SetupError, OSError) as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
