#include <doctest/doctest.h>

#include "converters/reader.hpp"
#include "converters/xml/xml_reader.hpp"
#include "gateway/frontends/sru/answer.hpp"
#include "tests/support/marc.hpp"

using namespace latticegate;
using converters::parse_xml_tree;
using converters::XmlNode;
using frontends::sru::to_search_result;
using search::Answer;
using search::State;

namespace {

search::Result emma() {
    const converters::Reader reader(converters::shipped_crosswalks(lattice::Lattice::standard()));
    const converters::Record record = reader.read(test::iso2709(test::book("e1", "Emma")));
    return {
        "id", {record, converters::describe({&record, 1})}, false, {{"a", record}, {"b", record}}};
}

search::DatabaseReport healthy() {
    return {.plan = {"a", "Library A", lattice::Fidelity::superset, "@attr 1=1016 emma"},
            .state = State::ok,
            .hits = 30,
            .fetched = 10,
            .kept = 4};
}

search::DatabaseReport broken(State state) {
    return {.plan = {"b"}, .state = state, .message = "it said info:srw/diagnostic/1/1"};
}

XmlNode extra_of(const protocols::sru::SearchResult& result) {
    return parse_xml_tree("<extra>" + result.extra + "</extra>");
}

}  // namespace

TEST_CASE("a partly failed SRU search has states and counts but no diagnostic") {
    const Answer answer{.total = 24, .databases = {healthy(), broken(State::failed)}};
    const auto result = to_search_result({}, answer, "");
    const std::string body = encode_search_response({}, result);
    CHECK(body.find("info:srw/diagnostic") == std::string::npos);

    const XmlNode extra = extra_of(result);
    const auto& databases = extra.child("search")->children;
    CHECK(databases.at(0).attribute("fidelity") == "superset");
    CHECK(databases.at(0).child("sent")->text == "@attr 1=1016 emma");
    CHECK(databases.at(1).attribute("state") == "failed");
    REQUIRE(extra.children.size() == 2);
    const XmlNode& count = *extra.child("resultCountForDatabase");
    CHECK(count.space.empty());
    CHECK(count.child("databaseName")->text == "Library A");
    CHECK(count.child("numberOfRecords")->text == "24");
}

TEST_CASE("an SRU search that no database answered is a diagnostic and no count") {
    const auto failed = to_search_result({}, {.databases = {broken(State::timeout)}}, "");
    CHECK_FALSE(failed.total.has_value());
    CHECK(failed.diagnostic.value().fault() == Fault::unavailable);
    const auto skipped = to_search_result({}, {.databases = {broken(State::skipped)}}, "");
    CHECK(skipped.diagnostic.value().fault() == Fault::unsupported_index);
}

TEST_CASE("an SRU record names its members and whether it is verified, in every schema") {
    const Answer answer{.total = 1, .results = {emma()}, .databases = {healthy()}};
    for (const auto& schema : protocols::sru::record_schemas()) {
        const auto result = to_search_result({.schema = &schema}, answer, "");
        CHECK(result.records.at(0).data.find("Emma") != std::string::npos);
        const XmlNode extra = parse_xml_tree(result.records.at(0).extra);
        CHECK(extra.attribute("verified") == "false");
        CHECK(extra.children.at(1).attribute("database") == "b");
        CHECK(extra.children.at(1).attribute("id") == "e1");
        CHECK_FALSE(result.next.has_value());
    }
}

TEST_CASE("an SRU page says why it is short, where to go on, and that it is unsorted") {
    const Answer answer{.total = 24,
                        .has_more = true,
                        .shortfall = search::Shortfall::deadline,
                        .results = {emma()},
                        .databases = {healthy()}};
    const auto result = to_search_result({.start = 11}, answer, "no such key");
    CHECK(result.next == 12);
    const XmlNode extra = extra_of(result);
    CHECK(extra.child("search")->child("shortPage")->attribute("reason") == "deadline");
    CHECK(extra.child("search")->child("unsorted") != nullptr);
}

TEST_CASE("only a start past the end is SRU diagnostic 61") {
    const auto at = [](std::size_t start, std::size_t total) {
        return to_search_result({.start = start}, {.total = total, .databases = {healthy()}}, "");
    };
    CHECK_FALSE(at(1, 0).diagnostic.has_value());
    CHECK(at(4, 3).diagnostic.value().fault() == Fault::start_out_of_range);
    CHECK(at(4, 3).total == 3);
}
