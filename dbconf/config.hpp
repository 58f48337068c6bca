// The settings of a gateway, as values.
#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "dbconf/database.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::dbconf {

// Each is declared beside its reader, so that a change to it rebuilds little.
struct UnionSettings;
struct LinkedDataSettings;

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
    /// How long a page may wait for records that only improve it. Key reading_seconds.
    std::chrono::milliseconds reading_time{500};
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
