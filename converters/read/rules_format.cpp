// Reads XML through a database's rules, into fields that are named for lattice attributes.
#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "base/xml_writer.hpp"
#include "converters/attribute_record.hpp"
#include "converters/custom_format.hpp"
#include "converters/read/format.hpp"
#include "converters/trees/trees.hpp"
#include "converters/writer.hpp"
#include "lattice/rules/translate.hpp"

namespace latticegate::converters {
namespace {

namespace attr = lattice::attr;
using lattice::AttributeId;
using lattice::Lattice;
using rules::Value;
using Texts = std::vector<std::string>;

enum class Attributes : bool { left_out, included };

/// Adds each text in `value` that is not blank.
void collect(const Value& value, Attributes attributes, Texts& texts) {
    if (value.type() == Value::Type::list) {
        for (const Value& item : value.list()) collect(item, attributes, texts);
    } else if (value.type() == Value::Type::tree) {
        for (const auto& [name, child] : value.tree()) {
            const bool wanted = attributes == Attributes::included && name != "@schemaLocation";
            if (wanted || !name.starts_with('@')) collect(child, attributes, texts);
        }
    } else if (const std::string text = value.as_text(); !trim(text).empty()) {
        texts.emplace_back(trim(text));
    }
}

/// Adds a value for each item of a list. A subtree is one value, of all its elements' text.
void add_values(const Value& value, Texts& values) {
    if (value.type() == Value::Type::list) {
        for (const Value& item : value.list()) add_values(item, values);
        return;
    }
    Texts parts;
    collect(value, Attributes::left_out, parts);
    if (parts.empty()) return;
    std::string& text = values.emplace_back();
    for (const std::string& part : parts) text.append(text.empty() ? "" : " ").append(part);
}

/// The attributes that rules emit by name, and so have wherever the record has them.
lattice::AttributeSet emitted_attributes(const rules::RuleSet& set, const Lattice& lattice) {
    lattice::AttributeSet emitted;
    for (const rules::Rule& rule : set.rules) {
        for (const auto& alternative : rule.emissions) {
            for (const rules::Constraint& emission : alternative) {
                const std::string name = emission.path.front().name.constant.as_text();
                if (const auto id = lattice.find_any(name)) emitted.set(*id);
            }
        }
    }
    // No record holds the whole of these.
    return emitted.reset(attr::content).reset(attr::full_text);
}

/// What the rules gave one record.
class Emitted {
public:
    Emitted(const Value& tree, const Lattice& lattice, Fields& fields) : lattice_(&lattice) {
        for (const auto& [name, value] : tree.tree()) {
            const auto id = lattice.find_any(name);
            if (!id)
                fields.warn(
                    fmt::format("the crosswalk emitted \"{}\", which is no attribute", name));
            add_values(value, values_[id.value_or(attr::note)]);
        }
        name_authors();
    }

    /// From what attribute_record() wrote.
    Emitted(const XmlNode& record, const Lattice& lattice) : lattice_(&lattice) {
        for (const XmlNode& value : record.children) {
            const auto id = lattice.find_any(value.attribute("of"));
            values_[id.value_or(attr::note)].push_back(value.text);
        }
        name_authors();
    }

    /// Returns the texts that it added.
    std::set<std::string_view> add_to(Fields& fields) && {
        // Where two attributes may give the title, year or first name, the earlier field does.
        constexpr std::array<AttributeId, 5> preferred{attr::article_title, attr::title,
                                                       attr::author_name, attr::publisher_name,
                                                       attr::publication_date};
        std::set<std::string_view> added;
        const auto add = [&](AttributeId id) {
            for (const std::string& text : std::exchange(values_[id], {})) {
                fields.list.push_back({(*lattice_)[id].name, fields.keep(text)});
                added.insert(fields.list.back().data);
            }
        };
        for (const AttributeId id : preferred) add(id);
        for (const auto& entry : values_) add(entry.first);
        return added;
    }

private:
    /// Rules that give only the parts of names still give authors to show and merge by.
    void name_authors() {
        Texts& authors = values_[attr::author_name];
        if (!authors.empty() || !values_[attr::initiator].empty()) return;
        authors = values_[attr::family_name];
        const Texts& given = values_[attr::given_name];
        if (given.size() != authors.size()) return;
        for (std::size_t i = 0; i < given.size(); ++i) authors[i].append(", ").append(given[i]);
    }

    const Lattice* lattice_;
    std::map<AttributeId, Texts> values_;
};

void add_fields(const Value& emitted, const Value& source, const Lattice& lattice, Fields& fields) {
    fields.crosswalk = attributes_crosswalk;
    const auto added = Emitted(emitted, lattice, fields).add_to(fields);

    // No rule of a crosswalk reads these fields, so they become notes, which keywords cover.
    Texts all;
    collect(source, Attributes::included, all);
    for (const std::string& text : all) {
        if (!added.contains(text)) fields.list.push_back({own_text_name, fields.keep(text)});
    }
}

void parse(std::string_view xml, const rules::RuleSet& set, const Lattice& lattice,
           Fields& fields) {
    const Value source = read_xml_tree(xml);
    const rules::Translated translated = rules::translate(set, source);
    if (translated.tree.tree().empty()) {
        throw Error(Fault::bad_record, fmt::format("the crosswalk gives nothing for <{}>; {}",
                                                   printable(parse_xml_tree(xml).name),
                                                   translated.warnings.empty()
                                                       ? "check its paths, or set record_element"
                                                       : printable(translated.warnings.front())));
    }
    fields.has_gaps = !translated.warnings.empty();
    for (const std::string& warning : translated.warnings) fields.warn(warning);
    add_fields(translated.tree, source, lattice, fields);
}

}  // namespace

void parse_simple_form(std::string_view xml, std::string_view source, const Lattice& lattice,
                       Fields& fields) {
    add_fields(read_xml_tree(xml), read_xml_tree(source), lattice, fields);
}

std::string attribute_record(const std::vector<AttributeValue>& values) {
    std::string bytes;
    XmlWriter xml(bytes);
    xml.open("record");
    for (const auto& [attribute, text] : values) {
        xml.text("\n  ").open("value").attribute("of", attribute).text(text).close();
    }
    xml.text("\n").close();
    return bytes;
}

CustomFormat attribute_format(std::shared_ptr<const Lattice> lattice,
                              const lattice::AttributeSet& complete) {
    CustomFormat format;
    format.sources = complete.to_string();
    format.parse = [lattice = std::move(lattice), complete](std::string_view xml, Fields& fields) {
        fields.crosswalk = attributes_crosswalk;
        Emitted(parse_xml_tree(xml), *lattice).add_to(fields);
        fields.complete = complete;
    };
    return format;
}

CustomFormat rules_format(std::shared_ptr<const rules::RuleSet> rules,
                          std::shared_ptr<const Lattice> lattice) {
    CustomFormat format;
    format.sources = rules->sources;
    const lattice::AttributeSet emitted = emitted_attributes(*rules, *lattice);
    format.parse = [rules = std::move(rules), lattice = std::move(lattice), emitted](
                       std::string_view xml, Fields& fields) {
        parse(xml, *rules, *lattice, fields);
        fields.complete = emitted;
    };
    return format;
}

}  // namespace latticegate::converters
