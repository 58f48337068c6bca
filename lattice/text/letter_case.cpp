#include "lattice/text/letter_case.hpp"

#include <utf8proc.h>

#include "base/ascii.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::lattice {
namespace {

bool ends_word(std::string_view text, std::size_t at) {
    if (at >= text.size()) return true;
    const CharacterClass kind = classify(next_character(text, at));
    return kind != CharacterClass::letter && kind != CharacterClass::unspaced;
}

}  // namespace

std::string to_lower(std::string_view text) {
    if (is_ascii(text)) return ascii_lower(text);
    std::string out;
    bool in_word = false;
    for (std::size_t at = 0; at < text.size();) {
        const char32_t c = next_character(text, at);
        const bool final_sigma = c == U'Σ' && in_word && ends_word(text, at);
        append_utf8(out, final_sigma ? U'ς' : utf8proc_tolower(static_cast<utf8proc_int32_t>(c)));
        in_word = classify(c) != CharacterClass::separator;
    }
    return out;
}

std::string to_upper(std::string_view text) {
    std::string out;
    for (std::size_t at = 0; at < text.size();) {
        const char32_t c = next_character(text, at);
        if (c == U'ß') {
            out += "SS";
        } else {
            append_utf8(out, utf8proc_toupper(static_cast<utf8proc_int32_t>(c)));
        }
    }
    return out;
}

}  // namespace latticegate::lattice
