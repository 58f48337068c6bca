// The keys of protocols "sql" and "sparql".
#include "dbconf/read/sparql_settings.hpp"
#include "dbconf/read/sql_settings.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

const std::string sqlite = "url = 'sqlite:../own.mrc'\ntable = 'books'\n";
const std::string endpoint = "protocol = 'sparql'\nurl = 'http://127.0.0.1/sparql'\n";
const std::string title_field = "[fields]\ntitle = 'title'\n";

TEST_CASE("an SQLite file may be named in the usual ways") {
    for (const std::string url : {"sqlite:", "sqlite://", "sqlite:///", "file:"}) {
        const Loaded loaded = load_database(std::string("protocol = 'sql'\ntable = 'b'\nurl = '")
                                                .append(url)
                                                .append("../own.mrc'\n")
                                                .append(title_field));
        CHECK(loaded.database().file.filename() == "own.mrc");
        CHECK(sql_of(loaded.database())->engine == dbconf::SqlSettings::Engine::sqlite);
    }
}

TEST_CASE("the login of PostgreSQL is taken out of its URL") {
    for (const std::string url :
         {"postgres://me:p%40s/s@127.0.0.1:5433/db?sslmode=disable",
          "postgresql://127.0.0.1:5433/db?user=me&sslmode=disable&password=p@s/s"}) {
        const Loaded loaded = load_database(
            std::string("table = 'b'\nurl = '").append(url).append("'\n").append(title_field));
        CHECK(loaded.database().url == "postgresql://127.0.0.1:5433/db?sslmode=disable");
        CHECK(loaded.database().user == "me");
        CHECK(loaded.database().password == "p@s/s");
    }
}

TEST_CASE("the key is the column for record-id, and is searched as that if there is none") {
    const Loaded named = load_database(sqlite + title_field + "number = 'record-id'\n");
    CHECK(sql_of(named.database())->tables.at(0).on == "number");
    const Loaded plain = load_database(sqlite + title_field + "link = 'url'\n");
    CHECK(sql_of(plain.database())->columns.back().column == "id");
    CHECK(plain.database().schema.fields.back().attribute == lattice::attr::record_id);
}

TEST_CASE("a MARC field is named by tag, subfields and positions") {
    CHECK(dbconf::marc_place_named("245$a$b").value().codes == "ab");
    CHECK(dbconf::marc_place_named("6XX").value().tags.size() == 100);
    CHECK(dbconf::marc_place_named("008/35-37").value().offset == 35);
    CHECK(dbconf::marc_place_named("008/35-37").value().length == 3);
    CHECK(dbconf::marc_place_named("008/6").value().length == 1);
    for (const char* name :
         {"24", "title", "245'", "008/", "008/9-3", "008/1-99999999999999999999"}) {
        CHECK_FALSE(dbconf::marc_place_named(name).has_value());
    }
}

TEST_CASE("mistakes in a relational database's file name the way out") {
    const auto mistake = [](const std::string& text, int line, const std::string& words) {
        load_database(text).check_mistake("databases/met.toml:" + std::to_string(line), words);
    };
    mistake("url = 'sqlite:../own.mrc'\n" + title_field, 1, "\"table\" is missing");
    mistake("url = 'sqlite:none.db'\ntable = 'b'\n" + title_field, 1, "none.db");
    mistake(sqlite, 1, "[fields] is missing");
    mistake(sqlite + "[fields]\n'authors.name' = 'author-name'", 4, "add [joins] with \"authors\"");
    mistake(sqlite + "[joins]\na = { on = 'id', from = 'b.id' }\n" + title_field, 4,
            "earlier join");
    mistake(sqlite + "[fields]\nt = { attribute = 'title', types = ['soundex'] }", 4,
            "with patterns");
    mistake(sqlite + "[marc]\ntag = 't'\nvalue = 'v'", 1, "\"key\" is missing");
    mistake(sqlite + "key = 'k'\n[marc]\ntag = 't'\nvalue = 'v'\n[fields]\n24a = 'title'", 8,
            "no MARC field");
    mistake("table = 'b'\nurl = 'postgresql:///db?sslpassword=x'\n" + title_field, 2,
            "service file");
    mistake(sru_url + "protocol = 'sql'", 2, "does not fit the URL");
    mistake(sru_url + "table = 'books'", 2, "does not apply to protocol \"sru\"");
}

TEST_CASE("a property is a full IRI, a prefixed name or a path of them") {
    const Loaded loaded = load_database(endpoint + R"(class = 'ex:Book'
        prefixes = { ex = 'http://example.org/' }
        [fields]
        'http://example.org/a/b' = 'title'
        '^ex:wrote / <http://example.org/name>' = 'author-name')");
    const dbconf::SparqlSettings& sparql = *sparql_of(loaded.database());
    CHECK(sparql.classes.at(0) == "http://example.org/Book");
    CHECK(sparql.properties.at(0).path.at(0).property == "http://example.org/a/b");
    CHECK(sparql.properties.at(1).path.at(0).inverse);
    CHECK(sparql.properties.at(1).path.at(1).property == "http://example.org/name");
    CHECK(sparql.properties.at(2).path.empty());
}

TEST_CASE("mistakes in an endpoint's file name the way out") {
    const auto mistake = [](const std::string& name, const std::string& words) {
        load_database(endpoint + "[fields]\n'" + name + "' = 'title'")
            .check_mistake("databases/met.toml:4", words);
    };
    mistake("title", "is no IRI");
    mistake("schema:name", "add [prefixes] with schema =");
    mistake("dc:title|dc:alternative", "a field of its own");
    mistake("http://example.org/a/http://example.org/b", "in brackets");
    mistake("<http://example.org/a> } DROP ALL", "is no IRI");
    load_database(endpoint + "languages = ['e n']")
        .check_mistake("databases/met.toml:3", "no language tag");
}

}  // namespace
}  // namespace latticegate::test
