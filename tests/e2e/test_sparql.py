"""The SPARQL endpoint and command. rdflib, on a graph of all the sample books, is the oracle."""
import collections
import concurrent.futures
import csv
import io
import json
import random
import urllib.error
import urllib.request
import xml.etree.ElementTree as ET

import pytest
import rdflib
from rdflib.namespace import DC
from SPARQLWrapper import JSON, POST, POSTDIRECTLY, XML, SPARQLWrapper

from support import clients, mocks
from support.answers import LIBRARIES
from support.program import Gateway, latticegate
from tools.demo.books import read_books
from tools.demo.servers import HOST

LG = rdflib.Namespace("urn:latticegate:")
PREFIXES = f"PREFIX dc: <{DC}> PREFIX lg: <{LG}> PREFIX xsd: <{rdflib.XSD}> "
SHAKESPEARE = 'SELECT ?t { ?x dc:title ?t ; dc:creator "Shakespeare, William" } ORDER BY ?t'
PLAYS = ["Hamlet", "Hamlet", "Macbeth"]
GRAPH = 'CONSTRUCT { ?x dc:title ?t } WHERE { ?x dc:title ?t ; dc:creator "Shakespeare, William" }'
INCOMPLETE = "X-Latticegate-Incomplete"


def rows_of(response):
    assert response.status == 200, response.text
    results = json.loads(response.text)
    return [tuple(row[name]["value"] if name in row else None for name in results["head"]["vars"])
            for row in results["results"]["bindings"]]


def column(server, query, path="/sparql", **parameters):
    return [value for value, in rows_of(server.get(path, query=query, **parameters))]


def reason(response, status=400):
    assert response.status == status, response.text
    return json.loads(response.text)["error"]["message"]


def post(server, body, media_type):
    request = urllib.request.Request(server.url + "/sparql", body.encode(),
                                     {"Content-Type": media_type})
    try:
        return clients.open_url(request).status
    except urllib.error.HTTPError as error:
        return error.code


def graph_of(books):
    graph = rdflib.Graph()
    for book in books:
        values = {DC.title: [" : ".join(filter(None, (book.title, book.subtitle)))],
                  DC.creator: book.authors, DC.contributor: book.editors,
                  DC.publisher: [book.publisher], DC.date: [str(book.year)],
                  DC.language: [book.language],
                  DC.subject: [subject.replace("--", " -- ") for subject in book.subjects]}
        for predicate, texts in values.items():
            for text in texts:
                graph.add((rdflib.URIRef(f"urn:book:{book.number}"), predicate,
                           rdflib.Literal(text)))
    return graph


def check_against(graph, server, query, **parameters):
    """Gives the number of solutions."""
    response = server.get("/sparql", post=True, query=PREFIXES + query, **parameters)
    expected = [tuple(None if value is None else str(value) for value in row)
                for row in graph.query(PREFIXES + query)]
    order = list if "ORDER BY" in query else collections.Counter
    assert order(rows_of(response)) == order(expected), query
    assert INCOMPLETE not in response.headers, query
    return len(expected)


@pytest.fixture(scope="module")
def everything():
    return graph_of(read_books())


@pytest.fixture(scope="module")
def own(libraries, tmp_path_factory):
    """A gateway with small limits, a vocabulary of its own, and a database that is restricted."""
    folder = tmp_path_factory.mktemp("linked")
    databases = libraries.databases()
    databases["university"]["restricted"] = True
    gateway = Gateway.configured(
        folder, databases, cors_origins=["*"],
        sparql={"base_url": "https://example.org/books/", "records": 20, "patterns": 8,
                "publish": ["dc", "s1"]})
    with (folder / "latticegate.toml").open("a") as settings:
        settings.write('[clients.staff]\ntoken = "0123456789abcdef"\ndatabases = ["university"]\n')
    (folder / "table.csv").write_text("Element;MARC\nHeading;245a\nWriter;100a\n")
    latticegate("vocabulary", "--namespace", "urn:s1:", "-o", folder / "vocabularies" / "s1",
                folder / "table.csv")
    (folder / "vocabularies" / "s1" / "name.rq").write_text("""
        CONSTRUCT { ?x <urn:s1:fullName> ?name }
        WHERE { ?x lg:family-name ?last OPTIONAL { ?x lg:given-name ?first }
                BIND(IF(BOUND(?first), CONCAT(?first, " ", ?last), ?last) AS ?name) }""")
    with gateway.serving() as running:
        yield running


@pytest.mark.parametrize("query", [
    SHAKESPEARE,
    'SELECT ?t ?e { ?x dc:creator "Austen, Jane" ; dc:title ?t OPTIONAL { ?x dc:contributor ?e } }',
    'SELECT ?d { ?x dc:title "Emma" ; dc:date ?d OPTIONAL { ?x dc:contributor ?e } '
    'FILTER(!BOUND(?e)) }',
    'SELECT ?t { ?x dc:title ?t ; dc:creator ?c FILTER(STRSTARTS(UCASE(?c), "BRONTË")) }',
    'SELECT ?t { ?x dc:title ?t FILTER(REGEX(?t, "^(emma|kim)$|^wuther", "i") && '
    'REGEX(?t, "^emma$|^wuther", "i")) }',
    'SELECT ?t ?d { ?x dc:creator "Austen, Jane" ; dc:title ?t ; dc:date ?d '
    'FILTER(xsd:integer(?d) < 2000 && ?t != "Emma") } ORDER BY DESC(?d) LIMIT 3 OFFSET 1',
    'SELECT DISTINCT ?t { ?a dc:title "Villette" ; dc:creator ?c . '
    '?b dc:creator ?c ; dc:title ?t }',
    'SELECT ?t (COUNT(?x) AS ?n) (MIN(?d) AS ?first) { VALUES ?c { "Austen, Jane" "Nobody" } '
    '?x dc:creator ?c ; dc:title ?t ; dc:date ?d } GROUP BY ?t HAVING(COUNT(?x) > 1)',
    'SELECT ?p ?v { { SELECT ?x { ?x dc:title "Emma" ; dc:date ?d } ORDER BY ?d LIMIT 1 } '
    'VALUES ?p { dc:date dc:publisher } ?x ?p ?v } ORDER BY ?p',
    'SELECT ?t { { ?x dc:title ?t ; dc:subject "Princes -- Drama" } UNION '
    '{ ?y dc:title ?t ; dc:creator "García Márquez, Gabriel" } }',
    'SELECT (COUNT(*) AS ?n) { ?x dc:title "Othello" }',
])
def test_unlike_catalogues_answer_as_one_graph_would(server, everything, query):
    assert check_against(everything, server, query) > 0


def random_query(chance, graph, books):
    def value(predicate):
        texts = sorted(graph.objects(rdflib.URIRef(f"urn:book:{chance.choice(books).number}"),
                                     DC[predicate]))
        return str(chance.choice(texts or ["Nobody"]))

    def test():
        name, predicate = chance.choice([("?t", "title"), ("?c", "creator"), ("?s", "subject")])
        text = value(predicate)
        start = chance.randrange(max(1, len(text) - 4))
        part = text[start:start + chance.randint(4, 12)]
        return chance.choice([
            f"{name} = {json.dumps(text)}", f"CONTAINS({name}, {json.dumps(part)})",
            f"CONTAINS(LCASE({name}), {json.dumps(part.lower())})",
            f"STRSTARTS({name}, {json.dumps(text[:start + 2])})",
            f"STRENDS({name}, {json.dumps(text[start:])})",
            f'CONTAINS(CONCAT(?c, " ", {name}), {json.dumps(" " + text[:start + 3])})',
            f'STRSTARTS(CONCAT({name}, " ", ?d), {json.dumps(text + " 1")})',
            f"xsd:integer(?d) {chance.choice(['<', '<=', '=', '>'])} {value('date')}"])

    condition = chance.choice(["{}", "{} || {}", "({} || {}) && !({})", "!(!({}) && !({}))",
                               "{} && ({} || {})"]).format(test(), test(), test())
    subject = chance.choice(["?x dc:subject ?s",
                             "{ ?x dc:subject ?s } UNION { ?x dc:publisher ?s }"])
    return (f"SELECT ?t ?c ?s ?d {{ ?x dc:title ?t ; dc:creator ?c ; dc:date ?d . {subject} "
            f"FILTER({condition}) }}")


def test_no_random_filter_loses_a_solution_when_it_is_sent(server):
    books = LIBRARIES[-1].books()
    graph, chance = graph_of(books), random.Random(1)
    counts = [check_against(graph, server, random_query(chance, graph, books), databases="school")
              for _ in range(40)]
    assert sum(count > 0 for count in counts) > 25


@pytest.mark.parametrize("title, name", [
    ("dcterms:title", "dcterms:creator"), ("schema:name", "a schema:Book ; schema:author"),
    ("<http://schema.org/name>", "<http://schema.org/author>"),
    ("frbr:Title", "frbr:NameOfPerson"), ("lg:title", "lg:author-name")])
def test_each_built_in_vocabulary_finds_the_plays(server, title, name):
    query = SHAKESPEARE.replace("dc:title", title).replace("dc:creator", name)
    assert column(server, query) == PLAYS


def test_a_users_vocabulary_computes_a_full_name_and_comes_of_a_table(own):
    assert column(own, 'SELECT ?t { ?x <urn:s1:fullName> "William Shakespeare" ; '
                       '<urn:s1:Heading> ?t } ORDER BY ?t') == PLAYS
    assert column(own, 'SELECT ?n { ?x <urn:s1:Writer> "Tolstoy, Leo" ; <urn:s1:fullName> ?n ; '
                       'dc:title "Anna Karenina" }') == ["Leo Tolstoy"]


def test_another_gateway_pulls_a_vocabulary_and_answers_in_it(own, libraries, configure):
    index = json.loads(own.get("/registry").text)["vocabularies"]
    assert [(one["vocabulary"], one["built_in"]) for one in index] == [("dc", True), ("s1", False)]
    assert json.loads(own.get("/registry/vocabularies/s1").text) == index[1]
    assert "&lt;urn:s1:fullName&gt;" in own.get("/registry", headers={"Accept": "text/html"}).text
    assert "vocabularies/s1: " in latticegate("registry", "list", own.url).stdout
    other = configure({"school": libraries.databases()["school"]})
    assert "wrote" in other.run("registry", "pull", own.url).stdout
    assert "already" in other.run("registry", "pull", own.url, "vocabularies/s1").stdout
    assert "true" in other.run("sparql", 'ASK { ?x <urn:s1:fullName> "Leo Tolstoy" }').stdout
    (other.folder / "vocabularies" / "s1" / "name.rq").write_text(
        "CONSTRUCT { ?x <urn:s1:mine> ?t } WHERE { ?x lg:title ?t }")
    assert "never overwritten" in other.run("registry", "pull", own.url, status=1).stderr


@pytest.mark.parametrize("name, file, where, cause", [
    ("../out", "a.rq", "?x lg:title ?t", "name of a folder"),
    ("a", "../a.rq", "?x lg:title ?t", "name of a template's file"),
    ("a", "a.rq", "?x lg:titel ?t", "a.rq:1: unknown attribute")])
def test_a_bad_vocabulary_is_not_pulled(tmp_path, name, file, where, cause):
    text = f"CONSTRUCT {{ ?x <urn:a> ?t }} WHERE {{ {where} }}"
    offer = json.dumps({"vocabulary": name, "files": [{"name": file, "text": text}]})
    with mocks.replying(mocks.http_reply(200, offer.encode())) as port:
        done = latticegate("registry", "pull", f"http://{HOST}:{port}", "-c", tmp_path / "new",
                           status=1)
    assert cause in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_check_names_the_line_of_a_bad_template(configure):
    gateway = configure({}, sparql={"record": 1})
    (gateway.folder / "vocabularies" / "mine").mkdir(parents=True)
    (gateway.folder / "vocabularies" / "mine" / "a.rq").write_text(
        "CONSTRUCT { ?x <urn:a> ?v }\r\nWHERE { ?x lg:titel ?v }", "utf-16")
    (gateway.folder / "vocabularies" / "b.rq").write_text("")
    said = gateway.run("check", status=2).stderr
    assert 'a.rq:2: unknown attribute "titel"' in said
    assert "b.rq: a template is not read here" in said
    assert 'did you mean "records"?' in said


def test_sparqlwrapper_gets_its_answer_by_each_method(server):
    client = SPARQLWrapper(server.url + "/sparql", returnFormat=JSON)
    client.setQuery(SHAKESPEARE)
    for change in (lambda: None, lambda: client.setMethod(POST),
                   lambda: client.setRequestMethod(POSTDIRECTLY)):
        change()
        rows = client.queryAndConvert()["results"]["bindings"]
        assert [row["t"]["value"] for row in rows] == PLAYS
    client.setReturnFormat(XML)
    assert len(client.queryAndConvert().getElementsByTagName("result")) == 3
    client.setQuery(GRAPH)
    assert sorted(map(str, client.queryAndConvert().objects())) == PLAYS


@pytest.mark.parametrize("accept, expected", [
    ("*/*", "application/sparql-results+json"), ("text/csv, */*", "text/csv"),
    ("text/csv;q=0.5, application/sparql-results+xml", "application/sparql-results+xml"),
    ("text/*, text/csv; q=0", "text/turtle"), ("Application/JSON", "application/json")])
def test_the_format_is_negotiated(server, accept, expected):
    response = server.get("/sparql", headers={"Accept": accept}, query=SHAKESPEARE)
    assert response.media_type == expected


def test_awkward_text_survives_every_format(server):
    text = 'a "b" <c> & \\ é 本,\tend'
    where = f'{{ ?x dc:title "Macbeth" BIND({json.dumps(text)}@en AS ?v) BIND(-1 AS ?n) }}'

    def get(query, name):
        return server.get("/sparql", query=query, format=name).text

    table = "SELECT ?v ?n ?none ('=1+1' AS ?f) " + where
    assert ET.fromstring(get(table, "xml")).findtext(".//{*}literal") == text
    assert list(csv.reader(io.StringIO(get(table, "csv")))) == [
        ["v", "n", "none", "f"], [text.replace("\t", " "), "-1", "", "'=1+1"]]
    literal = rdflib.Literal(text, "en")
    assert literal in set(rdflib.Graph().parse(data=get(table, "turtle")).objects())
    for name, parser in {"turtle": "turtle", "xml": "xml", "ntriples": "nt",
                         "json-ld": "json-ld"}.items():
        body = get("CONSTRUCT { ?x dc:relation [ dc:title ?v, ?n ] } " + where, name)
        graph = rdflib.Graph().parse(data=body, format=parser)
        node, = graph.objects(None, DC.relation)
        assert set(graph.objects(node, DC.title)) == {literal, rdflib.Literal(-1)}
    assert json.loads(get("ASK " + where, "json")) == {"head": {}, "boolean": True}
    denial = ET.fromstring(get("ASK { ?x dc:title 'Othello' }", "xml"))
    assert denial.findtext("{*}boolean") == "false"


def test_the_service_describes_itself(server):
    graph = rdflib.Graph().parse(data=server.get("/sparql").text)
    sd = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
    assert list(graph.objects(None, sd.endpoint)) == [rdflib.URIRef(server.url + "/sparql")]
    assert DC.title in set(graph.objects())


def test_a_request_outside_the_protocol_is_refused(server):
    assert "read-only" in reason(server.get("/sparql", post=True, update="CLEAR ALL"))
    assert "one graph" in reason(server.get("/sparql?default-graph-uri=urn:g"))
    assert "several" in reason(server.get("/sparql", query=[GRAPH, GRAPH]))
    assert "nothing to search for" in reason(server.get("/sparql", query="SELECT * { ?s ?p ?o }"))
    assert "city" in reason(server.get("/sparql/citty", query=GRAPH))
    assert "turtle" in reason(server.get("/sparql", query=GRAPH, format="turtel"))
    assert "text/csv" in reason(server.get("/sparql", headers={"Accept": "image/png"}), 406)
    assert post(server, "CLEAR ALL", "application/sparql-update") == 400
    assert post(server, GRAPH, "text/plain") == 415
    assert post(server, GRAPH, "application/sparql-query; charset=utf-8") == 200


def test_a_records_iri_is_stable_and_resolves_without_its_search(server, libraries, configure):
    iri, = column(server, 'SELECT ?x { ?x dc:title "Macbeth" }')
    assert column(server, 'SELECT ?x { ?x dc:subject "Scotland -- Drama" }') == [iri]
    with configure(libraries.databases()).serving() as fresh:
        url = iri.replace(server.url, fresh.url)
        response = clients.http(url, {"Accept": "text/turtle, text/html;q=0.9"})
        graph = rdflib.Graph().parse(data=response.text, format="turtle")
        assert str(graph.value(rdflib.URIRef(url), DC.title)) == "Macbeth"
        assert str(graph.value(rdflib.URIRef(url), LG["family-name"])) == "Shakespeare"
        assert response.headers["Vary"] == "Accept"
        page = clients.http(url)
        assert page.media_type == "text/html" and "Macbeth" in page.text
        assert column(fresh, f"SELECT ?d {{ <{url}> dc:date ?d }}") == ["1951"]
        assert fresh.get("/record/none", headers={"Accept": "text/turtle"}).status == 404


def test_an_iri_outlasts_a_change_to_its_record(configure, tmp_path):
    def iris(text):
        (tmp_path / "books.bib").write_text(text)
        done = configure({"a": {"url": (tmp_path / "books.bib").as_uri()}}).run(
            "sparql", "--format", "csv", 'SELECT ?x { ?x dc:title "Kim" }')
        return done.stdout.split()[1:]

    before = iris("@book{kim, title={Kim}, year=1901}")
    assert len(before) == 1
    assert iris("@book{kim, title={Kim}, year=1901, publisher={Macmillan}}") == before


def test_a_restricted_record_is_out_of_reach(own):
    staff = {"Authorization": "Bearer 0123456789abcdef"}
    query = 'SELECT ?x { ?x dc:title "Villette" }'
    iri, = column(own, query, headers=staff)
    assert iri.startswith("https://example.org/books/record/")
    assert column(own, query) == []
    assert column(own, f"SELECT ?t {{ <{iri}> dc:title ?t }}") == []
    assert column(own, f"SELECT ?t {{ <{iri}> dc:title ?t }}", headers=staff) == ["Villette"]
    path = iri.removeprefix("https://example.org/books")
    assert own.get(path, headers={"Accept": "text/turtle"}).status == 404


def test_the_headers_say_what_may_be_missing(server, own):
    capped = own.get("/sparql", query='SELECT ?x { ?x lg:keywords "England -- Fiction" . '
                                      '?y dc:language "eng" } LIMIT 1')
    assert capped.headers[INCOMPLETE] == "truncated"
    assert "record cap of 20" in " ".join(capped.headers.get_all("X-Latticegate-Warning"))
    assert capped.headers["Access-Control-Allow-Origin"] == "*"
    part = server.get("/sparql/servers",
                      query='SELECT ?t { ?x dc:title ?t FILTER(CONTAINS(?t, "Macb")) }')
    assert rows_of(part) == [("Macbeth",)]
    assert part.headers[INCOMPLETE] == "approximate"


def test_a_failed_database_is_named_and_a_useless_one_is_not_asked(libraries, configure):
    with mocks.dead() as dead, mocks.relay(libraries.university.port) as (port, requests):
        databases = {"school": libraries.databases()["school"],
                     "gone": {"url": f"z3950://{HOST}:{dead}/books"},
                     "numbers": {"url": f"http://{HOST}:{port}/books",
                                 "fields": {"bath.isbn": "isbn"}}}
        with configure(databases).serving() as server:
            response = server.get("/sparql", query=SHAKESPEARE)
            assert rows_of(response) == [("Hamlet",), ("Macbeth",)]
            assert response.headers[INCOMPLETE] == "failed"
            assert response.headers["X-Latticegate-Failed"] == "gone"
            assert response.headers["X-Latticegate-Skipped"] == "numbers"
            assert "gone" in reason(server.get("/sparql/gone", query=SHAKESPEARE), 502)
            assert "numbers" in reason(server.get("/sparql/numbers", query=SHAKESPEARE))
        assert requests == []


def test_costly_queries_are_stopped_while_others_are_answered(server, own):
    assert "limit is 8" in reason(own.get("/sparql", query="ASK {" + "?x dc:title 1 ." * 9 + "}"))
    product = "".join(f"; ?p{i} ?v{i} " for i in range(12))
    costly = f'ASK {{ ?x dc:creator "Austen, Jane" {product} }}'
    with concurrent.futures.ThreadPoolExecutor() as pool:
        responses = [pool.submit(server.get, "/sparql", query=costly) for _ in range(2)]
        assert column(server, SHAKESPEARE) == PLAYS
        for response in responses:
            assert "too costly" in reason(response.result())


def test_plan_shows_the_unfolding(server, gateway):
    query = 'SELECT ?b { ?a dc:title "Emma" ; dc:creator ?c . ?b dc:creator ?c }'
    plan = server.api("plan", query=query)
    assert plan == gateway.plan(query)
    assert [(one["subject"], one["for_each"], one["query"]) for one in plan["searches"]] == [
        ("?a", None, "title = Emma"), ("?b", "?c", "initiator = ?c")]
    assert "sent: @attr 1=4 Emma" in gateway.run("sparql", "--plan", query).stdout


def test_the_command_reads_a_query_from_anywhere_and_has_the_usual_statuses(gateway, tmp_path):
    (tmp_path / "plays.rq").write_text(SHAKESPEARE, "utf-8-sig")
    options = "sparql", "-c", gateway.folder, "--format", "csv"
    for query in (SHAKESPEARE, tmp_path / "plays.rq", "-"):
        assert latticegate(*options, query, input=SHAKESPEARE).stdout.split() == ["t", *PLAYS]
    assert "line 1, column 8" in gateway.run("sparql", "SELECT {}", status=2).stderr
    with mocks.dead() as port:
        latticegate("sparql", "-d", f"z3950://{HOST}:{port}/books", SHAKESPEARE, status=1)
