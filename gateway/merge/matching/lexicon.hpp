// Hashes words, and knows those that matching treats specially (etc/matching/words.toml).
#pragma once

#include <cstdint>
#include <string_view>

namespace latticegate::merge {

/// A hash that is the same on every machine. Zero stands for a missing value.
using Token = std::uint32_t;

[[nodiscard]] constexpr std::uint64_t mix(std::uint64_t seed, std::uint64_t value) {
    const std::uint64_t product = (seed ^ value ^ 0x2545F4914F6CDD1DU) * 0x9E3779B97F4A7C15U;
    return product ^ (product >> 29U);
}

[[nodiscard]] constexpr Token to_token(std::uint64_t hash) {
    const auto token = static_cast<Token>(hash >> 32U);
    return token == 0 ? 1 : token;
}

[[nodiscard]] constexpr Token token_of(std::string_view text) {
    std::uint64_t hash = 0;
    for (const char c : text) hash = hash * 0x100000001B3U + static_cast<unsigned char>(c);
    return to_token(mix(text.size(), hash));
}

struct Word {
    enum Trait : std::uint8_t {
        stop = 1,
        filler = 2,
        part = 4,
        companion = 8,
        nameless = 16,
        printing = 32
    };

    Token token = 0;
    std::uint32_t number = 0;  // 2 for "2", "2nd", "second" and "ii".
    std::uint8_t traits = 0;

    [[nodiscard]] bool is(Trait trait) const { return (traits & trait) != 0; }
};

/// `text` is one of lattice::Words.
[[nodiscard]] Word look_up(std::string_view text);

/// The same word but for one slip, a plural or an abbreviation; or a year without its century.
[[nodiscard]] bool is_respelling(std::string_view, std::string_view);

/// Whether one wrong digit, or two that changed places, makes one number of the other.
[[nodiscard]] bool is_slip(std::uint32_t, std::uint32_t);

/// Whether the title stands in for a missing one, as "[No title]" does.
[[nodiscard]] bool is_placeholder(std::string_view title);

}  // namespace latticegate::merge
