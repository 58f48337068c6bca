// Finds out by real searches what a Z39.50 or SRU server can do.
#pragma once

#include <functional>
#include <map>
#include <stop_token>

#include "dbconf/config.hpp"

namespace latticegate::probe {

/// The most that is sent to a server that has a rate at all, unless Options names another.
inline constexpr double polite_rate = 4;

/// In place of the name of a character set.
inline constexpr const char* mixed_charsets = "mixed";

struct Options {
    std::vector<std::string> words;  // That the catalogue is known to hold.
    bool tries_own_fields = false;   // The database's fields and features are all put to the test.
    bool only_indexes = false;       // Leaves out features, operators and further syntaxes.
    std::optional<double> requests_per_second;  // 0: no limit.
    std::size_t most_requests = 400;
    std::chrono::milliseconds request_time{10'000};
    std::chrono::milliseconds whole_time{300'000};
    /// Called on the caller's thread with one line for people. May be empty.
    std::function<void(const std::string&)> progress;
    std::stop_token stop;
};

enum class Support : std::uint8_t { unknown, yes, no };

/// The table [sort] or [facets].
using FieldsByKey = decltype(dbconf::Database::sort_fields);

struct Index {
    enum class State : std::uint8_t {
        untried,    // Explain lists it, and no more is known.
        confirmed,  // It finds what sample records have under its attribute.
        accepted,   // The server takes it, and nothing speaks against it.
        doubtful,   // The server takes it, but that proves too little.
        finds_nothing,
        ignored,  // It answers as another index does, or whatever the term.
        refused,
    };

    /// The name, and what to write for it. The attribute is `top` if nothing suggests one.
    lattice::Field field;
    std::string label;  // From Explain.
    State state = State::untried;
    std::string remark;                       // Why it has that state, for people.
    lattice::Abilities works = 0, fails = 0;  // The features that were put to the test.

    [[nodiscard]] bool usable() const {
        return state == State::confirmed || state == State::accepted;
    }
};

struct Findings {
    /// The database that was given, with the settings that turned out to work and the usable
    /// indexes as its fields.
    dbconf::Database database;
    std::vector<Index> indexes;  // Those that were tried, then the rest of Explain's.
    Support has_and = Support::unknown, has_or = Support::unknown, has_not = Support::unknown;
    Support words_together = Support::unknown;
    Support own_syntax = Support::unknown;  // Whether the given `syntax` brought records.
    Support relevance = Support::unknown;
    /// Whether each entry of the given [sort] and [facets] works as it stands, by its key.
    std::map<std::string, Support> own_sorts, own_facets;
    std::vector<std::string> syntaxes;  // In which records came; the best first.
    std::string record_charset;         // Of ISO 2709 records; empty if none left ASCII.
    std::string charset_word;           // That confirmed the query charset; empty if none did.
    bool isbn_hyphens = false;          // An ISBN is found only with its hyphens.
    std::size_t largest_page = 0;       // The most records that came at once.
    bool page_is_capped = false;        // More than that were asked for, and were there.
    std::vector<std::string> warnings;  // What could not be confirmed, and why.
    std::size_t requests = 0;
};

/// Whether its protocol is Z39.50 or SRU.
[[nodiscard]] bool can_probe(const dbconf::Database&);

/// Blocks for up to Options::whole_time, on threads of its own: never call it on an I/O thread.
/// `config` gives the lattice and crosswalks. Throws Error, whose message names the step that
/// failed and what to try. No text that comes out holds the database's secrets.
[[nodiscard]] Findings probe(const dbconf::Config& config, const dbconf::Database&,
                             const Options& = {});

}  // namespace latticegate::probe
