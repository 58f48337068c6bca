"""Describes sample books in MARC 21, in the differing habits of three libraries."""
import re
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tools.demo.books import Book, read_books

MARC_NAMESPACE = "http://www.loc.gov/MARC21/slim"
SAMPLE_NOTE = "Sample record for latticegate. Any ISBN and the control number are made up."
ARTICLE = re.compile(r"(The|An?|Les?|La|El|Il|Der|Die|Das) |L'")

Subfields = list[tuple[str, str]]
Field = tuple[str, str, Subfields]  # Tag, indicators, subfields.


@dataclass(frozen=True)
class Library:
    id: str
    title: str
    mark: str  # Its letter in the catalogue's "held" column.
    isbn: Callable[[Book], str]
    punctuates: bool  # With the ISBD marks between subfields.
    follows_rda: bool  # Field 264 for 260, and no abbreviations.

    def books(self) -> list[Book]:
        return [book for book in read_books() if self.mark in book.held]

    def control_number(self, book: Book) -> str:
        return f"sample-{self.id}-{book.number:04}"

    def marcxml(self) -> str:
        """All that the library holds, as one collection."""
        collection = ET.Element("collection", xmlns=MARC_NAMESPACE)
        collection.extend([_record(self, book) for book in self.books()])
        ET.indent(collection)
        return ET.tostring(collection, encoding="unicode") + "\n"


CITY = Library("city", "City Library (sample)", "c", lambda book: f"{book.isbn10} (pbk.)",
               punctuates=True, follows_rda=False)
UNIVERSITY = Library("university", "University Library (sample)", "u", lambda book: book.isbn13,
                     punctuates=True, follows_rda=True)
SCHOOL = Library("school", "School Library (sample)", "s", lambda book: f"978-{book.isbn13[3:]}",
                 punctuates=False, follows_rda=False)


def _joined(library: Library, *parts: tuple[str, str, str]) -> Subfields:
    """Makes subfields of the (mark before it, code, text) parts that have any text."""
    present = [part for part in parts if part[2]]
    marks = [mark for mark, _, _ in present[1:]] + [""]
    return [(code, text + mark if library.punctuates else text)
            for (_, code, text), mark in zip(present, marks)]


def _name(library: Library, tag: str, name: str, role: str) -> Field:
    stated = role if library.follows_rda or role != "author" else ""
    return tag, "1 " if "," in name else "0 ", _joined(library, ("", "a", name), (",", "e", stated))


def _title(library: Library, book: Book) -> Field:
    article = ARTICLE.match(book.title)
    indicators = f"{int(bool(book.authors))}{article.end() if article else 0}"
    by = ", ".join(" ".join(reversed(name.split(", "))) for name in book.authors)
    return "245", indicators, _joined(
        library, ("", "a", book.title), (" :", "b", book.subtitle), (" /", "c", by))


def _fields(library: Library, book: Book) -> Iterator[Field]:
    if book.has_isbn:
        yield "020", "  ", [("a", library.isbn(book))]
    for author in book.authors[:1]:
        yield _name(library, "100", author, "author")
    yield _title(library, book)
    if book.edition:
        yield "250", "  ", [("a", book.edition)]
    imprint = _joined(
        library, ("", "a", book.place), (" :", "b", book.publisher), (",", "c", str(book.year)))
    yield ("264", " 1", imprint) if library.follows_rda else ("260", "  ", imprint)
    yield "300", "  ", [("a", f"{book.pages} {'pages' if library.follows_rda else 'p.'}")]
    yield "500", "  ", [("a", SAMPLE_NOTE)]
    for subject in book.subjects:
        topic, *subdivisions = subject.split("--")
        yield "650", " 4", [("a", topic)] + [("x", part) for part in subdivisions]
    for author in book.authors[1:]:
        yield _name(library, "700", author, "author")
    for editor in book.editors:
        yield _name(library, "700", editor, "editor")


def _record(library: Library, book: Book) -> ET.Element:
    record = ET.Element("record")
    ET.SubElement(record, "leader").text = "00000nam a2200000 a 4500"
    ET.SubElement(record, "controlfield", {"tag": "001"}).text = library.control_number(book)
    fixed = f"240101s{book.year}    xx {'':17}{book.language} d"
    ET.SubElement(record, "controlfield", {"tag": "008"}).text = fixed
    for tag, indicators, subfields in _fields(library, book):
        attributes = {"tag": tag, "ind1": indicators[0], "ind2": indicators[1]}
        field = ET.SubElement(record, "datafield", attributes)
        for code, text in subfields:
            ET.SubElement(field, "subfield", code=code).text = text
    return record
