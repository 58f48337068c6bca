// Makes an input format or a writer of a stylesheet.
#include <fmt/core.h>
#include <libxml/xmlsave.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/read/format.hpp"
#include "converters/xslt/engine.hpp"
#include "converters/xslt/xslt.hpp"

namespace latticegate::converters {
namespace {

constexpr int as_xml = XML_SAVE_AS_XML | XML_SAVE_NO_XHTML;

/// MARCXML and Dublin Core may have a root of the same name.
bool is_simple_form(xmlNode& root) {
    if (text_view(root.name) != "record" || root.ns != nullptr) return false;
    for (xmlNode* child = xmlFirstElementChild(&root); child != nullptr;
         child = xmlNextElementSibling(child)) {
        const std::string_view name = text_view(child->name);
        if (child->ns != nullptr || name == "leader" || name == "datafield") return false;
    }
    return true;
}

/// True if the result had the simple form.
bool read_through(const Stylesheet& stylesheet, std::string_view xml,
                  const lattice::Lattice& lattice, Fields& fields) {
    const XmlDocument result = transform(stylesheet, xml);
    xmlNode* root = xmlDocGetRootElement(result.get());
    if (root == nullptr || xmlFirstElementChild(root) == nullptr) {
        throw Error(Fault::bad_record,
                    fmt::format("{} gives nothing for <{}>; check its paths and namespaces, or "
                                "set record_element",
                                stylesheet.file, printable(parse_xml_tree(xml).name)));
    }
    if (xmlNextElementSibling(root) != nullptr) {
        fields.warn("the stylesheet gave more than one record; read the first");
    }
    const std::string_view given = fields.keep(serialize(*root, as_xml));
    if (is_simple_form(*root)) {
        parse_simple_form(given, xml, lattice, fields);
        return true;
    }
    try {
        parse_standard_xml(given, fields);
    } catch (const Error& error) {
        throw Error(Fault::bad_record,
                    fmt::format("what {} gives cannot be read: {}", stylesheet.file, error.what()));
    }
    return false;
}

bool ends_pica_tag(char c) { return c >= '@' && c <= 'Z'; }

/// PICA XML has the elements of MARCXML, with tags such as "021A" and no leader.
bool has_pica_tag(const XmlTag& tag) {
    if (tag.name != "datafield" && tag.name != "tag") return false;
    const std::string_view name = tag.attribute(tag.name == "tag" ? "id" : "tag");
    return name.size() == 4 && name.find_first_not_of("0123456789") == 3 && ends_pica_tag(name[3]);
}

void parse_pica(std::string_view xml, std::string_view /*charset*/, Fields& fields) {
    static const CustomFormat pica = stylesheet_format(
        load_stylesheet(std::string(pica_stylesheet)), lattice::Lattice::standard());
    if (!parse_custom(xml, pica, fields)) throw Error(Fault::bad_record, "it holds no record");
}

/// A page's content, since all records share one page.
void write_html(xmlNode* first, std::string& out) {
    for (xmlNode* node = first; node != nullptr; node = node->next) {
        const std::string name = ascii_lower(text_view(node->name));
        const bool is_element = node->type == XML_ELEMENT_NODE;
        const bool in_head = equal_ignoring_case(text_view(node->parent->name), "head");
        if (is_element && (name == "html" || name == "head" || name == "body")) {
            write_html(node->children, out);
        } else if (node->type != XML_DTD_NODE &&
                   !(in_head && (name == "title" || name == "meta"))) {
            out += serialize(*node, XML_SAVE_AS_HTML);
        }
    }
}

class StylesheetWriter final : public Writer {
public:
    StylesheetWriter(std::shared_ptr<const Stylesheet> stylesheet, const Writer& input)
        : stylesheet_(std::move(stylesheet)), input_(&input) {
        const std::string_view method = text_view(stylesheet_->compiled->method);
        if (method == "text") frame_ = &text_frame;
        if (method == "html") frame_ = &html_frame;
    }

    [[nodiscard]] bool is_stylesheet() const override { return true; }

    [[nodiscard]] std::string_view media_type() const override { return frame_->media_type; }
    [[nodiscard]] std::string_view extension() const override { return frame_->extension; }
    [[nodiscard]] std::string open() const override { return std::string(frame_->open); }
    [[nodiscard]] std::string close() const override { return std::string(frame_->close); }

    void write(const Item& item, std::string& out) const override {
        std::string source;
        input_->write(item, source);
        const XmlDocument result = transform(*stylesheet_, source);
        if (frame_ == &text_frame) {
            for (const xmlNode* node = result->children; node != nullptr; node = node->next) {
                if (node->type == XML_ELEMENT_NODE || node->type == XML_TEXT_NODE) {
                    out += take_text(xmlNodeGetContent(node));
                }
            }
            return;
        }
        if (frame_ == &html_frame) write_html(result->children, out);
        if (frame_ == &xml_frame) out += one_element(*result);
        out += '\n';
    }

private:
    struct Frame {
        std::string_view media_type, extension, open, close;
    };
    static constexpr Frame text_frame{"text/plain; charset=utf-8", "txt", "", ""};
    static constexpr Frame html_frame{"text/html; charset=utf-8", "html",
                                      "<!DOCTYPE html>\n<html><head><meta "
                                      "charset=\"utf-8\"><title>Records</title></head><body>\n",
                                      "</body></html>\n"};
    static constexpr Frame xml_frame{"application/xml", "xml", open_records, close_records};

    [[nodiscard]] std::string one_element(xmlDoc& result) const {
        const int options = as_xml | (stylesheet_->compiled->indent == 1 ? XML_SAVE_FORMAT : 0);
        std::string xml;
        std::size_t elements = 0;
        bool has_text = false;
        for (xmlNode* node = result.children; node != nullptr; node = node->next) {
            const bool is_text = node->type == XML_TEXT_NODE && xmlIsBlankNode(node) == 0;
            if (node->type != XML_ELEMENT_NODE && !is_text) continue;
            xml += serialize(*node, options);
            elements += is_text ? 0 : 1;
            has_text = has_text || is_text;
        }
        if (elements != 1 || has_text) xml = "<record>" + xml + "</record>";
        try {
            std::ignore = parse_xml_tree(xml);  // disable-output-escaping can write anything.
        } catch (const Error& error) {
            throw Error(Fault::bad_record, fmt::format("what {} gives is not well formed: {}",
                                                       stylesheet_->file, error.what()));
        }
        return xml;
    }

    std::shared_ptr<const Stylesheet> stylesheet_;
    const Writer* input_;
    const Frame* frame_ = &xml_frame;
};

}  // namespace

CustomFormat stylesheet_format(std::shared_ptr<const Stylesheet> stylesheet,
                               std::shared_ptr<const lattice::Lattice> lattice) {
    lattice::AttributeSet written;
    for (const std::string& name : stylesheet->plain_names) {
        if (const auto id = lattice->find_any(name)) written.set(*id);
    }
    // No record holds the whole of these.
    written.reset(lattice::attr::content).reset(lattice::attr::full_text);
    CustomFormat format{.sources = stylesheet->text};
    if (stylesheet->file == pica_stylesheet) format.record_element = "record";
    format.parse = [stylesheet = std::move(stylesheet), lattice = std::move(lattice), written](
                       std::string_view xml, Fields& fields) {
        if (read_through(*stylesheet, xml, *lattice, fields)) fields.complete = written;
    };
    return format;
}

bool is_pica_as_marc(std::string_view xml) {
    // MARC has digits and blanks there, so nearly every record of it leaves at its first field.
    constexpr std::string_view name = "ind1=";
    std::size_t fields = 0;
    for (auto at = xml.find(name); at != std::string_view::npos; at = xml.find(name, at + 1)) {
        const std::size_t value = at + name.size() + 1;
        if (value >= xml.size() || !ends_pica_tag(xml[value])) return false;
        ++fields;
    }
    return fields > 2;
}

RecordParser pica_parser() {
    return {.parse = parse_pica, .has_tag = has_pica_tag, .record_elements = {"record"}};
}

bool writes_xml(const Writer& writer) {
    return writer.media_type().find("xml") != std::string_view::npos;
}

std::shared_ptr<const Writer> stylesheet_writer(std::shared_ptr<const Stylesheet> stylesheet,
                                                const Writer& input) {
    return std::make_shared<const StylesheetWriter>(std::move(stylesheet), input);
}

}  // namespace latticegate::converters
