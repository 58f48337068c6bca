"""A target that is dead, silent or broken costs only its own results."""
import contextlib
import signal
import socket
import threading

import pytest

from support import mocks
from support.answers import SruPage, expected_results, reports, results, titled
from tools.demo.cataloguing import CITY
from tools.demo.servers import HOST, PATIENCE, is_listening

BROKEN = {
    "dead": mocks.dead,
    "hangs up": lambda: mocks.replying(b""),
    "noise": lambda: mocks.replying(bytes(range(256))),
    "half a message": lambda: mocks.replying(b"\xb5\x40\x83\x02"),
    "bad gateway": lambda: mocks.replying(mocks.http_reply(502, b"Try later")),
    "a web page": lambda: mocks.replying(mocks.http_reply(200, b"<html><p>We moved</p></html>")),
    "cut XML": lambda: mocks.replying(mocks.http_reply(200, b"<searchRetrieveResponse><reco")),
}


def over_both_protocols(port):
    return {scheme: {"url": f"{scheme}://{HOST}:{port}/books"} for scheme in ("z3950", "http")}


def assert_only_the_city_answered(answer, state):
    assert results(answer["records"]) == expected_results(titled("emma"), [CITY])
    others = [report for report in answer["databases"] if report["id"] != "city"]
    assert [(report["state"], bool(report["message"])) for report in others] == [(state, True)] * 2


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_target_fails_alone(libraries, configure, kind):
    with BROKEN[kind]() as port:
        gateway = configure({"city": libraries.city.over_z3950(), **over_both_protocols(port)})
        assert_only_the_city_answered(gateway.search("title=emma"), "failed")


def test_a_silent_target_times_out_alone(libraries, configure):
    with mocks.silent() as port:
        gateway = configure({"city": libraries.city.over_z3950(), **over_both_protocols(port)},
                            deadline=3.0)
        assert_only_the_city_answered(gateway.search("title=emma"), "timeout")


def test_a_servers_diagnostic_is_reported(libraries, configure):
    gateway = configure({"lost": {"url": f"z3950://{HOST}:{libraries.city.port}/nonesuch"}})
    report = reports(gateway.search("title=emma", status=1))["lost"]
    assert report["state"] == "failed"
    assert "nonesuch" in report["message"]


def test_sru_gives_a_diagnostic_only_when_every_target_failed(libraries, configure):
    with mocks.dead() as port:
        gateway = configure({"city": libraries.city.over_z3950(), **over_both_protocols(port)})
        with gateway.serving() as server:
            partial, failed = (
                server.get(path, version="1.2", operation="searchRetrieve", query="title=emma").text
                for path in ("/sru", "/sru/z3950"))
    assert "info:srw/diagnostic" not in partial
    assert SruPage.parse(partial).total == len(expected_results(titled("emma"), [CITY]))
    assert SruPage.parse(failed).diagnostics


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_the_server_stops_cleanly_with_an_idle_client_and_a_search_under_way(configure, stop):
    asked = threading.Event()
    with contextlib.ExitStack() as stack:
        port = stack.enter_context(mocks.silent(asked))
        server = stack.enter_context(configure(over_both_protocols(port), deadline=2.0).serving())
        _, busy = (stack.enter_context(socket.create_connection((HOST, server.port)))
                   for _ in range(2))
        busy.sendall(b"GET /api/search?query=emma HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert asked.wait(PATIENCE)
        server.process.send_signal(stop)
        assert server.process.wait(PATIENCE) == 0
        assert not is_listening(server.port)
