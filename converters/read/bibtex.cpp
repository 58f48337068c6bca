// Reads BibTeX and BibLaTeX. A record is the @strings that an entry uses, the entry, and then the
// entry that it refers to with `crossref`.
#include "converters/read/bibtex.hpp"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

using bibtex::Block;

void inherit(Block& entry, const Block& parent) {
    const auto adopt = [&](const std::string& name, std::string_view value) {
        if (entry.value(name).empty()) entry.fields.emplace_back(name, value);
    };
    for (const auto& [name, value] : parent.fields) {
        if (!is_listed(name,
                       "title subtitle shorttitle doi url pages abstract keywords crossref")) {
            adopt(name, value);
        }
    }
    adopt(parent.type == "periodical" ? "journal" : "booktitle", parent.value("title"));
}

void add_names(const std::string& field, std::string_view value, Fields& fields) {
    const bibtex::Names names = bibtex::read_names(value);
    for (const bibtex::Name& name : names.list) {
        add_field(fields, field, name.text, name.is_body ? "body" : "");
    }
    fields.has_gaps = fields.has_gaps || names.has_others;
}

void add_value(const Block& entry, const std::string& name, std::string_view value,
               Fields& fields) {
    if (is_listed(name, "author editor translator bookauthor"))
        return add_names(name, value, fields);
    std::string text = is_listed(name, "url doi eprint file pdf") ? bibtex::from_verbatim(value)
                                                                  : bibtex::from_latex(value);
    if (is_listed(name, "keywords keyword author_keywords isbn issn")) {
        return add_each(fields, name, text, text.find(';') != std::string::npos ? ";" : ",");
    }
    if (is_listed(name, "pages volume number")) text = page_range(text);
    if (name == "title" && !entry.value("subtitle").empty()) {
        add_field(fields, name, text + " : " + bibtex::from_latex(entry.value("subtitle")),
                  entry.type);
    }
    add_field(fields, name, text, entry.type);
}

void parse_bibtex(std::string_view bytes, std::string_view charset, Fields& fields) {
    fields.crosswalk = "bibtex";
    Block entry = bibtex::read_entry(decode_text(bytes, charset, fields), fields);
    for (std::string& repair : entry.repairs) fields.warn(std::move(repair));
    add_field(fields, "@key", entry.key);
    add_field(fields, "@type", entry.type);
    // The first value of an attribute is shown, so the fields that only stand in go last.
    std::stable_partition(entry.fields.begin(), entry.fields.end(), [](const auto& field) {
        return !is_listed(field.first, "school institution organization booktitle issue langid");
    });
    for (const auto& [name, value] : entry.fields) add_value(entry, name, value, fields);
}

bool is_bibtex(std::string_view bytes) { return !bibtex::block_type(skip_preamble(bytes)).empty(); }

}  // namespace

Block bibtex::read_entry(std::string_view text, Fields& fields) {
    bibtex::Macros macros;
    std::optional<Block> entry;
    bool has_parent = false;
    for (text = skip_preamble(text); !bibtex::block_type(text).empty();
         text = skip_preamble(text)) {
        Block block = bibtex::read_block(text, macros);
        text.remove_prefix(block.size);
        if (block.type == "string") {
            for (auto& [name, value] : block.fields) macros[name] = std::move(value);
        } else if (!entry) {
            entry = std::move(block);
        } else if (equal_ignoring_case(block.key, entry->value("crossref"))) {
            inherit(*entry, block);
            has_parent = true;
        } else {
            fields.warn("the text holds more than one entry; read the first");
        }
    }
    if (!entry) throw Error(Fault::bad_record, "the BibTeX has no entry, or too large a @string");
    if (const std::string_view parent = entry->value("crossref"); !parent.empty() && !has_parent) {
        fields.warn(fmt::format("found no entry \"{}\" for its crossref", parent));
        fields.has_gaps = true;
    }
    return std::move(*entry);
}

RecordParser bibtex_parser() { return {.parse = parse_bibtex, .has_bytes = is_bibtex}; }

}  // namespace latticegate::converters
