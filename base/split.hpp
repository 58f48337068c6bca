// Cuts text into pieces. A view points into the text that it was cut from.
#pragma once

#include <algorithm>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// Takes the text before the first of the `separators` off the front of `rest`, and that separator
/// with it. Without one, takes all.
constexpr std::string_view take_until(std::string_view& rest, std::string_view separators) {
    // One character is found by memchr, which is much faster.
    const std::size_t end =
        separators.size() == 1 ? rest.find(separators.front()) : rest.find_first_of(separators);
    const std::string_view piece = rest.substr(0, end);
    rest.remove_prefix(std::min(rest.size(), piece.size() + 1));
    return piece;
}

/// `text` from its first character that is not one of `characters`.
[[nodiscard]] constexpr std::string_view skip_any(std::string_view text,
                                                  std::string_view characters) {
    return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}

/// The pieces of a text, for a range-based loop. It allocates nothing.
class Pieces {
public:
    constexpr Pieces(std::string_view text, std::string_view separators)
        : rest_(text), separators_(separators) {
        ++*this;
    }

    [[nodiscard]] constexpr Pieces begin() const { return *this; }
    [[nodiscard]] static constexpr std::default_sentinel_t end() { return {}; }
    constexpr bool operator==(std::default_sentinel_t /*end*/) const { return has_ended_; }
    constexpr std::string_view operator*() const { return piece_; }
    constexpr Pieces& operator++() {
        has_ended_ = rest_.empty();
        piece_ = take_until(rest_, separators_);
        return *this;
    }

private:
    std::string_view rest_, separators_, piece_;
    bool has_ended_ = false;
};

/// Every piece as it stands, empty ones too. A separator at the very end starts no piece, so
/// "a\n\nb\n" has the lines "a", "" and "b".
[[nodiscard]] constexpr Pieces split(std::string_view text, std::string_view separators) {
    return {text, separators};
}

/// The items of a list that a person wrote: each is trimmed, and empty ones are left out.
[[nodiscard]] std::vector<std::string_view> split_list(std::string_view text,
                                                       std::string_view separators);
/// The same, for names between commas.
[[nodiscard]] std::vector<std::string> split_names(std::string_view list);

}  // namespace latticegate
