"""One query over three unlike catalogues gives the books that match, each once."""
import pytest

from support.answers import (expected_results, has_word, is_fiction, operations, reports, results,
                             titled)
from tools.demo.books import read_books
from tools.demo.cataloguing import CITY, UNIVERSITY

AUSTEN_AT_PENGUIN = "dc.creator=austen and dc.publisher=penguin"
EMMA = read_books()[0]


def by(name):
    return lambda book: has_word(name, *book.authors)


QUERIES = {
    "title=emma": titled("emma"),
    "title=MISERABLES": titled("miserables"),
    "title=война": titled("воина"),
    "title=紅樓夢": titled("紅樓夢"),
    "dc.creator=Brontë": by("bronte"),
    "author-name=lem": by("lem"),
    "dc.subject=fiction": is_fiction,
    "editor-name=stafford": lambda book: has_word("stafford", *book.editors),
    "title=franken*": titled("frankenstein"),
    'title="prejudice pride"': titled("prejudice"),
    'title adj "the road"': lambda book: "the road" in book.title.lower(),
    'title any "emma dracula"': lambda book: book.title in ("Emma", "Dracula"),
    "title=emma or dc.creator=kafka": lambda book: titled("emma")(book) or by("kafka")(book),
    "title=emma not dc.publisher=penguin":
        lambda book: titled("emma")(book) and book.publisher != "Penguin",
    "dc.subject=fiction and dc.date>=2005": lambda book: is_fiction(book) and book.year >= 2005,
    AUSTEN_AT_PENGUIN: lambda book: by("austen")(book) and book.publisher == "Penguin",
}


@pytest.mark.parametrize("query", QUERIES)
def test_a_search_finds_each_matching_book_once_with_all_its_holders(gateway, query):
    answer = gateway.search(query)
    assert {report["state"] for report in answer["databases"]} == {"ok"}
    assert results(answer["records"]) == expected_results(QUERIES[query])
    assert (answer["total"], answer["total_is_exact"]) == (len(answer["records"]), True)


def test_every_edition_stays_apart_and_every_duplicate_merges(gateway):
    answer = gateway.search("dc.subject=fiction or title=hamlet or title=programming or "
                            "title=species or dc.subject=poetry")
    assert results(answer["records"]) == expected_results(
        lambda book: is_fiction(book) or has_word("poetry", *book.subjects)
        or any(titled(word)(book) for word in ("hamlet", "programming", "species")))


def test_one_query_takes_all_four_operations(gateway):
    found = reports(gateway.search(AUSTEN_AT_PENGUIN))
    assert {name: (operations(report), report["fidelity"]) for name, report in found.items()} == {
        "city": ({"initiator": "specialization", "publisher-name": "generalization"},
                 "approximate"),
        "university": ({"initiator": "equality", "publisher-name": "ignorance"}, "superset"),
        "school": ({"initiator": "equality", "publisher-name": "equality"}, "exact"),
    }
    assert found["university"]["kept"] < found["university"]["fetched"]


def test_without_the_filter_an_ignored_condition_lets_other_books_through(gateway):
    answer = gateway.search(AUSTEN_AT_PENGUIN, "-d", "university", "--filter", "off")
    assert results(answer["records"]) == expected_results(by("austen"), [UNIVERSITY])


def test_the_complete_mapping_prefers_a_wider_field_and_filters_it(gateway):
    answer = gateway.search("dc.creator=austen", "-d", "city", "--mapping", "complete")
    assert operations(reports(answer)["city"]) == {"initiator": "generalization"}
    assert results(answer["records"]) == expected_results(by("austen"), [CITY])


def test_a_database_that_can_be_asked_nothing_is_skipped_and_says_why(gateway):
    report = reports(gateway.search("dc.publisher=penguin"))["university"]
    assert (report["state"], report["fidelity"]) == ("skipped", "skipped")
    assert report["message"]


@pytest.mark.parametrize("isbn", [EMMA.isbn10, EMMA.isbn13])
def test_an_isbn_is_found_in_whichever_form_a_library_wrote_it(gateway, isbn):
    answer = gateway.search(f"bath.isbn={isbn}")
    assert results(answer["records"]) == expected_results(lambda book: book == EMMA)
    record = answer["records"][0]
    assert (record["title"], record["year"], record["verified"]) == ("Emma", 2003, True)
    assert record["authors"][0] == "Austen, Jane"
    assert EMMA.isbn13 in record["isbn"]


def test_a_group_stands_for_its_databases(gateway):
    assert list(reports(gateway.search("title=emma", "-d", "servers"))) == ["city", "university"]
