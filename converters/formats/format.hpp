// The formats that records are read from. A new one is a file here and a line in format.cpp.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "converters/formats/fields.hpp"
#include "converters/record.hpp"
#include "converters/xml/xml_reader.hpp"

namespace latticegate::converters {

struct CustomFormat;

struct Format {
    Syntax syntax = Syntax::marc21;
    /// Fills cleared `Fields`. An empty charset lets the bytes decide. Throws Error(bad_record).
    void (*parse)(std::string_view bytes, std::string_view charset, Fields&) = nullptr;
    /// For a format that is not XML: whether these bytes are a record of it.
    bool (*has_bytes)(std::string_view) = nullptr;
    /// For an XML format: whether this tag can only be, or be in, a record of it.
    bool (*has_tag)(const XmlTag&) = nullptr;
    /// For an XML format: the local names of the elements that hold one record in a file.
    std::vector<std::string_view> record_elements;
};

[[nodiscard]] Format iso2709_format();
[[nodiscard]] Format marcxml_format();
[[nodiscard]] Format dublin_core_format();
[[nodiscard]] Format mods_format();
[[nodiscard]] Format bibtex_format();
[[nodiscard]] Format ris_format();
[[nodiscard]] Format sutrs_format();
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

/// Whether an element of an envelope holds something other than the record itself.
[[nodiscard]] bool is_envelope_extra(std::string_view local_name);

}  // namespace latticegate::converters
