"""What a client must not be shown: a database that was closed to it, and the server's paths."""
import re

import pytest

from support import z3950 as z
from support.exports import book, export
from support.operating import log_of, reload
from support.program import Gateway

SET_DROPPED = 27
FAILING = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="{method}"/>
  <xsl:template match="/"><xsl:message terminate="yes">no</xsl:message></xsl:template>
</xsl:stylesheet>"""


@pytest.fixture(params=[False, True], ids=["live", "harvested"])
def closing(request, configure, tmp_path):
    """A server over two files, and a function that restricts one of them by a reload."""
    more = {"harvest": True} if request.param else {}
    databases = {name: export(tmp_path / f"{name}.mrc", [book(number, f"Heron {name}")]) | more
                 for number, name in enumerate(("secret", "open"))}
    gateway = configure(databases, data="data")
    if request.param:
        gateway.run("harvest")

    def close():
        databases["secret"]["restricted"] = True
        Gateway.configured(gateway.folder, databases, data="data")
        reload(gateway, server)

    with gateway.serving() as server:
        yield server, close


def test_a_pazpar2_session_goes_on_without_a_database_that_was_closed(closing):
    server, close = closing
    session = re.search("<session>(.*?)<", server.get("/search.pz2", command="init").text)[1]

    def titles():
        shown = server.get("/search.pz2", command="show", session=session, block="preferred")
        return set(re.findall("<md-title>(.*?)<", shown.text))

    server.get("/search.pz2", command="search", session=session, query="heron")
    assert titles() == {"Heron secret", "Heron open"}
    close()
    assert titles() == {"Heron open"}


def test_a_z3950_set_ends_when_one_of_its_databases_is_closed(closing):
    server, close = closing
    with z.connected(server.port) as client:
        assert client.ask(z.search("heron")).number(z.COUNT) == 2
        close()
        assert client.ask(z.present(1, 2)).diagnostic() == SET_DROPPED


def test_no_front_end_shows_where_a_failed_file_lies_but_the_log_does(configure, tmp_path):
    path = tmp_path / "our exports" / "own.mrc"
    path.parent.mkdir()
    path.with_suffix(".db").touch()
    table = {"url": f"sqlite:{path.with_suffix('.db')}", "table": "books",
             "fields": {"title": "title"}}
    gateway = configure({"own": export(path, [book(1, "Heron")]), "table": table})
    with gateway.serving() as server:
        record = server.api("search", query="heron", databases="own")["records"][0]["id"]
        path.unlink()
        path.with_suffix(".db").unlink()
        session = re.search("<session>(.*?)<", server.get("/search.pz2", command="init").text)[1]
        server.get("/search.pz2", command="search", session=session, query="ti=otter")
        said = [server.get(route, **parameters).text for route, parameters in (
            ("/api/search", {"query": "title=otter"}), ("/api/events", {"query": "title=otter"}),
            ("/sru", {"query": "title=otter"}), ("/search", {"title": "otter"}),
            ("/api/scan", {"term": "otter"}), ("/api/record", {"id": record}),
            ("/sparql", {"query": 'SELECT * { ?x dc:title "Otter" }'}),
            ("/search.pz2", {"command": "bytarget", "session": session, "block": 1}),
            ("/api/databases", {}), ("/health", {}))]
        with z.connected(server.port) as client:
            said.append(repr(client.ask(z.search("otter"))))
    assert "own.mrc" in said[0] and "own.db" in said[0]
    assert [text for text in said if tmp_path.name in text or "our exports" in text] == []
    assert str(path) in log_of(gateway)


@pytest.mark.parametrize("schema, method", [("own", "xml"), ("turtle", "text")])
def test_a_stylesheet_that_fails_is_named_without_its_folder(configure, tmp_path, schema, method):
    (tmp_path / "no.xsl").write_text(FAILING.format(method=method))
    gateway = configure({"own": export(tmp_path / "own.mrc", [book(1, "Heron")])},
                        converters={schema: str(tmp_path / "no.xsl")})
    with gateway.serving() as server:
        said = server.get("/sru", query="heron", recordSchema=schema).text
    assert "no.xsl" in said and tmp_path.name not in said


def test_a_damaged_union_catalogue_is_reported_without_its_folder(configure, tmp_path):
    own = export(tmp_path / "own.mrc", [book(1, "Heron")]) | {"harvest": True}
    gateway = configure({"own": own}, data="data")
    gateway.run("harvest")
    catalogue, = (gateway.folder / "data").glob("*.sqlite")
    catalogue.write_bytes(b"no database" * 1000)
    with gateway.serving() as server:
        said = [server.get("/api/search", query="heron", databases="union").text,
                server.get("/api/browse").text, server.get("/browse").text,
                server.get("/api/record", id="own:r1").text]
    assert all("union catalogue" in text and tmp_path.name not in text for text in said), said
