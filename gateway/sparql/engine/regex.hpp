// The regular expressions of XPath, matched by RE2 without backtracking.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "gateway/sparql/engine/budget.hpp"

namespace re2 {
class RE2;
}

namespace latticegate::sparql {

class Regex {
public:
    static constexpr std::size_t most_bytes = 1U << 20U;  // Of memory that one holds.

    /// Throws Error(malformed_query) for a bad pattern or flag, and for what RE2 would get wrong.
    Regex(std::string_view pattern, std::string_view flags);

    [[nodiscard]] bool finds(std::string_view text, Budget&) const;
    /// Throws Error(malformed_query) unless replace() can use it.
    void check_replaceable() const;
    /// "$1" in the replacement is the first group. Throws Error(malformed_query).
    [[nodiscard]] std::string replace(std::string_view text, std::string_view replacement,
                                      Budget&) const;

private:
    void spend_on(std::size_t bytes, Budget&) const;

    std::string source_;
    bool is_literal_, has_word_edge_ = false;
    std::shared_ptr<const re2::RE2> program_;
};

}  // namespace latticegate::sparql
