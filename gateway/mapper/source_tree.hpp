// The places in a database's records that can be mapped, as a tree.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "converters/xml/xml_reader.hpp"

namespace latticegate::mapper {

inline constexpr std::size_t most_nodes = 2000;

struct SourceNode {
    std::string label;        // "last", "@id", "245", "$a", "identifier (isbn)".
    std::string source;       // As a Mapping names it. Empty if it cannot be mapped.
    std::string clue;         // The path as people and suggestions know it: "021A/a".
    std::string description;  // What a schema says of it.
    std::vector<std::string> samples;
    std::size_t records = 0;  // How many of the sample records have it.
    std::vector<SourceNode> children;
};

struct SourceTree {
    SourceNode root;
    bool is_cut = false;  // It would have had more than most_nodes.
};

/// Merges the records' structures. Elements that only an attribute tells apart, such as PICA's
/// fields or `<identifier type="isbn">`, become nodes of their own.
[[nodiscard]] SourceTree record_tree(const std::vector<converters::XmlNode>& records);
/// The same for MARCXML, with sources such as "245/a", sorted by tag.
[[nodiscard]] SourceTree marc_tree(const std::vector<converters::XmlNode>& records);

/// The names of the elements that may be the records of a document, the likeliest first. `head`
/// may be cut short. Empty if it is not XML, or is a response of SRU or OAI-PMH, which marks its
/// records.
[[nodiscard]] std::vector<std::string> likely_record_elements(std::string_view head);

struct SchemaTree {
    SourceTree tree;
    std::string element;                // The record's. Empty if the schema has only its parts.
    std::vector<std::string> elements;  // All that could be.
    std::vector<std::string> unread;    // The schemas that it imports or includes.
};
/// The content that an XML Schema allows in `element`, or in its likeliest record element if that
/// is empty. Nothing else is ever read. Throws Error(bad_parameter).
[[nodiscard]] SchemaTree schema_tree(std::string_view xsd, const std::string& element);

/// On one line, and short enough to show.
[[nodiscard]] std::string excerpt(std::string_view text);

}  // namespace latticegate::mapper
