"""A Z39.50 and SRU target that replays stored answers, so that it is never the limit.

    python3 -m tests.bench.replay FOLDER PORT [DELAY]

FOLDER has what `store_records` wrote. Every query finds all the records of its database, whose
name, from `database_name`, says which they are. Each answer but Init's comes after DELAY seconds.

A tier would find the same records again. The gateway sends none while a database's hits fit in its
window, so a benchmark keeps them within it.
"""
import asyncio
import functools
import io
import random
import re
import subprocess
import sys
import urllib.parse
from pathlib import Path

from tests.e2e.support import z3950
from tests.e2e.support.z3950 import field, group
from tools.demo.servers import HOST

END = b"\x1d"
MARC21 = bytes.fromhex("06072a8648ce13050a")
SMALL_SET, LARGE_SET, MEDIUM_SET, DATABASES, REQUESTED, START = 13, 14, 15, 18, 29, 30


def marcdump(*arguments):
    return subprocess.run(["yaz-marcdump", *arguments], capture_output=True, check=True).stdout


def store_records(files, folder):
    """Writes the records in one shuffled order as MARC-8, and as MARCXML. Gives their number."""
    as_marc8 = ["-f", "utf8", "-t", "marc8lossless", "-l", "9=32", "-o", "marc"]
    data = b"".join(file.read_bytes() if ".marc8." in file.name else marcdump(*as_marc8, file)
                    for file in files)
    records = [record + END for record in data.split(END) if record[:5].isdigit()]
    random.Random(1).shuffle(records)
    (folder / "marc").write_bytes(b"".join(records))
    xml = marcdump("-f", "marc8", "-t", "utf8", "-l", "9=97", "-o", "marcxml", folder / "marc")
    spaced = b'<record xmlns="http://www.loc.gov/MARC21/slim">'
    elements = re.findall(rb"<record>(.*?</record>)", xml, re.S)
    (folder / "xml").write_bytes(b"".join(spaced + element + END for element in elements))
    return min(len(records), len(elements))


def database_name(pool, count, seed):
    """It has `count` records, drawn from the first `pool`."""
    return f"db-{pool}-{count}-{seed}"


def universal(tag, *content):
    return bytes([tag]) + field(0, *content)[1:]


class Answers:
    """Caches records and not answers, since the gateway sizes its requests by their speed."""

    def __init__(self, folder):
        self.stored = {form: (folder / form).read_bytes().split(END)[:-1]
                       for form in ("marc", "xml")}

    def records(self, form, database):
        pool, count, seed = map(int, database.split("-")[1:])
        return random.Random(seed).sample(self.stored[form][:pool], count)

    @functools.cache
    def z3950_entries(self, database):
        return [universal(0x30, group(1, group(1, universal(0x28, MARC21, field(1, one + END)))))
                for one in self.records("marc", database)]

    @functools.cache
    def sru_entries(self, database):
        return [b"<zs:record><zs:recordSchema>marcxml</zs:recordSchema><zs:recordPacking>xml"
                b"</zs:recordPacking><zs:recordData>%b</zs:recordData><zs:recordPosition>%d"
                b"</zs:recordPosition></zs:record>" % (one, position)
                for position, one in enumerate(self.records("xml", database), 1)]

    def positions(self, database, start, count):
        """The fields that say how many records follow and where they end, and the records."""
        page = self.z3950_entries(database)[start - 1:start - 1 + count]
        return (field(z3950.RETURNED, len(page)) + field(z3950.NEXT, start + len(page)),
                field(z3950.PRESENT_STATUS, 0) + (group(z3950.RECORDS, *page) if page else b""))

    def search(self, database, request):
        hits = int(database.split("-")[2])
        count = (hits if hits <= request.number(SMALL_SET)
                 else request.number(MEDIUM_SET) if hits < request.number(LARGE_SET) else 0)
        counts, records = self.positions(database, 1, count)
        return group(z3950.SEARCH + 1, field(z3950.COUNT, hits), counts, field(22, b"\1"), records)

    def sru(self, database, start, count):
        records = self.sru_entries(database)
        page = b"".join(records[start - 1:start - 1 + count])
        body = (b'<zs:searchRetrieveResponse xmlns:zs="http://www.loc.gov/zing/srw/"><zs:version>'
                b"1.2</zs:version><zs:numberOfRecords>%d</zs:numberOfRecords><zs:records>%b"
                b"</zs:records></zs:searchRetrieveResponse>" % (len(records), page))
        return (b"HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nContent-Length: %d\r\n\r\n%b"
                % (len(body), body))


class Connection(asyncio.Protocol):
    """On loopback a request comes in one piece, and a client waits for each answer."""

    def __init__(self, answers, delay):
        self.answers, self.delay = answers, delay

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        if data.startswith(b"GET "):
            address = urllib.parse.urlsplit(data.split()[1].decode())
            asked = dict(urllib.parse.parse_qsl(address.query))
            return self.answer(self.answers.sru(address.path[1:], int(asked.get("startRecord", 1)),
                                                int(asked.get("maximumRecords", 0))))
        kind, fields = z3950.element(io.BytesIO(data))
        request = z3950.Response(fields)
        if kind == z3950.INIT:
            self.transport.write(group(kind + 1, field(3, b"\0\xe0"), field(4, b"\0\xc0"),
                                       field(5, 1 << 26), field(6, 1 << 26), field(12, b"\1")))
        elif kind == z3950.SEARCH:
            self.database = request[DATABASES][0][1].decode()
            self.answer(self.answers.search(self.database, request))
        elif kind == z3950.PRESENT:
            self.answer(group(kind + 1, *self.answers.positions(
                self.database, request.number(START), request.number(REQUESTED))))
        else:
            self.transport.close()

    def answer(self, data):
        asyncio.get_running_loop().call_later(self.delay, self.transport.write, data)


async def serve(folder, port, delay="0"):
    answers = Answers(Path(folder))
    server = await asyncio.get_running_loop().create_server(
        lambda: Connection(answers, float(delay)), HOST, int(port), backlog=1024)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
