"""Real Zebra servers with a chosen set of indexes, configured from etc/demo/zebra."""
import contextlib
import re
import subprocess
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template

from tools.demo.charmap import charmap
from tools.demo.configuration import Settings
from tools.demo.servers import HOST, SetupError, free_port, running
from tools.paths import ROOT

TEMPLATES = ROOT / "etc" / "demo" / "zebra"
DATABASE = "books"
# What CQL's "^word", "==" and "/relevant" are in Bib-1.
CQL_OF_FULL = """
position.first = 3=1
position.firstAndLast = 6=3
relation.exact = 2=3 6=3
relationModifier.relevant = 2=102"""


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
class SortIndex:
    key: str  # In a database file's [sort].
    use: int
    name: str
    cql: str
    value: str  # An XPath, from a MARCXML record.


_TITLE_PROPER = "marc:datafield[@tag=245]/marc:subfield[@code='a']"
_WHOLE_TITLE = f"concat({_TITLE_PROPER}, ' ', marc:datafield[@tag=245]/marc:subfield[@code='b'])"
# The second indicator counts the characters of the article.
_FILING_TITLE = (f"substring({_TITLE_PROPER}, "
                 "1 + concat('0', normalize-space(marc:datafield[@tag=245]/@ind2)))")
SORT_INDEXES = (
    SortIndex("date", 31, "Date-of-publication", "dc.date",
              "substring(marc:controlfield[@tag=008], 8, 4)"),
    SortIndex("title", TITLE.use, TITLE.name, TITLE.cql, _FILING_TITLE),
    SortIndex("author", CREATOR.use, CREATOR.name, CREATOR.cql,
              f"marc:datafield[{CREATOR.fields}]/marc:subfield[@code='a']"),
)


@dataclass(frozen=True)
class Zebra:
    """A running server. It speaks both protocols on its port."""

    port: int
    indexes: Sequence[Index]
    full: bool = False  # As for zebra().

    def over_z3950(self) -> Settings:
        return self._settings("z3950", lambda index: f"1={index.use}")

    def over_sru(self) -> Settings:
        return self._settings("http", lambda index: index.cql)

    def _settings(self, scheme: str, native: Callable[[Index | SortIndex], str]) -> Settings:
        fields: Settings = {native(index): index.attribute for index in self.indexes}
        settings: Settings = {"url": f"{scheme}://{HOST}:{self.port}/{DATABASE}", "fields": fields}
        if not self.full:
            return settings
        fields[native(TITLE)] = {"attribute": TITLE.attribute, "whole": True, "anchoring": True}
        return settings | {"relevance": True,
                           "sort": {index.key: native(index) for index in SORT_INDEXES}}


def _index_rule(index: Index) -> str:
    subfields = f"marc:datafield[{index.fields}]/marc:subfield[contains('{index.codes}', @code)]"
    return (f'<xsl:apply-templates select="{subfields}">'
            f'<xsl:with-param name="index">{index.name}</xsl:with-param></xsl:apply-templates>')


def _value_rule(register: str, value: str) -> str:
    return f'<z:index name="{register}"><xsl:value-of select="{value}"/></z:index>'


def _index_rules(indexes: Sequence[Index], full: bool) -> Iterator[str]:
    if not full:
        yield from map(_index_rule, indexes)
        return
    yield from (_index_rule(index) for index in indexes if index != TITLE)
    # As one value, or each subtitle would be the start of a title.
    yield _value_rule(f"{TITLE.name}:w {TITLE.name}:p", _WHOLE_TITLE)
    yield _value_rule(f"{TITLE.name}:p", _TITLE_PROPER)
    for index in SORT_INDEXES:
        # SRU's sort keys reach Zebra as names without their prefix, and not as Bib-1 numbers.
        names = {index.name.lower(), index.cql.partition(".")[2]}
        yield _value_rule(" ".join(f"{name}:s" for name in sorted(names)), index.value)


def _write_templates(folder: Path, values: Mapping[str, object], full: bool) -> None:
    """A file in the subfolder "full" replaces the one of its name."""
    for source in (TEMPLATES, TEMPLATES / "full") if full else (TEMPLATES,):
        for template in filter(Path.is_file, source.iterdir()):
            text = Template(template.read_text("utf-8")).substitute(values)
            (folder / template.name).write_text(text, "utf-8")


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
          login: tuple[str, str] | None = None, query_charset: str = "utf-8",
          full: bool = False) -> Iterator[Zebra]:
    """Indexes a MARCXML collection in a new folder and serves it until the block ends.

    Like many servers, it searches only for words and phrases. With `full` it also finds a whole
    title and the start of one, ranks its hits, and sorts them. `indexes` must then have TITLE,
    and a run of Chinese or Japanese characters is one word.
    """
    port = free_port()
    values = {
        "port": port,
        "index_rules": "\n      ".join(_index_rules(indexes, full)),
        "cql_indexes": "\n".join(f"index.{index.cql} = 1={index.use}" for index in indexes),
        "cql_of_full": CQL_OF_FULL if full else "",
        "charset": "marc8lossless" if marc8 else "utf-8",
        "query_charset": query_charset,
        "leader": "9=32" if marc8 else "9=97",
        "access": f"passwd: passwords\nperm.{login[0]}: r" if login else "perm.anonymous: r",
    }
    folder.mkdir(parents=True)
    _write_templates(folder, values, full)
    if login:
        (folder / "passwords").write_text(":".join(login) + "\n", "utf-8")
    records = _decomposed_for_marc8(marcxml) if marc8 else marcxml
    (folder / "records.xml").write_text(records, "utf-8")
    if full:
        (folder / "words.chr").write_text(charmap(records), "utf-8")
    _index_records(folder)
    with running(["zebrasrv", "-f", "server.xml"], port, folder / "zebra.log"):
        yield Zebra(port, indexes, full)
