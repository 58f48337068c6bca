"""Time and memory of `latticegate dedupe` on some records, and on ten times as many.

Every fifth record is a reworded duplicate of one far before it, which must still be found.
"""
import json
import random
import subprocess
import tempfile
import time
from pathlib import Path

from tools.paths import PROGRAM

SIZES = (20_000, 200_000)
RUNS = 3


def word(chance):
    return "".join(chance.choices("bcdfghklmnprstvaeiou", k=8))


def write_books(path, count, title_of):
    chance = random.Random(1)
    books = [(title_of(chance), word(chance), chance.randrange(1900, 2020), word(chance),
              chance.randrange(40, 900)) for _ in range(count * 4 // 5)]
    with path.open("w") as file:
        for key, (title, name, year, publisher, pages) in enumerate(books):
            file.write(f"@book{{{key}, title = {{{title}}}, author = {{{name}, Ann}}, year = {year}"
                       f", publisher = {{{publisher}}}, pages = {pages}}}\n")
        for key, (title, name, year, _, _) in list(enumerate(books))[::4]:
            file.write(f"@book{{{key}x, title = {{{title}}}, author = {{A. {name}}},"
                       f" year = {year}}}\n")


def measure(books, output):
    """Seconds and megabytes. GNU time keeps this process's memory out of the figure."""
    start = time.perf_counter()
    with output.open("w") as file:
        done = subprocess.run(["time", "-f", "%M", PROGRAM, "dedupe", "--format", "json", books],
                              stdout=file, stderr=subprocess.PIPE, check=True)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def merges(output):
    """The numbers of right and of wrong ones."""
    clusters = [{member["id"] for member in json.loads(line)["members"]}
                for line in output.read_text().splitlines()]
    originals = [len({key.rstrip("x") for key in cluster}) for cluster in clusters]
    return sum(map(len, clusters)) - sum(originals), sum(originals) - len(clusters)


def main():
    titles = {"distinct titles": lambda chance: " ".join(word(chance) for _ in range(5)),
              "one title": lambda chance: "Annual report"}
    with tempfile.TemporaryDirectory() as scratch:
        books, output = Path(scratch) / "books.bib", Path(scratch) / "clusters.json"
        for name, title_of in titles.items():
            costs = []
            for count in SIZES:
                write_books(books, count, title_of)
                seconds, megabytes = min(measure(books, output) for _ in range(RUNS))
                costs.append((seconds, megabytes))
                right, wrong = merges(output)
                print(f"{name}: {count} records, {seconds:.2f} s, {megabytes:.0f} MB, "
                      f"{right} of {count // 5} duplicates found, {wrong} false merges")
            print(f"{name}: {costs[1][0] / costs[0][0]:.1f} times the time, "
                  f"{costs[1][1] / costs[0][1]:.1f} times the memory")


if __name__ == "__main__":
    main()
