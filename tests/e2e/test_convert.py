"""The convert command, and files of BibTeX, RIS, plain text, MODS and RDF."""
import json
import os
import pty
import subprocess
from xml.etree import ElementTree

import pytest

from support.program import PROGRAM, latticegate

BIBTEX = """% By me@example.org
@preamble{"\\makeatletter\\@ifundefined{url}{}{}"}
@comment{ @book{hidden, title = {Hidden}} }
%@book{gone, title = {Gone}}
@string{sea = "Sea"} @string{press = sea # " Press"}
@book{a, title = {Été
   à l’eau}, author = {Zoë Roe}, publisher = press, year = 1999}
@book{b, title = "Cod"}
"""
RIS = """Provider: Sea Press

TY  - BOOK
ID  - a
TI  - Été
  à l’eau
AU  - Roe, Zoë
PB  - Sea Press
PY  - 1999
ER  -

TY  - BOOK
ID  - b
TI  - Cod
ER  -
"""
SUTRS = """Id: a
Title: Été
  à l’eau
Author: Roe, Zoë
Publisher: Sea Press
Year: 1999

Id: b
Title: Cod"""
MODS = """<modsCollection><mods ID="a"><titleInfo><title>Été à l’eau</title></titleInfo>
<name><namePart>Roe, Zoë</namePart></name>
<originInfo><publisher>Sea Press</publisher><dateIssued>1999</dateIssued></originInfo></mods>
<mods ID="b"><titleInfo><title>Cod</title></titleInfo></mods></modsCollection>"""
RDF = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
xmlns:d="http://purl.org/dc/terms/"><r:Description r:about="a">
<d:creator><r:Description><r:value>Roe, Zoë</r:value></r:Description></d:creator>
<d:title>Été à l’eau</d:title><d:publisher>Sea Press</d:publisher><d:issued>1999</d:issued>
</r:Description><Person r:about="p"><name>Doe</name></Person>
<Book r:about="b"><d:title>Cod</d:title></Book></r:RDF>"""
FILES = {"bibtex": BIBTEX, "ris": RIS, "sutrs": SUTRS, "mods": MODS, "dc": RDF}


@pytest.fixture
def convert(tmp_path):
    """Converts files that have these contents, and are named 1, 2 and so on."""
    def run(*contents, options=(), to="json", status=0):
        names = [str(number + 1) for number in range(len(contents))]
        for name, content in zip(names, contents):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return latticegate("convert", "--to", to, *options, *names, status=status, cwd=tmp_path)
    return run


def records(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def ids(done):
    return [record["id"] for record in records(done)]


@pytest.mark.parametrize("encoding, newline", [
    ("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n"), ("cp1252", "\n")])
@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_the_same_however_it_was_saved(convert, name, encoding, newline):
    done = convert(FILES[name].replace("\n", newline).encode(encoding), options=["--from", name])
    first, second = records(done)
    assert [first[key] for key in ("id", "title", "authors", "publisher", "year")] == [
        "a", "Été à l’eau", ["Roe, Zoë"], "Sea Press", 1999]
    assert (second["id"], second["title"]) == ("b", "Cod")
    assert "1: record 1: " in done.stderr if encoding == "cp1252" else done.stderr == ""


def test_a_named_charset_is_used(convert):
    done = convert("@book{a, title = {Łódź}}".encode("cp1250"), options=["--charset", "cp1250"])
    assert (records(done)[0]["title"], done.stderr) == ("Łódź", "")


def test_unbalanced_braces_cost_one_entry(convert):
    done = convert("@book{a, title={A}}\n@book{b, title={B, year={1}}\n@book{c, title={C}}")
    assert ids(done) == ["a", "c"]
    assert '1: record 2: BibTeX entry "b"' in done.stderr


def test_a_crossref_is_followed_either_way_and_the_order_stays(convert):
    part = "@inproceedings{%s, title={T}, crossref={Sea}}\n"
    done = convert(part % "a" + "@misc{b, title={B}}\n@proceedings{sea, title={Seas}, year=1999}\n"
                   + part % "c")
    assert [(r["id"], r["year"], r.get("journal")) for r in records(done)] == [
        ("a", 1999, "Seas"), ("b", None, None), ("sea", 1999, None), ("c", 1999, "Seas")]


def test_a_missing_end_of_a_ris_record_is_repaired(convert):
    done = convert(RIS.replace("ER  -\n", ""))
    assert ids(done) == ["a", "b"]
    assert "record 2: the record has no ER" in done.stderr


@pytest.mark.parametrize("name", ["bibtex", "ris"])
def test_a_file_of_many_blocks_loses_nothing(convert, name):
    assert ids(convert(FILES[name] * 2000)) == ["a", "b"] * 2000


@pytest.mark.parametrize("content", [
    "Dear all,\nwrite to me@example.org (today).\n", '{"title": "Cod"}', "Note: buy cod\n",
    "@media{ a { color: red; } }", bytes(range(256))])
def test_other_files_are_refused_and_the_rest_still_converted(convert, content):
    done = convert(content, RIS, status=1)
    assert ids(done) == ["a", "b"]
    assert done.stderr.startswith("latticegate: 1: ")


def test_text_after_iso2709_records_is_not_a_record(convert):
    done = convert(convert(RIS, to="marc").stdout + "Transfer complete\n")
    assert len(records(done)) == 2
    assert "record 3" in done.stderr


def test_several_files_and_standard_input_make_one_document(tmp_path):
    (tmp_path / "a.bib").write_text(BIBTEX, "utf-8")
    done = latticegate("convert", "--to", "marcxml", "a.bib", "missing", "-", input=RIS, status=1,
                       cwd=tmp_path)
    assert len(ElementTree.fromstring(done.stdout)) == 4
    assert "missing" in done.stderr


def test_a_wrong_format_is_named(convert):
    done = convert(RIS, options=["--from", "bibtex"], status=1)
    assert (done.stdout, "1: it is ris, not bibtex" in done.stderr) == ("", True)
    assert 'did you mean "bibtex"' in convert(RIS, options=["--from", "bibtx"], status=2).stderr
    assert 'did you mean "bibtex"' in convert(RIS, to="bibtx", status=2).stderr


def test_many_repairs_are_summarised(convert):
    lines = convert("TY  - BOOK\nTI  - Cod\n" * 500).stderr.splitlines()
    assert len(lines) < 20
    assert "record 16 and 484 more: the record has no ER" in lines[-2]
    assert lines[-1].endswith("500 converted, 500 of them with warnings; 0 skipped")


def test_rules_and_stylesheets_are_formats(convert, tmp_path):
    sheet = ('<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">%s'
             '<template match="/">%s</template></stylesheet>')
    (tmp_path / "in.rules").write_text("rule title: [name X] => emit [title X]\n")
    (tmp_path / "in.xsl").write_text(sheet % ("", '<element name="record" namespace="">'
                                              '<element name="title" namespace="">'
                                              '<value-of select="//name"/></element></element>'))
    (tmp_path / "out.xsl").write_text(
        sheet % ('<output method="text"/>', '<value-of select="//*[@tag=245]/*"/>'))
    for own in ("in.rules", "in.xsl"):
        done = convert("<shop><book><name>Cod</name></book></shop>", options=["--from", own],
                       to="out.xsl")
        assert done.stdout.strip() == "Cod"


def test_long_work_shows_progress_on_a_terminal_and_then_clears_it():
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    with subprocess.Popen([PROGRAM, "convert", "--to", "json", "-"], stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL, stderr=terminal) as process, \
            open(screen, "rb", buffering=0) as shown, open(terminal, "wb"):
        seen = b""
        for _ in range(10_000):
            process.stdin.write(RIS.encode() * 1000)
            if seen := shown.read():
                break
        process.stdin.close()
        assert process.wait() == 0
        seen += shown.read() or b""
    assert seen.startswith(b"\rstandard input ")
    assert seen.endswith(b"\r\x1b[K")
