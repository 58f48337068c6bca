#include "converters/rdf/term.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/utf8.hpp"

namespace latticegate::converters::rdf {
namespace {

constexpr std::string_view not_in_iri = " <>\"{}|^`\\";

bool breaks_line(char32_t c) { return c == 0x2028 || c == 0x2029; }

std::string blank_label(std::string_view label) {
    std::string out = label.empty() ? "_:_" : "_:";
    for (const char c : label) {
        out += is_alphanumeric(c) ? std::string(1, c)
                                  : fmt::format("_{:02X}", static_cast<unsigned char>(c));
    }
    return out;
}

/// Narrower than Turtle's grammar, so that every parser agrees.
bool is_local_name(std::string_view name) {
    return !name.empty() && is_letter(name[0]) && std::all_of(name.begin(), name.end(), [](char c) {
        return is_alphanumeric(c) || c == '-' || c == '_';
    });
}

std::string abbreviated(const Term& term, std::span<const Prefix> prefixes) {
    if (term.kind != Term::Kind::iri) return to_string(term);
    for (const Prefix& prefix : prefixes) {
        if (!term.value.starts_with(prefix.iri)) continue;
        const std::string_view local = std::string_view(term.value).substr(prefix.iri.size());
        if (is_local_name(local)) return fmt::format("{}:{}", prefix.name, local);
    }
    return to_string(term);
}

}  // namespace

Term iri(std::string_view value) { return {Term::Kind::iri, std::string(value), {}, {}}; }
Term literal(std::string_view text) { return {Term::Kind::literal, std::string(text), {}, {}}; }
Term blank(std::string_view label) { return {Term::Kind::blank, std::string(label), {}, {}}; }

bool is_absolute_iri(std::string_view text) {
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos || !is_letter(text[0])) return false;
    const std::string_view scheme = text.substr(0, colon);
    return std::all_of(scheme.begin(), scheme.end(),
                       [](char c) { return is_alphanumeric(c) || is_one_of(c, "+-."); }) &&
           quoted_iri(text).size() == text.size() + 2;
}

bool is_language_tag(std::string_view tag) {
    bool is_first = true;
    std::size_t run = 0;
    for (const char c : tag) {
        if (c == '-' && run != 0) {
            is_first = false;
            run = 0;
        } else if (is_letter(c) || (is_digit(c) && !is_first)) {
            ++run;
        } else {
            return false;
        }
    }
    return run != 0;
}

std::string quoted_literal(std::string_view text) {
    std::string out = "\"";
    const auto other = [&](const Character& c) {
        constexpr std::string_view plain = "\"\\\n\r\t", escaped = "\"\\nrt";
        if (const std::size_t at = plain.find(c.utf8); at != std::string_view::npos) {
            out.append(1, '\\').append(1, escaped[at]);
        } else if (c.code == 0 || c.code == 0xFFFE || c.code == 0xFFFF) {
            out += replacement_character;  // Parsers stop at these, even when escaped.
        } else if (is_control(c.code) || breaks_line(c.code)) {
            out += fmt::format("\\u{:04X}", static_cast<unsigned>(c.code));
        } else {
            out += c.utf8;
        }
    };
    split_plain(text, "\"\\", [&](std::string_view run) { out += run; }, other);
    return out + '"';
}

std::string quoted_iri(std::string_view text) {
    std::string out = "<";
    const auto other = [&](const Character& c) {
        if (c.code >= 0xA0 && c.valid && is_xml_character(c.code) && !breaks_line(c.code)) {
            out += c.utf8;
            return;
        }
        for (const char byte : c.utf8) {
            out += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
        }
    };
    split_plain(text, not_in_iri, [&](std::string_view run) { out += run; }, other);
    return out + '>';
}

std::string to_string(const Term& term) {
    if (term.kind == Term::Kind::iri) return quoted_iri(term.value);
    if (term.kind == Term::Kind::blank) return blank_label(term.value);
    const std::string text = quoted_literal(term.value);
    if (is_language_tag(term.language)) return text + '@' + term.language;
    return term.datatype.empty() ? text : text + "^^" + quoted_iri(term.datatype);
}

std::string turtle_prefixes(std::span<const Prefix> prefixes) {
    std::string out;
    for (const Prefix& prefix : prefixes) {
        out += fmt::format("@prefix {}: {} .\n", prefix.name, quoted_iri(prefix.iri));
    }
    return out;
}

void write_turtle(std::span<const Triple> triples, std::span<const Prefix> prefixes,
                  std::string& out) {
    const Triple* last = nullptr;
    for (const Triple& triple : triples) {
        const bool same_subject = last != nullptr && last->subject == triple.subject;
        if (same_subject && last->predicate == triple.predicate) {
            out += ",\n        ";
        } else {
            if (last != nullptr) out += same_subject ? " ;" : " .\n\n";
            if (!same_subject) out += abbreviated(triple.subject, prefixes);
            out.append("\n    ").append(abbreviated(triple.predicate, prefixes)).append(" ");
        }
        out += abbreviated(triple.object, prefixes);
        last = &triple;
    }
    if (last != nullptr) out += " .\n";
}

}  // namespace latticegate::converters::rdf
