"""The mapper's guards and calls, without a browser."""
import json
import os
import re
import tomllib
from pathlib import Path

import pytest

from support import mocks
from support.admin import BEARER, TOKEN, Admin, mappings, post, sources, titles
from support.program import Gateway
from tools.demo import bookshop

OWN_PAGE = {"X-Latticegate-Admin": "1"}
PASSWORD, KEY = "hunter2-of-the-library", "a-key-in-the-address"
SHOP = f"file:{bookshop.FILE}"
SRU_PAGE = """<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">
<numberOfRecords>1</numberOfRecords><records><record><recordData>
<find xmlns="urn:example:dig" no="f1"><caption>Bronze lamp</caption></find>
</recordData></record></records></searchRetrieveResponse>"""


@pytest.fixture(scope="module")
def site(libraries, tmp_path_factory):
    databases = libraries.databases()
    databases["locked"] = {"url": f"http://127.0.0.1:1/sru?wskey={KEY}", "restricted": True,
                           "user": "staff", "password": PASSWORD}
    gateway = Gateway.configured(
        tmp_path_factory.mktemp("admin"), databases, admin_token=TOKEN, cors_origins="*")
    (gateway.folder / "records").mkdir()
    (gateway.folder / bookshop.FILE).write_text(bookshop.stock_list(), "utf-8")
    with gateway.serving() as server:
        yield gateway.folder, server, Admin(server.url)


def test_without_a_token_there_is_no_mapper(server):
    assert server.get("/admin").status == 404
    assert post(f"{server.url}/admin/api/overview", {}, {"Authorization": "Bearer "})[0] == 404


def test_only_the_token_opens_it(site):
    _, server, _ = site
    page = server.get("/admin", headers=BEARER)
    assert (server.get("/admin").status, page.status, page.media_type) == (401, 200, "text/html")
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    for wrong in ("", TOKEN[:-1], TOKEN + TOKEN):
        headers = OWN_PAGE | {"Authorization": f"Bearer {wrong}"}
        assert post(f"{server.url}/admin/api/overview", {}, headers)[0] == 401
        assert post(f"{server.url}/admin/login", {"token": wrong}, OWN_PAGE)[0] == 401


def test_a_login_serves_only_the_mappers_own_page_and_ends_with_logging_out(site):
    _, server, _ = site
    cookie = post(f"{server.url}/admin/login", {"token": TOKEN}, OWN_PAGE)[1]["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie and TOKEN not in cookie
    login = {"Cookie": "other=1; " + cookie.split(";")[0]}
    overview = f"{server.url}/admin/api/overview"
    status, headers, _ = post(overview, {}, login | OWN_PAGE | {"Origin": server.url})
    assert status == 200 and "Access-Control-Allow-Origin" not in headers
    assert post(overview, {}, login)[0] == 403
    for foreign in ({"Origin": "http://127.0.0.1:1"}, {"Origin": "null"},
                    {"Sec-Fetch-Site": "same-site"}):
        assert post(overview, {}, login | OWN_PAGE | foreign)[0] == 403
        assert post(overview, {}, BEARER | foreign)[0] == 403
    assert server.get("/admin/api/save", headers=BEARER).status == 405
    post(f"{server.url}/admin/logout", {}, login | OWN_PAGE)
    assert post(overview, {}, login | OWN_PAGE)[0] == 401


def test_secrets_stay_in_their_files_and_out_of_every_answer(site):
    folder, _, admin = site
    opened = admin.call("open", database="locked")
    draft = opened["draft"] | {"title": "Renamed"}
    answers = json.dumps([opened, admin.call("overview"), admin.call("preview", draft),
                          admin.call("save", draft)])
    assert not any(secret in answers for secret in (PASSWORD, KEY, TOKEN))
    saved = tomllib.loads((folder / "databases/locked.toml").read_text())
    assert (saved["title"], saved["password"]) == ("Renamed", PASSWORD)


def test_a_changed_stylesheet_is_used_by_the_next_search(site):
    _, server, admin = site
    samples = admin.call("samples", database="shop", url=SHOP)
    assert (samples["kind"], samples["element"], samples["built_in"]) == ("xml", "item", False)
    assert "Emma" in sources(samples["tree"])["heading/mainTitle"]
    draft = admin.draft("shop", url=SHOP) | {"record_element": "item"}
    admin.call("save", draft | {"paths": mappings(title="heading/mainTitle", record_id="@sku")})
    assert titles(server, "shop", "title=dracula") == {"Dracula"}
    admin.call("save", admin.draft("shop") | {"paths": mappings(title="imprint/house")})
    assert titles(server, "shop", "title=dracula") == set()
    assert "Norton" in titles(server, "shop", "title=norton")


def test_a_server_with_an_unknown_format_can_be_sampled_and_mapped(site):
    _, server, admin = site
    with mocks.replying(mocks.http_reply(200, SRU_PAGE.encode())) as port:
        draft = admin.draft("dig", url=f"http://127.0.0.1:{port}/sru") | {"syntax": "finds"}
        samples = admin.call("samples", draft)
        assert sources(samples["tree"]) == {"@no": ["f1"], "caption": ["Bronze lamp"]}
        draft["paths"] = mappings(title="caption")
        preview = admin.call("preview", draft | {"record": samples["records"][0]})
        assert preview["record"]["title"] == "Bronze lamp"
        admin.call("save", draft)
        assert titles(server, "dig", "title=lamp") == {"Bronze lamp"}


def test_a_server_that_is_down_says_why_there_are_no_samples(site):
    with mocks.dead() as port:
        message = site[2].call("samples", status=502, database="x", url=f"tcp:127.0.0.1:{port}/x")
    assert "refused" in message


def test_a_marc_tag_can_fill_a_new_attribute(site):
    _, server, admin = site
    samples = admin.call("samples", database="city")
    assert samples["kind"] == "marc21" and {"001", "245/a"} <= sources(samples["tree"]).keys()
    admin.call("save", admin.draft("school") | {
        "lattice": [{"action": "add", "name": "shelf-title", "to": "meta"}],
        "marc21": mappings(shelf_title="245/a")})
    assert titles(server, "school", "shelf-title=dracula") == {"Dracula"}


def test_unimarc_is_shown_by_its_own_tags(site):
    folder, _, admin = site
    (folder / "unimarc.xml").write_text(
        '<record xmlns="info:lc/xmlns/marcxchange-v2" format="UNIMARC">'
        '<leader>00000nam  2200000   450 </leader><controlfield tag="001">1</controlfield>'
        '<datafield tag="200" ind1="1" ind2=" "><subfield code="a">Candide</subfield></datafield>'
        '</record>')
    samples = admin.call("samples", database="x", url="file:unimarc.xml")
    assert samples["kind"] == "unimarc"
    assert sources(samples["tree"]) == {"001": ["1"], "200/a": ["Candide"]}


def test_a_list_with_titles_and_creators_is_not_taken_for_one_record(site):
    folder, _, admin = site
    book = "<book><title>Emma</title><creator>Austen</creator></book>"
    (folder / "list.xml").write_text(f"<catalog>{book * 3}</catalog>")
    samples = admin.call("samples", database="x", url="file:list.xml")
    assert (samples["element"], len(samples["records"]), samples["built_in"]) == ("book", 3, False)


def test_the_server_tells_its_indexes(site):
    offered = {index["name"] for index in site[2].call("indexes", database="city")["indexes"]}
    assert {"1=4", "1=7"} <= offered and "1=1018" not in offered


def test_a_save_is_refused_if_it_is_stale_or_would_not_load(site):
    folder, _, admin = site
    file = folder / "databases/university.toml"
    draft = admin.draft("university")
    bad = draft | {"rules": ["rule r: [titel T] => emit [title T]"]}
    assert 'did you mean "title"' in admin.call("save", bad, 422)
    file.write_text(edited := file.read_text() + "# by hand\n")
    assert "university.toml has changed" in admin.call("save", draft | {"title": "Other"}, 409)
    assert file.read_text() == edited and not (folder / "rules").exists()


@pytest.mark.parametrize("body, status, words", [
    (b"{", 400, "not JSON"),
    ({"databse": "city"}, 400, 'did you mean "database"'),
    ({"database": "city", "paths": "title"}, 400, "takes a list"),
    ({"database": "../city"}, 400, "cannot be a database's id"),
    ({"database": "citty"}, 404, 'did you mean "city"'),
    ({"database": "city", "url": "file:x"}, 409, "already"),
])
def test_a_bad_request_is_explained(site, body, status, words):
    assert words in site[2].call("save", body, status)


def test_an_upload_arrives_in_pieces_and_overwrites_nothing(site):
    folder, _, admin = site
    assert admin.call("upload?name=bookshop.xml&more=1", b"<a>")["file"] is None
    assert "missing" in admin.call("upload?name=bookshop.xml&offset=9", b"</a>", 400)
    name = admin.call("upload?name=bookshop.xml&offset=3", b"</a>")["file"]
    assert name != bookshop.FILE and (folder / name).read_text() == "<a></a>"
    assert "name" in admin.call("upload?name=../latticegate.toml", b"x", 400)


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_folder_says_what_to_do(configure, libraries):
    gateway = configure(libraries.databases(), admin_token=TOKEN)
    with gateway.serving() as server:
        admin = Admin(server.url)
        gateway.folder.chmod(0o555)
        assert "ReadWritePaths" in admin.call("overview")["read_only"]
        assert "ReadWritePaths" in admin.call("save", admin.draft("city") | {"title": "x"}, 403)
        gateway.folder.chmod(0o755)


@pytest.mark.skipif("LATTICEGATE_CORPUS" not in os.environ, reason="needs the real records")
@pytest.mark.parametrize("file, path", [
    ("mods/harvard-oai-mods.xml", "titleInfo/title"),
    ("pica/sru-picaxml.xml", "datafield[@tag='021A']/subfield[@code='a']"),
    ("pica/sru-ppxml.xml", "global/tag[@id='021A']/subf[@id='a']"),
    ("oai/caltech-listrecords-token.xml", "title"),
])
def test_real_records_can_be_mapped_by_their_tree(site, file, path):
    admin = site[2]
    draft = admin.draft("real", url=(Path(os.environ["LATTICEGATE_CORPUS"]) / file).as_uri())
    samples = admin.call("samples", draft)
    preview = admin.call("preview", draft | {
        "record_element": samples["element"], "paths": mappings(title=path),
        "record": samples["records"][0]})
    first_word = re.search(r"\w+", sources(samples["tree"])[path][0])[0]
    assert first_word in preview["record"]["title"]
