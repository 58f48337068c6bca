#include "base/error.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/sparql_settings.hpp"
#include "dbconf/registry/pull.hpp"
#include "lattice/rules/rule_set.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

using dbconf::Offer;
using dbconf::Pulled;
using doctest::Contains;

const std::string gateway = "http://127.0.0.1:9210";
const std::string stylesheet =
    "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>"
    "<xsl:template match='/'><record><title>caf\xC3\xA9</title></record></xsl:template>"
    "</xsl:stylesheet>";

Offer offer_of(const dbconf::Database& database) {
    return {.id = database.id,
            .file = database.publication->file,
            .files = database.publication->files};
}

std::string all_text(const dbconf::Publication& publication) {
    std::string text = publication.url + publication.file;
    for (const auto& [name, content] : publication.files) text.append(name).append(content);
    return text;
}

void check_refused(const Offer& offer, const char* words, const std::string& from = gateway) {
    INFO(offer.file);
    Loaded own(Files{});
    CHECK_THROWS_WITH_AS(pull_database(offer, from, own.config), Contains(words), Error);
    CHECK(dbconf::list_folder(own.folder.path()).size() == 1);  // own.mrc
}

TEST_CASE("a database is published only if it says so, and is not restricted") {
    CHECK(load_database(sru_url).database().publication == nullptr);
    CHECK(load_database(sru_url + "public = false").database().publication == nullptr);
    load_database(sru_url + "public = true\nrestricted = true")
        .check_mistake("databases/met.toml:2", "cannot be public");
}

TEST_CASE("a publication has no login, key, comment or local path") {
    const Loaded loaded(Files{
        {"databases/met.toml",
         "# hush: the operator's note\npublic = true\ndescription = 'Art'\n"
         "url = 'https://hush-user@art.example/sru?db=7&wskey=hush1'\n"
         "password_file = '../hush.txt'\nca_file = '../hush.txt'\nparameters = { sid = 'hush2' }\n"
         "rules = '../hush/a.rules'"},
        {"hush.txt", "hush3"},
        {"hush/a.rules", "use \"../hush/f.lua\"\n"},
        {"hush/f.lua", "function F(x) return x end"}});
    const dbconf::Publication& publication = *loaded.database().publication;
    CHECK(publication.url == "https://art.example/sru?db=7");
    CHECK(all_text(publication).find("hush") == std::string::npos);
    CHECK(publication.files.at("a.rules") == "use \"f.lua\"\n");
    CHECK(publication.withheld == std::vector<std::string>{"login", "parameters", "certificates"});
    CHECK(all_text(*load_database(file_url + "public = true").database().publication) == "");
}

TEST_CASE("a file that repeats the database's password is not published") {
    Loaded(Files{{"databases/met.toml",
                  sru_url + "public = true\nuser = 'a'\npassword = 'open sesame'\nrules = 'r'"},
                 {"databases/r", "# log in with open sesame"}})
        .check_mistake("databases/met.toml:2", "r.rules would be published");
}

TEST_CASE("what is published loads elsewhere with its rules, Lua and stylesheets") {
    const Loaded theirs(Files{
        {"databases/met.toml",
         "preset = 'kb'\npublic = true\nrequests_per_second = 0.5\nconnections = 99\n"
         "rules = ['../a/r.rules', '../b/r.rules', 'library:isbn']\ncrosswalk = '../read.xslt'\n"
         "[converters]\nOWN = { stylesheet = '../write', input = 'mods' }\nstylesheet = 'ris'"},
        {"a/r.rules", "use\n  \"../b/r.rules\"\nrule a: [title T] => emit [keywords F(T)]"},
        {"b/r.rules", "use \"f.lua\"\nuse \"../a/r.rules\"\nrule b: [isbn N] => emit [keywords N]"},
        {"b/f.lua", "function F(x) return x end"},
        {"read.xslt", stylesheet},
        {"write", stylesheet}});
    Loaded ours(Files{});
    CHECK(pull_database(offer_of(theirs.database()), gateway, ours.config) == Pulled::written);
    CHECK(pull_database(offer_of(theirs.database()), gateway, ours.config) == Pulled::unchanged);

    Problems problems;
    const dbconf::Config config = dbconf::load_config(ours.folder.path(), problems);
    throw_if_any(problems);
    const dbconf::Database& pulled = *config.databases.at(0);
    CHECK(pulled.url == theirs.database().url);
    CHECK(pulled.http.parameters == theirs.database().http.parameters);
    CHECK(pulled.rules->rules.size() == 3);
    CHECK(pulled.reading.custom != nullptr);
    CHECK(pulled.converters.size() == 2);
    CHECK(pulled.requests_per_second == 0.5);
    CHECK(pulled.connections == 4);
    CHECK_FALSE(pulled.is_public);
}

TEST_CASE("a repository is published with what selects its records, but no schedule") {
    const Loaded theirs = load_database(
        "protocol = 'oai'\npublic = true\nurl = 'http://127.0.0.1/oai?metadataPrefix=mods'\n"
        "[harvest]\nsets = ['art', 'maps']\nevery = '1h'");
    Loaded ours(Files{});
    pull_database(offer_of(theirs.database()), gateway, ours.config);
    const dbconf::HarvestSettings& harvest = *ours.database().harvest;
    CHECK(harvest.sets == std::vector<std::string>{"art", "maps"});
    CHECK(harvest.format == "mods");
    CHECK(harvest.every.count() == 0);
}

TEST_CASE("a SPARQL endpoint is published as it is, and an SQL database only through the gateway") {
    const Loaded endpoint =
        load_database(sru_url +
                      "protocol = 'sparql'\npublic = true\nclass = 'my:Book'\nlanguages = ['en']\n"
                      "[prefixes]\nmy = 'http://terms.example/'\n[fields]\n'my:name' = 'title'");
    Loaded ours(Files{});
    pull_database(offer_of(endpoint.database()), gateway, ours.config);
    CHECK(sparql_of(ours.database())->classes ==
          std::vector<std::string>{"http://terms.example/Book"});

    const Loaded tables = load_database(
        file_url + "protocol = 'sql'\npublic = true\ntable = 'books'\n[fields]\nname = 'title'");
    CHECK(all_text(*tables.database().publication) == "");
    const Loaded through = load_database(
        file_through_gateway(tables.database(), *tables.config.lattice, gateway + "/sru/met"));
    CHECK(through.database().schema.fields.at(0).name == "title");
}

TEST_CASE("a pulled file can set only the listed keys") {
    for (const char* line :
         {"password_env = 'HOME'", "password_file = 'own.mrc'", "password = 'x'", "user = 'x'",
          "ca_file = 'own.mrc'", "harvest = true", "public = true", "parameters.a = 'b'",
          "requests_per_second = 0", "connections = 500"}) {
        check_refused({.id = "x", .file = sru_url + line}, "x.toml:2: a pulled file cannot set");
    }
    check_refused({.id = "x", .file = file_url}, "cannot name a local file");
    check_refused({.id = "x", .file = "preset = 'loc'"}, "not that of a server");
    check_refused({.id = "x", .file = "url = 'http://h/?x-password=a'"}, "has a login");
    check_refused({.id = "x", .file = sru_url + "[fields]\na = 'titel'"}, "unknown attribute");
    check_refused({.id = "x", .file = "url = "}, "not valid TOML");
    check_refused({.id = "x", .file = sru_url + '#' + std::string(300'000, 'x')}, "too large");
}

TEST_CASE("a pulled file can name only the files that came with it") {
    const char* words = "is not among the files";
    for (const char* line :
         {"rules = '../own.rules'", "rules = ['/own.rules']", "rules = 'absent.rules'",
          "rules = 's.xsl'", "crosswalk = '../own.xsl'", "stylesheet = 'own'",
          "converters.A = '../own.xsl'", "converters.A.stylesheet = '../own'"}) {
        check_refused({.id = "x",
                       .file = sru_url + line,
                       .files = {{"../own.rules", ""}, {"s.xsl", "use \"../own.rules\""}}},
                      words);
    }
    for (const char* text : {"use \"../own.lua\"", "# a\ruse \"/own.rules\"", "use \"b.rules\""}) {
        check_refused({.id = "x",
                       .file = sru_url + "rules = 'a.rules'",
                       .files = {{"a.rules", text}, {"b.rules", "use \"../../own.mrc\""}}},
                      words);
    }
    check_refused({.id = "union", .file = sru_url}, "the union catalogue's");
    for (const char* id : {"../x", "/x", ".x", "a/b", "Default"})
        check_refused({.id = id, .file = sru_url}, "cannot be an id");
}

TEST_CASE("a registry on another machine cannot point a database at this one") {
    for (const char* url : {"http://localhost/", "z3950://127.1:210/x", "tcp:[::1]:210",
                            "http://0/", "http://[fe80::1]/"}) {
        check_refused({.id = "x", .file = std::string("url = '") + url + "'"}, "your own machine",
                      "https://gateway.example");
    }
}

TEST_CASE("a pull replaces no database, group or file") {
    Loaded own(Files{{"latticegate.toml", "[groups]\nart = ['met']"},
                     {"databases/met.toml", z3950_url},
                     {"databases/old.files/a.rules", ""}});
    std::filesystem::create_symlink("../nothing", own.folder.path() / "databases/link.toml");
    for (const char* id : {"met", "MET", "art", "old", "link"}) {
        CHECK_THROWS_WITH_AS(
            pull_database(
                {.id = id, .file = sru_url + "rules = 'a.rules'", .files = {{"a.rules", "# new"}}},
                gateway, own.config),
            Contains("never overwritten"), Error);
    }
    CHECK(dbconf::list_folder(own.folder.path() / "databases").size() == 3);
    CHECK_FALSE(dbconf::is_present(own.folder.path() / "nothing"));
}

TEST_CASE("an answer that is no registry is named as such") {
    for (const char* answer :
         {"", "<html>", "[]", "{}", R"({"registry": 2})", R"({"registry": 1, "databases": 3})",
          R"({"registry": 1, "databases": [{"id": "x"}]})"}) {
        CHECK_THROWS_WITH_AS((void)dbconf::read_offers(answer), Contains("no latticegate registry"),
                             Error);
    }
}

}  // namespace
}  // namespace latticegate::test
