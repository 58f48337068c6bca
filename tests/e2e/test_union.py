"""The union catalogue as a database: beside live ones, on every front end, and for each client."""
import json
import sqlite3
import xml.etree.ElementTree as ET

import pytest

from support import clients
from support.answers import SruPage, expected_results, is_fiction, reports, results, titled
from support.harvesting import LATER, note, running_source
from support.program import Gateway
from tools.demo.cataloguing import CITY, SCHOOL, UNIVERSITY
from tools.demo.repository import Item
from tools.demo.servers import HOST

STAFF = {"Authorization": "Bearer staff-token"}


def file_of(library, folder, **keys):
    file = folder / f"{library.id}.xml"
    file.write_text(library.marcxml(), "utf-8")
    return {"url": file.as_uri(), **keys}


def members(answer):
    return [member for record in answer["records"] for member in record["members"]]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """The city is only live. The others are harvested, and the school is for staff alone."""
    folder = tmp_path_factory.mktemp("union")
    gateway = Gateway.configured(folder / "gateway", {
        "city": file_of(CITY, folder),
        "university": file_of(UNIVERSITY, folder, harvest=True),
        "school": file_of(SCHOOL, folder, harvest=True, restricted=True)})
    with (gateway.folder / "latticegate.toml").open("a") as file:
        file.write('[clients.staff]\ntoken = "staff-token"\ndatabases = ["school"]\n')
    gateway.run("harvest")
    with gateway.serving() as server:
        yield server


def as_staff(server, name, **parameters):
    return json.loads(clients.http(f"{server.url}/api/{name}", STAFF, **parameters).text)


def test_everything_takes_each_source_once_and_merges_copies_with_live_records(mixed):
    answer = as_staff(mixed, "search", query="subject=fiction", count=1000)
    assert set(reports(answer)) == {"city", "union"}
    assert results(answer["records"]) == expected_results(is_fiction)
    for member in members(answer):
        library = member["id"].split("-")[1]
        origin = {"source": library, "handle": f"{library}:{member['id']}"}
        assert member == {"id": member["id"]} | (
            {"database": "city"} if library == "city" else {"database": "union"} | origin)


def test_a_harvested_source_that_is_named_is_asked_itself(mixed):
    answer = mixed.api("search", query="title=emma", databases="union,university")
    assert {tuple(sorted(member["database"] for member in record["members"]))
            for record in answer["records"]} == {("union", "university")}


def test_every_front_end_searches_union_and_counts_no_source_twice(mixed):
    copied = len(expected_results(titled("emma"), [UNIVERSITY]))
    everywhere = expected_results(titled("emma"), [CITY, UNIVERSITY])
    sru = mixed.get("/sru/union", operation="searchRetrieve", version="1.2", query="title=emma")
    assert SruPage.parse(sru.text).total == copied
    assert 'handle="university:sample-university-' in sru.text
    said = clients.zoomsh(f"connect {HOST}:{mixed.port}/union", "search @attr 1=4 emma")
    assert f": {copied} hits" in said
    said = clients.yaz_client(f"open {HOST}:{mixed.port}/Default", "find @attr 1=4 emma",
                              "find @and @set 1 @attr 1=4 emma")
    assert said.count(f"Number of hits: {len(everywhere)}") == 2 and "university" not in said

    def pazpar2(command, **parameters):
        return ET.fromstring(mixed.get("/search.pz2", command=command, **parameters).text)

    session = pazpar2("init").findtext("session")
    pazpar2("search", session=session, query="ti=emma", filter="pz:id=union")
    assert len(pazpar2("show", session=session, block=1).findall("hit/location")) == copied
    pazpar2("search", session=session, query="ti=emma")
    targets = pazpar2("bytarget", session=session)
    assert {one.text for one in targets.iter("id")} == {"city", "union"}


def test_a_restricted_source_reaches_only_its_clients(mixed):
    query = {"query": "subject=fiction", "databases": "union", "count": 1000}
    seen = as_staff(mixed, "search", **query)
    own = next(record for record in seen["records"] if record["members"][0]["source"] == "school")
    assert {member["source"] for member in members(mixed.api("search", **query))} == {"university"}
    for name in (own["id"], own["members"][0]["handle"]):
        assert as_staff(mixed, "record", id=name)["title"] == own["title"]
        mixed.api("record", id=name, status=404)
    public = mixed.api("browse")
    assert public["total"] == len(UNIVERSITY.books()) and "school:" not in json.dumps(public)
    assert mixed.api("browse", database="school")["total"] == 0
    assert as_staff(mixed, "browse", database="school")["total"] == len(SCHOOL.books())
    scan = {"attribute": "record-id", "term": "school", "count": 1, "databases": "union"}
    assert as_staff(mixed, "scan", **scan)["terms"][0]["value"] == "school"
    assert mixed.api("scan", **scan)["terms"][0]["value"] == "university"


def test_a_source_is_asked_live_until_its_first_harvest_has_ended(configure, tmp_path):
    with running_source() as source:
        gateway = configure({"repo": source.database(),
                             "school": file_of(SCHOOL, tmp_path, harvest=True)})
        with gateway.serving() as server:
            def asked():
                return reports(server.api("search", query="title=emma"))

            before = asked()
            assert before["school"]["kept"] > 0 and before["union"]["state"] == "failed"
            assert "nothing has been harvested from repo" in before["union"]["message"]
            gateway.run("harvest", "school")
            [union] = asked().values()
            assert union["kept"] == before["school"]["kept"]
            assert "nothing has been harvested from repo" in union["warnings"][0]


def test_a_harvest_shows_at_once_and_moves_no_position_of_an_open_search(configure):
    with running_source() as source:
        gateway = configure({"repo": source.database(window=5)})
        gateway.run("harvest")
        with gateway.serving() as server:
            def page(**parameters):
                return server.api("search", query="title=notes", databases="repo", **parameters)

            first = page(count=3)
            gone, changed = first["records"][:2]
            source.items[gone["members"][0]["id"]] = Item(None, LATER)
            source.items[changed["members"][0]["id"]] = note(99, stamp=LATER)
            gateway.run("harvest")
            ids = [member["id"] for member in members(first) + members(page(start=4, count=100))]
            assert sorted(ids) == sorted(source.items)
            server.api("record", id=gone["id"], status=404)
            assert server.api("record", id=changed["id"])["title"] == "Notes, part 99"
            assert page(count=100)["total"] == len(source.items) - 1


def test_a_newer_format_is_refused_and_everything_is_still_searched(configure, tmp_path):
    gateway = configure({"school": file_of(SCHOOL, tmp_path, harvest=True)})
    gateway.run("harvest")
    connection = sqlite3.connect(gateway.folder / "data/union.sqlite")
    connection.execute("PRAGMA user_version = 99")
    connection.close()
    assert "upgrade latticegate" in gateway.run("harvest", status=2).stderr
    union = reports(gateway.search("title=emma", "-d", "union", status=1))["union"]
    assert "upgrade latticegate" in union["message"]
    assert results(gateway.search("title=emma")["records"]) == expected_results(titled("emma"),
                                                                                [SCHOOL])


def test_a_running_gateway_browses_a_new_dimension_after_a_reindex(configure, tmp_path):
    gateway = configure({"school": file_of(SCHOOL, tmp_path, harvest=True)})
    gateway.run("harvest")
    with gateway.serving() as server:
        (gateway.folder / "dimensions.toml").write_text('[who]\nattribute = "family-name"\n')
        gateway.run("harvest", "--reindex")
        commonest = server.api("browse")["dimensions"]["who"][0]
        assert server.api("browse", who=commonest["value"])["total"] == commonest["count"]
