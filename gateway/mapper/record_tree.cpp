// Makes the tree of sample records.
#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "gateway/mapper/edit/record_path.hpp"
#include "gateway/mapper/source_tree.hpp"

namespace latticegate::mapper {
namespace {

using converters::XmlNode;

constexpr std::size_t most_samples = 8;

/// Elements whose name says nothing, and the attributes that name them instead.
constexpr std::array nameless{"datafield", "controlfield", "subfield", "tag",    "subf",
                              "field",     "dcvalue",      "meta",     "str",    "arr",
                              "property",  "column",       "col",      "element"};
constexpr std::array naming{"tag", "code", "name", "element", "key", "property", "id"};
/// Attributes that tell the kinds of an element apart, even if few records show it.
constexpr std::array qualifying{"type", "role", "scheme", "qualifier", "kind"};

bool has_content(const XmlNode& element) {
    return !element.children.empty() || !trim(element.text).empty();
}

void gather_text(const XmlNode& element, std::string& text) {
    constexpr std::size_t enough = 400;
    text.append(" ").append(element.text);
    for (const XmlNode& child : element.children) {
        if (text.size() < enough) gather_text(child, text);
    }
}

/// Finds, for each name of an element, the attribute that tells its kinds apart.
class Qualifiers {
public:
    explicit Qualifiers(const std::vector<XmlNode>& records) {
        for (const XmlNode& record : records) count(record);
    }

    /// Its name and value, or two empty texts.
    [[nodiscard]] std::pair<std::string, std::string> of(const XmlNode& element) const {
        if (!has_content(element)) return {};
        const auto usable = [&](std::string_view key) {
            return fits_in_step(element.attribute(key));
        };
        if (contains(nameless, element.name)) {
            const auto* key = std::find_if(naming.begin(), naming.end(), usable);
            if (key != naming.end()) return {*key, std::string(element.attribute(*key))};
        }
        for (const auto& [key, value] : element.attributes) {
            if (usable(key) && qualifies(element.name, key)) return {key, value};
        }
        return {};
    }

private:
    struct Use {
        std::set<std::string> values;
        std::size_t times = 0;
        bool parts_siblings = false;
    };

    void count(const XmlNode& parent) {
        std::map<std::pair<std::string, std::string>, std::string> first_values;
        for (const XmlNode& child : parent.children) {
            for (const auto& [key, value] : child.attributes) {
                Use& use = uses_[{child.name, key}];
                use.values.insert(value);
                ++use.times;
                if (first_values.try_emplace({child.name, key}, value).first->second != value)
                    use.parts_siblings = true;
            }
            count(child);
        }
    }

    [[nodiscard]] bool qualifies(const std::string& element, const std::string& key) const {
        constexpr std::size_t most_kinds = 40;
        const Use& use = uses_.at({element, key});
        if (use.values.size() > most_kinds) return false;
        return contains(qualifying, key) ||
               (use.parts_siblings && 3 * use.values.size() <= 2 * use.times);
    }

    std::map<std::pair<std::string, std::string>, Use> uses_;
};

class Merger {
public:
    explicit Merger(const std::vector<XmlNode>& records) : qualifiers_(records) {
        for (const XmlNode& record : records) {
            tree_.root.label = record.name;
            ++tree_.root.records;
            seen_.clear();
            add_content(tree_.root, record, "");
        }
        drop_repeats(tree_.root);
    }

    SourceTree take() { return std::move(tree_); }

private:
    /// Null if the tree is full.
    SourceNode* visit(SourceNode& parent, const PathStep& step, const std::string& label,
                      const std::string& clue, std::string_view text) {
        const std::string source = child_path(parent.source, step);
        auto node = std::find_if(parent.children.begin(), parent.children.end(),
                                 [&](const SourceNode& child) { return child.source == source; });
        if (node == parent.children.end()) {
            tree_.is_cut = tree_.is_cut || ++nodes_ > most_nodes;
            if (tree_.is_cut) return nullptr;
            node = parent.children.insert(
                node, {label, source, parent.clue.empty() ? clue : parent.clue + '/' + clue});
        }
        if (seen_.insert(source).second) ++node->records;
        auto& samples = node->samples;
        if (samples.size() < most_samples) {
            std::string sample = excerpt(text);
            if (!sample.empty() && !contains(samples, sample)) samples.push_back(std::move(sample));
        }
        return &*node;
    }

    void add_element(SourceNode& parent, const XmlNode& element, const PathStep& step,
                     const std::string& label, const std::string& clue) {
        std::string text;
        gather_text(element, text);
        if (SourceNode* node = visit(parent, step, label, clue, text))
            add_content(*node, element, step.key);
    }

    void add_content(SourceNode& node, const XmlNode& element, const std::string& used_key) {
        for (const auto& [name, value] : element.attributes) {
            if (name == used_key || name == "schemaLocation") continue;
            visit(node, {.name = name, .is_attribute = true}, '@' + name, '@' + name, value);
        }
        for (const XmlNode& child : element.children) {
            const auto [key, value] = qualifiers_.of(child);
            const PathStep kind{.name = child.name, .key = key, .value = value};
            if (!key.empty() && contains(nameless, child.name)) {
                add_element(node, child, kind, value.size() == 1 ? '$' + value : value, value);
                continue;
            }
            if (contains(nameless, child.name) && !has_content(child) &&
                child.attributes.size() < 2)
                continue;
            add_element(node, child, {child.name}, child.name, child.name);
            if (key.empty()) continue;
            add_element(node, child, kind, fmt::format("{} ({})", child.name, value),
                        child_path("", kind));
        }
    }

    /// The only kind of an element, if it is all that there is of it, adds nothing.
    static void drop_repeats(SourceNode& node) {
        std::set<std::string> repeats;
        for (const SourceNode& general : node.children) {
            const auto is_kind = [&](const SourceNode& other) {
                return other.source.starts_with(general.source + '[');
            };
            const auto kind = std::find_if(node.children.begin(), node.children.end(), is_kind);
            if (std::count_if(kind, node.children.end(), is_kind) == 1 &&
                kind->samples == general.samples && kind->records == general.records) {
                repeats.insert(kind->source);
            }
        }
        std::erase_if(node.children, [&](const auto& one) { return repeats.contains(one.source); });
        for (SourceNode& child : node.children) drop_repeats(child);
    }

    Qualifiers qualifiers_;
    SourceTree tree_;
    std::size_t nodes_ = 0;
    std::set<std::string> seen_;  // In this record.
};

}  // namespace

SourceTree record_tree(const std::vector<XmlNode>& records) { return Merger(records).take(); }

SourceTree marc_tree(const std::vector<XmlNode>& records) {
    SourceTree tree = record_tree(records);
    const auto is_unnamed = [](const SourceNode& node) { return !node.source.ends_with(']'); };
    std::erase_if(tree.root.children, is_unnamed);
    for (SourceNode& field : tree.root.children) {
        std::erase_if(field.children, is_unnamed);
        field.source = field.children.empty() ? field.clue : "";
        for (SourceNode& subfield : field.children) subfield.source = subfield.clue;
    }
    std::sort(tree.root.children.begin(), tree.root.children.end(),
              [](const SourceNode& a, const SourceNode& b) { return a.label < b.label; });
    return tree;
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 160;
    std::string line;
    for (const char c : trim(text)) {
        const bool is_space = c == ' ' || c == '\n' || c == '\t' || c == '\r';
        const bool starts_character = (static_cast<unsigned char>(c) & 0xC0U) != 0x80U;
        if (line.size() >= longest && starts_character) return printable(line) + "…";
        if (!is_space || !line.ends_with(' ')) line += is_space ? ' ' : c;
    }
    return printable(line);
}

}  // namespace latticegate::mapper
