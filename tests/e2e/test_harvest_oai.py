"""Harvesting OAI-PMH repositories, well behaved and not."""
import os
import re
import signal
from pathlib import Path

import pytest

from support import mocks
from support.harvesting import (LATER, found, harvest, harvesting, note, offset_of, running_source,
                                sizes)
from support.operating import eventually, log_of, reload
from tools.demo.configuration import write_configuration
from tools.demo.repository import DAYS, SECONDS, Item, dublin_core, error, serving
from tools.demo.servers import HOST, PATIENCE

CORPUS = os.environ.get("LATTICEGATE_CORPUS")


@pytest.fixture
def source():
    with running_source() as running:
        yield running


@pytest.fixture
def union(source, configure):
    return configure({"repo": source.database()})


def offsets(source):
    return [offset_of(request) for request in source.take_lists()]


def refusing(source, code):
    return lambda body: source.envelope(error(code))


@pytest.mark.parametrize("granularity, since",
                         [(DAYS, "2024-02-01"), (SECONDS, "2024-02-01T12:00:00Z")])
def test_an_update_asks_from_the_servers_time_at_the_start_of_the_last(source, union, granularity,
                                                                       since):
    source.granularity = granularity
    source.spoil(10, lambda body: body.replace(b"2024-02-01T12", b"2024-02-05T12"))
    assert union.run("harvest").stdout == "repo: 30 added, 0 changed, 0 deleted, 0 rejected\n"
    source.take_lists()
    source.items |= {"oai:x:0": Item(None, LATER), "oai:x:30": note(30, stamp=LATER),
                     "oai:x:1": Item(dublin_core(title="Kestrels"), LATER)}
    source.now = "2024-04-01T00:00:00Z"
    assert harvest(union) == ({"added": 1, "changed": 1, "deleted": 1}, "")
    assert [request["from"] for request in source.take_lists()] == [since]
    assert found(union) == set(source.items) - {"oai:x:0", "oai:x:1"}
    assert harvest(union) == ({}, "")  # noRecordsMatch


def test_days_are_used_if_the_seconds_that_it_claims_are_refused(source, union):
    harvest(union)
    source.spoil(0, refusing(source, "badArgument"))
    harvest(union)
    assert source.take_lists()[-1]["from"] == "2024-02-01"


def test_the_richest_format_that_has_records_is_kept(source, union):
    source.formats |= {"rich": "http://www.loc.gov/MARC21/slim", "m": "http://www.loc.gov/mods/v3"}
    source.spoil(0, refusing(source, "noRecordsMatch"))
    harvest(union)
    harvest(union)
    assert [one["metadataPrefix"] for one in source.take_lists() if offset_of(one) == 0] == [
        "rich", "m", "m"]


def test_sets_are_joined_and_a_change_of_them_is_a_full_pass(source, configure):
    for number, item in enumerate(source.items.values()):
        item.sets = ("even",) * (number % 2 == 0) + ("low",) * (number < 4)
    assert harvest(configure({"repo": source.database(set=["low", "even"])}))[0] == {"added": 17}
    assert harvest(configure({"repo": source.database(set="low")}))[0] == {"deleted": 13}


@pytest.mark.parametrize("keys, words", [({"set": "maths"}, 'did you mean "math"'),
                                         ({"format": "oai-dc"}, 'did you mean "oai_dc"')])
def test_a_mistyped_set_or_format_is_named(source, configure, keys, words):
    source.items["oai:x:0"].sets = ("math",)
    assert words in harvest(configure({"repo": source.database(**keys)}), status=1)[1]


def test_deletions_that_a_repository_forgets_are_found_by_a_full_pass(source, configure):
    source.deletions = "no"
    union = configure({"repo": source.database()})
    harvest(union)
    del source.items["oai:x:5"]
    assert harvest(union)[0] == {}
    assert harvest(union, "--full")[0] == {"deleted": 1}
    del source.items["oai:x:6"]
    assert harvest(configure({"repo": source.database(full_every=0.001)}))[0] == {"deleted": 1}


PASSING_FAULTS = {
    "retry-after": lambda body: (503, {"Retry-After": "0"}, b""),
    "server error": lambda body: (500, {}, b"oops"),
    "cut before the token": lambda body: body[:body.index(b"<resumptionToken")],
    "cut in a record": lambda body: body[:len(body) // 2],
    "web page": lambda body: b"<html><body>Maintenance</body></html>",
    "no list": lambda body: re.sub(b"<ListRecords>.*</ListRecords>", b"", body),
}


def test_a_page_that_fails_is_asked_for_again(source, union):
    source.page_size = 5
    pages = range(0, 30, 5)
    for offset, fault in zip(pages, PASSING_FAULTS.values(), strict=True):
        source.spoil(offset, fault)
    assert harvest(union)[0] == {"added": 30}
    assert offsets(source) == sorted([*pages] * 2)


def test_a_full_pass_that_fails_deletes_nothing_and_is_resumed(source, union):
    harvest(union)
    del source.items["oai:x:0"]
    source.spoil(10, PASSING_FAULTS["cut before the token"], times=2)
    counts, said = harvest(union, "--full", status=1)
    assert (counts, sizes(union)) == ({}, {"repo": 30}) and "cut short" in said
    source.take_lists()
    assert harvest(union)[0] == {"deleted": 1}
    assert offsets(source) == [10, 20]


def test_a_long_pause_is_left_to_the_next_harvest(source, union):
    source.spoil(10, lambda body: (503, {"Retry-After": "3000"}, b""))
    counts, said = harvest(union, status=1)
    assert counts == {"added": 10} and "again in 3000 s" in said


@pytest.mark.parametrize("fault", [
    lambda source: refusing(source, "noRecordsMatch"),
    lambda source: lambda body: re.sub(b"<resumptionToken.*</resumptionToken>",
                                       b'<resumptionToken completeListSize="30"/>', body)])
def test_a_list_that_is_suddenly_empty_or_short_deletes_only_by_force(source, union, fault):
    harvest(union)
    source.spoil(0, fault(source), times=2)
    counts, said = harvest(union, "--full")
    assert counts == {} and "nothing was deleted" in said
    assert harvest(union, "--force")[0]["deleted"] >= 20


def test_a_refused_token_starts_the_list_again(source, union):
    source.spoil(20, refusing(source, "badResumptionToken"))
    assert harvest(union)[0] == {"added": 30}
    assert offsets(source) == [0, 10, 20] * 2
    source.spoil(10, refusing(source, "badResumptionToken"), times=100)
    assert "keeps refusing" in harvest(union, "--full", status=1)[1]


def test_a_token_that_has_expired_is_not_sent(source, union):
    source.spoil(0, lambda body: body.replace(
        b"<resumptionToken", b'<resumptionToken expirationDate="2024-02-02T00:00:00Z"'))
    source.spoil(10, refusing(source, "badVerb"))
    harvest(union, status=1)
    source.take_lists()
    source.now = LATER
    assert harvest(union)[0] == {"added": 20}
    assert offsets(source) == [0, 10, 20]


def test_an_empty_page_is_not_the_end_and_a_circle_is_a_failure(source, union):
    source.spoil(10, lambda body: re.sub(b"<record>.*</record>", b"", body).replace(b"20]", b"10]"))
    assert harvest(union)[0] == {"added": 30}
    source.spoil(10, lambda body: body.replace(b"20]", b"10]"), times=100)
    assert "circle" in harvest(union, "--full", status=1)[1]


def test_a_damaged_record_costs_only_itself_and_keeps_its_earlier_version(source, union):
    harvest(union)
    source.items["oai:x:3"].metadata = dublin_core(title="Notes").replace("</dc:title>", "")
    source.items["oai:x:4"].metadata = dublin_core(title="Fish + chips").replace("+", "& \x0b")
    source.items["oai:x:30"] = Item("<unknown/>")
    counts, said = harvest(union, "--full")
    assert counts == {"changed": 1, "rejected": 2}
    assert "rejected oai:x:3: " in said and "rejected oai:x:30: <unknown>" in said
    assert found(union, "title=notes or title=chips") == set(source.items) - {"oai:x:30"}


@pytest.mark.parametrize("method", ["get", "post"])
def test_a_redirect_that_repeats_the_arguments_is_followed(source, configure, method):
    def redirect(arguments):
        return 302, {"Location": f"{source.url}?verb={arguments['verb']}"}, b""

    with serving(redirect) as url:
        union = configure({"repo": source.database(url=url, method=method)})
        assert harvest(union)[0] == {"added": 30}


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_harvest_that_is_ended_resumes_and_keeps_its_starting_time(source, union, stop):
    with source.holding(20) as asked, harvesting(union) as process:
        assert asked.wait(PATIENCE)
        assert len(found(union)) == 20 and sizes(union) == {"repo": 20}
        assert "part 3<" in union.run("harvest", "--get", "repo:oai:x:3").stdout
        process.send_signal(stop)
        assert process.wait(PATIENCE) == -stop
        assert ("20 added" in process.stdout.read()) == (stop == signal.SIGINT)
    source.take_lists()
    source.now = LATER
    assert harvest(union)[0] == {"added": 10}
    assert offsets(source) == [20]
    harvest(union)
    assert source.take_lists()[0]["from"] == "2024-02-01T12:00:00Z"


def test_a_source_that_is_down_stops_no_other(source, configure):
    with mocks.dead() as port:
        union = configure({"down": source.database(url=f"http://{HOST}:{port}/"),
                           "repo": source.database()})
        counts, said = harvest(union)
        assert counts == {"added": 30} and "down: " in said
        harvest(union, "down", status=1)


def test_a_key_that_the_server_repeats_is_not_shown_or_stored(source, configure):
    union = configure({"repo": {"url": source.url, "protocol": "oai",
                                "parameters": {"apikey": "s3cret-key"}}})
    counts, said = harvest(union, status=1)
    assert source.requests[0]["apikey"] == "s3cret-key" and "badArgument" in said
    source.spoil(0, lambda body: source.envelope('<error code="badArgument">s3cret-key</error>'))
    said = harvest(union, status=1)[1] + union.run("harvest", "--status").stdout
    assert said.count("(***)") == 2 and "s3cret" not in said


def test_serve_harvests_on_its_schedule_through_a_reload_and_stops_at_once(source, configure):
    union = configure({"repo": source.database(every="1d")})
    with source.holding(20) as asked, union.serving() as server:
        assert asked.wait(PATIENCE)
        assert server.api("browse")["total"] == 20
        write_configuration(union.folder, {"repo": source.database(every=0.05)}, {})
        reload(union, server)
        eventually(lambda: "added=10" in log_of(union))
        source.items["oai:x:30"] = note(30, stamp=LATER)
        eventually(lambda: server.api("browse")["total"] == 31)
    with source.holding(0) as asked, union.serving():
        assert asked.wait(PATIENCE)
    assert "harvest stopped" in log_of(union)


@pytest.mark.skipif(not CORPUS, reason="LATTICEGATE_CORPUS does not name the real records")
def test_every_record_of_the_real_responses_is_taken(source, configure):
    pages = [*Path(CORPUS).glob("oai/*-listrecords-*"), *Path(CORPUS).glob("oai/*-marcxml.xml"),
             *Path(CORPUS).glob("mods/*-oai-*")]
    assert len(pages) == 5
    for page in pages:
        body = re.sub(b"<resumptionToken.*</resumptionToken>", b"", page.read_bytes())
        source.spoil(0, lambda _: body)
        counts, said = harvest(configure({page.stem: source.database()}), page.stem)
        assert (counts, said) == ({"added": body.count(b"<header>")}, "")
