"""The settings for servers with habits of their own, and the converters of a database."""
import contextlib
import xml.etree.ElementTree as ET

import pytest

from support import mocks
from support.answers import reports
from tools.demo import zebra
from tools.demo.servers import HOST, free_port, running

MARC = "http://www.loc.gov/MARC21/slim"


def book(number, title, isbn=""):
    return (f'<record xmlns="{MARC}"><leader>00000nam a2200000 a 4500</leader>'
            f'<controlfield tag="001">{number}</controlfield><datafield tag="020" ind1=" " '
            f'ind2=" "><subfield code="a">{isbn}</subfield></datafield><datafield tag="245" '
            f'ind1="0" ind2="0"><subfield code="a">{title}</subfield></datafield></record>')


def collection(*records):
    return f'<collection xmlns="{MARC}">{"".join(records)}</collection>'


def page(*records):
    entries = "".join(f"<z:record><z:recordData>{r}</z:recordData></z:record>" for r in records)
    return (f'<z:searchRetrieveResponse xmlns:z="http://www.loc.gov/zing/srw/"><z:numberOfRecords>'
            f'{len(records)}</z:numberOfRecords><z:records>{entries}</z:records>'
            '</z:searchRetrieveResponse>').encode("utf-8", "surrogateescape")


def diagnostic(number, message):
    return (f"<searchRetrieveResponse><diagnostics><diagnostic><uri>info:srw/diagnostic/1/{number}"
            f"</uri><message>{message}</message></diagnostic></diagnostics>"
            "</searchRetrieveResponse>").encode()


@contextlib.contextmanager
def sru(answer):
    with mocks.dead() as nowhere, mocks.relay(nowhere, answer=answer) as (port, requests):
        yield {"url": f"http://{HOST}:{port}/db"}, requests


def titles(answer):
    return sorted(record["title"] for record in answer["records"])


def states(answer):
    return {name: (report["state"], report["hits"]) for name, report in reports(answer).items()}


@pytest.fixture(scope="module")
def polish(tmp_path_factory):
    """Takes terms as ISO 8859-2 unless another set is negotiated, and has hyphens in its ISBNs."""
    records = collection(book(1, "Łódź nocą", "978-83-01-12345-1"), book(2, "Kraków nocą"))
    with zebra.zebra(tmp_path_factory.mktemp("polish") / "zebra", records,
                     [zebra.TITLE, zebra.ISBN], query_charset="iso-8859-2") as server:
        yield server


@pytest.fixture(scope="module")
def ztest(tmp_path_factory):
    """A number as the term is the count that it finds. Its log shows each request."""
    port, log = free_port(), tmp_path_factory.mktemp("ztest") / "log"
    with running(["yaz-ztest", "-S", f"tcp:{HOST}:{port}"], port, log):
        yield {"url": f"z3950://{HOST}:{port}/Default"}, log


def test_terms_go_in_the_query_charset_or_a_negotiated_one(polish, configure):
    plain = polish.over_z3950()
    gateway = configure({"plain": plain, "latin": plain | {"query_charset": "iso-8859-2"},
                         "agreed": plain | {"negotiate_charset": True}})
    assert states(gateway.search("title=łódź")) == {
        "plain": ("ok", 0), "latin": ("ok", 1), "agreed": ("ok", 1)}
    assert "query_charset" in reports(gateway.search("title=мир"))["latin"]["message"]


def test_isbn_hyphens_finds_a_hyphenated_isbn(polish, configure):
    answer = configure({"plain": polish.over_z3950(),
                        "z": polish.over_z3950() | {"isbn_hyphens": True},
                        "sru": polish.over_sru() | {"isbn_hyphens": True}}
                       ).search("isbn=9788301123451")
    assert states(answer) == {"plain": ("ok", 0), "z": ("ok", 1), "sru": ("ok", 1)}


@pytest.mark.parametrize("form, rpn, cql", [
    ("and", "@and @attr 1=4 a1 @attr 1=4 b2", 'dc.title = "a1" and dc.title = "b2"'),
    ("all", '@attr 1=4 @attr 4=6 "a1 b2"', 'dc.title all "a1 b2"'),
    ("=", '@attr 1=4 "a1 b2"', 'dc.title = "a1 b2"')])
def test_multiword_chooses_how_several_words_are_sent(polish, configure, form, rpn, cql):
    answer = configure({"z": polish.over_z3950() | {"multiword": form},
                        "sru": polish.over_sru() | {"multiword": form}}).search('title="a1 b2"')
    assert {name: r["sent"] for name, r in reports(answer).items()} == {"z": rpn, "sru": cql}


@pytest.mark.parametrize("piggyback", [True, False])
def test_refused_syntaxes_give_way_to_the_next(polish, configure, piggyback):
    settings = {"syntax": ["UNIMARC", "opac", "mods", "marc21"]}
    answer = configure({"z": polish.over_z3950() | settings | {"piggyback": piggyback},
                        "sru": polish.over_sru() | settings}).search("title=noca")
    assert [report["fetched"] for report in reports(answer).values()] == [2, 2]


@pytest.mark.parametrize("piggyback", [True, False])
def test_without_piggyback_records_come_by_present(ztest, configure, piggyback):
    database, log = ztest
    before = log.read_text().count("] Present")
    answer = configure({"z": database | {"piggyback": piggyback}}).search("3")
    assert reports(answer)["z"]["fetched"] == 3
    assert log.read_text().count("] Present") - before == (0 if piggyback else 1)


def test_opac_records_bring_their_holdings(ztest, configure):
    answer = configure({"z": ztest[0] | {"syntax": "opac"}}).search("1")
    assert titles(answer) == ["How to program a computer"]
    [holding] = answer["records"][0]["members"][0]["holdings"]
    assert (holding["call_number"], holding["available"]) == ("MLCM 89/00602 (N)", True)


def test_sutrs_records_are_read(ztest, configure):
    answer = configure({"z": ztest[0] | {"syntax": "sutrs"}}).search("2")
    assert reports(answer)["z"]["fetched"] == 2
    assert all("SUTRS" in title for title in titles(answer))


def test_a_listed_diagnostic_means_no_hits(polish, configure):
    def answer(parameters):
        return diagnostic(1, "Record does not exist" if "none" in parameters["query"] else "syntax")

    with sru(answer) as (database, _):
        gateway = configure({
            "any": database | {"no_hits": 1}, "other": database | {"no_hits": [2]},
            "z": {"url": f"z3950://{HOST}:{polish.port}/absent", "no_hits": [109]}})
        (gateway.folder / "databases/worded.toml").write_text(
            f'url = "{database["url"]}"\nno_hits = {{ diagnostic = 1, message = "NOT exist" }}')
        nothing, failed = ("ok", 0), ("failed", None)
        expected = {"any": nothing, "other": failed, "z": nothing}
        assert states(gateway.search("none")) == expected | {"worded": nothing}
        assert states(gateway.search("word")) == expected | {"worded": failed}


def test_parameters_are_sent_and_not_shown(configure):
    with sru(lambda _: page(book(1, "Emma"))) as (database, requests):
        answer = configure({"a": database | {"parameters": {"key": "s3 &t", "n": 2}}}).search("a")
    assert {"key": "s3 &t", "n": "2"}.items() <= requests[0].parameters.items()
    assert "s3" not in str(answer)


def test_a_damaged_record_of_a_page_costs_at_most_itself(configure):
    body = page(book(1, "A\x1b"), book(2, "B <i>"), book(3, "C & c"), book(4, "D&#x1e;"),
                book(5, "E\udcff"), book(6, ""), book(7, ""))
    with sru(lambda _: body) as (database, requests):
        answer = configure({"a": database}).search("word")
    assert sorted(m["id"] for r in answer["records"] for m in r["members"]) == list("134567")
    warnings = "\n".join(reports(answer)["a"]["warnings"])
    for part in ("record 1: repaired", "record 2 is lost", "2 records (such as 6): the record has"):
        assert part in warnings
    assert len(requests) == 1


def stylesheet(body, method="xml"):
    return ('<x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform">'
            f'<x:output method="{method}"/><x:template match="/">{body}</x:template>'
            '</x:stylesheet>')


@pytest.fixture
def converting(configure):
    """Emma is in MARC, and Ulysses in a format of its own."""
    gateway = configure({
        "a": {"url": "file:a.xml", "converters": {
            "PRETTY": "t.xsl", "mixed": "t.xsl", "Xmls": "t.xsl", "picky": "picky.xsl"}},
        "b": {"url": "file:b.xml", "stylesheet": "in.xsl", "converters": {
            "pretty:": "t.xsl", "DEFAULT": "ris:", "xmls": "dc"}},
    }, converters={"lines": "databases/line.xsl"})
    title = '<x:value-of select="//*[@tag=245]"/>'
    for name, text in {
        "a.xml": collection(book(1, "Emma novel")),
        "b.xml": "<books><book><name>Ulysses novel</name></book></books>",
        "in.xsl": stylesheet('<record><title><x:value-of select="book/name"/></title></record>'),
        "t.xsl": stylesheet(f"<t>{title}</t>"),
        "line.xsl": stylesheet(f"{title};", "text"),
        "picky.xsl": stylesheet('<x:message terminate="yes">not this one</x:message>'),
    }.items():
        (gateway.folder / "databases" / name).write_text(text)
    return gateway


def test_each_result_is_written_by_the_converter_of_its_database(converting):
    def search(*options, status=0):
        return converting.run("search", "--sort", "title", *options, "novel", status=status)

    assert [t.text for t in ET.fromstring(search("--format", "Pretty").stdout)] == [
        "Emma novel", "Ulysses novel"]
    assert len(ET.fromstring(search("--format", "xmls").stdout)) == 2
    assert search("--format", "mixed").stdout.startswith("<t>Emma novel</t>\nTY  - ")
    assert search("-d", "b").stdout.startswith("TY  - ")
    for name in ("lines", converting.folder / "databases/line.xsl"):
        assert search("--format", name).stdout == "Emma novel;Ulysses novel;"
    assert "result 1 was left out" in search("--format", "picky").stderr
    assert 'did you mean "PRETTY"' in search("--format", "PRETY", status=2).stderr


def test_converters_that_give_xml_are_sru_schemas(converting):
    with converting.serving() as server:
        def ask(schema):
            return ET.fromstring(server.get("/sru", query="novel sortBy title",
                                            recordSchema=schema).text)

        explain = ET.fromstring(server.get("/sru").text)
        names = {schema.get("name") for schema in explain.findall(".//{*}schema")}
        assert "PRETTY" in names and not names & {"lines", "DEFAULT", "pretty"}
        assert len(ask("urn:latticegate:schema:pretty").findall(".//t")) == 2
        assert [s.text for s in ask("picky").findall(".//{*}record/{*}recordSchema")] == [
            "info:srw/schema/1/diagnostics-v1.1", "info:srw/schema/1/marcxml-v1.1"]
        for refused in ("lines", converting.folder / "databases/t.xsl"):
            assert ask(refused).findtext(".//{*}uri").endswith("/66")


@pytest.mark.parametrize("setting, message", [
    ('multiword = "or"', "a.toml:2:"),
    ("piggyback = false", 'does not apply to protocol "sru"'),
    ('isbn_hyphens = "yes"', "a.toml:2:"),
    ("no_hits = [{ number = 1 }]", "a.toml:2:"),
    ('parameters = { recordSchema = "dc" }', "set syntax"),
    ('converters = { a = "lable" }', 'did you mean "label"'),
    ('converters = { a = "dc", "A:" = "dc" }', "is the same name"),
    ('converters = { a = "none.xsl" }', "none.xsl does not exist"),
    ('converters = { a = "bad.xsl" }', "bad.xsl:1: "),
    ('converters = { a = { stylesheet = "bad.xsl", input = "ris" } }', "needs XML"),
    ('crosswalk = "library:pica"\nstylesheet = "bad.xsl"', "another name")])
def test_check_names_a_mistaken_setting(configure, setting, message):
    gateway = configure({})
    (gateway.folder / "databases/a.toml").write_text(f'url = "http://{HOST}/db"\n{setting}\n')
    (gateway.folder / "databases/bad.xsl").write_text(stylesheet('<x:value-of select="("/>'))
    assert message in gateway.run("check", status=2).stderr
