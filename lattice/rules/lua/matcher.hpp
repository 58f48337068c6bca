// Matches Lua's patterns under a meter, which Lua's own matcher cannot do.
#pragma once

#include <string_view>
#include <vector>

#include "lattice/rules/lua/meter.hpp"

namespace latticegate::rules::lua {

/// It remembers where each repetition has failed, so its time grows linearly with the text unless
/// the pattern has a back-reference or %b. Throws FunctionError for a malformed pattern.
class Matcher {
public:
    struct Capture {
        std::size_t begin = 0, end = 0;
        bool is_position = false;
    };

    /// The views must outlive the matcher. `pattern` has no leading anchor.
    Matcher(std::string_view text, std::string_view pattern, Meter&);

    /// Where a match that begins at `start` ends. `start` is never less than in the last call, or
    /// than the end of the last match.
    [[nodiscard]] std::optional<std::size_t> match_at(std::size_t start);
    /// Those of the last match.
    [[nodiscard]] const std::vector<Capture>& captures() const { return captures_; }

private:
    enum class Kind : std::uint8_t { set, open, close, end, balance, frontier, reference };
    struct Item {
        Kind kind;
        std::string_view set;  // As written: "a", "%d" or "[^a-z]". For a balance, its two ends.
        std::size_t capture = 0;
        char repeat = 0;
        std::uint32_t bit = 0;  // Its mark in tried_, if it has one.
    };
    using End = std::optional<std::size_t>;

    Item parse_item(std::string_view& pattern, std::vector<std::size_t>& open);
    Item parse_escape(std::string_view& pattern, const std::vector<std::size_t>& open);
    End match(std::size_t item, std::size_t at, int depth);
    End match_repeated(std::size_t item, std::size_t at, int depth);
    End step(const Item&, std::size_t at);
    End balanced(const Item&, std::size_t at);
    bool accepts(const Item&, std::size_t at);
    bool first_try(const Item&, std::size_t at);

    std::string_view text_;
    Meter* meter_;
    std::vector<Item> items_;
    std::vector<Capture> captures_;
    std::optional<std::size_t> origin_;
    std::vector<std::uint32_t> tried_;  // For each position from origin_.
};

}  // namespace latticegate::rules::lua
