"""The dedupe command."""
import json

import pytest

from support.program import latticegate

FILES = {
    "a.bib": """@book{quill, title = {Fishes of {Norland}}, author = {Harriet Quill}, year = 1990,
                      publisher = {Heron}}
                @book{later, title = {Fishes of Norland}, author = {Quill, H.}, year = 2005}""",
    "b.xml": """<record xmlns="http://www.loc.gov/MARC21/slim">
        <leader>00000nam a2200000 a 4500</leader><controlfield tag="001">m1</controlfield>
        <datafield tag="100" ind1="1" ind2=" "><subfield code="a">Quill, Harriet,</subfield>
        </datafield><datafield tag="245" ind1="1" ind2="0">
        <subfield code="a">Fishes of Norland :</subfield><subfield code="b">a guide</subfield>
        </datafield><datafield tag="260" ind1=" " ind2=" "><subfield code="c">c1990.</subfield>
        </datafield></record>""",
    "c.xml": """<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/"
        xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>Fishes of Norland</d:title>
        <d:creator>Quill, Harriet, 1931-</d:creator><d:date>1990-05-01</d:date></dc>""",
    "d.xml": """<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><nonSort>The </nonSort>
        <title>fishes of Norland</title></titleInfo><name type="personal">
        <namePart>Quill, Harriet</namePart></name>
        <originInfo><dateIssued>1990</dateIssued></originInfo></mods>""",
    "e.ris": "TY  - BOOK\nTI  - Fishes of Norland\nAU  - Quill, H.\nPY  - 1990\nER  - \n",
}


@pytest.fixture
def dedupe(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda *words, status=0: latticegate("dedupe", *words, status=status, cwd=tmp_path)


def test_one_edition_merges_across_formats(dedupe):
    first, second = map(json.loads, dedupe("--format", "json", *FILES).stdout.splitlines())
    assert [member["database"] for member in first["members"]] == list(FILES)
    assert first["title"] == "Fishes of Norland : a guide"
    assert "same authors, same year" in first["reasons"][0]
    assert first["other_editions"] == [second["cluster"]]
    assert second["members"] == [{"database": "a.bib", "id": "later", "position": 2}]
    assert second["reasons"] == []


def test_text_lists_only_the_duplicates(dedupe):
    assert dedupe("a.bib", "b.xml").stdout.splitlines() == [
        "1. Fishes of Norland : a guide / Quill, Harriet (1990)",
        "   a.bib: record 1, id quill",
        "   b.xml: record 1, id m1",
        "   Why: same title apart from a subtitle, same authors, same year",
        "",
        "Records: 3. Distinct: 2. Duplicates: 1. Groups with duplicates: 1."]


def test_an_unreadable_file_is_named_and_costs_only_itself(dedupe):
    done = dedupe("missing.mrc", "a.bib", status=1)
    assert "missing.mrc" in done.stderr
    assert "Records: 2." in done.stdout


def test_an_unknown_format_is_refused(dedupe):
    assert "use text or json" in dedupe("--format", "csv", "a.bib", status=2).stderr
