"""How the gateway meets each way in which a target misbehaves, over Z39.50 and SRU."""
import base64
import concurrent.futures
import contextlib
import email.utils
import socket
import socketserver
import threading
import time
import urllib.parse

import pytest

from support import misbehaving as bad
from support import mocks
from support.answers import expected_results, is_fiction, reports, results, titled
from tools.demo.cataloguing import UNIVERSITY
from tools.demo.servers import HOST, PATIENCE
from tools.demo.zebra import DATABASE, Zebra

FICTION, EMMA = "dc.subject=fiction", "title=emma"
PROTOCOLS = ["z3950", "sru"]
LOGIN = {"user": "reader", "password": "open sesame"}
both_protocols = pytest.mark.parametrize("protocol", PROTOCOLS)


@pytest.fixture
def target(libraries):
    """Starts a relay in front of the university. Its `over` describes it as a database."""
    def start(script=bad.honest, **options):
        relay = stack.enter_context(bad.misbehaving(libraries.university.port, script, **options))
        server = Zebra(relay.port, libraries.university.indexes)
        relay.over = {"z3950": server.over_z3950(), "sru": server.over_sru()}
        return relay

    with contextlib.ExitStack() as stack:
        yield start


def assert_whole(answer, matches=titled("emma")):
    assert {report["state"] for report in answer["databases"]} == {"ok"}, answer["databases"]
    assert results(answer["records"]) == expected_results(matches, [UNIVERSITY])


def report_of(server, query):
    """Of the database "bad". A good one beside it keeps the answer as a whole from failing."""
    return reports(server.api("search", query=query))["bad"]


def failure(gateway):
    (report,) = gateway.search(EMMA, status=1)["databases"]
    assert report["state"] == "failed"
    return report["message"]


@pytest.mark.parametrize("protocol, script", [
    ("z3950", bad.capped(7)),
    ("z3950", bad.fails_above(5)),
    ("z3950", bad.fails_above(20, bad.hang_up)),
    ("z3950", bad.loses_result_set()),
    ("z3950", bad.first(1, bad.cut, "present")),
    ("sru", bad.capped(7)),
    ("sru", bad.fails_above(5)),
    ("sru", bad.fails_above(5, bad.status(500))),
    ("sru", bad.fails_above(5, bad.status(504))),
    ("sru", bad.fails_above(5, bad.hang_up)),
    ("sru", bad.fails_above(5, bad.cut)),
    ("sru", bad.fails_above(5, bad.announces_too_much)),
    ("sru", bad.first(1, bad.status(503))),
])
def test_every_record_arrives_from_an_awkward_target(target, configure, protocol, script):
    database = target(script).over[protocol] | {"chunk": 30}
    assert_whole(configure({"awkward": database}).search(FICTION), is_fiction)


@both_protocols
def test_a_connection_closed_while_idle_is_replaced(target, configure, protocol):
    relay = target(idle=0.5)
    with configure({"impatient": relay.over[protocol]}).serving() as server:
        assert_whole(server.api("search", query=EMMA))
        assert relay.left.wait(PATIENCE)
        assert_whole(server.api("search", query="title=miserables"), titled("miserables"))


@both_protocols
@pytest.mark.parametrize("script, words", [
    (bad.garbage, "cannot read"), (bad.cut, HOST), (bad.huge, "larger than 1048576 bytes"),
    (bad.announces_too_much, "larger than 1048576 bytes")])
def test_a_broken_or_oversize_answer_is_named(target, configure, protocol, script, words):
    database = target(bad.after_init(script)).over[protocol] | {"response_megabytes": 1}
    assert words in failure(configure({"broken": database}))


class DrippingHandshake(socketserver.BaseRequestHandler):
    def handle(self):
        for byte in bad.slowly(b"\x16\x03\x03\x3f\x00" + bytes(0x3F00)):
            self.request.sendall(byte)


@contextlib.contextmanager
def never_accepting():
    """A port whose queue is full, so that connecting to it hangs."""
    with socket.create_server((HOST, 0), backlog=0) as listener:
        with socket.create_connection(listener.getsockname()):
            yield listener.getsockname()[1]


def test_the_deadline_ends_every_phase(target, configure):
    endless_header = target(lambda request: bad.slowly(b"HTTP/1.1 200 OK\r\nX: " + b"x" * 9000))
    with mocks.serving(DrippingHandshake) as tls_port, never_accepting() as full_port:
        databases = {
            "z-connect": {"url": f"z3950://{HOST}:{full_port}/books"},
            "z-init": target(bad.drip()).over["z3950"],
            "z-search": target(bad.after_init(bad.drip())).over["z3950"],
            "connect": {"url": f"http://{HOST}:{full_port}/books"},
            "tls": {"url": f"https://{HOST}:{tls_port}/books"},
            "header": endless_header.over["sru"],
            "body": target(bad.drip(at_once=200)).over["sru"],
        }
        answer = configure(databases, deadline=2.0).search(EMMA, status=1)
    assert {name: report["state"] for name, report in reports(answer).items()} == dict.fromkeys(
        databases, "timeout")


def test_a_redirect_to_another_port_carries_no_credentials(target, configure):
    new = target()
    old = target(bad.redirect(f"http://{HOST}:{new.port}/{DATABASE}"))
    database = old.over["sru"] | LOGIN | {"parameters": {"x-key": "k1"}}
    assert_whole(configure({"moved": database}).search(EMMA))
    assert "Authorization" in old.requests[0].headers and "x-key" in old.requests[0].parameters
    assert not any("Authorization" in request.headers or "x-key" in request.parameters
                   for request in new.requests)


def test_a_redirect_loop_ends(target, configure):
    relay = target(bad.redirect_loop)
    assert "redirects more than 5 times" in failure(configure({"loop": relay.over["sru"]}))
    assert len(relay.requests) == 6


def test_https_is_not_redirected_to_http(target, configure, tmp_path):
    plain, authority = target(), mocks.Authority(tmp_path)
    tls = authority.server_context(f"IP:{HOST}")

    class Downgrade(socketserver.BaseRequestHandler):
        def handle(self):
            with tls.wrap_socket(self.request, server_side=True) as secure:
                secure.recv(65536)
                secure.sendall(bad.response(302, headers={"Location": plain.over["sru"]["url"]}))

    with mocks.serving(Downgrade) as port:
        database = {"url": f"https://{HOST}:{port}/", "ca_file": str(authority.certificate)}
        assert "is not encrypted" in failure(configure({"secure": database}))
    assert not plain.requests


def test_a_short_retry_after_is_waited_for(target, configure):
    relay = target(bad.first(1, bad.status(429, {"Retry-After": 1})))
    assert_whole(configure({"busy": relay.over["sru"]}).search(EMMA))
    assert relay.requests[1].arrived - relay.requests[0].arrived >= 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_long_retry_after_holds_for_every_search(target, configure, as_date):
    wait = email.utils.formatdate(time.time() + 900, usegmt=True) if as_date else 900
    relay = target(bad.status(503, {"Retry-After": wait}))
    with configure({"bad": relay.over["sru"], "good": target().over["sru"]}).serving() as server:
        told, spared = report_of(server, EMMA), report_of(server, "title=other")
    assert (told["state"], spared["state"]) == ("failed", "suspended")
    assert "try again in" in told["message"] and "try again in" in spared["message"]
    assert len(relay.requests) == 1


@both_protocols
def test_requests_keep_to_the_rate(target, configure, protocol):
    relay, began = target(bad.capped(1)), time.monotonic()
    database = relay.over[protocol] | {"requests_per_second": 10, "window": 20}
    configure({"paced": database}).search(FICTION, count=20)
    assert len(relay.requests) >= 20
    assert relay.requests[19].arrived - began >= 1  # Ten at once, and ten more in a second.


def test_the_gateways_own_queue_does_not_suspend_a_target(target, configure):
    relay = target()
    databases = {"bad": relay.over["sru"] | {"requests_per_second": 0.001},
                 "good": target().over["sru"]}
    with configure(databases).serving() as server:
        assert report_of(server, EMMA)["state"] == "ok"
        for number in range(5):
            report = report_of(server, f"title=word{number}")
            assert report["state"] != "suspended" and "request rate" in report["message"]
    assert len(relay.requests) == 1


@both_protocols
def test_no_more_requests_are_open_than_connections(target, configure, protocol):
    places, crowded = threading.Semaphore(2), threading.Event()

    def counted(request):
        if not places.acquire(blocking=False):
            crowded.set()
        answer = request.forward()
        places.release()
        return [answer]

    database = target(counted).over[protocol] | {"connections": 2}
    with (configure({"narrow": database}).serving() as server,
          concurrent.futures.ThreadPoolExecutor(8) as clients):
        for answer in clients.map(
                lambda n: server.api("search", query=f"{EMMA} not title=x{n}"), range(8)):
            assert_whole(answer)
    assert not crowded.is_set()


@both_protocols
def test_a_failing_target_is_suspended_and_comes_back_by_itself(target, configure, protocol):
    relay = target(bad.garbage)
    databases = {"bad": relay.over[protocol], "good": target().over[protocol]}
    with configure(databases, suspension=0.2).serving() as server:
        states = [report_of(server, f"title=word{number}")["state"] for number in range(4)]
        assert states == ["failed"] * 3 + ["suspended"]
        tried = threading.Event()
        relay.script = lambda request: tried.set() or bad.honest(request)
        assert tried.wait(PATIENCE)
        give_up = time.monotonic() + PATIENCE
        while report_of(server, f"title=w{time.monotonic_ns()}")["state"] != "ok":
            assert time.monotonic() < give_up


@both_protocols
def test_a_refused_query_does_not_suspend_a_target(target, configure, protocol):
    relay = target(bad.diagnostic(108, 10))
    databases = {"bad": relay.over[protocol], "good": target().over[protocol]}
    with configure(databases).serving() as server:
        assert "suspended" not in {report_of(server, f"title=word{n}")["state"] for n in range(5)}


@both_protocols
def test_the_soft_deadline_leaves_a_slow_target_pending(target, configure, protocol):
    released = threading.Event()
    relay = target(lambda request: released.wait(PATIENCE) and bad.honest(request))
    databases = {"bad": relay.over[protocol], "good": target().over[protocol]}
    with configure(databases, soft_deadline=0.3).serving() as server:
        assert report_of(server, EMMA)["state"] == "pending"
        released.set()
        answer = server.api("search", query=EMMA, soft_deadline=PATIENCE / 2)
    assert reports(answer)["bad"]["state"] == "ok"


@both_protocols
def test_a_client_that_leaves_has_its_connection_to_the_target_closed(target, configure, protocol):
    relay = target(bad.silent)
    with configure({"mute": relay.over[protocol]}, deadline=PATIENCE * 2).serving() as server:
        with socket.create_connection((HOST, server.port)) as client:
            client.sendall(b"GET /api/search?query=emma HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert relay.asked.wait(PATIENCE)
        assert relay.left.wait(PATIENCE / 2)


def test_xml_tricks_cost_only_their_target_and_fetch_nothing(target, configure):
    bait = target(bad.status(200))
    url = f"http://{HOST}:{bait.port}/bait"
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))

    def page(prolog, content):
        body = f"""{prolog}<searchRetrieveResponse><numberOfRecords>1</numberOfRecords><records>
            <record><recordData><dc><title>{content}</title></dc></recordData></record>
            </records></searchRetrieveResponse>"""
        return target(bad.status(200, body=body.encode())).over["sru"]

    tricks = {
        "laughs": page(f'<!DOCTYPE a [<!ENTITY e0 "ha">{laughs}]>', "&e9;"),
        "entity": page(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{url}">]>', "&e;"),
        "parameter": page(f'<!DOCTYPE a [<!ENTITY % e SYSTEM "{url}">%e;]>', "x"),
        "deep": page("", "<a>" * 100_000 + "</a>" * 100_000),
    }
    answer = configure(tricks | {"good": target().over["sru"]}).search(EMMA)
    assert results(answer["records"]) == expected_results(titled("emma"), [UNIVERSITY])
    assert {reports(answer)[name]["state"] for name in tricks} == {"failed"}
    for name in ("laughs", "entity", "parameter"):
        assert "no entity is ever expanded" in reports(answer)[name]["message"]
    ignored = configure({"dtd": page(f'<!DOCTYPE a SYSTEM "{url}">', "Plain")})
    assert ignored.search(EMMA, "--databases", "dtd")["records"][0]["title"] == "Plain"
    assert not bait.requests


def test_an_echoed_password_is_in_no_answer_or_log(target, configure):
    password = LOGIN["password"]
    token = base64.b64encode(f"reader:{password}".encode()).decode().rstrip("=")
    echo = target(bad.diagnostic(2, 2, f"bad login {password}, Basic {token}"))
    moved = target(bad.redirect(f"ftp://{HOST}/{urllib.parse.quote(password)}"))
    gateway = configure({"good": target().over["sru"], "z": echo.over["z3950"] | LOGIN,
                         "sru": echo.over["sru"] | LOGIN, "moved": moved.over["sru"] | LOGIN})
    with gateway.serving() as server:
        answers = [server.api("search", query=f"title=word{number}") for number in range(4)]
    assert all("***" in reports(answers[0])[name]["message"] for name in ("z", "sru", "moved"))
    said = str(answers) + (gateway.folder / "serve.log").read_text()
    assert "sesame" not in said and token not in said
