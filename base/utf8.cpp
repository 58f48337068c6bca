#include "base/utf8.hpp"

#include <array>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"

namespace latticegate {
namespace {

bool overrides_direction(char32_t c) {
    return (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

}  // namespace

Character first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return {lead, 1, true, text.substr(0, 1)};
    if (lead < 0xC2 || lead > 0xF4) return {};
    const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (text.size() < size) return {};
    char32_t code = lead & (0x7FU >> size);
    for (std::size_t i = 1; i < size; ++i) {
        const auto next = static_cast<unsigned char>(text[i]);
        if ((next & 0xC0U) != 0x80) return {};
        code = code << 6U | (next & 0x3FU);
    }
    constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
    if (code < least[size] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return {};
    return {code, size, true, text.substr(0, size)};
}

Utf8Fit fit_utf8(std::string_view bytes) {
    Utf8Fit fit;
    for (std::size_t i = find_beyond_ascii(bytes); i < bytes.size();) {
        const Character c = first_character(bytes.substr(i));
        ++(c.valid ? fit.good : fit.bad);
        i += c.size;
        if (i < bytes.size() && (bytes[i] & 0x80) == 0) i = find_beyond_ascii(bytes, i);
    }
    return fit;
}

std::string printable(std::string_view text) {
    std::string out;
    const auto other = [&](const Character& c) {
        if (is_space(c.code) || c.code == 0x2028 || c.code == 0x2029) {
            out += ' ';
        } else if (!is_control(c.code) && !overrides_direction(c.code)) {
            out += c.utf8;
        }
    };
    split_plain(text, {}, [&](std::string_view run) { out += run; }, other);
    return out;
}

}  // namespace latticegate
