"""`probe` and `check --live`, on real servers and on relays that make them misbehave."""
import contextlib
import http.client
import os
import re
import tomllib
import urllib.parse
from collections import Counter

import pytest

from support import misbehaving as m, mocks
from support.answers import expected_results, results, titled
from support.program import latticegate
from tools.demo import zebra
from tools.demo.cataloguing import CITY, MARC_NAMESPACE, UNIVERSITY
from tools.demo.libraries import CITY_INDEXES, UNIVERSITY_INDEXES
from tools.demo.servers import HOST, PATIENCE, free_port, running

SCHEMES = ["z3950", "http"]
PATIENT = ["--timeout", PATIENCE / 2]
BIB1_DIAGNOSTICS = b"\x2a\x86\x48\xce\x13\x04\x01"
CLAUSE = r'(?:([\w.]+) (=|adj|all|==) )?"([^"]*)"'


def address(scheme, port, database=zebra.DATABASE):
    return f"{scheme}://{HOST}:{port}/{database}"


def probe(url, *options, status=0, **more):
    return latticegate("probe", *PATIENT, *options, url, status=status, **more)


def described(url, *options):
    return tomllib.loads(probe(url, *options).stdout)


def attributes(description):
    return {field if isinstance(field, str) else field["attribute"]
            for field in description["fields"].values()}


def saved(configure, text):
    gateway = configure({})
    (gateway.folder / "databases" / "probed.toml").write_text(text, "utf-8")
    return gateway


def collection(*books):
    records = "".join(
        f'<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">{number}'
        "</controlfield>" + "".join(
            f'<datafield tag="{tag}" ind1="1" ind2="0"><subfield code="a">{text}</subfield>'
            "</datafield>" for tag, text in book.items()) + "</record>"
        for number, book in enumerate(books))
    return f'<collection xmlns="{MARC_NAMESPACE}">{records}</collection>'


@contextlib.contextmanager
def altered(server, edit=lambda query: query, explain=None, answer=lambda body: body):
    """An SRU server that searches for edit(query), and sends answer(body)."""
    real = http.client.HTTPConnection(HOST, server.port, timeout=PATIENCE)  # Zebra forks for each.

    def reply(parameters):
        if "query" not in parameters:
            return explain
        sent = parameters | {"query": edit(parameters["query"])}
        real.request("GET", f"/{zebra.DATABASE}?{urllib.parse.urlencode(sent)}")
        return answer(real.getresponse().read())

    with contextlib.closing(real), mocks.relay(server.port, answer=reply) as (port, _):
        yield address("http", port)


@pytest.fixture
def titles_only(configure):
    """Options for a lattice with one attribute, which spares most requests."""
    gateway = configure({}, lattice="mine.toml")
    (gateway.folder / "mine.toml").write_text("[title]\n")
    (gateway.folder / "databases" / "new.toml").touch()  # As the shell does for the output.
    return "-c", gateway.folder


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    with zebra.zebra(tmp_path_factory.mktemp("full") / "zebra", CITY.marcxml(), CITY_INDEXES,
                     marc8=True, full=True) as server:
        yield server


def only_knows(*indexes, otherwise="cql.serverChoice"):
    return lambda query: re.sub(CLAUSE, lambda clause: '{} {} "{}"'.format(
        clause[1] if clause[1] in indexes else otherwise, clause[2] or "=", clause[3]), query)


@pytest.mark.parametrize("scheme, library, indexes", [("z3950", CITY, CITY_INDEXES),
                                                      ("http", UNIVERSITY, UNIVERSITY_INDEXES)])
def test_the_file_has_exactly_the_indexes_and_searches(libraries, configure, scheme, library,
                                                       indexes):
    url = address(scheme, getattr(libraries, library.id).port)
    done = probe(url)
    description = tomllib.loads(done.stdout)
    assert attributes(description) == {index.attribute for index in indexes}
    assert (description["url"], description["operators"]) == (url, ["and", "or", "not"])
    assert not {"sort", "facets"} & set(description) and "whole" not in done.stdout
    assert "= false" not in done.stdout and "record syntaxes" in done.stderr
    assert ('charset = "marc-8"' in done.stdout) == (library is CITY)
    gateway = saved(configure, done.stdout)
    assert results(gateway.search("title=pride")["records"]) == expected_results(
        titled("pride"), [library])
    assert "probed: no search contradicts" in gateway.run("check", "--live", *PATIENT).stdout


@pytest.mark.parametrize("edit, expected", [
    (only_knows(), {"keywords"}),
    (only_knows("dc.title", "bath.isbn"), {"keywords", "title", "isbn"}),
    (only_knows(otherwise="dc.title"), {"title"}),
    (lambda query: query.replace("dc.subject", "cql.serverChoice"),
     {"keywords", "title", "author-name", "editor-name", "isbn"}),
], ids=["all", "some", "all for the title", "one among refusals"])
def test_an_index_that_is_accepted_and_ignored_is_left_out(libraries, edit, expected):
    with altered(libraries.city, edit) as url:
        done = probe(url)
    assert attributes(tomllib.loads(done.stdout)) == expected
    assert "ignores" in done.stdout


def test_features_that_are_quietly_dropped_are_switched_off(libraries):
    def edit(query):
        query = re.sub(r'(\S+) adj "(\S+) (\S+)"', r'\1 = "\2" and \1 = "\3"', query)
        return re.sub(r"prox\S*", "and", query).replace("*", "").replace(" or ", " and ")

    with altered(libraries.university, edit) as url:
        description = described(url)
    assert description["fields"]["dc.title"] == {
        "attribute": "title", "phrase": False, "right_truncation": False}
    assert description["operators"] == ["and", "not"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_order_and_whole_titles_are_found_where_the_server_has_them(full, configure, scheme):
    declared = full.over_z3950() if scheme == "z3950" else full.over_sru()
    done = probe(declared["url"])
    description = tomllib.loads(done.stdout)
    assert (description["relevance"], description["sort"]) == (True, declared["sort"])
    assert description.get("sort_method") == (None if scheme == "z3950" else "sortBy")
    title = description["fields"][declared["sort"]["title"]]
    assert title["whole"] and title["anchoring"]
    checked = saved(configure, done.stdout).run("check", "--live", *PATIENT).stdout
    assert "no search contradicts" in checked and "could use" not in checked


def test_an_order_that_is_accepted_and_ignored_is_left_out(full, titles_only):
    def edit(query):
        query = re.sub(r" sortBy .*|/relevant|\^", "", query)
        return query.replace(" == ", " adj ")

    with altered(full, edit) as url:
        description = described(url, *titles_only)
    assert "relevance" not in description
    assert not {"whole", "anchoring"} & set(description["fields"]["dc.title"])
    # The relay leaves the parameter alone, in which Zebra wants names without a prefix.
    assert description["sort_method"] == "sortKeys"
    assert description["sort"] == {"date": "date", "title": "title", "author": "creator"}


def test_a_sort_that_ignores_its_direction_is_left_out(full, titles_only):
    script = m.when(lambda request: "sortKeys" in request.parameters, m.diagnostic(100, 8))
    with m.misbehaving(full.port, script) as target, altered(
            target, lambda query: query.replace("descending", "ascending")) as url:
        assert "sort" not in described(url, *titles_only)


@pytest.mark.parametrize("values, is_written", [
    (lambda books: [name for book in books for name in book.authors], True),
    (lambda books: [name for book in books[:20] for name in book.authors], False),
    (lambda books: [word for book in books for name in book.authors
                    for word in name.split(", ")], False),
], ids=["all the hits", "the first hits", "single words"])
def test_facets_must_count_whole_values_of_all_the_hits(tmp_path, titles_only, values, is_written):
    books = [book for book in CITY.books() if book.authors][:60]
    terms = "".join(f"<term><actualTerm>{value}</actualTerm><count>{count}</count></term>"
                    for value, count in Counter(values(books)).items())
    facets = (f"<facetedResults><facet><index>dc.creator</index><terms>{terms}</terms></facet>"
              "</facetedResults>").encode()
    end = b"</zs:searchRetrieveResponse>"
    records = collection(*({"100": book.authors[0], "245": "History"} for book in books))
    with (zebra.zebra(tmp_path / "zebra", records, [zebra.TITLE]) as server,
          altered(server, answer=lambda body: body.replace(end, facets + end)) as url):
        found = described(url, *titles_only).get("facets")
    assert found == ({"author": "dc.creator"} if is_written else None)


def test_the_facets_of_a_server_that_has_them_are_found(libraries, configure):
    with configure({"own": {"url": libraries.school.as_uri()}}).serving() as server:
        facets = described(server.url + "/sru?version=2.0")["facets"]
    assert {"subject", "year", "language"} <= set(facets)


def test_a_live_check_tests_the_order_and_facets_of_a_file(full, configure):
    gateway = configure({"wrong": full.over_z3950() | {
        "relevance": False, "sort": {"date": "1=4", "title": "1=4"},
        "facets": {"subject": "1=21"}}})
    said = gateway.run("check", "--live", *PATIENT, status=1).stdout
    for line in ('disagrees: the server does not sort by date with "1=4"; write date = "1=31"',
                 'disagrees: the server does not count its hits by subject with "1=21"; remove',
                 'could use: the server can sort by author; add author = "1=1003" to [sort]',
                 "could use: the server ranks its hits"):
        assert line in said
    assert "by title" not in said


def test_explain_is_a_hint_and_no_more(libraries):
    listed = [("x", "ti", "Title"), ("x", "su", "Subject"), ("x", "subject", "Subject"),
              ("dc", "publisher", "Publisher")]
    listed += [("x", f"title{number}", "Title") for number in range(40)]
    explain = ("<explainResponse><version>1.1</version><explain><serverInfo><host>0.0.0.0</host>"
               '</serverInfo><databaseInfo><title>Old "Books"\n[x]</title></databaseInfo>'
               "<indexInfo>" + "".join(
                   f'<index><title>{label}</title><map><name set="{context}">{name}</name></map>'
                   "</index>" for context, name, label in listed)
               + "</indexInfo></explain></explainResponse>").encode()

    def edit(query):
        narrow = f'{query} and dc.title = "the"' if query.startswith("x.su ") else query
        return re.sub(r"x\.su\w*", "dc.subject", narrow).replace("x.ti ", "dc.title ")

    with altered(libraries.university, edit, explain) as url:
        done = probe(url)
    description = tomllib.loads(done.stdout)
    assert (description["url"], description["sru_version"]) == (url, "1.1")
    assert description["title"] == 'Old "Books" [x]'
    assert set(description["fields"]) == {"x.ti", "dc.creator", "x.subject", "bath.isbn"}
    assert done.stderr.count("x.title") <= 1


def test_another_version_is_tried_when_one_is_refused(libraries, titles_only):
    script = m.when(lambda request: request.parameters["version"] != "2.0", m.diagnostic(100, 5))
    with m.misbehaving(libraries.university.port, script) as target:
        assert described(address("http", target.port), *titles_only)["sru_version"] == "2.0"


def test_a_diagnostic_for_no_hits_is_recognised(libraries):
    nothing = (b"<searchRetrieveResponse><diagnostics><diagnostic><uri>info:srw/diagnostic/1/1"
               b"</uri><message>No such record</message></diagnostic></diagnostics>"
               b"</searchRetrieveResponse>")
    with altered(libraries.university,
                 answer=lambda body: nothing if b"numberOfRecords>0<" in body
                 and b"diagnostic" not in body else body) as url:
        description = described(url)
    assert description["no_hits"] == [{"diagnostic": 1, "message": "No such record"}]
    assert attributes(description) == {index.attribute for index in UNIVERSITY_INDEXES}


@pytest.mark.parametrize("scheme, script, chunk", [
    ("z3950", m.capped(7), 7), ("z3950", m.fails_above(12), 10), ("http", m.capped(7), 7)])
def test_the_page_cap_is_measured(libraries, titles_only, scheme, script, chunk):
    with m.misbehaving(libraries.university.port, script) as target:
        assert described(address(scheme, target.port), *titles_only)["chunk"] == chunk


def test_a_server_that_hangs_up_after_a_diagnostic_is_probed(libraries, titles_only):
    def script(request):
        answer = request.forward()
        return [answer, m.HANG_UP] if BIB1_DIAGNOSTICS in answer else [answer]

    with m.misbehaving(libraries.university.port, script) as target:
        assert attributes(described(address("z3950", target.port), *titles_only)) == {"title"}


def test_an_index_that_breaks_the_server_is_left_out(libraries, titles_only):
    script = m.when(lambda request: "dc.title" not in request.parameters.get("query", ""),
                    m.hang_up)
    with m.misbehaving(libraries.university.port, script) as target:
        assert attributes(described(address("http", target.port), *titles_only)) == {"title"}


def test_a_small_foreign_catalogue_shows_its_charset_and_its_hyphens(tmp_path):
    records = collection({"020": "978-83-01-12345-1", "245": "Łódź nocą"}, {"245": "Kraków nocą"})
    with zebra.zebra(tmp_path / "zebra", records, [zebra.TITLE, zebra.ISBN],
                     query_charset="windows-1250") as server:
        description = described(address("z3950", server.port))
    assert attributes(description) == {"title", "isbn"}
    assert (description["query_charset"], description["isbn_hyphens"]) == ("windows-1250", True)


def test_a_catalogue_in_which_nothing_is_found_says_so(libraries):
    def edit(query):
        return re.sub(r'"[^"]*"', lambda term: term[0] if "pride" in term[0].lower() else '"qq"',
                      query)

    with altered(libraries.university, edit, b"<none/>") as url:
        scanless = probe(url).stdout
        assert "--word" in scanless and "title" in attributes(tomllib.loads(scanless))
        assert "--word" not in probe(url, "--word", "pride").stdout


def test_a_rich_server_shows_its_ranges_and_masks(libraries, configure):
    with configure({"own": {"url": libraries.school.as_uri()}}).serving() as server:
        done = probe(server.url + "/sru")
    fields = tomllib.loads(done.stdout)["fields"].values()
    assert {"attribute": "publication-date", "types": ["numeric"]} in fields
    assert "left_truncation = true" in done.stdout and "Not confirmed" not in done.stdout


def test_a_server_that_finds_anything_is_not_trusted(tmp_path):
    port = free_port()
    with running(["yaz-ztest", f"tcp:{HOST}:{port}"], port, tmp_path / "log"):
        description = described(address("z3950", port, "Default"))
    assert (attributes(description), description["trusted"]) == ({"keywords"}, False)


def test_a_password_is_used_and_never_shown(tmp_path, configure):
    password = "s3cret/word"
    with zebra.zebra(tmp_path / "zebra", CITY.marcxml(), [zebra.TITLE],
                     login=("reader", password)) as server:
        url = address("z3950", server.port)
        assert "--user" in probe(url, status=1).stderr
        done = probe(url.replace("//", f"//reader:{urllib.parse.quote(password, safe='')}@"))
        assert "s3cret" not in done.stdout + done.stderr
        assert tomllib.loads(done.stdout)["user"] == "reader"
        done = probe(url, "--user", "reader", "--password-env", "P",
                     env=os.environ | {"P": password})
        assert tomllib.loads(done.stdout)["password_env"] == "P"
        (tmp_path / "secret").write_text(password)
        done = probe(url, "--user", "reader", "--password-file", "secret", cwd=tmp_path)
        assert saved(configure, done.stdout).search("title=pride")["records"]


@pytest.mark.parametrize("scheme, server, said", [
    ("z3950", mocks.dead, "check host, port"),
    ("z3950", lambda: mocks.replying(mocks.http_reply(400, b"?")), "write http://"),
    ("http", lambda: mocks.replying(b"\xbf\x30\x05\x9f\x81\x53\x01\x06"), "write z3950://"),
    ("http", lambda: mocks.replying(mocks.http_reply(200, b"<html>Hello")), "an HTML page"),
    ("http", lambda: mocks.replying(mocks.http_reply(503, b"")), "HTTP 503"),
    ("http", lambda: mocks.replying(mocks.http_reply(200, b"<OAI-PMH/>")), 'protocol = "oai"'),
])
def test_a_failure_names_its_step_and_a_way_out(scheme, server, said):
    with server() as port:
        done = probe(address(scheme, port), "--quiet", status=1)
    assert done.stdout == ""
    assert re.search('the step "(first search|Explain)" failed', done.stderr)
    assert said in done.stderr


@pytest.mark.parametrize("scheme", SCHEMES)
def test_silence_and_an_unknown_database_are_told_apart(libraries, scheme):
    with mocks.silent() as port:
        assert "--timeout" in probe(address(scheme, port), "--timeout", 0.1, status=1).stderr
    done = probe(address(scheme, libraries.city.port, "nosuch"), status=1)
    assert "the database's name" in done.stderr


def test_a_server_that_dies_midway_gives_no_file(libraries):
    seen = iter(range(10))
    script = m.when(lambda request: next(seen, None) is None, m.status(503))
    with m.misbehaving(libraries.city.port, script) as target:
        done = probe(address("http", target.port), status=1)
    assert done.stdout == "" and "it answered before" in done.stderr


def test_the_requests_are_bounded(libraries):
    with m.misbehaving(libraries.city.port) as target:
        done = probe(address("z3950", target.port), "--max-requests", 70)
        assert sum(request.kind != "other" for request in list(target.requests)) == 70
    assert "70 requests are used up" in done.stdout and tomllib.loads(done.stdout)["fields"]


def test_a_live_check_reports_both_directions(libraries, configure):
    university = libraries.university.over_z3950()
    gateway = configure({
        "modest": university | {"fields": {"1=4": "title"}, "operators": ["and"]},
        "wrong": university | {"syntax": "sutrs", "charset": "marc-8", "fields": {
            "1=4": "title", "1=1016": "keywords", "1=21": "initiator"}},
        "own": {"url": libraries.school.as_uri()}})
    modest = gateway.run("check", "--live", "-d", "modest", *PATIENT).stdout
    assert 'could use: the server has the index "1=1003"' in modest
    assert 'could use: the operator "or"' in modest and "disagrees" not in modest
    wrong = gateway.run("check", "--live", "-d", "wrong,own", *PATIENT, status=1).stdout
    for said in ('refuses the field "1=1016"', '"1=21" does not search initiator',
                 'write syntax = "marc21"', "the records are utf-8", "own: not probed"):
        assert said in wrong


def test_a_live_check_goes_on_past_a_dead_server(libraries, configure):
    with mocks.dead() as port:
        gateway = configure({"dead": {"url": address("http", port)},
                             "well": libraries.university.over_sru()})
        gateway.run("check")
        done = gateway.run("check", "--live", *PATIENT, status=1)
    assert 'dead: the step "first search" failed' in done.stdout and "1 of 2" in done.stdout


@pytest.mark.parametrize("arguments, said", [
    (["probe", "file:records.mrc"], "only a Z39.50 or SRU server"),
    (["probe", "--rate", "fast", address("http", 9)], "write a number"),
    (["check", "--rate", "1"], "needs --live")])
def test_bad_usage_is_refused_before_any_request(arguments, said):
    assert said in latticegate(*arguments, status=2).stderr
