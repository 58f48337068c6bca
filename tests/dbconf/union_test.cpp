#include "dbconf/read/union_settings.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::dbconf {
namespace {

using test::file_url;
using test::Files;
using test::Loaded;

const std::string harvested = file_url + "harvest = true\n";

Loaded with_dimensions(const std::string& text) {
    return Loaded(Files{{"databases/met.toml", harvested}, {"dimensions.toml", text}});
}

std::string names_of(const Loaded& loaded) {
    REQUIRE(loaded.report == "");
    std::string names;
    for (const Dimension& dimension : loaded.config.union_catalog->dimensions)
        (names += dimension.name) += ' ';
    return names;
}

TEST_CASE("union is a database once one is harvested, and its file is in the data folder") {
    Files files{{"databases/met.toml", harvested}};
    const Loaded plain(files);
    CHECK(plain.config.union_catalog->file == plain.folder.path() / "data/union.sqlite");
    files["latticegate.toml"] = "data = 'kept'\n[groups]\ncopies = ['union']\n";
    const Loaded named(files);
    CHECK(named.config.union_catalog->file == named.folder.path() / "kept/union.sqlite");
    CHECK(select_databases(named.config, {"copies"}).at(0)->protocol == Protocol::union_catalog);
}

TEST_CASE("the name union is free until a database is harvested") {
    const Loaded own(Files{{"databases/union.toml", file_url}});
    CHECK(own.database().protocol == Protocol::file);
    CHECK_FALSE(own.config.union_catalog);
    const std::string group = "[groups]\nUnion = ['met']\n";
    CHECK(Loaded(Files{{"databases/met.toml", file_url}, {"latticegate.toml", group}}).report ==
          "");
    Loaded(Files{{"databases/met.toml", harvested}, {"latticegate.toml", group}})
        .check_mistake("latticegate.toml:2", "choose another name");
    Loaded(Files{{"databases/union.toml", harvested}})
        .check_mistake("databases/union.toml", "choose another name");
}

TEST_CASE("a dimensions file adds to the shipped dimensions, replaces and removes") {
    CHECK(names_of(with_dimensions("")) == "subject place time language format database ");
    const Loaded own = with_dimensions(
        "place = false\n[who]\nattribute = 'author'\n[subject]\nlevels = ['title']");
    CHECK(names_of(own) == "subject time language format database who ");
    CHECK(own.config.union_catalog->dimensions[0].levels.at(0).attribute == lattice::attr::title);
}

TEST_CASE("a mistake in a dimension is reported at its line") {
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {"[x]\nattribute = 'titel'", "did you mean \"title\""},
        {"[x]\nxpath = '//a['", "no XPath 1.0 expression"},
        {"[x]\nxpath = '//a/nowhere:b'", "prefix"},
        {"[x]\nxpath = 'document(\"own.mrc\")'", "function"},
        {"[x]\nlevels = []", "from 1 to 16"},
        {"[x]\nlevels = [{ name = 'a' }]", "where the values come from"},
        {"[x]\nlevels = [{ attribute = 'title', part = 1 }]", "needs a separator"},
        {"[x]\nlevels = [{ attribute = 'title', xpath = 'a' }]", "only one of"},
        {"[x]\nlevels = [{ attribute = 'date', yeras = 1 }]", "\"years\""},
        {"[x]\noffered_by = ['mat']\ndatabase = true", "\"met\""},
        {"\n[query]\ndatabase = true", "cannot name a dimension"},
        {"\nplcae = false", "place = false"},
    };
    for (const auto& [text, words] : mistakes)
        with_dimensions(text).check_mistake("dimensions.toml:2", words);
}

}  // namespace
}  // namespace latticegate::dbconf
