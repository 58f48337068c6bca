"""Output, messages and exit statuses of the commands."""
import json
import xml.etree.ElementTree as ET

import pytest

from support import mocks
from support.answers import (LIBRARIES, assert_one_record_each, control_numbers, expected_results,
                             operations, reports, results, titled)
from support.program import latticegate
from tools.demo.servers import HOST


@pytest.mark.parametrize("command, option", [
    ("serve", "--listen"), ("search", "--filter"), ("plan", "--mapping"), ("check", "-c")])
def test_every_command_has_help(command, option):
    assert command in latticegate("--help").stdout
    assert option in latticegate(command, "--help").stdout


def test_text_shows_the_results_and_then_what_each_database_was_asked(gateway):
    output = gateway.run("search", "title=dracula").stdout
    assert output.index("Dracula") < output.index("@attr 1=4")
    for part in ("Stoker, Bram", "1897", "city", "university", "school", "equality", " ms"):
        assert part in output


def test_marcxml_output_is_one_document(gateway):
    document = ET.fromstring(gateway.run("search", "--format", "marcxml", "title=emma").stdout)
    assert_one_record_each(control_numbers(document), expected_results(titled("emma")))


def test_dublin_core_output_is_one_document(gateway):
    document = ET.fromstring(gateway.run("search", "--format", "dc", "title=emma").stdout)
    titles = [title.text for title in document.iterfind(".//{*}title")]
    assert titles == ["Emma"] * len(expected_results(titled("emma")))


def test_start_and_count_choose_a_page(gateway):
    whole = gateway.search("dc.creator=austen")["records"]
    assert gateway.search("dc.creator=austen", "--start", 3, count=4)["records"] == whole[2:6]


def test_finding_nothing_is_success(gateway):
    answer = gateway.search("title=nonesuch")
    assert (answer["total"], answer["total_is_exact"], answer["records"]) == (0, True, [])


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda library: library.id)
def test_a_url_is_searched_with_no_configuration(libraries, tmp_path, library):
    url = libraries.databases()[library.id]["url"]
    done = latticegate("search", "-d", url, "--format", "json", "title=emma", cwd=tmp_path)
    assert results(json.loads(done.stdout)["records"]) == expected_results(
        titled("emma"), [library])


@pytest.mark.parametrize("arguments, words", [
    (["title=("], ["query"]),
    (["titel=emma"], ['"titel"', '"title"']),
    (["-d", "citty", "emma"], ['"citty"', '"city"']),
    (["--mapping", "nearest", "emma"], ["nearest"]),
    (["--format", "nonesuch", "emma"], ["nonesuch"]),
    (["--nonesuch", "emma"], ["--nonesuch"]),
])
@pytest.mark.parametrize("command", ["search", "plan"])
def test_bad_usage_is_status_2_and_names_the_cause(gateway, command, arguments, words):
    done = gateway.run(command, *arguments, status=2)
    assert done.stdout == ""
    assert [word for word in words if word not in done.stderr] == []


def test_when_no_database_answers_plan_still_works_and_search_is_status_1(configure):
    with mocks.dead() as port:
        gateway = configure({"down": {"url": f"z3950://{HOST}:{port}/books"}})
        assert operations(reports(gateway.plan("title=emma"))["down"]) == {"title": "equality"}
        done = gateway.run("search", "title=emma", status=1)
    assert done.stderr
    assert "refused" in done.stdout + done.stderr


def test_check_passes_a_good_configuration(gateway):
    assert gateway.run("check").stderr == ""


@pytest.mark.parametrize("command", [["check"], ["serve"], ["search", "emma"]])
def test_every_mistake_is_reported_with_file_line_and_suggestion(configure, command):
    url = f"z3950://{HOST}/books"
    gateway = configure({"one": {"url": url, "windw": 5},
                         "two": {"url": url, "fields": {"1=4": "titel"}}}, dedline=3)
    lines = gateway.run(*command, status=2).stderr.splitlines()
    for place, suggestion in [("one.toml:2:", '"window"'), ("two.toml:4:", '"title"'),
                              ("latticegate.toml:3:", '"deadline"')]:
        assert any(place in line and suggestion in line for line in lines), lines
