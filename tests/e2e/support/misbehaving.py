"""A scripted relay in front of a real server, which misbehaves over Z39.50 and SRU on one port.

    with misbehaving(zebra.port, capped(7)) as target:
        database = Zebra(target.port, zebra.indexes).over_z3950()

A script takes a Request and gives the pieces of its answer: bytes, or HANG_UP. The scripts here
serve both protocols unless they say otherwise, and `when` and `first` combine them.
"""
import collections
import contextlib
import functools
import http.client
import itertools
import select
import socket
import socketserver
import threading
import time
import urllib.parse
from dataclasses import dataclass, field

from support import z3950
from support.mocks import serving
from tools.demo.servers import HOST, PATIENCE

HANG_UP = object()
_KINDS = {z3950.INIT: "init", z3950.SEARCH: "search", z3950.PRESENT: "present"}
_SMALL_SET, _MEDIUM_SET, _QUERY, _REQUESTED = 13, 15, 21, 29
_REMEMBERED = 1000  # Requests, so that a long run stays flat.


def _read_pdu(connection, stream):
    """Its bytes, and its fields."""
    pieces = []

    class Recorder:
        def read(self, size):
            pieces.append(stream.read(size))
            return pieces[-1]

    fields = z3950.Client(connection, Recorder()).receive()
    return b"".join(pieces), fields


def response(status, body=b"", headers=None):
    head = {"Content-Length": len(body)} | (headers or {})
    lines = [f"HTTP/1.1 {status} Scripted", *(f"{name}: {value}" for name, value in head.items())]
    return "\r\n".join([*lines, "", ""]).encode() + body


@dataclass
class Request:
    kind: str  # "sru", or of Z39.50: "init", "search", "present" or "other".
    count: int  # The records asked for.
    forward: object  # Gives the real answer; with a number, to a request for at most that many.
    parameters: dict = field(default_factory=dict)
    headers: dict = field(default_factory=dict)
    query: object = None  # Of a Search, as its elements, or of an SRU request.
    arrived: float = field(default_factory=time.monotonic)


@dataclass
class Target:
    script: object  # May be replaced at any time.
    port: int = 0
    requests: collections.deque = field(
        default_factory=lambda: collections.deque(maxlen=_REMEMBERED))
    asked: threading.Event = field(default_factory=threading.Event)
    left: threading.Event = field(default_factory=threading.Event)  # A connection has ended.


class _Relay(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def __init__(self, target, real_port, idle, *arguments):
        self.target, self.real_port, self.idle = target, real_port, idle
        self.resources = contextlib.ExitStack()
        super().__init__(*arguments)

    def handle(self):
        with self.resources:
            self.resources.callback(self.target.left.set)
            while self.answer_one() and select.select([self.request], [], [], self.idle)[0]:
                pass

    def answer_one(self):
        start = self.rfile.peek(1)[:1]
        if not start:
            return False
        request = self.read_http() if start.isalpha() else self.read_z3950()
        self.target.requests.append(request)
        self.target.asked.set()
        for piece in self.target.script(request):
            if piece is HANG_UP:
                return False
            self.request.sendall(piece)
        return True

    def read_http(self):
        address = urllib.parse.urlsplit(self.rfile.readline().split()[1].decode())
        headers = http.client.parse_headers(self.rfile)
        form = self.rfile.read(int(headers.get("Content-Length", 0))).decode()
        parameters = dict(urllib.parse.parse_qsl(f"{address.query}&{form}"))
        count = int(parameters.get("maximumRecords", 0))

        def forward(most=count):
            sent = parameters | ({"maximumRecords": most} if most < count else {})
            real = http.client.HTTPConnection(HOST, self.real_port, timeout=PATIENCE)
            with contextlib.closing(real):
                real.request("GET", f"{address.path}?{urllib.parse.urlencode(sent)}")
                answer = real.getresponse()
                return response(answer.status, answer.read())

        return Request("sru", count, forward, parameters, dict(headers), parameters.get("query"))

    @functools.cached_property
    def association(self):
        real = self.resources.enter_context(
            socket.create_connection((HOST, self.real_port), PATIENCE))
        return real, self.resources.enter_context(real.makefile("rb"))

    def read_z3950(self):
        pdu, fields = _read_pdu(self.request, self.rfile)
        kind = _KINDS.get(pdu[0] & 31, "other")
        tags = {"search": [_SMALL_SET, _MEDIUM_SET], "present": [_REQUESTED]}.get(kind, [])
        count = max(map(fields.number, tags), default=0)

        def forward(most=count):
            sent = pdu
            for tag in tags:
                head = bytes([0x80 | tag, len(fields[tag])])
                less = min(most, fields.number(tag)).to_bytes(len(fields[tag]))
                sent = sent.replace(head + fields[tag], head + less, 1)
            self.association[0].sendall(sent)
            return _read_pdu(*self.association)[0]

        return Request(kind, count, forward, query=fields[_QUERY] if kind == "search" else None)


def honest(request):
    return [request.forward()]


@contextlib.contextmanager
def misbehaving(real_port, script=honest, idle=None):
    """Gives a Target. It closes a connection that has been idle for `idle` seconds."""
    target = Target(script)
    with serving(functools.partial(_Relay, target, real_port, idle)) as target.port:
        yield target


def when(condition, script, otherwise=honest):
    return lambda request: (script if condition(request) else otherwise)(request)


def first(times, script, kind=None):
    """Follows the script for the first requests, or the first of one kind, and is then honest."""
    seen = itertools.count()
    return when(lambda request: kind in (None, request.kind) and next(seen) < times, script)


def after_init(script):
    return when(lambda request: request.kind != "init", script)


def silent(request):
    return []


def hang_up(request):
    return [HANG_UP]


def garbage(request):
    return [bytes(range(256)), HANG_UP]


def cut(request):
    answer = request.forward()
    return [answer[:len(answer) // 2], HANG_UP]


def slowly(content, pause=0.1):
    for byte in content:
        time.sleep(pause)
        yield bytes([byte])


def drip(at_once=0):
    """After `at_once` bytes, sends the answer a byte at a time."""
    def script(request):
        answer = request.forward()
        return itertools.chain([answer[:at_once]], slowly(answer[at_once:]))

    return script


def announces_too_much(request):
    """Announces 2 GB, and then waits."""
    if request.kind == "sru":
        return [response(200, headers={"Content-Length": 2 ** 31 - 1})]
    return [b"\xb7\x84\x7f\xff\xff\xff"]


def huge(request):
    """Sends 256 MB without announcing them."""
    if request.kind == "sru":
        start, piece = b"HTTP/1.0 200 OK\r\n\r\n<a>", b"x" * 65536
    else:
        start, piece = b"\xb7\x80", z3950.field(1, b"x" * 65536)
    return itertools.chain([start], itertools.repeat(piece, 4096), [HANG_UP])


def capped(most):
    return lambda request: [request.forward(most)]


def status(code, headers=None, body=b""):
    """For SRU. For example status(429, {"Retry-After": 1})."""
    return lambda request: [response(code, body, headers)]


def redirect(url, code=302):
    """For SRU. The request's parameters follow the address, as most servers have it."""
    return lambda request: [response(
        code, headers={"Location": f"{url}?{urllib.parse.urlencode(request.parameters)}"})]


redirect_loop = redirect("/loop")


def diagnostic(bib1, sru, details=""):
    """Refuses a Search, a Present or an SRU request, with the number for its protocol."""
    record = z3950.group(z3950.DIAGNOSTIC, b"\x06\x07\x2a\x86\x48\xce\x13\x04\x01",
                         b"\x02\x02" + bib1.to_bytes(2),
                         bytes([0x1A, len(details.encode())]) + details.encode())
    nothing = z3950.field(z3950.RETURNED, 0) + z3950.field(z3950.NEXT, 0)
    answers = {
        "search": z3950.group(z3950.SEARCH + 1, z3950.field(z3950.COUNT, 0), nothing,
                              z3950.field(22, b"\0"), record),
        "present": z3950.group(z3950.PRESENT + 1, nothing,
                               z3950.field(z3950.PRESENT_STATUS, 5), record),
        "sru": response(200, f"""<searchRetrieveResponse><diagnostics><diagnostic>
            <uri>info:srw/diagnostic/1/{sru}</uri><details>{details}</details>
            </diagnostic></diagnostics></searchRetrieveResponse>""".encode()),
    }
    return lambda request: [answers.get(request.kind) or request.forward()]


def fails_above(most, script=diagnostic(2, 1)):
    """Follows the script for larger Presents and SRU pages, and piggybacks no records."""
    return when(lambda request: request.kind == "search", capped(0),
                when(lambda request: request.count > most, script))


def loses_result_set(times=1):
    """For Z39.50."""
    return first(times, diagnostic(30, 51), "present")
