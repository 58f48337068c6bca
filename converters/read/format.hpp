// Detects the format of a record and parses it, by the table in formats.cpp.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "converters/formats.hpp"
#include "converters/read/fields.hpp"
#include "converters/read/splitter.hpp"
#include "converters/record.hpp"
#include "converters/xml/xml_reader.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::converters {

struct CustomFormat;

struct RecordParser {
    /// Fills cleared `Fields`. An empty charset lets the bytes decide. Throws Error(bad_record).
    void (*parse)(std::string_view bytes, std::string_view charset, Fields&) = nullptr;
    /// For a format that is not XML: whether these bytes are a record of it.
    bool (*has_bytes)(std::string_view) = nullptr;
    /// For an XML format: whether this tag can only be, or be in, a record of it.
    bool (*has_tag)(const XmlTag&) = nullptr;
    /// For an XML format: the local names of the elements that hold one record in a file.
    std::vector<std::string_view> record_elements;
};

[[nodiscard]] RecordParser iso2709_parser();
[[nodiscard]] RecordParser marcxml_parser();
[[nodiscard]] RecordParser marc_json_parser();
[[nodiscard]] RecordParser dublin_core_parser();
[[nodiscard]] RecordParser mods_parser();
[[nodiscard]] RecordParser pica_parser();
[[nodiscard]] RecordParser bibtex_parser();
[[nodiscard]] RecordParser ris_parser();
[[nodiscard]] RecordParser sutrs_parser();

struct Format {
    Syntax syntax = Syntax::marc21;
    std::vector<std::string_view> names;  // For `convert --from`. The first is used in messages.
    RecordParser parser;                  // Empty if that of another format reads it.
    FileSplitter splitter;                // Empty unless it has a kind of file of its own.
    std::vector<RequestName> requests;    // None if servers do not offer it.
};

[[nodiscard]] std::span<const Format> formats();

/// The field that parse_record() adds for the identifier in an OAI-PMH header.
inline constexpr std::string_view oai_identifier_field = "oai-identifier";

/// The crosswalk for fields that are named for lattice attributes.
inline constexpr std::string_view attributes_crosswalk = "attributes";

struct Parsed {
    Syntax syntax;
    std::string_view bytes;  // As given, unless they had to be unpacked or repaired.
};
/// Detects the format and replaces the content of `fields`. Throws Error(bad_record).
Parsed parse_record(std::string_view bytes, std::string_view charset, Fields& fields,
                    const CustomFormat* = nullptr);
/// The part of parse_record() for a custom format. False if the XML holds only a diagnostic.
[[nodiscard]] bool parse_custom(std::string_view xml, const CustomFormat&, Fields&);

/// For a custom format that has turned its record into MARCXML, MODS or Dublin Core.
void parse_standard_xml(std::string_view xml, Fields&);
/// For one that has turned `source` into elements that are named for attributes.
void parse_simple_form(std::string_view xml, std::string_view source, const lattice::Lattice&,
                       Fields&);

/// A document of XML or JSON that should be UTF-8. If it is not, a copy in `fields` that has been
/// converted from `charset`, or with a warning from a guess.
[[nodiscard]] std::string_view document_as_utf8(std::string_view text, std::string_view charset,
                                                Fields& fields);

/// Whether MARCXML or MarcXchange holds PICA+, with the last character of each tag in ind1.
[[nodiscard]] bool is_pica_as_marc(std::string_view xml);

/// Whether an element of an envelope holds something other than the record itself.
[[nodiscard]] bool is_envelope_extra(std::string_view local_name);

}  // namespace latticegate::converters
