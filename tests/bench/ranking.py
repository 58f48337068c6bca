"""Mean reciprocal rank of known-item queries, by relevance and by round robin.

Each MARC 21 file of the corpus is a database. A query is made from one seeded random record, as a
person who half remembers the book would type it, and the rank is that of the record's cluster.
"""
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
import urllib.parse
import urllib.request
from pathlib import Path

from tools.demo.configuration import write_configuration
from tools.demo.servers import HOST, free_port, running
from tools.paths import PROGRAM

QUERIES = 300
DEPTH = 100


def title_words(record):
    proper = re.split(r"[:;=]", record["title"])[0]
    return [word for word in re.findall(r"[^\W_]+", proper.lower()) if len(word) > 3]


def surname(record):
    return re.findall(r"[^\W_]+", record["authors"][0].lower())[0]


KINDS = {
    "the title's first word": lambda record, chance: title_words(record)[:1],
    "its first two words": lambda record, chance: title_words(record)[:2],
    "any two of its words": lambda record, chance: chance.sample(title_words(record), 2),
    "any word and the surname":
        lambda record, chance: [chance.choice(title_words(record)), surname(record)],
}


def read_records(files):
    for name, file in files.items():
        lines = subprocess.run([PROGRAM, "convert", "--to", "json", file], capture_output=True,
                               check=True).stdout.splitlines()
        for record in map(json.loads, lines):
            if (record["id"] and record["title"] and len(title_words(record)) >= 2
                    and record["authors"] and re.search(r"[^\W_]", record["authors"][0])):
                yield {"database": name, "id": record["id"]}, record


def reciprocal_rank(url, words, member, sort):
    parameters = {"query": '"' + " ".join(words) + '"', "count": DEPTH, "sort": sort}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{url}/api/search?{urllib.parse.urlencode(parameters)}") as response:
        results = json.load(response)["records"]
    for rank, result in enumerate(results, 1):
        if any(member.items() <= other.items() for other in result["members"]):
            return 1 / rank
    return 0


def main():
    corpus = os.environ.get("LATTICEGATE_CORPUS")
    if not corpus:
        print("ranking: skipped; LATTICEGATE_CORPUS does not name the real records")
        return
    files = {file.name.split(".")[0]: file.resolve()
             for file in sorted(Path(corpus, "marc21").glob("*.mrc"))}
    chance = random.Random(1)
    records = list(read_records(files))
    sample = chance.sample(records, QUERIES)
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        write_configuration(folder, {key: {"url": file.as_uri()} for key, file in files.items()},
                            {"listen": f"{HOST}:{port}", "data": "data", "deadline": 60})
        with running([PROGRAM, "serve", "-c", folder], port, folder / "log"):
            print(f"mean reciprocal rank at {DEPTH}, {QUERIES} queries of each kind, "
                  f"{len(files)} databases\n  {'':26}relevance  round robin")
            for kind, make in KINDS.items():
                queries = [(make(record, chance), member) for member, record in sample]
                ranks = [[reciprocal_rank(f"http://{HOST}:{port}", words, member, sort)
                          for sort in ("relevance", "position")] for words, member in queries]
                relevance, round_robin = map(statistics.mean, zip(*ranks))
                print(f"  {kind:26}{relevance:9.3f}{round_robin:13.3f}", flush=True)


if __name__ == "__main__":
    main()
