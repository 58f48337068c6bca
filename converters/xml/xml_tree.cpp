#include <utility>

#include "converters/xml/xml_reader.hpp"

namespace latticegate::converters {
namespace {

class TreeBuilder : public XmlHandler {
public:
    Next open(const XmlTag& tag) override {
        XmlNode& node = path_.emplace_back();
        node.name = tag.name;
        node.space = tag.space;
        for (const auto& [name, value] : tag.attributes) node.attributes.emplace_back(name, value);
        return Next::enter;
    }

    void text(std::string_view piece) override { path_.back().text += piece; }

    void close(std::string_view /*name*/) override {
        if (path_.size() == 1) return;
        XmlNode node = std::move(path_.back());
        path_.pop_back();
        path_.back().children.push_back(std::move(node));
    }

    XmlNode take_root() { return std::move(path_.front()); }

private:
    std::vector<XmlNode> path_;
};

template <typename Attributes>
std::string_view find_attribute(const Attributes& attributes, std::string_view wanted) {
    for (const auto& [name, value] : attributes) {
        if (name == wanted) return value;
    }
    return {};
}

}  // namespace

std::string_view XmlTag::attribute(std::string_view local_name) const {
    return find_attribute(attributes, local_name);
}

std::string_view XmlNode::attribute(std::string_view local_name) const {
    return find_attribute(attributes, local_name);
}

const XmlNode* XmlNode::child(std::string_view local_name) const {
    for (const XmlNode& node : children) {
        if (node.name == local_name) return &node;
    }
    return nullptr;
}

XmlNode parse_xml_tree(std::string_view xml) {
    TreeBuilder builder;
    parse_xml(xml, builder);
    return builder.take_root();
}

}  // namespace latticegate::converters
