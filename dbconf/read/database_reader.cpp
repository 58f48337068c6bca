#include "dbconf/read/database_reader.hpp"

#include <algorithm>
#include <array>
#include <climits>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "dbconf/read/charset_name.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/schema_reader.hpp"
#include "dbconf/read/sparql_settings.hpp"
#include "dbconf/read/sql_settings.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

constexpr unsigned bit(Protocol protocol) { return 1U << static_cast<unsigned>(protocol); }
constexpr unsigned servers = bit(Protocol::z3950) | bit(Protocol::sru);
constexpr unsigned remote = servers | bit(Protocol::oai);
constexpr unsigned with_records = remote | bit(Protocol::file);
constexpr unsigned wrapped = bit(Protocol::sql) | bit(Protocol::sparql);
constexpr unsigned over_http = bit(Protocol::sru) | bit(Protocol::oai) | bit(Protocol::sparql);
constexpr unsigned any_database = with_records | wrapped;

struct Key {
    const char* name;
    unsigned protocols;
};
constexpr auto database_keys = std::to_array<Key>({
    {"title", any_database},
    {"description", any_database},
    {"preset", any_database},
    {"url", any_database},
    {"protocol", any_database},
    {"charset", with_records | bit(Protocol::sql)},
    {"window", any_database},
    {"fields", any_database},
    {"operators", any_database},
    {"multiword", any_database},
    {"covered", any_database},
    {"trusted", any_database},
    {"restricted", any_database},
    {"public", any_database},
    {"rules", any_database},
    {"crosswalk", with_records},
    {"stylesheet", with_records},
    {"record_element", with_records},
    {"converters", any_database},
    {"harvest", any_database},
    {"syntax",
     any_database},  // The bytes decide how a record is read, so for a file it is only a note.
    {"query_charset", servers},
    {"isbn_hyphens", servers},
    {"no_hits", servers},
    {"chunk", servers | bit(Protocol::sparql)},
    {"connections", servers | wrapped},
    {"requests_per_second", remote | bit(Protocol::sparql)},
    {"response_megabytes", remote | wrapped},
    {"user", remote | wrapped},
    {"password", remote | wrapped},
    {"password_env", remote | wrapped},
    {"password_file", remote | wrapped},
    {"group", bit(Protocol::z3950)},
    {"named_fields", bit(Protocol::z3950)},
    {"element_set", bit(Protocol::z3950)},
    {"piggyback", bit(Protocol::z3950)},
    {"negotiate_charset", bit(Protocol::z3950)},
    {"sru_version", bit(Protocol::sru)},
    {"method", over_http},
    {"ca_file", over_http},
    {"parameters", over_http},
    {"table", bit(Protocol::sql)},
    {"key", bit(Protocol::sql)},
    {"joins", bit(Protocol::sql)},
    {"marc", bit(Protocol::sql)},
    {"class", bit(Protocol::sparql)},
    {"graph", bit(Protocol::sparql)},
    {"prefixes", bit(Protocol::sparql)},
    {"languages", bit(Protocol::sparql)},
});

void check_database_keys(const Setting& root, std::optional<Protocol> protocol) {
    std::vector<std::string> valid;
    for (const Key& key : database_keys) {
        const Setting* setting = root.find(key.name);
        const bool applies = !protocol || (key.protocols & bit(*protocol)) != 0;
        if (applies || setting != nullptr) valid.emplace_back(key.name);
        if (applies || setting == nullptr) continue;
        setting->complain(fmt::format(R"("{}" does not apply to protocol "{}"; remove it)",
                                      key.name, name_of(*protocol)));
    }
    valid.insert(valid.end(), harvest_keys().begin(), harvest_keys().end());
    check_keys(root, valid, {});
}

/// The key tells apart the protocols that share a scheme.
void read_protocol_key(const Setting& setting, std::optional<Protocol>& of_url) {
    const auto name = setting.text();
    if (!name) return;
    if (*name == "oai" && of_url == Protocol::sru) of_url = Protocol::oai;
    if (*name == "sparql" && of_url == Protocol::sru) of_url = Protocol::sparql;
    if (*name == "sql" && of_url == Protocol::file) of_url = Protocol::sql;
    if (setting.choice({"z3950", "sru", "file", "oai", "sql", "sparql"}) && of_url &&
        name_of(*of_url) != *name) {
        setting.complain(fmt::format(
            R"(protocol "{}" does not fit the URL, which is for "{}"; change one of them)", *name,
            name_of(*of_url)));
    }
}

/// Returns the protocol, if that much is clear.
std::optional<Protocol> read_location(const Setting& root, const std::filesystem::path& folder,
                                      Database& database) {
    const Setting* setting = root.find("url");
    const auto url = setting != nullptr ? setting->text() : std::nullopt;
    auto protocol = url ? protocol_of(*url) : std::nullopt;
    if (const Setting* named = root.find("protocol")) read_protocol_key(*named, protocol);
    if (setting == nullptr) {
        root.complain(R"("url" is missing; add one above [fields], as in url = "z3950://host/db")");
    }
    if (!url) return std::nullopt;
    try {
        set_location(database, *url, folder);
        database.protocol = protocol.value_or(database.protocol);
        if (!database.file.empty()) require_file(*setting, database.file);
    } catch (const Error& error) {
        setting->complain(error.what());
    }
    return protocol;
}

void read_text(const Setting& root, std::string_view key, std::string& value) {
    if (const Setting* setting = root.find(key)) value = filled_text(*setting).value_or(value);
}

void read_login(const Setting& root, const std::filesystem::path& folder, Database& database) {
    if (const Setting* user = root.find("user")) {
        if (!database.user.empty()) user->complain("the URL has a user too; keep only one of them");
        database.user = user->text().value_or("");
    }
    const auto secret = read_secret(root, "password", folder);
    for (const char* key : {"password", "password_env", "password_file"}) {
        const Setting* password = root.find(key);
        if (password == nullptr) continue;
        if (!database.password.empty())
            password->complain("the URL has a password too; keep only one of them");
        if (root.find("user") == nullptr && database.user.empty() &&
            database.protocol != Protocol::file) {
            password->complain(R"(a password needs a user; add user = "name")");
        }
    }
    database.password = secret.value_or(database.password);
}

void read_charset(const Setting& root, std::string_view key, std::string& value) {
    const Setting* setting = root.find(key);
    const auto name = setting != nullptr ? filled_text(*setting) : std::nullopt;
    if (!name) return;
    if (const auto known = charset_named(*name)) {
        value = *known;
    } else {
        setting->complain(
            fmt::format("unknown charset \"{}\"{}", *name, suggestion(*name, common_charsets())));
    }
}

/// Servers have names of their own, so only ours are brought to one spelling.
std::vector<std::string> read_syntaxes(const Setting& list) {
    if (list.items().empty()) list.complain(R"("syntax" is empty; write syntax = "marc21")");
    constexpr std::array ours{"marc21", "unimarc", "opac",    "mods",
                              "dc",     "sutrs",   "marcxml", "marcxchange"};
    std::vector<std::string> syntaxes;
    for (const Setting* item : list.items()) {
        const auto name = filled_text(*item);
        if (!name) continue;
        const std::string lower = ascii_lower(*name);
        const bool is_ours = contains(ours, lower);
        syntaxes.push_back(is_ours ? lower : *name);
    }
    return syntaxes;
}

void read_flag(const Setting& root, std::string_view key, bool& value) {
    if (const Setting* setting = root.find(key)) value = setting->flag().value_or(value);
}

void read_limits(const Setting& root, Database& database) {
    read_integer(root, "connections", 1, 1000, database.connections);
    std::size_t megabytes = database.max_response_bytes >> 20U;
    read_integer(root, "response_megabytes", 1, 1024, megabytes);
    database.max_response_bytes = megabytes << 20U;
    const Setting* rate = root.find("requests_per_second");
    if (rate == nullptr) return;
    database.requests_per_second = rate->number(0, 100'000).value_or(0);
    if (database.requests_per_second > 0 && database.requests_per_second < 0.001) {
        rate->complain(
            R"("requests_per_second" is too low; write at least 0.001, or 0 for no limit)");
    }
}

void read_multiword(const Setting& setting, Database& database) {
    const std::size_t form = setting.choice({"and", "all", "="}).value_or(0);
    database.schema.words_together = form != 0;
    database.bare_words = form == 2;
}

NoHits read_no_hits(const Setting& item) {
    NoHits entry;
    const Setting* number = &item;
    if (item.type() == Setting::Type::table) {
        item.allow_only({"diagnostic", "message"});
        if (item.entries().empty()) {
            item.complain(R"(name a diagnostic, as in { diagnostic = 1, message = "not found" })");
        }
        number = item.find("diagnostic");
        read_text(item, "message", entry.message);
        entry.message = lattice::to_nfc(entry.message);
    }
    if (number != nullptr) entry.number = static_cast<int>(number->integer(1, INT_MAX).value_or(0));
    return entry;
}

void read_parameters(const Setting& table, SruSettings& sru) {
    for (const Setting& entry : table.entries()) {
        if (const std::string_view way_out = parameter_objection(entry.key()); !way_out.empty()) {
            entry.complain(
                fmt::format("the parameter \"{}\" cannot be set here; {}", entry.key(), way_out));
        }
        for (const Setting* item : entry.items()) {
            sru.parameters.emplace_back(
                entry.key(), item->type() == Setting::Type::integer
                                 ? std::to_string(item->integer(INT64_MIN, INT64_MAX).value_or(0))
                                 : item->text().value_or(""));
        }
    }
}

void read_sru(const Setting& root, const std::filesystem::path& folder, SruSettings& sru) {
    if (const Setting* version = root.find("sru_version")) {
        const std::vector<std::string> versions{"1.1", "1.2", "2.0"};
        if (const auto chosen = version->choice(versions)) sru.version = versions[*chosen];
    }
    if (const Setting* method = root.find("method")) {
        const std::string name = ascii_lower(method->text().value_or("get"));
        sru.post = name == "post";
        if (!sru.post && name != "get") {
            method->complain(
                fmt::format("unknown method \"{}\"{}", name, suggestion(name, {"get", "post"})));
        }
    }
    if (const Setting* table = root.find("parameters")) read_parameters(*table, sru);
    const Setting* authorities = root.find("ca_file");
    if (const auto path = authorities != nullptr ? filled_text(*authorities) : std::nullopt) {
        sru.ca_file = resolve_path(folder, *path);
        require_file(*authorities, sru.ca_file);
    }
}

}  // namespace

Database read_database(const Setting& root, const std::filesystem::path& file,
                       const lattice::Lattice* lattice) {
    Database database;
    database.id = database.title = file.stem().string();
    database.described_in = resolve_path(file.parent_path(), file.filename());
    const auto protocol = read_location(root, file.parent_path(), database);
    check_database_keys(root, protocol);
    database.schema = read_schema(root, protocol, lattice);

    read_text(root, "title", database.title);
    database.title = lattice::to_nfc(database.title);
    read_text(root, "description", database.description);
    database.description = lattice::to_nfc(database.description);
    read_login(root, file.parent_path(), database);
    read_flag(root, "restricted", database.restricted);
    if (const Setting* list = root.find("syntax")) database.syntaxes = read_syntaxes(*list);
    read_charset(root, "charset", database.reading.charset);
    read_charset(root, "query_charset", database.query_charset);
    if (const Setting* form = root.find("multiword")) read_multiword(*form, database);
    if (const Setting* list = root.find("no_hits")) {
        for (const Setting* item : list->items()) database.no_hits.push_back(read_no_hits(*item));
    }
    read_integer(root, "window", 1, 100'000, database.window);
    read_integer(root, "chunk", 1, 10'000, database.chunk);
    read_limits(root, database);
    read_text(root, "group", database.z3950.group);
    read_text(root, "element_set", database.z3950.element_set);
    read_flag(root, "piggyback", database.z3950.piggyback);
    read_flag(root, "negotiate_charset", database.z3950.negotiate_charset);
    if (protocol) read_harvest(root, database);
    if ((bit(protocol.value_or(Protocol::sru)) & over_http) != 0) {
        read_sru(root, file.parent_path(), database.sru);
    }
    if (protocol == Protocol::sql) read_sql(root, lattice, database);
    if (protocol == Protocol::sparql) read_sparql(root, lattice, database);
    return database;
}

std::string_view parameter_objection(std::string_view name) {
    if (name.empty()) return "give it a name";
    if (name == "version") return "set sru_version";
    if (name == "recordSchema") return "set syntax";
    if (name == "maximumRecords") return "set chunk";
    if (name == "query" || name == "operation" || name == "startRecord") return "remove it";
    return {};
}

}  // namespace latticegate::dbconf
