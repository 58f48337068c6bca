"""The labelled duplicates in LATTICEGATE_CORPUS, as files that latticegate reads."""
import csv
import html
import itertools
import os
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

Pair = tuple[str, str]
Row = dict[str, str]


@dataclass
class LabelledSet:
    name: str
    file: Path
    matches: set[Pair]
    candidates: set[Pair]  # What the fit learns from, with the matches.
    is_closed: bool  # Whether every pair that is no match is known to be distinct.
    fitted_share: float  # Of the pairs; the rest is held out.
    sides: dict[str, str] | None = None  # If given, only pairs across two tables are labelled.

    def is_labelled(self, pair: Pair) -> bool:
        if self.sides:
            return self.sides[pair[0]] != self.sides[pair[1]]
        return self.is_closed or pair in self.candidates

    def is_fitted(self, pair: Pair) -> bool:
        return percentile(pair) < 100 * self.fitted_share


def percentile(pair: Pair) -> int:
    """A number below 100 that is as good as random, and the same on every run."""
    return zlib.crc32(pair[0].encode()) % 100


def ordered(one: str, other: str) -> Pair:
    return min(one, other), max(one, other)


def pairs_within(groups: Iterable[Iterable[str]]) -> set[Pair]:
    return {pair for group in groups for pair in itertools.combinations(sorted(group), 2)}


def table(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8", errors="replace") as file:
        return list(csv.DictReader(file))


def write_bibtex(path: Path, entries: dict[str, Row]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        for key, entry in entries.items():
            plain = {name: re.sub(r"[{}\\]", "", text) for name, text in entry.items() if text}
            fields = "".join(f"  {name} = {{{text}}},\n" for name, text in plain.items())
            file.write(f"@article{{{key},\n{fields}}}\n")
    return path


def alike_titles(entries: dict[str, Row]) -> set[Pair]:
    """Pairs whose titles share three words in a row, or are the same."""
    blocks: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for key, entry in entries.items():
        words = re.findall(r"\w+", entry["title"].lower())
        for start in range(max(1, len(words) - 2)):
            blocks[tuple(words[start:start + 3])].add(key)
    return pairs_within(blocks.values())


def goldfinch(home: Path) -> LabelledSet:
    labels = {ordered(row["id1"], row["id2"]): row["label"] == "1"
              for row in table(home / "val_labels.csv")}
    matches = {pair for pair, is_match in labels.items() if is_match}
    return LabelledSet("goldfinch", home / "val.mrc", matches, set(labels), False, 0.5)


def bibdedupe(home: Path, scratch: Path, fitted_share: float) -> LabelledSet:
    names = ("title", "year", "author", "pages", "volume", "number", "journal", "doi")
    entries = {row["ID"]: {name: row.get(name, "") for name in names}
               for row in table(home / "records_pre_merged.csv")}
    truth = table(home / "merged_record_ids.csv")
    matches = pairs_within(row["merged_ids"].split(";") for row in truth)
    file = write_bibtex(scratch / f"{home.name}.bib", entries)
    return LabelledSet(home.name, file, matches, alike_titles(entries), True, fitted_share)


def dblp_acm(home: Path, scratch: Path) -> LabelledSet:
    entries, sides = {}, {}
    for side in ("DBLP2", "ACM"):
        for row in table(home / f"{side}.csv"):
            sides[row["id"]] = side
            authors = html.unescape(row["authors"]).replace(", Jr.", " Jr.").replace(", ", " and ")
            entries[row["id"]] = {"title": html.unescape(row["title"]), "author": authors,
                                  "journal": html.unescape(row["venue"]), "year": row["year"]}
    truth = table(home / "DBLP-ACM_perfectMapping.csv")
    matches = {ordered(row["idDBLP"], row["idACM"]) for row in truth}
    file = write_bibtex(scratch / "dblp-acm.bib", entries)
    return LabelledSet("dblp-acm", file, matches, alike_titles(entries), True, 0, sides)


def labelled_sets(scratch: Path) -> list[LabelledSet]:
    home = Path(os.environ.get("LATTICEGATE_CORPUS", "")) / "dedup"
    if not home.is_dir():
        sys.exit("set LATTICEGATE_CORPUS to the folder that holds dedup/; "
                 "see docs/reference/merging.md")
    return [goldfinch(home / "goldfinch"),
            bibdedupe(home / "bibdedupe" / "stroke", scratch, 0),
            bibdedupe(home / "bibdedupe" / "respiratory", scratch, 0.5),
            dblp_acm(home / "dblp-acm", scratch)]
