"""The three sample libraries, running."""
import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tools.demo import zebra as z
from tools.demo.cataloguing import CITY, SCHOOL, UNIVERSITY
from tools.demo.configuration import Settings

# Chosen so that one short query needs all four operations: the city has no index of creators or
# publishers but has narrower and wider ones, and the university has no keyword index at all.
CITY_INDEXES = (z.TITLE, z.AUTHOR, z.EDITOR, z.SUBJECT, z.ISBN, z.KEYWORDS)
UNIVERSITY_INDEXES = (z.TITLE, z.CREATOR, z.SUBJECT, z.ISBN)


@dataclass(frozen=True)
class Libraries:
    city: z.Zebra
    university: z.Zebra
    school: Path

    def databases(self) -> dict[str, Settings]:
        return {
            CITY.id: {"title": CITY.title, "rules": ["library:names", "library:years"],
                      **self.city.over_z3950()},
            UNIVERSITY.id: {"title": UNIVERSITY.title, "rules": "library:names",
                            **self.university.over_sru()},
            SCHOOL.id: {"title": SCHOOL.title, "url": self.school.as_uri()},
        }


@contextlib.contextmanager
def sample_libraries(folder: Path, *, full_city: bool = False) -> Iterator[Libraries]:
    """With `full_city`, the city's server also finds whole titles, ranks and sorts."""
    with (z.zebra(folder / CITY.id, CITY.marcxml(), CITY_INDEXES, marc8=True,
                  full=full_city) as city,
          z.zebra(folder / UNIVERSITY.id, UNIVERSITY.marcxml(), UNIVERSITY_INDEXES) as university):
        school = folder / f"{SCHOOL.id}.xml"
        school.write_text(SCHOOL.marcxml(), "utf-8")
        yield Libraries(city, university, school)
