// The output formats. A new one is a file here, a line below and a line in writer.cpp.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "converters/writer.hpp"

namespace latticegate::converters {

/// What a built-in Writer is made from.
struct Output {
    std::string_view name, media_type, extension;
    void (*write)(const Item&, Keys&, std::string& out) = nullptr;
    std::string open, separator, close;
};

[[nodiscard]] Output text_output();
[[nodiscard]] Output json_output();
[[nodiscard]] Output label_output();
[[nodiscard]] Output bibtex_output();
[[nodiscard]] Output ris_output();
[[nodiscard]] Output csl_output();
[[nodiscard]] Output csv_output();
[[nodiscard]] Output dublin_core_output();
[[nodiscard]] Output mods_output();
[[nodiscard]] Output marcxml_output();
[[nodiscard]] Output marc_output();
[[nodiscard]] Output turtle_output();

/// Whether the item has original bytes in this syntax.
[[nodiscard]] bool has_source(const Item&, Syntax);

/// The XML declaration and the start tag of a root element that declares one namespace.
[[nodiscard]] std::string open_collection(std::string_view name, std::string_view xmlns,
                                          std::string_view uri);

/// `label` and `text`, or nothing if `text` is empty.
[[nodiscard]] std::string labelled(std::string_view label, std::string_view text);
[[nodiscard]] std::string year_text(const Description&);
/// Where an article is in its journal: "vol. 24, no. 3, p. 235-48".
[[nodiscard]] std::string place_in_journal(const Description&);
/// "available", "not available", or nothing if that is not known.
[[nodiscard]] std::string_view availability(const Holding&);
/// "Main, Stacks, PR4034 .E5, item 3901 (available)".
[[nodiscard]] std::string holding_text(const Holding&);

}  // namespace latticegate::converters
