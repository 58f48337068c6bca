// Decides the character set of an ISO 2709 record from its bytes.
#include <fmt/core.h>

#include <array>

#include "converters/formats/marc.hpp"
#include "converters/text/transcoder.hpp"
#include "converters/text/utf8.hpp"
#include "lattice/text.hpp"

namespace latticegate::converters {
namespace {

enum Kind : std::uint8_t { high = 1, escape = 2, control = 4 };

constexpr auto byte_kinds = [] {
    std::array<std::uint8_t, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        if (byte < record_terminator || byte == 0x7F) table[byte] = byte == 0x1B ? escape : control;
        if (byte >= 0x80) table[byte] = high;
    }
    return table;
}();

unsigned kinds_in(std::string_view bytes) {
    unsigned kinds = 0;
#pragma GCC unroll 8
    for (const char c : bytes) kinds |= byte_kinds[static_cast<unsigned char>(c)];
    return kinds;
}

/// How many of the characters beyond ASCII make sense in a character set, and how many do not.
struct Fit {
    std::size_t good = 0, bad = 0;
};

Fit fit_utf8(std::string_view bytes) {
    Fit fit;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        if (static_cast<unsigned char>(bytes[i]) < 0x80) continue;
        const Character c = first_character(bytes.substr(i));
        ++(c.valid ? fit.good : fit.bad);
        i += c.size - 1;
    }
    return fit;
}

constexpr unsigned char first_accent = 0xE0;

/// Whether `text` starts with at most two accents and then a letter.
bool is_on_letter(std::string_view text) {
    for (const char c : text.substr(1, 2)) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte < first_accent) return is_letter(c) || byte > 0xA0;
    }
    return false;
}

/// Of Latin MARC-8, in which an accent comes before its letter and some bytes are not used.
Fit fit_ansel(std::string_view bytes) {
    Fit fit;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const auto byte = static_cast<unsigned char>(bytes[i]);
        if (byte < 0x80) continue;
        const bool defined = byte <= 0xA0
                                 ? is_one_of(bytes[i], "\x88\x89\x8D\x8E")
                                 : (byte < 0xC9 || byte > 0xDF) &&
                                       !is_one_of(bytes[i], "\xAF\xBB\xBE\xBF\xFC\xFD\xFF");
        ++(defined && (byte < first_accent || is_on_letter(bytes.substr(i))) ? fit.good : fit.bad);
    }
    return fit;
}

void use_utf8(const Fit& fit, Fields& fields) {
    fields.decoder.use(Decoder::Mode::utf8);
    if (fit.bad != 0) fields.warn(fmt::format("replaced {} bytes that are not UTF-8", fit.bad));
}

void use_charset(std::string_view name, Fields& fields) {
    fields.decoder.use(Decoder::Mode::transcoded, &Transcoder::cached(name));
}

void use_eight_bit(std::string_view bytes, unsigned kinds, Fields& fields) {
    // An escape sequence changes what the bytes mean, and only MARC-8 has them.
    const Fit fit = (kinds & escape) != 0 ? Fit{} : fit_ansel(bytes);
    if (fit.bad > fit.good) {
        use_charset("windows-1252", fields);
        fields.warn(
            "the bytes are neither UTF-8 nor MARC-8; read them as windows-1252; "
            "set charset if that is wrong");
        return;
    }
    use_charset("marc-8", fields);
    if (fields.leader[9] == 'a') fields.warn("the leader says UTF-8, but the bytes are MARC-8");
    if (fit.bad != 0) {
        fields.warn(fmt::format(
            "{} bytes make no sense in MARC-8; set charset if the text is wrong", fit.bad));
    }
}

}  // namespace

void choose_marc_charset(std::string_view bytes, std::string_view forced, Fields& fields) {
    const unsigned kinds = kinds_in(bytes);
    if (kinds == 0) {
        fields.decoder.use(Decoder::Mode::printable_ascii);
        return;
    }
    if ((kinds & control) != 0) fields.warn("removed control characters");
    const bool forced_utf8 = lattice::equal_ignoring_case(forced, "utf-8") ||
                             lattice::equal_ignoring_case(forced, "utf8");
    if (!forced.empty() && !forced_utf8) {
        use_charset(forced, fields);
        return;
    }
    const Fit fit = fit_utf8(bytes);
    const bool says_utf8 = fields.leader[9] == 'a';
    // Other character sets form a UTF-8 sequence only now and then, by chance.
    const bool is_utf8 = fit.good > 0 && fit.good >= fit.bad * (says_utf8 ? 1 : 3);
    if (!forced_utf8 && !is_utf8 && kinds != control) {
        use_eight_bit(bytes, kinds, fields);
        return;
    }
    use_utf8(fit, fields);
    if ((kinds & escape) != 0) fields.warn("removed control characters");
    if (is_utf8 && !says_utf8 && !forced_utf8) {
        fields.warn("the leader says MARC-8, but the bytes are UTF-8");
    }
}

}  // namespace latticegate::converters
