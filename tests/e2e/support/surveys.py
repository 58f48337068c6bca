"""A catalogue with more hits than a first page reads, whose best records are listed late."""
import contextlib
import re
import sqlite3
import xml.etree.ElementTree as ET
from dataclasses import dataclass

from support import misbehaving
from support.answers import reports
from tools.demo.cataloguing import MARC_NAMESPACE
from tools.demo.zebra import Index, Zebra

PROTOCOLS = ("z3950", "sru")
QUILL = "Quill, Harriet"
YEAR = Index("publication-date", 31, "Date-of-publication", "dc.date", "@tag=260", "c")
LANGUAGE = Index("language", 54, "Code-language", "dc.language", "@tag=041", "a")
FORMAT = Index("format", 1031, "Material-type", "dc.format", "@tag=338", "a")


@dataclass(frozen=True)
class Item:
    id: str
    title: str
    author: str
    year: int
    subject: str = "Coasts"
    language: str = "eng"
    format: str = "book"


def _item(number):
    start = "Harbour lights and tides" if number % 5 < 3 else "Lights and tides of the harbour"
    title = {250: "Harbour lights", 251: "Tides"}.get(number, f"{start}, survey {number:03}")
    # The first and the last hits in any order lie all over the catalogue, and no two tie.
    surname = "Ma" + "".join(chr(ord("a") + int(digit)) for digit in f"{number * 43 % 600:03}")
    author = QUILL if number in (0, 300, 598, 599) else f"{surname}, Ann"
    if number == 400:
        author = "Quill-Baker, Harriet"  # It has all the words of another.
    subject = ("Gulls", "Terns", "Herons")[number % 3]
    if number >= 590:
        subject = "Gulls, terns and herons" if number >= 597 else "Gulls and terns"
    return Item(f"item-{number:03}", title, author, 1400 + number * 127 % 600, subject,
                "fre" if number >= 480 else "eng", "audio" if 560 <= number < 575 else "book")


ITEMS = [_item(number) for number in range(600)]
SURVEYS = [item for item in ITEMS if "survey" in item.title]
HARBOUR_LIGHTS, TIDES = ITEMS[250], ITEMS[251]


def marcxml(items):
    collection = ET.Element("collection", xmlns=MARC_NAMESPACE)
    for item in items:
        record = ET.SubElement(collection, "record")
        kind = "j" if item.format == "audio" else "a"
        ET.SubElement(record, "leader").text = f"00000n{kind}m a2200000 a 4500"
        ET.SubElement(record, "controlfield", tag="001").text = item.id
        ET.SubElement(record, "controlfield", tag="008").text = (
            f"240101s{item.year}    xx {'':17}{item.language} d")
        for tag, code, text in [("041", "a", item.language), ("100", "a", item.author),
                                ("245", "a", item.title), ("260", "c", item.year),
                                ("338", "a", item.format), ("650", "a", item.subject)]:
            field = ET.SubElement(record, "datafield", tag=tag, ind1="1", ind2="0")
            ET.SubElement(field, "subfield", code=code).text = str(text)
    return ET.tostring(collection, encoding="unicode")


def in_file(path, items, **keys):
    path.write_text(marcxml(items), "utf-8")
    return {"url": path.as_uri(), **keys}


def in_sqlite(path, items):
    fields = {"title": "title", "author": "author-name", "year": "publication-date",
              "subject": "subject-descriptor", "language": "language", "format": "format"}
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(f"CREATE TABLE items (id, {', '.join(fields)})")
        database.executemany("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)",
                             [tuple(vars(item).values()) for item in items])
    return {"url": f"sqlite:{path}", "protocol": "sql", "table": "items", "fields": fields}


def over(protocol, server, port=None):
    """The settings for a Zebra, or for the relay in front of it that has this port."""
    reached = Zebra(port or server.port, server.indexes, server.full)
    return reached.over_sru() if protocol == "sru" else reached.over_z3950()


class Watch:
    """A script for a relay, which notes the queries that pass and the records that they bring.

    The first query is taken for the search itself, and any other for a tier.
    """

    def __init__(self):
        self.reset()

    def reset(self, tiers=misbehaving.honest):
        self.for_tiers, self.queries, self.records = tiers, [], []

    def __call__(self, request):
        if request.query and request.query not in self.queries:
            self.queries.append(request.query)
        is_tier = request.query and request.query != self.queries[0]
        pieces = (self.for_tiers if is_tier else misbehaving.honest)(request)
        for piece in pieces:
            self.records += records_in(piece) if piece is not misbehaving.HANG_UP else []
        return pieces


def records_in(answer):
    return re.findall(rb"item-\d+", answer)


def ids(items):
    return [item.id for item in items]


def shown(answer):
    """The ids of a JSON answer's records, in its order. Copies in several databases count once."""
    return [id for record in answer["records"]
            for id in sorted({member["id"] for member in record["members"]})]


def only_report(answer):
    (report,) = reports(answer).values()
    return report


def pages(server, **parameters):
    """Every page of a search, as a client follows `next`."""
    answers = [server.api("search", **parameters)]
    while answers[-1]["next"]:
        assert answers[-1]["records"], answers[-1]
        answers.append(server.api("search", start=answers[-1]["next"], **parameters))
    return answers


class Pazpar2Search:
    """One search of one database, in a session of its own."""

    def __init__(self, server, database, query, **arguments):
        self.server, self.session = server, {}
        self.session = {"session": self("init").findtext("session")}
        self("search", query=query, filter=f"pz:id={database}", **arguments)

    def __call__(self, command, **arguments):
        response = self.server.get("/search.pz2", command=command, **self.session | arguments)
        assert response.status == 200, response.text
        return ET.fromstring(response.text)

    def shown(self, **arguments):
        """The ids of the hits, once the search has ended."""
        hits = self("show", block="preferred", **arguments)
        return [id.text for id in hits.iterfind("hit/location/md-source-id")]
