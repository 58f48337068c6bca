"""Term lists, facets and sorting: from Zebra and a file, through SRU and the JSON API."""
import collections
import os
import re
import unicodedata
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from support import clients, mocks
from support.answers import LIBRARIES, SruPage, reports
from tools.demo import zebra
from tools.demo.cataloguing import CITY, SCHOOL, UNIVERSITY

VERSIONS = ["1.1", "1.2", "2.0"]
CORPUS = os.environ.get("LATTICEGATE_CORPUS")


def folded(text):
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower().replace("ø", "o"))
                   if not unicodedata.combining(c))


def title_words(libraries=LIBRARIES, start="a", end="z"):
    """Each word with its number of records, in order."""
    counts = collections.Counter(
        word for library in libraries for book in library.books()
        for word in set(re.findall(r"\w+", folded(f"{book.title} {book.subtitle}"))))
    return sorted(entry for entry in counts.items() if start <= entry[0] < end)


def api_terms(answer):
    return [(folded(term["value"]), term["count"]) for term in answer["terms"]]


def scan(server, clause, path="/sru", **parameters):
    parameters = {"version": "1.2", "operation": "scan", "scanClause": clause} | parameters
    return server.get(path, **parameters).text


def sru_terms(text):
    return [(folded(term.findtext("{*}value")), int(term.findtext("{*}numberOfRecords")))
            for term in ET.fromstring(text).iterfind("{*}terms/{*}term")]


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda library: library.id)
def test_each_kind_of_target_lists_its_words(server, library):
    answer = server.api("scan", attribute="title", term="d", count=15, databases=library.id)
    assert api_terms(answer) == title_words([library], "d")[:15]


@pytest.mark.parametrize("method", ["get", "post"])
@pytest.mark.parametrize("version", VERSIONS)
def test_an_sru_target_is_scanned_in_its_version(libraries, configure, version, method):
    database = libraries.university.over_sru() | {"sru_version": version, "method": method}
    with configure({"university": database}).serving() as server:
        text = scan(server, "title=emma", responsePosition=3, maximumTerms=5)
    assert sru_terms(text) == (title_words([UNIVERSITY], end="emma")[-2:]
                               + title_words([UNIVERSITY], "emma")[:3])


def test_scanning_on_from_the_last_term_lists_every_word_once(server):
    terms, last = [], "c"
    while last < "j":
        terms += sru_terms(scan(server, f'title="{last}"', responsePosition=0, maximumTerms=7))
        assert terms[-1][0] > last
        last = terms[-1][0]
    assert terms == [entry for entry in title_words() if entry[0] > "c"][:len(terms)]


def test_paging_from_an_empty_term_comes_to_an_end(server):
    keys, last = [], ""
    for _ in range(100):
        root = ET.fromstring(scan(server, f'title="{last}"', responsePosition=0, maximumTerms=25))
        page = [value.text for value in root.iterfind(".//{*}value")]
        if not page:
            break
        keys, last = keys + page, page[-1]
    assert not page and root.find("{*}diagnostics") is None
    assert len(keys) == len(set(keys)) > len(title_words())


def test_the_last_position_lists_what_comes_before(server):
    text = scan(server, "dc.title=history", responsePosition=7, maximumTerms=6)
    assert sru_terms(text) == title_words(end="history")[-6:]


def test_a_prefix_gives_only_its_completions_with_their_accents(server):
    answer = server.api("scan", attribute="dc.title", term="MISÉ", prefix=1)
    assert api_terms(answer) == title_words(start="mise", end="misf")
    assert [term["value"].lower() for term in answer["terms"]] == ["misérables"]


def test_narrower_fields_are_scanned_and_a_wider_one_is_not(server):
    creators = server.api("scan", attribute="initiator", term="austen", prefix=1, databases="city")
    assert [value for value, _ in api_terms(creators)] == ["austen"]
    states = reports(server.api("scan", attribute="author-name", term="a"))
    assert {name: report["state"] for name, report in states.items()} == {
        CITY.id: "ok", SCHOOL.id: "ok", UNIVERSITY.id: "skipped"}
    assert "author-name" in states[UNIVERSITY.id]["message"]


def test_a_database_that_cannot_scan_costs_only_its_own_terms(libraries, configure):
    refusal = (b"<scanResponse><diagnostics><diagnostic><uri>info:srw/diagnostic/1/4</uri>"
               b"</diagnostic></diagnostics></scanResponse>")
    with (mocks.silent() as slow, mocks.dead() as dead,
          mocks.replying(mocks.http_reply(200, refusal)) as unable,
          mocks.replying(mocks.http_reply(200, b"<html>Moved")) as moved):
        gateway = configure({"city": libraries.city.over_z3950(),
                             "slow": {"url": f"z3950://127.0.0.1:{slow}/x"},
                             "dead": {"url": f"z3950://127.0.0.1:{dead}/x"},
                             "unable": {"url": f"http://127.0.0.1:{unable}/"},
                             "moved": {"url": f"http://127.0.0.1:{moved}/"}},
                            deadline=600)  # Longer than the client waits.
        with gateway.serving() as server:
            answer = server.api("scan", attribute="title", term="hi", prefix=1)
            assert list(SruPage.parse(scan(server, "title=a", "/sru/dead")).diagnostics) == [2]
    assert api_terms(answer) == title_words([CITY], "hi", "hj")
    assert {name: report["state"] for name, report in reports(answer).items()} == {
        "city": "ok", "slow": "timeout", "dead": "failed", "unable": "skipped", "moved": "failed"}
    assert "HTML" in reports(answer)["moved"]["message"]


def test_a_server_with_another_query_charset_is_scanned(tmp_path, configure):
    with zebra.zebra(tmp_path / "zebra", CITY.marcxml(), [zebra.TITLE],
                     query_charset="iso-8859-1") as latin:
        gateway = configure({"latin": latin.over_z3950() | {"query_charset": "iso-8859-1"}})
        with gateway.serving() as server:
            answer = server.api("scan", attribute="title", term="misé", prefix=1)
    assert api_terms(answer) == title_words([CITY], "mise", "misf")


@pytest.mark.parametrize("parameters, cause", [
    ({"attribute": "titel"}, "title"), ({"count": "many"}, "count"), ({"prefix": "yes"}, "prefix"),
    ({"databases": "citty"}, "citty"), ({"term": "x" * 2000}, "shorten"),
    ({"term": b"\xff"}, "UTF-8")])
def test_the_api_names_what_is_wrong(server, parameters, cause):
    assert cause in server.api("scan", status=400, **parameters)["error"]["message"]


@pytest.mark.parametrize("method", ["get", "post", "soap"])
@pytest.mark.parametrize("version", VERSIONS)
def test_zoomsh_scans(server, version, method):
    output = clients.zoomsh(f"set sru {method}", f"set sru_version {version}", "set number 4",
                            f"connect {server.url}/sru", "scan cql:dc.title=emma")
    assert folded(output).splitlines() == [f"{w} {n}" for w, n in title_words(start="emma")[:4]]


def test_yaz_client_scans(server):
    output = clients.yaz_client("sru get 1.2", f"open {server.url}/sru", "querytype cql",
                                "scan dc.title=emma")
    assert f"emma: {title_words(start='emma')[0][1]}" in output.lower()


@pytest.mark.parametrize("request_, number", [
    ({"clause": ""}, 7), ({"clause": "titel=a"}, 16), ({"clause": 'titel=""'}, 16),
    ({"clause": "title=a and title=b"}, 10), ({"clause": "dc.date>1990"}, 19),
    ({"clause": "a", "maximumTerms": 0}, 6), ({"clause": "a", "responsePosition": -1}, 120),
    ({"clause": "a", "responsePosition": 7, "maximumTerms": 5}, 120),
    ({"clause": "a", "responsePosition": 500, "maximumTerms": 1000}, 120),
    ({"clause": "a", "path": "/sru/citty"}, 235),
    ({"clause": "dc.publisher=a", "path": "/sru/servers"}, 16),
])
def test_a_bad_scan_gets_its_diagnostic(server, request_, number):
    assert list(SruPage.parse(scan(server, **request_)).diagnostics) == [number]


def test_explain_offers_scan(server):
    indexes = ET.fromstring(server.get("/sru").text).findall(".//{*}indexInfo/{*}index")
    assert {index.get("scan") for index in indexes} == {"true"}


def facets(server, **parameters):
    """For each index, the value, count and address of each term."""
    root = ET.fromstring(server.get("/sru", query="subject=fiction", **parameters).text)
    return {facet.findtext("{*}index"): [
        (term.findtext("{*}actualTerm"), int(term.findtext("{*}count")),
         term.findtext("{*}requestUrl")) for term in facet.iterfind("{*}terms/{*}term")]
        for facet in root.iterfind("{*}facetedResults/{*}facet")}


def test_facets_have_a_limit_for_all_and_for_each_index(server):
    assert facets(server) == facets(server, version="1.2", facetLimit=5) == {}
    sizes = {index: len(terms) for index, terms in
             facets(server, facetLimit="1,3:author,0:dc.subject", maximumRecords=0).items()}
    assert sizes == {"database": 1, "author": 3, "dc.date": 1, "dc.language": 1, "format": 1}
    assert list(facets(server, **{"facetLimit:year": 2})) == ["year"]


def test_the_address_of_a_facet_term_finds_what_was_counted(server):
    for terms in facets(server, facetLimit=2, maximumRecords=1000).values():
        for _, count, url in terms:
            assert SruPage.parse(clients.http(url).text).total == count


def test_facets_are_sorted_and_paged(server):
    years = facets(server, facetLimit="-1:year", maximumRecords=1000)["year"]
    assert [count for _, count, _ in years] == sorted((count for _, count, _ in years))[::-1]
    page = facets(server, facetLimit="3:year", facetSort="alphanumeric,descending", facetStart=2)
    assert [year for year, _, _ in page["year"]] == sorted(y for y, _, _ in years)[::-1][1:4]


def test_an_index_without_a_facet_is_named_and_fails_no_search(server):
    text = server.get("/sru", query="title=emma", facetLimit="5:dc.publisher").text
    assert SruPage.parse(text).positions
    assert ET.fromstring(text).findtext(".//{*}noFacet") == "dc.publisher"


@pytest.mark.parametrize("name", ["facetLimit", "facetStart", "facetSort", "x-facet"])
def test_a_bad_facet_parameter_gets_a_diagnostic(server, name):
    page = SruPage.parse(server.get("/sru", query="emma", **{name: "some"}).text)
    assert list(page.diagnostics) == [6]


def test_zoomsh_reads_facets(server):
    output = clients.zoomsh("set sru get", "set sru_version 2.0", f"connect {server.url}/sru",
                            "set facets @attr 1=dc.creator @attr 3=2", "search cql:title=emma",
                            "facets")
    assert "dc.creator" in output and "Austen, Jane" in output


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("request_, descending", [
    ({"sortKeys": "dc.date,,1"}, False), ({"sortKeys": "date,dc,0"}, True),
    ({"query": "subject=fiction sortBy dc.date/sort.descending"}, True)])
def test_sort_keys_order_the_records_across_pages(server, version, request_, descending):
    years = []
    for start in (1, 31):
        parameters = {"query": "subject=fiction", "version": version, "recordSchema": "dc",
                      "startRecord": start, "maximumRecords": 30} | request_
        root = ET.fromstring(server.get("/sru", **parameters).text)
        years += [re.search(r"\d{4}", record.findtext(".//{*}date"))[0]
                  for record in root.iterfind(".//{*}recordData")]
    assert len(set(years)) > 10
    assert years == sorted(years, reverse=descending)


@pytest.mark.skipif(not CORPUS, reason="LATTICEGATE_CORPUS does not name the schemas")
def test_scans_and_facets_are_valid(server):
    schemas = Path(CORPUS) / "schemas"
    documents = [(scan(server, clause, version=version),
                  "sru2/scan.xsd" if version == "2.0" else "all.xsd")
                 for version in VERSIONS for clause in ("title=a", "titel=a")]
    documents.append((server.get("/sru", query="emma", facetLimit="3,1:doi").text, "all.xsd"))
    documents.append((server.get("/sru", operation="explain").text, "all.xsd"))
    for text, schema in documents:
        clients.run("xmllint", "--noout", "--nonet", "--schema", schemas / schema, "-", input=text,
                    env=os.environ | {"XML_CATALOG_FILES": str(schemas / "catalog.xml")})
