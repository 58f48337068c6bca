"""The Z39.50 front end, as zoomsh and yaz-client use it."""
import re

import pytest

from support import clients, mocks
from support.answers import assert_one_record_each, expected_results, is_fiction, titled
from tools.demo.cataloguing import CITY, MARC_NAMESPACE, SCHOOL, UNIVERSITY
from tools.demo.servers import HOST

EMMAS = expected_results(titled("emma"))


def zoom(server, *commands, database="Default", **options):
    settings = [f"set {name} {value}" for name, value in options.items()]
    return clients.zoomsh(*settings, f"connect {HOST}:{server.port}/{database}", *commands)


def yaz(server, *commands, before=()):
    return clients.yaz_client(*before, f"open {HOST}:{server.port}/Default", *commands)


def numbers(output):
    return re.findall(r"^001 (\S+)", output, re.M)


def hits(output):
    return [int(count) for count in re.findall(r"Number of hits: (\d+)", output)]


@pytest.mark.parametrize("query", [
    "@attr 1=4 emma", "@attr 1=4 @attr 2=3 @attr 3=3 @attr 4=2 @attr 5=100 @attr 6=1 emma",
    "cql:dc.title=emma"])
def test_zoomsh_gets_one_record_for_each_edition(server, query):
    output = zoom(server, f"search {query}", "show 0 10")
    assert f": {len(EMMAS)} hits" in output
    assert_one_record_each(numbers(output), EMMAS)


@pytest.mark.parametrize("language, query", [("ccl", "ti=emma"), ("cql", "title=emma")])
def test_yaz_client_sends_ccl_and_cql(server, language, query):
    assert hits(yaz(server, f"querytype {language}", f"find {query}")) == [len(EMMAS)]


@pytest.mark.parametrize("database, holders", [
    ("school", [SCHOOL]), ("SERVERS", [CITY, UNIVERSITY]), ("city+school", [CITY, SCHOOL])])
def test_a_database_name_is_an_id_or_a_group(server, database, holders):
    output = zoom(server, "search @attr 1=4 emma", "show 0 10", database=database)
    assert_one_record_each(numbers(output), expected_results(titled("emma"), holders))


def test_koha_finds_a_book_by_either_isbn_and_by_an_inverted_name(server):
    book = next(filter(titled("emma"), CITY.books()))
    for query in (f'@attr 1=7 @attr 5=1 "{book.isbn10}"', f'@attr 1=7 @attr 5=1 "{book.isbn13}"',
                  f'@and @and @attr 1=4 "emma" @attr 1=1003 "Austen, Jane" '
                  f'@attr 1=7 @attr 5=1 "978-{book.isbn13[3:]}"'):
        output = zoom(server, f"search {query}", "show 0 20", elementSetName="F",
                      preferredRecordSyntax="USMARC")
        assert_one_record_each(numbers(output), expected_results(lambda other: other == book))


@pytest.mark.parametrize("cache_seconds", [0, 300])
def test_koha_reconnects_for_each_screen_and_meets_every_record_once(
        libraries, configure, cache_seconds):
    databases = {name: own | {"window": 40} for name, own in libraries.databases().items()}
    expected, seen = expected_results(is_fiction), []
    with configure(databases, cache_seconds=cache_seconds).serving() as server:
        for start in range(0, len(expected), 20):
            output = zoom(server, 'search @attr 1=21 "fiction"', f"show {start} 20")
            assert f": {len(expected)} hits" in output
            seen += numbers(output)
    assert_one_record_each(seen, expected)


@pytest.mark.parametrize("syntax, elements, present, absent", [
    ("usmarc", "F", "650  4 $a Young women", "<record"),
    ("usmarc", "b", "245 10 $a Emma", "\n650 "),
    ("xml", "F", 'tag="650"', "<dc:title"),
    ("xml", "B", 'tag="245"', 'tag="650"'),
    ("xml", "dc", "<dc:title>Emma", 'tag="245"'),
    ("xml", "info:srw/schema/1/mods-v3.7", "<titleInfo", 'tag="245"'),
    ("sutrs", "F", "Title:           Emma", "245"),
    ("sutrs", "bibtex", "@book{", "Title: "),
    ("unimarc", "F", "Bib-1:239", "Emma"),
    ("usmarc", "mods", "Bib-1:25", "Emma"),
    ("xml", "bibtex", "Bib-1:25", "Emma")])
def test_records_come_in_the_syntax_and_element_set_asked_for(
        server, syntax, elements, present, absent):
    output = zoom(server, "search @attr 1=4 emma", "show 0 1", preferredRecordSyntax=syntax,
                  elementSetName=elements)
    assert present in output and absent not in output


def catalogue(folder, name, title, holding):
    path = folder / f"{name}.xml"
    path.write_text(f"""<record xmlns="{MARC_NAMESPACE}"><leader>00000nam a2200000 a 4500</leader>
        <controlfield tag="001">{name}</controlfield>
        <datafield tag="020" ind1=" " ind2=" ">
        <subfield code="a">9780141439587</subfield></datafield>
        <datafield tag="245" ind1="0" ind2="0"><subfield code="a">{title}</subfield></datafield>
        <datafield tag="952" ind1=" " ind2=" "><subfield code="a">{holding}</subfield>
        <subfield code="p">{name}-1</subfield></datafield></record>""", "utf-8")
    return {"url": path.as_uri()}


def test_an_opac_record_has_the_holdings_of_every_member(configure, tmp_path):
    databases = {name: catalogue(tmp_path, name, "Emma", name.upper()) for name in ("east", "west")}
    with configure(databases).serving() as server:
        output = zoom(server, "search emma", "show 0 1 opac", preferredRecordSyntax="opac")
    assert ": 1 hits" in output
    assert re.findall("<nucCode>(.*)<", output) == ["EAST", "WEST"]
    assert re.findall("<itemId>(.*)<", output) == ["east-1", "west-1"]


@pytest.mark.parametrize("options", [{"charset": "MARC-8"}, {"elementSetName": "marc8"}])
def test_marc8_is_sent_on_request_and_loses_nothing(configure, tmp_path, options):
    with configure({"own": catalogue(tmp_path, "own", "Emma Brontë ☃", "A")}).serving() as server:
        output = zoom(server, "search emma", 'show 0 1 "render; charset=marc8,utf-8"', **options)
        plain = zoom(server, "search emma", "show 0 1", charset="UTF-8")
    assert re.search(r"^\d{5}nam  22", output, re.M)
    assert "Emma Bronte\u0308 &#x2603;" in output
    assert re.search(r"^\d{5}nam a22", plain, re.M) and "Emma Brontë ☃" in plain


@pytest.mark.parametrize("proposed, accepted, for_records", [
    ("UTF-8", "UTF-8", 1), ("ISO-8859-1", "iso-8859-1", 0), ("UTF-16", "none", 0)])
def test_a_character_set_is_negotiated(server, proposed, accepted, for_records):
    output = yaz(server, before=[f"negcharset {proposed}"])
    assert f"Accepted character set : {accepted}" in output
    assert f"Accepted records in ...: {for_records}" in output


def test_a_source_that_is_not_marc_is_converted(configure, tmp_path):
    path = tmp_path / "own.bib"
    path.write_text("@book{emma, title={Emma}, author={Austen, Jane}, year=1816}")
    with configure({"own": {"url": path.as_uri()}}).serving() as server:
        for syntax in ("usmarc", "opac"):
            output = zoom(server, "search emma", "show 0 1", preferredRecordSyntax=syntax)
            assert re.search(r"^100 .*Austen, Jane.*\n245 .*Emma", output, re.M)


def test_result_sets_are_named_combined_and_deleted(server):
    output = yaz(server, "find @attr 1=4 emma", "find @attr 1=4 villette", "find @or @set 1 @set 2",
                 "show 1+1+2", "delete 2", "show 1+1+2", "delete 2", "base school",
                 "find @set 1", "base Default", "find @set 5")
    assert hits(output) == [len(EMMAS), 1, len(EMMAS) + 1,
                            len(expected_results(titled("emma"), [SCHOOL])), 0]
    assert output.count("$a Villette") == 1
    assert re.findall(r"deleteResultSetResponse status=(\d)", output) == ["0", "9"]
    assert output.count("[30]") == 2


def test_a_set_cannot_speak_for_a_database_that_it_did_not_search(server):
    assert "[23]" in yaz(server, "base school", "find emma", "base Default", "find @set 1")


def test_the_least_recently_used_set_gives_way(server):
    output = yaz(server, *["find @attr 1=4 emma"] * 33, "show 1+1+1", "show 1+1+2")
    assert "[27]" in output and len(numbers(output)) == 1


@pytest.mark.parametrize("key, descending", [("1=31 >", True), ("date <", False)])
def test_sort_orders_a_set(server, key, descending):
    output = yaz(server, "find @attr 1=21 fiction", f"sort {key}", "show 1+60")
    years = re.findall(r"^008 .{7}(\d{4})", output, re.M)
    assert "status=success" in output
    assert len(years) == 60 and years == sorted(years, reverse=descending)


def test_scan_lists_terms_around_the_start(server):
    output = yaz(server, "scansize 5", "scanpos 3", "scan @attr 1=4 emma")
    assert "5 entries, position=3" in output
    assert re.search(r"^\* emma \(\d+\)", output, re.M | re.I)
    after = yaz(server, "scansize 5", "scanpos 0", "scan @attr 1=4 emma")
    assert "5 entries" in after and not re.search(r"^. emma \(", after, re.M | re.I)


@pytest.mark.parametrize("commands, code", [
    (["find @attr 1=9999 emma"], 114), (["base nonesuch", "find emma"], 235),
    (["querytype cql", "find title=("], 108), (["find @attr 1=4 emma", "show 9"], 13),
    (["find emma", "sort 1=21 <"], 207), (["scanstep 2", "scan emma"], 205),
    (["scansize 9999", "scan emma"], 1029), (["scan @attr 1=9999 emma"], 114),
    (["find emma", "itemorder item 1"], 221),
    (["find emma", "format xml", "schema 1.2.3", "show 1"], 1066)])
def test_a_refusal_has_its_diagnostic_and_the_session_goes_on(server, commands, code):
    output = yaz(server, *commands, "base Default", "querytype prefix", "find @attr 1=4 emma")
    assert f"[{code}]" in output
    assert hits(output)[-1] == len(EMMAS)


def test_a_failed_database_is_reported_and_is_never_no_hits(libraries, configure):
    with mocks.dead() as port:
        databases = {"school": libraries.databases()["school"],
                     "gone": {"url": f"z3950://{HOST}:{port}/x"}}
        with configure(databases).serving() as server:
            partly = yaz(server, "find @attr 1=4 emma", "show 1")
            wholly = yaz(server, "base gone", "find emma", "scan emma")
    assert "Search was a success" in partly and "Result Set Status: subset" in partly
    assert re.search("failed: .*refused.* id=gone", partly) and len(numbers(partly)) == 1
    assert "Search was a success" not in wholly and wholly.count("[2]") == 2


def test_a_login_opens_a_restricted_database(libraries, configure):
    databases = {"school": libraries.databases()["school"] | {"restricted": True}}
    gateway = configure(databases)
    with (gateway.folder / "latticegate.toml").open("a") as settings:
        settings.write('[clients.ann]\npassword = "pw"\ntoken = "a/token-of-some-length"\n'
                       'databases = ["school"]\n')
    with gateway.serving() as server:
        def search(login):
            return yaz(server, "base school", "find emma", before=[f"authentication {login}"])

        for login in ("ann/pw", "ann pw", "a/token-of-some-length", "any a/token-of-some-length"):
            assert "Search was a success" in search(login), login
        assert "[235]" in search("")
        refused = search("ann wrong")
        assert "rejected" in refused and "1011" in refused
