"""SFgate's form conventions, the event stream, records by id, CORS, and restricted databases."""
import base64
import json
import threading

import pytest

from support import clients, mocks
from support.answers import expected_results, has_word, reports, results, titled
from tools.demo.cataloguing import SCHOOL
from tools.demo.servers import HOST
from tools.paths import ROOT


def events(response):
    assert (response.status, response.media_type) == (200, "text/event-stream"), response.text
    blocks = [block.split("\n") for block in response.text.strip().split("\n\n")]
    return [(name.removeprefix("event: "), json.loads(data.removeprefix("data: ")))
            for name, data in blocks]


def sent(server, **inputs):
    """The query as the file database, which can search for anything, is asked it."""
    name, answer = events(server.get("/api/events", database="school", **inputs))[-1]
    assert name == "answer"
    return answer["databases"][0]["sent"]


@pytest.mark.parametrize("inputs, query", [
    ({"text": "emma", "title": "", "submit": "Go"}, "keywords = emma"),
    ({"title": "a b", "author": "c"}, "title = a and title = b and initiator = c"),
    ({"title": "a b", "author": "c", "tie": "OR", "tieinternal": "or"},
     "title = a or title = b or initiator = c"),
    ({"title": ["a", "b"], "author": "c", "author_tie": "not"},
     "(title = a or title = b) not initiator = c"),
    ({"fieldsel_1_name": "title", "fieldsel_1_content": "a", "fieldsel_2_name": "subject",
      "fieldsel_2_content": "b", "fieldsel_2_tie": "or"}, "title = a or subject-descriptor = b"),
    ({"title": "“jane eyre” OR emma NOT x"},
     '(title adj "jane eyre" or title = emma) not title = x'),
    ({"title": 'war and (peace"'}, "title = war and title = and and title = peace"),
    ({"date": "1990", "date_p": "<", "language": "French"}, "date < 1990 and language = fre"),
    ({"date": ">=1990", "language": "english", "attributes": 1}, "date >= 1990"),
])
def test_inputs_become_the_query(server, inputs, query):
    assert sent(server, **inputs) == query


@pytest.mark.parametrize("inputs, cause", [
    ({"text": "a", "tie": "xor"}, 'tie must be "and" or "or"'),
    ({"text": "a", "lattice": "/etc/passwd"}, "no lattice is configured"),
    ({"text": "a", "database": f"z3950://{HOST}:1/x"}, "unknown database"),
    ({"fieldsel_1_name": "titel", "fieldsel_1_content": "a"}, 'did you mean "title"'),
    ({"text": "a OR b NOT " * 100 + "c"}, "may join 64 parts"),
    ({"text": "a" * 9000}, "8192 bytes"),
    ({"text": "?!"}, "no letter or digit"),
])
def test_a_bad_form_is_refused_with_its_cause(server, inputs, cause):
    assert cause in server.api("events", status=400, **inputs)["error"]["message"]


def test_every_input_of_the_example_form_is_used(server):
    form = (ROOT / "etc" / "examples" / "form.html").read_text()
    assert len(form.splitlines()) == 10
    names = ["text", "title", "initiator", "publication-date"]
    assert all(f'name="{name}"' in form for name in names)
    assert sent(server, **dict.fromkeys(names, "1984")).count("1984") == len(names)


def test_a_form_may_name_a_configured_lattice(libraries, configure):
    gateway = configure(libraries.databases(), lattices={"flat": "flat.toml"})
    (gateway.folder / "flat.toml").write_text('[heading]\n[title]\nparents = "heading"\n')
    with gateway.serving() as server:
        answer = events(server.get("/api/events", lattice="flat", heading="dracula"))[-1][1]
    assert results(answer["records"]) == expected_results(titled("dracula"))
    assert reports(answer)["city"]["conditions"][0]["operation"] == "specialization"


def test_results_are_previewed_while_a_database_is_awaited(libraries, configure):
    release = threading.Event()

    def wait(parameters):
        release.wait(20)

    with mocks.relay(libraries.university.port, answer=wait) as (port, _):
        databases = libraries.databases()
        databases["university"]["url"] = f"http://{HOST}:{port}/books"
        with (configure(databases).serving() as server,
              clients.open_url(server.url + "/api/events?query=title%3Demma") as stream):
            for line in filter(lambda line: line.startswith(b"data: "), stream):
                last = json.loads(line[6:])
                if last["records"] and not release.is_set():
                    assert reports(last)["university"]["state"] == "pending"
                    release.set()
    assert release.is_set()
    assert results(last["records"]) == expected_results(titled("emma"))


@pytest.mark.parametrize("cache_seconds", [300, 0])
def test_an_id_resolves_without_its_search(libraries, configure, cache_seconds):
    with configure(libraries.databases(), cache_seconds=cache_seconds).serving() as server:
        for database in ("city", "university", "school"):
            for query in ("title=miserables or title=紅樓夢 or title=war", "author=austen"):
                for found in server.api("search", query=query, databases=database)["records"]:
                    again = server.api("record", id=found["id"])
                    assert found["members"][0] in again["members"]
        emma = server.api("search", query="title=emma and publisher=penguin")["records"][0]
        again = server.api("record", id=emma["id"])
        assert len(again["members"]) == 3 and results([again]) == results([emma])
        assert cache_seconds or again["other_editions"]
        assert server.get("/api/record", id=found["id"], format="ris").text.startswith("TY  - ")
        assert "not the id" in server.api("record", status=400, id="x!")["error"]["message"]
        gone = base64.urlsafe_b64encode(b"city\x1fgone\x1f0\x1f\x1femma\x1f").decode().strip("=")
        server.api("record", status=404, id=gone)


def test_only_configured_origins_may_call_the_api(libraries, configure):
    gateway = configure(libraries.databases(), cors_origins=["https://Opac.example/"])
    with gateway.serving() as server:
        def allowed(origin, **parameters):
            response = clients.http(server.url + "/api/plan", {"Origin": origin}, **parameters)
            return response.headers.get("Access-Control-Allow-Origin")
        assert allowed("https://opac.example", query="a") == "https://opac.example"
        assert allowed("https://opac.example", query="(") == "https://opac.example"
        assert allowed("https://opac.example.org", query="a") is None


def test_a_restricted_database_exists_only_for_its_clients(libraries, configure, monkeypatch):
    monkeypatch.setenv("STAFF_TOKEN", "t0ken")
    databases = libraries.databases()
    databases["school"]["restricted"] = True
    gateway = configure(databases, groups={"mine": ["school"]})
    (gateway.folder / "secret").write_text("pass word\n")
    with (gateway.folder / "latticegate.toml").open("a") as file:
        file.write('[clients.staff]\ntoken_env = "STAFF_TOKEN"\npassword_file = "secret"\n'
                   'databases = ["mine"]\n')
    basic = "Basic " + base64.b64encode(b"staff:pass word").decode()
    with gateway.serving() as server:
        def ask(path, authorization, **parameters):
            return clients.http(server.url + path, {"Authorization": authorization}, **parameters)

        for authorization in ("Bearer t0ken", basic):
            answer = json.loads(ask("/api/search", authorization, query="author=austen").text)
            assert "school" in reports(answer)
        own = json.loads(ask("/api/search", basic, query="austen", databases="mine").text)
        assert results(own["records"]) == expected_results(
            lambda book: has_word("austen", *book.authors), [SCHOOL])
        assert ask("/api/databases", "Bearer t0ke").status == 401
        assert server.get("/login").status == 401

        server.api("record", status=400, id=own["records"][0]["id"])
        public = [server.get("/api/record", id=record["id"]) for record in answer["records"]]
        public += [server.get(path, query="author=austen")
                   for path in ("/api/search", "/api/databases", "/api/events", "/sru", "/search")]
        assert not any("sample-school" in response.text or "School" in response.text
                       for response in public)
        assert "unknown database" in server.get("/api/search", query="a", databases="mine").text

        def over_z3950(*login):
            return clients.run("zoomsh", *login, f"connect {HOST}:{server.port}/school",
                               "search austen", "quit").stdout
        assert " hits" in over_z3950("set user staff", "set password t0ken")
        assert "235" in over_z3950()
