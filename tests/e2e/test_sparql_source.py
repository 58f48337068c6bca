"""SPARQL endpoints as sources: Debian's Virtuoso, and a second gateway."""
import json

import pytest

from support import mocks
from support.answers import reports
from support.program import Gateway
from support.sources import ANSWERS, BOOKS, numbers, virtuoso
from tools.demo.servers import HOST

PREFIXES = """@prefix : <http://example.org/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
OTHERS = PREFIXES + """
:war dc:title "War and peace"@en-GB, "Война и мир"@ru, "Guerre et paix"@fr ; dc:date 1869 ;
    dc:creator :tolstoy ; dc:subject "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k" .
[] dc:title "War poems", "Verse" ; dc:date "1918-11-11"^^xsd:date .
"""
FIELDS = {"dc:title": "title", "dc:creator/foaf:name": "author-name",
          "http://purl.org/dc/elements/1.1/date": "publication-date", "ex:isbn": "isbn",
          "<http://purl.org/dc/elements/1.1/language>": "language"}
OWN_FIELDS = {f"lg:{name}": name
              for name in ("title", "author-name", "publication-date", "isbn", "language")}


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


def turtle():
    lines = [PREFIXES, ':film a :Film ; dc:title "Hamlet" .']
    for book in BOOKS:
        values = {"dc:title": book.title, "dc:date": book.year, ":isbn": book.isbn,
                  "dc:language": book.language}
        said = [f"{name} {quoted(value)}" for name, value in values.items() if value]
        said += [f"dc:creator [ foaf:name {quoted(name)} ]" for name in book.authors]
        lines.append(f"<http://example.org/{book.number}> a :Book ; {' ; '.join(said)} .")
    return "\n".join(lines)


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    """It gives so few rows that one record may need several answers."""
    graphs = {"urn:books": turtle(), "urn:others": OTHERS}
    with virtuoso(tmp_path_factory.mktemp("virtuoso"), graphs, most_rows=9) as url:
        yield {"protocol": "sparql", "url": url}


@pytest.fixture(scope="module")
def first(endpoint, tmp_path_factory):
    databases = {
        "books": endpoint | {"graph": "urn:books", "class": "ex:Book", "window": 3, "chunk": 2,
                             "prefixes": {"ex": "http://example.org/"}, "fields": FIELDS},
        "others": endpoint | {"graph": "urn:others", "languages": ["fr", "en"]}}
    with Gateway.configured(tmp_path_factory.mktemp("first"), databases).serving() as server:
        yield server


def test_terms_match_as_words_whatever_their_case_accents_or_punctuation(first):
    found = {query: first.api("search", query=query, databases="books", count=50)
             for query in ANSWERS}
    assert {query: reports(answer)["books"]["message"] for query, answer in found.items()} == (
        dict.fromkeys(ANSWERS))
    assert {query: numbers(answer) for query, answer in found.items()} == ANSWERS
    for query in ANSWERS.keys() - {"title = h?mlets", "family-name = muller"}:
        assert reports(found[query])["books"]["hits"] == len(ANSWERS[query]), query
    assert found["title = 京物"]["records"][0]["title"] == BOOKS[6].title


def test_every_value_arrives_past_the_cap_and_the_wanted_language_is_shown(first):
    answer = first.api("search", query="title = war", databases="others")
    records = {record["year"]: record for record in answer["records"]}
    assert answer["total_is_exact"] and records.keys() == {1869, 1918}
    assert records[1869]["title"] == "Guerre et paix"
    assert records[1869]["subjects"] == list("abcdefghijk")
    assert '"dc:creator" leads to nodes' in " ".join(reports(answer)["others"]["warnings"])


def test_a_record_is_found_by_its_iri(first, endpoint, configure):
    assert numbers(first.api("search", query='rec.id = "http://example.org/1"',
                             databases="books")) == [1]
    for operator, expected in (("and", [1]), ("not", [10])):
        query = f'title = hamlet {operator} rec.id = "http://example.org/1"'
        assert numbers(first.api("search", query=query, databases="books")) == expected
    [record] = first.api("search", query="title = paix", databases="others")["records"]
    with configure({"others": endpoint | {"graph": "urn:others"}}).serving() as new:
        assert new.api("record", id=record["id"])["members"] == record["members"]


def test_plan_shows_the_query(first):
    sent = reports(first.api("plan", query="author = austen"))["books"]["sent"]
    assert sent.startswith("SELECT DISTINCT ?s FROM <urn:books> WHERE { ?s a <http://example.org/")
    assert "?v1n <http://xmlns.com/foaf/0.1/name> ?v1 ." in sent and "austen" in sent


def test_a_second_gateway_gives_the_same_answers(first, configure):
    database = {"protocol": "sparql", "url": first.url + "/sparql/books", "window": 3,
                "fields": OWN_FIELDS}
    with configure({"far": database}).serving() as second:
        for query, expected in ANSWERS.items():
            answer = second.api("search", query=query, count=50)
            assert reports(answer)["far"]["state"] == "ok", (query, answer)
            titles = [record["title"] for record in first.api(
                "search", query=query, databases="books")["records"]]
            assert len(titles) == len(expected)
            assert sorted(record["title"] for record in answer["records"]) == sorted(titles), query


def test_a_second_gateway_answers_in_dublin_core_and_says_what_it_lacks(endpoint, tmp_path):
    with mocks.dead() as port:
        far = Gateway.configured(tmp_path / "far", {
            "books": endpoint | {"graph": "urn:books"},
            "dead": {"url": f"z3950://{HOST}:{port}/x"}})
        with far.serving() as server:
            near = Gateway.configured(
                tmp_path / "near", {"far": {"protocol": "sparql", "url": server.url + "/sparql"}})
            answer = near.search("emile")
            nothing = near.search("title = othello", status=1)
    assert [record["year"] for record in answer["records"]] == [1762]
    assert not answer["total_is_exact"]
    assert "the endpoint says: dead: failed" in " ".join(reports(answer)["far"]["warnings"])
    assert "dead: failed" in reports(nothing)["far"]["message"]


@pytest.mark.parametrize("status, body, words", [
    (200, b"<html>Welcome</html>", "not SPARQL results in JSON"),
    (200, b'{"results": {"bindings": [{"n": {"value": "many"}}]}}', "?n is no number"),
    (400, b"Parse error near s3cretword\nline 2", "(HTTP 400): Parse error near ***"),
    (401, b"", "access is denied"),
    (404, b"", "no SPARQL response"),
])
def test_a_bad_answer_fails_the_database_with_the_reason(configure, status, body, words):
    with mocks.replying(mocks.http_reply(status, body)) as port:
        database = {"protocol": "sparql", "url": f"http://{HOST}:{port}/sparql", "user": "me",
                    "password": "s3cretword", "method": "get"}
        answer = configure({"bad": database}).search("title = a", status=1)
    assert words in reports(answer)["bad"]["message"]
