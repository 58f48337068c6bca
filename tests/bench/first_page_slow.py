"""How soon a first page comes from a server that takes its time over each record.

The server is a plain Zebra behind a relay. Each search has a program that has just started, with
its default settings, so that nothing is cached and the server's speed is not yet known.
"""
import io
import json
import statistics
import tempfile
import time
from pathlib import Path

from support import z3950
from support.misbehaving import misbehaving
from tests.bench import contenders, marcxml
from tools.demo.servers import PATIENCE
from tools.demo.zebra import DATABASE, KEYWORDS, TITLE, Zebra, zebra

SLOW, VERY_SLOW = 0.03, 0.09  # Seconds a record.
HITS = 300
PAGE = 10
ROUNDS = 5
POLL = 0.01
WORD = "rivers"
# The word begins a title, is inside one, or is only in the subject, so each tier has work to do.
TITLES = ("Rivers of district {}", "A guide to the rivers of county {}", "Floods in valley {}")


def catalogue():
    return marcxml.collection(marcxml.record(number, [
        (100, f"Surveyor{number}, Kim"), (245, TITLES[number % len(TITLES)].format(number)),
        (650, "Rivers")]) for number in range(HITS))


def taking(seconds_a_record):
    """A script for the relay, which holds each answer back for the records that it carries."""
    def script(request):
        answer = request.forward()
        if request.kind in ("search", "present"):
            _, fields = z3950.element(io.BytesIO(answer))
            time.sleep(seconds_a_record * z3950.Response(fields).number(z3950.RETURNED))
        return [answer]

    return script


def polled(program):
    """Seconds until a Pazpar2 client that does not block is shown a page of hits."""
    with program as server:
        ask = server.session()
        start = time.perf_counter()
        ask("search", query=WORD)
        while len(ask("show", num=PAGE).findall("hit")) < PAGE:
            assert time.perf_counter() < start + PATIENCE, "no page of hits came"
            time.sleep(POLL)
        return time.perf_counter() - start


def finished(program):
    """Seconds until /api/search answers, and the number of its results."""
    with program as server:
        start = time.perf_counter()
        answer = server.get("/api/search", query=WORD, count=PAGE)
        return time.perf_counter() - start, len(json.loads(answer)["records"])


def gateway(relay):
    return contenders.serving({"slow": Zebra(relay.port, (TITLE, KEYWORDS)).over_z3950()}, {})


def beside_pazpar2(relay, peer):
    ours, pages, theirs = [], [], []
    for _ in range(ROUNDS):  # In turns, so that a busy moment costs them all alike.
        ours.append(polled(gateway(relay)))
        seconds, results = finished(gateway(relay))
        assert results == PAGE, f"a page of {results} results"
        pages.append(seconds)
        if peer:
            theirs.append(polled(
                contenders.pazpar2(*peer, relay, [DATABASE], "z3950", fastest=False)))
    print(f"a server with {HITS} hits that takes {SLOW * 1000:.0f} ms a record")
    if peer:
        print(f"  Pazpar2 as shipped, the first {PAGE} hits: {statistics.median(theirs):.2f} s")
    for label, times in ((f"the first {PAGE} hits, polled", ours),
                         ("a finished page of /api/search", pages)):
        seconds = statistics.median(times)
        ratio = (f"{seconds / statistics.median(theirs):.2f} times Pazpar2's" if peer
                 else "the ratio to Pazpar2 is skipped")
        print(f"  {label}: {seconds:.2f} s, {ratio}", flush=True)


def very_slow(relay):
    times, results = zip(*(finished(gateway(relay)) for _ in range(ROUNDS)))
    print(f"at {VERY_SLOW * 1000:.0f} ms a record: {min(results)} of {PAGE} results on the first "
          f"page, in {statistics.median(times):.2f} s")


def measure(peer):
    with (tempfile.TemporaryDirectory() as name,
          zebra(Path(name, "zebra"), catalogue(), (TITLE, KEYWORDS)) as server):
        with misbehaving(server.port, taking(SLOW)) as relay:
            beside_pazpar2(relay, peer)
        with misbehaving(server.port, taking(VERY_SLOW)) as relay:
            very_slow(relay)
