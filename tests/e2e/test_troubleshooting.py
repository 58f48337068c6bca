"""Provokes the faults of docs/troubleshooting.md, which must quote the program's own messages."""
import contextlib
import re

import pytest

from support import mocks
from support.operating import eventually, log_of, reload
from support.program import Gateway, latticegate
from tools.demo import zebra
from tools.demo.cataloguing import CITY
from tools.demo.servers import HOST
from tools.paths import ROOT

PAGE = (ROOT / "docs" / "troubleshooting.md").read_text("utf-8")
QUOTED = [line for block in re.findall(r"^```text\n(.*?)^```", PAGE, re.M | re.S)
          for line in block.splitlines()]
URL = f'url = "z3950://{HOST}:1/books"\n'  # For files that are only checked.


def assert_quoted(output, cue):
    """The page has a message with `cue` in it, and the program printed all of that message."""
    printed = re.sub(rf"{re.escape(HOST)}:\d+", "HOST:PORT", output)
    messages = [message for message in QUOTED if cue in message]
    assert any(message in printed for message in messages), (messages, printed)


def z3950(port, name="books", **keys):
    return {"url": f"z3950://{HOST}:{port}/{name}", **keys}


def sru(port, scheme="http"):
    return {"url": f"{scheme}://{HOST}:{port}/books"}


@pytest.fixture
def failure_of(configure):
    def search(database, **settings):
        return configure({"city": database}, **settings).run(
            "search", "title=emma", status=1).stderr
    return search


@pytest.mark.parametrize("text, cue", [
    (URL + "windw = 5", "unknown key"),
    (URL + '[fields]\n"1=4" = "titel"', "unknown attribute"),
    (URL + '[fields]\n"1=4" = "title"\nwindow = 5', "must be text"),
    (f'url = "http://{HOST}:1/books"\n[fields]\ndc.title = "title"', "needs quotes"),
    ("", "is missing"),
    (URL + 'password_env = "BOOKS_PASSWORD"\nuser = "reader"', "environment variable"),
    ('url = "file:FOLDER/export.mrc"', "does not exist"),
])
def test_a_mistake_in_a_database_file(tmp_path, text, cue):
    absent = str(tmp_path / "srv")
    (tmp_path / "databases").mkdir()
    (tmp_path / "databases/city.toml").write_text(text.replace("FOLDER", absent), "utf-8")
    assert_quoted(Gateway(tmp_path).run("check", status=2).stderr.replace(absent, "/srv"), cue)


def test_no_database(configure):
    assert_quoted(configure({}).run("search", "emma", status=2).stderr, "no database to search")


@pytest.mark.parametrize("query, cue", [("titel=emma", "unknown index"),
                                        ("title=(emma", "malformed query")])
def test_a_mistake_in_a_query(gateway, query, cue):
    assert_quoted(gateway.run("search", query, status=2).stderr, cue)


@pytest.mark.parametrize("keys, cue", [
    ({"name": "boks"}, "diagnostic 109"),
    ({"fields": {"1=5": "title"}}, "diagnostic 114"),
    ({"syntax": "unimarc"}, "diagnostic 239"),
    ({"fields": {"1=7": "isbn"}}, "skipped"),
])
def test_a_file_that_disagrees_with_its_server(libraries, failure_of, keys, cue):
    assert_quoted(failure_of(z3950(libraries.city.port, **keys)), cue)


@pytest.mark.parametrize("database, status, body, cue", [
    (z3950, 200, b"", "it is HTTP"),
    (sru, 200, b"<html><body>Welcome</body></html>", "an HTML page"),
    (sru, 404, b"no", "HTTP 404"),
    (sru, 401, b"no", "HTTP 401"),
])
def test_a_web_server_in_place_of_a_catalogue(failure_of, database, status, body, cue):
    with mocks.replying(mocks.http_reply(status, body)) as port:
        assert_quoted(failure_of(database(port)), cue)


def test_a_dead_server(failure_of):
    with mocks.dead() as port:
        assert_quoted(failure_of(z3950(port)), "failed: cannot connect to HOST:PORT: connection")


def test_a_silent_server(failure_of):
    with mocks.silent() as port:
        assert_quoted(failure_of(z3950(port), deadline=1.0), "timeout")


def test_a_server_that_needs_a_login(tmp_path, failure_of):
    with zebra.zebra(tmp_path / "zebra", CITY.marcxml(), [zebra.TITLE],
                     login=("reader", "secret")) as server:
        assert_quoted(failure_of(z3950(server.port)), "refused the session")


def test_a_certificate_of_an_unknown_authority(tmp_path, libraries, failure_of):
    tls = mocks.Authority(tmp_path).server_context(f"IP:{HOST}")
    with mocks.relay(libraries.university.port, tls=tls) as (port, _):
        assert_quoted(failure_of(sru(port, "https")), "not trusted")


def test_a_union_catalogue_before_its_first_harvest(libraries, configure):
    gateway = configure({"city": {"url": libraries.school.as_uri(), "harvest": True}})
    assert_quoted(gateway.run("search", "-d", "union", "emma", status=1).stderr, "harvested")


def test_a_port_that_is_taken(gateway):
    with mocks.silent() as port:
        done = latticegate("serve", "-c", gateway.folder, "--listen", f"{HOST}:{port}", status=1)
    assert_quoted(done.stderr, "cannot listen")


def test_a_suspension_and_a_refused_reload(configure):
    with contextlib.ExitStack() as stack:
        gateway = configure({"city": z3950(stack.enter_context(mocks.dead()))})
        server = stack.enter_context(gateway.serving())
        reports = [server.api("search", query=word)["databases"][0] for word in "abcd"]
        assert_quoted(re.sub(r"in \d+ s", "in 5 s", reports[-1]["message"]), "not asked")
        (gateway.folder / "databases/city.toml").write_text("", "utf-8")
        reload(gateway, server, "reload refused")
        assert_quoted(log_of(gateway), "reload refused")


def test_redis_out_of_reach(configure):
    with mocks.dead() as port:
        gateway = configure({}, redis=f"redis://{HOST}:{port}")
        with gateway.serving():
            eventually(lambda: "Redis at" in log_of(gateway))
    assert_quoted(log_of(gateway), "Redis at")
