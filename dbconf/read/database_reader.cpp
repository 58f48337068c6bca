#include "dbconf/read/database_reader.hpp"

#include <climits>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "converters/formats.hpp"
#include "dbconf/read/charset_name.hpp"
#include "dbconf/read/database_keys.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/http_settings.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "dbconf/read/order_settings.hpp"
#include "dbconf/read/protocols.hpp"
#include "dbconf/read/schema_reader.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::dbconf {
namespace {

/// Without a protocol, a key of any will do.
void check_database_keys(const Setting& root, std::optional<Protocol> protocol) {
    std::vector<std::string> valid;
    for (const ProtocolDefinition& definition : protocol_table()) {
        if (protocol && definition.protocol != *protocol) continue;
        for (const DatabaseKey& key : keys_of(definition.protocol)) add_once(valid, key.name);
    }
    for (const Setting& entry : root.entries()) {
        const bool is_of_another =
            !contains(valid, entry.key()) && find_key(entry.key()) != nullptr;
        if (!protocol || !is_of_another) continue;
        entry.complain(fmt::format(R"("{}" does not apply to protocol "{}"; remove it)",
                                   entry.key(), name_of(*protocol)));
        valid.push_back(entry.key());
    }
    root.allow_only(valid);
}

/// The key tells apart the protocols that share a scheme.
void read_protocol_key(const Setting& setting, std::string_view url,
                       std::optional<Protocol>& of_url) {
    if (!setting.text()) return;
    std::vector<std::string> names;
    for (const ProtocolDefinition& definition : protocol_table()) {
        if (!definition.schemes.empty()) names.emplace_back(definition.protocol.name);
    }
    const auto chosen = setting.choice(names);
    if (!chosen || !of_url) return;
    const Protocol named = find_protocol(names[*chosen])->protocol;
    if (has_scheme_of(named, url)) {
        of_url = named;
    } else {
        setting.complain(fmt::format(
            R"(protocol "{}" does not fit the URL, which is for "{}"; change one of them)",
            name_of(named), name_of(*of_url)));
    }
}

/// Returns the protocol, if that much is clear.
std::optional<Protocol> read_location(const Setting& root, const std::filesystem::path& folder,
                                      Database& database, const FileTexts& unsaved) {
    const Setting* setting = root.find("url");
    const auto url = setting != nullptr ? setting->text() : std::nullopt;
    auto protocol = url ? protocol_of(*url) : std::nullopt;
    if (const Setting* named = root.find("protocol"))
        read_protocol_key(*named, url.value_or(""), protocol);
    if (setting == nullptr) {
        root.complain(R"("url" is missing; add one above [fields], as in url = "z3950://host/db")");
    }
    if (!url) return std::nullopt;
    try {
        set_location(database, *url, folder);
        database.protocol = protocol.value_or(database.protocol);
        if (!database.file.empty()) require_file(*setting, database.file, unsaved);
    } catch (const Error& error) {
        setting->complain(error.what());
    }
    return protocol;
}

void read_login(const Setting& root, const std::filesystem::path& folder, Database& database,
                const FileTexts& unsaved) {
    if (const Setting* user = root.find("user")) {
        if (!database.user.empty()) user->complain("the URL has a user too; keep only one of them");
        database.user = user->text().value_or("");
    }
    const auto secret = read_secret(root, "password", folder, unsaved);
    for (const char* key : {"password", "password_env", "password_file"}) {
        const Setting* password = root.find(key);
        if (password == nullptr) continue;
        if (!database.password.empty())
            password->complain("the URL has a password too; keep only one of them");
        if (root.find("user") == nullptr && database.user.empty() &&
            !traits_of(database.protocol).is_local) {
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
    std::vector<std::string> syntaxes;
    for (const Setting* item : list.items()) {
        const auto name = filled_text(*item);
        if (!name) continue;
        const std::string lower = ascii_lower(*name);
        const converters::RequestName* ours = converters::find_request_name(lower);
        const bool is_ours = ours != nullptr && ours->ignores_case;
        syntaxes.push_back(is_ours ? lower : *name);
    }
    return syntaxes;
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

/// Without a protocol, the keys of a library's server are still checked, as those are the
/// likeliest.
void read_protocol_keys(const DatabaseFile& file, std::optional<Protocol> protocol,
                        Database& database) {
    if (!protocol || traits_of(*protocol).is_over_http)
        database.http = read_http(file.root, file.folder, file.unsaved);
    if (protocol && traits_of(*protocol).is_search_server) read_order(file, *protocol, database);
    for (const ProtocolDefinition& definition : protocol_table()) {
        const bool applies =
            protocol ? definition.protocol == *protocol : definition.traits.is_search_server;
        if (applies && definition.read_own_keys != nullptr)
            definition.read_own_keys(file, database);
    }
}

}  // namespace

Database read_database(const Setting& root, const std::filesystem::path& file,
                       const lattice::Lattice* lattice, const FileTexts& unsaved) {
    Database database;
    database.id = database.title = file.stem().string();
    database.described_in = resolve_path(file.parent_path(), file.filename());
    const auto protocol = read_location(root, file.parent_path(), database, unsaved);
    check_database_keys(root, protocol);
    database.schema = read_schema(root, protocol, lattice);

    read_text(root, "title", database.title);
    database.title = lattice::to_nfc(database.title);
    read_text(root, "description", database.description);
    database.description = lattice::to_nfc(database.description);
    read_login(root, file.parent_path(), database, unsaved);
    read_flag(root, "restricted", database.restricted);
    if (const Setting* list = root.find("syntax")) database.syntaxes = read_syntaxes(*list);
    read_charset(root, "charset", database.reading.charset);
    read_charset(root, "query_charset", database.query_charset);
    if (const Setting* form = root.find("multiword")) read_multiword(*form, database);
    if (const Setting* list = root.find("no_hits")) {
        for (const Setting* item : list->items()) database.no_hits.push_back(read_no_hits(*item));
    }
    read_flag(root, "tiers", database.tiers);
    read_integer(root, "window", 1, 100'000, database.window);
    read_integer(root, "chunk", 1, 10'000, database.chunk);
    read_limits(root, database);
    if (protocol) read_harvest(root, database);
    read_protocol_keys({root, file.parent_path(), lattice, unsaved}, protocol, database);
    return database;
}

}  // namespace latticegate::dbconf
