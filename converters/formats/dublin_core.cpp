// Reads Dublin Core: the children of a `dc` element, and DC elements and terms wherever they are.
#include "converters/formats/format.hpp"
#include "lattice/text.hpp"

namespace latticegate::converters {
namespace {

bool is_container(std::string_view name) { return name == "dc" || name == "qualifieddc"; }
bool is_term(const XmlTag& tag) { return tag.space.find("purl.org/dc/") != std::string_view::npos; }

class DublinCoreHandler : public XmlHandler {
public:
    explicit DublinCoreHandler(Fields& fields) : fields_(&fields) {}

    Next open(const XmlTag& tag) override {
        if (field_depth_ > 0) {
            // In RDF the value is the first text inside a nested resource; the rest describes it.
            if (!lattice::trim(text_).empty() && field_depth_ > 1) {
                return Next::skip;
            }
            ++field_depth_;
        } else if (is_envelope_extra(tag.name)) {
            return Next::skip;
        } else if (is_container(tag.name)) {
            if (!fields_->list.empty()) {
                fields_->warn("the XML holds more than one record; read the first");
                return Next::stop;
            }
            in_container_ = true;
        } else if (in_container_ || is_term(tag)) {
            begin_field(tag);
        }
        return Next::enter;
    }

    void text(std::string_view piece) override {
        if (field_depth_ > 0) text_ += piece;
    }

    void close(std::string_view name) override {
        if (field_depth_ == 0) {
            in_container_ = in_container_ && !is_container(name);
        } else if (--field_depth_ == 0) {
            const std::string_view value = lattice::trim(text_);
            if (!value.empty()) field_.data = fields_->keep(value);
            if (!field_.data.empty()) fields_->list.push_back(field_);
        }
    }

private:
    void begin_field(const XmlTag& tag) {
        std::string_view type = tag.attribute("type");
        if (type.empty()) type = tag.attribute("scheme");
        if (type.empty()) type = tag.attribute("datatype");
        type.remove_prefix(type.find_last_of(":/#") + 1);
        field_ = {.name = fields_->keep(lattice::ascii_lower(tag.name)),
                  .data = fields_->keep(tag.attribute("resource")),
                  .type = fields_->keep(lattice::ascii_lower(type))};
        field_depth_ = 1;
        text_.clear();
    }

    Fields* fields_;
    Field field_;
    std::string text_;
    std::size_t field_depth_ = 0;
    bool in_container_ = false;
};

void parse(std::string_view bytes, std::string_view /*charset*/, Fields& fields) {
    fields.crosswalk = "dc";
    DublinCoreHandler handler(fields);
    parse_xml(bytes, handler);
}

bool has_tag(const XmlTag& tag) { return is_container(tag.name) || is_term(tag); }

}  // namespace

Format dublin_core_format() {
    return {.syntax = Syntax::dublin_core,
            .parse = parse,
            .has_tag = has_tag,
            .record_elements = {"dc", "qualifieddc", "Description"}};
}

}  // namespace latticegate::converters
