// The settings of a gateway and of its databases, as values.
#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "converters/reader.hpp"
#include "converters/writer.hpp"
#include "lattice/rules/rule_set.hpp"
#include "lattice/schema.hpp"

namespace latticegate::dbconf {

enum class Protocol : std::uint8_t { z3950, sru, file, oai, sql, sparql, union_catalog };
[[nodiscard]] std::string_view name_of(Protocol);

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

/// All but the version apply to every protocol over HTTP.
struct SruSettings {
    std::string version = "1.2";  // "1.1", "1.2" or "2.0"
    bool post = false;
    std::filesystem::path ca_file;  // Certificates to trust instead of the system's.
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
struct SqlSettings;
struct SparqlSettings;
struct UnionSettings;
struct LinkedDataSettings;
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
    std::size_t window = 100;                     // Records a round.
    std::size_t chunk = 100;                      // Records a request.
    std::size_t connections = 4;                  // Open at once.
    double requests_per_second = 0;               // 0: no limit, which is the default on loopback.
    std::size_t max_response_bytes = 32U << 20U;  // Key response_megabytes.

    Z3950Settings z3950;
    SruSettings sru;
    std::filesystem::path file;                      // Absolute.
    std::shared_ptr<const HarvestSettings> harvest;  // Null: it is not copied.
    std::shared_ptr<const SqlSettings> sql;          // Of that protocol only.
    std::shared_ptr<const SparqlSettings> sparql;    // Likewise.
    std::shared_ptr<const Publication> publication;  // Null unless it is public.
};

/// Whether the diagnostic with this number and whole message is one of the database's `no_hits`.
[[nodiscard]] bool means_no_hits(const Database&, int number, std::string_view message);

/// One to whom restricted databases are open. It has a token, a login, or both.
struct Client {
    std::string name;
    std::string token;
    std::string user, password;
    std::vector<std::string> databases;  // Ids.
};

/// A file of the folder `templates`, which takes the place of the built-in one of its name.
struct WebFile {
    std::string file;  // For messages.
    std::string content;
};

/// What clients may ask of the gateway: the table [limits].
struct Limits {
    std::size_t connections = 2000;
    std::size_t connections_per_client = 200;
    std::size_t requests_in_flight = 512;
    double requests_per_second = 30;  // For each client. 0: no limit.
    /// The limits for each client apply to loopback addresses only if one of them is set.
    bool apply_to_loopback = false;
    std::size_t body_bytes = 1U << 20U;             // Of an HTTP request, and of a Z39.50 PDU.
    std::chrono::milliseconds request_time{30000};  // To send one request.
    std::chrono::milliseconds idle_time{300000};    // Between requests.
    std::vector<std::string> trusted_proxies;       // Whose X-Forwarded-For is believed.
};

struct TlsSettings {
    std::filesystem::path certificate, key;  // Empty: no TLS.
    int certificate_line = 0, key_line = 0;  // In latticegate.toml.
    bool required = false;                   // Plain connections are refused.
};

struct RedisSettings {
    Address address;  // No host: everything stays in this process.
    std::string user, password;
    int database = 0;
};

struct Config {
    Address listen{"127.0.0.1", 9210};
    std::chrono::milliseconds deadline{8000};
    std::chrono::milliseconds soft_deadline{0};  // 0: none.
    std::chrono::milliseconds suspension{5000};  // Before a suspended target is first tried again.
    Limits limits;
    TlsSettings tls;
    RedisSettings redis;
    bool json_log = false;                     // Key log = "json".
    std::chrono::seconds cache_lifetime{300};  // Key cache_seconds.
    std::size_t cache_bytes = 128U << 20U;     // Key cache_megabytes.
    std::size_t rounds = 50;                   // The budget of one request.
    unsigned threads = 0;                      // 0: one for each core.
    std::filesystem::path data;                // Absolute; empty if not set.
    std::filesystem::path folder;  // Of the configuration. Absolute; empty if there is none.
    std::string admin_token;       // Empty: /admin is off.
    std::shared_ptr<const UnionSettings> union_catalog;  // Null if nothing is harvested.
    std::shared_ptr<const LinkedDataSettings> linked_data;

    std::shared_ptr<const lattice::Lattice> lattice;
    std::shared_ptr<const converters::Crosswalks> crosswalks;
    std::string crosswalk_sources;  // The user's crosswalk files, on which stored indexes depend.
    std::vector<std::shared_ptr<const Database>> databases;  // Sorted by id.
    std::map<std::string, std::vector<std::string>> groups;  // Name to database ids.
    std::vector<Client> clients;
    std::vector<std::string> cors_origins;  // That may call /api from a browser; "*" is any.
    std::string site_title = "Library search";
    /// By name. Never null; shared by the configurations that are derived from this one.
    std::shared_ptr<const std::map<std::string, WebFile>> templates =
        std::make_shared<const std::map<std::string, WebFile>>();
    /// The same databases under each lattice of [lattices], which a form may name.
    std::map<std::string, std::shared_ptr<const Config>> lattices;
    std::vector<Converter> converters;  // For every database.
};

/// The name that stands for every database.
inline constexpr std::string_view all_databases = "Default";

/// The databases that ids and group names stand for, each once, sorted by id. No names, or
/// "Default", is all. Throws Error(unknown_database) with a suggestion.
[[nodiscard]] std::vector<std::shared_ptr<const Database>> select_databases(
    const Config&, const std::vector<std::string>& names);

}  // namespace latticegate::dbconf
