"""A SPARQL query of three patterns beside the same search through /api/search, against Zebra.

Both fetch and return the same 100 records. The cache is off, and they take turns.
"""
import contextlib
import http.client
import json
import random
import statistics
import tempfile
import time
import urllib.parse
import xml.etree.ElementTree as ET
from pathlib import Path

from tools.demo import zebra as z
from tools.demo.cataloguing import MARC_NAMESPACE, UNIVERSITY
from tools.demo.configuration import write_configuration
from tools.demo.servers import HOST, free_port, running
from tools.paths import PROGRAM

RECORDS = 100
ROUNDS = 101
SUBJECT = "Benchmarks"
SEARCH = "/api/search?" + urllib.parse.urlencode({"query": f"subject={SUBJECT}", "count": RECORDS})
SPARQL = "/sparql?" + urllib.parse.urlencode(
    {"query": f'SELECT ?t ?d {{ ?x dc:subject "{SUBJECT}" ; dc:title ?t ; dc:date ?d }}'})
WITH_NAMES = "/sparql?" + urllib.parse.urlencode(
    {"query": f'SELECT DISTINCT ?x ?t ?c {{ ?x dc:subject "{SUBJECT}" ; dc:title ?t ; '
              'dc:creator ?c }'})


def catalogue():
    """The sample records, of which a hundred with an author get one more subject."""
    ET.register_namespace("", MARC_NAMESPACE)
    collection = ET.fromstring(UNIVERSITY.marcxml())
    authored = [record for record in collection if record.find("*[@tag='100']") is not None]
    for record in random.Random(1).sample(authored, RECORDS):
        field = ET.SubElement(record, f"{{{MARC_NAMESPACE}}}datafield",
                              tag="650", ind1=" ", ind2="4")
        ET.SubElement(field, f"{{{MARC_NAMESPACE}}}subfield", code="a").text = SUBJECT
    return ET.tostring(collection, encoding="unicode")


def seconds_for(connection, path):
    start = time.perf_counter()
    connection.request("GET", path)
    response = connection.getresponse()
    body = response.read()
    seconds = time.perf_counter() - start
    answer = json.loads(body)
    found = answer["records"] if path == SEARCH else answer["results"]["bindings"]
    assert len(found) >= RECORDS
    assert int(response.getheader("X-Latticegate-Records", RECORDS)) == RECORDS
    return seconds


def measure(folder, database):
    """The median milliseconds of each request."""
    write_configuration(folder, {"books": database}, {"cache_seconds": 0})
    port = free_port()
    command = [PROGRAM, "serve", "-c", folder, "--listen", f"{HOST}:{port}"]
    with (running(command, port, folder / "serve.log"),
          contextlib.closing(http.client.HTTPConnection(HOST, port)) as connection):
        rounds = [[seconds_for(connection, path) for path in (SEARCH, SPARQL, WITH_NAMES)]
                  for _ in range(ROUNDS)]
    return [statistics.median(times) * 1000 for times in zip(*rounds)]


def main():
    with (tempfile.TemporaryDirectory() as scratch,
          z.zebra(Path(scratch) / "zebra", catalogue(), [z.TITLE, z.CREATOR, z.SUBJECT]) as zebra):
        for name, database in {"Z39.50": zebra.over_z3950(), "SRU": zebra.over_sru()}.items():
            search, plain, named = measure(Path(scratch) / name, database)
            print(f"{RECORDS} records over {name}: /api/search {search:.2f} ms; /sparql "
                  f"{plain:.2f} ms, {plain / search:.2f} times as long; with creators "
                  f"{named:.2f} ms, {named / search:.2f} times")


if __name__ == "__main__":
    main()
