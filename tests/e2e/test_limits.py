"""Clients that ask too much, too slowly, or for what is not theirs to name; and TLS."""
import json
import ssl
import threading
import urllib.request

import pytest

from support import clients, mocks
from support import z3950 as z
from support.operating import connect, eventually, exchange, held_target, metrics, reload
from tools.demo.servers import HOST, PATIENCE

TEMPORARY_ERROR, PROTOCOL_ERROR = 2, 6
SRU_TEMPORARY_ERROR = "info:srw/diagnostic/1/2<"


def test_check_names_every_mistake_in_limits_tls_and_log(configure):
    gateway = configure({}, log="xml", tls={"certificate": "absent.pem"},
                        limits={"conections": 1, "requests_in_flight": 0,
                                "trusted_proxies": ["10.0.0.0/8", "proxy.example"]})
    said = gateway.run("check", status=2).stderr
    for part in ('"xml"', 'did you mean "connections"', "requests_in_flight", "absent.pem",
                 '"proxy.example" is no IP address', 'lacks "key"'):
        assert part in said
    assert len(said.splitlines()) == 6


def test_overload_is_refused_at_once_in_the_terms_of_each_front_end(configure):
    with held_target() as target, configure(
            {"held": target.database}, limits={"requests_in_flight": 1}).serving() as server:
        with z.connected(server.port) as client:
            eventually(lambda: metrics(server)["requests_in_flight"] == 0)
            first = target.hold(lambda: server.api("search", query="emma"))
            for path, part in (("/api/search", '"error"'), ("/sru", SRU_TEMPORARY_ERROR),
                               ("/search.pz2", "<error"), ("/", "try again")):
                refused = server.get(path, query="emma")
                assert (refused.status, refused.headers["Retry-After"]) == (503, "1")
                assert part in refused.text and "busy" in refused.text
            assert client.ask(z.search("emma")).diagnostic() == TEMPORARY_ERROR
            assert server.get("/health").status == server.get("/assets/style.css").status == 200
            assert metrics(server)['refusals_total{limit="in_flight"}'] == 5
            target.release.set()
            first.result()
            eventually(lambda: metrics(server)["requests_in_flight"] == 0)
            assert client.ask(z.search("emma")).number(z.COUNT) == 0


def test_the_rate_is_for_each_client_and_a_stranger_cannot_choose_its_address(configure):
    def status(address, path="/api/databases"):
        return server.get(path, headers={"X-Forwarded-For": address}).status

    limits = {"requests_per_second": 0.001}
    gateway = configure({}, limits=limits)
    with gateway.serving() as server:
        assert [status("192.0.2.1"), status("192.0.2.2")] == [200, 429]
        assert int(server.get("/sru").headers["Retry-After"]) > 1
        assert status("", "/health") == status("", "/assets/style.css") == 200
        with z.connected(server.port) as client:
            assert client.greeting.number(z.RESULT) == 0

        configure({}, limits=limits | {"trusted_proxies": [HOST]})
        reload(gateway, server)
        assert [status("192.0.2.1"), status("192.0.2.2"), status("192.0.2.3, 192.0.2.1"),
                status("2001:db8::1"), status("2001:db8::2")] == [200, 200, 429, 200, 429]


@pytest.mark.parametrize("key, status", [("connections", 503), ("connections_per_client", 429)])
def test_a_connection_too_many_is_told_so(configure, key, status):
    def is_refused():
        with z.connected(server.port) as client:
            return client.greeting.number(z.RESULT) == 0

    def refused_while_one_is_open():
        with z.connected(server.port) as client:
            # The connection before this one may not have given up its place yet.
            return client.greeting.number(z.RESULT) and is_refused() and server.get("/health")

    with configure({}, limits={key: 1}).serving() as server:
        refused = eventually(refused_while_one_is_open)
        assert refused.status == status and refused.headers["Retry-After"]
        eventually(lambda: server.get("/health").status == 200)


def test_bodies_and_pdus_have_one_limit(configure):
    with configure({}, limits={"body_bytes": 2000}).serving() as server:
        assert server.get("/api/search", post=True, query="a" * 2000).status == 413
        with z.connected(server.port) as client:
            assert client.ask(z.search("a" * 2000)).number(z.CLOSE_REASON) == PROTOCOL_ERROR
        assert metrics(server)['refusals_total{limit="size"}'] == 2


def test_slow_and_idle_clients_are_dropped(configure):
    with configure({}, limits={"request_seconds": 0.3, "idle_seconds": 0.1}).serving() as server:
        assert exchange(server, b"") == b""
        # A machine that is busy enough may drop these before it has read anything.
        assert eventually(lambda: exchange(server, b"GET / HT")).startswith(b"HTTP/1.1 408")
        assert b"keep-alive" in eventually(lambda: exchange(server, b"GET / HTTP/1.1\r\n\r\n"))
        for sent in (z.init(), z.init()[:5]):
            said = eventually(lambda: exchange(server, sent))
            assert b"no whole request came in time" in said


def test_no_request_makes_the_gateway_open_a_host_or_a_file(server, tmp_path):
    def soap(prologue, query):
        body = (f'{prologue}<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>'
                '<searchRetrieveRequest xmlns="http://www.loc.gov/zing/srw/"><version>1.2</version>'
                f"<query>{query}</query></searchRetrieveRequest></Body></Envelope>")
        request = urllib.request.Request(server.url + "/sru", body.encode(),
                                         {"Content-Type": "text/xml"})
        with clients.open_url(request) as response:
            return response.read().decode()

    private = tmp_path / "private.txt"
    private.write_text("classified")
    asked = threading.Event()
    with mocks.silent(asked) as port:
        assert "<zs:record>" in soap(f'<!DOCTYPE Envelope SYSTEM "http://{HOST}:{port}/">', "emma")
        assert "more than 128 levels" in soap("", "<a>" * 200 + "</a>" * 200)
        for place in (f"http://{HOST}:{port}/x", f"{HOST}:{port}/x", private.as_uri()):
            said = soap(f'<!DOCTYPE Envelope [<!ENTITY e SYSTEM "{place}">]>', "&e;")
            assert "malformed SOAP" in said and "classified" not in said
            for path in ("/api/search", "/api/events", "/api/plan", "/search"):
                assert server.get(path, query="emma", databases=place).status == 400
            assert "diagnostic/1/235" in server.get(f"/sru/{place}", query="emma").text
            said = clients.yaz_client(f"open {HOST}:{server.port}", f"base {place}", "find emma")
            assert "[235]" in said
            for key in ("lattice", "converter", "format"):
                said = server.get("/search", query="emma", **{key: place}).text
                assert "classified" not in said
        assert server.get(f"/assets/../../../../../..{private}").status == 404
        assert not asked.is_set()


def issue(folder):
    """The settings for a new certificate, and a context that trusts only its authority."""
    authority = mocks.Authority(folder)
    authority.server_context(f"IP:{HOST}")
    settings = {"certificate": str(folder / "server.pem"), "key": str(folder / "server.key")}
    return settings, ssl.create_default_context(cafile=authority.certificate)


def secure_get(server, context, path):
    url = f"https://{HOST}:{server.port}{path}"
    with urllib.request.urlopen(url, timeout=PATIENCE, context=context) as response:
        return response.read().decode()


def test_tls_shares_the_port_and_is_read_again_on_reload(configure, tmp_path):
    tls, context = issue(tmp_path)
    gateway = configure({}, tls=tls)
    with gateway.serving() as server:
        assert 'transport="https"' in secure_get(server, context, "/sru")
        assert "transport=" not in server.get("/sru").text
        with (context.wrap_socket(connect(server), server_hostname=HOST) as connection,
              connection.makefile("rb") as stream):
            assert z.Client(connection, stream).ask(z.init()).number(z.RESULT)

        tls, renewed = issue(tmp_path)
        configure({}, tls=tls | {"required": True})
        reload(gateway, server)
        assert json.loads(secure_get(server, renewed, "/health"))["ok"]
        with pytest.raises(OSError, match="CERTIFICATE_VERIFY_FAILED"):
            secure_get(server, context, "/health")
        plain = server.get("/health")
        assert plain.status == 403 and "requires TLS" in plain.text
        with z.connected(server.port) as client:
            assert client.greeting.number(z.RESULT) == 0 and client.receive() is None


@pytest.mark.parametrize("key, file", [("key", "authority.key"), ("certificate", "server.key")])
def test_check_refuses_a_certificate_or_key_that_cannot_be_used(configure, tmp_path, key, file):
    tls, _ = issue(tmp_path)
    gateway = configure({}, tls=tls | {key: str(tmp_path / file)})
    said = gateway.run("check", status=2).stderr
    assert f"{file} as the TLS {key}" in said
    lines = (gateway.folder / "latticegate.toml").read_text().splitlines()
    assert f"latticegate.toml:{1 + [file in line for line in lines].index(True)}:" in said
