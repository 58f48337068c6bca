"""Reads the sample catalogue."""
import csv
from dataclasses import dataclass

from tools.paths import ROOT

SOURCE = ROOT / "etc" / "demo" / "sample-books.tsv"
FIRST_YEAR_OF_ISBNS = 1970


@dataclass(frozen=True)
class Book:
    """One edition. No two books should ever be merged."""

    number: int
    held: str
    authors: tuple[str, ...]
    title: str
    subtitle: str
    editors: tuple[str, ...]
    edition: str
    place: str
    publisher: str
    year: int
    pages: int
    language: str
    subjects: tuple[str, ...]

    @property
    def has_isbn(self) -> bool:
        return self.year >= FIRST_YEAR_OF_ISBNS

    @property
    def isbn10(self) -> str:
        """Made up, with a valid check digit."""
        digits = f"69{self.number:07}"
        check = sum(place * int(digit) for place, digit in enumerate(digits, 1)) % 11
        return digits + "0123456789X"[check]

    @property
    def isbn13(self) -> str:
        digits = "978" + self.isbn10[:9]
        check = -sum(int(digit) * weight for digit, weight in zip(digits, (1, 3) * 6)) % 10
        return f"{digits}{check}"


def _several(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, cell.split(";")))


def _book(number: int, row: dict[str, str]) -> Book:
    title, _, subtitle = row["title"].partition(" : ")
    return Book(
        number=number, held=row["held"], authors=_several(row["author"]), title=title,
        subtitle=subtitle, editors=_several(row["editor"]), edition=row["edition"],
        place=row["place"], publisher=row["publisher"], year=int(row["year"]),
        pages=int(row["pages"]), language=row["language"], subjects=_several(row["subjects"]))


def read_books() -> list[Book]:
    lines = [line for line in SOURCE.read_text("utf-8").splitlines() if not line.startswith("#")]
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return [_book(number, row) for number, row in enumerate(rows, 1)]
