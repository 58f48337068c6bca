"""Real Zebra servers with a chosen set of indexes, configured from etc/demo/zebra."""
import contextlib
import re
import subprocess
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template

from tools.demo.configuration import Settings
from tools.demo.servers import HOST, SetupError, free_port, running
from tools.paths import ROOT

TEMPLATES = ROOT / "etc" / "demo" / "zebra"
DATABASE = "books"


@dataclass(frozen=True)
class Index:
    attribute: str  # In the lattice.
    use: int  # Its Bib-1 number.
    name: str  # In Zebra's bib1.att.
    cql: str
    fields: str  # An XPath test of a MARCXML datafield.
    codes: str  # The subfields to index.


_EDITED = "marc:subfield[@code='e']='editor'"
TITLE = Index("title", 4, "Title", "dc.title", "@tag=245", "ab")
CREATOR = Index("initiator", 1003, "Author", "dc.creator", "@tag=100 or @tag=700", "a")
AUTHOR = Index("author-name", 1004, "Author-name-personal", "bath.personalName",
               f"@tag=100 or (@tag=700 and not({_EDITED}))", "a")
EDITOR = Index("editor-name", 1020, "Editor", "dc.editor", f"@tag=700 and {_EDITED}", "a")
SUBJECT = Index("subject-descriptor", 21, "Subject-heading", "dc.subject", "@tag=650", "ax")
ISBN = Index("isbn", 7, "ISBN", "bath.isbn", "@tag=020", "a")
KEYWORDS = Index("keywords", 1016, "Any", "cql.serverChoice", "@tag", "abcx")


@dataclass(frozen=True)
class Zebra:
    """A running server. It speaks both protocols on its port."""

    port: int
    indexes: Sequence[Index]

    def over_z3950(self) -> Settings:
        return {"url": f"z3950://{HOST}:{self.port}/{DATABASE}",
                "fields": {f"1={index.use}": index.attribute for index in self.indexes}}

    def over_sru(self) -> Settings:
        return {"url": f"http://{HOST}:{self.port}/{DATABASE}",
                "fields": {index.cql: index.attribute for index in self.indexes}}


def _index_rule(index: Index) -> str:
    subfields = f"marc:datafield[{index.fields}]/marc:subfield[contains('{index.codes}', @code)]"
    return (f'<xsl:apply-templates select="{subfields}">'
            f'<xsl:with-param name="index">{index.name}</xsl:with-param></xsl:apply-templates>')


def _decomposed_for_marc8(text: str) -> str:
    """MARC-8 has Latin and Greek accents only as separate marks, but other letters whole."""
    return re.sub("[\u00c0-\u03ff\u1e00-\u1fff]",
                  lambda letter: unicodedata.normalize("NFD", letter[0]), text)


def _index_records(folder: Path) -> None:
    done = subprocess.run(["zebraidx", "-d", DATABASE, "update", "records.xml"], cwd=folder,
                          stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    if done.returncode != 0:
        raise SetupError(f"zebraidx failed in {folder}:\n{done.stderr[-2000:]}")


@contextlib.contextmanager
def zebra(folder: Path, marcxml: str, indexes: Sequence[Index], *, marc8: bool = False,
          login: tuple[str, str] | None = None, query_charset: str = "utf-8") -> Iterator[Zebra]:
    """Indexes a MARCXML collection in a new folder and serves it until the block ends."""
    port = free_port()
    values = {
        "port": port,
        "index_rules": "\n      ".join(map(_index_rule, indexes)),
        "cql_indexes": "\n".join(f"index.{index.cql} = 1={index.use}" for index in indexes),
        "charset": "marc8lossless" if marc8 else "utf-8",
        "query_charset": query_charset,
        "leader": "9=32" if marc8 else "9=97",
        "access": f"passwd: passwords\nperm.{login[0]}: r" if login else "perm.anonymous: r",
    }
    folder.mkdir(parents=True)
    for template in TEMPLATES.iterdir():
        text = Template(template.read_text("utf-8")).substitute(values)
        (folder / template.name).write_text(text, "utf-8")
    if login:
        (folder / "passwords").write_text(":".join(login) + "\n", "utf-8")
    records = _decomposed_for_marc8(marcxml) if marc8 else marcxml
    (folder / "records.xml").write_text(records, "utf-8")
    _index_records(folder)
    with running(["zebrasrv", "-f", "server.xml"], port, folder / "zebra.log"):
        yield Zebra(port, indexes)
