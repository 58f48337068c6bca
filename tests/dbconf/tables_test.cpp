// The tables of protocols and keys, and the identities that are read from them.
#include <cstdlib>
#include <set>

#include "base/lists.hpp"
#include "dbconf/identity.hpp"
#include "dbconf/read/profile.hpp"
#include "dbconf/read/protocols.hpp"
#include "tests/dbconf/loaded.hpp"

namespace latticegate::test {
namespace {

/// A database file, by key.
using KeyLines = std::map<std::string, std::string>;

/// The least that describes a database of each protocol.
const std::map<std::string_view, KeyLines> least_descriptions{
    {"z3950", {{"url", "'z3950://127.0.0.1/db'"}}},
    {"sru", {{"url", "'http://127.0.0.1/db'"}, {"syntax", "'marc21'"}}},
    {"file", {{"url", "'file:../own.mrc'"}}},
    {"oai", {{"url", "'http://127.0.0.1/db'"}, {"protocol", "'oai'"}}},
    {"sql", {{"url", "'sqlite:../own.mrc'"}, {"table", "'old'"}, {"fields", "{ t = 'title' }"}}},
    {"sparql", {{"url", "'http://127.0.0.1/db'"}, {"protocol", "'sparql'"}}},
};

/// Changes that leave the records of a search as they are.
const std::set<std::string_view> keys_without_effect{
    "title",        "description", "public",     "converters", "connections", "requests_per_second",
    "named_fields", "every",       "full_every", "timeout",    "retries",
    "preset",  // Its keys have theirs.
};

struct KeyChange {
    std::string value;
    KeyLines needs;  // On both sides of the change.
};

/// By "key", or by "protocol key" where that differs. An empty value: the key is refused there.
const std::map<std::string, KeyChange> key_changes{
    {"url", {"'http://127.0.0.1/other'"}},
    {"z3950 url", {"'z3950://127.0.0.1/other'"}},
    {"file url", {"'file:../other.mrc'"}},
    {"sql url", {"'sqlite:../other.mrc'"}},
    {"protocol", {"'sru'"}},
    {"sru protocol", {"'sparql'"}},
    {"z3950 protocol", {}},
    {"file protocol", {}},
    {"sql protocol", {}},
    {"window", {"7"}},
    {"fields", {"{ title = 'title' }"}},
    {"z3950 fields", {"{ '1=4' = 'title' }"}},
    {"sparql fields", {"{ 'dc:title' = 'title' }"}},
    {"operators", {"['and']"}},
    {"multiword", {"'all'"}},
    {"covered", {"['title']"}},
    {"trusted", {"true"}},
    {"z3950 trusted", {"false"}},
    {"sru trusted", {"false"}},
    {"restricted", {"true"}},
    {"rules", {"'library:isbn'"}},
    {"harvest", {"true"}},
    {"oai harvest", {}},
    {"syntax", {"'unimarc'"}},
    {"charset", {"'iso-8859-2'"}},
    {"crosswalk", {"'own.xsl'", {{"syntax", "'mods'"}}}},
    {"stylesheet", {"'own.xsl'", {{"syntax", "'mods'"}}}},
    {"record_element", {"'book'", {{"stylesheet", "'own.xsl'"}}}},
    {"query_charset", {"'iso-8859-2'"}},
    {"isbn_hyphens", {"true"}},
    {"no_hits", {"[61]"}},
    {"chunk", {"7"}},
    {"tiers", {"false"}},
    {"relevance", {"true"}},
    {"sort_limit", {"7"}},
    {"sort", {"{ date = 'dc.date' }"}},
    {"z3950 sort", {"{ date = '1=31' }"}},
    {"sort_method", {"'sortKeys'"}},
    {"facets", {"{ year = 'dc.date' }"}},
    {"z3950 facets", {"{ year = '1=31' }"}},
    {"response_megabytes", {"7"}},
    {"user", {"'me'"}},
    {"password", {"'open sesame'", {{"user", "'me'"}}}},
    {"password_env", {"'LATTICEGATE_TEST_SECRET'", {{"user", "'me'"}}}},
    {"password_file", {"'secret.txt'", {{"user", "'me'"}}}},
    {"method", {"'post'"}},
    {"sparql method", {"'get'"}},
    {"parameters", {"{ wskey = 'open sesame' }"}},
    {"ca_file", {"'ca.pem'"}},
    {"group", {"'staff'"}},
    {"element_set", {"'B'"}},
    {"piggyback", {"false"}},
    {"negotiate_charset", {"true"}},
    {"sru_version", {"'2.0'"}},
    {"table", {"'new'"}},
    {"key", {"'number'"}},
    {"joins", {"{ names = 'book' }"}},
    {"marc", {"{ tag = 't', value = 'v' }", {{"key", "'id'"}, {"fields", "{ 245 = 'title' }"}}}},
    {"class", {"'dc:Book'"}},
    {"graph", {"'http://terms.example/graph'"}},
    {"prefixes", {"{ dc = 'http://terms.example/' }", {{"fields", "{ 'dc:title' = 'title' }"}}}},
    {"languages", {"['fi']"}},
    {"query", {"'title=emma'", {{"harvest", "true"}}}},
    {"oai query", {}},
    {"set", {}},
    {"sets", {}},
    {"format", {}},
    {"metadata_prefix", {}},
    {"oai set", {"'books'"}},
    {"oai sets", {"['books']"}},
    {"oai format", {"'mods'"}},
    {"oai metadata_prefix", {"'mods'"}},
};

std::string stylesheet_with(const std::string& templates) {
    return "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>" +
           templates + "</xsl:stylesheet>";
}

Loaded load_lines(const KeyLines& lines, Files files = {}) {
    std::string& text = files["databases/met.toml"];
    for (const auto& [key, value] : lines) text.append(key).append(" = ").append(value) += '\n';
    files.insert({{"other.mrc", ""},
                  {"databases/own.xsl", stylesheet_with("")},
                  {"databases/secret.txt", "open sesame\n"},
                  {"databases/ca.pem", "certificates"}});
    return Loaded(files);
}

std::string results_of(const Loaded& loaded, std::size_t database = 0) {
    REQUIRE(loaded.report == "");
    return dbconf::results_identity(loaded.config, *loaded.config.databases.at(database));
}

void check_change(dbconf::Protocol protocol, const dbconf::DatabaseKey& key) {
    const std::string name(key.name);
    INFO(std::string(protocol.name), " ", name);
    auto found = key_changes.find(std::string(protocol.name) + ' ' + name);
    if (found == key_changes.end()) found = key_changes.find(name);
    REQUIRE_MESSAGE(found != key_changes.end(), "add it to key_changes or keys_without_effect");
    const KeyChange& change = found->second;
    if (change.value.empty()) return;

    KeyLines lines = least_descriptions.at(protocol.name);
    for (const auto& [other, value] : change.needs) lines[other] = value;
    const Loaded before = load_lines(lines);
    lines[name] = change.value;
    const Loaded after = load_lines(lines);

    CHECK(results_of(before) != results_of(after));
    if (key.is_part_of(dbconf::PartOf::contact))
        CHECK(contact_identity(before.database()) != contact_identity(after.database()));
    if (key.is_part_of(dbconf::PartOf::harvest))
        CHECK(harvest_identity(before.database()) != harvest_identity(after.database()));
    const bool is_hidden = contains(secrets_of(after.database()), "open sesame");
    CHECK(is_hidden == (name.starts_with("password") || name == "parameters"));
}

TEST_CASE("every key of every protocol changes the identity of results, or is known not to") {
    setenv("LATTICEGATE_TEST_SECRET", "open sesame", 1);
    for (const dbconf::ProtocolDefinition& definition : dbconf::protocol_table()) {
        if (definition.schemes.empty()) continue;
        for (const dbconf::DatabaseKey& key : keys_of(definition.protocol)) {
            if (!keys_without_effect.contains(key.name)) check_change(definition.protocol, key);
        }
    }
}

TEST_CASE("the flags of a key agree with one another") {
    for (const dbconf::ProtocolDefinition& definition : dbconf::protocol_table()) {
        for (const dbconf::DatabaseKey& key : keys_of(definition.protocol)) {
            INFO(std::string(key.name));
            const bool is_secret = key.secret != dbconf::Secret::no;
            CHECK(find_key(definition.protocol, key.name) == &key);
            CHECK(keys_without_effect.contains(key.name) == (key.value_of == nullptr));
            CHECK((key.identities == dbconf::PartOf::none) == (key.value_of == nullptr));
            CHECK((!is_secret || key.portable.kind == dbconf::Portable::Kind::no));
            // The registry goes by the name alone.
            CHECK(dbconf::find_key(key.name)->portable.kind == key.portable.kind);
        }
    }
}

TEST_CASE("every protocol can be described, and has one identity in any folder") {
    for (const dbconf::ProtocolDefinition& definition : dbconf::protocol_table()) {
        INFO(std::string(definition.protocol.name));
        CHECK(dbconf::find_protocol(definition.protocol.name) == &definition);
        CHECK((definition.own_keys == nullptr) == (definition.read_own_keys == nullptr));
        CHECK_NOTHROW((void)default_schema(definition.protocol, *lattice::Lattice::standard()));
        if (definition.schemes.empty()) continue;

        REQUIRE(least_descriptions.contains(definition.protocol.name));
        KeyLines lines = least_descriptions.at(definition.protocol.name);
        lines["harvest"] = "true";
        if (definition.traits.is_over_http) lines["ca_file"] = "'ca.pem'";
        if (!definition.traits.holds_values) lines["stylesheet"] = "'own.xsl'";
        const Loaded here = load_lines(lines), there = load_lines(lines);
        CHECK(here.database().protocol == definition.protocol);
        CHECK(results_of(here) == results_of(there));
        CHECK(results_of(here, 1) == results_of(there, 1));  // The union catalogue.
    }
}

TEST_CASE("a file that a database names counts by what it holds") {
    KeyLines lines = least_descriptions.at("sru");
    lines.insert({{"stylesheet", "'own.xsl'"},
                  {"rules", "'own.rules'"},
                  {"ca_file", "'ca.pem'"},
                  {"user", "'me'"},
                  {"password_file", "'secret.txt'"}});
    const Files rules{{"databases/own.rules", "use \"own.lua\"\n"}, {"databases/own.lua", ""}};
    const std::string before = results_of(load_lines(lines, rules));
    for (const auto& [name, text] :
         Files{{"databases/own.xsl", stylesheet_with("<xsl:template match='/'/>")},
               {"databases/own.rules", "rule all: [title T] => emit [keywords T]\n"},
               {"databases/own.lua", "function Same(text) return text end\n"},
               {"databases/ca.pem", "other certificates"},
               {"databases/secret.txt", "another password"}}) {
        Files files = rules;
        files[name] = text;
        const std::string changed = name;
        CAPTURE(changed);
        CHECK(results_of(load_lines(lines, files)) != before);
    }
}

TEST_CASE("the gateway's settings are part of an identity only if they change results") {
    const KeyLines& lines = least_descriptions.at("z3950");
    const auto with = [&](const std::string& settings) {
        return results_of(load_lines(lines, {{"latticegate.toml", settings}}));
    };
    const std::string plain = with("");
    for (const char* line :
         {"rounds = 2", "deadline = 1", "soft_deadline = 1", "cache_megabytes = 1"})
        CHECK(with(line) != plain);
    CHECK(with("listen = '127.0.0.1:1'\nthreads = 1\ntitle = 'Other'\nlog = 'json'") == plain);
}

TEST_CASE("the union catalogue's identity has its dimensions, and how its sources are read") {
    KeyLines lines = least_descriptions.at("file");
    lines["harvest"] = "true";
    const std::string before = results_of(load_lines(lines), 1);
    const Files dimensions{{"dimensions.toml", "[shelf]\nlevels = ['title']\n"}};
    CHECK(results_of(load_lines(lines, dimensions), 1) != before);
    lines["charset"] = "'iso-8859-2'";
    CHECK(results_of(load_lines(lines), 1) != before);
}

TEST_CASE("a title or a limit on load makes no other server and no other harvest") {
    KeyLines lines = least_descriptions.at("oai");
    const Loaded before = load_lines(lines);
    lines.insert({{"title", "'Other'"}, {"requests_per_second", "1"}, {"every", "'1d'"}});
    const Loaded after = load_lines(lines);
    CHECK(contact_identity(before.database()) == contact_identity(after.database()));
    CHECK(harvest_identity(before.database()) == harvest_identity(after.database()));
}

TEST_CASE("protocols that share the name of a key agree on whether it may be published") {
    // The registry judges a key by its name, before it knows the protocol of what it pulls.
    for (const dbconf::ProtocolDefinition& definition : dbconf::protocol_table()) {
        for (const dbconf::DatabaseKey& key : dbconf::keys_of(definition.protocol)) {
            CAPTURE(key.name);
            const dbconf::DatabaseKey& first = *dbconf::find_key(key.name);
            CHECK(key.secret == first.secret);
            CHECK(key.portable.kind == first.portable.kind);
        }
    }
}

}  // namespace
}  // namespace latticegate::test
