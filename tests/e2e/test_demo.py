"""`./run demo`, as a new user meets it."""
import contextlib
import os
import re
import shutil
import signal
import subprocess

import pytest
from SPARQLWrapper import JSON, SPARQLWrapper

from support import clients
from support.answers import LIBRARIES, reports
from support.program import Gateway
from tools.demo.books import read_books
from tools.demo.cataloguing import CITY, SAMPLE_NOTE, SCHOOL
from tools.demo.libraries import CITY_INDEXES
from tools.demo.servers import PATIENCE, is_listening
from tools.demo.zebra import zebra
from tools.paths import PROGRAM, ROOT


@pytest.fixture
def place(tmp_path):
    """The options that run the demo from a temporary folder, with its state there too."""
    state = {"LATTICEGATE": str(PROGRAM), "LATTICEGATE_DEMO_STATE": str(tmp_path / "the state")}
    return {"cwd": tmp_path, "env": os.environ | state}


@contextlib.contextmanager
def demo(place, *files):
    """Gives the running demo, and what it printed up to its last line."""
    with subprocess.Popen([ROOT / "run", "demo", *files], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, encoding="utf-8", **place) as process:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                line = process.stdout.readline()
                assert line, f"the demo ended early:\n{printed}"
                printed += line
            yield process, printed
        finally:
            process.terminate()


def test_the_first_search_shows_the_four_operations_and_every_printed_command_works(place):
    with demo(place) as (_, printed):
        tour, _, next_steps = printed.partition("Open the search page")
        for operation in ("equality", "specialization", "generalization", "ignorance"):
            assert operation in tour
        assert re.search("city.*school.*university", tour), "no result shows its three holders"
        assert "<form" in clients.http(next_steps.split()[1]).text
        browse_page = clients.http(re.search(r"http\S+/browse", next_steps)[0]).text
        assert f"{len(read_books()) + len(SCHOOL.books())} records" in browse_page
        mapper, token = re.search(r"(\S+/admin)#token=(\S{20,})", next_steps).groups()
        assert clients.http(mapper, {"Authorization": f"Bearer {token}"}).status == 200
        commands = re.findall("^  (.+)", next_steps, re.MULTILINE)
        assert {"curl", "yaz-client", "search"} <= set(" ".join(commands).split())
        for command in commands:
            output = clients.run("sh", "-c", command, **place).stdout
            assert ("101" if "--start" in command else "emma") in output.lower(), command


def test_sparqlwrapper_runs_the_shakespeare_query_of_the_mediator_paper(place):
    with demo(place) as (_, printed):
        client = SPARQLWrapper(re.search(r"http://\S+/sparql", printed)[0], returnFormat=JSON)
        client.setQuery("""SELECT ?t
                           WHERE {
                               ?x frbr:Title ?t
                               ?x frbr:NameOfPerson "Shakespeare, William"
                           }""")
        rows = client.queryAndConvert()["results"]["bindings"]
    assert sorted(row["t"]["value"] for row in rows) == ["Hamlet", "Hamlet", "Macbeth"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_every_server(place, tmp_path, stop):
    with demo(place) as (process, _):
        settings = "".join(file.read_text() for file in tmp_path.rglob("*.toml"))
        ports = [int(port) for port in re.findall(r"127\.0\.0\.1:(\d+)", settings)]
        assert [is_listening(port) for port in ports] == [True] * 4
        process.send_signal(stop)
        assert process.wait(PATIENCE) == 0
    assert not any(map(is_listening, ports))


def test_a_second_demo_leaves_the_first_alone(place, tmp_path):
    with demo(place):
        assert "already running" in clients.run(ROOT / "run", "demo", status=1, **place).stderr
        assert Gateway(tmp_path / "the state" / "config").search("title=emma")["records"]


def test_files_of_any_name_become_databases(place, tmp_path):
    names = {"Mes \"livres\" à 100%.xml": "mes-livres-a-100", "city.xml": "city-2", "本": "file"}
    for name in names:
        (tmp_path / name).write_text(SCHOOL.marcxml(), "utf-8")
    with demo(place, *names) as (_, printed):
        answer = Gateway(tmp_path / "the state" / "config").search("title=dracula")
    holders = {member.get("source", member["database"])
               for member in answer["records"][0]["members"]}
    assert holders == {"archive", "city", "school", *names.values()}
    assert all(f"-d {database} " in printed for database in names.values())


@pytest.mark.parametrize("name", ["missing.mrc", "folder", "letter.txt"])
def test_a_file_that_cannot_be_read_is_named(place, tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "letter.txt").write_text("Dear reader, these are not records.\n")
    done = clients.run(ROOT / "run", "demo", name, status=1, **place)
    assert f"cannot read {name}" in done.stderr


def test_the_demo_stops_if_its_own_catalogues_do_not_answer(place, tmp_path):
    """Zebra without its attribute sets starts and listens, but refuses every search."""
    zebrasrv = tmp_path / "bin" / "zebrasrv"
    zebrasrv.parent.mkdir()
    zebrasrv.write_text(f"#!/bin/sh\nsed -i /^attset/d zebra.cfg\n"
                        f'exec {shutil.which("zebrasrv")} "$@"\n')
    zebrasrv.chmod(0o755)
    place["env"]["PATH"] = f"{zebrasrv.parent}:{os.environ['PATH']}"
    done = clients.run(ROOT / "run", "demo", status=1, **place)
    assert re.findall(r"catalogue (\w+) does not answer", done.stderr) == ["city", "university"]
    assert "idzebra-2.0-common" in done.stderr
    assert "Ctrl-C" not in done.stdout


def test_the_catalogue_is_large_and_everywhere_marked_as_a_sample():
    assert len(read_books()) >= 200
    for library in LIBRARIES:
        assert "sample" in library.title
        assert library.marcxml().count(SAMPLE_NOTE) == len(library.books())


def test_the_full_zebra_finds_titles_in_any_script_as_a_plain_one_does(libraries, configure,
                                                                       tmp_path):
    titles = {book.title for book in CITY.books() if not book.title.isascii()}
    with zebra(tmp_path / "zebra", CITY.marcxml(), CITY_INDEXES, marc8=True, full=True) as full:
        databases = {"full": full.over_z3950(), "plain": libraries.city.over_z3950()}
        with configure(databases).serving() as server:
            for title in titles:
                found = reports(server.api("search", query=f'title adj "{title}"'))
                assert found["full"]["hits"] == found["plain"]["hits"] > 0, title
