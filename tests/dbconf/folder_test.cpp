#include "base/error.hpp"
#include "dbconf/files/text_file.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

Loaded with_settings(const std::string& settings) {
    return Loaded({{"latticegate.toml", settings},
                   {"databases/met.toml", z3950_url},
                   {"databases/met-2.toml", z3950_url},
                   {"databases/web.toml", sru_url}});
}

std::string selected(const Loaded& loaded, const std::vector<std::string>& names) {
    std::string ids;
    for (const auto& database : dbconf::select_databases(loaded.config, names)) {
        ids += database->id + ' ';
    }
    return ids;
}

TEST_CASE("every key of the gateway is read") {
    const Loaded loaded = with_settings(R"(
        listen = "[::1]:0"
        deadline = 2.5
        cache_seconds = 0
        cache_megabytes = 3
        rounds = 7
        threads = 2
        data = "store")");
    REQUIRE(loaded.report == "");
    CHECK(loaded.config.listen.host == "::1");
    CHECK(loaded.config.listen.port == 0);
    CHECK(loaded.config.deadline == 2500ms);
    CHECK(loaded.config.cache_lifetime == 0s);
    CHECK(loaded.config.cache_bytes == 3 * 1024 * 1024);
    CHECK(loaded.config.rounds == 7);
    CHECK(loaded.config.threads == 2);
    CHECK(loaded.config.data == loaded.folder.path() / "store");
}

TEST_CASE("a Redis URL gives the address, the login and the database") {
    const auto redis = with_settings("redis = 'redis://me:p%2F@ss@[::1]/3'").config.redis;
    CHECK(redis.address.host == "::1");
    CHECK(redis.address.port == 6379);
    CHECK(redis.user == "me");
    CHECK(redis.password == "p/@ss");
    CHECK(redis.database == 3);
}

TEST_CASE("a bad setting of the gateway is reported with the way out") {
    for (const auto& [line, words] : Files{{"dedline = 2", "did you mean \"deadline\""},
                                           {"deadline = -1", "must be a number from"},
                                           {"deadline = nan", "must be a number from"},
                                           {"listen = '9210'", "HOST:PORT"},
                                           {"redis = 'h:6379'", "write redis://host"},
                                           {"redis = 'redis://h/x'", "number of a database"},
                                           {"redis = 'redis://u@h'", "needs a password"},
                                           {"lattice = 'mine.toml'", "does not exist"},
                                           {"data = 'own.mrc'", "name a folder"},
                                           {"groups = ['met']", "must be a table"}}) {
        with_settings(line).check_mistake("latticegate.toml:1", words);
    }
}

TEST_CASE("the mistakes of all files are reported at once, in order") {
    const Loaded loaded({{"latticegate.toml", "[groups]\nall = ['a', 'b', 'nobody']"},
                         {"databases/a.toml", "window = 0\nurl = 'x'\n[fields]\nx = 'titel'"},
                         {"databases/b.toml", "\nurl = "}});
    std::string places;
    for (const std::string& message : loaded.messages) {
        places += message.substr(0, message.find(' ') + 1);
    }
    CHECK(places ==
          "databases/a.toml:1: databases/a.toml:2: databases/a.toml:4: databases/b.toml:2: "
          "latticegate.toml:2: ");
}

TEST_CASE("names select each database once, through nested groups and in any case") {
    const Loaded loaded = with_settings("[groups]\nall = ['art', 'web', 'met']\nart = ['met']");
    REQUIRE(loaded.report == "");
    CHECK(selected(loaded, {"all", "met"}) == "met web ");
    CHECK(selected(loaded, {"WEB", "Art"}) == "met web ");
    CHECK(selected(loaded, {}) == "met met-2 web ");
    CHECK(selected(loaded, {"Default"}) == "met met-2 web ");
    CHECK_THROWS_WITH_AS(selected(loaded, {"Default", "wbe"}),
                         R"(unknown database "wbe"; did you mean "web"?)", Error);
}

TEST_CASE("a bad group is reported with the way out") {
    for (const auto& [line, words] : Files{{"a = ['wbe']", "did you mean \"web\""},
                                           {"a = []", "is empty"},
                                           {"met = ['web']", "already a database"},
                                           {"default = ['web']", "stands for all"},
                                           {"'a,b' = ['web']", "use ASCII letters"}}) {
        with_settings("[groups]\n" + line).check_mistake("latticegate.toml:2", words);
    }
    with_settings("[groups]\na = ['b']\nb = ['a']")
        .check_mistake("latticegate.toml:3", "a > b > a");
}

TEST_CASE("a file that was meant to be read is never passed over") {
    for (const auto& [name, words] : Files{{"databases/met.tml", "did you mean \"met.toml\""},
                                           {"databases/met.toml.txt", "did you mean \"met.toml\""},
                                           {"databases/met", "did you mean \"met.toml\""},
                                           {"databases/my met.toml", "use ASCII letters"},
                                           {"databases/Default.toml", "stands for all"},
                                           {"met.toml", "move it to databases/"}}) {
        Loaded(Files{{name, z3950_url}}).check_mistake(name, words);
    }
    Loaded(Files{{"database/met.toml", z3950_url}}).check_mistake("database", "\"databases\"");
    Loaded(Files{{"databases/art/met.toml", z3950_url}}).check_mistake("databases/art", "move");
    Loaded(Files{{"latticgate.toml", ""}}).check_mistake("latticgate.toml", "latticegate.toml\"");
    Loaded({{"databases/Met.toml", z3950_url}, {"databases/met.toml", z3950_url}})
        .check_mistake("databases/met.toml", "only in case");
}

TEST_CASE("records, notes and backups may lie beside the database files") {
    const Loaded loaded({{"databases/met.toml", z3950_url},
                         {"databases/met.toml~", z3950_url},
                         {"databases/met.toml.off", z3950_url},
                         {"databases/._met.toml", "\xFF"},
                         {"databases/README", "Our catalogues."},
                         {"databases/own.xml", "<collection/>"},
                         {"pyproject.toml", "[project]"}});
    CHECK(loaded.report == "");
    CHECK(loaded.config.databases.size() == 1);
}

TEST_CASE("a folder that is missing, or is a file, is a mistake") {
    const ScratchFolder folder;
    Problems problems;
    (void)dbconf::load_config(folder.path() / "absent", problems);
    (void)dbconf::load_config(folder.write("latticegate.toml", ""), problems);
    REQUIRE(problems.size() == 2);
    CHECK(problems[0].message.starts_with("the folder does not exist"));
    CHECK(problems[1].message.starts_with("this is a file"));
}

TEST_CASE("a user's lattice decides the attributes, and the profile keeps to it") {
    Files files{{"latticegate.toml", "lattice = 'mine.toml'"},
                {"mine.toml", "[top]\n[title]\n[potter]\n"},
                {"databases/a.toml", z3950_url},
                {"databases/b.toml", z3950_url + "[fields]\n'1=9000' = 'potter'"}};
    const Loaded loaded(files);
    REQUIRE(loaded.database().schema.fields.size() == 1);
    CHECK(loaded.database().schema.fields[0].name == "1=4");
    CHECK(loaded.config.databases[1]->schema.fields[0].attribute ==
          loaded.config.lattice->find("potter"));

    files["mine.toml"] += "parents = ['titel']";
    Loaded(files).check_mistake("mine.toml:4", "titel");
}

TEST_CASE("a mistake in a user's crosswalk is reported with the others") {
    Loaded(Files{{"crosswalks/marc21.toml", "\nx = "}})
        .check_mistake("crosswalks/marc21.toml:2", "not valid TOML");
}

TEST_CASE("text is read as editors save it") {
    for (const std::string& bytes :
         {"a\né"s, "\xEF\xBB\xBF"s + "a\r\né", "a\ré"s, "\xFF\xFE"s + "a\0\r\0\n\0\xE9\0"s,
          "\xFE\xFF\0a\0\n\0\xE9"s, "a\0\n\0\xE9\0"s}) {
        Problems problems;
        CHECK(dbconf::decode_text(bytes, "f", problems) == "a\né");
    }
}

TEST_CASE("text that is not Unicode is refused at its line") {
    load_database(z3950_url + "\r\ntitle = 'Biblioth\xE8que'")
        .check_mistake("databases/met.toml:3", "save the file as UTF-8");
    load_database("\xFF\xFE#\0\n\0\0\xD8#\0"s).check_mistake("databases/met.toml:2", "UTF-8");
}

}  // namespace
}  // namespace latticegate::test
