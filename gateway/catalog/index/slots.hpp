// Reads the slots in which tokens stand. For this folder only.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "gateway/catalog/index/common_words.hpp"
#include "gateway/catalog/index/layout.hpp"
#include "gateway/catalog/index/tokens.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "lattice/query.hpp"

namespace latticegate::catalog {

/// The tokens that one word of a query stands for.
struct TokenPattern {
    std::string prefix;
    /// Chooses among the tokens that begin with `prefix`. If it is unset, FTS5 can look up `prefix`
    /// by itself.
    std::function<bool(std::string_view)> test;
};

/// What FTS5 can look up by itself: a word, or a prefix and "*".
[[nodiscard]] bool is_token(std::string_view word);
/// The tokens that are `mark` and then a word that fits the pattern, which need have no mask.
[[nodiscard]] TokenPattern masked_tokens(std::string_view mark, const std::string& pattern);
/// The words that have this lattice::likeness_key().
[[nodiscard]] TokenPattern like_tokens(lattice::Likeness, const std::string& key);

/// `visit` takes a layout::Slot.
class SlotReader {
public:
    SlotReader(Connection&, const Checkpoint&);

    /// Where the tokens are next to each other. One that ends in "*" is a prefix.
    template <class Visit>
    void for_each(const std::vector<std::string>& tokens, const Visit& visit) {
        checkpoint_();
        const auto unpack = [&](std::int64_t packed) { visit(layout::Slot::unpack(packed)); };
        std::int64_t last = 0;
        if (tokens.size() == 1 && common_.with(tokens.front()).step()) {
            last = common_.integer(0);
            for_each_slot(common_.text(1), unpack);
        }
        for (match_.with(phrase_expression(tokens), last); match_.step();)
            unpack(match_.integer(0));
    }

    /// A slot comes once for each of the pattern's tokens that it has.
    template <class Visit>
    void for_each(const TokenPattern& pattern, const Visit& visit) {
        for_each_token(pattern,
                       [&](const std::string& token) { for_each(std::vector{token}, visit); });
    }

private:
    void for_each_token(const TokenPattern&, const std::function<void(const std::string&)>&);

    Connection& connection_;
    const Checkpoint& checkpoint_;
    Statement match_, common_;
};

}  // namespace latticegate::catalog
