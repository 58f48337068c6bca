// The one definition of a word that the filter, indexes and merging share.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::lattice {

/// The words of a text, without case, accents or compatibility forms. A word is a run of letters
/// and digits; in scripts without spaces, each character is one. Reuse an object to save
/// allocations. Views last until the next assign().
class Words {
public:
    Words() = default;
    explicit Words(std::string_view text) { assign(text); }

    /// With `masks`, "*" and "?" count as letters.
    void assign(std::string_view text, bool masks = false);

    [[nodiscard]] std::size_t size() const { return spans_.size(); }
    [[nodiscard]] bool empty() const { return spans_.empty(); }
    [[nodiscard]] std::string_view operator[](std::size_t i) const {
        return {buffer_.data() + spans_[i].begin, spans_[i].size};
    }
    /// The word with any "+" or "#" that ends it: "c++" where operator[] gives "c".
    [[nodiscard]] std::string_view with_signs(std::size_t i) const {
        return {buffer_.data() + spans_[i].begin, spans_[i].size + spans_[i].signs};
    }
    /// Whether only an apostrophe parts word `i` from the one before: "brien" in "O'Brien".
    [[nodiscard]] bool after_apostrophe(std::size_t i) const { return spans_[i].after_apostrophe; }
    /// Whether that apostrophe is an ayn or a prime, and so a letter to most catalogues.
    [[nodiscard]] bool after_modifier(std::size_t i) const {
        return i < size() && spans_[i].after_modifier;
    }
    /// The words with one space between them.
    [[nodiscard]] std::string joined() const;

private:
    class Splitter;
    struct Span {
        std::uint32_t begin = 0;
        std::uint32_t size = 0;
        std::uint8_t signs = 0;
        bool after_apostrophe = false;
        bool after_modifier = false;
    };
    std::string buffer_;
    std::vector<Span> spans_;
};

}  // namespace latticegate::lattice
