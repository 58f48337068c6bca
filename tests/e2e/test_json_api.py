"""The JSON front end."""
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.answers import expected_results, is_fiction, operations, reports, results, titled
from support.exports import book, export, ids
from tools.demo.cataloguing import CITY, SCHOOL


def test_search_gives_what_the_command_line_gives(gateway, server):
    answer = server.api("search", query="title=frankenstein")
    assert results(answer["records"]) == expected_results(titled("frankenstein"))
    assert answer["records"] == gateway.search("title=frankenstein")["records"]


def test_search_asks_only_the_named_databases(server):
    answer = server.api("search", query="title=emma", databases="school,city")
    assert list(reports(answer)) == ["city", "school"]
    assert results(answer["records"]) == expected_results(titled("emma"), [CITY, SCHOOL])


def test_paging_serves_each_result_once_and_ends_with_an_exact_total(server):
    query, size, total = "subject-descriptor any fiction", 30, len(expected_results(is_fiction))
    pages = [server.api("search", query=query, start=start, count=size)
             for start in range(1, total + 1, size)]
    assert (pages[-1]["total"], pages[-1]["total_is_exact"]) == (total, True)
    whole = server.api("search", query=query, count=5000)["records"]
    assert [r["id"] for page in pages for r in page["records"]] == [r["id"] for r in whole]
    assert results(whole) == expected_results(is_fiction)


def test_simultaneous_searches_each_get_their_own_answer(server):
    words = ["hamlet", "ulysses", "hobbit", "odyssey", "solaris", "dune"] * 3
    with ThreadPoolExecutor(len(words)) as pool:
        answers = pool.map(lambda word: server.api("search", query=f"title={word}"), words)
    assert [results(answer["records"]) for answer in answers] == [
        expected_results(titled(word)) for word in words]


def test_plan_shows_what_would_be_sent(server):
    city = reports(server.api("plan", query="book-title=emma"))["city"]
    assert (operations(city), city["fidelity"]) == ({"book-title": "generalization"}, "superset")
    assert "1=4" in city["sent"] and "emma" in city["sent"]


def test_databases_are_listed_with_their_titles(libraries, server):
    assert {name: listed["title"] for name, listed in reports(server.api("databases")).items()} == {
        name: database["title"] for name, database in libraries.databases().items()}


@pytest.mark.parametrize("route", ["search", "plan"])
@pytest.mark.parametrize("parameters, cause", [
    ({}, "query"),
    ({"query": "title=("}, "query"),
    ({"query": "titel=emma"}, "titel"),
    ({"query": "emma", "databases": "citty"}, "citty"),
    ({"query": "emma", "mapping": "nearest"}, "nearest"),
])
def test_a_bad_request_is_400_and_names_the_cause(server, route, parameters, cause):
    assert cause in server.api(route, status=400, **parameters)["error"]["message"]


def test_a_client_cannot_name_a_database_by_url(libraries, server):
    for database in libraries.databases().values():
        assert server.api("search", status=400, query="emma", databases=database["url"])["error"]


def test_an_unknown_route_is_404(server):
    assert server.get("/api/nonesuch").status == 404
    browser = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
    for path, headers, media_type in [("/api/nonesuch", browser, "application/json"),
                                      ("/serach", {}, "application/json"),
                                      ("/a/%3Cb%3Eserach", browser, "text/html")]:
        response = server.get(path, headers=headers)
        assert (response.status, response.media_type) == (404, media_type)
    assert "/a/&lt;b&gt;serach" in response.text and '"../assets/' in response.text


def test_facets_tell_subjects_apart_by_their_signs_and_not_their_punctuation(configure, tmp_path):
    subjects = ["C (Language)", "C++ (Language)", "C# (Language)", "c++ language"]
    records = [book(number, f"Primer part{number}", ("650", f" 0$a{subject}"))
               for number, subject in enumerate(subjects)]
    with configure({"own": export(tmp_path / "own.mrc", records)}).serving() as server:
        facet = server.api("search", query="primer")["facets"]["subject"]
        assert sorted(value["count"] for value in facet) == [1, 1, 2]
        narrowed = server.api("search", query="primer", facet="subject:C++ (Language)")
        assert ids(narrowed) == {"r1", "r3"}
