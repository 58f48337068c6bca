#include "gateway/protocols/charset.hpp"

#include <memory>

#include <fmt/core.h>
#include <yaz/yaz-iconv.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/reader.hpp"
#include "converters/text/charset_guess.hpp"
#include "converters/text/decoder.hpp"
#include "converters/text/transcoder.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::protocols {
namespace {

/// As much of the text as could be encoded.
std::string encode(std::string text, const std::string& charset) {
    const std::unique_ptr<yaz_iconv_struct, decltype(&yaz_iconv_close)> converter(
        yaz_iconv_open(charset.c_str(), "UTF-8"), yaz_iconv_close);
    if (!converter) {
        throw Error(Fault::bad_configuration,
                    fmt::format("cannot encode a query in \"{}\"; change query_charset", charset));
    }
    // Room for an escape sequence before every character, and after the last.
    std::string out((text.size() + 1) * 8, '\0');
    char* in = text.data();
    std::size_t left = text.size();
    char* end = out.data();
    std::size_t room = out.size();
    yaz_iconv(converter.get(), &in, &left, &end, &room);
    yaz_iconv(converter.get(), nullptr, nullptr, &end, &room);
    out.resize(out.size() - room);
    return out;
}

std::string replaced(std::string text, std::string_view old, std::string_view with) {
    for (auto at = text.find(old); at != std::string::npos; at = text.find(old, at + with.size())) {
        text.replace(at, old.size(), with);
    }
    return text;
}

/// Appends the text if MARC-8 has all of it. YAZ's own lossless form cuts references beyond U+FFFF
/// short, and puts an accent on the "&" of a reference.
bool append_marc8(std::string_view text, std::string& out) {
    if (is_ascii(text)) {
        out += text;
        return true;
    }
    // The letters with a horn are whole characters in MARC-8.
    std::string parts = lattice::to_nfd(text);
    for (const auto* letter : {"\u01A0", "\u01A1", "\u01AF", "\u01B0"}) {
        parts = replaced(std::move(parts), lattice::to_nfd(letter), letter);
    }
    const std::string charset(converters::marc8_charset);
    const std::string expected = lattice::to_nfc(text) + " a\u0141";
    for (const std::string& form : {parts, lattice::to_nfc(text)}) {
        const std::string bytes = encode(form, charset);
        std::string back;
        // What follows shows that the bytes end in the default sets, with no accent left over.
        converters::Transcoder::cached(charset).convert(bytes + " a\xA1", back);
        if (lattice::to_nfc(back) != expected) continue;
        out += bytes;
        return true;
    }
    return false;
}

bool is_accent(char32_t c) {
    const lattice::CharacterClass kind = lattice::classify(c);
    return kind == lattice::CharacterClass::mark || kind == lattice::CharacterClass::ignored;
}

/// Takes each character together with its accents.
void append_with_references(std::string_view word, std::string& out) {
    for (std::size_t start = 0, end = 0; start < word.size(); start = end) {
        (void)lattice::next_character(word, end);
        for (std::size_t at = end;
             at < word.size() && is_accent(lattice::next_character(word, at));) {
            end = at;
        }
        if (append_marc8(word.substr(start, end - start), out)) continue;
        for (std::size_t at = start; at < end;) {
            const auto code = static_cast<std::uint32_t>(lattice::next_character(word, at));
            out += code < 0x80 ? std::string(1, static_cast<char>(code))
                               : fmt::format("&#x{:04X};", code);
        }
    }
}

}  // namespace

std::string encode_query(std::string_view utf8, const std::string& charset) {
    if (equal_ignoring_case(charset, "utf-8")) return std::string(utf8);
    const std::string composed = lattice::to_nfc(utf8);
    // The library sets have accents only as separate marks. YAZ drops what it cannot encode
    // without a word, so only reading the bytes back shows that they are right.
    for (const std::string& form : {composed, lattice::to_nfd(utf8)}) {
        std::string bytes = encode(form, charset);
        std::string back;
        converters::Transcoder::cached(charset).convert(bytes, back);
        if (lattice::to_nfc(back) == composed) return bytes;
    }
    throw Error(Fault::invalid_term,
                fmt::format("{} has a character that the database's query_charset, {}, lacks",
                            composed, charset),
                composed);
}

std::string decode_term(std::string_view bytes, const std::string& charset) {
    if (is_marc8_name(charset) && converters::has_character_reference(bytes)) {
        converters::Decoder decoder;
        decoder.use(converters::Decoder::Mode::mixed, &converters::Transcoder::cached(charset));
        decoder.expand_references();
        return std::string(decoder.decode(bytes));
    }
    if (is_utf8(bytes) && !converters::has_escape_sequence(bytes)) {
        return lattice::to_nfc(bytes);
    }
    const bool unknown = equal_ignoring_case(charset, "utf-8");
    std::string text;
    converters::Transcoder::cached(
        unknown ? converters::guess_charset(bytes, {converters::marc8_charset}) : charset)
        .convert(bytes, text);
    return lattice::to_nfc(text);
}

std::string listed_form(std::string value, std::string display) {
    const std::string filed = lattice::Words(value).joined();
    const std::string shown = lattice::Words(display).joined();
    const bool elsewhere =
        !shown.starts_with(filed) && shown.find(' ' + filed) != std::string::npos;
    return std::move(shown.empty() || elsewhere ? value : display);
}

std::string encode_marc8(std::string_view utf8) {
    const std::string escaped = replaced(std::string(utf8), "&#x", "&#x0026;#x");
    std::string out;
    if (append_marc8(escaped, out)) return out;
    for (std::string_view rest = escaped; !rest.empty();) {
        const std::string_view word =
            rest.substr(0, std::max<std::size_t>(rest.find_first_of(" \n"), 1));
        if (!append_marc8(word, out)) append_with_references(word, out);
        rest.remove_prefix(word.size());
    }
    return out;
}

std::string encode_term(std::string_view utf8, const std::string& charset) {
    if (is_marc8_name(charset)) return encode_marc8(utf8);
    try {
        return encode_query(utf8, charset);
    } catch (const Error&) {
        return std::string(utf8);
    }
}

bool is_utf8_name(std::string_view charset) {
    return replaced(ascii_lower(charset), "-", "") == "utf8";
}

bool is_marc8_name(std::string_view charset) {
    return replaced(ascii_lower(charset), "-", "") == "marc8";
}

bool extends_ascii(const std::string& charset) {
    if (!converters::is_known_charset(charset)) return false;
    const std::string_view sample = "Az 09+&\"";
    std::string back;
    converters::Transcoder(charset).convert(sample, back);
    return back == sample;
}

}  // namespace latticegate::protocols
