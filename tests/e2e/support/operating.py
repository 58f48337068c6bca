"""What an operator does to a running gateway: read its metrics, reload it, and keep it busy."""
import concurrent.futures
import contextlib
import signal
import socket
import threading
import time

from support import mocks
from tools.demo.servers import HOST, PATIENCE

NO_HITS = (b'<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><version>1.2</version>'
           b"<numberOfRecords>0</numberOfRecords></searchRetrieveResponse>")


def eventually(probe):
    """The first true value of `probe`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := probe()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def metrics(server, **options):
    """The samples, by their name and labels, without the common prefix."""
    lines = server.get("/metrics", **options).text.splitlines()
    samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    return {name.removeprefix("latticegate_"): float(value) for name, value in samples}


def log_of(gateway):
    return (gateway.folder / "serve.log").read_text("utf-8")


def reload(gateway, server, outcome="reloaded"):
    before = log_of(gateway).count(outcome)
    server.process.send_signal(signal.SIGHUP)
    eventually(lambda: log_of(gateway).count(outcome) > before)


def connect(server):
    return socket.create_connection((HOST, server.port), PATIENCE)


def exchange(server, request):
    """All that the server says to these bytes before it hangs up."""
    with connect(server) as connection, connection.makefile("rb") as stream:
        connection.sendall(request)
        return stream.read()


class HeldTarget:
    """An SRU server that finds nothing, and says so only once `release` is set."""

    def __init__(self, stack):
        self.release = threading.Event()
        port, self.requests = stack.enter_context(mocks.relay(None, answer=self._answer))
        self.database = {"url": f"http://{HOST}:{port}/held"}
        self._clients = stack.enter_context(concurrent.futures.ThreadPoolExecutor())
        stack.callback(self.release.set)

    def _answer(self, parameters):
        self.release.wait(PATIENCE)
        return NO_HITS

    def hold(self, ask):
        """Runs `ask` until its search reaches this target, and gives its future."""
        before = len(self.requests)
        future = self._clients.submit(ask)
        eventually(lambda: len(self.requests) > before)
        return future


@contextlib.contextmanager
def held_target():
    with contextlib.ExitStack() as stack:
        yield HeldTarget(stack)
