#include <doctest/doctest.h>

#include "gateway/probe/explain.hpp"

namespace latticegate::test {

using probe::read_explain;

TEST_CASE("Explain gives only the indexes that can be searched and written") {
    const probe::Explain explain = read_explain(R"(
        <r xmlns="http://docs.oasis-open.org/ns/search-ws/sruResponse"><explain><indexInfo>
          <index><title> Main
            title </title><map><name set="dc">title</name></map><map><name>ti</name></map></index>
          <index><map><name set="DC">dc.Title</name></map><map><attr type="1">4</attr></map></index>
          <index search="false"><map><name set="x">sorted</name></map></index>
          <index><map><name set="x">a" or "b</name></map><map><name set="x"/></map></index>
        </indexInfo><schemaInfo><schema name="mods"/><schema name="s" retrieve="false"/></schemaInfo>
        <configInfo><setting type="maximumRecords">50</setting></configInfo></explain></r>)");
    REQUIRE(explain.indexes.size() == 2);
    CHECK(explain.indexes[0].name == "dc.title");
    CHECK(explain.indexes[0].label == "Main title");
    CHECK(explain.indexes[1].name == "ti");
    CHECK(explain.schemas == std::vector<std::string>{"mods"});
    CHECK(explain.page_cap == 50);
    CHECK(explain.version == "2.0");
}

TEST_CASE("an Explain record that is packed as a string is read") {
    const probe::Explain explain = read_explain(
        "<r><version>1.1</version><recordData>&lt;explain>&lt;databaseInfo>&lt;title>Books"
        "&lt;/title>&lt;/databaseInfo>&lt;/explain></recordData></r>");
    CHECK(explain.title == "Books");
    CHECK(explain.version == "1.1");
}

TEST_CASE("Explain is read in the encoding that it declares, and despite a bare ampersand") {
    const auto title = [](const std::string& start, const std::string& text) {
        return read_explain(start + "<explain><databaseInfo><title>" + text +
                            "</title></databaseInfo></explain>")
            .title;
    };
    CHECK(title("<?xml version='1.0' encoding='ISO-8859-1'?>", "K\xF6ln") == "Köln");
    CHECK(title("\n<?xml version='1.0'?>", "A & B") == "A & B");
}

TEST_CASE("what is not Explain gives nothing") {
    for (const char* body : {"", "Not found", "<html><p>Hello", "<r><version>9</version></r>"}) {
        CAPTURE(body);
        CHECK(read_explain(body).indexes.empty());
        CHECK(read_explain(body).version.empty());
    }
}

}  // namespace latticegate::test
