"""The soak must notice a wrong answer, or passing it would prove nothing."""
import pytest

from tests.bench.soak import sanitizer_reports
from tests.bench.soak_answers import HEALTHY, HOLDING, TOPICS, Page, Reading, Search, WrongAnswer

DATABASE = HEALTHY[0]
SEARCH = Search("", HOLDING[TOPICS[0]] | HOLDING[TOPICS[1]], [DATABASE], 100)
RIGHT = [[member] for member in sorted(SEARCH.held_by([DATABASE]))]


def proves_complete(results, state="ok", has_more=False, cut_short=False):
    return Reading(SEARCH).add(Page(results, {DATABASE: state}, has_more, cut_short), prompt=True)


def test_the_right_answer_and_an_admitted_gap_pass():
    assert proves_complete(RIGHT)
    assert proves_complete(RIGHT[1:], state="timeout")
    assert not proves_complete(RIGHT[1:], cut_short=True)


@pytest.mark.parametrize("results, has_more, complaint", [
    (RIGHT[1:], False, "missing"),
    (RIGHT + RIGHT[:1], False, "repeats"),
    (RIGHT + [[(DATABASE, "stranger")]], False, "not a match"),
    ([RIGHT[0] + RIGHT[1], *RIGHT[2:]], False, "falsely merged"),
    (RIGHT, True, "a page of"),
])
def test_each_kind_of_wrong_answer_is_noticed(results, has_more, complaint):
    with pytest.raises(WrongAnswer, match=complaint):
        proves_complete(results, has_more=has_more)


def test_a_gap_between_pages_is_noticed():
    reading = Reading(Search("", SEARCH.books, [DATABASE], len(RIGHT) - 2))
    reading.add(Page(RIGHT[:-2], {DATABASE: "ok"}, True, False), prompt=True)
    with pytest.raises(WrongAnswer, match="missing"):
        reading.add(Page(RIGHT[-1:], {DATABASE: "ok"}, False, False), prompt=True)


def test_every_report_of_a_sanitizer_is_shown():
    request = "time=1 level=info message=request\n"
    report = ("WARNING: ThreadSanitizer: data race\n    #0 size /usr/include/vector:1\n"
              + "    #1 call /usr/include/functional:1\n" * 500 + "    #2 step result_set.cpp:1\n")
    shown = sanitizer_reports((request + report) * 8)
    assert shown.count("data race") == shown.count("vector") == shown.count("result_set") == 8
    assert "functional" not in shown and "request" not in shown
    assert not sanitizer_reports(request)
