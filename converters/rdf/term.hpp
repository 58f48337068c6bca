// RDF terms and triples, and their text in Turtle, N-Triples and SPARQL, which share one syntax.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace latticegate::converters::rdf {

struct Term {
    enum class Kind : std::uint8_t { iri, literal, blank };

    Kind kind = Kind::literal;
    std::string value;     // The IRI, the text, or the label of a blank node without "_:".
    std::string language;  // Of a literal, which has at most one of these two.
    std::string datatype;

    bool operator==(const Term&) const = default;
};

[[nodiscard]] Term iri(std::string_view);
[[nodiscard]] Term literal(std::string_view);
[[nodiscard]] Term blank(std::string_view label);

struct Triple {
    Term subject, predicate, object;

    bool operator==(const Triple&) const = default;
};

/// Whether the text has a scheme, and nothing that quoted_iri() would have to encode.
[[nodiscard]] bool is_absolute_iri(std::string_view);
/// Whether the text has the form of "en" or "pt-BR".
[[nodiscard]] bool is_language_tag(std::string_view);

// Whatever the input, each of these gives one token of valid UTF-8 on one line.

/// In double quotes. NUL and bytes that are not UTF-8 become U+FFFD.
[[nodiscard]] std::string quoted_literal(std::string_view);
/// In angle brackets. What an IRI cannot hold is percent-encoded.
[[nodiscard]] std::string quoted_iri(std::string_view);
/// A malformed language tag is left out.
[[nodiscard]] std::string to_string(const Term&);

struct Prefix {
    std::string name, iri;  // "dc", "http://purl.org/dc/elements/1.1/"
};

/// The "@prefix" lines that write_turtle() needs before it.
[[nodiscard]] std::string turtle_prefixes(std::span<const Prefix>);
/// Appends the triples in their order. Neighbours share their subject and predicate.
void write_turtle(std::span<const Triple>, std::span<const Prefix>, std::string& out);

}  // namespace latticegate::converters::rdf
