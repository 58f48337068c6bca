"""200 clients search 20 targets, 5 of them faulty, on 127.0.0.1. Every answer is checked."""
import argparse
import asyncio
import contextlib
import os
import random
import re
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.bench import soak_answers as answers
from tests.bench.soak_clients import FRONT_ENDS, Refused
from tools.demo.configuration import write_configuration
from tools.demo.servers import HOST, SetupError, free_port, running
from tools.demo.zebra import CREATOR, KEYWORDS, TITLE, Zebra, zebra
from tools.paths import PROGRAM, ROOT

sys.path.append(str(ROOT / "tests" / "e2e"))
from support import misbehaving as faults  # noqa: E402

CLIENTS = 200
INDEXES = (TITLE, CREATOR, KEYWORDS)
DEADLINE = 6.0
THINK = 5.0  # The mean of the seconds between one client's pages.
SANITIZER_SLOWDOWN = 5  # Stretches both of those.
LEAVING = 0.05  # The share of searches whose client hangs up at once.
SHORTEST_FOR_MEMORY = 120  # Seconds. A shorter run ends before the cache is full.
GROWTH_ALLOWED = 1.05
SANITIZER_REPORT = re.compile(r"\w+Sanitizer:|: runtime error: ")
LIBRARY_FRAME = re.compile(r" +#[1-9]\d* .* /usr/include/")
SUPPRESSIONS = ROOT / "tests" / "bench" / "threads.supp"


def fault_scripts():
    """Two targets never answer. Three come and go, and so are suspended and taken back."""
    def now_and_then(script):
        return faults.when(lambda request: request.arrived % 20 < 8, script)

    return [faults.silent, faults.drip(), now_and_then(faults.cut), now_and_then(faults.garbage),
            now_and_then(faults.after_init(faults.hang_up))]


def start_targets(stack, folder):
    """Gives the settings of each database."""
    servers = [stack.enter_context(zebra(folder / f"zebra{number}", answers.marcxml(number),
                                         INDEXES)) for number in range(answers.CATALOGUES)]
    scripts = dict(zip(answers.FAULTY, fault_scripts(), strict=True))
    databases = {}
    for number, name in enumerate(answers.DATABASES):
        server = servers[answers.catalogue_of(name)]
        if name in scripts:
            relay = stack.enter_context(faults.misbehaving(server.port, scripts[name]))
            server = Zebra(relay.port, INDEXES)
        databases[name] = server.over_z3950() if number % 5 % 2 else server.over_sru()
        databases[name]["window"] = 8 if number % 3 else 100
    return databases


def sanitizer_reports(log):
    """All that sanitizers wrote, without the frames of inlined libraries that would bury it."""
    lines = [line for line in log.splitlines()
             if not line.startswith("time=") and not LIBRARY_FRAME.match(line)]
    return "\n".join(lines) if SANITIZER_REPORT.search(log) else ""


class Soak:
    def __init__(self, options, port, process):
        self.options, self.port, self.process = options, port, process
        self.counts = Counter()
        self.states = {"healthy": Counter(), "faulty": Counter()}
        self.complete = Counter({front_end.__name__: 0 for front_end in FRONT_ENDS})
        self.wrong = []
        self.megabytes = []

    async def think(self, chance):
        await asyncio.sleep(chance.uniform(0, 2 * THINK * self.options.slowdown))

    async def read(self, client, search, chance):
        reading = answers.Reading(search)
        while True:
            asked = time.monotonic()
            page = await client.page(search, len(reading.seen))
            prompt = time.monotonic() - asked < DEADLINE * self.options.slowdown / 3
            self.counts["pages checked"] += 1
            for name, state in page.states.items():
                self.states["healthy" if name in answers.HEALTHY else "faulty"][state] += 1
            self.complete[type(client).__name__] += reading.add(page, prompt)
            if not (page.has_more and page.results):
                return
            await self.think(chance)

    async def visit(self, number):
        chance = random.Random(number)
        client = FRONT_ENDS[number % len(FRONT_ENDS)](self.port)
        while True:
            await self.think(chance)
            search = answers.Search.by(chance)
            patience = asyncio.timeout(
                chance.uniform(0, 0.05) if chance.random() < LEAVING else None)
            self.counts["searches"] += 1
            try:
                async with patience:
                    await self.read(client, search, chance)
            except Refused:
                self.counts["refused as overload"] += 1
            except Exception as error:  # Whatever cannot be read is a wrong answer too.
                if patience.expired():
                    self.counts["left early"] += 1
                else:
                    self.wrong.append(f"{type(client).__name__}, {search.query} in "
                                      f"{','.join(search.databases)}: {error!r}")

    async def run(self):
        visits = [asyncio.create_task(self.visit(number)) for number in range(CLIENTS)]
        for second in range(1, self.options.seconds + 1):
            await asyncio.sleep(1)
            if self.process.poll() is not None:
                break
            status = Path(f"/proc/{self.process.pid}/status").read_text()
            if resident := re.search(r"VmRSS:\s*(\d+)", status):
                self.megabytes.append(int(resident[1]) / 1024)
            if self.options.reload_every and second % self.options.reload_every == 0:
                self.process.send_signal(signal.SIGHUP)
                self.counts["reloads"] += 1
        for visit in visits:
            visit.cancel()
        await asyncio.wait(visits)

    def memory_failures(self):
        size = len(self.megabytes) // 4
        if size == 0:
            return []
        quarters = [statistics.median(self.megabytes[size * number:size * (number + 1)])
                    for number in range(4)]
        print("resident MB, median of each quarter:", *(f"{each:.1f}" for each in quarters))
        if self.options.threads_sanitizer or self.options.seconds < SHORTEST_FOR_MEMORY:
            print(f"memory is judged only without a sanitizer, from {SHORTEST_FOR_MEMORY} s up")
            return []
        return ["memory grew in the second half"] * (quarters[3] > quarters[2] * GROWTH_ALLOWED)

    def report(self, log):
        """Prints the figures, and gives the failures."""
        for title, counts in [("clients", self.counts), ("searches proved complete", self.complete),
                              *((f"{kind} databases", each) for kind, each in self.states.items())]:
            print(f"{title}:", ", ".join(f"{count} {name}" for name, count in counts.items()))
        print("wrong answers:", len(self.wrong))
        failures = self.wrong[:10] + self.memory_failures()
        healthy = self.states["healthy"]
        if min(self.complete.values()) == 0 or healthy["ok"] < healthy.total() / 2:
            failures.append("too few answers were whole for the run to prove anything")
        if reports := sanitizer_reports(log):
            failures.append("a sanitizer reports:\n" + reports)
        elif self.process.returncode != 0:
            failures.append(f"the gateway ended with {self.process.returncode}:\n{log[-2000:]}")
        return failures


def read_options():
    parser = argparse.ArgumentParser(prog="./run soak", description=__doc__, allow_abbrev=False)
    parser.add_argument("--seconds", type=int, default=300, metavar="N")
    parser.add_argument("--threads-sanitizer", action="store_true",
                        help="run under ThreadSanitizer, at a slower pace")
    parser.add_argument("--reload-every", type=int, default=35, metavar="N",
                        help="seconds between SIGHUPs; 0 sends none")
    parser.add_argument("--check-arguments", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.seconds < 1 or options.reload_every < 0:
        parser.error("--seconds must be 1 or more, and --reload-every 0 or more")
    options.slowdown = SANITIZER_SLOWDOWN if options.threads_sanitizer else 1
    return options


def main():
    options = read_options()
    if options.check_arguments:
        return 0
    if options.threads_sanitizer and b"__tsan_init" not in PROGRAM.read_bytes():
        raise SetupError(f"{PROGRAM} was not built with ThreadSanitizer; unset LATTICEGATE")
    os.environ["TSAN_OPTIONS"] = f'suppressions="{SUPPRESSIONS}" {os.getenv("TSAN_OPTIONS", "")}'
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_configuration(folder / "config", start_targets(stack, folder), {
            "deadline": DEADLINE * options.slowdown, "cache_megabytes": 8, "threads": 4})
        port, log = free_port(), folder / "serve.log"
        command = [PROGRAM, "serve", "-c", folder / "config", "--listen", f"{HOST}:{port}"]
        with running(command, port, log) as process:
            soak = Soak(options, port, process)
            asyncio.run(soak.run())
        failures = soak.report(log.read_text("utf-8", "replace"))
    for failure in failures:
        print("FAILED:", failure)
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetupError as error:
        sys.exit(f"soak: {error}")
