// Steps through UTF-8 that may be damaged.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/ascii.hpp"

namespace latticegate {

inline constexpr std::string_view replacement_character = "\xEF\xBF\xBD";
inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

struct Character {
    char32_t code = 0xFFFD;
    std::size_t size = 1;  // Of the input.
    bool valid = false;
    std::string_view utf8 = replacement_character;
};

/// The character that `text` starts with. A byte that starts none counts as one U+FFFD.
[[nodiscard]] Character first_character(std::string_view text);

/// How many of the characters beyond ASCII are UTF-8, and how many bytes are not.
struct Utf8Fit {
    std::size_t good = 0, bad = 0;

    /// Other character sets form a UTF-8 sequence only now and then, by chance.
    [[nodiscard]] bool is_likely() const { return good != 0 && good >= 2 * bad; }
};
[[nodiscard]] Utf8Fit fit_utf8(std::string_view bytes);
[[nodiscard]] inline bool is_utf8(std::string_view bytes) { return fit_utf8(bytes).bad == 0; }

/// One line of UTF-8 that is safe on a terminal: it has no control or direction-override character.
[[nodiscard]] std::string printable(std::string_view);

[[nodiscard]] constexpr bool starts_character(char c) { return (c & 0xC0) != 0x80; }
/// Whether the character lies in a block of Latin letters or of their accents.
[[nodiscard]] constexpr bool is_latin(char32_t c) {
    return c < 0x370 || (c >= 0x1E00 && c < 0x1F00);
}
[[nodiscard]] constexpr bool is_control(char32_t c) { return c < 0x20 || (c >= 0x7F && c < 0xA0); }
/// Whether XML 1.0 can hold the character.
[[nodiscard]] constexpr bool is_xml_character(char32_t c) {
    return c < 0x20 ? is_space(c) : c != 0xFFFE && c != 0xFFFF && (c < 0xD800 || c > 0xDFFF);
}

/// Calls `keep(run)` for each run of printable ASCII that has none of `special`, and
/// `other(character)` for each character between the runs.
template <typename Keep, typename Other>
void split_plain(std::string_view text, std::string_view special, Keep keep, Other other) {
    while (!text.empty()) {
        std::size_t run = 0;
        while (run < text.size() && text[run] >= ' ' && text[run] <= '~' &&
               !is_one_of(text[run], special)) {
            ++run;
        }
        keep(text.substr(0, run));
        if (run == text.size()) return;
        const Character next = first_character(text.substr(run));
        other(next);
        text.remove_prefix(run + next.size);
    }
}

}  // namespace latticegate
