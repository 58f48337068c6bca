#include "gateway/mapper/edit/marc_mappings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/read/keys.hpp"
#include "gateway/mapper/edit/toml_document.hpp"

namespace latticegate::mapper {
namespace {

constexpr std::size_t tag_size = 3;

TomlDocument open_crosswalk(const dbconf::Changes& changes, std::string_view crosswalk) {
    const std::string file = crosswalk_file(crosswalk);
    return {changes.read(file).value_or(""), file};
}

/// One for each rule of the file; unset for a rule that says more than a mapping can.
std::vector<std::optional<Mapping>> rules_of(TomlDocument& document) {
    std::vector<std::optional<Mapping>> rules;
    const Setting root = document.root();
    const Setting* list = root.find("rules");
    if (list == nullptr) return rules;
    for (const Setting* rule : list->items()) {
        const std::string tag = text_at(*rule, "from"), code = text_at(*rule, "each");
        const std::string attribute = text_at(*rule, "to");
        auto& mapping = rules.emplace_back();
        if (tag.size() == tag_size && code.size() <= 1 && !attribute.empty() &&
            rule->entries().size() == 2 + code.size()) {
            mapping = Mapping{code.empty() ? tag : fmt::format("{}/{}", tag, code), attribute};
        }
    }
    return rules;
}

TomlDocument::Entries rule_for(const Mapping& mapping) {
    const std::string& source = mapping.source;
    const bool has_code = source.size() == tag_size + 2 && source[tag_size] == '/';
    if ((source.size() != tag_size && !has_code) ||
        !dbconf::is_made_of(source.substr(0, tag_size), "")) {
        throw Error(Fault::bad_parameter,
                    fmt::format("\"{}\" is no MARC field; write one such as 001 or 541/a",
                                printable(source)));
    }
    TomlDocument::Entries rule{{"from", dbconf::toml_string(source.substr(0, tag_size))}};
    if (has_code) rule.emplace_back("each", dbconf::toml_string(source.substr(tag_size + 1)));
    rule.emplace_back("to", dbconf::toml_string(mapping.attribute));
    return rule;
}

}  // namespace

std::string crosswalk_file(std::string_view crosswalk) {
    return fmt::format("crosswalks/{}.toml", crosswalk);
}

Mappings marc_mappings(const dbconf::Changes& changes, std::string_view crosswalk) {
    TomlDocument document = open_crosswalk(changes, crosswalk);
    Mappings mappings;
    for (auto& rule : rules_of(document)) {
        if (rule) mappings.push_back(std::move(*rule));
    }
    return mappings;
}

void set_marc_mappings(dbconf::Changes& changes, std::string_view crosswalk,
                       const Mappings& wanted) {
    if (wanted == marc_mappings(changes, crosswalk)) return;
    TomlDocument document = open_crosswalk(changes, crosswalk);
    const auto rules = rules_of(document);
    for (std::size_t i = rules.size(); i-- > 0;) {
        if (rules[i] && !contains(wanted, *rules[i]))
            document.erase({"rules", TomlDocument::item(i)});
    }
    for (const Mapping& mapping : wanted) {
        if (!contains(rules, mapping)) document.append("rules", rule_for(mapping));
    }
    changes.write(crosswalk_file(crosswalk), document.text());
}

}  // namespace latticegate::mapper
