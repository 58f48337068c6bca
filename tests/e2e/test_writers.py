"""Other programs read what latticegate writes."""
import csv
import io
import json
import os
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from tools.paths import PROGRAM

CORPUS = Path(os.environ.get("LATTICEGATE_CORPUS", ""))
needs_corpus = pytest.mark.skipif("LATTICEGATE_CORPUS" not in os.environ,
                                  reason="LATTICEGATE_CORPUS is not set")
MODS = "{http://www.loc.gov/mods/v3}"
TITLES = ["50% of R&D_1 costs $5 #2", 'A "quote and a } brace', "=SUM(1,2)", "Война и мир",
          "@book{x, a = 1", "Twice", "Twice"]
# SRU's container has the content of OAI-PMH's.
DC_SCHEMA = """<schema xmlns="http://www.w3.org/2001/XMLSchema"
  xmlns:s="info:srw/schema/1/dc-schema"
  xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/"
  targetNamespace="info:srw/schema/1/dc-schema">
  <import namespace="http://www.openarchives.org/OAI/2.0/oai_dc/" schemaLocation="{}"/>
  <element name="dc" type="o:oai_dcType"/>
  <element name="dcCollection"><complexType><sequence>
    <element ref="s:dc" maxOccurs="unbounded"/></sequence></complexType></element></schema>"""
FAULTY_MODS = """<mods version="9"><titleInfo type="x" ID="1 1" xml:lang="?">
  <title>A<i>b</i></title></titleInfo>
  <name><namePart>N</namePart><etal/><role/></name>stray<originInfo><place/>
  <issuance>often</issuance></originInfo><language><scriptTerm>Latn</scriptTerm></language>
  <location><url>http://x/%</url><physicalLocation xlink:href="u">P</physicalLocation></location>
  <part order="x"><extent><total>many</total><end>2</end><start>1</start><end>3</end></extent>
  </part><extension><name kind="own"/></extension></mods>"""


def output(*command, data=None, **options):
    done = subprocess.run(command, input=data, capture_output=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:2000]
    return done.stdout


def convert(name, *paths):
    return output(PROGRAM, "convert", "--to", name, *paths)


def titles_in(mods):
    return [record.findtext(f"{MODS}titleInfo/{MODS}title") for record in ET.fromstring(mods)]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    collection = ET.Element("collection", xmlns="http://www.loc.gov/MARC21/slim")
    for title in TITLES:
        record = ET.SubElement(collection, "record")
        ET.SubElement(record, "leader").text = "00000nam a2200000 a 4500"
        for tag, text in (("110", "Salt and Pepper, Ltd"), ("245", title)):
            field = ET.SubElement(record, "datafield", tag=tag, ind1="1", ind2="0")
            ET.SubElement(field, "subfield", code="a").text = text
    path = tmp_path_factory.mktemp("writers") / "source.xml"
    path.write_bytes(ET.tostring(collection))
    return path


@pytest.mark.parametrize("name, reader", [("bibtex", "bib2xml"), ("ris", "ris2xml")])
def test_bibutils_reads_every_citation(source, name, reader):
    mods = output(reader, "-i", "utf8", "-nt", data=convert(name, source))
    assert [title.replace("”", '"') for title in titles_in(mods)] == TITLES  # As LaTeX sets it.


def test_bibutils_takes_a_body_for_one_name(source):
    record = ET.fromstring(output("bib2xml", "-i", "utf8", data=convert("bibtex", source)))[0]
    assert [part.text for part in record.iter(f"{MODS}namePart")] == ["Salt and Pepper, Ltd"]


def test_yaz_reads_iso_2709_by_its_lengths(source, tmp_path):
    (tmp_path / "out.mrc").write_bytes(convert("marc", source))
    lines = output("yaz-marcdump", tmp_path / "out.mrc").decode().splitlines()
    assert [line[len("245 10 $a "):] for line in lines if line.startswith("245")] == TITLES


def test_csv_has_a_header_and_a_row_for_each_record(source):
    rows = list(csv.DictReader(io.StringIO(convert("csv", source).decode()), strict=True))
    assert [row["title"] for row in rows] == ["'" * (t[0] in "=@") + t for t in TITLES]


def test_csl_is_one_array_with_distinct_ids(source):
    items = json.loads(convert("csl", source))
    assert [item["title"] for item in items] == TITLES
    assert len({item["id"] for item in items}) == len(TITLES)


def test_search_keeps_its_keys_distinct(gateway):
    items = json.loads(gateway.run("search", "--format", "csl", "--count", 100, "the").stdout)
    assert len({item["id"] for item in items}) == len(items) > 1


@pytest.mark.parametrize("name", ["mods", "info:srw/schema/1/mods-v3.3", MODS[1:-1]])
def test_sru_serves_mods(server, name):
    answer = server.get("/sru", version="1.2", operation="searchRetrieve", query="the",
                        maximumRecords=2, recordSchema=name)
    assert len(ET.fromstring(answer.text).findall(f".//{MODS}mods")) == 2
    assert 'name="mods"' in server.get("/sru").text


def real_files():
    folders = ("marc21", "unimarc", "damaged", "mods", "holdings", "twins")
    return [path for folder in folders for path in sorted((CORPUS / folder).iterdir())]


@needs_corpus
@pytest.mark.parametrize("name", ["mods", "marcxml", "dc"])
def test_real_and_damaged_records_are_valid(name, tmp_path):
    (tmp_path / "faulty.xml").write_text(FAULTY_MODS)
    schemas = (CORPUS / "schemas").resolve()
    (tmp_path / "dc.xsd").write_text(DC_SCHEMA.format((schemas / "oai_dc.xsd").as_uri()))
    harvested = sorted((CORPUS / "oai").glob("*-listrecords-*"))
    output("xmllint", "--nonet", "--noout", "--stream", "--schema",
           tmp_path / "dc.xsd" if name == "dc" else schemas / "all.xsd", "-",
           data=convert(name, tmp_path / "faulty.xml", *harvested, *real_files()),
           env=os.environ | {"XML_CATALOG_FILES": str(schemas / "catalog.xml")})


@needs_corpus
def test_no_real_record_is_lost_to_another_reader(tmp_path):
    count = convert("json", *real_files()).count(b"\n")
    for name, reader in (("bibtex", "bib2xml"), ("ris", "ris2xml")):
        mods = output(reader, "-i", "utf8", data=convert(name, *real_files()))
        assert mods.count(b"</mods>") == count
    (tmp_path / "all.mrc").write_bytes(convert("marc", *real_files()))
    dump = output("yaz-marcdump", "-o", "marcxml", tmp_path / "all.mrc")
    assert dump.count(b"</record>") == count
    assert b"<!--" not in dump  # That is how it reports a fault.
