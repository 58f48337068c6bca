"""nDCG@10 of a federated search for a topic, as a share of that of one central BM25 index.

The documents, topics and judgements are the Cranfield test collection's. The documents are dealt
among three Zebra databases and a file. The central index is SQLite's FTS5.
"""
import contextlib
import itertools
import json
import math
import random
import re
import sqlite3
import statistics
import tempfile
from pathlib import Path

from support.program import Gateway
from tests.bench import marcxml
from tools.demo.zebra import KEYWORDS, Zebra, zebra

PAGE = 10
SERVERS = {"first": Zebra.over_z3950, "second": Zebra.over_z3950, "third": Zebra.over_sru}
OPERATORS = {"any": " OR ", "all": " AND "}
# For each row, the settings of every database, and those of the servers alone.
ROWS = {
    "the defaults": ({}, {}),
    "window = 20": ({"window": 20}, {}),
    "window = 20, tiers = false": ({"window": 20}, {"tiers": False}),
}
# What a person leaves out who turns a question into keywords.
FUNCTION_WORDS = frozenset(" ".join([
    "the a an this that these those any some each such other all no not",
    "it its they their them there i we one anyone else",
    "what which who how why when where whether",
    "of in on at to for from by with without into about over under between through during upon",
    "and or but if as than so also very just",
    "is are was were be been being has have had do does did done",
    "can could may might must should will would",
]).split())


class CentralIndex:
    def __init__(self, documents):
        self.sqlite = sqlite3.connect(":memory:")
        self.sqlite.execute("CREATE VIRTUAL TABLE papers USING fts5(title, names, abstract, id "
                            "UNINDEXED)")
        for one in documents:
            self.sqlite.execute("INSERT INTO papers VALUES (?, ?, ?, ?)", (
                one["title"], " ".join(one["authors"]), one["abstract"], one["id"]))

    def search(self, relation, words):
        """The ids of all hits, best first. A word of the title counts twice."""
        expression = OPERATORS[relation].join(f'"{word}"' for word in words)
        return [found for found, in self.sqlite.execute(
            "SELECT id FROM papers(?) ORDER BY bm25(papers, 2.0)", (expression,))]


def keywords(question, central):
    """The words for each relation.

    Hardly a document has all the words of a question. So "all" gets two that stand side by side:
    the most specific pair that fills a page, or failing that the one that comes nearest."""
    words = re.findall(r"[a-z0-9]+", question.lower())
    content = [word for word in dict.fromkeys(words) if word not in FUNCTION_WORDS]
    hits = {pair: len(central.search("all", pair)) for pair in itertools.pairwise(words)
            if FUNCTION_WORDS.isdisjoint(pair)}
    best = min(hits, key=lambda pair: (hits[pair] < PAGE, abs(hits[pair] - PAGE)),
               default=content[:2])
    return {"any": content, "all": best}


def ndcg(is_relevant, relevant_in_all):
    """`is_relevant` has a truth value for each result, in order."""
    discounts = [1 / math.log2(rank + 1) for rank in range(1, PAGE + 1)]
    return sum(itertools.compress(discounts, is_relevant)) / sum(discounts[:relevant_in_all])


def catalogue(documents):
    return marcxml.collection(marcxml.record(one["id"], [
        *((100, name) for name in one["authors"][:1]), (245, one["title"] or "[No title]"),
        (520, one["abstract"]), *((700, name) for name in one["authors"][1:]),
    ], marcxml.ARTICLE) for one in documents)


def federated(server, relation, topics):
    """The mean nDCG, and the share of the servers' hits that was fetched."""
    scores, fetched, hits = [], 0, 0
    for words, relevant in topics:
        query = f'cql.serverChoice {relation} "{" ".join(words[relation])}"'
        answer = server.api("search", query=query, count=PAGE)
        scores.append(ndcg([any(member["id"] in relevant for member in result["members"])
                            for result in answer["records"]], len(relevant)))
        for status in answer["databases"]:
            assert status["state"] == "ok", (query, status)
            if status["id"] in SERVERS:
                fetched, hits = fetched + status["fetched"], hits + status["hits"]
    return statistics.mean(scores), fetched / hits


def measure(path):
    collection = json.loads(path.read_text("utf-8"))
    documents = collection["documents"]
    random.Random(1).shuffle(documents)  # Neighbours in the collection share their subjects.
    central = CentralIndex(documents)
    topics = [(keywords(one["text"], central), set(one["relevant"]))
              for one in collection["topics"]]
    baselines = {relation: statistics.mean(
        ndcg([found in relevant for found in central.search(relation, words[relation])],
             len(relevant)) for words, relevant in topics) for relation in OPERATORS}
    print(f"nDCG@{PAGE} on the {len(topics)} topics of the Cranfield test collection; the central "
          "index has {any:.3f} for any and {all:.3f} for all".format(**baselines), flush=True)

    parts = len(SERVERS) + 1
    own, *remote = (catalogue(documents[first::parts]) for first in range(parts))
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (file := folder / "own.xml").write_text(own, "utf-8")
        servers = {name: over(stack.enter_context(zebra(folder / name, records, [KEYWORDS])))
                   for (name, over), records in zip(SERVERS.items(), remote)}
        for number, (label, (of_all, of_servers)) in enumerate(ROWS.items()):
            databases = {name: settings | of_all | of_servers for name, settings in servers.items()}
            databases["own"] = {"url": file.as_uri()} | of_all
            with Gateway.configured(folder / f"gateway{number}", databases).serving() as server:
                for relation, baseline in baselines.items():
                    score, read = federated(server, relation, topics)
                    print(f"  {label + ', ' + relation:33}{score:.3f}, {score / baseline:.3f} of "
                          f"the central index's; {read:.0%} of the servers' hits fetched",
                          flush=True)
