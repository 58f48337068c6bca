"""What a federated search costs, as ratios in one run: beside Pazpar2, and as it grows.

Merging, ranking and facets are on, and the cache is off. The records are the corpus's MARC 21.
"""
import argparse
import concurrent.futures
import contextlib
import itertools
import os
import statistics
import tempfile
import time
from pathlib import Path

from tests.bench import contenders
from tests.bench.contenders import Server, latticegate
from tests.bench.peer import add_peer_options, find_peer
from tests.bench.replay import database_name, store_records

ROUNDS = 9
DELAY = 0.2
SECONDS = 3  # Of each run under load.
CLIENTS = 4
WORDS = (f"history or r{i}" for i in itertools.count())  # Each query is new.


class Bench:
    def __init__(self, folder, size, target, peer):
        self.folder, self.size, self.target, self.peer = folder, size, target, peer

    def databases(self, targets, each):
        """They draw on twice as many records as they hold, so duplicates are always as common."""
        pool = min(self.size, 2 * targets * each)
        return [database_name(pool, each, seed) for seed in range(targets)]

    def in_turns(self, contestants):
        """Each is (server, records, search). Gives median microseconds, and kilobytes, a record.

        They take turns, so that a busy moment costs them all alike."""
        def once(server, records, search):
            before = server.cpu()
            fetched = search(server)
            assert fetched >= 0.98 * records, f"{fetched} of {records} records"
            return (server.cpu() - before) / fetched * 1e6

        for contestant in contestants:
            once(*contestant)
        before = [server.kilobytes() for server, _, _ in contestants]
        rounds = [[once(*contestant) for contestant in contestants] for _ in range(ROUNDS)]
        return [(statistics.median(costs), (server.kilobytes() - start) / (ROUNDS * records))
                for costs, start, (server, records, _) in zip(zip(*rounds), before, contestants)]

    def beside_pazpar2(self, scheme, label):
        names = self.databases(10, 100)
        with contextlib.ExitStack() as stack:
            servers = [stack.enter_context(latticegate(self.target, names, 100, scheme))]
            for fastest in (False, True) if self.peer else ():
                servers.append(stack.enter_context(
                    contenders.pazpar2(*self.peer, self.target, names, scheme, fastest, chunk=100)))
            (cpu, memory), *peers = self.in_turns(
                [(server, 1000, lambda one: one.search_by_session(next(WORDS), 100))
                 for server in servers])
        print(f"{label}: {cpu:.1f} us and {memory:.1f} KB a record")
        for name, (their_cpu, their_memory) in zip(("as shipped", "at its fastest"), peers):
            print(f"  Pazpar2 {name}: {their_cpu:.0f} us, {their_cpu / cpu:.1f} times as much; "
                  f"{their_memory:.1f} KB, {their_memory / memory:.1f} times as much")

    def marc(self):
        self.beside_pazpar2("z3950", "MARC-8 over Z39.50")

    def marcxml(self):
        self.beside_pazpar2("http", "MARCXML over SRU")

    def latency(self):
        def seconds(server):
            start = time.perf_counter()
            server.get("/api/search", query=next(WORDS), count=20)
            return time.perf_counter() - start

        names = self.databases(50, 20)
        with contenders.replay(self.folder, DELAY) as slow:
            for scheme, label in (("z3950", "Z39.50"), ("http", "SRU")):
                with latticegate(slow, names, 100, scheme) as server:
                    assert server.search_by_json(next(WORDS)) >= 980
                    added = statistics.median(seconds(server) for _ in range(ROUNDS)) - DELAY
                print(f"50 {label} targets of 20 records that take {DELAY * 1000:.0f} ms: "
                      f"{added * 1000:.1f} ms added, {added / DELAY:.1%}")

    def under_load(self, server):
        """Searches a second, and the share of all CPU that the clients and the target took."""
        def client(_):
            own, count = Server(server.process, server.port), 0
            while time.perf_counter() < start + SECONDS:
                own.get("/api/search", query=f"history or c{next(serial)}", count=20)
                count += 1
            return count

        serial = itertools.count()
        start = time.perf_counter()
        gateway, load = -server.cpu(), -time.process_time() - self.target.cpu()
        with concurrent.futures.ThreadPoolExecutor(CLIENTS) as pool:
            rate = sum(pool.map(client, range(CLIENTS))) / (time.perf_counter() - start)
        gateway, load = gateway + server.cpu(), load + time.process_time() + self.target.cpu()
        return rate, load / (load + gateway)

    def threads(self):
        names = self.databases(10, 100)
        with (latticegate(self.target, names, 100, threads=1) as one,
              latticegate(self.target, names, 100, threads=2) as two):
            runs = [(self.under_load(one), self.under_load(two)) for _ in range(3)]
        (slow, _), (fast, share) = (sorted(figures)[1] for figures in zip(*runs))
        print(f"searches of 1,000 records a second: {slow:.0f} on one thread, {fast:.0f} on two, "
              f"{fast / slow:.2f} times; the load generator took {share:.0%} of the CPU used, "
              f"on {len(os.sched_getaffinity(0))} cores")

    def growth(self):
        for small, large in (((50, 20), (500, 20)), ((10, 100), (10, 1000))):
            with contextlib.ExitStack() as stack:
                (base, _), (grown, _) = self.in_turns([
                    (stack.enter_context(
                        latticegate(self.target, self.databases(targets, each), each)),
                     targets * each, lambda server: server.search_by_json(next(WORDS)))
                    for targets, each in (small, large)])
            print("{} targets of {} records against {} of {}: ".format(*large, *small)
                  + f"{grown:.1f} and {base:.1f} us a record, {grown / base:.2f} times")


ROWS = (Bench.marc, Bench.marcxml, Bench.latency, Bench.threads, Bench.growth)


def main():
    names = [row.__name__ for row in ROWS]
    parser = argparse.ArgumentParser(prog="./run bench speed", description=__doc__)
    add_peer_options(parser)
    parser.add_argument("--only", choices=names, action="append", help="measure just this")
    options = parser.parse_args()
    files = sorted(Path(os.environ.get("LATTICEGATE_CORPUS", "-")).glob("marc21/*.mrc"))
    if not files:
        return print("speed: skipped, since LATTICEGATE_CORPUS names no folder with marc21/*.mrc")
    peer = find_peer(parser, options)
    with tempfile.TemporaryDirectory() as name:
        size = store_records(files, Path(name))
        with contenders.replay(name) as target:
            for row in ROWS:
                if row.__name__ in (options.only or names):
                    row(Bench(name, size, target, peer))


if __name__ == "__main__":
    main()
