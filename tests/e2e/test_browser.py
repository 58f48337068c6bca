"""The search page as a reader meets it, in Chromium."""
import contextlib
import threading

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from support import mocks
from support.answers import expected_results, is_fiction, titled
from support.browser import DESKTOP, PHONE, chromium
from tools.demo.cataloguing import CITY, MARC_NAMESPACE
from tools.demo.servers import PATIENCE

TITLES = "#results h2"
MARKUP = '<img src=x onerror="document.title=1">'
ODD_RECORDS = f"""<collection xmlns="{MARC_NAMESPACE}"><record>
<leader>00000nam a2200000 a 4500</leader><controlfield tag="001">"&gt;1</controlfield>
<datafield tag="245" ind1="1" ind2="0">
  <subfield code="a">Lantern {MARKUP.replace("<", "&lt;")} {{{{site_title}}}}</subfield></datafield>
<datafield tag="650" ind1=" " ind2="4"><subfield code="a">"&gt;&lt;img&gt; &amp;x=1</subfield>
</datafield>
<datafield tag="852" ind1=" " ind2=" "><subfield code="b">Attic</subfield>
  <subfield code="h">PR 4034</subfield></datafield>
<datafield tag="856" ind1="4" ind2="0"><subfield code="u">javascript:alert(1)</subfield></datafield>
<datafield tag="856" ind1="4" ind2="0"><subfield code="u">https://example.org/a"b</subfield>
</datafield></record></collection>"""


@pytest.fixture(scope="module")
def one_browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("downloads")) as running:
        yield running


@pytest.fixture
def browser(one_browser):
    one_browser.emulate()
    yield one_browser
    assert one_browser.complaints() == []


def search(browser, server, words, finished=True):
    browser.open(server.url)
    with browser.next_page(finished):
        browser.find("[name=text]").send_keys(words + Keys.ENTER)


def records(browser):
    """Of the finished page, which a busy machine may have had to offer."""
    if browser.texts("#offer:not([hidden])"):
        browser.follow(browser.find("#offer button"))
    return browser.run("return [...document.querySelectorAll('#results h2 a')].map(a => a.href)")


def places(browser):
    return browser.run("return [...document.querySelectorAll('.result')].map(result => "
                       "[result.querySelector('h2').textContent, result.offsetTop])")


def story(browser, database):
    return browser.texts(f"#database-{database} .story")[0]


@contextlib.contextmanager
def with_a_relay(libraries, configure, answer):
    """The city answers at once, and the university as `answer` lets it."""
    with mocks.relay(libraries.university.port, answer=answer) as (port, requests):
        university = libraries.university.over_sru()
        university["url"] = university["url"].replace(str(libraries.university.port), str(port))
        gateway = configure({"city": libraries.city.over_z3950(), "university": university})
        with gateway.serving() as server:
            yield server, requests


@pytest.mark.parametrize("scripts", [True, False])
def test_search_narrow_sort_page_and_go_back(browser, server, scripts):
    browser.emulate(scripts=scripts)
    search(browser, server, "fiction")
    first = records(browser)
    assert len(first) == 10
    browser.follow(browser.link("Next"))
    assert browser.texts(".pager .dim") == ["Showing 11–20"]
    assert not set(first) & set(records(browser))

    browser.follow(browser.link("Austen", "#facets"))
    narrowed = records(browser)
    assert set(browser.texts("#results .names")) == {"Austen, Jane"}
    browser.find("#sort summary").click()
    browser.follow(browser.link("Oldest first"))
    assert records(browser) != narrowed
    years = browser.texts("#results .facts span:nth-child(2)")
    assert years == sorted(years)
    browser.follow(browser.link("Austen", ".chips"))
    assert browser.texts(".chips") == []

    browser.back()
    browser.back()
    assert records(browser) == narrowed
    browser.open(browser.driver.current_url)
    assert records(browser) == narrowed
    browser.back()
    browser.back()
    assert records(browser) == first
    assert browser.find("[name=text]").get_property("value") == "fiction"


def test_paging_to_the_end_shows_every_result_and_the_true_total(browser, server):
    browser.open(f"{server.url}/search?subject=fiction&maxhits=40")
    assert browser.texts("h1")[0].startswith("Up to ")
    seen = records(browser)
    while browser.texts("[rel=next]"):
        browser.follow(browser.link("Next"))
        seen += records(browser)
    assert len(seen) == len(set(seen)) == len(expected_results(is_fiction))
    assert browser.texts("h1") == [f"{len(seen)} results"]


def test_the_advanced_form_searches_chosen_fields_years_and_databases(browser, server):
    browser.open(server.url)
    browser.follow(browser.link("Advanced search"))
    browser.find("[name=fieldsel_1_content]").send_keys("emma")
    Select(browser.find("[name=fieldsel_2_name]")).select_by_value("publisher-name")
    browser.find("[name=fieldsel_2_content]").send_keys("penguin")
    browser.find("[name=fieldsel_from_content]").send_keys("1900")
    browser.find(".scope summary").click()
    browser.find("[value=servers]").click()
    browser.follow(browser.find(".actions button"))
    assert browser.texts(".part") == ["Title: emma", "Publisher: penguin", "From: 1900"]
    assert all("Penguin" in facts for facts in browser.texts("#results .facts"))
    assert len(browser.texts(".database")) == 2
    assert "all fields for the publisher" in story(browser, "city")
    assert ", then checked " in story(browser, "city")
    assert browser.texts("#database-city .node.is-searched") == ["Keywords", "Title"]
    assert "Publisher" in browser.texts("#database-university .node.is-ignored")


def test_a_record_shows_its_members_and_leads_back(browser, server):
    browser.open(f"{server.url}/search?title=emma")
    listed = records(browser)
    assert len(listed) == len(expected_results(titled("emma")))
    browser.follow(browser.find(".result:has(.tags li:nth-child(2) bdi) h2 a"))
    assert len(browser.texts(".member")) > 1
    assert "title" in browser.texts("#reasons p")[0]
    assert browser.texts("#editions li")
    browser.find(".member summary").click()
    assert "245 10 $a Emma" in " ".join(browser.find(".marc").text.split())
    assert browser.download(browser.link("RIS"), "record.ris").startswith("TY  - BOOK")
    assert browser.download(browser.link("MARC"), "record.mrc").count("\x1d") == 1
    browser.follow(browser.link("Back to the results"))
    assert records(browser) == listed
    browser.find("#export summary").click()
    assert browser.download(browser.link("BibTeX"), "results.bib").count("@book") == len(listed)


def test_a_database_that_is_down_is_named_and_can_be_asked_again(browser, libraries, configure):
    trouble = [b"<html>Closed for the night</html>"]
    with with_a_relay(libraries, configure, lambda _: trouble and trouble[0]) as (server, asked):
        search(browser, server, "emma")
        assert browser.texts("#status") == ["1 of 2 databases did not answer"]
        assert story(browser, "university") == "Answered with an error."
        assert len(records(browser)) == len(expected_results(titled("emma"), [CITY]))
        assert browser.accessibility_findings() == []

        attempts = len(asked)
        browser.follow(browser.link("English", "#facets"))
        assert len(asked) == attempts
        before = places(browser)
        trouble.clear()
        browser.link("Try again").click()
        browser.until(lambda: browser.texts("#status") == ["Searched 2 databases"])
        assert places(browser)[:len(before)] == before
        assert story(browser, "university").startswith("Searched")


@pytest.mark.parametrize("size, from_elsewhere", [(DESKTOP, False), (PHONE, True)])
def test_a_slow_database_moves_nothing_and_loses_nothing(browser, libraries, configure, size,
                                                         from_elsewhere):
    may_answer = threading.Event()
    with with_a_relay(libraries, configure, lambda _: not may_answer.wait(PATIENCE)) as (server, _):
        browser.emulate(size)
        if from_elsewhere:
            browser.open(f"{server.url}/search?text=history", finished=False)
        else:
            search(browser, server, "history", finished=False)
        early = browser.until(lambda: places(browser))
        assert browser.texts("#status") == ["Waiting for 1 database"]
        may_answer.set()
        browser.until_finished()
        assert places(browser)[:len(early)] == early

        final = [record["title"] for record in server.api("search", query="history")["records"]]
        assert set(final) <= set(browser.texts(TITLES))
        assert browser.texts(TITLES) != final
        browser.follow(browser.find("#offer button"))
        assert browser.texts(TITLES) == final


def test_text_from_a_record_or_a_reader_stays_text(browser, configure, tmp_path):
    (tmp_path / "odd.xml").write_text(ODD_RECORDS)
    gateway = configure({"odd": {"title": MARKUP, "url": (tmp_path / "odd.xml").as_uri()}})
    with gateway.serving() as server:
        search(browser, server, f"lantern {MARKUP}")
        assert browser.texts(TITLES) == [f"Lantern {MARKUP} {{{{site_title}}}}"]
        browser.follow(browser.link("<img>", "#facet-subject"))
        assert browser.texts("body img:not(.brand img)") == []
        browser.follow(browser.find(f"{TITLES} a"))
        assert browser.texts("body img:not(.brand img)") == []
        assert "javascript:alert(1)" in browser.texts(".marc bdi")
        assert set(browser.run("return [...document.links].map(a => a.protocol)")) == {
            "http:", "https:"}
        assert browser.texts(".holdings td")[:2] == ["Attic", "PR 4034"]


def test_right_to_left_text_runs_from_the_right(browser, server):
    search(browser, server, "القصرين")
    assert browser.texts(f"{TITLES} :dir(rtl)") == ["بين القصرين"]
    assert browser.texts("[name=text]:dir(rtl)") == [""]


def test_the_keyboard_alone_finds_a_record(browser, server):
    search(browser, server, "emma")
    assert browser.driver.switch_to.active_element.get_attribute("id") == "heading"
    for key in Keys.TAB, Keys.TAB, Keys.ENTER:
        browser.driver.switch_to.active_element.send_keys(key)
    assert browser.find("#sort").get_property("open")
    for key in Keys.ESCAPE, Keys.TAB, Keys.TAB:
        browser.driver.switch_to.active_element.send_keys(key)
    with browser.next_page():
        browser.driver.switch_to.active_element.send_keys(Keys.ENTER)
    assert browser.texts("h1")[0].startswith("Emma")


def test_typing_offers_words_from_the_indexes(browser, server):
    browser.open(server.url)
    browser.find("[name=text]").send_keys("pride prej")
    browser.find("#terms option[value='pride prejudice' i]")
    assert browser.find("[name=text]").get_property("list").get_attribute("id") == "terms"


@pytest.mark.parametrize("size, scheme", [(DESKTOP, "light"), (PHONE, "dark")])
def test_every_kind_of_page_is_accessible_and_fits(browser, server, size, scheme):
    browser.emulate(size, scheme)
    record = server.api("search", query="title=emma")["records"][0]["id"]
    for path in ("/", "/search?_advanced=1", "/search?title=nonesuch", "/search?query=(",
                 "/search?subject=fiction&publisher=penguin&facet=language:eng",
                 f"/record/{record}"):
        browser.open(server.url + path)
        browser.run("document.querySelectorAll('.fold').forEach(fold => fold.open = true)")
        assert browser.accessibility_findings() == [], path
        assert browser.run("return document.documentElement.scrollWidth") <= size[0], path
