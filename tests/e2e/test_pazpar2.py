"""The Pazpar2 protocol, in the conversations that pz2.js, VuFind and Koha hold."""
import contextlib
import re
import threading
import urllib.error
import urllib.parse
import urllib.request
import xml.etree.ElementTree as ET
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import misbehaving as bad
from support import mocks
from support.answers import control_numbers, expected_results, titled
from support.operating import eventually
from tools.demo.cataloguing import CITY, SCHOOL, UNIVERSITY
from tools.demo.servers import HOST, PATIENCE


class Client:
    def __init__(self, server, **arguments):
        self.server, self.session = server, {}
        self.init = self("init", **arguments)
        self.session = {"session": self.init.findtext("session")}

    def get(self, command, **arguments):
        return self.server.get("/search.pz2", command=command, **self.session | arguments)

    def __call__(self, command, **arguments):
        response = self.get(command, **arguments)
        assert (response.status, response.media_type) == (200, "text/xml"), response.text
        root = ET.fromstring(response.text)
        # VuFind takes a session in any other reply for expiry.
        assert command == "init" or root.find("session") is None
        return root

    def error(self, command, **arguments):
        response = self.get(command, **arguments)
        assert response.status == 417, response.text
        root = ET.fromstring(response.text)
        assert root.tag == "error" and root.get("msg") and root.text
        return int(root.get("code"))

    def search(self, query, **arguments):
        """Gives all the hits, once the search has ended."""
        assert self("search", query=query, **arguments).findtext("status") == "OK"
        return self("show", block="preferred", num=1000).findall("hit")

    def targets(self, **arguments):
        """As pz2.js reads them, which fails on an element with no text."""
        found = self("bytarget", **arguments).findall("target")
        assert all(child.text for target in found for child in target)
        return {target.findtext("id"): fields(target) for target in found}

    def terms(self, name, **arguments):
        terms = self("termlist", name=name, **arguments).iterfind(f"list[@name='{name}']/term")
        return {term.findtext("name"): int(term.findtext("frequency")) for term in terms}


def fields(element):
    return {child.tag: child.text for child in element}


def sources(hits):
    return sorted(sorted(id.text for id in hit.iterfind("location/md-source-id")) for hit in hits)


@pytest.fixture
def client(server):
    return Client(server)


def test_init_gives_an_unguessable_session_that_ping_finds(server, client):
    assert fields(client.init) == {"status": "OK", "protocol": "1", "keepAlive": "50000",
                                   **client.session}
    assert re.fullmatch("[0-9a-f]{32}", client.session["session"])
    assert Client(server).session != client.session
    assert client("ping", windowid="x").findtext("status") == "OK"
    assert client("show", block=1).findtext("merged") == "0"


def test_a_search_is_merged_and_counted(client):
    expected = expected_results(titled("a"))
    hits = client.search("ti=a", post=True)
    assert sources(hits) == expected
    assert all(int(hit.findtext("count")) == len(hit.findall("location")) for hit in hits)
    records = str(sum(map(len, expected)))
    assert fields(client("stat")) == {
        "activeclients": "0", "hits": records, "records": records, "clients": "3",
        "unconnected": "0", "connecting": "0", "working": "0", "idle": "3", "failed": "0",
        "error": "0", "progress": "1.00"}
    page = client("show", start=2, num=3, version=2)
    assert [page.findtext(name) for name in ("merged", "total", "approximation", "start", "num")] \
        == [str(len(expected)), records, records, "2", "3"]
    assert list(map(ET.tostring, page.iter("hit"))) == list(map(ET.tostring, hits[2:5]))
    assert client("show", start=10**30).findtext("num") == "0"


def test_show_sorts_as_the_search_did_unless_it_is_told(client):
    years = [hit.findtext("md-date") for hit in client.search("ti=a", sort="date:1")]
    assert years == sorted(years) and years[0] < years[-1]
    for sort in ("date", "date:0,title:1"):
        assert [hit.findtext("md-date") for hit in client("show", sort=sort, num=99).iter("hit")] \
            == years[::-1]


def test_maxrecs_and_startrecs_choose_each_targets_records(client):
    def fetched(**arguments):
        hits = client.search("ti=a", filter="pz:id=city", sort="position:1", **arguments)
        return [hit.findtext("location/md-source-id") for hit in hits]

    assert fetched(maxrecs=2, startrecs=1) == fetched()[1:3]


def test_a_term_limits_the_search_to_its_frequency(client):
    client.search("ti=a")
    lists = client("termlist").findall("list")
    assert [one.get("name") for one in lists if len(one)] == [
        "author", "subject", "date", "medium", "language", "xtargets"]
    assert client.terms("nonesuch") == {}
    assert client.terms("xtargets") == {
        library.title: len(expected_results(titled("a"), [library]))
        for library in (CITY, UNIVERSITY, SCHOOL)}
    chosen = {name: client.terms(name, num=2) for name in ("author", "subject", "date")}
    for name, terms in chosen.items():
        assert len(terms) == 2
        for term, frequency in terms.items():
            limit = name + "=" + term.replace(",", "\\,")
            assert len(client.search("ti=a", limit=limit)) == frequency
    years = chosen["date"]
    assert len(client.search("ti=a", limit="date=" + "|".join(years))) == sum(years.values())
    assert client.terms("date") == years


@pytest.mark.parametrize("init, filter, ids", [
    ({}, "pz:id=city|school", {"city", "school"}),
    ({}, "pz:id=servers,pz:id~uni", {"university"}),
    ({}, "|pz:id=city,pz:name~School", {"city", "school"}),
    ({"pz:allow[city]": 0}, "pz:id=servers", {"university"}),
    ({"pz:allow[school]": 1, "pz:allow[*]": 0}, "", {"school"}),
    ({"clear": 1, "pz:allow[servers]": 1}, "", {"city", "university"}),
])
def test_a_client_chooses_among_the_configured_targets(server, init, filter, ids):
    client = Client(server, **init)
    client.search("ti=emma", filter=filter)
    assert set(client.targets()) == ids


def test_settings_hold_from_the_next_search_and_may_name_an_address(server, libraries):
    client = Client(server, clear=1)
    assert client.error("search", query="emma") == 8
    address = libraries.city.over_z3950()["url"].removeprefix("z3950://")
    client("settings", **{f"pz:allow[{address}]": 1})
    client.search("emma")
    client("settings", **{"pz:allow[school]": 1})
    assert set(client.targets()) == {"city"}
    client.search("emma")
    assert set(client.targets()) == {"city", "school"}


def test_a_client_cannot_define_a_target_or_a_service(server, client):
    asked = threading.Event()
    with mocks.silent(asked) as port:
        address = f"{HOST}:{port}/books"
        for command in ("init", "settings"):
            assert client.error(command, **{f"pz:allow[{address}]": 1}) == 9
            assert client.error(command, **{"pz:url[city]": address}) == 9
        assert client.error("search", query="emma", filter=f"pz:id={address}") == 8
        for command, root, code in (("init", "service", 12), ("settings", "settings", 9)):
            form = urllib.parse.urlencode({"command": command, **client.session})
            request = urllib.request.Request(f"{server.url}/search.pz2?{form}",
                                             f'<{root} target="{address}"/>'.encode(),
                                             {"Content-Type": "text/xml"})
            with pytest.raises(urllib.error.HTTPError) as refusal:
                urllib.request.urlopen(request, timeout=PATIENCE)
            assert ET.parse(refusal.value).getroot().get("code") == str(code)
        assert sources(client.search("ti=emma")) == expected_results(titled("emma"))
    assert not asked.is_set()
    assert "city" not in client.get("info").text


@pytest.mark.parametrize("command, arguments, code", [
    ("stat", {"session": "1"}, 1),
    ("stat", {"session": ""}, 2),
    ("", {}, 2),
    ("search", {}, 2),
    ("record", {}, 2),
    ("dance", {}, 3),
    ("search", {"query": "titel=emma"}, 3),
    ("search", {"query": "(" * 4000}, 3),
    ("search", {"query": "a" * 9000}, 3),
    ("search", {"query": "emma", "limit": "colour=red"}, 3),
    ("search", {"query": "emma", "limit": "author=Austen, Jane"}, 3),
    ("search", {"query": "emma", "limit": "date=soon"}, 3),
    ("search", {"query": "emma", "filter": "category=art"}, 3),
    ("search", {"query": "emma", "maxrecs": "-1"}, 3),
    ("show", {"sort": "colour"}, 3),
    ("show", {"sort": "date:2"}, 3),
    ("show", {"num": "many"}, 3),
    ("search", {"query": b"caf\xe9"}, 4),
    ("settings", {"pz:allow[city": 1}, 5),
    ("settings", {"pz:allow[city]": "perhaps"}, 5),
    ("record", {"id": "content: title emma"}, 7),
    ("search", {"query": "emma", "filter": "pz:id~nonesuch"}, 8),
    ("exit", {}, 11),
    ("init", {"service": "other"}, 12),
])
def test_a_bad_command_gets_its_code_and_leaves_the_search_alone(client, command, arguments, code):
    before = sources(client.search("ti=emma"))
    assert client.error(command, **arguments) == code
    assert sources(client("show").iter("hit")) == before


def test_koha_gets_each_location_of_a_group_as_marc(client):
    client.search("ti=emma")
    hits = client("show", block=1, sort="work-title:1").findall("hit")
    hit = max(hits, key=lambda one: int(one.findtext("count")))
    assert hit.findtext("md-work-title").startswith("Emma")
    assert hit.findtext("md-work-author").startswith("Austen, Jane")
    id, locations = hit.findtext("recid"), hit.findall("location")
    assert len(locations) > 1
    for offset, location in enumerate(locations):
        number = location.findtext("md-source-id")
        marc = client.get("record", id=id, offset=offset, binary=1)
        assert marc.media_type == "application/octet-stream"
        assert int(marc.text[:5]) == len(marc.text.encode()) and f"\x1e{number}\x1e" in marc.text
        assert control_numbers(client("record", id=id, checksum=location.get("checksum"))) \
            == [number]
    assert client("record", id=id, offset=0, syntax="mods").tag.endswith("}mods")
    assert client.error("record", id=id, offset=0, syntax="grs-1") == 3
    assert client.error("record", id=id, offset=len(locations)) == 10


def test_vufind_finds_a_record_in_a_fresh_session_of_a_fresh_gateway(gateway, client):
    hit = max(client.search("ti=emma"), key=lambda one: int(one.findtext("count")))
    full = client("record", id=hit.findtext("recid"))
    assert sources([full]) == sources([hit])
    assert full.findtext("md-publication-name") and full.findtext("location/md-subject")
    with gateway.serving() as other:
        assert Client(other)("record", id=hit.findtext("recid")).findtext("md-title") == "Emma"
        for location in hit.iter("location"):
            found = Client(other)("record", id=location.findtext("md-id")).find("location")
            assert found.attrib == location.attrib
            assert found.findtext("md-id") == location.findtext("md-id")


def test_a_records_text_stays_text_and_snippets_mark_the_query(configure, tmp_path):
    (tmp_path / "own.ris").write_text(
        "TY  - BOOK\nTI  - Lanterns & <b>lämps</b> : a history\nUR  - javascript:alert(1)\n"
        "UR  - https://example.org/?a&b\nER  - \n", "utf-8")
    with configure({"own": {"url": (tmp_path / "own.ris").as_uri()}}).serving() as server:
        client = Client(server)
        [hit] = client.search("lantern? lamps")
        title = client("show", snippets=1).find("hit/md-title")
    assert hit.findtext("md-title") == "".join(title.itertext()) == "Lanterns & <b>lämps</b>"
    assert hit.findtext("md-title-remainder") == "a history"
    assert [(match.tag, match.text) for match in title] == [("match", "Lanterns"),
                                                            ("match", "lämps")]
    assert [url.text for url in hit.iter("md-electronic-url")] == ["https://example.org/?a&b"]


@pytest.fixture
def held_back(libraries, configure):
    """A client in mid-search, and the event until which the university does not answer."""
    go = threading.Event()
    with contextlib.ExitStack() as stack:
        port, _ = stack.enter_context(
            mocks.relay(libraries.university.port, answer=lambda _: not go.wait(PATIENCE)))
        slow = libraries.university.over_sru()
        slow["url"] = slow["url"].replace(f":{libraries.university.port}/", f":{port}/")
        client = Client(stack.enter_context(
            configure({"city": libraries.city.over_z3950(), "slow": slow}).serving()))
        stack.callback(go.set)
        client("search", query="ti=a")
        assert client("show", block=1).find("hit") is not None
        eventually(lambda: client.targets()["city"]["state"] == "Client_Idle")
        assert sources(client("show", num=99).iter("hit")) == expected_results(titled("a"), [CITY])
        yield client, go


def test_a_slow_target_joins_the_hits_when_it_answers(held_back):
    client, go = held_back
    stat = fields(client("stat"))
    assert (stat["activeclients"], stat["working"], stat["progress"]) == ("1", "1", "0.50")
    assert client.targets()["slow"]["state"] == "Client_Working"
    with ThreadPoolExecutor() as pool:
        blocked = pool.submit(client.targets, block=1)
        client("ping")
        go.set()
        assert int(blocked.result()["slow"]["records"]) > 0
    client("show", block="preferred")
    assert client.targets()["slow"]["state"] == "Client_Idle"
    assert client("stat").findtext("progress") == "1.00"
    assert sources(client("show", num=99).iter("hit")) \
        == expected_results(titled("a"), [CITY, UNIVERSITY])


def test_stop_disconnects_the_busy_targets_and_keeps_the_hits(held_back):
    client, _ = held_back
    client("stop")
    assert client.targets(block=1)["slow"]["state"] == "Client_Disconnected"
    assert client("stat").findtext("progress") == "1.00"
    show = client("show", block="preferred")
    assert show.findtext("activeclients") == "0" and show.find("hit") is not None


def test_dead_silent_and_skipped_targets_say_so_and_the_search_ends(libraries, configure):
    with mocks.dead() as dead, mocks.silent() as silent:
        gateway = configure({
            "city": libraries.city.over_z3950(),
            "dead": {"url": f"z3950://{HOST}:{dead}/books"},
            "silent": {"url": f"z3950://{HOST}:{silent}/books"},
            "skipped": {"url": f"z3950://{HOST}:{dead}/books", "fields": {"1=7": "isbn"}},
        }, deadline=3.0)
        with gateway.serving() as server:
            client = Client(server)
            assert sources(client.search("ti=emma")) == expected_results(titled("emma"), [CITY])
            stat, targets = fields(client("stat")), client.targets()
    assert [stat[name] for name in ("idle", "failed", "error", "progress")] \
        == ["1", "1", "2", "1.00"]
    assert {id: (one["state"], one["diagnostic"], one.get("addinfo"), "message" in one)
            for id, one in targets.items()} == {
        "city": ("Client_Idle", "0", None, False),
        "dead": ("Client_Failed", "10000", "failed", True),
        "silent": ("Client_Error", "10007", "timeout", True),
        "skipped": ("Client_Error", "3", "skipped", True)}


def test_a_record_of_a_dead_target_has_failed_and_is_not_missing(client, configure):
    id = client.search("ti=emma", filter="pz:id=city")[0].findtext("recid")
    with mocks.dead() as port:
        with configure({"city": {"url": f"z3950://{HOST}:{port}/books"}}).serving() as server:
            assert Client(server).error("record", id=id) == 10


def test_another_sessions_retry_leaves_a_finished_search_as_it_was(libraries, configure):
    with bad.misbehaving(libraries.university.port, bad.first(1, bad.status(404))) as relay:
        databases = libraries.databases()
        databases["university"]["url"] = f"http://{HOST}:{relay.port}/books"
        with configure(databases).serving() as server:
            first, second = Client(server), Client(server)
            found = sources(first.search("ti=emma"))
            assert sources(second.search("ti=emma")) == expected_results(titled("emma")) != found
            assert sources(first("show", num=1000).findall("hit")) == found
            assert first.targets()["university"]["state"] != "Client_Idle"


def test_the_gateway_ends_well_while_a_search_is_running(configure):
    asked = threading.Event()
    with mocks.silent(asked) as port:
        gateway = configure({"slow": {"url": f"z3950://{HOST}:{port}/x"}}, deadline=3600)
        with gateway.serving() as server:
            Client(server)("search", query="emma")
            assert asked.wait(PATIENCE)
