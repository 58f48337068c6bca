"""Rules and refusals in queries, against real servers."""
import pytest

from support import mocks
from support.answers import expected_results, has_word, operations, reports, results, titled
from tools.demo.cataloguing import CITY, UNIVERSITY
from tools.demo.servers import HOST


def test_the_library_sends_names_as_headings(gateway):
    answer = gateway.search("family-name=bronte and (given-name=emily or given-name=anne)")
    sisters = ("Brontë, Emily", "Brontë, Anne")
    assert results(answer["records"]) == expected_results(
        lambda book: any(author.startswith(sisters) for author in book.authors))
    city = reports(answer)["city"]
    assert [rule["conditions"] for rule in city["rules"]] == [
        ["family-name = bronte", "given-name = emily"],
        ["family-name = bronte", "given-name = anne"]]
    assert '"bronte anne"' in city["sent"]


def test_the_library_finds_years_without_an_index_of_them(gateway):
    answer = gateway.search("dc.date=1810-1819", "-d", "city")
    assert results(answer["records"]) == expected_results(
        lambda book: 1810 <= book.year <= 1819, [CITY])


def test_plan_names_the_rule_and_what_it_took(gateway):
    text = gateway.run("plan", "-d", "city", "given-name=jane and family-name=austen").stdout
    assert "rule heading takes given-name = jane and family-name = austen" in text


def test_a_lua_function_that_never_ends_leaves_the_condition_to_the_lattice(libraries, configure):
    gateway = configure({"city": libraries.city.over_z3950() | {"rules": "../x.rules"}})
    (gateway.folder / "x.rules").write_text('use "x.lua"\nrule r: [title T] => emit ["1=4" F(T)]')
    (gateway.folder / "x.lua").write_text("function F(t) while true do end end")
    answer = gateway.search("title=emma")
    assert results(answer["records"]) == expected_results(titled("emma"), [CITY])
    assert 'rule "r" is not applied: F() failed' in reports(answer)["city"]["notes"][0]


def test_a_refused_index_is_planned_around_and_remembered(libraries, configure):
    city = libraries.city.over_z3950()
    city["fields"] |= {"1=1018": "publisher-name", "1=59": "publisher-address"}
    query = "title=emma and publisher-name=penguin and publisher-address=london"
    with configure({"city": city}).serving() as server:
        at_first = server.api("plan", query=query)["databases"][0]
        answer = server.api("search", query=query)
        planned = server.api("plan", query=query)["databases"][0]
    assert results(answer["records"]) == expected_results(
        lambda book: titled("emma")(book) and book.publisher == "Penguin", [CITY])
    assert operations(at_first)["publisher-name"] == "equality"
    for report in (answer["databases"][0], planned):
        assert operations(report) == {"title": "equality", "publisher-name": "generalization",
                                      "publisher-address": "generalization"}
        assert "planned without the index 1=1018" in report["notes"][0]


def test_a_refused_feature_does_not_cost_the_index(libraries, configure):
    """Zebra has no register of whole values here, and says so as it would of an unknown index."""
    gateway = configure({"city": libraries.city.over_z3950()})
    file = gateway.folder / "databases" / "city.toml"
    claim = '{ attribute = "title", whole = true }\n'
    file.write_text(file.read_text().replace('"title"\n', claim))
    answer = gateway.search("title==persuasion")
    assert results(answer["records"]) == expected_results(
        lambda book: (book.title, book.subtitle) == ("Persuasion", ""), [CITY])
    report = answer["databases"][0]
    assert report["sent"] == "@attr 1=4 persuasion"
    assert "whole values in 1=4" in report["notes"][0]


def test_an_sru_server_that_refuses_the_only_usable_index_has_failed(libraries, configure):
    university = libraries.university.over_sru()
    university["fields"] |= {"dc.publisher": "publisher-name"}
    gateway = configure({"university": university})
    report = gateway.search("publisher-name=penguin", status=1)["databases"][0]
    assert (report["state"], report["hits"]) == ("failed", None)
    answer = gateway.search("author=austen and publisher-name=penguin")
    assert results(answer["records"]) == expected_results(
        lambda book: has_word("austen", *book.authors) and book.publisher == "Penguin",
        [UNIVERSITY])


REFUSAL = """<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><diagnostics>
<diagnostic><uri>info:srw/diagnostic/1/{}</uri></diagnostic>
</diagnostics></searchRetrieveResponse>"""


@pytest.mark.parametrize("query, refused, code, note", [
    ("title=emma or title=dracula", " or ", 37, "without OR"),
    ('title adj "the road" or title=emma', " adj ", 19, "without phrases in dc.title"),
    ("title=franken* and author=shelley", "*", 28, "without truncation in dc.title"),
])
def test_what_a_server_refuses_changes_the_plan_and_not_the_answer(
        libraries, gateway, configure, query, refused, code, note):
    def refuse(parameters):
        return REFUSAL.format(code).encode() if refused in parameters["query"] else None

    with mocks.relay(libraries.university.port, answer=refuse) as (port, _):
        picky = libraries.university.over_sru() | {"url": f"http://{HOST}:{port}/books"}
        answer = configure({"university": picky}).search(query)
    expected = results(gateway.search(query, "-d", "university")["records"])
    assert expected and results(answer["records"]) == expected
    assert any(note in text for text in answer["databases"][0]["notes"])
