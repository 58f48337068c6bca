"""Harvesting files and result sets, and the upkeep of the union catalogue."""
import json
import re
import resource

import pytest

from support import mocks
from support.answers import is_fiction
from support.harvesting import found, harvest, harvesting, running_source, sizes
from support.program import latticegate
from tools.demo.cataloguing import CITY, MARC_NAMESPACE, UNIVERSITY
from tools.demo.repository import Item
from tools.demo.servers import HOST, PATIENCE


def marcxml(number, title=None):
    control = "" if number is None else f'<controlfield tag="001">{number}</controlfield>'
    return (f'<record xmlns="{MARC_NAMESPACE}"><leader>00000nam a2200000 a 4500</leader>{control}'
            '<datafield tag="245" ind1="0" ind2="0">'
            f'<subfield code="a">{title or f"Notes, part {number}"}</subfield>'
            "</datafield></record>")


def collection(records):
    return f"<collection>{''.join(records)}</collection>"


@pytest.fixture
def file(tmp_path):
    file = tmp_path / "records"
    file.write_text(collection(map(marcxml, range(10))))
    return file


@pytest.fixture
def union(file, configure):
    return configure({"own": {"url": file.as_uri(), "harvest": True}})


def test_a_file_is_read_again_only_when_it_has_changed(file, union):
    assert harvest(union)[0] == {"added": 10}
    assert json.loads(union.run("harvest", "--format", "json").stdout)["unchanged"] == 0
    file.write_text(collection([*map(marcxml, range(2, 11)), marcxml(1, "Notes, revised")]))
    assert harvest(union)[0] == {"added": 1, "changed": 1, "deleted": 1}
    assert found(union) == set(map(str, range(1, 11)))


def test_records_with_no_id_or_the_same_id_are_all_kept(file, union):
    records = [marcxml(number, f"Notes {word}") for number in (None, 7) for word in ("a", "b", "c")]
    file.write_text(collection(records * 2))
    counts, said = harvest(union)
    assert counts == {"added": 6} and "6 exact repeats" in said
    file.write_text(collection(records[1:-1]))
    assert harvest(union)[0] == {"deleted": 2}


def test_a_file_that_is_cut_short_or_emptied_deletes_nothing(file, configure):
    texts = {file.with_name(form): latticegate("convert", "--to", form, file).stdout
             for form in ("marcxml", "marc", "bibtex", "ris")}

    def write(part):
        for path, text in texts.items():
            path.write_text(part(text))

    write(lambda text: text)
    union = configure({path.name: {"url": path.as_uri(), "harvest": True} for path in texts})
    assert harvest(union)[0] == {"added": 40}
    for part in (lambda text: text[:text.index("part 5")], lambda text: ""):
        write(part)
        counts, said = harvest(union)
        assert "deleted" not in counts and said.count("nothing was deleted") == len(texts)
    harvest(union, "--force")
    assert set(sizes(union).values()) == {0}


def test_only_a_new_bad_record_holds_deletions_back(file, union):
    bad = "<record><leader></record>"
    file.write_text(collection([bad, *map(marcxml, range(10))]))
    counts, said = harvest(union)
    assert counts == {"added": 10, "rejected": 1} and "rejected record 1: " in said
    file.write_text(collection([bad, *map(marcxml, range(9))]))
    assert harvest(union)[0] == {"deleted": 1, "rejected": 1}
    file.write_text(collection([bad, bad, *map(marcxml, range(1, 9))]))
    assert harvest(union)[0] == {"rejected": 2}
    assert "nothing was deleted" in union.run("harvest", "--status").stdout


def test_a_query_selects_from_a_file_and_is_checked(file, configure):
    def with_query(query):
        return configure({"own": {"url": file.as_uri(), "harvest": {"query": query}}})

    assert harvest(with_query("title=3 or title=4"))[0] == {"added": 2}
    assert harvest(with_query("title=4"))[0] == {"deleted": 1}
    for command in ("check", "harvest"):
        assert re.search('own.toml:4: .*did you mean "title"',
                         with_query("titel=4").run(command, status=2).stderr)


@pytest.mark.parametrize("library", [CITY, UNIVERSITY], ids=["z3950", "sru"])
def test_a_result_set_is_copied_through_the_planner_and_the_filter(libraries, configure, library):
    query = "subject=fiction and dc.publisher=penguin"  # Neither can search for publishers.
    database = libraries.databases()[library.id] | {"window": 25, "harvest": {"query": query}}
    union = configure({library.id: database})
    wanted = {library.control_number(book) for book in library.books()
              if is_fiction(book) and "Penguin" in book.publisher}
    assert harvest(union)[0] == {"added": len(wanted)}
    assert found(union, "subject=fiction") == wanted
    assert harvest(union) == ({}, "")


def test_without_a_query_a_server_is_asked_for_all_its_records(libraries, configure):
    union = configure({"city": libraries.databases()["city"] | {"harvest": True}})
    assert harvest(union)[0] == {"added": len(CITY.books())}


class Catalogue:
    """An SRU server that claims all of `numbers`, and gives those before position `limit`."""

    def __init__(self):
        self.numbers, self.limit, self.past_limit, self.starts = list(range(30)), 100, "", []

    def answer(self, parameters):
        start, count = int(parameters["startRecord"]) - 1, int(parameters["maximumRecords"])
        self.starts += [start] * (count > 1)
        records = "".join(f"<record><recordData>{marcxml(number)}</recordData></record>"
                          for number in self.numbers[:self.limit][start:start + count])
        return (f"<searchRetrieveResponse><numberOfRecords>{len(self.numbers)}</numberOfRecords>"
                f"<records>{records}</records>{self.past_limit if start >= self.limit else ''}"
                "</searchRetrieveResponse>").encode()


@pytest.fixture
def served(configure):
    catalogue = Catalogue()
    with mocks.relay(None, answer=catalogue.answer) as (port, _):
        yield catalogue, configure({"far": {"url": f"http://{HOST}:{port}/", "window": 10,
                                            "harvest": {"retries": 0}}})


def test_a_server_that_gives_fewer_records_than_it_claims_deletes_nothing(served):
    catalogue, union = served
    harvest(union)
    catalogue.limit = 15
    counts, said = harvest(union, status=1)
    assert counts == {} and "only 15 of its 30 hits" in said
    catalogue.limit, catalogue.numbers = 100, [*range(20), *range(10)]
    assert harvest(union)[0] == {}
    catalogue.numbers = list(range(25))
    assert harvest(union)[0] == {"deleted": 5}


@pytest.mark.parametrize("numbers, starts", [(range(30), [20]), (range(1, 31), [0, 10, 20])])
def test_a_result_set_is_resumed_only_if_its_records_have_not_moved(served, numbers, starts):
    catalogue, union = served
    catalogue.limit = 20
    catalogue.past_limit = ("<diagnostics><diagnostic><uri>info:srw/diagnostic/1/2</uri>"
                            "</diagnostic></diagnostics>")
    assert harvest(union, status=1)[0] == {"added": 20}
    catalogue.limit, catalogue.numbers, catalogue.starts = 100, list(numbers), []
    harvest(union)
    assert catalogue.starts == starts
    assert found(union) == set(map(str, numbers))


def test_a_full_disk_loses_nothing(configure):
    with running_source() as source:
        union = configure({"repo": source.database()})
        union.run("harvest", "--reindex")
        for item in list(source.items.values())[10:]:
            item.metadata = item.metadata.replace("<dc:title>", " " * 200_000 + "<dc:title>")

        def fill_disk(body):
            size = max(file.stat().st_size for file in (union.folder / "data").iterdir())
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))
            return body

        source.spoil(10, fill_disk)
        with harvesting(union) as process:
            assert process.wait(PATIENCE) == 1
            assert "10 added" in process.stdout.read()
        assert len(found(union)) == 10
        assert harvest(union)[0] == {"added": 20}


def test_records_are_fetched_and_deleted_by_handle_and_a_source_is_dropped(union):
    harvest(union)
    assert "part 3<" in union.run("harvest", "--get", "own:3").stdout
    assert union.run("harvest", "--delete", "own:3").stdout == "1 deleted\n"
    assert 'no record "own:3"' in union.run("harvest", "--get", "own:3", status=1).stderr
    status = union.run("harvest", "--status").stdout
    assert "own: 9 records" in status and "Knowledge gain" in status
    assert 'did you mean "own"' in union.run("harvest", "--drop", "owm", status=2).stderr
    assert union.run("harvest", "--drop", "own").stdout == "own: 9 deleted\n"
    assert harvest(union)[0] == {"added": 10}


def test_a_changed_crosswalk_needs_no_new_harvest(configure):
    with running_source() as source:
        source.items = {"oai:x:1": Item("<book><a>Heron</a><b>Otter</b></book>")}
        union = configure({"repo": source.database(crosswalk="book.rules")})
        rules = union.folder / "databases" / "book.rules"
        rules.write_text("rule title: [a T] => emit [title T]")
        assert harvest(union)[0] == {"added": 1}
    rules.write_text("rule title: [b T] => emit [title T]")
    union.run("harvest", "--reindex")
    assert found(union, "title=otter not title=heron") == {"oai:x:1"}


def test_a_new_dimension_needs_only_a_reindex(configure):
    with running_source() as source:
        union = configure({"repo": source.database()})
        harvest(union)
    (union.folder / "dimensions.toml").write_text('[stamp]\nxpath = "//oai:datestamp"\n')
    assert union.run("harvest", "--reindex").stdout == "re-indexed 30 records, 0 rejected\n"
    with union.serving() as server:
        assert [one["count"] for one in server.api("browse")["dimensions"]["stamp"]] == [30]


@pytest.mark.parametrize("options, words", [
    (["owm"], 'did you mean "own"'), (["live"], "add harvest = true"),
    (["--status", "--full"], "--status takes no"), (["--format", "jsn"], 'did you mean "json"'),
    (["--get", "3"], "handle")])
def test_bad_usage_is_explained(file, configure, options, words):
    union = configure({"own": {"url": file.as_uri(), "harvest": True},
                       "live": {"url": file.as_uri()}})
    assert words in union.run("harvest", *options, status=2).stderr
