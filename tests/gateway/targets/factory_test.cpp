// The table of targets, beside that of protocols.
#include <set>

#include "dbconf/read/protocols.hpp"
#include "gateway/targets/http/endpoint.hpp"
#include "gateway/targets/target.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

TEST_CASE("every protocol has a target") {
    const Loaded loaded(Files{
        {"databases/a.toml", z3950_url},
        {"databases/b.toml", sru_url},
        {"databases/c.toml", file_url},
        {"databases/d.toml", sru_url + "protocol = 'oai'"},
        {"databases/e.toml", sru_url + "protocol = 'sparql'"},
        {"databases/f.toml", "url = 'sqlite:../own.mrc'\ntable = 't'\nfields = { t = 'title' }"}});
    REQUIRE(loaded.report == "");
    net::Runtime runtime(1);
    std::set<std::string_view> made;
    for (const auto& database : loaded.config.databases) {
        const converters::Reader reader(loaded.config.crosswalks, database->reading);
        CHECK(targets::make_target({runtime, loaded.config, database, reader}) != nullptr);
        made.insert(name_of(database->protocol));
    }
    CHECK(made.size() == dbconf::protocol_table().size());
}

TEST_CASE("an address loses only the parameters that its own protocol sets") {
    const dbconf::Database database{.url = "http://127.0.0.1/db?version=2&verb=Identify",
                                    .protocol = dbconf::Protocol::oai,
                                    .http = {.parameters = {{"set", "books"}}}};
    const auto address = targets::http::HttpAddress::of(database, {"verb", "set"});
    CHECK(address.url() == "http://127.0.0.1/db?version=2&set=books");
    CHECK(address.redirected("/new?version=2&set=books&verb=ListSets", database).url() ==
          "http://127.0.0.1/new?version=2&set=books");
}

}  // namespace
}  // namespace latticegate::test
