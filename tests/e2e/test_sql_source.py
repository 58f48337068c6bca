"""Relational databases as sources: SQLite, and Debian's PostgreSQL server."""
import concurrent.futures
import contextlib
import sqlite3
import subprocess
import xml.etree.ElementTree as ET

import pytest

from support import clients, mocks
from support.answers import SruPage, reports, results
from support.program import Gateway
from support.sources import ANSWERS, BOOKS, PASSWORD, numbers, postgresql, wait_until
from tools.demo.servers import HOST

COLUMNS = {
    "protocol": "sql", "table": "books", "window": 3,
    "joins": {"credits": {"on": "book", "order": "place"},
              "people": {"on": "id", "from": "credits.person"}},
    "fields": {'the "title"': "title", "people.name": "author-name", "year": "publication-date",
               "isbn": "isbn", "language": "language"},
}
SUBFIELDS = {"protocol": "sql", "table": "marc", "key": "record",
             "marc": {"tag": "element", "value": "value", "order": "place"}}
MARC_LANGUAGES = {"en": "eng", "de": "ger", "Russian": "rus"}


def literal(value):
    return "NULL" if value is None else "'" + str(value).replace("'", "''") + "'"


def insert(table, *values):
    return f"INSERT INTO {table} VALUES ({', '.join(map(literal, values))});"


def script():
    lines = ['''CREATE TABLE books (id integer, "the ""title""" text, year text, isbn text,
                                    language char(8));
                CREATE TABLE people (id integer, name text);
                CREATE TABLE credits (book integer, person integer, place integer);
                CREATE TABLE marc (record integer, place integer, element text, value text);''']
    for book in reversed(BOOKS):
        lines.append(insert("books", book.number, book.title, book.year, book.isbn, book.language))
        subfields = [("245a", book.title), ("260c", book.year), ("020a", book.isbn),
                     ("041a", MARC_LANGUAGES.get(book.language, book.language))]
        for place, name in reversed(list(enumerate(book.authors))):
            person = book.number * 10 + place
            lines += [insert("people", person, name), insert("credits", book.number, person, place)]
            subfields.append(("700a" if place else "100a", name))
        lines += [insert("marc", book.number, place, *row) for place, row in enumerate(subfields)]
    return "\n".join(lines)


def sqlite(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(sql)
    return {"url": f"sqlite:{path}"}


@pytest.fixture(scope="module")
def postgres():
    with postgresql() as server:
        server.sql("CREATE DATABASE bytes ENCODING 'SQL_ASCII' TEMPLATE template0;")
        for database in ("postgres", "bytes"):
            server.sql(script(), database)
        yield server


@pytest.fixture(scope="module")
def sources(postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sql")
    places = {"sqlite": sqlite(folder / "books.db", script()), "postgresql": postgres.settings()}
    databases = {name: COLUMNS | place for name, place in places.items()}
    databases |= {f"{name}-marc": SUBFIELDS | place for name, place in places.items()}
    databases["bytes"] = COLUMNS | postgres.settings("bytes")
    gateway = Gateway.configured(folder / "gateway", databases, cache_seconds=0)
    with gateway.serving() as server:
        yield gateway, server


@pytest.fixture(params=["sqlite", "postgresql"])
def make(request, postgres, tmp_path):
    """Runs SQL in a database of each kind, and gives the settings that lead there."""
    if request.param == "sqlite":
        return lambda sql: sqlite(tmp_path / "own.db", sql)
    postgres.sql("DROP TABLE IF EXISTS own, extra")
    return lambda sql: (postgres.sql(sql), postgres.settings())[1]


@pytest.mark.parametrize("database",
                         ["sqlite", "postgresql", "bytes", "sqlite-marc", "postgresql-marc"])
def test_terms_match_as_words_whatever_their_case_accents_or_punctuation(sources, database):
    server = sources[1]
    found = {query: server.api("search", query=query, databases=database, count=50)
             for query in ANSWERS}
    assert {query: numbers(answer) for query, answer in found.items()} == ANSWERS
    assert {reports(answer)[database]["state"] for answer in found.values()} == {"ok"}


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_sql_itself_finds_no_more_than_the_words(sources, database):
    for query in ("title = mile", "title = МИР", "title == hamlet", "date > 1998",
                  "title = hamlet not author = shakespeare"):
        answer = sources[1].api("search", query=query, databases=database)
        assert reports(answer)[database]["hits"] == len(ANSWERS[query]), query


def test_rows_merge_with_marc_records_and_keep_the_order_of_their_authors(sources):
    [record] = sources[1].api("search", query="author = abel")["records"]
    assert len(record["members"]) == 5
    assert (record["title"], record["authors"], record["year"]) == (
        "Café society: the last MILE", ["O'Brien, Flann", "Abel, Zoë"], 1999)


@pytest.mark.parametrize("database", ["sqlite", "postgresql-marc"])
def test_a_row_is_found_by_its_id_in_every_format_and_over_every_protocol(sources, database):
    server = sources[1]
    [record] = server.api("search", query="rec.id = 1", databases=database)["records"]
    for name in ("text", "label", "bibtex", "ris", "csl", "csv", "dc", "mods", "marcxml", "marc",
                 "turtle"):
        assert "Hamlet" in server.get("/api/record", id=record["id"], format=name).text, name
    page = server.get(f"/sru/{database}", query="dc.title = hamlet").text
    assert sorted(SruPage.parse(page).control_numbers) == ["1", "10"]
    assert "Émile" in clients.zoomsh(f"connect {HOST}:{server.port}/{database}",
                                     "search @attr 1=4 emile", "show 0 1")


def test_plan_shows_the_sql_with_parameters_and_no_password(sources):
    plans = reports(sources[0].plan("title = emma"))
    assert plans["sqlite"]["sent"] == (
        'SELECT t."id" FROM "books" AS t WHERE t."the ""title""" REGEXP ?1 GROUP BY t."id" '
        'ORDER BY t."id" -- ?1 finds = emma')
    assert "~ $1" in plans["postgresql"]["sent"]
    assert PASSWORD not in sources[0].run("check").stdout + sources[1].get("/api/databases").text


def test_subfields_make_a_marc_record_with_repeated_fields_and_indicators(make, configure):
    rows = [(1, 8, None, None, None, "000101s1816    xx            000 0 eng d"),
            (2, 245, "1", "0", "a", "Emma :"), (2, 245, "1", "0", "b", "a novel"),
            (3, 260, None, None, "a", "London ;"), (3, 260, None, None, "a", "Paris"),
            (4, 650, None, "0", "a", "Women"), (4, 650, None, "0", "x", "Fiction"),
            (5, 650, None, "0", "a", "England"), (6, 590, None, None, "a", "Gift")]
    place = make("CREATE TABLE own (id text, place serial, field int, tag int, i1 text, i2 text, "
                 "code text, data text);"
                 + "".join(insert("own", "e1", i, *row) for i, row in enumerate(rows)))
    database = place | {"table": "own", "key": "id", "marc": {
        "tag": "tag", "code": "code", "value": "data", "ind1": "i1", "ind2": "i2",
        "occurrence": "field", "order": "place"}}
    gateway = configure({"all": database, "some": database | {"fields": {"59Xa": "abstract"}}})
    root = ET.fromstring(gateway.run("search", "-d", "all", "--format", "marcxml",
                                     'title adj "emma a novel" and date = 1816').stdout)
    assert [(field.get("tag"), field.get("ind1") + field.get("ind2"), [sub.text for sub in field])
            for field in root.iterfind(".//{*}datafield")] == [
        ("245", "10", ["Emma :", "a novel"]), ("260", "  ", ["London ;", "Paris"]),
        ("590", "  ", ["Gift"]), ("650", " 0", ["Women", "Fiction"]), ("650", " 0", ["England"])]
    assert results(gateway.search("abstract = gift", "-d", "some")["records"]) == [["e1"]]


def test_numbers_dates_and_missing_keys_are_read_or_reported(make, configure):
    place = make("CREATE TABLE own (id real, name text, day date, volume int);"
                 + insert("own", 1.5, "Annals", "1816-12-23", 12)
                 + insert("own", 2, "Annals too", None, 9)
                 + insert("own", None, "Annals", None, 11))
    gateway = configure({"own": place | {"table": "own", "fields": {
        "name": "title", "day": "publication-date", "volume": "volume"}}})
    answer = gateway.search("title = annals and volume > 10")
    assert [(record["year"], record["members"][0]["id"]) for record in answer["records"]] == [
        (1816, "1.5")]
    assert "key is NULL" in " ".join(reports(answer)["own"]["warnings"])


def test_text_in_other_character_sets_is_found_and_decoded(postgres, configure, tmp_path):
    postgres.sql("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0")
    create = "CREATE TABLE old (id int, title text); INSERT INTO old VALUES (1, {})"
    postgres.sql(create.format("'Été'"), "latin")
    postgres.sql(create.format(r"E'\xC9t\xE9'"), "bytes")
    places = {"latin": postgres.settings("latin"), "bytes": postgres.settings("bytes"),
              "file": sqlite(tmp_path / "a.db", create.format("CAST(x'C974E9' AS text)"))}
    gateway = configure({name: place | {"table": "old", "fields": {"title": "title"}}
                         for name, place in places.items()})
    for name in places:
        answer = gateway.search("title = ete or title = мир", "-d", name)
        assert [record["title"] for record in answer["records"]] == ["Été"], name


@pytest.mark.parametrize("change, words", [
    ({"table": "onw"}, 'no table or view "onw"'),
    ({"fields": {"titel": "title"}}, '"own" has no column "titel"; did you mean "title"?'),
    ({"key": "number"}, 'set "key" to a column of "own", which has no "number"'),
])
def test_a_missing_table_or_column_is_named(make, configure, change, words):
    database = make("CREATE TABLE own (id int, title text)") | {
        "table": "own", "fields": {"title": "title"}}
    assert words in configure({"own": database | change}).run("check", "--live", status=1).stdout


def test_a_view_cannot_write(postgres, configure):
    postgres.sql("CREATE SEQUENCE counter; CREATE VIEW writing AS SELECT nextval('counter') AS id, "
                 "'Emma' AS title")
    database = postgres.settings() | {"table": "public.writing", "fields": {"title": "title"}}
    answer = configure({"own": database}).search("emma", status=1)
    assert "read-only transaction" in reports(answer)["own"]["message"]


def test_a_wrong_password_or_a_dead_server_fails_only_its_database(postgres, configure):
    with mocks.dead() as port:
        wrong = f"postgresql://keeper:wr0ng%2Fword@{HOST}:{postgres.port}/postgres"
        done = configure({
            "good": COLUMNS | postgres.settings(), "wrong": COLUMNS | {"url": wrong},
            "dead": COLUMNS | {"url": f"postgresql://{HOST}:{port}/none"},
        }).run("search", "emile")
    for words in ("Émile", "access is denied", "cannot connect to PostgreSQL"):
        assert words in done.stdout
    assert "wr0ng" not in done.stdout + done.stderr


def test_a_search_that_cannot_finish_times_out(postgres, configure, tmp_path):
    endless = ("CREATE VIEW endless AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 "
               "FROM n) SELECT id, CAST(id AS text) AS title FROM n")
    postgres.sql(endless)
    with mocks.silent() as port:
        places = {"file": sqlite(tmp_path / "a.db", endless), "server": postgres.settings(),
                  "silent": {"url": f"postgresql://{HOST}:{port}/none"}}
        gateway = configure({name: place | {"table": "endless", "fields": {"title": "title"}}
                             for name, place in places.items()}, deadline=1)
        answer = gateway.search("emma", status=1)
    assert [report["state"] for report in answer["databases"]] == ["timeout"] * 3
    wait_until(lambda: sessions(postgres, "query LIKE '%endless%'") == 0)


def sessions(postgres, condition, function="count(*)"):
    return int(postgres.sql(f"SELECT {function} FROM pg_stat_activity WHERE application_name = "
                            f"'latticegate' AND {condition}"))


def test_searches_share_the_allowed_connections_and_replace_lost_ones(postgres, configure):
    postgres.sql("CREATE DATABASE shared")
    postgres.sql(script(), "shared")
    ours = "datname = 'shared'"
    gateway = configure({"own": COLUMNS | postgres.settings("shared") | {"connections": 2}})
    queries = ["title = hamlet", "title = mile", "title = lodz", "author = obrien"]
    with gateway.serving() as server, concurrent.futures.ThreadPoolExecutor() as pool, \
            subprocess.Popen(postgres.command("shared"), stdin=subprocess.PIPE,
                             stdout=subprocess.PIPE, text=True) as holder:
        print("BEGIN; LOCK books; SELECT 'locked';", file=holder.stdin, flush=True)
        assert holder.stdout.readline() == "locked\n"
        answers = [pool.submit(server.api, "search", query=query) for query in queries]
        wait_until(lambda: sessions(postgres, ours + " AND wait_event_type = 'Lock'") == 2)
        assert server.get("/health").status == 200
        holder.stdin.close()
        assert [numbers(answer.result()) for answer in answers] == [ANSWERS[q] for q in queries]
        assert sessions(postgres, ours, "count(pg_terminate_backend(pid))") == 2
        assert numbers(server.api("search", query="title = america")) == [9]


def test_a_file_that_is_replaced_is_opened_again_and_never_changed(configure, tmp_path):
    path = tmp_path / "books.db"
    sqlite(path, script())
    before = path.read_bytes()
    with configure({"own": COLUMNS | {"url": f"file:{path}"}}).serving() as server:
        assert numbers(server.api("search", query="title = lodz")) == [6]
        assert path.read_bytes() == before
        sqlite(tmp_path / "new.db", script() + insert("books", 11, "Emma", None, None, None))
        (tmp_path / "new.db").rename(path)
        assert numbers(server.api("search", query="title = emma")) == [11]


def test_rows_are_harvested_by_a_query(configure, tmp_path):
    place = sqlite(tmp_path / "books.db", script())
    gateway = configure({"own": COLUMNS | place | {"harvest": {"query": "title = hamlet*"}}},
                        data="data")
    assert "3 added" in gateway.run("harvest").stdout
    assert numbers(gateway.search("author = shakespeare", "-d", "union")) == [1, 9]
