// The settings of a gateway and of its databases, as values.
#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "converters/reader.hpp"
#include "lattice/rules/rule_set.hpp"
#include "lattice/schema.hpp"

namespace latticegate::dbconf {

enum class Protocol : std::uint8_t { z3950, sru, file };
[[nodiscard]] std::string_view name_of(Protocol);

struct Address {
    std::string host;  // An IPv6 address has no brackets.
    std::uint16_t port = 0;
};

struct Z3950Settings {
    Address address;
    std::string database;
    std::string element_set = "F";
    std::string group;  // Of the login.
};

struct SruSettings {
    std::string version = "1.2";  // "1.1", "1.2" or "2.0"
    bool post = false;
    std::filesystem::path ca_file;  // Certificates to trust instead of the system's.
};

struct Database {
    std::string id;
    std::string title;
    std::string url;  // Without any login, so that it may be shown.
    Protocol protocol = Protocol::z3950;
    lattice::Schema schema;
    std::shared_ptr<const rules::RuleSet> rules;  // For queries. May be null.

    std::string user, password;
    /// What to ask for, in order: "marc21", "marcxml", "dc", or a name that the server knows.
    /// Empty: MARC 21, in the form that the protocol usually carries.
    std::vector<std::string> syntaxes;
    converters::ReadOptions reading;
    std::string query_charset = "utf-8";
    std::size_t window = 100;     // Records a round.
    std::size_t chunk = 100;      // Records a request.
    std::size_t connections = 4;  // Open at once.

    Z3950Settings z3950;
    SruSettings sru;
    std::filesystem::path file;  // Absolute.
};

struct Config {
    Address listen{"127.0.0.1", 9210};
    std::chrono::milliseconds deadline{8000};
    std::chrono::seconds cache_lifetime{300};  // Key cache_seconds.
    std::size_t cache_bytes = 128U << 20U;     // Key cache_megabytes.
    std::size_t rounds = 50;                   // The budget of one request.
    unsigned threads = 0;                      // 0: one for each core.
    std::filesystem::path data;                // Absolute; empty if not set.

    std::shared_ptr<const lattice::Lattice> lattice;
    std::shared_ptr<const converters::Crosswalks> crosswalks;
    std::string crosswalk_sources;  // The user's crosswalk files, on which stored indexes depend.
    std::vector<std::shared_ptr<const Database>> databases;  // Sorted by id.
    std::map<std::string, std::vector<std::string>> groups;  // Name to database ids.
};

/// The name that stands for every database.
inline constexpr std::string_view all_databases = "Default";

/// The databases that ids and group names stand for, each once, sorted by id. No names, or
/// "Default", is all. Throws Error(unknown_database) with a suggestion.
[[nodiscard]] std::vector<std::shared_ptr<const Database>> select_databases(
    const Config&, const std::vector<std::string>& names);

}  // namespace latticegate::dbconf
