"""The soak's catalogues and searches, and the right answer to each search."""
import random
from dataclasses import dataclass, field

CATALOGUES = 4
HEALTHY = [f"sound{number}" for number in range(15)]
FAULTY = [f"faulty{number}" for number in range(5)]
DATABASES = HEALTHY + FAULTY


class WrongAnswer(Exception):
    pass


def require(holds, complaint):
    if not holds:
        raise WrongAnswer(complaint)


@dataclass(frozen=True)
class Book:
    id: str
    words: tuple
    author: str
    year: int
    catalogues: frozenset

    def marcxml(self):
        fields = [(100, "a", f"{self.author}, Ann"), (245, "a", " ".join(self.words)),
                  (260, "b", f"{self.author} Press"), (260, "c", self.year)]
        return ('<record><leader>00000nam a2200000 a 4500</leader>'
                f'<controlfield tag="001">{self.id}</controlfield>'
                + "".join(f'<datafield tag="{tag}" ind1="1" ind2="0"><subfield code="{code}">'
                          f'{text}</subfield></datafield>' for tag, code, text in fields)
                + "</record>")


def _words(chance, count):
    return ["".join(chance.choice("bdfgklmnprtvz") + chance.choice("aiou") for _ in range(5))
            for _ in range(count)]


_chance = random.Random(1)
TOPICS = _words(_chance, 120)
BOOKS = [Book(f"b{number}", (*_chance.sample(TOPICS, 2), *_words(_chance, 2)),
              _words(_chance, 1)[0].title(), _chance.randrange(1900, 2020),
              frozenset(_chance.sample(range(CATALOGUES), _chance.choice((1, 1, 2)))))
         for number in range(800)]
HOLDING = {topic: {book for book in BOOKS if topic in book.words} for topic in TOPICS}


def catalogue_of(database):
    return DATABASES.index(database) % CATALOGUES


def marcxml(catalogue):
    records = "".join(book.marcxml() for book in BOOKS if catalogue in book.catalogues)
    return f'<collection xmlns="http://www.loc.gov/MARC21/slim">{records}</collection>'


@dataclass
class Search:
    query: str  # Both CQL and CCL.
    books: set
    databases: list
    page_size: int

    @classmethod
    def by(cls, chance):
        """Some searches are popular, so that clients share sets. Most soon leave the cache."""
        page_size = chance.choice((5, 10, 100))
        if chance.random() < 0.3:
            chance = random.Random(chance.randrange(10))
        one, other = chance.sample(TOPICS, 2)
        book = chance.choice(BOOKS)
        query, books = chance.choice([
            (f"title={one}", HOLDING[one]),
            (f"title={one} or title={other}", HOLDING[one] | HOLDING[other]),
            (f"title={one} and title={other}", HOLDING[one] & HOLDING[other]),
            (f"title={one} not title={other}", HOLDING[one] - HOLDING[other]),
            # No database has an index of years, so this one is the filter's work.
            (f"title={one} and publication-date>=1960",
             {found for found in HOLDING[one] if found.year >= 1960}),
            (f"initiator={book.author}", {book}),
        ])
        databases = chance.choice([DATABASES, chance.sample(DATABASES, 5),
                                   chance.sample(HEALTHY, 4), chance.sample(HEALTHY, 2)])
        return cls(query, books, databases, page_size)

    def held_by(self, databases):
        """The right members, as (database, id)."""
        return {(database, book.id) for database in databases for book in self.books
                if catalogue_of(database) in book.catalogues}


@dataclass
class Page:
    """What any front end says of one page."""

    results: list  # Each is a list of (database, id).
    states: dict  # By database.
    has_more: bool
    cut_short: bool


@dataclass
class Reading:
    """Checks the pages of one search as they come. Each method raises WrongAnswer."""

    search: Search
    seen: list = field(default_factory=list)  # The book at each position.
    pages: int = 0
    steady: bool = True

    def add(self, page, prompt):
        """Whether this page ended the search and proved it complete."""
        self._check_alone(page)
        # A set that has left the cache is rebuilt in the same order only if its databases answer
        # as they did, and none is so slow that the others go ahead.
        self.steady &= prompt and not page.cut_short and all(
            state == "ok" and database in HEALTHY for database, state in page.states.items())
        self.seen += [members[0][1] for members in page.results]
        self.pages += 1
        if self.steady or self.pages == 1:
            require(len(set(self.seen)) == len(self.seen), f"a result repeats: {self.seen}")
        if page.has_more or page.cut_short or not (self.steady or self.pages == 1):
            return False
        right = self.search.held_by(name for name, state in page.states.items() if state == "ok")
        if self.pages == 1:
            missing = right - {member for members in page.results for member in members}
        else:
            missing = {book for _, book in right} - set(self.seen)
        require(not missing, f"missing without a word: {sorted(missing)}")
        return True

    def _check_alone(self, page):
        search = self.search
        require(set(page.states) == set(search.databases), f"other databases: {page.states}")
        right = search.held_by(search.databases)
        for members in page.results:
            require(set(members) <= right, f"not a match: {members}")
            require(len({book for _, book in members}) == 1, f"falsely merged: {members}")
            require(len(set(members)) == len(members), f"a member repeats: {members}")
        size = len(page.results)
        may_be_short = page.cut_short or not page.has_more
        require(size == search.page_size or (may_be_short and size < search.page_size),
                f"a page of {size} results")
