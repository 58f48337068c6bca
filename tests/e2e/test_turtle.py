"""The format turtle, wherever formats are offered. Raptor's rapper reads it."""
import json
import re
import xml.etree.ElementTree as ET

from support import clients
from support.program import latticegate
from tools.demo.servers import HOST

QUERY = "title = emma"
TITLE = "<urn:latticegate:title>"


def titles(turtle):
    """By subject."""
    lines = clients.run("rapper", "-q", "-i", "turtle", "-", "urn:base", input=turtle).stdout
    triples = [line.removesuffix(" .").split(" ", 2) for line in lines.splitlines()]
    return {subject.strip("<>"): json.loads(value)
            for subject, predicate, value in triples if predicate == TITLE}


def test_any_text_survives_and_each_converted_record_has_its_own_node(tmp_path):
    texts = ['A "quote" and a \\ backslash', "> . <urn:a> <urn:b> <urn:c", "Война и мир", "Twice",
             "Twice"]
    (tmp_path / "a.ris").write_text("".join(
        f"TY  - BOOK\nTI  - {text}\nUR  - http://example.org/a b>\nER  - \n" for text in texts),
        "utf-8")
    found = titles(latticegate("convert", "--to", "turtle", tmp_path / "a.ris").stdout)
    assert list(found.values()) == texts


def test_a_subject_is_the_iri_that_resolves_and_that_sparql_gives(server):
    download = server.get("/search", query=QUERY, convert="turtle")
    assert download.media_type == "text/turtle"
    found = titles(download.text)
    iri, title = next(iter(found.items()))
    assert titles(clients.http(iri, {"Accept": "text/turtle"}).text)[iri] == title
    assert iri in server.get("/sparql", format="csv",
                             query=f"SELECT ?x {{ ?x {TITLE} {json.dumps(title)} }}").text
    assert "convert=turtle" in clients.http(iri).text


def test_every_front_end_names_a_record_alike(gateway, server):
    expected = titles(server.get("/search", query=QUERY, convert="turtle").text)
    record = server.api("search", query=QUERY)["records"][0]
    sru = ET.fromstring(server.get("/sru", query=QUERY, recordSchema="turtle").text)
    shown = clients.zoomsh(f"connect {HOST}:{server.port}", "set preferredRecordSyntax sutrs",
                           "set elementSetName turtle", "search @attr 1=4 emma", "show 0 1")
    for text in (server.get("/api/record", id=record["id"], format="turtle").text,
                 sru.findall(".//{*}recordData")[-1].text, shown[shown.index("@prefix"):]):
        assert titles(text) and titles(text).items() <= expected.items()
    printed = titles(gateway.run("search", "--format", "turtle", QUERY).stdout)
    assert {re.sub("^http://[^/]*", server.url, iri) for iri in printed} == expected.keys()
