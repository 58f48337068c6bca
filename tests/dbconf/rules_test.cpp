#include "converters/custom_format.hpp"
#include "lattice/rules/rule_set.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

const std::string surname = "rule surname: [family-name L] => emit [initiator L]\n";
const std::string native = "rule surname: [family-name L] => emit [\"1=1003\" L]\n";
const std::string names_x = "rules = '../x.rules'\n";

TEST_CASE("rules come from files and the library, and databases that name the same share them") {
    const Loaded loaded({{"x.rules", surname},
                         {"databases/a.toml", z3950_url + names_x},
                         {"databases/b.toml", sru_url + "rules = ['.././x.rules']"},
                         {"databases/c.toml", file_url + "rules = ['../x.rules', 'library:isbn']"},
                         {"databases/d.toml", file_url}});
    const auto& first = loaded.database().rules;
    const auto& databases = loaded.config.databases;
    REQUIRE(first);
    CHECK(first->rules.at(0).name == "surname");
    CHECK(databases.at(1)->rules == first);
    CHECK(databases.at(2)->rules->rules.size() > 1);
    CHECK_FALSE(databases.at(3)->rules);
}

TEST_CASE("a used file is found beside the file that uses it, however it was saved") {
    std::string utf16 = "\xFF\xFE";
    for (const char c : std::string("function Same(x)\r\n return x\r\nend")) utf16 += {c, '\0'};
    const Loaded loaded({{"databases/met.toml", z3950_url + "rules = '../rules/x.rules'"},
                         {"rules/x.rules",
                          "\xEF\xBB\xBFuse \"lua/f.lua\"\r\n"
                          "rule a: [title T] => S = Same(T); emit [keywords S]\r\n"},
                         {"rules/lua/f.lua", utf16}});
    CHECK(loaded.database().rules->lua.at(0).name == "Same");
}

TEST_CASE("a mistake in shared rules is reported once, with its line and column") {
    Loaded({{"x.rules", surname + "rule b: [titel T] => emit [title T]"},
            {"databases/a.toml", z3950_url + names_x},
            {"databases/b.toml", sru_url + names_x},
            {"databases/c.toml", sru_url + "rules = ['library:isbn', './../x.rules']"}})
        .check_mistake("x.rules:2:10", "did you mean \"title\"");
}

TEST_CASE("native fields in shared rules must fit each database's protocol") {
    Loaded({{"x.rules", native},
            {"databases/a.toml", z3950_url + names_x},
            {"databases/b.toml", sru_url + names_x}})
        .check_mistake("x.rules:1:40", "not a CQL index");
}

TEST_CASE("a file that cannot be had is reported where it is named") {
    const auto with = [](const std::string& keys, const std::string& rules = surname) {
        return Loaded({{"x.rules", rules}, {"databases/met.toml", z3950_url + keys}});
    };
    const std::string key = "databases/met.toml:2";
    with("rules = '../x.rule'").check_mistake(key, "did you mean \"x.rules\"");
    with("rules = 'library:name'").check_mistake(key, "names");
    with("rules = 3").check_mistake(key, "rules");
    with("rules = ['../x.rules', '../x.rules']").check_mistake(key, "named twice");
    with("crosswalk = 'none.rules'").check_mistake(key, "does not exist");
    with(names_x, surname + "# \xE9\n").check_mistake("x.rules:2", "not UTF-8");
    const Loaded unused = with(names_x, "\nuse \"none.lua\"");
    CHECK(unused.report.starts_with("x.rules:2:"));
    CHECK(unused.report.find("none.lua does not exist") != std::string::npos);
}

TEST_CASE("a crosswalk gives a database its own format, and a server is asked for XML") {
    const auto with = [](const std::string& text) {
        return Loaded(
            {{"x.rules", "rule t: [name T] => emit [title T]"}, {"databases/met.toml", text}});
    };
    const std::string crosswalk = "crosswalk = '../x.rules'\n";
    const Loaded loaded = with(z3950_url + crosswalk + "record_element = 'my:book'");
    CHECK(loaded.database().reading.custom->record_element == "book");
    CHECK(loaded.database().syntaxes == std::vector<std::string>{"xml"});
    CHECK(with("url = 'http://127.0.0.1/db?recordSchema=own'\n" + crosswalk).report == "");
    with(sru_url + crosswalk).check_mistake("databases/met.toml:2", "syntax = ");
    with(file_url + "record_element = 'book'").check_mistake("databases/met.toml:2", "crosswalk");
    with(file_url + crosswalk + "record_element = 'a/b'")
        .check_mistake("databases/met.toml:3", "no element's name");
}

}  // namespace
}  // namespace latticegate::test
