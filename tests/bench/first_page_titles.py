"""How often a short title is on page one, when it is typed as keywords that have many hits.

All the corpus's MARC 21 records are one catalogue, in shuffled order: as a file, and in two Zebras.
"""
import collections
import re
import tempfile
import unicodedata
import xml.etree.ElementTree as ET
from pathlib import Path

from support.program import Gateway
from tests.bench import marcxml
from tests.bench.replay import END, store_records
from tools.demo.zebra import KEYWORDS, TITLE, zebra

LONGEST_TITLE = 3  # Words.
MANY_HITS = 100
PAGE = 10
LABELS = {"file": "a file", "plain": "a plain Zebra", "full": "the full Zebra"}


def read_catalogue(files, folder):
    """Each record's 001 becomes its position, since the libraries' own numbers clash."""
    store_records(files, folder)
    for number, stored in enumerate((folder / "xml").read_bytes().split(END)[:-1]):
        record = ET.fromstring(re.sub(rb' xmlns="[^"]*"', b"", stored, count=1))
        # Numbers, links and holdings would be keywords to Zebra, but not to the file.
        record[1:] = [field for field in record[1:]
                      if field.get("tag") == "008" or "100" <= field.get("tag") < "850"]
        record.insert(1, identifier := ET.Element("controlfield", tag="001"))
        identifier.text = str(number)
        yield record


def words_of(subfields):
    text = unicodedata.normalize("NFC", " ".join(one.text or "" for one in subfields))
    return tuple(re.findall(r"\w+", text.lower()))


def short_title(record):
    """Its words, or None unless they are the whole title proper and need no special keys."""
    subfields = record.findall("datafield[@tag='245']/subfield")
    if any(one.get("code") in "fgknps" for one in subfields):  # Such as the name of a part.
        return None
    if any("&#" in (one.text or "") for one in subfields):  # A letter that MARC-8 lacks.
        return None
    words = words_of(one for one in subfields if one.get("code") == "a")
    return words if 0 < len(words) <= LONGEST_TITLE and "".join(words).isascii() else None


def titles_with_many_hits(records):
    """Gives the ids of the records that bear each."""
    bearers, holders = collections.defaultdict(set), collections.defaultdict(set)
    for number, record in enumerate(records):
        if title := short_title(record):
            bearers[title].add(str(number))
        indexed = (one for one in record.iter("subfield") if one.get("code") in KEYWORDS.codes)
        for word in words_of(indexed):
            holders[word].add(number)
    return {title: ids for title, ids in bearers.items()
            if len(set.intersection(*(holders[word] for word in title))) > MANY_HITS}


def report(server, database, titles):
    missed, most_fetched = [], 0
    for title, ids in titles.items():
        typed = " ".join(title)
        answer = server.api("search", query=f'"{typed}"', databases=database, count=PAGE)
        [status] = answer["databases"]
        assert status["state"] == "ok", status
        most_fetched = max(most_fetched, status["fetched"])
        if not any(member["id"] in ids for one in answer["records"] for member in one["members"]):
            missed.append(typed)
    print(f"  from {LABELS[database]:16}{1 - len(missed) / len(titles):.3f}, with at most "
          f"{most_fetched} records fetched; missed: {', '.join(missed) or 'none'}", flush=True)


def measure(files):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        records = list(read_catalogue(files, folder))
        titles = titles_with_many_hits(records)
        if not titles:
            return print(f"titles: skipped, since no short title has over {MANY_HITS} hits")
        catalogue = marcxml.collection(ET.tostring(one, encoding="unicode") for one in records)
        (file := folder / "catalogue.xml").write_text(catalogue, "utf-8")
        print(f"share on page one of {len(titles)} short titles with over {MANY_HITS} hits "
              f"among {len(records):,} records", flush=True)
        with (zebra(folder / "plain", catalogue, [TITLE, KEYWORDS]) as plain,
              zebra(folder / "full", catalogue, [TITLE, KEYWORDS], full=True) as full):
            databases = {"file": {"url": file.as_uri()}, "plain": plain.over_z3950(),
                         "full": full.over_z3950()}
            with Gateway.configured(folder / "gateway", databases).serving() as server:
                for database in databases:
                    report(server, database, titles)
