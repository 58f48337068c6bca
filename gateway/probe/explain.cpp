#include "gateway/probe/explain.hpp"

#include <set>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "converters/xml/xml_reader.hpp"
#include "dbconf/read/field_name.hpp"
#include "gateway/protocols/sru/version.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::probe {
namespace {

using converters::XmlNode;

constexpr std::size_t most_indexes = 2000;
constexpr std::size_t longest_text = 300;

/// Repairs come second, since they take any encoding for broken UTF-8.
XmlNode parse_leniently(std::string_view xml, bool repaired = false) {
    try {
        return converters::parse_xml_tree(xml);
    } catch (const Error&) {
        return repaired ? XmlNode() : parse_leniently(converters::repair_xml(trim(xml)), true);
    }
}

const XmlNode* find(const XmlNode& node, std::string_view name) {
    if (node.name == name) return &node;
    for (const XmlNode& child : node.children) {
        if (const XmlNode* found = find(child, name)) return found;
    }
    return nullptr;
}

/// On one line.
std::string text_of(const XmlNode* node) {
    std::string text;
    for (const char c : node != nullptr ? trim(node->text) : std::string_view()) {
        const bool blank = static_cast<unsigned char>(c) <= ' ';
        const bool starts_character = (static_cast<unsigned char>(c) & 0xC0U) != 0x80;
        if (text.size() >= longest_text && starts_character) break;
        if (!blank || !text.ends_with(' ')) text += blank ? ' ' : c;
    }
    return lattice::to_nfc(text);
}

void read_indexes(const XmlNode& list, Explain& explain) {
    std::set<std::string> seen;
    for (const XmlNode& index : list.children) {
        if (index.name != "index" || index.attribute("search") == "false") continue;
        for (const XmlNode& map : index.children) {
            const XmlNode* name = map.name == "map" ? map.child("name") : nullptr;
            if (name == nullptr || explain.indexes.size() == most_indexes) continue;
            std::string whole = text_of(name);
            const std::string set = std::string(name->attribute("set")) + '.';
            const bool has_set = equal_ignoring_case(whole.substr(0, set.size()), set);
            if (set != "." && !has_set) whole.insert(0, set);
            if (!dbconf::why_bad_field_name(whole, dbconf::Protocol::sru,
                                            *lattice::Lattice::standard()) &&
                seen.insert(ascii_lower(whole)).second) {
                explain.indexes.push_back({whole, text_of(index.child("title"))});
            }
        }
    }
}

void read_record(const XmlNode& record, Explain& explain) {
    for (const XmlNode& part : record.children) {
        if (part.name == "indexInfo") read_indexes(part, explain);
        if (part.name == "databaseInfo") {
            explain.title = text_of(part.child("title"));
            explain.description = text_of(part.child("description"));
        }
        for (const XmlNode& item : part.children) {
            if (item.name == "schema" && item.attribute("retrieve") != "false") {
                const std::string_view name = trim(item.attribute("name"));
                if (!name.empty()) explain.schemas.emplace_back(name);
            } else if (item.name == "setting" && item.attribute("type") == "maximumRecords") {
                const std::string cap = text_of(&item);
                explain.page_cap = leading_number<std::size_t>(cap).value_or(explain.page_cap);
            }
        }
    }
}

}  // namespace

Explain read_explain(std::string_view body) {
    const XmlNode root = parse_leniently(body);
    Explain explain{.root = root.name};
    const std::string version = text_of(root.child("version"));
    if (protocols::sru::find_version(version)) {
        explain.version = version;
    } else if (root.space.find("search-ws") != std::string::npos) {
        explain.version = "2.0";
    }
    if (const XmlNode* record = find(root, "explain")) {
        read_record(*record, explain);
    } else if (const XmlNode* packed = find(root, "recordData")) {
        read_record(parse_leniently(trim(packed->text)), explain);
    }
    return explain;
}

}  // namespace latticegate::probe
