#include "dbconf/read/presets.hpp"
#include "base/error.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

using dbconf::Config;

std::vector<std::string> urls_of(const Config& config) {
    std::vector<std::string> urls;
    urls.reserve(config.databases.size());
    for (const auto& database : config.databases) urls.push_back(database->url);
    return urls;
}

TEST_CASE("every preset loads, and says that it is untested") {
    CHECK(dbconf::presets().size() >= 20);
    for (const dbconf::Preset& preset : dbconf::presets()) {
        INFO(preset.name);
        const Loaded loaded = load_database("preset = '" + preset.name + "'\n" +
                                            (preset.url.empty() ? z3950_url : ""));
        CHECK(loaded.database().title == preset.title);
        CHECK(loaded.database().password.empty());
        CHECK(preset.text.starts_with("# UNTESTED"));
        // Printed and saved, it has the same fields: none was dropped for a misspelt attribute.
        const Loaded printed =
            load_database((preset.url.empty() ? z3950_url : "") + std::string(preset.text));
        CHECK(printed.database().schema.fields.size() == loaded.database().schema.fields.size());
    }
}

TEST_CASE("a file's own keys take the place of its preset's") {
    const Loaded loaded =
        load_database("preset = 'DNB'\n" + sru_url + "chunk = 5\n[fields]\ntit = 'title'");
    const dbconf::Database& database = loaded.database();
    CHECK(database.url == "http://127.0.0.1/db");
    CHECK(database.chunk == 5);
    CHECK(database.schema.fields.size() == 1);
    CHECK(database.sru_version == "1.1");
    CHECK(database.syntaxes.front() == "MARC21-xml");
}

TEST_CASE("a preset that is misspelt or does not fit is one mistake") {
    load_database("preset = 'k10pluss'").check_mistake("databases/met.toml:1", "\"k10plus\"?");
    load_database("preset = 'loc'\n" + z3950_url)
        .check_mistake("databases/met.toml:2", "is for protocol \"sru\"");
    load_database("preset = 'koha'").check_mistake("databases/met.toml:1", "\"url\" is missing");
}

TEST_CASE("a preset keeps only the fields that a user's lattice has attributes for") {
    const Loaded loaded(Files{{"latticegate.toml", "lattice = 'mine.toml'"},
                              {"mine.toml", "[top]\n[title]\n[initiator]\n"},
                              {"databases/k.toml", "preset = 'k10plus'"}});
    REQUIRE(loaded.database().schema.fields.size() == 1);
    CHECK(loaded.database().schema.fields.front().name == "pica.tit");
}

TEST_CASE("a preset is added only by its name, and gives way to an id or a group") {
    Config config = Loaded(Files{{"latticegate.toml", "[groups]\ndnb = ['LOC']"},
                                 {"databases/LOC.toml", sru_url}})
                        .config;
    dbconf::add_presets(config, {"Default", "loc", "dnb"});
    CHECK(urls_of(config) == std::vector<std::string>{"http://127.0.0.1/db"});
    CHECK_THROWS_AS((void)dbconf::select_databases(config, {"bnf"}), Error);
    dbconf::add_presets(config, {"BnF", "bnf"});
    CHECK(urls_of(config).size() == 2);
    CHECK(dbconf::select_databases(config, {"bnf"}).at(0)->described_in.empty());
    CHECK_THROWS_WITH_AS(dbconf::add_presets(config, {"koha"}), doctest::Contains("no address"),
                         Error);
    CHECK_THROWS_WITH_AS(dbconf::add_presets(config, {"libriss"}), doctest::Contains("\"libris\"?"),
                         Error);
}

}  // namespace
}  // namespace latticegate::test
