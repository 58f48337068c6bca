"""The SRU front end, as real clients use it."""
import xml.etree.ElementTree as ET

import pytest

from support import clients
from support.answers import SruPage, assert_one_record_each, expected_results, is_fiction, titled
from tools.demo.cataloguing import CITY, UNIVERSITY

VERSIONS = ["1.1", "1.2", "2.0"]
EMMAS = expected_results(titled("emma"))


def search(server, query, path="/sru", **parameters):
    parameters = {"version": "1.2", "operation": "searchRetrieve", "query": query} | parameters
    return SruPage.parse(server.get(path, **parameters).text)


@pytest.mark.parametrize("method", ["get", "post", "soap"])
@pytest.mark.parametrize("version", VERSIONS)
def test_zoomsh_searches_and_shows(server, version, method):
    output = clients.zoomsh(f"set sru {method}", f"set sru_version {version}",
                            f"connect {server.url}/sru", "search cql:dc.title=emma", "show 0 10")
    assert f": {len(EMMAS)} hits" in output
    assert output.count('tag="245"') == len(EMMAS)


def test_yaz_client_searches_and_shows(server):
    output = clients.yaz_client("sru get 1.2", f"open {server.url}/sru", "querytype cql",
                                "find dc.title=emma", "show 1")
    assert f"Number of hits: {len(EMMAS)}" in output
    assert "Austen, Jane" in output


def test_catmandu_pages_through_every_result(server):
    numbers = clients.catmandu_control_numbers(f"{server.url}/sru", "dc.subject=fiction")
    assert_one_record_each(numbers, expected_results(is_fiction))


@pytest.mark.parametrize("query, size", [("fiction", 17), ("subject=fiction or title=fiction", 50)])
def test_pages_are_full_and_the_last_one_is_exact(server, query, size):
    pages = [search(server, query, maximumRecords=size)]
    while pages[-1].next_position:
        assert len(pages[-1].positions) == size
        pages.append(search(server, query, maximumRecords=size,
                            startRecord=pages[-1].next_position))
    expected = expected_results(is_fiction)
    assert [p for page in pages for p in page.positions] == list(range(1, len(expected) + 1))
    assert pages[-1].total == len(expected) <= min(page.total for page in pages)
    assert_one_record_each([n for page in pages for n in page.control_numbers], expected)
    assert search(server, query, maximumRecords=size).control_numbers == pages[0].control_numbers


def test_a_page_that_ends_on_the_last_result_has_no_next_position(server):
    page = search(server, "title=emma", maximumRecords=len(EMMAS), post=True)
    assert (page.total, page.positions[-1], page.next_position) == (len(EMMAS), len(EMMAS), None)


def test_no_records_asks_for_the_count(server):
    page = search(server, "title=emma", maximumRecords=0)
    assert (page.total, page.positions, page.diagnostics) == (len(EMMAS), [], {})


def test_finding_nothing_is_no_diagnostic(server):
    page = search(server, "title=nonesuch")
    assert (page.total, page.diagnostics) == (0, {})


@pytest.mark.parametrize("name, holders", [("city", [CITY]), ("servers", [CITY, UNIVERSITY])])
def test_the_path_names_a_database_or_a_group(server, name, holders):
    assert_one_record_each(search(server, "title=emma", f"/sru/{name}").control_numbers,
                           expected_results(titled("emma"), holders))


def test_records_come_in_dublin_core_when_asked(server):
    response = server.get("/sru", version="1.2", operation="searchRetrieve", query="title=dracula",
                          recordSchema="dc")
    titles = ET.fromstring(response.text).iter("{http://purl.org/dc/elements/1.1/}title")
    assert [title.text for title in titles] == ["Dracula"]


@pytest.mark.parametrize("request_, number, cause", [
    ({"query": "title=("}, 10, ""),
    ({"query": "titel=emma"}, 16, "titel"),
    ({"query": "emma", "path": "/sru/citty"}, 235, "citty"),
    ({"query": "emma", "recordSchema": "nonesuch"}, 66, "nonesuch"),
    ({"query": "emma", "startRecord": 500}, 61, ""),
    ({"query": "emma", "startRecord": "first"}, 6, "startRecord"),
])
def test_a_bad_request_gets_its_diagnostic(server, request_, number, cause):
    diagnostics = search(server, **request_).diagnostics
    assert list(diagnostics) == [number]
    assert cause in diagnostics[number]


@pytest.mark.parametrize("version", VERSIONS)
def test_explain_declares_the_set_of_every_index(server, version):
    explain = ET.fromstring(server.get("/sru", version=version, operation="explain").text)
    declared = {element.get("name") for element in explain.iterfind(".//{*}indexInfo/{*}set")}
    names = {(name.get("set"), name.text) for name in explain.iterfind(".//{*}map/{*}name")}
    assert ("dc", "title") in names
    assert {context_set for context_set, _ in names} <= declared
