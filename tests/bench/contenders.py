"""The programs that benchmarks run side by side, and what each has cost so far."""
import contextlib
import functools
import http.client
import json
import re
import sys
import tempfile
import time
import urllib.parse
import xml.etree.ElementTree as ET
from pathlib import Path

from tools.demo.configuration import write_configuration
from tools.demo.servers import HOST, PATIENCE, free_port, running
from tools.paths import PROGRAM, ROOT

FACETS = "author,subject,date"


class Server:
    def __init__(self, process, port):
        self.process, self.port = process, port
        self.connection = http.client.HTTPConnection(HOST, port, timeout=PATIENCE)

    def cpu(self):
        """Seconds, in all its threads, with the kernel's work for them."""
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

    def kilobytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmRSS:\s+(\d+)", status)[1])

    def get(self, path, **parameters):
        self.connection.request("GET", f"{path}?{urllib.parse.urlencode(parameters)}")
        response = self.connection.getresponse()
        body = response.read()
        assert response.status == 200, body
        return body

    def search_by_json(self, word):
        """Gives the number of records that were fetched."""
        answer = json.loads(self.get("/api/search", query=word, count=20))
        assert len(answer["records"]) == 20 and answer["facets"]["author"]
        return sum(database["fetched"] for database in answer["databases"])

    def session(self):
        """Begins one of Pazpar2's protocol. Gives a function that sends a command in it."""
        def ask(command, **parameters):
            return ET.fromstring(self.get("/search.pz2", command=command, **parameters))

        return functools.partial(ask, session=ask("init").findtext("session"))

    def search_by_session(self, word, each):
        """As a Pazpar2 client: a page of 20 and three facets. Gives the number of records."""
        ask = self.session()
        ask("search", query=word, maxrecs=each)
        deadline = time.monotonic() + 10 * PATIENCE
        while (progress := ask("stat")).findtext("activeclients") != "0":
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert len(ask("show", num=20).findall("hit")) == 20
        assert ask("termlist", name=FACETS).find("list/term") is not None
        return int(progress.findtext("records"))


@contextlib.contextmanager
def started(command):
    """`command` gets a new folder and a port."""
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        with running(command(folder, port), port, folder / "log") as process:
            yield Server(process, port)


def replay(records, delay=0):
    return started(lambda _, port: ["env", "-C", ROOT, sys.executable, "-B", "-m",
                                    "tests.bench.replay", records, str(port), str(delay)])


def serving(databases, settings):
    def command(folder, port):
        write_configuration(folder, databases, settings)
        return [PROGRAM, "serve", "-c", folder, "--listen", f"{HOST}:{port}"]

    return started(command)


def latticegate(target, names, each, scheme="z3950", **settings):
    """It reads all of a database that has at most `each` hits, however busy the machine is."""
    databases = {name: {"url": f"{scheme}://{HOST}:{target.port}/{name}", "window": each}
                 for name in names}
    patient = {"deadline": 60, "reading_seconds": 15}
    return serving(databases, {"cache_seconds": 0} | patient | settings)


def pazpar2(program, etc, target, names, scheme, fastest, chunk=None):
    """With the data model of its default.xml. At its fastest it has neither XSLT nor ICU.

    It asks for `chunk` records at a time, or else for as many as it does by default."""
    service = ET.parse(etc / "default.xml").getroot()
    space = service.tag.removesuffix("service")
    for child in list(service):
        if child.tag == space + "settings" or fastest and child.tag == space + "icu_chain":
            service.remove(child)
    settings = ET.SubElement(service, space + "settings", target="*")
    values = {"xslt": "marc21.mmap" if fastest else "marc21.xsl"}
    if chunk:
        values["present_chunk"] = str(chunk)
    if scheme == "z3950":
        values |= {"requestsyntax": "marc21", "elements": "F", "nativesyntax": "iso2709",
                   "cclmap:term": "u=1016 s=al"}
    else:
        values |= {"sru": "get", "sru_version": "1.2", "elements": "marcxml",
                   "nativesyntax": "xml", "cclmap:term": "u=cql.serverChoice"}
    for key, value in values.items():
        ET.SubElement(settings, space + "set", name=f"pz:{key}", value=value)
    for name in names:
        ET.SubElement(settings, space + "set", target=f"{HOST}:{target.port}/{name}",
                      name="pz:name", value=name)

    def command(folder, port):
        root = ET.Element(space + "pazpar2")
        ET.SubElement(root, space + "file", path=f"{etc}:{etc}/xsl")
        server = ET.SubElement(root, space + "server")
        ET.SubElement(server, space + "listen", host=HOST, port=str(port))
        server.append(service)
        ET.ElementTree(root).write(folder / "pazpar2.cfg")
        return [program, "-X", "-v", "none,fatal", "-f", folder / "pazpar2.cfg"]

    return started(command)
