"""One client's or job's work does not cost another its answer, its memory or its place."""
import contextlib

import pytest

from support import mocks
from support import z3950 as z
from support.admin import BEARER, TOKEN, post
from support.answers import reports
from support.exports import book, export, ids
from support.operating import connect, eventually, held_target, metrics

SET_DROPPED = 27


def gardens(count):
    return [book(number, f"Garden volume{number}") for number in range(count)]


def test_a_file_is_searched_while_the_mapper_waits_for_a_server(configure, tmp_path):
    with held_target() as target:
        databases = {"own": export(tmp_path / "own.mrc", gardens(1)), "held": target.database}
        with configure(databases, threads=2, admin_token=TOKEN).serving() as server:
            indexes = f"{server.url}/admin/api/indexes"
            calls = [target.hold(lambda: post(indexes, {"database": "held"}, BEARER))
                     for _ in range(4)]
            assert ids(server.api("search", query="garden", databases="own")) == {"r0"}
            assert not any(call.done() for call in calls)
            target.release.set()


def test_a_large_query_is_planned_and_answered(configure, tmp_path):
    query = " or ".join(f"title=volume{number}" for number in range(0, 400, 2))
    with configure({"own": export(tmp_path / "own.mrc", gardens(6))}).serving() as server:
        assert ids(server.api("search", query=query)) == {"r0", "r2", "r4"}
        assert reports(server.api("plan", query=query))["own"]["fidelity"] == "exact"


def test_a_replaced_file_is_never_suspended_and_the_same_search_then_sees_it(configure, tmp_path):
    path = tmp_path / "own.mrc"
    gateway = configure({"own": export(path, gardens(1))}, deadline=0.05, suspension=600,
                        data="data")
    with gateway.serving() as server:
        export(path, gardens(6000))

        def has_new_record():
            answer = server.api("search", query="volume5999")
            assert reports(answer)["own"]["state"] in ("ok", "timeout")
            return ids(answer) == {"r5999"}

        eventually(has_new_record)


def test_a_search_whose_file_is_replaced_between_pages_says_so(configure, tmp_path):
    path = tmp_path / "own.mrc"
    with configure({"own": export(path, gardens(30)) | {"window": 10}}).serving() as server:
        assert not reports(server.api("search", query="garden", count=5))["own"]["warnings"]
        export(path, gardens(31)[::-1])
        eventually(lambda: ids(server.api("search", query="volume30")))
        last = server.api("search", query="garden", start=21, count=100)
        assert "a record may be missing" in reports(last)["own"]["warnings"][0]
        assert not last["total_is_exact"]


@pytest.mark.parametrize("path", ["/api/events?query=", "/api/search?query=", "/api/scan?term=",
                                  "/sru?query=", "/search?text="])
def test_a_client_that_leaves_frees_its_place(configure, path):
    # No request can end by itself within the test's patience.
    with (mocks.silent() as port,
          configure({"silent": {"url": f"http://127.0.0.1:{port}/db"}},
                    deadline=3600).serving() as server):
        with contextlib.ExitStack() as clients:
            for number in range(8):
                request = f"GET {path}word{number} HTTP/1.1\r\nHost: here\r\n\r\n"
                clients.enter_context(connect(server)).sendall(request.encode())
            eventually(lambda: metrics(server)["requests_in_flight"] == 8)
        eventually(lambda: metrics(server)["requests_in_flight"] == 0)
        eventually(lambda: metrics(server)["connections"] == 1)


def test_a_scan_reports_a_suspended_database_as_a_search_does(configure):
    with mocks.dead() as port:
        gateway = configure({"dead": {"url": f"http://127.0.0.1:{port}/db"}}, suspension=600)
        with gateway.serving() as server:
            for number in range(4):
                searched = server.api("search", query=f"word{number}")
            scanned = server.api("scan", term="word")
    assert reports(searched)["dead"]["state"] == reports(scanned)["dead"]["state"] == "suspended"


def test_z3950_sets_give_way_within_the_memory_bound(configure, tmp_path):
    """A set that was counted exactly is searched again. Of another, the order is not certain."""
    def shelf(word, first, count):
        note = ("520", "  $a" + "filler " * 400)
        return [book(at, f"{word} volume{at}", note) for at in range(first, first + count)]

    words = ("whole", "large", "first", "second", "third")
    counts = (20, 600, 150, 150, 150)
    records = [record for at, (word, count) in enumerate(zip(words, counts))
               for record in shelf(word, 1000 * at, count)]
    own = export(tmp_path / "own.mrc", records) | {"window": 150}
    with (configure({"own": own}, cache_megabytes=1, data="data").serving() as server,
          z.connected(server.port) as client):
        shown = {}
        for word in words:
            client.ask(z.search(word, name=word.encode()))
            shown[word] = client.ask(z.present(1, 5, name=word.encode())).records()
            assert len(shown[word]) == 5
        assert client.ask(z.present(1, 5, name=b"large")).diagnostic() == SET_DROPPED
        assert client.ask(z.present(1, 5, name=b"whole")).records() == shown["whole"]


def test_z3950_sets_count_what_others_add_and_never_return_changed(configure, tmp_path):
    path, note = tmp_path / "own.mrc", ("520", "  $a" + "filler " * 400)
    words = ("first", "second", "third")
    large = [book(1000 * at + number, f"{word} volume{number}", note)
             for at, word in enumerate(words, 1) for number in range(600)]
    own = export(path, gardens(3) + large) | {"window": 10}
    with (configure({"own": own}, cache_megabytes=1, data="data").serving() as server,
          z.connected(server.port) as client):
        for word in ("garden", *words):
            client.ask(z.search(word, name=word.encode()))
        for word in words:
            server.api("search", query=word, count=150)
        assert client.ask(z.present(1, 1, name=b"first")).diagnostic() == SET_DROPPED

        export(path, [book(number, f"Garden volume{number}") for number in (7, 8, 9)])
        eventually(lambda: ids(server.api("search", query="volume7")) == {"r7"})
        assert client.ask(z.present(1, 3, name=b"garden")).diagnostic() == SET_DROPPED
