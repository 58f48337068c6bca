// What the union catalogue holds, as values.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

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

/// What browsing gains by the union, after Shen et al.: see docs/union.md.
struct KnowledgeGain {
    double union_paths = 0;
    double separate_paths = 0;   // The sum over the sources.
    std::optional<double> gain;  // Unset if the sources have no paths of their own.
};

}  // namespace latticegate::catalog
