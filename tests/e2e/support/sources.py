"""PostgreSQL and Virtuoso on 127.0.0.1, and a few awkward books to put in them."""
import contextlib
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from support.clients import run
from tools.demo.servers import HOST, PATIENCE, free_port, running

PASSWORD = "s3cret/p@ss?word"


@dataclass
class Book:
    number: int
    title: str
    authors: tuple = ()
    year: str | None = None
    isbn: str | None = None
    language: str | None = None


BOOKS = [
    Book(1, "Hamlet", ("Shakespeare, William",), "2003-05-01", "0-14-143958-0", "en"),
    Book(2, "Émile, ou De l'éducation", ("Rousseau, Jean-Jacques",), "1762", None, "fre"),
    Book(3, "Cafe\u0301 society: the last MILE", ("O'Brien, Flann", "Abel, Zoë"), "c1999."),
    Book(4, "Война и мир", ("Толстой, Лев",), "1869", None, "Russian"),
    Book(5, "Мировая история"),
    Book(6, "Die Straße nach Łódź", ("Müller, Jörg",), "1990", None, "de"),
    Book(7, "東京物語 \U0001F600", (), "1953"),
    Book(8, "100% of \"C++\"; DROP TABLE books -- \\u0022 } a_b", ("Tables, Bobby",), "2007"),
    Book(9, "Hamlets of America's coast", ("Shakespeare, Nicholas",), "2004"),
    Book(10, "The last Hamlet"),
]

# What each query finds, in any database that holds the books.
ANSWERS = {
    "title = hamlet": [1, 10],
    "title = HAMLET*": [1, 9, 10],
    "title = *mlet": [1, 10],
    "title = h?mlets": [9],
    "title == hamlet": [1],
    'title adj "last hamlet"': [10],
    'title adj "hamlet last"': [],
    'title any "emile strasse"': [2, 6],
    "title = mile": [3],
    "title = CAFÉ": [3],
    "title = lodz": [6],
    "title = МИР": [4],
    "title = 京物": [7],
    "title = america": [9],
    "author = obrien": [3],
    'author = "flann zoe"': [3],
    "family-name = muller": [6],
    '"shakespeare hamlet"': [1],
    "title = hamlet not author = shakespeare": [10],
    "title = last not title = mile": [10],
    "title = mile* not title = emile": [3],
    "title = мир* not title = мир": [5],
    "title = last not (title = last not title = cafe)": [3],
    "title = emile or (title = hamlet* and author = nicholas)": [2, 9],
    '"cafe society last mile obrien flann"': [3],
    '"shakespeare hamlet*" not "nicholas coast"': [1],
    "hamlet* and (william or (coast not william) or emile)": [1, 9],
    '(hamlet not shakespeare) or ("last mile" not emile) or lodz': [3, 6, 10],
    f'title = "{" ".join(map(str, range(100, 126)))}"': [],
    "isbn = 9780141439587": [1],
    "title = hamlet* and date = 2003": [1],
    'date within "1869 1990"': [4, 6, 7],
    "author = shakespeare not date < 2004": [9],
    "date > 1998": [1, 3, 8, 9],
    "language = eng or language = rus or language = ger": [1, 4, 6],
    'title = "100% c++"': [8],
    'title = "\\"; DROP TABLE books --"': [8],
    'title = "x\') OR 1=1 --"': [],
    'title = "\\\\u0022 }"': [8],
    "title = h.mlet or title = ham_et or title = ham%": [],
}


def numbers(answer):
    """Of the books in a JSON answer, from ids that end in them."""
    return sorted(int(member["id"].rpartition("/")[2])
                  for record in answer["records"] for member in record["members"])


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@dataclass
class Postgresql:
    folder: Path
    port: int

    def command(self, database):
        return ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", str(self.folder), "-p",
                str(self.port), "-U", "keeper", database]

    def sql(self, text, database="postgres"):
        environment = os.environ | {"PGCLIENTENCODING": "UTF8"}
        return run(*self.command(database), input=text, env=environment).stdout.strip()

    def settings(self, database="postgres"):
        return {"url": f"postgresql://{HOST}:{self.port}/{database}", "user": "keeper",
                "password": PASSWORD}


@contextlib.contextmanager
def postgresql():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
    # It refuses to run as root, and another user cannot enter pytest's folders.
    with tempfile.TemporaryDirectory() as name:
        folder, port, as_user = Path(name), free_port(), []
        (folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
            as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups",
                       "--pdeathsig", "INT"]
        run(*as_user, programs / "initdb", "-D", "data", "-U", "keeper", "--pwfile=password",
            "--auth-local=trust", "--auth-host=scram-sha-256", "-E", "UTF8", "--no-locale",
            "--no-sync", cwd=folder)
        command = [*as_user, programs / "postgres", "-D", "data", "-h", HOST, "-p", str(port), "-k",
                   folder, "-c", "fsync=off"]
        with running(command, port, folder / "log"):
            server = Postgresql(folder, port)
            wait_until(lambda: subprocess.run(server.command("postgres"), input=b"",
                                              capture_output=True).returncode == 0)
            yield server


VIRTUOSO_INI = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temporary.db
TransactionFile = temporary.trx
[Parameters]
ServerPort = {host}:{sql_port}
DisableUnixSocket = 1
NumberOfBuffers = 2000
DirsAllowed = .
[HTTPServer]
ServerPort = {host}:{port}
ServerRoot = .
ServerThreads = 8
[SPARQL]
ResultSetMaxRows = {most_rows}
"""


@contextlib.contextmanager
def virtuoso(folder, graphs, most_rows):
    """Gives the address of an endpoint that has each graph's Turtle under the graph's IRI."""
    port, sql_port = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(
        VIRTUOSO_INI.format(host=HOST, port=port, sql_port=sql_port, most_rows=most_rows))
    log = folder / "log"
    with running(["virtuoso-t", "-f", "-c", "virtuoso.ini"], port, log):
        wait_until(lambda: b"Server online" in log.read_bytes())
        for iri, turtle in graphs.items():
            (folder / "graph.ttl").write_text(turtle, "utf-8")
            said = run("isql-vt", f"{HOST}:{sql_port}", "dba", "dba",
                       f"exec=ttlp(file_to_string('graph.ttl'), '', '{iri}');")
            assert "Error" not in said.stdout + said.stderr, said
        yield f"http://{HOST}:{port}/sparql"
