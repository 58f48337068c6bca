// What the union catalogue holds, as values.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::catalog {

/// Names a record for as long as its source keeps its key. It is written "source:key".
struct Handle {
    std::string source;  // A database's id.
    std::string key;     // Unique within the source, such as an OAI identifier.

    /// Throws Error(bad_parameter).
    [[nodiscard]] static Handle parse(std::string_view);
    [[nodiscard]] std::string text() const { return source + ':' + key; }
    bool operator==(const Handle&) const = default;
};

struct SourceStatus {
    std::string name;
    std::size_t records = 0;   // That can be found.
    std::size_t rejected = 0;  // Kept, and tried again at each re-index.
    bool in_pass = false;      // A full pass has begun and has not been finished.
    /// When a harvest last ran to its end. Unset until the first has.
    std::optional<std::chrono::sys_seconds> completed;
};

struct BrowseValue {
    std::string value;  // Of `time`: "1800", then "1810", then "1816".
    std::size_t count = 0;
};

struct BrowseDimension {
    std::string name, title;
    std::vector<std::string> levels;  // Their names, from the top: "century", "decade", "year".
    std::vector<std::string> path;    // The values chosen.
    /// Of levels[path.size()]; none at the bottom. The commonest first, unless `is_timeline`.
    std::vector<BrowseValue> values;
    std::size_t distinct = 0;  // How many values there are, with those that were left out.
    /// If not 0, the values are years in ascending order, each the first of this many.
    int years = 0;
    bool is_timeline = false;  // Every level is of years.
};

/// What browsing gains by the union, after Shen et al.: see docs/guides/union.md.
struct KnowledgeGain {
    double union_paths = 0;
    double separate_paths = 0;   // The sum over the sources.
    std::optional<double> gain;  // Unset if the sources have no paths of their own.
};

}  // namespace latticegate::catalog
