"""Reads answers, and works out from the sample catalogue what they should hold."""
import re
import unicodedata
import xml.etree.ElementTree as ET
from dataclasses import dataclass

from tools.demo.cataloguing import CITY, MARC_NAMESPACE, SCHOOL, UNIVERSITY

LIBRARIES = (CITY, UNIVERSITY, SCHOOL)


def has_word(word, *texts):
    plain = unicodedata.normalize("NFKD", " ".join(texts).lower())
    return word in re.findall(r"\w+", "".join(c for c in plain if not unicodedata.combining(c)))


def titled(word):
    return lambda book: has_word(word, book.title, book.subtitle)


def is_fiction(book):
    return has_word("fiction", *book.subjects)


def expected_results(matches, libraries=LIBRARIES):
    """One sorted list of control numbers for each book that matches, wherever it is held."""
    holdings = {}
    for library in libraries:
        for book in filter(matches, library.books()):
            holdings.setdefault(book, []).append(library.control_number(book))
    assert holdings, "no sample book matches, so the test would prove nothing"
    return sorted(map(sorted, holdings.values()))


def results(records):
    """The same form as expected_results, from the records of a JSON answer."""
    return sorted(sorted(member["id"] for member in record["members"]) for record in records)


def assert_one_record_each(control_numbers, expected):
    """For formats that show one member of each result."""
    shown = [[members for members in expected if number in members] for number in control_numbers]
    assert sorted(shown) == [[members] for members in expected]


def reports(answer):
    return {report["id"]: report for report in answer["databases"]}


def operations(report):
    return {condition["attribute"]: condition["operation"] for condition in report["conditions"]}


def control_numbers(element):
    return [field.text for field in element.iter(f"{{{MARC_NAMESPACE}}}controlfield")
            if field.get("tag") == "001"]


@dataclass
class SruPage:
    total: int
    positions: list
    next_position: int | None
    control_numbers: list
    diagnostics: dict  # The number of each, to its message and details.

    @classmethod
    def parse(cls, text):
        root = ET.fromstring(text)
        following = root.findtext("{*}nextRecordPosition")
        return cls(
            total=int(root.findtext("{*}numberOfRecords", "0")),
            positions=[int(p.text) for p in root.iterfind(".//{*}recordPosition")],
            next_position=int(following) if following else None,
            control_numbers=control_numbers(root),
            diagnostics={int(d.findtext("{*}uri").rpartition("/")[2]): " ".join(d.itertext())
                         for d in root.iterfind(".//{*}diagnostic")})
