// The settings of one database, as values.
#pragma once

#include <any>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "converters/reader.hpp"
#include "converters/writer.hpp"
#include "dbconf/protocol.hpp"
#include "lattice/schema.hpp"

namespace latticegate::rules {
struct RuleSet;
}

namespace latticegate::dbconf {

struct Address {
    std::string host;  // An IPv6 address has no brackets.
    std::uint16_t port = 0;
};

struct Z3950Settings {
    Address address;
    std::string database;
    std::string element_set = "F";
    std::string group;               // Of the login.
    bool piggyback = true;           // Asks for the first records with the search.
    bool negotiate_charset = false;  // Proposes the query charset in the Init.
};

/// Of every protocol over HTTP.
struct HttpSettings {
    bool post = false;
    std::filesystem::path ca_file;  // Certificates to trust instead of the system's.
    std::string ca_digest;          // Of that file, when the configuration was read.
    std::vector<std::pair<std::string, std::string>> parameters;  // For every request's URL.
};

/// A diagnostic with which a server says that it found nothing.
struct NoHits {
    std::optional<int> number;  // Unset: any.
    std::string message;        // A part of the diagnostic's text, in any case. Empty: any.
};

/// An entry of [converters].
struct Converter {
    std::string name;  // As written, without a trailing colon.
    std::shared_ptr<const converters::Writer> writer;
};
inline constexpr std::string_view default_converter = "DEFAULT";
/// A converter's name as it is compared: in lower case, without SFgate's trailing colon.
[[nodiscard]] std::string converter_key(std::string_view name);
/// Null if there is none.
[[nodiscard]] const Converter* find_converter(const std::vector<Converter>&, std::string_view name);

// Each is declared beside its reader, so that a change to it rebuilds little.
struct HarvestSettings;
struct Publication;

struct Database {
    std::string id;
    std::string title;
    std::string description;
    std::filesystem::path described_in;  // Absolute. Empty for a preset or a bare URL.
    std::string url;                     // Without any login, so that it may be shown.
    Protocol protocol = Protocol::z3950;
    lattice::Schema schema;
    std::shared_ptr<const rules::RuleSet> rules;  // For queries. May be null.

    bool restricted = false;  // Open only to the clients that name it.
    bool is_public = false;   // Key public: the registry publishes it.
    std::string user, password;
    /// What to ask for, in order: one of ours in lower case, or a name that the server knows.
    /// Empty: MARC 21, in the form that the protocol usually carries.
    std::vector<std::string> syntaxes;
    converters::ReadOptions reading;
    std::string query_charset = "utf-8";
    bool bare_words =
        false;  // Several words in one term go without `all` or a word-list structure.
    std::vector<NoHits> no_hits;
    std::vector<Converter> converters;
    bool tiers = true;       // Narrower queries may be asked first.
    bool relevance = false;  // The server ranks its hits when it is asked to.
    /// Tables [sort] and [facets]: "date" or "author", and the server's name for it.
    std::map<std::string, std::string, std::less<>> sort_fields, facet_fields;
    /// The most hits that the server is known to sort. Zebra sorts so many, and sends the rest as
    /// they lie without a word.
    std::size_t sort_limit = 1000;
    bool sorts_by_keys = false;      // SRU: by the parameter sortKeys, and not by CQL's sortBy.
    std::size_t window = 100;        // Records a round.
    std::size_t chunk = 100;         // Records a request.
    std::size_t connections = 4;     // Open at once.
    double requests_per_second = 0;  // 0: no limit, which is the default on loopback.
    std::size_t max_response_bytes = 32U << 20U;  // Key response_megabytes.

    Z3950Settings z3950;
    HttpSettings http;
    std::string sru_version = "1.2";                 // "1.1", "1.2" or "2.0"
    std::filesystem::path file;                      // Absolute.
    std::shared_ptr<const HarvestSettings> harvest;  // Null: it is not copied.
    std::shared_ptr<const Publication> publication;  // Null unless it is public.
    /// What only its protocol's reader and target know, so that a new protocol adds no member.
    std::any protocol_settings;
};

template <class Settings>
void set_protocol_settings(Database& database, Settings settings) {
    database.protocol_settings = std::make_shared<const Settings>(std::move(settings));
}

/// Null for a database of another protocol. They last as long as the database, at least.
template <class Settings>
[[nodiscard]] std::shared_ptr<const Settings> protocol_settings_of(const Database& database) {
    const auto* held = std::any_cast<std::shared_ptr<const Settings>>(&database.protocol_settings);
    return held != nullptr ? *held : nullptr;
}

/// Whether the diagnostic with this number and whole message is one of the database's `no_hits`.
[[nodiscard]] bool means_no_hits(const Database&, int number, std::string_view message);

}  // namespace latticegate::dbconf
