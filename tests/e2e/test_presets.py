"""Presets. No test searches one at its own address."""
import json
import os
from pathlib import Path

import pytest

from support import mocks
from support.program import latticegate
from tools.demo.servers import HOST

CORPUS = os.environ.get("LATTICEGATE_CORPUS")
EMPTY = (b'<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">'
         b'<numberOfRecords>0</numberOfRecords></searchRetrieveResponse>')


def test_presets_are_planned_with_no_configuration(tmp_path):
    done = latticegate("plan", "--format", "json", "-d", "loc,dnb,k10plus", "isbn=9780141439587",
                       cwd=tmp_path)
    plans = {plan["id"]: plan for plan in json.loads(done.stdout)["databases"]}
    assert {name: plan["conditions"][0]["fields"] for name, plan in plans.items()} == {
        "loc": ["bath.isbn"], "dnb": ["num"], "k10plus": ["pica.isb"]}


def test_the_listing_and_each_file_say_untested():
    lines = latticegate("presets").stdout.splitlines()
    assert len(lines) >= 20 and all(" untested " in line for line in lines)
    assert latticegate("presets", "loc").stdout.startswith("# UNTESTED")
    assert '"sudoc"?' in latticegate("presets", "sudok", status=2).stderr


def test_presets_are_not_among_all_and_no_client_can_name_one(gateway, server):
    assert {plan["id"] for plan in gateway.plan("emma")["databases"]}.isdisjoint({"loc", "dnb"})
    refusal = server.api("plan", status=400, query="emma", databases="loc")
    assert 'unknown database "loc"' in refusal["error"]["message"]


def search_saved(configure, preset, response, query):
    """Gives the answer of a preset that is pointed at a local server, and its first request."""
    def page(parameters):
        return response if parameters.get("startRecord", "1") == "1" else EMPTY

    with mocks.dead() as nowhere, mocks.relay(nowhere, answer=page) as (port, asked):
        gateway = configure({"x": {"preset": preset, "url": f"http://{HOST}:{port}/"}})
        return gateway.search(query, "--filter", "off", count=1), asked[0].parameters


def test_a_preset_asks_as_its_catalogue_needs(configure):
    answer, asked = search_saved(configure, "kb", EMPTY, "title=emma")
    assert answer["databases"][0]["state"] == "ok"
    assert (asked["x-collection"], asked["recordSchema"]) == ("GGC", "dc")


@pytest.mark.skipif(not CORPUS, reason="LATTICEGATE_CORPUS is not set")
@pytest.mark.parametrize("preset, name, schema, found", [
    ("loc", "loc-isbn", "marcxml", 1),
    ("loc", "loc-mods-count-10000", "marcxml", 1),
    ("dnb", "dnb-marc-isbn", "MARC21-xml", 1),
    ("dnb", "dnb-oai_dc-single", "MARC21-xml", 1),
    ("zdb", "zdb-marc21xml", "MARC21-xml", 1),
    ("bnf", "bnf-unimarc-single", "unimarcxchange", 1),
    ("bnf", "bnf-unimarc-page", "unimarcxchange", 1),
    ("swisscovery", "slsp-samuelson", "marcxml", 1),
    ("ndl", "ndl-string-packed", "dcndl", 1),
    ("ndl", "ndl-next-position-zero", "dcndl", 1),
    ("ndl", "ndl-zero-hits-as-diagnostic", "dcndl", 0),
])
def test_a_preset_reads_its_catalogues_saved_response(configure, preset, name, schema, found):
    response = (Path(CORPUS) / "sru" / f"{name}.xml").read_bytes()
    answer, asked = search_saved(configure, preset, response, "anything")
    assert asked["recordSchema"] == schema
    assert answer["databases"][0]["state"] == "ok", answer["databases"][0]["message"]
    assert [bool(record["title"]) for record in answer["records"]] == [True] * found
