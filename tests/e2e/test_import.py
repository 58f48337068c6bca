"""latticegate import, and searches through what it writes."""
import tomllib

from support.answers import results
from support.program import Gateway, latticegate
from tools.demo.servers import HOST
from tools.demo.zebra import DATABASE

DEFAULTS = """<settings target="*">
  <set name="pz:cclmap:ti" value="u=4 s=al"/>
  <set name="pz:xslt" value="marc21.xsl"/>
</settings>"""


def pazpar2_folder(folder, libraries):
    (folder / "more").mkdir(parents=True)
    (folder / "defaults.xml").write_text(DEFAULTS)
    (folder / "more" / "targets.xml").write_text(f"""<settings name="pz:url">
      <set target="city" value="{HOST}:{libraries.city.port}/{DATABASE}"/>
      <set target="university" value="{HOST}:{libraries.university.port}/{DATABASE}"/>
      <set target="university" name="pz:sru" value="get"/>
      <set target="university" name="pz:cclmap:ti" value="u=dc.title"/>
      <set target="locked" value="{HOST}:1/db"/>
      <set target="locked" name="pz:authentication" value="ann/sesame"/>
    </settings>""")
    return folder


def test_an_sfgate_field_is_searched_by_its_name(libraries, gateway, configure, tmp_path):
    done = latticegate("import", "-", input=f"""
        $server = '{HOST}'; $port = {libraries.city.port}; $name = '{DATABASE}';
        $attributes = {{ 'Title:text' => 'title' }};
        system("touch ran");""", cwd=tmp_path)
    assert ":4: the statement" in done.stderr and not (tmp_path / "ran").exists()
    assert tomllib.loads(done.stdout)["fields"]["Title"]["types"] == ["text"]
    own = configure({})
    (own.folder / "databases" / "old.toml").write_text(done.stdout)
    answer = own.search("title=the")
    assert answer["databases"][0]["sent"] == "@attr 1=Title the"
    expected = results(gateway.search("title=the", "-d", "city")["records"])
    assert expected and results(answer["records"]) == expected


def test_a_folder_of_pazpar2_settings_becomes_a_configuration(libraries, gateway, tmp_path):
    settings = pazpar2_folder(tmp_path / "settings", libraries)
    output = tmp_path / "conf" / "databases"
    done = latticegate("import", "--output", output, settings)
    assert done.stderr.count("pz:xslt") == 1 and "sesame" not in done.stderr
    assert (output / "locked.toml").stat().st_mode & 0o077 == 0
    (output.parent / "latticegate.toml").write_text("deadline = 60")
    query = ("title=the", "-d", "city,university")
    expected = results(gateway.search(*query)["records"])
    assert expected and results(Gateway(output.parent).search(*query)["records"]) == expected


def test_output_overwrites_nothing_and_then_writes_nothing(libraries, tmp_path):
    settings = pazpar2_folder(tmp_path / "settings", libraries)
    (tmp_path / "locked.toml").write_text("mine")
    done = latticegate("import", "--output", tmp_path, settings, status=1)
    assert "locked.toml exists" in done.stderr
    assert [file.read_text() for file in tmp_path.glob("*.toml")] == ["mine"]


def test_one_of_several_targets_is_printed_and_the_others_are_named(libraries, tmp_path):
    settings = pazpar2_folder(tmp_path / "settings", libraries)
    first = latticegate("import", settings)
    assert tomllib.loads(first.stdout)["url"].startswith("z3950:")
    assert "university" in first.stderr and "--target" in first.stderr
    chosen = latticegate("import", "--target", "university", settings)
    assert tomllib.loads(chosen.stdout)["url"].startswith("http:")
    assert '"city"?' in latticegate("import", "--target", "citi", settings, status=2).stderr
    assert "absent" in latticegate("import", tmp_path / "absent", status=1).stderr
