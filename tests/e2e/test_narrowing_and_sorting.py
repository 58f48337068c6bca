"""Facets and sorts reach all the hits where a database allows, and the answer says where not."""
import collections
import contextlib
import itertools
import re

import pytest

from support import clients, surveys, z3950
from support import misbehaving as bad
from support.answers import SruPage
from support.program import Gateway
from support.surveys import (FORMAT, ITEMS, LANGUAGE, PROTOCOLS, QUILL, SURVEYS, YEAR,
                             Pazpar2Search, ids, only_report, over, pages, shown)
from tools.demo.servers import HOST
from tools.demo.zebra import CREATOR, KEYWORDS, SUBJECT, TITLE, zebra

# Three files of unequal size, which hold the catalogue between them and are harvested.
PARTS = {"north": ITEMS[:350], "south": ITEMS[350:560], "west": ITEMS[560:]}
LOCAL = ["file", "north,south,west", "union"]
NARROWINGS = {
    f"author:{QUILL}": lambda item: item.author == QUILL,
    "subject:Gulls and terns": lambda item: item.subject == "Gulls and terns",
    f"year:{ITEMS[555].year}": lambda item: item == ITEMS[555],
    "year:1990-1999": lambda item: item.year >= 1990,
    "language:fre": lambda item: item.language == "fre",
    "format:audio": lambda item: item.format == "audio",
}
SORT_RESPONSE, SORT_STATUS = 44, 3
both_protocols = pytest.mark.parametrize("protocol", PROTOCOLS)


def refuses_to_sort(request):
    if request.kind == "sru":
        is_sort = "sortKeys" in request.parameters or "sortby" in request.query.lower()
        return (bad.diagnostic(207, 80) if is_sort else bad.honest)(request)
    failure = z3950.group(SORT_RESPONSE, z3950.field(SORT_STATUS, 2))
    return [failure if request.kind == "other" else request.forward()]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("narrowing")
    databases = {name: surveys.in_file(folder / f"{name}.xml", items, harvest=True, window=20)
                 for name, items in PARTS.items()}
    databases |= {"file": surveys.in_file(folder / "items.xml", ITEMS, window=20),
                  "sql": surveys.in_sqlite(folder / "items.db", ITEMS)}
    indexes = [TITLE, CREATOR, SUBJECT, KEYWORDS, YEAR, LANGUAGE, FORMAT]
    with contextlib.ExitStack() as stack:
        real = stack.enter_context(
            zebra(folder / "zebra", surveys.marcxml(ITEMS), indexes, full=True))
        relay = stack.enter_context(bad.misbehaving(real.port, refuses_to_sort))
        for protocol in PROTOCOLS:
            full = over(protocol, real)
            title = f"1={TITLE.use}" if protocol == "z3950" else TITLE.cql
            databases |= {
                protocol: full,
                f"titles-{protocol}": {"url": full["url"], "fields": {title: "title"}},
                f"limited-{protocol}": full | {"sort_limit": 500},
                f"refusing-{protocol}": over(protocol, real, relay.port)}
        gateway = Gateway.configured(folder / "gateway", databases)
        gateway.run("harvest")
        yield stack.enter_context(gateway.serving())


def search(server, databases, **parameters):
    return server.api("search", query="title=survey", databases=databases, **parameters)


def matching(facet):
    return ids(filter(NARROWINGS[facet], SURVEYS))


def counts(answer, facet):
    return {one["value"]: one["count"] for one in answer["facets"][facet]}


def in_order(sort, items=SURVEYS):
    key, _, direction = sort.partition(":")
    value = {"date": lambda item: item.year, "title": lambda item: item.title.lower(),
             "author": lambda item: item.author.lower()}[key]
    return ids(sorted(items, key=value, reverse=direction == "desc"))


@pytest.mark.parametrize("database, facet", [
    *itertools.product(PROTOCOLS, NARROWINGS),
    *(("sql", facet) for facet in NARROWINGS if not facet.startswith("author"))])
def test_a_narrowing_is_sent_to_a_database_that_has_a_field_for_it(server, database, facet):
    answer = search(server, database, facet=facet, count=200)
    assert sorted(shown(answer)) == matching(facet)
    assert (answer["total"], answer["total_is_exact"]) == (len(matching(facet)), True)
    # A heading is sent as words, which a few other headings have too.
    assert only_report(answer)["hits"] <= len(matching(facet)) + 3


@both_protocols
@pytest.mark.parametrize("facet", [f"author:{QUILL}", "year:1990-1999", "format:audio"])
def test_a_narrowing_that_cannot_be_sent_is_applied_to_the_records(server, protocol, facet):
    answers = pages(server, query="title=survey", databases=f"titles-{protocol}", facet=facet)
    assert sorted(id for answer in answers for id in shown(answer)) == matching(facet)
    report = only_report(answers[-1])
    assert (report["hits"], report["fidelity"]) == (len(SURVEYS), "superset")
    assert "narrowed as they arrive" in " ".join(report["notes"])


@pytest.mark.parametrize("databases", LOCAL)
@pytest.mark.parametrize("facet", NARROWINGS)
def test_a_local_index_narrows_all_its_hits(server, databases, facet):
    answer = search(server, databases, facet=facet)
    assert answer["total"] == len(matching(facet))
    assert len(shown(answer)) == min(10, answer["total"])
    assert set(shown(answer)) <= set(matching(facet))


@pytest.mark.parametrize("databases", [*PROTOCOLS, "sql", *LOCAL])
def test_several_narrowings_and_a_sort_hold_together(server, databases):
    answer = search(server, databases, facet=["language:fre", "year:1900-1999"], sort="date:desc")
    kept = [item for item in SURVEYS if item.language == "fre" and item.year >= 1900]
    assert shown(answer) == in_order("date:desc", kept)[:10] and answer["sort_is_complete"]


@pytest.mark.parametrize("database", [*PROTOCOLS, "file", "union"])
def test_pazpar2s_limit_finds_records_beyond_maxrecs(server, database):
    def limited(limit):
        return sorted(Pazpar2Search(server, database, "ti=survey", limit=limit).shown(num=100))

    assert limited("author=Quill\\, Harriet") == matching(f"author:{QUILL}")
    assert limited("date=1400|1990-1999") == [ITEMS[0].id, *matching("year:1990-1999")]


@pytest.mark.parametrize("databases", LOCAL)
def test_a_local_index_counts_facets_over_all_its_hits(server, databases):
    answer = search(server, databases)
    assert answer["fetched"] < len(SURVEYS)
    for facet in ("language", "format", "subject"):
        assert counts(answer, facet) == collections.Counter(
            getattr(item, facet) for item in SURVEYS)
    assert answer["facets"]["author"][0] == {"value": QUILL, "count": 4}
    assert all(coverage == {"all_hits": True, "fetched_only": []}
               for coverage in answer["facet_coverage"].values())
    narrowed = search(server, databases, facet="language:fre")
    assert counts(narrowed, "format") == {"book": 105, "audio": 15}


@both_protocols
def test_the_answer_names_the_databases_whose_facets_count_only_fetched_records(server, protocol):
    remote = f"titles-{protocol}"
    answer = search(server, f"north,{remote}")
    assert answer["facet_coverage"]["language"] == {"all_hits": False, "fetched_only": [remote]}
    assert answer["facet_coverage"]["database"]["all_hits"]
    assert counts(answer, "database") == {remote: len(SURVEYS), "north": 348}
    assert {report["selection"] for report in answer["databases"]}.isdisjoint({"all"})

    whole = search(server, protocol, facet="format:audio")
    assert only_report(whole)["selection"] == "all"
    assert whole["facet_coverage"]["language"]["all_hits"]


def test_the_page_says_what_its_counts_cover(server):
    def hint(database):
        page = server.get("/search", text="survey", database=database).text
        return re.search(r'id="facets-cover"[^>]*>([^<]*)', page)[1]

    assert hint("file") == "Counts are of all the hits."
    assert hint("titles-sru").startswith("From titles-sru, only the records fetched so far")


def test_the_database_facet_names_harvested_libraries_and_narrows_to_one(server):
    held = {name: [item for item in items if item in SURVEYS] for name, items in PARTS.items()}
    assert counts(search(server, "union"), "database") == {
        name: len(items) for name, items in held.items()}
    west = search(server, "union", facet="database:west", count=50)
    assert sorted(shown(west)) == ids(held["west"]) and west["total_is_exact"]
    south = search(server, "union,sru", facet="database:south", sort="date")
    assert shown(south) == in_order("date", held["south"])[:10]


def test_the_union_catalogue_is_still_a_value_of_the_database_facet(server):
    answer = search(server, "union,sru", facet="database:union")
    assert answer["total"] == len(SURVEYS) and len(answer["records"]) == 10
    assert all("union" in [member["database"] for member in record["members"]]
               for record in answer["records"])


@pytest.mark.parametrize("databases", [*LOCAL, *PROTOCOLS])
@pytest.mark.parametrize("sort", ["date", "date:desc", "title:desc", "author"])
def test_a_database_that_can_sort_does_so_over_all_its_hits(server, databases, sort):
    answer = search(server, databases, sort=sort)
    assert shown(answer) == in_order(sort)[:10] and answer["sort_is_complete"]
    assert answer["fetched"] < len(SURVEYS)
    assert {report["selection"] for report in answer["databases"]} <= {"sorted", "all"}


@pytest.mark.parametrize("databases", [*LOCAL, *PROTOCOLS, "south,sru"])
def test_a_deep_page_of_a_sort_is_right_without_the_pages_before_it(server, databases):
    answer = search(server, databases, sort="title", start=231)
    assert shown(answer) == in_order("title")[230:240] and answer["sort_is_complete"]


@both_protocols
def test_a_server_is_not_trusted_to_sort_more_hits_than_its_sort_limit(server, protocol):
    answer = search(server, f"limited-{protocol}", sort="date:desc")
    assert shown(answer) == in_order("date:desc")[:10] and answer["sort_is_complete"]
    assert only_report(answer)["selection"] == "all"


def test_a_sort_is_incomplete_past_sort_limit_if_the_hits_are_too_many_to_fetch(server):
    """Between them, two databases have over a thousand hits."""
    assert search(server, "z3950,sru", sort="date")["sort_is_complete"]
    assert not search(server, "limited-z3950,limited-sru", sort="date")["sort_is_complete"]


@both_protocols
def test_a_refused_sort_is_done_by_the_gateway(server, protocol):
    answer = search(server, f"refusing-{protocol}", sort="date:desc")
    assert shown(answer) == in_order("date:desc")[:10] and answer["sort_is_complete"]
    report = only_report(answer)
    assert (report["state"], report["hits"]) == ("ok", len(SURVEYS))
    assert "refused to sort by date" in " ".join(report["warnings"])


@pytest.mark.parametrize("database", ["file", "union", *PROTOCOLS])
def test_every_front_end_sorts_over_all_hits(server, database):
    newest = in_order("date:desc")[:5]
    output = clients.yaz_client(f"open {HOST}:{server.port}/{database}", "find @attr 1=4 survey",
                                "show 1", "sort 1=31 >", "show 1+5")
    assert "status=success" in output
    assert re.findall(r"^001 (\S+)", output, re.M)[1:] == newest
    page = server.get(f"/sru/{database}", query="title=survey sortBy dc.date/sort.descending",
                      maximumRecords=5, recordSchema="marcxml")
    assert SruPage.parse(page.text).control_numbers == newest
    assert Pazpar2Search(server, database, "ti=survey", sort="date:0").shown(num=5) == newest


@pytest.mark.parametrize("database", ["file", "union"])
def test_pazpar2_shows_a_local_index_in_another_order_than_it_searched(server, database):
    pazpar2 = Pazpar2Search(server, database, "ti=survey")
    best = pazpar2.shown(num=5)
    assert len(best) == 5
    assert pazpar2.shown(num=5, sort="date:0") == in_order("date:desc")[:5]
    assert pazpar2.shown(num=5, sort="date:1") == in_order("date")[:5]
    assert pazpar2.shown(num=5) == best


def test_a_server_that_hangs_up_on_a_sort_is_sorted_by_the_gateway(configure, tmp_path):
    script = bad.when(lambda request: request.kind == "other", bad.hang_up)
    records = surveys.marcxml(ITEMS[:30])
    with (zebra(tmp_path / "z", records, [TITLE, KEYWORDS], full=True) as real,
          bad.misbehaving(real.port, script) as relay):
        answer = configure({"z": over("z3950", real, relay.port)}).search(
            "survey", "--sort", "date:desc")
    years = [result["year"] for result in answer["records"]]
    assert years and years == sorted(years, reverse=True)
    assert "refused to sort by date" in only_report(answer)["warnings"][0]


def test_an_author_is_sent_to_a_narrower_field_if_there_is_no_other(configure, tmp_path):
    gateway = configure({"sql": surveys.in_sqlite(tmp_path / "items.db", ITEMS)})
    closest, complete = (only_report(gateway.search(
        "title=survey", "--facet", f"author:{QUILL}", "--mapping", mapping))
        for mapping in ("closest", "complete"))
    assert closest["hits"] <= 5 and closest["fidelity"] in ("subset", "approximate")
    assert complete["hits"] > 100 and complete["fidelity"] == "superset"
