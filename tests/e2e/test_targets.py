"""Each kind of target, against a real Zebra server or a real file."""
import subprocess

import pytest

from support import mocks
from support.answers import expected_results, is_fiction, reports, results, titled
from tools.demo import zebra
from tools.demo.cataloguing import CITY, SCHOOL, UNIVERSITY

FICTION = "dc.subject=fiction"


def test_z3950_presents_a_long_result_in_chunks(libraries, configure):
    answer = configure({"city": libraries.city.over_z3950() | {"chunk": 7}}).search(FICTION)
    expected = expected_results(is_fiction, [CITY])
    assert results(answer["records"]) == expected
    assert reports(answer)["city"]["hits"] == reports(answer)["city"]["fetched"] == len(expected)


def test_marc8_titles_arrive_as_composed_unicode(libraries, configure):
    answer = configure({"city": libraries.city.over_z3950()}).search("sample")
    assert {record["members"][0]["id"]: record["title"] for record in answer["records"]} == {
        CITY.control_number(book): " : ".join(filter(None, (book.title, book.subtitle)))
        for book in CITY.books()}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with zebra.zebra(tmp_path_factory.mktemp("guarded") / "zebra", CITY.marcxml(), [zebra.TITLE],
                     login=("reader", "open sesame")) as server:
        yield server


def test_z3950_logs_in_and_never_shows_the_password(guarded, configure):
    answer = configure({
        "right": guarded.over_z3950() | {"user": "reader", "password": "open sesame"},
        "wrong": guarded.over_z3950() | {"user": "reader", "password": "shut sesame"},
        "anonymous": guarded.over_z3950(),
    }).search("title=emma")
    assert {name: report["state"] for name, report in reports(answer).items()} == {
        "right": "ok", "wrong": "failed", "anonymous": "failed"}
    assert results(answer["records"]) == expected_results(titled("emma"), [CITY])
    assert "sesame" not in str(answer)


@pytest.mark.parametrize("method", ["get", "post"])
@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
def test_sru_is_asked_in_the_configured_version_and_method(libraries, configure, version, method):
    with mocks.relay(libraries.university.port) as (port, requests):
        database = zebra.Zebra(port, libraries.university.indexes).over_sru()
        database |= {"sru_version": version, "method": method, "chunk": 50}
        answer = configure({"university": database}).search(FICTION)
    assert results(answer["records"]) == expected_results(is_fiction, [UNIVERSITY])
    # SRU 2.0 has no version parameter, though servers accept one.
    assert {(request.method, request.parameters.get("version", "2.0"))
            for request in requests} == {(method.upper(), version)}


@pytest.fixture
def search_over_https(libraries, configure, tmp_path):
    def search(host, certified_as, trusted, status):
        authority = mocks.Authority(tmp_path)
        tls = authority.server_context(certified_as)
        with mocks.relay(libraries.university.port, tls) as (port, requests):
            database = {"url": f"https://{host}:{port}/{zebra.DATABASE}"}
            database |= {"ca_file": str(authority.certificate)} if trusted else {}
            return configure({"secure": database}).search("title=emma", status=status), requests

    return search


@pytest.mark.parametrize("host, name", [("127.0.0.1", "IP:127.0.0.1"),
                                        ("localhost", "DNS:localhost")])
def test_https_trusts_the_authority_in_ca_file(search_over_https, host, name):
    answer, _ = search_over_https(host, name, trusted=True, status=0)
    assert results(answer["records"]) == expected_results(titled("emma"), [UNIVERSITY])


@pytest.mark.parametrize("host, name, trusted", [("127.0.0.1", "IP:127.0.0.1", False),
                                                 ("127.0.0.1", "DNS:other.invalid", True),
                                                 ("localhost", "DNS:other.invalid", True)])
def test_https_sends_nothing_to_an_unknown_authority_or_a_wrong_name(
        search_over_https, host, name, trusted):
    answer, requests = search_over_https(host, name, trusted, status=1)
    assert requests == []
    assert reports(answer)["secure"]["state"] == "failed"
    assert "certificate" in reports(answer)["secure"]["message"]


@pytest.mark.parametrize("conversion", [
    ["-o", "marcxml"],
    ["-o", "marc"],
    ["-o", "marc", "-f", "utf-8", "-t", "marc8lossless", "-l", "9=32"],
], ids=["marcxml", "utf-8", "marc-8"])
def test_a_file_is_searched_whatever_its_form(libraries, configure, tmp_path, conversion):
    records = subprocess.check_output(
        ["yaz-marcdump", "-i", "marcxml", *conversion, libraries.school])
    (tmp_path / "our export").write_bytes(records)
    answer = configure({"own": {"url": "file:../../our export"}}).search("title=miserables")
    assert results(answer["records"]) == expected_results(titled("miserables"), [SCHOOL])
    assert answer["records"][0]["title"] == "Les misérables"


def test_a_dublin_core_file_is_searched(configure, tmp_path):
    file = tmp_path / "dc.xml"
    file.write_text("""
        <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
                   xmlns:dc="http://purl.org/dc/elements/1.1/">
          <dc:title>Persuasion</dc:title>
          <dc:creator>Austen, Jane</dc:creator>
          <dc:date>1818</dc:date>
        </oai_dc:dc>""")
    answer = configure({"own": {"url": file.as_uri()}}).search("dc.creator=austen")
    assert [(record["title"], record["authors"], record["year"])
            for record in answer["records"]] == [("Persuasion", ["Austen, Jane"], 1818)]
