"""Makes any number of MARC 21 records by varying real ones.

Each keeps its model's fields, and gets a number of its own, another year, three more title words, a
new author and one more subject heading. The new words are drawn so that a few are common and most
are rare, and so the vocabulary and the headings grow with the catalogue, as real ones do.
"""
import random
import re

SYLLABLES = [c + v for c in "bdfgklmnprstvz" for v in "aeiou"]


def fields_of(record):
    base = int(record[12:17])
    for at in range(24, base - 1, 12):
        start = base + int(record[at + 7:at + 12])
        yield record[at:at + 3], record[start:start + int(record[at + 3:at + 7]) - 1]


def words_in(field):
    text = re.sub(rb"\x1f.", b" ", field[2:]).decode("utf-8", "replace")
    return [word for word in re.findall(r"[^\W\d_]+", text.lower()) if word.isascii()]


class Model:
    """A real record, with the fields that stay already laid out."""

    def __init__(self, record):
        self.leader, self.directory, self.body = record[:24], b"", b""
        self.title = self.fixed = None
        self.words = {"title": [], "author": [], "subject": []}
        for tag, field in fields_of(record):
            if kind := {b"245": "title", b"100": "author", b"650": "subject"}.get(tag):
                self.words[kind] += words_in(field)
            if tag == b"245":
                self.title = field
            elif tag == b"008":
                self.fixed = field
            elif tag not in (b"001", b"100"):
                self.directory += b"%s%04d%05d" % (tag, len(field) + 1, len(self.body))
                self.body += field + b"\x1e"

    def with_fields(self, fields):
        directory, body = self.directory, self.body
        for tag, field in fields:
            directory += b"%s%04d%05d" % (tag, len(field) + 1, len(body))
            body += field + b"\x1e"
        base = 25 + len(directory)
        return b"%05d%s%05d%s%s\x1e%s\x1d" % (base + len(body) + 1, self.leader[5:12], base,
                                              self.leader[17:], directory, body)


class Varied:
    def __init__(self, files):
        records = [piece + b"\x1d" for file in files
                   for piece in file.read_bytes().split(b"\x1d") if 100 < len(piece) < 20_000]
        self.models = [model for model in map(Model, records)
                       if model.title and len(model.fixed or b"") == 40]
        self.chance = random.Random(1)

    def invented(self, kinds):
        """One of `kinds` words, of which the nth is about n times rarer than the first."""
        rank, word = int(kinds ** self.chance.random()) + len(SYLLABLES), ""
        while rank:
            rank, syllable = divmod(rank, len(SYLLABLES))
            word += SYLLABLES[syllable]
        return word

    def real(self, kind):
        """A word of the titles, authors or subjects, as often as it occurs: "the" too."""
        while not (words := self.chance.choice(self.models).words[kind]):
            pass
        return self.chance.choice(words)

    def record(self, number):
        model, made = self.chance.choice(self.models), self.invented
        year = model.fixed[7:11]
        if year.isdigit():
            year = b"%04d" % max(int(year) - self.chance.randrange(40), 1000)
        heading = f" 0\x1fa{made(300_000).title()}\x1fx{self.real('subject').title()}"
        part = f"\x1fp{self.real('title')} {made(10**6)} {made(10**7)}"
        return model.with_fields([
            (b"001", b"v%d" % number),
            (b"008", model.fixed[:7] + year + model.fixed[11:]),
            (b"100", f"1 \x1fa{made(2_000_000).title()}, {made(5000).title()}".encode()),
            (b"245", model.title + part.encode()),
            (b"650", heading.encode())])

    def write(self, file, size):
        with file.open("wb") as out:
            out.writelines(map(self.record, range(size)))
