"""Browsing the union catalogue: as JSON, and as a reader does it in Chromium."""
from collections import Counter

import pytest
from selenium.webdriver.common.keys import Keys

from support.answers import has_word
from support.browser import DESKTOP, PHONE, chromium
from support.harvesting import harvest
from support.program import Gateway
from tools.demo.books import read_books
from tools.demo.repository import Item, Repository, dublin_core, sample_archive, serving

BOOKS = read_books()
MARKUP = '"><img src=x onerror=alert(1)> &time=1'
SECRET = {"oai:s:1": Item(dublin_core(title="Secret", subject=MARKUP, language="fin"))}
READER = {"Authorization": "Bearer let-me-in-let-me-in"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(sample_archive().reply) as archive, serving(Repository(SECRET).reply) as secret:
        gateway = Gateway.configured(tmp_path_factory.mktemp("browse"), {
            "archive": {"url": archive, "protocol": "oai", "title": "The Archive"},
            "secret": {"url": secret, "protocol": "oai", "restricted": True}})
        with (gateway.folder / "latticegate.toml").open("a") as file:
            file.write('[clients.reader]\ntoken = "let-me-in-let-me-in"\ndatabases = ["secret"]\n')
        harvest(gateway)
    with gateway.serving() as running:
        yield running


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("downloads")) as running:
        yield running


def counts(answer, dimension):
    return {one["value"]: one["count"] for one in answer["dimensions"][dimension]}


def english(first_year, years):
    return [book for book in BOOKS
            if book.language == "eng" and first_year <= book.year < first_year + years]


def test_each_step_counts_the_next_level_of_every_dimension(server):
    top = server.api("browse")
    assert top["total"] == len(BOOKS)
    assert counts(top, "language") == Counter(book.language for book in BOOKS)
    assert top["knowledge_gain"] > 0
    step = server.api("browse", language="eng", time="1900")
    assert counts(step, "time") == Counter(str(one.year // 10 * 10) for one in english(1900, 100))
    assert step["navigation"]["time"]["path"] == ["1900"]
    assert server.api("browse", language="eng", time=["1900", "1990"])["total"] == len(
        english(1990, 10))


def test_a_query_narrows_and_the_records_come_in_pages(server):
    emmas = [book for book in BOOKS if has_word("emma", book.title)]
    first = server.api("browse", query="title=emma", count=3)
    rest = server.api("browse", query="title=emma", start=first["next"], count=1000)
    assert (first["total"], len(first["records"]), rest["next"]) == (len(emmas), 3, None)
    assert sorted(one["year"] for one in first["records"] + rest["records"]) == sorted(
        book.year for book in emmas)
    assert server.api("record", id=first["records"][0]["id"])["title"] == "Emma"


@pytest.mark.parametrize("parameters, words", [
    ({"langauge": "eng"}, "did you mean &language&"), ({"querry": "a"}, "did you mean &query&"),
    ({"language": ["eng", "fre"]}, "language"), ({"start": 0}, "a whole number"),
    ({"query": "titel=a"}, "did you mean &title&")])
def test_a_bad_request_is_explained(server, parameters, words):
    assert words.replace("&", '"') in server.api("browse", 400, **parameters)["error"]["message"]
    page = server.get("/browse", **parameters)
    assert page.status == 400 and words.replace("&", "&quot;") in page.text


def test_a_restricted_source_shows_only_to_its_client_and_its_text_stays_text(server):
    for path in ("/browse", "/api/browse"):
        assert "secret" not in server.get(path).text.lower()
    page = server.get("/browse", headers=READER, subject=MARKUP).text
    assert "1 record<" in page and "<img src=x" not in page


def test_without_a_harvested_database_there_is_no_link_and_the_page_says_why(gateway):
    with gateway.serving() as plain:
        assert "browse" not in plain.get("/").text
        assert plain.get("/browse").status == 404
        assert "harvest" in plain.api("browse", 400)["error"]["message"]


@pytest.mark.parametrize("scripts", [True, False])
def test_a_reader_drills_down_two_dimensions_and_back_up(browser, server, scripts):
    def shows(books):
        return browser.texts("#heading") == [f"{len(books)} records"]

    browser.emulate(scripts=scripts)
    browser.open(server.url)
    browser.follow(browser.link("Browse", ".masthead"))
    assert shows(BOOKS)
    browser.follow(browser.link("1900–1999", "#dimension-time"))
    browser.follow(browser.link("English", "#dimension-language"))
    assert shows(english(1900, 100))
    browser.follow(browser.link("1990s", "#dimension-time"))
    assert shows(english(1990, 10))
    assert browser.texts(".trail li") == ["Time", "1900–1999", "1990s", "Language", "English"]
    browser.follow(browser.link("1900–1999", ".trails"))
    browser.follow(browser.link("Next", ".pager"))
    assert shows(english(1900, 100)) and browser.texts(".pager .dim") == ["Showing 11–20"]
    title, place = browser.texts("#results h2")[0], browser.driver.current_url
    browser.follow(browser.find("#results h2 a"))
    assert browser.texts("h1") == [title]
    assert browser.find(".back").get_attribute("href") == place
    assert browser.complaints() == []


def test_a_search_keeps_the_choices_and_leads_to_the_search_page_and_back(browser, server):
    browser.emulate()
    browser.open(f"{server.url}/browse?time=2000")
    with browser.next_page():
        browser.find("[name=q]").send_keys("emma" + Keys.ENTER)
    assert browser.texts(".trail b") == ["2000–2099", "emma"]
    browser.follow(browser.link("Search all databases"))
    browser.follow(browser.link("Browse", "#tools"))
    assert browser.texts(".trail b") == ["emma"]
    assert browser.complaints() == []


@pytest.mark.parametrize("size, scheme", [(DESKTOP, "light"), (PHONE, "dark")])
def test_the_pages_are_accessible_and_fit_the_screen(browser, server, size, scheme):
    browser.emulate(size, scheme)
    for path in ("/browse?time=1900&language=eng", "/search?text=emma"):
        browser.open(server.url + path)
        assert browser.accessibility_findings() == []
        assert browser.run("return document.documentElement.scrollWidth") <= size[0]
