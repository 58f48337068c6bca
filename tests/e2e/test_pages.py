"""The pages over plain HTTP: their states, their headers, and a library's own templates."""
import http.client
import re
import threading
import urllib.parse

import pytest

from support import mocks
from tools.demo.servers import HOST, PATIENCE


def ask(server, path, headers={}, **parameters):
    connection = http.client.HTTPConnection(HOST, server.port, timeout=PATIENCE)
    connection.request("GET", f"{path}?{urllib.parse.urlencode(parameters)}",
                       headers=headers | {"Connection": "close"})
    return connection.getresponse()


def with_templates(configure, libraries, files):
    gateway = configure({"school": {"url": libraries.school.as_uri()}})
    (gateway.folder / "templates").mkdir()
    for name, content in files.items():
        (gateway.folder / "templates" / name).write_text(content)
    return gateway


def test_pages_allow_only_their_own_files_and_link_relatively(server):
    record = server.api("search", query="title=emma")["records"][0]["id"]
    for path in "/", "/search", "/search/", f"/record/{record}":
        response = ask(server, path, text="emma")
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
        links = re.findall(r'(?:href|src|action)="([^"#][^"]*)"', response.read().decode())
        prefixed = {urllib.parse.urljoin(f"http://host/prefix{path}", link) for link in links}
        assert all(link.startswith("http://host/prefix/") for link in prefixed)
        assert "http://host/prefix/assets/style.css" in prefixed


@pytest.mark.parametrize("path, parameters, status, words", [
    ("/search", {"title": "nonesuch"}, 200, "Nothing matched"),
    ("/search", {"title": "emma", "start": 900}, 200, "The results end before this page"),
    ("/search", {"publisher": "penguin", "database": "university"}, 200, "No database can do"),
    ("/search", {"title": "emma", "titel": "x"}, 200, "not searched: <code><bdi>titel"),
    ("/search", {"title": "emma", "database": "citty"}, 400, "did you mean &quot;city&quot;"),
    ("/search", {"title": "emma", "convert": "../x"}, 400, "Unknown format"),
    ("/search", {"convert": "ris"}, 400, "nothing to search for"),
    ("/record/nonesuch", {}, 404, "There is no such record"),
    ("/assets/search.html", {}, 404, "There is no such file"),
])
def test_each_dead_end_is_a_page_that_says_why(server, path, parameters, status, words):
    response = server.get(path, **parameters)
    assert (response.status, response.media_type) == (status, "text/html")
    assert words in response.text


def test_a_failure_is_never_shown_as_no_results(libraries, configure):
    with mocks.dead() as port:
        gateway = configure({"school": {"url": libraries.school.as_uri()},
                             "down": {"url": f"z3950://{HOST}:{port}/books"}})
        with gateway.serving() as server:
            page = server.get("/search", text="emma", database="down").text
            assert "No database answered" in page and "Could not be reached." in page
            assert server.get("/search", text="emma", database="down", convert="ris").status == 502
            export = ask(server, "/search", text="emma", convert="ris")
            assert export.headers.get_all("Latticegate-Missing") == ["down; failed"]
            assert export.headers["Content-Security-Policy"].startswith("sandbox")
            assert export.read().startswith(b"TY  - ")


def test_a_silent_database_is_told_with_the_deadline(configure):
    with mocks.silent() as port:
        gateway = configure({"mute": {"url": f"z3950://{HOST}:{port}/books"}}, deadline=0.5)
        with gateway.serving() as server:
            assert "Did not answer in 0.5 s." in server.get("/search", text="emma").text


def test_a_slow_page_begins_early_and_ends_whole(libraries, configure):
    may_answer, own_port = threading.Event(), libraries.university.port
    with mocks.relay(own_port, answer=lambda _: not may_answer.wait(PATIENCE)) as (port, _):
        slow = libraries.university.over_sru()
        slow["url"] = slow["url"].replace(str(own_port), str(port))
        with configure({"slow": slow}).serving() as server:
            response = ask(server, "/search", title="emma")
            assert response.readline() == b"<!DOCTYPE html>\n"
            may_answer.set()
            rest = response.read().decode()
            assert "<bdi>Emma" in rest and rest.rstrip().endswith("</html>")


def test_an_asset_is_sent_only_when_it_has_changed(server):
    tag = ask(server, "/assets/style.css").headers["ETag"]
    assert ask(server, "/assets/style.css", {"If-None-Match": tag}).status == 304
    assert ask(server, "/assets/page.js", {"If-None-Match": tag}).status == 200


def test_a_library_replaces_templates_and_adds_files(libraries, configure):
    gateway = with_templates(configure, libraries, {
        "result.html": "<li>{{> stamp.html}}</li>", "stamp.html": "Ours: {{title}}",
        "custom.css": "b { color: red }", "crest.svg": "<svg/>"})
    with gateway.serving() as server:
        assert "<li>Ours: Emma" in server.get("/search", title="emma").text
        assert server.get("/assets/custom.css").text == "b { color: red }"
        assert server.get("/assets/crest.svg").media_type == "image/svg+xml"


@pytest.mark.parametrize("name, content, complaint", [
    ("result.html", "\n{{#title}}", 'result.html:2: Unclosed section "title"'),
    ("result.html", "\n\n{{>covr.html}}", 'result.html:3: there is no template "covr.html"; did'),
    ("result.html", "{{>result.html}}", 'result.html:1: "result.html" would include itself'),
    ("result.html", "{{=< >=}}", "result.html:1: the delimiters must stay"),
    ("reslt.html", "", 'reslt.html: no page uses this file; did you mean "result.html"?'),
])
def test_check_finds_a_bad_template(libraries, configure, name, content, complaint):
    gateway = with_templates(configure, libraries, {name: content})
    assert complaint in gateway.run("check", status=2).stderr
