#include "lattice/text/unicode.hpp"

#include <algorithm>
#include <span>

#include <utf8proc.h>

namespace latticegate::lattice {
namespace {

struct Range {
    char32_t first, last;
};

// Marks that people leave out when they type: accents, Hebrew points and Arabic vowels.
constexpr Range optional_marks[] = {{0x0300, 0x036F}, {0x0483, 0x0489}, {0x0591, 0x05C7},
                                    {0x0610, 0x061A}, {0x064B, 0x065F}, {0x0670, 0x0670},
                                    {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x20D0, 0x20FF},
                                    {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}, {0xE0100, 0xE01EF}};

// Thai, Lao, Myanmar, Hangul initials, Khmer, kana, Han, Hangul syllables.
constexpr Range unspaced_scripts[] = {
    {0x0E01, 0x0E46}, {0x0E81, 0x0EC6}, {0x1000, 0x103F}, {0x1100, 0x115F}, {0x1780, 0x17DC},
    {0x3005, 0x30FF}, {0x3400, 0x9FFF}, {0xAC00, 0xD7A3}, {0xF900, 0xFAFF}, {0x20000, 0x3FFFF}};
constexpr Range hangul_vowels_and_finals = {0x1160, 0x11FF};

bool within(std::span<const Range> ranges, char32_t c) {
    return std::any_of(ranges.begin(), ranges.end(),
                       [c](const Range& range) { return c >= range.first && c <= range.last; });
}

}  // namespace

char32_t next_character(std::string_view text, std::size_t& at) {
    const auto first = static_cast<unsigned char>(text[at]);
    if (first < 0x80) {
        ++at;
        return first;
    }
    utf8proc_int32_t c = 0;
    const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data() + at),
                                       static_cast<utf8proc_ssize_t>(text.size() - at), &c);
    at += size > 0 ? static_cast<std::size_t>(size) : 1;
    return size > 0 ? static_cast<char32_t>(c) : replacement_character;
}

void append_utf8(std::string& out, char32_t c) {
    utf8proc_uint8_t bytes[4];
    const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(c), bytes);
    out.append(reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(size));
}

CharacterClass classify(char32_t c) {
    if (c == '\'' || c == 0x2018 || c == 0x2019 || (c >= 0x02B9 && c <= 0x02BF)) {
        return CharacterClass::apostrophe;
    }
    constexpr char32_t tatweel = 0x0640, zero_width_space = 0x200B;
    if (c == 0x98 || c == 0x9C || c == 0x88 || c == 0x89 || c == tatweel) {
        return CharacterClass::ignored;
    }
    const auto category = utf8proc_category(static_cast<utf8proc_int32_t>(c));
    if (category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME) {
        return within(optional_marks, c) ? CharacterClass::ignored : CharacterClass::mark;
    }
    if (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO) {
        if (c < unspaced_scripts[0].first) return CharacterClass::letter;
        if (within({&hangul_vowels_and_finals, 1}, c)) return CharacterClass::mark;
        return within(unspaced_scripts, c) ? CharacterClass::unspaced : CharacterClass::letter;
    }
    const bool invisible = category == UTF8PROC_CATEGORY_CF && c != zero_width_space;
    return invisible ? CharacterClass::ignored : CharacterClass::separator;
}

}  // namespace latticegate::lattice
