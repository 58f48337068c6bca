"""One gateway publishes its databases, and another pulls and searches them."""
import json

import pytest

from support import mocks
from support.answers import results
from support.program import Gateway, latticegate
from tools.demo.servers import HOST


@pytest.fixture(scope="module")
def publisher(libraries, tmp_path_factory):
    databases = libraries.databases()
    databases["city"] |= {"public": True, "description": "<b>Novels</b>", "rules": "../own.rules"}
    databases["school"] |= {"public": True}
    databases["licensed"] = {"url": f"http://{HOST}:1/sru?wskey=hush-1", "public": True,
                             "user": "hush-2", "password": "hush-3"}
    gateway = Gateway.configured(tmp_path_factory.mktemp("publisher"), databases)
    (gateway.folder / "own.rules").write_text('use "library:names"\nuse "own.lua"\n')
    (gateway.folder / "own.lua").write_text("function Same(x) return x end\n")
    with gateway.serving() as server:
        yield server


def entries(server, **options):
    index = json.loads(server.get("/registry", **options).text)
    return {entry["id"]: entry for entry in index["databases"]}


def test_only_public_databases_are_published(publisher):
    assert set(entries(publisher)) == {"city", "licensed", "school"}
    city = json.loads(publisher.get("/registry/city").text)
    assert city == entries(publisher)["city"]
    assert {"field": "1=4", "attribute": "title"} in city["mappings"]
    assert "editor-name" in city["attributes"]
    assert [file["name"] for file in city["files"]] == ["own.lua", "own.rules"]
    private, absent = (publisher.get(f"/registry/{name}") for name in ("university", "absent"))
    assert private.status == 404 and private.text.replace("university", "absent") == absent.text


@pytest.mark.parametrize("accept", ["application/json", "text/html"])
def test_no_secret_or_path_is_published(publisher, libraries, accept):
    response = publisher.get("/registry", headers={"Accept": accept})
    assert response.media_type == accept
    assert "hush" not in response.text and libraries.school.parent.name not in response.text
    assert accept != "text/html" or "&lt;b&gt;Novels" in response.text


def test_a_loopback_server_is_offered_to_others_through_the_gateway(publisher):
    city = entries(publisher, headers={"Host": "gateway.example"})["city"]
    assert (city["through_gateway"], city["url"]) == (True, "http://gateway.example/sru/city")


def test_pulled_databases_find_the_same_records(publisher, gateway, configure):
    own = configure({})
    assert "city: " in latticegate("registry", "list", publisher.url).stdout
    done = own.run("registry", "pull", publisher.url + "/registry/")
    assert "licensed: its server may need what was withheld (login, parameters)" in done.stderr
    for query in ("title=the", "publication-date<1900 and title=the"):
        expected = results(gateway.search(query, "-d", "city,school")["records"])
        assert expected and results(own.search(query, "-d", "city,school")["records"]) == expected


def test_a_pull_takes_what_is_named_and_overwrites_nothing(publisher, tmp_path):
    folder = tmp_path / "new"
    latticegate("registry", "pull", publisher.url, "school", "-c", folder)
    latticegate("registry", "pull", publisher.url + "/registry/school", "-c", folder)
    school, = (folder / "databases").iterdir()
    edited = school.read_text() + "# mine\n"
    school.write_text(edited)
    done = latticegate("registry", "pull", publisher.url, "-c", folder, status=1)
    assert "never overwritten" in done.stderr and school.read_text() == edited
    assert (folder / "databases" / "city.toml").exists()
    done = latticegate("registry", "pull", publisher.url, "citi", "-c", folder, status=2)
    assert '"city"?' in done.stderr


@pytest.mark.parametrize("reply, words", [
    (mocks.http_reply(200, b"<html>"), "no latticegate registry"),
    (mocks.http_reply(404, b""), "HTTP 404"),
    (b"HTTP/1.1 200 OK\r\nContent-Length: 99999999\r\n\r\n", "large"),
    (mocks.http_reply(200, json.dumps({"id": "x", "file": 'url = "file:own.mrc"'}).encode()),
     "cannot name a local file"),
], ids=["page", "missing", "huge", "file"])
def test_a_bad_answer_writes_nothing(tmp_path, reply, words):
    with mocks.replying(reply) as port:
        done = latticegate("registry", "pull", f"http://{HOST}:{port}", "-c", tmp_path, status=1)
    assert words in done.stderr and not list(tmp_path.iterdir())
