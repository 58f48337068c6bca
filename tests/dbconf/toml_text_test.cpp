#include "dbconf/files/toml_text.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {

TEST_CASE("any text reads back from its TOML string, and cannot leave a comment") {
    const std::string text = "a \"b\" \\n 'é'\n[fields]\t\x01";
    const Loaded loaded = load_database(sru_url + dbconf::toml_comment(text) +
                                        "\nuser = " + dbconf::toml_string(text) + '\n');
    CHECK(loaded.database().user == text);
    CHECK(dbconf::toml_string("a\xFF") == "\"a\xEF\xBF\xBD\"");
}

TEST_CASE("a field is written as it was read") {
    for (const std::string entry :
         {R"(title = "title")", R"("dc.title" = { attribute = "title", phrase = false })",
          R"(au = { attribute = "initiator", types = ["text", "soundex"], whole = true })",
          R"(py = { attribute = "publication-date", types = ["numeric"], range = false })",
          R"(any = { attribute = "keywords", except = ["isbn"] })"}) {
        const Loaded loaded = load_database(sru_url + "[fields]\n" += entry);
        CHECK(dbconf::field_entry(loaded.database().schema.fields.at(0), *loaded.config.lattice) ==
              entry);
    }
}

}  // namespace latticegate::test
