"""Two gateways that share a Redis server act as one, behind HAProxy's round robin."""
import contextlib
import itertools
import signal
import socket
import sqlite3
import threading
import xml.etree.ElementTree as ET
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import clients, mocks
from support import misbehaving as bad
from support.answers import expected_results, reports, results, titled
from support.operating import eventually, reload
from support.program import Gateway, Server
from tools.demo import zebra
from tools.demo.servers import HOST, PATIENCE, free_port, running
from tools.paths import PROGRAM

PASSWORD = "not-to-be-shown"
QUERY, EXPECTED = "title=a", expected_results(titled("a"))
HAPROXY = """
defaults
    mode http
    timeout connect 10s
    timeout client 60s
    timeout server 60s
    retries 3
    retry-on conn-failure empty-response
    option redispatch 1
listen gateways
    bind {host}:{port}
    balance roundrobin
    http-response set-header X-Gateway %s
    server first {host}:{first}
    server second {host}:{second}
"""


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder, self.redis_port = stack, folder, free_port()
        self.gateways = []
        self.start_redis()

    def start_redis(self):
        self.redis = self.stack.enter_context(running(
            ["redis-server", "--bind", HOST, "--port", str(self.redis_port), "--save", "",
             "--requirepass", PASSWORD], self.redis_port, self.folder / "redis.log"))

    def ask_redis(self, *command):
        return clients.run("redis-cli", "-h", HOST, "-p", self.redis_port, "-a", PASSWORD,
                           "--no-auth-warning", "-n", 2, *command).stdout.split()

    def configure(self, name, databases):
        """A gateway with a folder of its own."""
        return Gateway.configured(self.folder / name, databases,
                                  redis=f"redis://:{PASSWORD}@{HOST}:{self.redis_port}/2")

    def sets(self):
        return self.ask_redis("keys", "latticegate:set:*")

    def start(self, databases, password=PASSWORD, **settings):
        url = f"redis://:{password}@{HOST}:{self.redis_port}/2"
        Gateway.configured(self.folder / "conf", databases, redis=url, **settings)
        self.first, self.second = self.gateways = [self.serve(name) for name in ("first", "second")]
        port, file = free_port(), self.folder / "haproxy.cfg"
        file.write_text(HAPROXY.format(host=HOST, port=port, first=self.first.port,
                                       second=self.second.port))
        self.balancer = self.run("haproxy", ["haproxy", "-db", "-f", file], port)

    def serve(self, name):
        port = free_port()
        return self.run(name, [PROGRAM, "serve", "-c", self.folder / "conf", "--listen",
                               f"{HOST}:{port}"], port)

    def run(self, name, command, port):
        process = self.stack.enter_context(running(command, port, self.folder / f"{name}.log"))
        return Server(f"http://{HOST}:{port}", port, process)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as stack:
        made = Cluster(stack, tmp_path)
        yield made
        stack.callback(made.redis.send_signal, signal.SIGCONT)
    for gateway, name in zip(made.gateways, ("first", "second")):
        assert gateway.process.returncode in (0, -signal.SIGKILL), made.log(name)


class Watched:
    """The sample libraries, of which the university's requests are seen and can be held up."""

    def __init__(self, libraries, stack):
        self.open, self.asked, self.broken = threading.Event(), threading.Event(), False
        self.open.set()
        port, self.requests = stack.enter_context(
            mocks.relay(libraries.university.port, answer=self.answer))
        stack.callback(self.open.set)
        self.databases = libraries.databases()
        self.databases["university"] |= zebra.Zebra(port, libraries.university.indexes).over_sru()
        for database, window in zip(self.databases.values(), (9, 7, 8)):
            database["window"] = window

    def answer(self, parameters):
        self.asked.set()
        self.open.wait(PATIENCE)
        return b"<html>Out of order</html>" if self.broken else None

    def assert_nothing_was_asked_twice(self):
        asked = [tuple(request.parameters.items()) for request in self.requests]
        assert asked and len(asked) == len(set(asked))


@pytest.fixture
def targets(libraries):
    with contextlib.ExitStack() as stack:
        yield Watched(libraries, stack)


def pages(server, **parameters):
    start = 1
    for count in itertools.cycle((3, 11, 1, 7)):
        page = server.api("search", query=QUERY, start=start, count=count, **parameters)
        yield page["records"]
        if not (start := page["next"]):
            return


def joined(some_pages):
    return [record for page in some_pages for record in page]


def ids(records):
    return [record["id"] for record in records]


def assert_no_gap_or_repeat(records):
    """A record that joins its result after that was shown is not among the members seen."""
    book_of = {number: books[0] for books in EXPECTED for number in books}
    assert sorted(book_of[members[0]] for members in results(records)) == sorted(
        books[0] for books in EXPECTED)


def is_alone(gateway):
    return "carries on alone" in gateway.get("/health").text


def test_a_shared_search_keeps_the_handles_of_harvested_records(cluster, targets):
    targets.databases["school"]["harvest"] = True
    cluster.start(targets.databases)
    Gateway(cluster.folder / "conf").run("harvest")
    first = cluster.first.api("search", query=QUERY, count=30)["records"]
    assert any("handle" in member for record in first for member in record["members"])
    asked = len(targets.requests)
    assert cluster.second.api("search", query=QUERY, count=30)["records"] == first
    assert len(targets.requests) == asked


def test_pages_from_two_gateways_are_one_search(cluster, targets):
    cluster.start(targets.databases)
    assert {cluster.balancer.get("/api/databases").headers["X-Gateway"] for _ in range(2)} == {
        "first", "second"}
    records = joined(pages(cluster.balancer))
    assert_no_gap_or_repeat(records)
    assert len(targets.requests) > 2
    targets.assert_nothing_was_asked_twice()
    targets.requests.clear()  # The file sorts all its hits, so the sort is a search of its own.
    narrowed = {"sort": "date:desc", "facet": "database:city"}
    by_date = joined(pages(cluster.balancer, **narrowed))
    for gateway in cluster.gateways:
        assert ids(gateway.api("search", query=QUERY, count=1000)["records"]) == ids(records)
        assert ids(joined(pages(gateway, **narrowed))) == ids(by_date)
    targets.assert_nothing_was_asked_twice()
    for key in cluster.ask_redis("KEYS", "*"):
        assert key.startswith("latticegate:") and cluster.ask_redis("PTTL", key) != ["-1"]


def test_clients_that_page_at_once_see_one_order(cluster, targets):
    cluster.start(targets.databases)
    with ThreadPoolExecutor() as pool:
        walks = list(pool.map(lambda server: joined(pages(server)), cluster.gateways * 2))
    assert_no_gap_or_repeat(walks[0])
    assert [ids(walk) for walk in walks] == [ids(walks[0])] * 4
    targets.assert_nothing_was_asked_twice()


def test_paging_goes_on_without_a_gateway_and_then_without_redis(cluster, targets):
    cluster.start(targets.databases)
    walk = pages(cluster.balancer)
    records = joined(itertools.islice(walk, 2))
    cluster.first.process.kill()
    records += joined(itertools.islice(walk, 1))
    assert not is_alone(cluster.second)
    cluster.redis.kill()
    rest = joined(walk)
    assert rest
    assert_no_gap_or_repeat(records + rest)
    eventually(lambda: is_alone(cluster.second))
    assert cluster.balancer.api("search", query="title=emma")["records"]
    assert cluster.log("second").count("carries on alone") == 1

    cluster.redis.wait()
    cluster.start_redis()
    eventually(lambda: not is_alone(cluster.second))
    for gateway in (cluster.second, cluster.serve("third")):
        assert ids(joined(pages(gateway))) == ids(records + rest)
    targets.assert_nothing_was_asked_twice()


def test_a_gateway_that_is_killed_while_it_fetches_frees_the_search(cluster, targets):
    cluster.start(targets.databases)
    targets.open.clear()
    with socket.create_connection((HOST, cluster.first.port)) as client:
        client.sendall(b"GET /api/search?query=title%3Da HTTP/1.1\r\nHost: x\r\n\r\n")
        assert targets.asked.wait(PATIENCE)
        cluster.first.process.kill()
    targets.open.set()
    assert_no_gap_or_repeat(joined(pages(cluster.balancer)))


def test_a_soft_deadline_holds_while_another_gateway_has_the_search(cluster, targets):
    def early_page():
        page = cluster.second.api("search", query=QUERY, count=3, soft_deadline=0.1)
        assert reports(page)["university"]["state"] == "pending"
        early[:] = page["records"]
        return len(early) == 3

    cluster.start(targets.databases)
    targets.open.clear()
    early = []
    with ThreadPoolExecutor() as pool:
        patient = pool.submit(cluster.first.api, "search", query=QUERY, count=1000)
        assert targets.asked.wait(PATIENCE)
        eventually(early_page)
        targets.open.set()
        records = patient.result()["records"]
    assert ids(records[:3]) == ids(early)
    assert ids(joined(pages(cluster.second))) == ids(records)
    targets.assert_nothing_was_asked_twice()


def test_a_soft_deadline_holds_when_the_gateway_that_has_the_search_hangs(cluster, targets):
    cluster.start(targets.databases)
    cluster.first.api("search", query=QUERY, count=1)
    [journal] = cluster.ask_redis("KEYS", "latticegate:set:*")
    cluster.ask_redis("SET", journal.replace(":set:", ":lock:"), "hung", "EX", 3600)
    page = cluster.second.api("search", query=QUERY, count=1000, soft_deadline=0.1)
    assert page["records"] and page["cut_short"] == "deadline"


def test_sets_that_parted_while_redis_hung_become_one_again(cluster, targets):
    cluster.start(targets.databases)
    cluster.redis.send_signal(signal.SIGSTOP)
    assert_no_gap_or_repeat(joined(pages(cluster.first)))
    assert_no_gap_or_repeat(cluster.second.api("search", query=QUERY, count=1000)["records"])
    eventually(lambda: all(map(is_alone, cluster.gateways)))
    cluster.redis.send_signal(signal.SIGCONT)
    eventually(lambda: not any(map(is_alone, cluster.gateways)))
    assert ids(joined(pages(cluster.first))) == ids(joined(pages(cluster.second)))


@pytest.mark.parametrize("damage", [("LSET", 1, "1 0 0 "), ("LSET", 0, "other"), ("SET", "text")])
def test_a_damaged_journal_is_written_anew(cluster, targets, damage):
    cluster.start(targets.databases)
    cluster.first.api("search", query=QUERY)
    [journal] = cluster.ask_redis("KEYS", "latticegate:set:*")
    assert cluster.ask_redis(damage[0], journal, *damage[1:]) == ["OK"]
    records = joined(pages(cluster.second))
    assert_no_gap_or_repeat(records)
    assert ids(joined(pages(cluster.first))) == ids(records)


def test_a_first_page_does_not_come_from_an_old_journal(cluster, targets):
    cluster.start(targets.databases)
    cluster.first.api("search", query=QUERY, count=1)
    asked = len(targets.requests)
    [journal] = cluster.ask_redis("KEYS", "latticegate:set:*")
    word, name, born = cluster.ask_redis("LINDEX", journal, 0)
    cluster.ask_redis("LSET", journal, 0, f"{word} {name} {int(born) - 301_000}")
    cluster.second.api("search", query=QUERY, start=2, count=1)
    assert len(targets.requests) == asked
    cluster.second.api("search", query=QUERY, count=1)
    asked_again = len(targets.requests)
    assert asked_again > asked
    cluster.first.api("search", query=QUERY, count=1)
    assert len(targets.requests) == asked_again


def test_a_plan_that_was_changed_after_a_refusal_is_shared(cluster, targets):
    targets.databases["university"]["fields"]["dc.nonesuch"] = "publisher"
    cluster.start(targets.databases)
    query = "title=a and publisher=press"
    first = reports(cluster.first.api("search", query=query))["university"]
    assert "planned without" in str(first["notes"])
    asked = len(targets.requests)
    assert reports(cluster.second.api("search", query=query))["university"] == first
    assert len(targets.requests) == asked


def member_ids(server, query):
    records = server.api("search", query=query)["records"]
    return {member["id"] for record in records for member in record["members"]}


def test_a_shared_set_follows_a_change_of_table(cluster):
    with contextlib.closing(sqlite3.connect(cluster.folder / "books.db")) as books:
        for table in ("old", "new"):
            books.executescript(f"CREATE TABLE {table} (id, title);"
                                f"INSERT INTO {table} VALUES ('{table}', 'Garden')")
    shop = {"url": "sqlite:../../books.db", "fields": {"title": "title"}}
    gateway = cluster.configure("conf", {"shop": shop | {"table": "old"}})
    with gateway.serving() as server:
        assert member_ids(server, "title=garden") == {"old"}
        assert cluster.sets()
        cluster.configure("conf", {"shop": shop | {"table": "new"}})
        reload(gateway, server)
        assert member_ids(server, "title=garden") == {"new"}


def test_gateways_in_two_folders_share_a_set_while_their_files_agree(cluster):
    def search(folder, key):
        gateway = cluster.configure(folder, {"own": {"url": "file:../own.bib"}})
        (gateway.folder / "own.bib").write_text(f"@book{{{key}, title = {{Garden}}}}\n")
        with gateway.serving() as server:
            return member_ids(server, "title=garden"), len(cluster.sets())

    assert search("here", "old") == ({"old"}, 1)
    assert search("there", "old") == ({"old"}, 1)
    assert search("there", "new") == ({"new"}, 2)


def test_a_restricted_database_stays_closed(cluster, targets):
    targets.databases["university"]["restricted"] = True
    cluster.start(targets.databases, **{"clients.staff": {"token": "t", "databases": "university"}})
    opened = cluster.first.get("/api/search", query=QUERY, headers={"Authorization": "Bearer t"})
    assert '"university"' in opened.text
    assert set(reports(cluster.second.api("search", query=QUERY))) == {"city", "school"}


def test_a_wrong_password_is_reported_and_not_shown(cluster, targets):
    cluster.start(targets.databases, password="mistaken")
    assert cluster.first.api("search", query=QUERY)["records"]
    eventually(lambda: is_alone(cluster.first))
    assert "WRONGPASS" in cluster.log("first") and "mistaken" not in cluster.log("first")


def test_a_pazpar2_session_sees_one_search(cluster, targets):
    cluster.start(targets.databases)

    def ask(command, **arguments):
        response = cluster.balancer.get("/search.pz2", command=command, **arguments)
        assert response.status == 200, response.text
        return ET.fromstring(response.text)

    def progress():
        seen.append(float(ask("stat", **session).findtext("progress")))
        return seen[-1]

    def shown():
        return [hit.findtext("recid") for hit in ask("show", num=1000, **session).iter("hit")]

    session, seen = {"session": ask("init").findtext("session")}, []
    targets.open.clear()
    ask("search", query="ti=a", **session)
    eventually(lambda: progress() == 0.66)
    assert [progress(), progress()] == [0.66, 0.66]
    targets.open.set()
    eventually(lambda: progress() == 1)
    assert [progress(), progress()] == [1, 1] and seen == sorted(seen)
    hits = shown()
    assert len(hits) == len(EXPECTED) and shown() == hits
    for _ in cluster.gateways:
        assert ask("record", id=hits[-1], **session).findtext("recid") == hits[-1]
    targets.assert_nothing_was_asked_twice()
    cluster.redis.kill()
    assert [shown(), shown()] == [hits, hits]


def test_a_retry_leaves_finished_pazpar2_searches_as_they_were(cluster, targets):
    def ask(gateway, command, **arguments):
        return ET.fromstring(gateway.get("/search.pz2", command=command, **arguments).text)

    def shown(gateway, session):
        page = ask(gateway, "show", session=session, num=1000, block="preferred")
        return [hit.findtext("recid") for hit in page.iter("hit")]

    def search(gateway):
        session = ask(gateway, "init").findtext("session")
        ask(gateway, "search", session=session, query="ti=a")
        return session, shown(gateway, session)

    cluster.start(targets.databases)
    targets.broken = True
    finished, found = search(cluster.first)
    targets.broken = False
    retried, whole = search(cluster.second)
    assert len(found) < len(whole) == len(EXPECTED)
    asked = len(targets.requests)
    for gateway in cluster.gateways:
        assert [shown(gateway, finished), shown(gateway, retried)] == [found, whole]
        assert search(gateway)[1] == whole
    assert len(targets.requests) == asked


def state_of_university(gateway, words=itertools.count()):
    answer = gateway.api("search", query=f"title=w{next(words)}", databases="university")
    return reports(answer)["university"]["state"]


def test_failures_are_counted_across_gateways(cluster, targets):
    cluster.start(targets.databases, suspension=3600)
    targets.broken = True
    assert [state_of_university(cluster.balancer) for _ in range(3)] == ["failed"] * 3
    eventually(lambda: all("is suspended" in cluster.log(name) for name in ("first", "second")))
    asked = len(targets.requests)
    assert [state_of_university(gateway) for gateway in cluster.gateways] == ["suspended"] * 2
    assert len(targets.requests) == asked


def test_a_suspension_that_was_heard_ends_with_the_redis_that_told_of_it(cluster, targets):
    cluster.start(targets.databases, suspension=3600)
    targets.broken = True
    assert [state_of_university(cluster.first) for _ in range(3)] == ["failed"] * 3
    eventually(lambda: "is suspended by another" in cluster.log("second"))
    targets.broken = False
    Gateway.configured(cluster.folder / "conf", targets.databases, suspension=3600,
                       redis=f"redis://:{PASSWORD}@{HOST}:{cluster.redis_port}/3")
    cluster.second.process.send_signal(signal.SIGHUP)
    eventually(lambda: state_of_university(cluster.second) == "ok")


def test_a_recovery_is_seen_by_all(cluster, targets):
    cluster.start(targets.databases, suspension=0.2)
    targets.broken = True
    assert [state_of_university(cluster.first) for _ in range(3)] == ["failed"] * 3
    eventually(lambda: "is suspended by another" in cluster.log("second"))
    targets.broken = False
    eventually(lambda: "answers again" in cluster.log("second"))
    assert state_of_university(cluster.second) == "ok"


def test_a_pause_that_one_gateway_is_asked_for_holds_for_all(cluster, libraries):
    once = bad.first(1, bad.status(429, {"Retry-After": 900}))
    with bad.misbehaving(libraries.university.port, once) as relay:
        cluster.start({"university": {"url": f"http://{HOST}:{relay.port}/books"}})
        assert state_of_university(cluster.first) == "failed"
        eventually(lambda: state_of_university(cluster.second) == "suspended")
        [key] = cluster.ask_redis("KEYS", "latticegate:pause:*")
        cluster.ask_redis("DEL", key)
        eventually(lambda: cluster.ask_redis("EXISTS", key) == ["1"])


def test_a_targets_rate_limit_is_for_all_gateways_together(cluster, targets):
    targets.databases["university"]["requests_per_second"] = 0.01
    cluster.start(targets.databases)
    assert state_of_university(cluster.first) == "ok"
    assert state_of_university(cluster.second) == "timeout"
    assert len(targets.requests) == 1
    cluster.redis.kill()
    assert state_of_university(cluster.second) == "ok"
