"""The best records are on the first page, and finding them costs a server little."""
import contextlib
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from support import clients, surveys
from support import misbehaving as bad
from support.answers import SruPage, reports
from support.program import Gateway
from support.surveys import (HARBOUR_LIGHTS, ITEMS, PROTOCOLS, SURVEYS, TIDES, Item, Pazpar2Search,
                             Watch, ids, only_report, over, pages, shown)
from tools.demo.servers import HOST
from tools.demo.zebra import CREATOR, KEYWORDS, SUBJECT, TITLE, zebra

MOST_QUERIES, MOST_RECORDS = 5, 300
ZEBRAS = [f"{kind}-{protocol}" for kind in ("plain", "full") for protocol in PROTOCOLS]
DATABASES = [*ZEBRAS, "file", "union", "sql"]
LIGHTS, BIRDS = '"harbour lights"', 'cql.serverChoice any "gulls terns herons"'
WITH_LIGHTS = [item for item in ITEMS if item != TIDES]
SPOILT_TIERS = {"refused": bad.diagnostic(3, 48), "garbage": bad.garbage, "hang-up": bad.hang_up}
both_protocols = pytest.mark.parametrize("protocol", PROTOCOLS)
one_of_each_kind = pytest.mark.parametrize(
    "database", ["plain-z3950", "plain-sru", "file", "union", "sql"])


@pytest.fixture(scope="module")
def zebras(tmp_path_factory):
    """The plain one refuses to search for a whole title or for the start of one."""
    folder, records = tmp_path_factory.mktemp("zebras"), surveys.marcxml(ITEMS)
    indexes = [TITLE, CREATOR, SUBJECT, KEYWORDS, surveys.LANGUAGE]
    with (zebra(folder / "plain", records, indexes) as plain,
          zebra(folder / "full", records, indexes, full=True) as full):
        yield {"plain": plain, "full": full}


@pytest.fixture(scope="module")
def watches():
    """For each database behind a relay, its Watch."""
    return {}


@pytest.fixture(scope="module")
def gateway(zebras, watches, tmp_path_factory):
    """It keeps no result set, so that every request reaches the databases."""
    folder = tmp_path_factory.mktemp("first-page")
    databases = {"file": surveys.in_file(folder / "items.xml", ITEMS, harvest=True),
                 "sql": surveys.in_sqlite(folder / "items.db", ITEMS)}
    with contextlib.ExitStack() as stack:
        for protocol in PROTOCOLS:
            for kind in ("plain", "full", "untiered", *SPOILT_TIERS):
                name, real = f"{kind}-{protocol}", zebras.get(kind, zebras["full"])
                watches[name] = Watch()
                relay = stack.enter_context(bad.misbehaving(real.port, watches[name]))
                databases[name] = over(protocol, real, relay.port)
                if kind in SPOILT_TIERS:
                    databases[name]["window"] = 20
            databases[f"untiered-{protocol}"] |= {"tiers": False, "relevance": False}
        configured = Gateway.configured(folder / "gateway", databases, cache_seconds=0)
        configured.run("harvest")
        yield configured


@pytest.fixture(scope="module")
def server(gateway):
    with gateway.serving() as running:
        yield running


@pytest.fixture(scope="module")
def small_windows(zebras, tmp_path_factory):
    """Gateways by their cache_seconds. With these windows a hundred hits are a large set."""
    folder = tmp_path_factory.mktemp("small-windows")
    databases = {"plain-sru": zebras["plain"].over_sru(), "full-z3950": zebras["full"].over_z3950(),
                 "sql": surveys.in_sqlite(folder / "items.db", ITEMS)}
    for database in databases.values():
        database["window"] = 15
    with contextlib.ExitStack() as stack:
        yield {seconds: stack.enter_context(Gateway.configured(
            folder / str(seconds), databases, cache_seconds=seconds).serving())
            for seconds in (0, 600)}


def verdict(report):
    """What only the query itself may decide."""
    return {key: report[key] for key in ("state", "hits", "sent", "fidelity")}


@pytest.mark.parametrize("database", DATABASES)
@pytest.mark.parametrize("query, wanted", [(LIGHTS, HARBOUR_LIGHTS), ("title=tides", TIDES)])
def test_an_exact_title_listed_after_250_other_hits_comes_first(server, database, query, wanted):
    answer = server.api("search", query=query, databases=database)
    assert shown(answer)[0] == wanted.id and len(answer["records"]) == 10
    assert only_report(answer)["hits"] == len(ITEMS) - 1


@one_of_each_kind
def test_an_sru_client_gets_the_exact_title_first(server, database):
    page = SruPage.parse(server.get(f"/sru/{database}", query=LIGHTS, maximumRecords=3,
                                    recordSchema="marcxml").text)
    assert page.control_numbers[0] == HARBOUR_LIGHTS.id


@one_of_each_kind
def test_a_z3950_client_gets_the_exact_title_first(server, database):
    output = clients.yaz_client(f"open {HOST}:{server.port}/{database}",
                                "find @and harbour lights", "show 1")
    assert re.findall(r"^001 (\S+)", output, re.M) == [HARBOUR_LIGHTS.id]


@one_of_each_kind
def test_a_pazpar2_client_gets_the_exact_title_first_among_just_maxrecs(server, database):
    search = Pazpar2Search(server, database, "harbour lights")
    found = search.shown(num=200)
    assert found[0] == HARBOUR_LIGHTS.id
    assert len(found) == len(set(found)) == 100
    assert search("stat").findtext("records") == "100"


@pytest.mark.parametrize("database", ["plain-z3950", "full-sru", "file"])
def test_pazpar2_reads_maxrecs_different_records_although_tiers_repeat_some(server, database):
    search = Pazpar2Search(server, database, "harbour lights", maxrecs=35)
    found = search.shown(num=200)
    assert len(found) == len(set(found)) == 35
    assert search("stat").findtext("hits") == str(len(WITH_LIGHTS))


@pytest.mark.parametrize("database", ZEBRAS)
@pytest.mark.parametrize("query", ['"tides harbour"', BIRDS])
def test_a_first_page_keeps_to_its_budget_when_no_title_is_exact(server, watches, database, query):
    watch = watches[database]
    watch.reset()
    assert len(server.api("search", query=query, databases=database)["records"]) == 10
    assert len(watch.queries) <= MOST_QUERIES and len(watch.records) <= MOST_RECORDS


@pytest.mark.parametrize("database", DATABASES)
def test_an_or_puts_the_records_with_most_of_its_words_first(server, database):
    found = shown(server.api("search", query=BIRDS, databases=database))
    assert sorted(found[:3]) == ids(ITEMS[597:]) and sorted(found[3:]) == ids(ITEMS[590:597])


@pytest.mark.parametrize("database", ["plain-z3950", "full-sru", "sql"])
def test_a_tier_brings_no_record_that_the_query_excludes(server, database):
    query = f"{LIGHTS} not subject=terns"
    found = shown(server.api("search", query=query, databases=database, count=30))
    allowed = [item for item in WITH_LIGHTS if "terns" not in item.subject.lower()]
    assert HARBOUR_LIGHTS not in allowed
    assert len(found) == 30 and set(found) <= set(ids(allowed))


@both_protocols
@pytest.mark.parametrize("fault", SPOILT_TIERS)
def test_a_failed_tier_costs_nothing_and_is_not_sent_again(server, watches, protocol, fault):
    database = f"{fault}-{protocol}"
    expected = only_report(server.api("search", query="survey", databases=f"full-{protocol}",
                                      count=0))
    queries_sent = []
    for _ in range(3):
        watches[database].reset(SPOILT_TIERS[fault])
        answer = server.api("search", query="survey", databases=database)
        report = only_report(answer)
        assert verdict(report) == verdict(expected) and report["warnings"] == []
        assert len(answer["records"]) == 10 and answer["cut_short"] is None
        queries_sent.append(len(watches[database].queries))
    assert queries_sent[0] > 1 and queries_sent[1:] == [1, 1]


def test_tiers_that_hang_neither_fail_nor_suspend_their_database(zebras, configure):
    """Three failures in a row would suspend it."""
    use_title = str([(120, b"\x01"), (121, bytes([TITLE.use]))])  # The elements of @attr 1=4.

    def is_tier(request):
        """The searches are for keywords, and their tiers name the title."""
        return TITLE.cql in str(request.query) or use_title in str(request.query)

    with bad.misbehaving(zebras["plain"].port, bad.when(is_tier, bad.silent)) as relay:
        databases = {protocol: over(protocol, zebras["plain"], relay.port)
                     for protocol in PROTOCOLS}
        with configure(databases, reading_seconds=1).serving() as server:
            with ThreadPoolExecutor() as clients_at_once:
                answers = list(clients_at_once.map(lambda word: server.api("search", query=word),
                                                   ["harbour", "lights", "survey"]))
            answers.append(server.api("search", query=LIGHTS, count=0))
            later = server.api("search", query="harbour", start=11, filter="off")  # Another set.
        assert {request.kind for request in relay.requests if is_tier(request)} == {"search", "sru"}
    assert [len(answer["records"]) for answer in answers] == [10, 10, 10, 0]
    assert all("began at a later page" in str(one["warnings"]) for one in later["databases"])
    for answer, hits in zip(answers, [599, 599, 598, 599]):
        assert {(report["state"], report["hits"], report["fidelity"])
                for report in answer["databases"]} == {("ok", hits, "exact")}


@pytest.mark.parametrize("cache_seconds", [0, 600])
@pytest.mark.parametrize("database", ["plain-sru", "full-z3950", "sql"])
@pytest.mark.parametrize("words", ['title="harbour lights"', BIRDS], ids=["title", "or"])
def test_paging_after_tiers_gives_each_hit_once_and_ends_exactly(
        small_windows, cache_seconds, database, words):
    query, expected = f"{words} and language=fre", ITEMS[480:]
    answers = pages(small_windows[cache_seconds], query=query, databases=database, count=20)
    assert any(tier.get("fetched") for tier in only_report(answers[0])["tiers"])
    assert sorted(id for answer in answers for id in shown(answer)) == ids(expected)
    assert all(len(answer["records"]) == 20 for answer in answers[:-1])
    assert all(answer["total"] >= len(expected) for answer in answers)
    assert (answers[-1]["total"], answers[-1]["total_is_exact"]) == (len(expected), True)
    assert only_report(answers[-1])["warnings"] == []


@both_protocols
def test_a_database_without_tiers_is_sent_only_the_query(server, watches, protocol):
    database = f"untiered-{protocol}"
    watches[database].reset()
    report = only_report(server.api("search", query=LIGHTS, databases=database))
    assert len(watches[database].queries) == 1 and len(watches[database].records) <= 100
    assert (report["tiers"], report["selection"]) == ([], "first")
    assert only_report(server.api("plan", query=LIGHTS, databases=database))["tiers"] == []
    tiered = only_report(server.api("search", query=LIGHTS, databases=f"full-{protocol}"))
    assert verdict(tiered) == verdict(report) and tiered["selection"] == "tiers"


def test_plan_shows_the_tiers_as_they_would_be_sent(gateway):
    options = "-d", "full-z3950,full-sru"
    plans = reports(gateway.plan(LIGHTS, *options))
    text = gateway.run("plan", *options, LIGHTS).stdout
    marks = {"full-z3950": ["6=3", "3=1", "4=1"], "full-sru": ["==", "^harbour", "adj"]}
    for database, plan in plans.items():
        assert [tier["name"] for tier in plan["tiers"]][:3] == [
            "whole title", "start of title", "phrase in title"]
        for tier, mark in zip(plan["tiers"], marks[database]):
            assert mark in tier["sent"] and mark not in plan["sent"]
            assert f"tier, {tier['name']}: {tier['sent']}\n" in text


@pytest.mark.parametrize("database", ZEBRAS)
def test_a_count_of_a_large_set_fetches_no_records(server, watches, database):
    watch = watches[database]
    watch.reset()
    answer = server.api("search", query="survey", databases=database, count=0)
    page = SruPage.parse(server.get(f"/sru/{database}", query="survey", maximumRecords=0).text)
    output = clients.yaz_client(f"open {HOST}:{server.port}/{database}", "find survey")
    assert answer["total"] == page.total == len(SURVEYS)
    assert f"Number of hits: {len(SURVEYS)}" in output
    assert watch.records == []


def taking(seconds_each):
    def script(request):
        answer = request.forward()
        time.sleep(seconds_each * len(surveys.records_in(answer)))
        return [answer]

    return script


def test_a_slow_server_is_asked_for_about_a_page_and_fills_it(zebras, configure):
    """A whole window would take longer than the deadline."""
    with bad.misbehaving(zebras["plain"].port, taking(0.09)) as relay:
        databases = {protocol: over(protocol, zebras["plain"], relay.port)
                     for protocol in PROTOCOLS}
        answer = configure(databases, deadline=8, reading_seconds=0.1).search("survey", count=10)
        assert max(request.count for request in relay.requests) <= 21
    assert len(answer["records"]) == 10 and answer["cut_short"] is None
    assert {report["state"] for report in answer["databases"]} == {"ok"}


def test_a_server_that_has_turned_slow_still_gives_records(zebras, configure):
    with bad.misbehaving(zebras["plain"].port) as relay:
        databases = {"z": over("z3950", zebras["plain"], relay.port) | {"tiers": False}}
        with configure(databases, reading_seconds=0.5).serving() as server:
            server.api("search", query="harbour")
            relay.script = taking(0.04)
            relay.requests.clear()
            assert server.api("search", query="survey")["records"]
    assert relay.requests[0].count == 11


def test_a_title_that_is_exact_but_for_its_article_comes_first(configure, tmp_path):
    items = [replace(item, title="The harbour lights") if item == HARBOUR_LIGHTS else item
             for item in ITEMS]
    with zebra(tmp_path / "z", surveys.marcxml(items), [TITLE, KEYWORDS], full=True) as real:
        answer = configure({"z": over("z3950", real)}).search(LIGHTS, count=10)
    assert shown(answer)[0] == HARBOUR_LIGHTS.id


def test_a_server_too_slow_for_the_page_gives_a_shorter_list(zebras, configure):
    with bad.misbehaving(zebras["plain"].port, taking(0.04)) as relay:
        databases = {protocol: over(protocol, zebras["plain"], relay.port)
                     for protocol in PROTOCOLS}
        answer = configure(databases, deadline=3, reading_seconds=0.1).search("survey", count=100)
    assert 0 < len(answer["records"]) < 100 and answer["cut_short"] == "deadline"
    assert all(report["fetched"] > 0 for report in answer["databases"])
    assert answer["next"] == len(answer["records"]) + 1


def test_of_equal_titles_the_most_widely_held_or_most_often_published_wins(configure, tmp_path):
    def works(title):
        return [Item(f"{title}-{author}", title, f"{author}, Ann", 1900 + 20 * place)
                for place, author in enumerate(["Abel", "Brook", "Cole"])]

    held, published = works("Persuasion"), works("Middlemarch")
    editions = [replace(published[2], id=f"edition-{year}", year=year) for year in (1970, 1990)]
    gateway = configure({
        "large": surveys.in_file(tmp_path / "large.xml", held + published + editions),
        "small": surveys.in_file(tmp_path / "small.xml", [Item(
            "other", "Persuasion of crowds", "Dale, Ann", 1950), held[2]])})
    assert shown(gateway.search("persuasion"))[0] == held[2].id
    assert shown(gateway.search("middlemarch"))[0] in ids([published[2], *editions])
