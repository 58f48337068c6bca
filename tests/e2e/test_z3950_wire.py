"""The Z39.50 front end, PDU by PDU: sizes, counts, ranges, and clients that misbehave."""
import contextlib
import threading

import pytest

from support import mocks
from support import z3950 as z
from tools.demo.servers import HOST, PATIENCE

MESSAGE_FULL, CUT_SHORT, FAILURE, ESTIMATE = 2, 4, 5, 4
FINISHED, PROTOCOL_ERROR = 0, 6


def test_init_returns_the_reference_and_agrees_on_sizes(server):
    with z.connected(server.port, z.init(5000, 1 << 30, reference=b"a\0b")) as client:
        assert client.greeting.number(z.RESULT) and client.greeting[z.REFERENCE] == b"a\0b"
        assert (client.greeting.number(5), client.greeting.number(6)) == (5000, 16 << 20)


def test_version_2_gets_nothing_of_version_3_and_an_unknown_one_is_refused(server):
    with z.connected(server.port, z.init(versions=b"\xc0")) as client:
        found = client.ask(z.search("emma"))
        assert found.number(z.COUNT) > 0 and z.SEARCH_INFO not in found
    with z.connected(server.port, z.init(versions=b"\x10")) as client:
        assert client.greeting.number(z.RESULT) == 0 and client.receive() is None


def test_piggyback_follows_the_set_bounds(server):
    with z.connected(server.port) as client:
        hits = client.ask(z.search("emma")).number(z.COUNT)
        for small, large, wanted in ((hits, hits + 1, hits), (hits - 1, hits + 1, 2), (0, hits, 0)):
            found = client.ask(z.search("emma", small=small, large=large, medium=2))
            assert len(found.records()) == found.number(z.RETURNED) == wanted
            assert found.number(z.NEXT) == (0 if wanted == hits else wanted + 1)


def test_a_set_is_replaced_only_if_the_client_allows_it(server):
    with z.connected(server.port) as client:
        assert client.ask(z.search("emma", replace=False)).number(z.COUNT) > 0
        assert client.ask(z.search("villette", replace=False)).diagnostic() == 21
        assert b"Emma" in client.ask(z.present(1, 1)).records()[0]
        assert client.ask(z.search("?")).diagnostic() == 125
        assert client.ask(z.present(1, 1)).diagnostic() == 30


def test_message_and_record_sizes_are_honoured(server):
    def shown(count, **sizes):
        with z.connected(server.port, z.init(**sizes)) as client:
            client.ask(z.search("fiction"))
            return client.ask(z.present(1, count))

    whole, part = shown(20).records(), shown(20, message=2000)
    fitting = len(part.records())
    assert 1 < fitting < 20 and part.records() == whole[:fitting]
    assert sum(map(len, part.records())) <= 2000
    assert (part.number(z.PRESENT_STATUS), part.number(z.NEXT)) == (MESSAGE_FULL, fitting + 1)
    assert shown(2, message=250).records() == [16, 16]
    assert shown(1, message=250).records() == whole[:1]
    assert shown(1, message=250, record=250).records() == [17]


def test_additional_ranges_follow_the_first(server):
    with z.connected(server.port) as client:
        client.ask(z.search("fiction"))
        whole = client.ask(z.present(1, 30)).records()
        ranged = client.ask(z.present(2, 2, (10, 1), (28, 3)))
        assert ranged.records() == whole[1:3] + whole[9:10] + whole[27:]
        assert [client.ask(z.present(*bad)).diagnostic() for bad in ((0, 1), (1, -1))] == [13, 13]


def test_a_large_count_is_an_estimate_and_the_true_end_gives_what_exists(configure, tmp_path):
    path = tmp_path / "many.bib"
    path.write_text("".join(
        f"@book{{k{n}, title={{Lantern {n}}}, author={{Lee, Ann}}, year={1000 + n},"
        f" publisher={{Penguin}}}}\n" for n in range(400)))
    twice = {name: {"url": path.as_uri(), "window": 50} for name in ("one", "two")}
    with configure(twice).serving() as server, z.connected(server.port) as client:
        found = client.ask(z.search("lantern"))
        assert found.number(z.COUNT) > 400 and found.number(z.SET_STATUS) == ESTIMATE
        last = client.ask(z.present(391, 20))
        assert (len(last.records()), last.number(z.NEXT)) == (10, 0)
        past = client.ask(z.present(401, 20))
        assert (past.diagnostic(), past.number(z.PRESENT_STATUS)) == (13, FAILURE)


@contextlib.contextmanager
def paged(configure, later, **settings):
    """A client with a large result set, from a database that gives `later()` after five records."""
    records = "".join(
        f"<record><recordData><dc xmlns='http://purl.org/dc/elements/1.1/'><title>Lantern {n}"
        "</title></dc></recordData></record>" for n in range(5))
    first = ("<searchRetrieveResponse xmlns='http://www.loc.gov/zing/srw/'><numberOfRecords>900"
             f"</numberOfRecords><records>{records}</records></searchRetrieveResponse>").encode()

    def answer(parameters):
        return first if parameters.get("startRecord", "1") == "1" else later()

    with mocks.relay(None, answer=answer) as (port, _):
        gateway = configure({"own": {"url": f"http://{HOST}:{port}/x", "window": 5}}, **settings)
        with gateway.serving() as server, z.connected(server.port) as client:
            assert client.ask(z.search("lantern")).number(z.COUNT) == 900
            yield client


def test_records_that_a_database_fails_to_give_are_not_the_end_of_the_set(configure):
    with paged(configure, lambda: b"<html>down</html>") as client:
        short = client.ask(z.present(1, 10))
        assert (len(short.records()), short.number(z.PRESENT_STATUS)) == (5, CUT_SHORT)
        assert client.ask(z.present(6, 5)).diagnostic() == 2


def test_a_present_that_the_deadline_ends_says_so(configure):
    over = threading.Event()
    with paged(configure, lambda: over.wait(PATIENCE) and b"late", deadline=2) as client:
        late = client.ask(z.present(1, 10))
        over.set()
    assert (len(late.records()), late.number(z.PRESENT_STATUS)) == (5, CUT_SHORT)


def test_requests_that_come_together_are_answered_in_order(server):
    with z.connected(server.port) as client:
        client.send(z.search("villette") + z.present(1, 1) + z.group(z.CLOSE, z.field(211, 0)))
        client.receive()
        assert z.RETURNED in client.receive()
        assert client.receive().number(z.CLOSE_REASON) == FINISHED and client.receive() is None


@pytest.mark.parametrize("pdu", [
    b"\xb6\x03\x01\x02\x03", b"\xb6\x84\x7f\xff\xff\xff", b"GET / HTTP/1.1\r\n\r\n",
    b"\xb6\x80" + b"\xa0\x80" * 5000, b"\xb6\x80" + b"\x80\x7f" * 600_000,
    z.group(25, z.field(24, 0), z.field(25, 0), z.field(27, 0))],
    ids=["garbled", "announced", "http", "deep", "endless", "response"])
def test_a_malformed_pdu_closes_only_its_own_connection(server, pdu):
    with z.connected(server.port) as other, z.connected(server.port) as client:
        other.ask(z.search("emma"))
        assert client.ask(pdu).number(z.CLOSE_REASON) == PROTOCOL_ERROR
        assert client.receive() is None
        assert b"Emma" in other.ask(z.present(1, 1)).records()[0]


def test_a_client_that_leaves_in_a_search_holds_nothing_up(configure):
    asked = threading.Event()
    with mocks.silent(asked) as port:
        gateway = configure({"slow": {"url": f"z3950://{HOST}:{port}/x"}}, deadline=3600)
        # The server must end well, which it cannot while it waits an hour to answer.
        with gateway.serving() as server, z.connected(server.port) as client:
            client.send(z.search("emma"))
            assert asked.wait(PATIENCE)
