"""What the union catalogue costs: a harvest beside zebraidx, searches, browsing and an update.

The records are varied from the corpus's MARC 21. A million need about 12 GB of temporary files.
"""
import argparse
import contextlib
import datetime
import json
import os
import re
import resource
import shutil
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from tests.bench.contenders import Server, started
from tests.bench.varied import Varied
from tools.demo.configuration import write_configuration
from tools.demo.repository import Item, Repository, dublin_core, serving
from tools.paths import PROGRAM

SMALL = 2000
IN_REPOSITORY = 1000
UPDATED = 100
UPDATES = 9
REQUESTS = 200
RARE_REQUESTS = 40

# Zebra's own profile for MARC 21, which indexes every field and, like us, keeps the records.
ZEBRA = """profilePath: .:/usr/share/idzebra-2.0/tab
attset: bib1.att
attset: explain.att
recordType: grs.marcxml.marc21
encoding: utf-8
storeData: 1
register: .:100G
"""


@dataclass
class Cost:
    cpu: float
    wall: float
    megabytes: float  # The most memory that it held.
    output: str

    def __str__(self):
        return f"{self.cpu:.1f} s of CPU, {self.wall:.1f} s in all, {self.megabytes:.0f} MB"


def cost_of(folder, *command):
    def watch_memory():
        # The kernel's own figure for a child starts at the size of this process.
        while not ended.wait(0.2):
            with contextlib.suppress(OSError, TypeError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                peaks.append(int(re.search(r"VmHWM:\s+(\d+)", status)[1]))

    peaks, ended = [0], threading.Event()
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          errors="replace") as process:
        threading.Thread(target=watch_memory, daemon=True).start()
        output = process.communicate()[0]
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    ended.set()
    assert process.returncode == 0, output[-2000:]
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(cpu, wall, max(peaks) / 1024, output)


def gigabytes(folder):
    return sum(file.stat().st_size for file in folder.rglob("*")) / 1e9


def zebra(folder, records):
    folder.mkdir()
    (folder / "zebra.cfg").write_text(ZEBRA)
    cost = cost_of(folder, "zebraidx", "-v", "none,fatal", "update", records)
    size = gigabytes(folder)
    shutil.rmtree(folder)
    return cost, size


class Catalog:
    """Has the records of a repository, and after them those of a file."""

    def __init__(self, folder, varied, size, url):
        self.folder, self.records = folder, folder / "records.mrc"
        write_configuration(
            folder, {"file": {"url": self.records.as_uri(), "harvest": True},
                     "repo": {"url": url, "protocol": "oai"}},
            {"cache_seconds": 0, "deadline": 60})
        varied.write(self.records, size)
        self.harvest("repo")

    def harvest(self, source):
        return cost_of(self.folder, PROGRAM, "harvest", "-c", self.folder, source)

    def serving(self):
        return started(lambda _, port: [PROGRAM, "serve", "-c", self.folder, "--listen",
                                        f"127.0.0.1:{port}"])


def report(server: Server, label, path, requests):
    """`requests` gets each answer, and gives the parameters of the next."""
    cpu, wall, totals, answer = [], [], [], None
    with contextlib.suppress(StopIteration):
        while True:
            parameters = requests.send(answer)
            before = server.cpu(), time.perf_counter()
            body = server.get(path, **parameters)
            wall.append(time.perf_counter() - before[1])
            cpu.append(server.cpu() - before[0])
            answer = json.loads(body)
            assert all(one["state"] == "ok" for one in answer.get("databases", ())), body
            totals.append(answer["total"])
    figures = [1000 * statistics.quantiles(times, n=20, method="inclusive")[at]
               for times in (cpu, wall) for at in (9, 18)]
    print(f"  {label:34}" + "".join(f"{figure:9.1f}" for figure in figures)
          + f"{statistics.mean(totals):11,.0f}", flush=True)


def searches(make, count):
    for _ in range(count):
        yield {"query": make(), "databases": "union", "count": 10}


def repeated(count, **parameters):
    for _ in range(count):
        yield parameters


def walks(chance, count):
    """From the top, takes up to four values, each as often as it has records."""
    chosen = {}
    answer = yield chosen
    for _ in range(count):
        ways = {name: values for name, values in answer["dimensions"].items() if values}
        if not ways or sum(map(len, chosen.values())) == 4:
            chosen = {}
        else:
            name = chance.choice(list(ways))
            [one] = chance.choices(ways[name], [value["count"] for value in ways[name]])
            chosen = chosen | {name: [*chosen.get(name, []), one["value"]]}
        answer = yield chosen


def with_words(varied, count):
    for _ in range(count):
        yield {"query": f'title="{varied.real("title")}"'}


def phrase(varied):
    while len(words := varied.chance.choice(varied.models).words["title"]) < 2:
        pass
    at = varied.chance.randrange(len(words) - 1)
    return " ".join(words[at:at + 2])


def measure_requests(catalog, varied):
    real, chance = varied.real, varied.chance
    usual = {
        "a title word": lambda: f'title="{real("title")}"',
        "two title words": lambda: f'title="{phrase(varied)}"',
        "an author": lambda: f'author="{chance.choice([real("author"), varied.invented(10**6)])}"',
        "a subject word": lambda: f'subject="{real("subject")}"',
        "a keyword": lambda: f'"{real("title")}"',
        "a title word and years": lambda: f'title="{real("title")}" and dc.date>='
                                          f'{chance.randrange(1900, 2020)}',
    }
    rare = {
        "a title phrase": lambda: f'title adj "{phrase(varied)}"',
        "a title word cut to four letters": lambda: f'title="{real("title")[:4]}*"',
        "a title word's stem": lambda: f'title =/stem "{real("title")}"',
    }
    print(f"{'milliseconds':36}{'CPU 50%':>9}{'95%':>9}{'all 50%':>9}{'95%':>9}{'mean hits':>11}")
    with catalog.serving() as server:
        for kinds, count in ((usual, REQUESTS), (rare, RARE_REQUESTS)):
            for label, make in kinds.items():
                report(server, label, "/api/search", searches(make, count))
        for label, requests in {
                "browse: the top level": repeated(RARE_REQUESTS),
                "browse: language=eng": repeated(RARE_REQUESTS, language="eng"),
                "browse: random steps": walks(chance, REQUESTS),
                "browse: with a title word": with_words(varied, REQUESTS)}.items():
            report(server, label, "/api/browse", requests)
        print(f"  the gateway then held {server.kilobytes() / 1024:.0f} MB")


def revise(repository, varied, numbers, day):
    """Changes those records on that day, and sets the repository's clock to the next."""
    def stamp(days):
        return f"{datetime.date(2024, 1, 1) + datetime.timedelta(days)}T00:00:00Z"

    for number in numbers:
        repository.items[f"oai:bench:{number}"] = Item(dublin_core(
            title=" ".join(varied.real("title") for _ in range(8)) + " " + varied.invented(10**7),
            creator=varied.invented(10**6), subject=varied.invented(300_000), language="eng",
            description=" ".join(varied.real("subject") for _ in range(40)),
            date=str(varied.chance.randrange(1900, 2020))), stamp(3 * day))
    repository.now = stamp(3 * day + 2)


def measure_updates(repository, varied, small, large):
    costs = []
    for day in range(1, UPDATES + 1):
        revise(repository, varied, varied.chance.sample(range(IN_REPOSITORY), UPDATED), day)
        costs.append([catalog.harvest("repo") for catalog in (small, large)])
        assert all(f"{UPDATED} changed" in cost.output for cost in costs[-1]), costs[-1][0].output
    for kind, label in (("cpu", "of CPU"), ("wall", "in all")):
        few, many = (statistics.median(getattr(one, kind) for one in each) for each in zip(*costs))
        print(f"an update of {UPDATED} records: {many * 1000:.0f} ms {label}, "
              f"{many / few:.2f} times the {few * 1000:.0f} ms "
              f"among {SMALL + IN_REPOSITORY:,} records")


def main():
    parser = argparse.ArgumentParser(prog="./run bench union", description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000, help="default: a million")
    parser.add_argument("--without-zebra", action="store_true", help="leave zebraidx out")
    options = parser.parse_args()
    files = sorted(Path(os.environ.get("LATTICEGATE_CORPUS", "-")).glob("marc21/*.utf8.mrc"))
    if not files:
        return print("union: skipped, since LATTICEGATE_CORPUS names no folder with marc21/*.mrc")
    varied, repository = Varied(files), Repository({})
    revise(repository, varied, range(IN_REPOSITORY), 0)
    with tempfile.TemporaryDirectory() as name, serving(repository.reply) as url:
        small = Catalog(Path(name, "small"), varied, SMALL, url)
        small.harvest("file")
        large = Catalog(Path(name, "large"), varied, options.records, url)
        ours = large.harvest("file")
        assert f"{options.records} added" in ours.output, ours.output
        print(f"{options.records:,} records from {len(varied.models):,} real ones, "
              f"{large.records.stat().st_size / 1e9:.2f} GB\n"
              f"harvest: {ours}, {gigabytes(large.folder / 'data'):.2f} GB on disk", flush=True)
        measure_requests(large, varied)
        measure_updates(repository, varied, small, large)
        if not options.without_zebra:
            theirs, size = zebra(Path(name, "zebra"), large.records)
            print(f"zebraidx: {theirs}, {size:.2f} GB on disk; {theirs.cpu / ours.cpu:.2f} times "
                  f"the harvest's CPU and {theirs.wall / ours.wall:.2f} times its time")


if __name__ == "__main__":
    main()
