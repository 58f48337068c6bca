// Copies a MODS record, and mends what MODS 3.7 does not allow without losing any element's text.
#include <libxml/parser.h>

#include <algorithm>
#include <memory>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/npos.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/write/mods.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters::mods {
namespace {

/// Elements that a parent with ordered children may hold only once.
constexpr std::string_view singles =
    " start end total list scale projection holdingSimple holdingExternal form ";

std::size_t position_in(std::string_view list, std::string_view word) {
    return list.find(labelled(" ", word) + ' ');
}

std::string_view view(const xmlChar* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

/// libxml2 leaves a prefix that was not declared in the name.
template <typename Node>
std::string_view name_of(const Node& node) {
    const std::string_view name = view(node.name);
    return name.substr(name.rfind(':') + 1);
}

template <typename Node>
std::string_view space_of(const Node& node) {
    return node.ns != nullptr ? view(node.ns->href) : "";
}

bool is_text(const xmlNode& node) {
    return node.type == XML_TEXT_NODE || node.type == XML_CDATA_SECTION_NODE;
}

std::string text_in(const xmlNode* first) {
    std::string text;
    for (const xmlNode* node = first; node != nullptr; node = node->next) {
        if (is_text(*node)) text += view(node->content);
        if (node->type == XML_ELEMENT_NODE) text += text_in(node->children);
    }
    return text;
}

/// MODS 3.8 has an `agent` in place of `publisher`. One with a role may be something else.
bool is_publisher(xmlNode& node) {
    if (node.type != XML_ELEMENT_NODE || name_of(node) != "agent") return false;
    return xmlChildElementCount(&node) == 1 && name_of(*xmlFirstElementChild(&node)) == "namePart";
}

/// An element that is going to be written, with the children that fit it.
struct Planned {
    std::string_view name;
    const xmlNode* node = nullptr;
    const Shape* shape = nullptr;
    std::vector<Planned> children;

    [[nodiscard]] bool has(std::string_view wanted) const {
        return std::any_of(children.begin(), children.end(),
                           [wanted](const Planned& child) { return child.name == wanted; });
    }
};

class Copier {
public:
    Copier(const xmlNode& root, Keys& keys, XmlWriter& xml)
        : root_(&root), keys_(&keys), xml_(&xml) {}

    bool copy() {
        const Planned record = plan(*root_, shape_of({}, "mods"));
        if (record.children.empty() && strays_.empty()) return false;
        for (const Planned& child : record.children) write(child, 1);
        if (strays_.empty()) return true;
        indent(1).open("extension").attribute("displayLabel", "Not valid in MODS 3.7");
        for (const xmlNode* stray : strays_) write_any(*stray, mods_namespace);
        xml_->close();
        return true;
    }

private:
    /// A record whose namespace is missing or misspelt still is MODS.
    [[nodiscard]] bool is_mods(const xmlNode& node) const {
        return space_of(node) == space_of(*root_) || space_of(node) == mods_namespace;
    }

    [[nodiscard]] bool fits(const Planned& parent, const xmlNode& node) const {
        const std::string_view name = name_of(node);
        if (!is_mods(node) || !is_listed(name, parent.shape->children)) return false;
        if (parent.shape->ordered && is_listed(name, singles) && parent.has(name)) return false;
        if (name == "etal") return parent.children.empty();
        if (parent.name == "name" && parent.has("etal")) {
            return is_listed(name, " affiliation role description ");
        }
        return !shape_of(parent.name, name).children.empty() ||
               allows_text(name, trim(text_in(node.children)));
    }

    Planned plan(const xmlNode& node, const Shape& shape) {
        Planned planned{name_of(node), &node, &shape};
        if (shape.children.size() <= 1) return planned;
        for (xmlNode* child = node.children; child != nullptr; child = child->next) {
            if (child->type == XML_ELEMENT_NODE && fits(planned, *child)) {
                plan_child(*child, planned);
            } else if (planned.name == "originInfo" && is_publisher(*child)) {
                planned.children.push_back({"publisher", child, &shape_of({}, "publisher")});
            } else if (child->type == XML_ELEMENT_NODE ||
                       (is_text(*child) && !trim(view(child->content)).empty())) {
                strays_.push_back(child);
            }
        }
        const auto earlier = [&](const Planned& a, const Planned& b) {
            return position_in(shape.children, a.name) < position_in(shape.children, b.name);
        };
        if (shape.ordered)
            std::stable_sort(planned.children.begin(), planned.children.end(), earlier);
        return planned;
    }

    void plan_child(const xmlNode& node, Planned& parent) {
        const std::size_t strays_before = strays_.size();
        Planned child = plan(node, shape_of(parent.name, name_of(node)));
        const std::string_view required = child.shape->required;
        if (required.empty() || (required == "*" ? !child.children.empty() : child.has(required))) {
            parent.children.push_back(std::move(child));
            return;
        }
        strays_.resize(strays_before);
        if (!trim(text_in(node.children)).empty()) strays_.push_back(&node);
    }

    XmlWriter& indent(std::size_t depth) { return xml_->text("\n" + std::string(2 * depth, ' ')); }

    void write(const Planned& element, std::size_t depth) {
        const xmlNode& node = *element.node;
        indent(depth).open(element.name);
        write_attributes(node, *element.shape);
        if (element.shape->children.empty()) {
            const std::string text = lattice::to_nfc(text_in(node.children));
            // The space after an article is part of the title.
            xml_->text(name_of(node) == "nonSort" ? text : trim(text));
        } else if (element.shape->children == "*") {
            write_content(node, mods_namespace);
        }
        for (const Planned& child : element.children) write(child, depth + 1);
        if (!element.children.empty()) indent(depth);
        xml_->close();
    }

    void write_attributes(const xmlNode& node, const Shape& shape) {
        constexpr std::string_view xlink = "http://www.w3.org/1999/xlink";
        std::string written = " ";
        for (const xmlAttr* at = node.properties; at != nullptr; at = at->next) {
            const std::string_view space = space_of(*at);
            const std::string name = (space == xlink                     ? "xlink:"
                                      : space == view(XML_XML_NAMESPACE) ? "xml:"
                                      : space.empty()                    ? ""
                                                                         : "other:") +
                                     std::string(view(at->name));
            const std::string value = text_in(at->children);
            if (!allows(shape, name, value) || is_listed(name, written)) continue;
            if (name.starts_with("xlink:") && written.find(" xlink:") == npos) {
                xml_->attribute("xmlns:xlink", xlink);
            }
            xml_->attribute(name, name == "ID" ? keys_->claim(as_xml_id(value)) : value);
            written += name + ' ';
        }
    }

    static std::string as_xml_id(std::string id) {
        std::erase_if(id, [](char c) { return !is_alphanumeric(c) && !is_one_of(c, "_-."); });
        return !id.empty() && (is_letter(id[0]) || id[0] == '_') ? id : "id" + id;
    }

    void write_content(const xmlNode& node, std::string_view default_space) {
        for (const xmlNode* child = node.children; child != nullptr; child = child->next) {
            write_any(*child, default_space);
        }
    }

    /// For what the schema leaves open. It would still check elements of its own namespace there,
    /// so those get none.
    void write_any(const xmlNode& node, std::string_view default_space) {
        if (is_text(node)) xml_->text(lattice::to_nfc(view(node.content)));
        if (node.type != XML_ELEMENT_NODE) return;
        const std::string_view space = is_mods(node) ? "" : space_of(node);
        xml_->open(name_of(node));
        if (space != default_space) xml_->attribute("xmlns", space);
        std::string declared = " xml ";
        for (const xmlAttr* at = node.properties; at != nullptr; at = at->next) {
            // An xsi:type names a prefix that is no longer declared.
            const bool is_typing = space_of(*at).ends_with("/XMLSchema-instance");
            if (is_typing || name_of(*at) != view(at->name)) continue;
            const std::string_view prefix = at->ns != nullptr ? view(at->ns->prefix) : "";
            if (!prefix.empty() && !is_listed(prefix, declared)) {
                xml_->attribute(labelled("xmlns:", prefix), space_of(*at));
                declared.append(prefix) += ' ';
            }
            xml_->attribute(join_present({prefix, name_of(*at)}, ":"), text_in(at->children));
        }
        write_content(node, space);
        xml_->close();
    }

    const xmlNode* root_;
    Keys* keys_;
    XmlWriter* xml_;
    std::vector<const xmlNode*> strays_;
};

class Finder : public XmlHandler {
public:
    std::string element;

    Next open(const XmlTag& tag) override {
        if (!element.empty()) return Next::stop;
        if (is_envelope_extra(tag.name)) return Next::skip;
        return tag.name == "mods" ? Next::capture : Next::enter;
    }
    void captured(std::string_view xml) override { element = xml; }
};

}  // namespace

bool copy_mods(std::string_view document, Keys& keys, XmlWriter& xml) {
    // What is captured has no DOCTYPE and a bounded depth.
    Finder finder;
    parse_xml(document, finder);
    const std::unique_ptr<xmlDoc, void (*)(xmlDoc*)> tree(
        xmlReadMemory(finder.element.data(), static_cast<int>(finder.element.size()), nullptr,
                      "UTF-8", XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING),
        xmlFreeDoc);
    return tree && Copier(*xmlDocGetRootElement(tree.get()), keys, xml).copy();
}

}  // namespace latticegate::converters::mods
