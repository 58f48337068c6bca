"""A repository that a test can change and make misbehave, and what a harvest of it leaves."""
import contextlib
import json
import re
import subprocess
import threading

from tools.demo.repository import Item, Repository, dublin_core, serving
from tools.demo.servers import PATIENCE
from tools.paths import PROGRAM

LATER = "2024-03-01T08:00:00Z"


def note(number, **more):
    return Item(dublin_core(title=f"Notes, part {number}", identifier=f"doi:10.5555/{number}"),
                **more)


def offset_of(arguments):
    """Of a ListRecords request; None for another verb."""
    if arguments.get("verb") != "ListRecords":
        return None
    return json.loads(arguments.get("resumptionToken", "[0, 0]"))[1]


class Source(Repository):
    """30 records, 10 to a page."""

    def __init__(self):
        super().__init__({f"oai:x:{number}": note(number) for number in range(30)}, page_size=10)
        self.url = ""
        self.requests = []
        self.faults = {}

    def spoil(self, offset, fault, times=1):
        """`fault` takes the proper body of that page, and gives a body or a whole reply."""
        self.faults[offset] = [fault] * times

    def reply(self, arguments):
        self.requests.append(arguments)
        proper = super().reply(arguments)
        faults = self.faults.get(offset_of(arguments))
        spoilt = faults.pop()(proper[2]) if faults else proper
        return (200, {}, spoilt) if isinstance(spoilt, bytes) else spoilt

    def take_lists(self):
        """The ListRecords requests since the last call."""
        lists = [one for one in self.requests if offset_of(one) is not None]
        self.requests.clear()
        return lists

    @contextlib.contextmanager
    def holding(self, offset):
        """Gives an event that is set when that page is asked for. It is sent after the block."""
        asked, released = threading.Event(), threading.Event()

        def hold(body):
            asked.set()
            released.wait(PATIENCE)
            return body

        self.spoil(offset, hold)
        try:
            yield asked
        finally:
            released.set()

    def database(self, **keys):
        return {"url": self.url, "protocol": "oai", "retries": 1} | keys


@contextlib.contextmanager
def running_source():
    source = Source()
    with serving(source.reply) as source.url:
        yield source


def harvest(gateway, *options, status=0):
    """The counts that are not 0, and the messages but for those of progress."""
    done = gateway.run("harvest", "--format", "json", *options, status=status)
    report = json.loads(done.stdout)
    said = re.sub(r".*: \d+ records(, \d+%| so far)\n", "", done.stderr)
    kinds = "added", "changed", "deleted", "rejected"
    return {kind: report[kind] for kind in kinds if report[kind]}, said


@contextlib.contextmanager
def harvesting(gateway, **options):
    """Gives a harvest's process, which the test must see to its end."""
    with subprocess.Popen([PROGRAM, "harvest", "-c", gateway.folder], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            process.kill()


def found(gateway, query="title=notes"):
    records = gateway.search(query, "-d", "union")["records"]
    return {member["id"] for record in records for member in record["members"]}


def sizes(gateway):
    report = json.loads(gateway.run("harvest", "--status", "--format", "json").stdout)
    return {database["id"]: database["records"] for database in report["databases"]}
