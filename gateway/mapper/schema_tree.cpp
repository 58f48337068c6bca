// Makes the tree of what an XML Schema allows.
#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"
#include "gateway/mapper/edit/record_path.hpp"
#include "gateway/mapper/source_tree.hpp"

namespace latticegate::mapper {
namespace {

using converters::XmlNode;

constexpr std::size_t deepest = 8;
/// Groups that refer to each other can multiply without adding a node.
constexpr std::size_t most_steps = 200'000, most_open = 100;

std::string local(std::string_view name) { return std::string(name.substr(name.find(':') + 1)); }

std::string documentation(const XmlNode& declaration) {
    const XmlNode* note = declaration.child("annotation");
    const XmlNode* text = note != nullptr ? note->child("documentation") : nullptr;
    return text != nullptr ? excerpt(text->text) : "";
}

class Schema {
public:
    explicit Schema(const XmlNode& root) {
        for (const XmlNode& part : root.children) {
            const std::string name(part.attribute("name"));
            if (name.empty()) continue;
            parts_[{part.name, name}] = &part;
            if (part.name != "element") continue;
            if (part.attribute("abstract") != "true") elements_.push_back(name);
            substitutes_.emplace(local(part.attribute("substitutionGroup")), &part);
        }
        note_references(root);
    }

    [[nodiscard]] const XmlNode* find(const std::string& kind, std::string_view name) const {
        const auto found = parts_.find({kind, local(name)});
        return found != parts_.end() ? found->second : nullptr;
    }
    [[nodiscard]] const std::vector<std::string>& elements() const { return elements_; }
    [[nodiscard]] bool is_referred_to(const std::string& name) const {
        return referred_.contains(name);
    }
    [[nodiscard]] auto substitutes(const std::string& head) const {
        return substitutes_.equal_range(head);
    }

private:
    void note_references(const XmlNode& node) {
        if (node.name == "element") referred_.insert(local(node.attribute("ref")));
        for (const XmlNode& child : node.children) note_references(child);
    }

    std::map<std::pair<std::string, std::string>, const XmlNode*> parts_;
    std::multimap<std::string, const XmlNode*> substitutes_;
    std::vector<std::string> elements_;
    std::set<std::string> referred_;
};

/// Unfolds declarations down to a depth. What would contain itself is unfolded once.
class Unfolder {
public:
    Unfolder(const Schema& schema, std::size_t depth) : schema_(schema), depth_left_(depth) {}

    [[nodiscard]] bool overflowed() const { return nodes_ > most_nodes || steps_ > most_steps; }

    void add_content(const XmlNode& declaration, SourceNode& node) {
        if (overflowed() || open_.size() == most_open || !open_.insert(&declaration).second) return;
        for (const char* key : {"type", "base"}) {
            if (const XmlNode* type = schema_.find("complexType", declaration.attribute(key)))
                add_content(*type, node);
        }
        for (const XmlNode& part : declaration.children) add_part(part, node);
        open_.erase(&declaration);
    }

    void add_part(const XmlNode& part, SourceNode& node) {
        ++steps_;
        const std::string reference = local(part.attribute("ref"));
        const XmlNode* referred = schema_.find(part.name, reference);
        const XmlNode& declaration = referred != nullptr ? *referred : part;
        const std::string name = reference.empty() ? local(part.attribute("name")) : reference;
        if (part.name == "attribute") {
            add_node(node, {.name = name, .is_attribute = true}, declaration);
        } else if (part.name == "element") {
            add_element(node, name, declaration);
            for (auto [other, end] = schema_.substitutes(reference); referred && other != end;
                 ++other)
                add_element(node, local(other->second->attribute("name")), *other->second);
        } else if (part.name != "annotation") {
            add_content(declaration, node);
        }
    }

private:
    /// Null if it is there already.
    SourceNode* add_node(SourceNode& parent, const PathStep& step, const XmlNode& declaration) {
        const std::string source = child_path(parent.source, step);
        const auto is_it = [&](const SourceNode& child) { return child.source == source; };
        if (step.name.empty() || std::any_of(parent.children.begin(), parent.children.end(), is_it))
            return nullptr;
        if (++nodes_ > most_nodes) return nullptr;
        parent.children.push_back(
            {child_path("", step), source, source, documentation(declaration)});
        return &parent.children.back();
    }

    void add_element(SourceNode& parent, const std::string& name, const XmlNode& declaration) {
        if (declaration.attribute("abstract") == "true") return;
        SourceNode* node = add_node(parent, {name}, declaration);
        if (node == nullptr || depth_left_ == 1) return;
        --depth_left_;
        add_content(declaration, *node);
        ++depth_left_;
    }

    const Schema& schema_;
    std::size_t depth_left_;
    std::size_t nodes_ = 0, steps_ = 0;
    std::set<const XmlNode*> open_;
};

bool is_element(const SourceNode& node) { return !node.label.starts_with('@'); }

/// Without an element, the schema's own elements are the parts of a record.
SourceTree unfold(const Schema& schema, const std::string& element, std::size_t depth) {
    for (bool is_cut = false;; is_cut = true, --depth) {
        Unfolder unfolder(schema, depth);
        SourceNode root{.label = element.empty() ? "record" : element};
        if (element.empty()) {
            for (const std::string& name : schema.elements())
                unfolder.add_part(*schema.find("element", name), root);
        } else {
            unfolder.add_content(*schema.find("element", element), root);
        }
        if (!unfolder.overflowed() || depth == 1)
            return {std::move(root), is_cut || unfolder.overflowed()};
    }
}

std::string likely_root(const Schema& schema) {
    std::string best;
    std::pair<bool, std::ptrdiff_t> best_score;
    for (const std::string& name : schema.elements()) {
        const auto children = unfold(schema, name, 1).root.children;
        const auto parts = std::count_if(children.begin(), children.end(), is_element);
        const std::pair score(!schema.is_referred_to(name), parts);
        if (parts == 0 || score <= best_score) continue;
        best = name;
        best_score = score;
    }
    return best;
}

void start_paths_at(SourceNode& node, std::size_t prefix) {
    node.source.erase(0, prefix);
    node.clue = node.source;
    for (SourceNode& child : node.children) start_paths_at(child, prefix);
}

/// A root that holds only one element with parts is a collection of those.
SourceTree likely_record(const Schema& schema, const std::string& root) {
    SourceTree tree = unfold(schema, root, deepest);
    for (;;) {
        const auto& children = tree.root.children;
        const auto only = std::find_if(children.begin(), children.end(), is_element);
        if (root.empty() || std::count_if(only, children.end(), is_element) != 1 ||
            std::none_of(only->children.begin(), only->children.end(), is_element)) {
            return tree;
        }
        if (schema.find("element", only->label) != nullptr && only->label != tree.root.label)
            return unfold(schema, only->label, deepest);
        SourceNode record = *only;
        start_paths_at(record, record.source.size() + 1);
        tree.root = std::move(record);
    }
}

XmlNode parse_schema(std::string_view xsd) {
    XmlNode root;
    try {
        root = converters::parse_xml_tree(converters::without_declaration(xsd));
    } catch (const Error& error) {
        throw Error(Fault::bad_parameter, fmt::format("the schema is not XML: {}", error.what()));
    }
    if (root.name == "schema") return root;
    throw Error(Fault::bad_parameter,
                fmt::format("this is no XML Schema: its root is <{}>; choose an .xsd file",
                            printable(root.name)));
}

}  // namespace

SchemaTree schema_tree(std::string_view xsd, const std::string& element) {
    const XmlNode root = parse_schema(xsd);
    const Schema schema(root);
    SchemaTree result{.elements = schema.elements()};
    if (result.elements.empty()) {
        throw Error(Fault::bad_parameter,
                    "the schema declares no element, and those that it imports or includes are not "
                    "read; choose the one that declares the record");
    }
    const bool is_chosen = schema.find("element", element) != nullptr;
    const std::string start = is_chosen ? element : likely_root(schema);
    result.tree = is_chosen ? unfold(schema, start, deepest) : likely_record(schema, start);
    if (!start.empty()) result.element = result.tree.root.label;
    for (const XmlNode& part : root.children) {
        const std::string_view location = part.attribute("schemaLocation");
        if (!location.empty()) result.unread.push_back(excerpt(location));
    }
    return result;
}

}  // namespace latticegate::mapper
