"""The mapper at /admin, in Chromium."""
import itertools
import tomllib

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from support.admin import TOKEN, titles
from support.browser import PHONE, chromium
from support.mapper import Mapper
from support.program import Gateway

MARKUP = '<img src=x onerror="document.title=1">'
FINDS = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<grabung xmlns="urn:example:dig"><kopf><ort>Nimrin</ort></kopf><funde>
<fund nr="f1"><bezeichnung><titel>Öllampe aus Bronze</titel><zusatz>mit Griff</zusatz></bezeichnung>
  <finder>Weber, Ida</finder><lage><schicht>Eisenzeit</schicht><feld>Nord</feld></lage>
  <notiz>{MARKUP.replace("<", "&lt;")}</notiz></fund>
<fund nr="f2"><bezeichnung><titel>Tonkrug</titel></bezeichnung>
  <finder>Bronze, Karl</finder><lage><schicht>Steinzeit</schicht><feld>Ost</feld></lage></fund>
</funde></grabung>"""
SCHEMA = """<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="fund"><complexType>
<sequence>{}</sequence></complexType></element></schema>""".format(
    "".join(f'<element name="messwert-{number}"/>' for number in range(120)))


@pytest.fixture(scope="module")
def site(libraries, tmp_path_factory):
    gateway = Gateway.configured(tmp_path_factory.mktemp("mapper"), libraries.databases(),
                                 admin_token=TOKEN)
    (gateway.folder / "finds.xml").write_text(FINDS, "latin-1")
    with gateway.serving() as server:
        yield gateway.folder, server


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("downloads")) as running:
        yield running


@pytest.fixture
def mapper(browser):
    browser.emulate()
    # Gliding costs much on a machine that draws without a graphics card.
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-reduced-motion", "value": "reduce"}]})
    page = Mapper(browser)
    yield page
    page.leave()
    assert browser.complaints() == []


def test_an_unknown_format_is_mapped_saved_and_then_found_by_title(site, browser, mapper):
    folder, server = site
    browser.emulate()  # With the trees gliding.
    browser.open(f"{server.url}/admin")
    browser.find("#login:not([hidden])")
    mapper.type("#token", "wrong", Keys.ENTER)
    mapper.until_shown("#login .fault", "not the admin token")
    mapper.type("#token", TOKEN, Keys.ENTER)
    mapper.add_database("Dig", file=folder / "finds.xml")

    browser.until(lambda: mapper.node("left", "titel").click()
                  or "bezeichnung/titel" in browser.find("#inspector").text)
    mapper.until_shown("#right .is-suggested text", "Title")
    mapper.click("Map Title")
    mapper.map("zusatz", "Title")
    mapper.steadily(lambda: Select(browser.find("#mappings select")).select_by_value(" : "))
    mapper.map("notiz", "Abstract")
    mapper.until_shown("#record", MARKUP)
    mapper.click("Unmap notiz from Abstract")
    mapper.click("Undo")
    assert mapper.table()[1:] == [("bezeichnung/zusatz", "Title"), ("notiz", "Abstract")]
    mapper.until_shown("#record h4", "Öllampe aus Bronze : mit Griff")
    assert not browser.texts("main img")
    mapper.save()

    assert titles(server, "dig", "title=bronze") == {"Öllampe aus Bronze : mit Griff"}
    browser.open(f"{server.url}/search?database=dig&title=tonkrug")
    mapper.until_shown("#results h2", "Tonkrug")


def test_a_grafted_subtree_can_be_renamed_pruned_and_searched(site, browser, mapper):
    _, server = site
    mapper.open(server)
    mapper.add_database("Layers", "finds.xml")
    mapper.map("titel", "Title")
    mapper.pick("left", "lage")
    mapper.pick("right", "meta")
    mapper.steadily(lambda: browser.find("[data-key=graft]").click())
    mapper.until_shown("#mappings", "lage/feld")
    mapper.pick("right", "Schicht")
    mapper.click("Rename", "#lattice-tools")
    mapper.type("#lattice-dialog [name=label]", "Stratum")
    mapper.type("#lattice-dialog [name=name]", "title", Keys.ENTER)
    mapper.until_shown("#lattice-dialog .fault", "already names")
    mapper.type("#lattice-dialog [name=name]", "stratum", Keys.ENTER)
    mapper.until_shown("#mappings", "Stratum")
    mapper.pick("right", "Feld")
    mapper.click("Delete", "#lattice-tools")
    mapper.click("Delete", "#lattice-dialog")
    browser.until(lambda: len(mapper.table()) == 2)
    mapper.click("Undo")
    assert mapper.table()[1:] == [("lage/schicht", "Stratum"), ("lage/feld", "Feld")]
    mapper.click("Redo")
    mapper.save()
    assert titles(server, "layers", "stratum=steinzeit") == {"Tonkrug"}
    assert titles(server, "layers", "lage=steinzeit") == {"Tonkrug"}
    server.api("search", 400, query="feld=ost")


def test_an_index_is_mapped_by_keyboard_and_a_rule_is_built_beside_its_plan(site, browser, mapper):
    folder, server = site
    mapper.open(server, "university")
    browser.find("#left .disk")
    browser.find("#left .as-outline").send_keys(Keys.ENTER)
    ActionChains(browser.driver).send_keys(Keys.TAB, Keys.DOWN, Keys.ENTER).perform()
    assert browser.texts("[role=treeitem][aria-selected=true]:focus bdi") == ["dc.title"]
    mapper.until_shown("#inspector h3", "Suggestions")
    mapper.steadily(lambda: browser.find("[aria-label='Unmap Title']").send_keys(Keys.ENTER))
    assert browser.run("return document.activeElement.textContent") == "Map"

    mapper.click("Build a rule")
    mapper.type("#rule-separator", ' "')
    mapper.until_shown("#plan", "rule family-name-given-name")
    mapper.click("Add this rule")
    assert browser.accessibility_findings() == []
    mapper.save()
    saved = tomllib.loads((folder / "databases/university.toml").read_text())
    assert "dc.title" not in saved["fields"]
    plan = server.api("plan", query="family-name=a and given-name=b", databases="university")
    assert "family-name-given-name" in [rule["name"] for rule in plan["databases"][0]["rules"]]


def test_a_large_schema_stays_readable_wherever_it_is_dragged(site, browser, mapper, tmp_path):
    (tmp_path / "fund.xsd").write_text(SCHEMA)
    mapper.open(site[1])
    mapper.add_database("Measures", "finds.xml")
    mapper.click("XML schema")
    browser.find("#schema-file").send_keys(str(tmp_path / "fund.xsd"))
    mapper.until_shown("#left .disk", "messwert")
    mapper.pick("left", "messwert-77")
    start = mapper.steadily(lambda: mapper.node("left", "messwert-77").rect)
    mapper.steadily(lambda: ActionChains(browser.driver).drag_and_drop_by_offset(
        mapper.node("left", "messwert-77"), 40, 30).perform())
    end = mapper.steadily(lambda: mapper.node("left", "messwert-77").rect)
    assert (end["x"] - start["x"], end["y"] - start["y"]) == pytest.approx((40, 30), abs=3)
    browser.emulate(PHONE, "dark")
    assert browser.accessibility_findings() == []
    assert browser.run("return document.documentElement.scrollWidth") <= PHONE[0]
    for side in ("left", "right"):
        boxes = mapper.label_boxes(side)
        assert len(boxes) > 8
        assert not any(a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"]
                       and b["top"] < a["bottom"] for a, b in itertools.combinations(boxes, 2))
