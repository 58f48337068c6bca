#include "dbconf/read/harvest_settings.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

using namespace std::chrono_literals;

const std::string oai_url = sru_url + "protocol = 'oai'\n";

dbconf::HarvestSettings harvest_of(const std::string& text) {
    const auto settings = load_database(text).database().harvest;
    REQUIRE(settings != nullptr);
    return *settings;
}

TEST_CASE("a repository is harvested without being told, and other databases only if they are") {
    CHECK(harvest_of(oai_url).every == 0s);
    CHECK(harvest_of(file_url + "harvest = true").query.empty());
    CHECK(load_database(sru_url).database().harvest == nullptr);
    CHECK(load_database(sru_url + "harvest = false\nquery = 'a'").database().harvest == nullptr);
}

TEST_CASE("the set and the format may be in the table, beside it, or in a pasted URL") {
    const std::string pasted =
        "protocol = 'oai'\nurl = 'http://127.0.0.1/oai?verb=ListRecords&set=a%3Ab&site=1&"
        "metadataPrefix=mods'";
    for (const std::string& text :
         {oai_url + "[harvest]\nset = 'a:b'\nformat = 'mods'",
          oai_url + "sets = ['a:b', 'a:b']\nmetadata_prefix = 'mods'", pasted}) {
        CHECK(harvest_of(text).sets == std::vector<std::string>{"a:b"});
        CHECK(harvest_of(text).format == "mods");
    }
    CHECK(load_database(pasted).database().url == "http://127.0.0.1/oai?site=1");
}

TEST_CASE("a length of time is a number of seconds, or has a unit") {
    for (const char* text : {"86400", "'1d'", "'24 hours'", "'1440min'", "'Daily'"})
        CHECK(harvest_of(oai_url + "every = " + text).every == 24h);
    CHECK(harvest_of(oai_url + "full_every = 'never'").full_every == 0s);
}

TEST_CASE("a mistake in the keys of harvesting is named with its line and the way out") {
    const auto check = [](const std::string& text, const char* line, const char* words) {
        load_database(text).check_mistake(std::string("databases/met.toml:") + line, words);
    };
    check(oai_url + "[harvest]\nevry = '1d'", "4", R"(did you mean "every")");
    check(oai_url + "metadataPrefix = 'mods'", "3", R"(did you mean "metadata_prefix")");
    check(oai_url + "every = '1 month'", "3", "a length of time");
    check(oai_url + "timeout = 0", "3", "more than 0");
    check(oai_url + "query = 'a'", "3", "only by set");
    check(oai_url + "set = 'a'\n[harvest]\nsets = ['b']", "5", "keep one");
    check(oai_url + "harvest = false", "3", "can only be harvested");
    check(sru_url + "harvest = true\nset = 'a'", "3", R"(add protocol = "oai")");
    check(sru_url + "query = 'a'", "2", "add harvest = true");
    check(z3950_url + "protocol = 'oai'", "2", "does not fit the URL");
}

}  // namespace
}  // namespace latticegate::test
