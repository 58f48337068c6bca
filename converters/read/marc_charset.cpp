// Decides the character set of an ISO 2709 record from its bytes.
#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/byte_search.hpp"
#include "base/utf8.hpp"
#include "converters/read/marc.hpp"
#include "converters/text/charset_guess.hpp"
#include "converters/text/transcoder.hpp"

namespace latticegate::converters {
namespace {

enum Kind : std::uint8_t { high = 1, escape = 2, control = 4, hash = 8 };

unsigned kinds_in(std::string_view bytes) {
    const auto is_unusual = [](ByteBlock block) {
        return (block <= record_terminator) | (block > '~') | (block == '#');
    };
    unsigned kinds = 0;
    for (std::size_t i = find_byte(bytes, 0, is_unusual); i < bytes.size();) {
        const char c = bytes[i++];
        kinds |= (c & 0x80) != 0 ? high : c == '\x1b' ? escape : c == '#' ? hash : control;
        while (i < bytes.size() && (c & bytes[i] & 0x80) != 0) ++i;
        i = find_byte(bytes, i, is_unusual);
    }
    return kinds;
}

bool has_high_or_escape(std::string_view bytes) {
    return find_byte(bytes, 0, [](ByteBlock block) { return (block < 0) | (block == '\x1b'); }) <
           bytes.size();
}

/// Part of the first such subfield, undecoded.
std::string_view coded(const Fields& fields, std::string_view tag, char code, std::size_t offset,
                       std::size_t size) {
    for (const Field& field : fields.list) {
        if (field.name != tag) continue;
        const std::string_view data = first_subfield(field, code);
        return data.size() < offset + size ? std::string_view() : data.substr(offset, size);
    }
    return {};
}

/// What a record says of its character set.
struct Label {
    std::string_view place;
    bool says_utf8 = false;
    std::string_view name;  // For messages. Empty if the record says nothing that is understood.
    CharsetHints hints;
};

Label label_of(const Fields& fields) {
    if (fields.crosswalk == marc21_crosswalk) {
        const bool utf8 = fields.leader[9] == 'a';
        return {"the leader",
                utf8,
                utf8 ? "UTF-8" : "MARC-8",
                {marc8_charset, coded(fields, "008", 'a', 35, 3), coded(fields, "040", 'b', 0, 3)}};
    }
    const std::string_view sets = coded(fields, "100", 'a', 26, 4);
    const bool utf8 = sets.starts_with("50");
    return {"field 100",
            utf8,
            utf8             ? "UTF-8"
            : sets == "0103" ? "ISO 5426"
                             : "",
            {iso5426_charset, coded(fields, "101", 'a', 0, 3), coded(fields, "100", 'a', 22, 3)}};
}

void check_label(const Label& label, std::string_view found, Fields& fields) {
    if (label.name.empty() || label.name == found) return;
    fields.warn(fmt::format("{} says {}, but the bytes are {}", label.place, label.name, found));
}

/// The subfields that have more than ASCII, sorted by whether they are UTF-8.
struct Survey {
    std::string other;
    std::size_t utf8_size = 0;

    explicit Survey(const Fields& fields) {
        for (const Field& field : fields.list) {
            if (!has_high_or_escape(field.data)) continue;
            for_each_subfield(field, [&](const Subfield& sub) { add(sub.data); });
        }
    }

    void add(std::string_view piece) {
        if (!has_high_or_escape(piece)) return;
        if (fit_utf8(piece).is_likely()) {
            utf8_size += piece.size();
        } else {
            other.append(piece).push_back(' ');
        }
    }
};

void use_utf8(std::size_t bad_bytes, Fields& fields) {
    fields.decoder.use(Decoder::Mode::utf8);
    if (bad_bytes != 0) fields.warn(fmt::format("replaced {} bytes that are not UTF-8", bad_bytes));
}

void use_eight_bit(const Survey& survey, const Label& label, Fields& fields) {
    const std::string charset = guess_charset(survey.other, label.hints);
    // In a script of two-byte letters, a short subfield is now and then UTF-8 by chance.
    const bool mixed =
        survey.utf8_size > (has_dense_high_bytes(survey.other) ? survey.other.size() : 0);
    fields.decoder.use(mixed ? Decoder::Mode::mixed : Decoder::Mode::transcoded,
                       &Transcoder::cached(charset));
    const std::string_view usual = label.hints.expected == marc8_charset ? "MARC-8" : "ISO 5426";
    if (mixed) {
        fields.warn(guess_warning("some subfields are not UTF-8, as the others are", charset));
    } else if (charset == label.hints.expected) {
        check_label(label, usual, fields);
        if (is_damaged(survey.other, charset)) {
            fields.warn(fmt::format(
                "some bytes make no sense in {}; set charset if the text is wrong", usual));
        }
    } else {
        fields.warn(
            guess_warning(fmt::format("the bytes are neither UTF-8 nor {}", usual), charset));
    }
}

void detect(std::string_view bytes, unsigned kinds, Fields& fields) {
    const Utf8Fit fit = (kinds & high) != 0 ? fit_utf8(bytes) : Utf8Fit{};
    const Label label = label_of(fields);
    const bool has_escapes = (kinds & escape) != 0 && has_escape_sequence(bytes);
    if (fit.bad != 0 || has_escapes) {
        if (const Survey survey(fields); !survey.other.empty()) {
            use_eight_bit(survey, label, fields);
            return;
        }
    }
    use_utf8(fit.bad, fields);
    if ((kinds & escape) != 0) fields.warn("removed control characters");
    if (fit.good != 0) check_label(label, "UTF-8", fields);
}

}  // namespace

void choose_marc_charset(std::string_view bytes, std::string_view forced, Fields& fields) {
    const unsigned kinds = kinds_in(bytes);
    const bool has_references = (kinds & hash) != 0 && has_character_reference(bytes);
    if ((kinds & ~hash) == 0 && !has_references) {
        fields.decoder.use(Decoder::Mode::printable_ascii);
        return;
    }
    if ((kinds & control) != 0) fields.warn("removed control characters");
    if (forced.empty()) {
        detect(bytes, kinds, fields);
    } else if (equal_ignoring_case(forced, "utf-8") || equal_ignoring_case(forced, "utf8")) {
        use_utf8(fit_utf8(bytes).bad, fields);
        fields.decoder.trust_encoding();
    } else {
        fields.decoder.use(Decoder::Mode::transcoded, &Transcoder::cached(forced));
    }
    if (has_references) expand_references(fields);
}

}  // namespace latticegate::converters
