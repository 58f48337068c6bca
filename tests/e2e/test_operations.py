"""Reloading, stopping, the log, /health and /metrics."""
import concurrent.futures
import contextlib
import http.client
import itertools
import json
import re
import resource
import signal
import subprocess
import threading

from support import misbehaving as bad
from support import mocks
from support import z3950 as z
from support.operating import (NO_HITS, eventually, exchange, held_target, log_of, metrics,
                               reload)
from support.program import Server
from tools.demo.servers import HOST, PATIENCE, free_port, is_listening
from tools.paths import PROGRAM

SHUTDOWN = 1
TOKEN = "a-token-that-is-long-enough"


def books(folder, name="books"):
    file = folder / f"{name}.ris"
    file.write_text("TY  - BOOK\nTI  - Emma\nER  - \n")
    return {name: {"url": f"file:{file}"}}


def test_a_reload_drops_no_request_and_no_session(configure, libraries):
    def search_until_done():
        while not done.is_set():
            answer = server.api("search", query="emma", databases="city")
            assert [database["state"] for database in answer["databases"]] == ["ok"]

    databases = libraries.databases()
    city = {"city": databases["city"] | {"window": 5}}
    gateway, done = configure(city), threading.Event()
    with (gateway.serving() as server, z.connected(server.port) as client,
          concurrent.futures.ThreadPoolExecutor() as pool):
        session = re.search("<session>(.*?)<", server.get("/search.pz2", command="init").text)[1]
        server.get("/search.pz2", command="search", session=session, query="emma")
        client.ask(z.search("emma"))
        searchers = [pool.submit(search_until_done) for _ in range(2)]
        try:
            configure(databases | city, threads=3)
            for _ in range(3):
                reload(gateway, server)
        finally:
            done.set()
        for searcher in searchers:
            searcher.result()
        assert json.loads(server.get("/health").text)["databases"] == len(databases)
        assert b"Emma" in client.ask(z.present(1, 1)).records()[0]
        assert "Emma" in server.get("/search.pz2", command="show", session=session, block=1).text
        assert metrics(server)['reloads_total{result="ok"}'] == 3
        assert "threads has changed, which needs a restart" in log_of(gateway)


def test_a_bad_reload_is_logged_and_the_old_configuration_stays(configure, tmp_path):
    gateway = configure(books(tmp_path))
    with gateway.serving() as server:
        configure(books(tmp_path, "more"), dedline=1)
        (gateway.folder / "templates").mkdir()
        (gateway.folder / "templates" / "search.html").write_text("{{#open}}")
        reload(gateway, server, "reload refused")
        for said in (log_of(gateway), gateway.run("check", status=2).stderr):
            assert "latticegate.toml:3: unknown key" in said and "search.html" in said
        assert json.loads(server.get("/health").text)["databases"] == 1
        assert server.get("/", query="emma").status == 200
        assert metrics(server)['reloads_total{result="refused"}'] == 1


def state_of(server, database, words=itertools.count()):
    answer = server.api("search", query=f"w{next(words)}", databases=database)
    return answer["databases"][0]["state"]


def test_a_reload_keeps_pauses_and_suspensions_unless_the_login_changes(configure, libraries):
    with (mocks.dead() as port,
          bad.misbehaving(libraries.city.port, bad.status(429, {"Retry-After": 900})) as relay):
        databases = {"dead": {"url": f"http://{HOST}:{port}/x"},
                     "busy": {"url": f"http://{HOST}:{relay.port}/x"}}
        gateway = configure(databases, suspension=3600)
        with gateway.serving() as server:
            assert {state_of(server, name) for name in ("dead", "dead", "dead", "busy")} == {
                "failed"}
            configure({name: keys | {"title": "New"} for name, keys in databases.items()})
            reload(gateway, server)
            assert [state_of(server, name) for name in databases] == ["suspended"] * 2
            assert metrics(server)['target_suspended{target="dead"}'] == 1
            assert len(relay.requests) == 1
            login = {"user": "another", "password": "corrected"}
            configure({name: keys | login for name, keys in databases.items()})
            reload(gateway, server)
            assert metrics(server)['target_suspended{target="dead"}'] == 0
            assert [state_of(server, name) for name in databases] == ["failed"] * 2


def test_a_suspension_that_a_reload_kept_ends_when_the_target_is_back(configure):
    is_back = threading.Event()
    with mocks.relay(None, answer=lambda _: NO_HITS if is_back.is_set() else b"?") as (port, _):
        gateway = configure({"ill": {"url": f"http://{HOST}:{port}/x"}}, suspension=0.1)
        with gateway.serving() as server:
            assert [state_of(server, "ill") for _ in range(4)] == ["failed"] * 3 + ["suspended"]
            reload(gateway, server)
            is_back.set()
            eventually(lambda: "ill answers again" in log_of(gateway))
            assert state_of(server, "ill") == "ok"


def test_work_in_flight_outlasts_a_reload_and_a_stop(configure):
    with held_target() as target:
        gateway = configure({"held": target.database})
        with (gateway.serving() as server, z.connected(server.port) as idle,
              z.connected(server.port) as busy):
            search = target.hold(lambda: server.api("search", query="emma"))
            reload(gateway, server)
            events = target.hold(lambda: server.get("/api/events", query="villette"))
            found = target.hold(lambda: busy.ask(z.search("shirley")))
            server.process.terminate()
            assert idle.receive().number(z.CLOSE_REASON) == SHUTDOWN
            eventually(lambda: not is_listening(server.port))
            target.release.set()
            assert search.result()["databases"][0]["state"] == "ok"
            assert "event: answer" in events.result().text
            assert found.result().number(z.COUNT) == 0
            assert busy.receive().number(z.CLOSE_REASON) == SHUTDOWN
            server.process.wait(PATIENCE)


def test_a_port_that_is_taken_is_no_mistake_in_the_configuration(configure, server):
    said = configure({}).run("serve", "--listen", f"{HOST}:{server.port}", status=1).stderr
    assert "address already in use" in said


@contextlib.contextmanager
def started(gateway, **options):
    """A server whose log is a pipe, and which may not be listening yet."""
    port = free_port()
    command = [PROGRAM, "serve", "-c", gateway.folder, "--listen", f"{HOST}:{port}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, **options) as process:
        try:
            yield Server(f"http://{HOST}:{port}", port, process)
            process.terminate()
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()


def test_a_hangup_before_the_gateway_listens_is_a_reload(configure):
    def prepare():
        """Makes the signal arrive before any of the start-up, and lowers the limit on files."""
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGHUP})
        signal.raise_signal(signal.SIGHUP)
        resource.setrlimit(resource.RLIMIT_NOFILE, (100, most))

    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with started(configure({}), preexec_fn=prepare) as server:
        eventually(lambda: is_listening(server.port))
        eventually(lambda: metrics(server)['reloads_total{result="ok"}'] == 1)
        assert resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE) == (most, most)


def test_a_log_that_nobody_reads_stops_neither_requests_nor_the_exit(configure):
    request = b"GET /assets/" + b"x" * 200 + b" HTTP/1.1\r\n\r\n"
    with started(configure({})) as server:
        eventually(lambda: is_listening(server.port))
        for _ in range(60):
            exchange(server, request * 99 + b"GET /health HTTP/1.0\r\n\r\n")
            if metrics(server)["log_lines_dropped_total"] > 0:
                break
        assert metrics(server)["log_lines_dropped_total"] > 0


def test_each_request_has_one_line_with_no_secret_and_no_forged_text(configure, tmp_path):
    gateway = configure(books(tmp_path), log="json")
    with gateway.serving() as server:
        kept = server.get("/sru", headers={"X-Request-Id": "mine-1"}, query="emma",
                          **{"x-username": "u", "x-password": "hush"})
        made = server.get("/a%0A%22%FF", headers={"X-Request-Id": 'a" b',
                                                  "Authorization": "Bearer hush"})
        server.get("/api/events", query="emma")
        with z.connected(server.port) as client:
            client.ask(z.present(1, 1))
        (gateway.folder / "latticegate.toml").write_text('"a\\u2028\\r\\"b" = 1')
        reload(gateway, server, "reload refused")
    assert "hush" not in log_of(gateway)
    lines = [json.loads(line) for line in log_of(gateway).splitlines()]
    requests = [line for line in lines if line["message"] == "request"]
    assert [(line["frontend"], line.get("path") or line["pdu"], line["status"])
            for line in requests] == [("sru", "/sru", 200), ("http", '/a%0A"%FF', 404),
                                      ("api", "/api/events", 200), ("z3950", "init", 0),
                                      ("z3950", "present", 30)]
    assert requests[0]["id"] == kept.headers["X-Request-Id"] == "mine-1"
    assert re.fullmatch("[0-9a-f]{16}", requests[1]["id"])
    assert requests[1]["id"] == made.headers["X-Request-Id"]
    assert len({line["id"] for line in requests}) == len(requests)
    assert all(line["client"] == HOST and line["ms"] >= 0 for line in requests)


def test_the_text_log_quotes_what_could_pass_for_a_field(gateway, server):
    with contextlib.closing(http.client.HTTPConnection(HOST, server.port)) as connection:
        connection.request("GET", '/x"status=200', headers={"X-Request-Id": "quoted"})
        assert connection.getresponse().status == 404
    line = eventually(lambda: re.search("id=quoted (.*) ms=", log_of(gateway)))[1]
    assert line == rf'client={HOST} frontend=http method=GET path="/x\"status=200" status=404'


def test_health_and_metrics_tell_of_the_databases_that_are_open(configure, tmp_path):
    with mocks.dead() as port:
        databases = books(tmp_path) | books(tmp_path, "staff")
        databases["staff"]["restricted"] = True
        databases["dead"] = {"url": f"z3950://{HOST}:{port}/x"}
        gateway = configure(databases, suspension=3600)
        with (gateway.folder / "latticegate.toml").open("a") as file:
            file.write(f'[clients.desk]\ntoken = "{TOKEN}"\ndatabases = ["staff"]\n')
        with gateway.serving() as server:
            for word in ("emma", "villette", "shirley"):
                server.api("search", query=word)
            assert json.loads(server.get("/health").text) == {
                "ok": True, "databases": 2, "suspended": 1, "sharing_problem": None}
            samples = metrics(server)
            assert samples['requests_total{frontend="api",status="200"}'] == 3
            assert samples['target_errors_total{target="dead",kind="unreachable"}'] == 3
            assert samples['target_suspended{target="dead"}'] == 1
            assert samples['target_searches_total{target="books",fidelity="exact"}'] == 3
            assert samples['target_latency_seconds_bucket{target="books",le="+Inf"}'] == 3
            assert samples['target_latency_seconds_count{target="books"}'] == 3
            assert samples["connections"] >= 1 and "staff" not in str(samples)
            own = metrics(server, headers={"Authorization": f"Bearer {TOKEN}"})
            assert own['target_suspended{target="staff"}'] == 0


def test_the_page_for_an_unknown_path_names_no_restricted_database(configure, tmp_path):
    databases = books(tmp_path, "lending") | books(tmp_path, "staffonly")
    databases["staffonly"]["restricted"] = True
    with configure(databases).serving() as server:
        for path in ("/nonesuch", "/admin"):
            page = server.get(path, headers={"Accept": "text/html"})
            assert (page.status, page.media_type) == (404, "text/html")
            assert "staffonly" not in page.text
