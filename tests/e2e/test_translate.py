"""The translate command, and rules as the crosswalk of a database."""
import json

import pytest

from support import mocks
from support.program import latticegate
from tools.demo.servers import HOST

COPY = "rule copy: [A X] => emit [A X]\n"


@pytest.fixture
def translate(tmp_path):
    def run(content, rules=COPY, status=0):
        (tmp_path / "x.rules").write_text(rules, "utf-8")
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return latticegate("translate", "--rules", "x.rules", "input", status=status, cwd=tmp_path)
    return run


def test_output_is_indented_and_numbers_keep_their_type(translate):
    done = translate('{"a": 1, "b": 2.0, "c": {"d": [true, "007", {}], "e": 0.1}, "f": null,'
                     ' "g": 123456789012345678901234, "h": 18446744073709551615}')
    expected = {"a": 1, "b": 2.0, "c": {"d": [True, "007", {}], "e": 0.1},
                "g": "123456789012345678901234", "h": "18446744073709551615"}
    assert done.stdout == json.dumps(expected, indent=2) + "\n"
    assert done.stderr == ""


@pytest.mark.parametrize("content, expected", [
    ('{"a": 1, "b": 0, "a": [2, 3]}', {"a": [1, 2, 3], "b": 0}),
    ('[{"a": 1}]', [{"a": 1}]),
    ("[]", []),
    ('{"a": 1}\r\n\r\n{"a": 2}\r\n', [{"a": 1}, {"a": 2}]),
    ('{"a": "Bronte\\u0308"}', {"a": "Brontë"}),
    ('<x:r xmlns:x="urn:x" id="7"><x:a> 1 </x:a><b/><a>2</a></x:r>',
     {"@id": "7", "a": ["1", "2"], "b": ""}),
    ('<r><p><t lang="en">one<br/>two <![CDATA[<&>]]></t></p></r>',
     {"p": {"t": {"@lang": "en", "br": "", "#text": "one two <&>"}}}),
    ("<r>only text</r>", {"#text": "only text"}),
    ("<?xml version='1.0' encoding='latin1'?><r><a>é</a></r>".encode("latin1"), {"a": "é"}),
])
def test_input_becomes_a_tree_that_loses_nothing(translate, content, expected):
    assert json.loads(translate(content).stdout) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("content", ['\n{"a": "é"}', "\n<r><a>é</a></r>"])
def test_the_encoding_is_detected(translate, content, encoding):
    assert json.loads(translate(content.encode(encoding)).stdout) == {"a": "é"}


@pytest.mark.parametrize("content, message", [
    ("", "it is empty"),
    ("a,b\n1,2", "neither XML nor a JSON object"),
    ('{"a": 1,\n "é" 2}', "JSON line 2, column 6: syntax error at: 2}"),
    ('{"a": 1}\n{"a": [', "JSON line 2, column 8: the text ends"),
    ('{"a": 1,\n}', "JSON line 2, column 1: a comma before a closing bracket"),
    ('[{"a": 1},\n 2]', "must be an object"),
    ('{"a": ' + "[" * 5000, "more than 128 levels"),
    ('{\n"a": "café"}'.encode("cp1252"), "not UTF-8"),
    ("\n\n<r>\n<a></r>", "XML line 4"),
    ("<r>" * 5000, "more than 128 levels"),
], ids=lambda value: repr(value[:24]))
def test_unreadable_input_is_named_with_its_line_and_cause(translate, content, message):
    done = translate(content, status=1)
    assert done.stderr.startswith("latticegate: input: ") and message in done.stderr
    assert done.stdout == ""


def test_standard_input_and_several_rules_files(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.rules").write_text(f"rule {name}: [{name} X] => emit [new-{name} X]")
    done = latticegate("translate", "--rules", "a.rules", "--rules", "b.rules", "-",
                       input='{"a": 1, "b": 2}', cwd=tmp_path)
    assert json.loads(done.stdout) == {"new-a": 1, "new-b": 2}


def test_bad_rules_are_bad_usage(translate, tmp_path):
    assert "x.rules:2:26: " in translate("{}", "\nrule a: [a X] => emit [b Y]", status=2).stderr
    assert "x.rules: there is no rule" in translate("{}", "", status=2).stderr
    assert "--rules" in latticegate("translate", "-", status=2).stderr
    missing = latticegate("translate", "--rules", "x.rule", "-", status=2, cwd=tmp_path)
    assert 'did you mean "x.rules"' in missing.stderr


def test_what_is_lost_is_summarised(translate, tmp_path):
    (tmp_path / "f.lua").write_text("function Fail(x) error('no luck') end")
    record = {"a": 1, "b": {"c": [1, 2]}} | {f"x{i}": i for i in range(30)}
    done = translate(json.dumps([record] * 50),
                     'use "f.lua"\nrule a: [a X] => Y = Fail(X); emit [a Y]')
    lines = done.stderr.splitlines()
    assert "record 1: " in lines[0] and "no luck" in lines[0]
    assert "30 more warnings" in lines[20] and "b.c (50 records)" in lines[21]
    assert len(lines) == 22


def test_capped_matching_prints_what_there_is_and_fails(translate):
    rules = "rule t: [t T] => emit [t T]\nrule all: [a W]; [a X]; [a Y]; [a Z] => emit [b W]"
    done = translate(json.dumps({"t": "kept", "a": list(range(200))}), rules, status=1)
    assert json.loads(done.stdout)["t"] == "kept"
    assert "capped" in done.stderr


CROSSWALK = """\
rule id: [@no X] => emit [record-id X]
rule title: [name X] => emit [title X]
rule author: [by[I].last L]; [by[I].first F]
    => A = concat(L, ", ", F); emit [author-name A]
rule year: [printed X] => emit [publication-date X]
rule isbn: [code X] => emit [isbn X]
"""
EMMA = ('<book no="b1"><name lang="en">Emma</name><by><last>Austen</last><first>Jane</first></by>'
        "<printed>1816</printed><code>0-14-143958-0</code><shelf>attic</shelf></book>")
DRACULA = '<book no="b2"><name>Dracula</name></book>'
MARC_EMMA = """<record><controlfield tag="001">m1</controlfield>
<datafield tag="020"><subfield code="a">9780141439587</subfield></datafield>
<datafield tag="245"><subfield code="a">Emma /</subfield></datafield></record>"""


def members(answer):
    return [sorted(member["id"] for member in record["members"]) for record in answer["records"]]


def test_a_file_of_its_own_format_is_searched_and_merged_with_marc(configure):
    gateway = configure({"own": {"url": "file:../own.xml", "crosswalk": "../own.rules"},
                         "marc": {"url": "file:../marc.xml"}})
    (gateway.folder / "own.rules").write_text(CROSSWALK)
    (gateway.folder / "own.xml").write_text(f"<books>{EMMA}{DRACULA}</books>")
    (gateway.folder / "marc.xml").write_text(MARC_EMMA)
    assert members(gateway.search("title=emma")) == [["b1", "m1"]]
    for query in ("family-name=austen", "attic", "isbn=9780141439587", "date<1900"):
        [record] = gateway.search(query, "-d", "own")["records"]
        assert (record["authors"], record["year"], record["verified"]) == (
            ["Austen, Jane"], 1816, True)


def test_a_stored_index_follows_the_crosswalk(configure):
    gateway = configure({"own": {"url": "file:../own.xml", "crosswalk": "../own.rules"}},
                        data="data")
    (gateway.folder / "own.xml").write_text(f"<books>{EMMA}{' ' * 600_000}</books>")
    for source, hits in (("name", []), ("shelf", [["b1"]])):
        (gateway.folder / "own.rules").write_text(CROSSWALK.replace("[name", f"[{source}"))
        assert members(gateway.search("title=attic")) == hits
        assert any((gateway.folder / "data" / "cache").iterdir())


def test_the_records_of_a_server_are_read_and_filtered_by_its_crosswalk(configure):
    records = "".join(f"<record><recordData>{book}</recordData></record>"
                      for book in (EMMA, DRACULA))
    response = ('<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">'
                f"<numberOfRecords>2</numberOfRecords><records>{records}</records>"
                "</searchRetrieveResponse>")
    with mocks.replying(mocks.http_reply(200, response.encode())) as port:
        gateway = configure({"own": {
            "url": f"http://{HOST}:{port}/", "syntax": "own", "crosswalk": "../own.rules",
            "fields": {"cql.serverChoice": "keywords"}}})
        (gateway.folder / "own.rules").write_text(CROSSWALK)
        assert members(gateway.search("title=emma")) == [["b1"]]
        unsure = gateway.search("subject=love")["records"]
        assert [record["verified"] for record in unsure] == [False, False]
