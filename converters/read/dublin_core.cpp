// Reads Dublin Core: the children of a `dc` element, the properties of a resource in RDF, and DC
// elements and terms wherever else they are.
#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;
constexpr Text elements =
    "title creator contributor subject description publisher date type format identifier source "
    "language relation coverage rights";

bool is_container(Text name) { return name == "dc" || name == "qualifieddc"; }

bool is_term_space(Text space) {
    const std::string uri = ascii_lower(space);
    return uri.find("purl.org/dc") != npos || uri.find("dublincore") != npos ||
           uri.find("dublin_core") != npos || uri.find("/dc/elements") != npos;
}

/// Builds a tree with names in lower case, in which markup within a text is part of that text.
class TreeBuilder : public XmlHandler {
public:
    XmlNode root;

    Next open(const XmlTag& tag) override {
        if (is_envelope_extra(tag.name)) return Next::skip;
        path_.push_back({.name = ascii_lower(tag.name), .space = std::string(tag.space)});
        for (const auto& [name, value] : tag.attributes)
            path_.back().attributes.emplace_back(name, value);
        return Next::enter;
    }

    void text(Text piece) override { path_.back().text += piece; }

    void close(Text /*name*/) override {
        XmlNode node = std::move(path_.back());
        path_.pop_back();
        XmlNode& parent = path_.empty() ? root : path_.back();
        const bool in_text = !trim(parent.text).empty() && is_listed(parent.name, elements);
        if (in_text || is_listed(node.name, "i b em strong sub sup span p br italic")) {
            parent.text.append(node.text).append(is_listed(node.name, "p br") ? " " : "");
        } else {
            parent.children.push_back(std::move(node));
        }
    }

private:
    std::vector<XmlNode> path_;
};

/// The shallowest element that passes, and the first of those.
template <typename Test>
const XmlNode* find_node(const XmlNode& root, Test passes) {
    std::vector<const XmlNode*> queue{&root};
    for (std::size_t i = 0; i < queue.size(); ++i) {
        if (passes(*queue[i])) return queue[i];
        for (const XmlNode& child : queue[i]->children) queue.push_back(&child);
    }
    return nullptr;
}

Text type_of(const XmlNode& node) {
    Text type = node.attribute("type");
    if (type.empty()) type = node.attribute("scheme");
    if (type.empty()) type = node.attribute("datatype");
    return type.substr(type.find_last_of(":/#") + 1);
}

/// The element in a nested resource whose text stands for it.
const XmlNode* label_of(const XmlNode& resource) {
    const auto has_text = [](const XmlNode& node) { return !trim(node.text).empty(); };
    const XmlNode* label = find_node(resource, [&](const XmlNode& node) {
        return has_text(node) && (is_listed(node.name, "value name preflabel label title") ||
                                  node.name.starts_with("preferredname"));
    });
    return label != nullptr ? label : find_node(resource, has_text);
}

class Collector {
public:
    explicit Collector(Fields& fields) : fields_(&fields) {}

    void take_terms(const XmlNode& parent) {
        for (const XmlNode& node : parent.children) {
            const bool is_term =
                is_term_space(node.space) || (node.space.empty() && is_listed(node.name, elements));
            // A default namespace may cover the wrapper too.
            if (is_term && (node.child("title") == nullptr || !fields_->list.empty())) {
                take(node);
            } else if (node.name != "header") {
                take_terms(node);
            }
        }
    }

    void take_resource(const XmlNode& graph, const XmlNode& resource) {
        for (const XmlNode& node : graph.children) {
            for (const Text id : {node.attribute("about"), node.attribute("nodeID")}) {
                if (!id.empty() && &node != &resource) resources_.emplace(id, &node);
            }
        }
        add("about", resource.attribute("about"));
        for (const auto& [name, value] : resource.attributes) {
            if (is_listed(name, elements)) add(name, value);
        }
        for (const XmlNode& property : resource.children) take(property);
        add("class", resource.name);
    }

    void take(const XmlNode& property) {
        const std::string type = ascii_lower(type_of(property));
        const Text uri = property.attribute("resource");
        // Each resource is taken once, so that references cannot multiply a record.
        const auto other = resources_.extract(uri.empty() ? property.attribute("nodeID") : uri);
        const XmlNode* first = property.children.empty() ? nullptr : property.children.data();
        if (!trim(property.text).empty()) {
            add(property.name, property.text, type);
        } else if (first != nullptr && is_listed(first->name, "bag seq alt")) {
            for (const XmlNode& item : first->children) take_nested(property.name, item, type);
        } else if (!take_nested(property.name, other ? *other.mapped() : property, type)) {
            const Text target = first != nullptr ? first->attribute("about") : uri;
            const bool is_code = property.name == "language";
            add(property.name, target.substr(is_code ? target.rfind('/') + 1 : 0), "reference");
        }
    }

private:
    void add(Text name, Text text, Text type = {}) {
        // RDF often says one thing in both vocabularies.
        if (!resources_.empty() || name == "title") {
            if (!said_.emplace(name, trim(text)).second) return;
        }
        add_field(*fields_, name, text, type);
    }

    bool take_nested(const std::string& name, const XmlNode& resource, const std::string& type) {
        const XmlNode* label = label_of(resource);
        if (label == nullptr) return false;
        const bool is_agent = label->name == "name";
        add(name, label->text, is_agent ? "agent" : type);
        take_details(name, resource, label);
        return true;
    }

    /// The rest of a nested resource, as "publisher-location" or "title-transcription".
    void take_details(const std::string& name, const XmlNode& node, const XmlNode* label) {
        if (&node != label) add(name + "-" + node.name, node.text);
        for (const XmlNode& child : node.children) take_details(name, child, label);
    }

    Fields* fields_;
    std::map<Text, const XmlNode*> resources_;
    std::set<std::pair<std::string, Text>> said_;
};

/// Puts before each element the parts that catalogues pack into it, under names of their own.
/// The element stays, with the type "whole".
class Unpacker {
public:
    explicit Unpacker(Fields& fields) : fields_(&fields), given_(std::move(fields.list)) {
        fields.list.clear();
        for (const Field& field : given_) {
            is_dnb_ = is_dnb_ || field.type == "idn";
            if (field.type == "idn") add_field(fields, "recordidentifier", field.data);
            has_agent_ = has_agent_ || (field.name == "creator" && field.type == "agent");
            if (is_listed(field.name, "p60493 othertitleinformation subtitle"))
                subtitle_ = field.data;
        }
    }

    void run() {
        for (Field field : given_) {
            if (unpack(field)) field.type = "whole";
            fields_->list.push_back(field);
        }
        fields_->has_gaps = is_partly_named("creator contributor") || is_partly_named("subject");
    }

private:
    /// Whether some of these elements have words, and others only an address.
    [[nodiscard]] bool is_partly_named(Text names) const {
        std::set<bool> kinds;
        for (const Field& field : given_) {
            if (is_listed(field.name, names)) kinds.insert(field.type == "reference");
        }
        return kinds.size() == 2;
    }

    bool unpack(const Field& field) {
        const Text text = field.data;
        if (field.name == "title" && (is_dnb_ || !subtitle_.empty())) {
            std::string title(text.substr(0, is_dnb_ ? text.find(" / ") : npos));
            if (!subtitle_.empty()) title.append(" : ").append(std::exchange(subtitle_, {}));
            add_field(*fields_, "title-proper", title);
        } else if (const std::size_t at = text.find(" : ");
                   field.name == "publisher" && at != npos) {
            add_field(*fields_, "publisher-name", text.substr(at + 3));
            add_field(*fields_, "publisher-location", text.substr(0, at));
        } else if (field.name == "creator") {
            return unpack_name(field);
        }
        return false;
    }

    /// "Austen, Jane [Verfasser]"; and beside an agent, plain text is a statement of
    /// responsibility.
    bool unpack_name(const Field& field) {
        if (has_agent_) return field.type != "agent" && field.type != "reference";
        const std::size_t at = field.data.rfind(" [");
        if (!is_dnb_ || at == npos || !field.data.ends_with(']')) return false;
        const Text role = field.data.substr(at + 2);
        const bool edits = role.starts_with("Herausgeber") || role.starts_with("Hrsg");
        add_field(*fields_,
                  role.starts_with("Verfasser") ? "author"
                  : edits                       ? "editor"
                                                : "other-name",
                  field.data.substr(0, at));
        return true;
    }

    Fields* fields_;
    std::vector<Field> given_;
    Text subtitle_;
    bool is_dnb_ = false, has_agent_ = false;
};

/// The resource that a graph is about: the first that has a title, else the first with any term.
const XmlNode* main_resource(const XmlNode& graph) {
    const XmlNode* titled = find_node(graph, [](const XmlNode& node) {
        return node.child("title") != nullptr || !node.attribute("title").empty();
    });
    return titled != nullptr ? titled : find_node(graph, [](const XmlNode& node) {
        return std::any_of(node.children.begin(), node.children.end(),
                           [](const XmlNode& child) { return is_term_space(child.space); });
    });
}

void collect(const XmlNode& root, Fields& fields) {
    Collector collector(fields);
    std::size_t containers = 0;
    const XmlNode* container =
        find_node(root, [](const XmlNode& node) { return is_container(node.name); });
    const XmlNode* graph = find_node(root, [](const XmlNode& node) {
        return node.name == "rdf" || !node.attribute("about").empty() ||
               (node.name == "description" && node.child("title") != nullptr);
    });
    if (container != nullptr) {
        for (const XmlNode& node : container->children) collector.take(node);
        (void)find_node(
            root, [&](const XmlNode& node) { return is_container(node.name) && ++containers > 1; });
        if (containers > 1) fields.warn("the XML holds more than one record; read the first");
    } else if (graph == nullptr) {
        collector.take_terms(root);
    } else if (const XmlNode* resource = main_resource(*graph)) {
        collector.take_resource(*graph, *resource);
    } else {
        throw Error(Fault::bad_record, "the RDF has no Dublin Core; name a stylesheet for it");
    }
}

void parse_dublin_core(std::string_view bytes, std::string_view /*charset*/, Fields& fields) {
    fields.crosswalk = "dc";
    TreeBuilder tree;
    parse_xml(bytes, tree);
    collect(tree.root, fields);
    Unpacker(fields).run();
}

bool is_dublin_core_tag(const XmlTag& tag) {
    // Without a namespace, only "creator" is unlike what other formats call their elements.
    return is_container(tag.name) || is_term_space(tag.space) ||
           (tag.name == "creator" && tag.space.empty()) ||
           (tag.name == "Description" && !tag.attribute("title").empty());
}

}  // namespace

RecordParser dublin_core_parser() {
    return {.parse = parse_dublin_core,
            .has_tag = is_dublin_core_tag,
            .record_elements = {"dc", "qualifieddc", "Description"}};
}

}  // namespace latticegate::converters
