// Reads MARCXML by local names, so that a missing or misspelt namespace does no harm.
#include "converters/formats/format.hpp"
#include "converters/formats/marc.hpp"

namespace latticegate::converters {
namespace {

class MarcxmlHandler : public XmlHandler {
public:
    explicit MarcxmlHandler(Fields& fields) : fields_(&fields) {}

    Next open(const XmlTag& tag) override {
        if (tag.name == "subfield" && field_.has_subfields) {
            const std::string_view code = tag.attribute("code");
            const bool usable = code.size() == 1 && is_subfield_code(code[0]);
            if (!usable)
                fields_->warn("field " + std::string(field_.name) +
                              ": read a bad subfield code as $?");
            text_ += subfield_mark;
            text_ += usable ? code[0] : unknown_code;
            in_text_ = true;
        } else if (tag.name == "datafield" || tag.name == "controlfield" || tag.name == "leader") {
            if (ended_) {
                fields_->warn("the XML holds more than one record; read the first");
                return Next::stop;
            }
            begin_field(tag);
        }
        return is_envelope_extra(tag.name) ? Next::skip : Next::enter;
    }

    void text(std::string_view piece) override {
        if (in_text_) text_ += piece;
    }

    void close(std::string_view name) override {
        if (name == "subfield") {
            in_text_ = false;
        } else if (name == "datafield" || name == "controlfield") {
            field_.data = fields_->keep(text_);
            add_marc_field(field_, *fields_);
            field_ = {};
            in_text_ = false;
        } else if (name == "leader") {
            set_marc_leader(text_, *fields_);
            in_text_ = false;
        } else if (name == "record") {
            ended_ = !fields_->list.empty();
        }
    }

private:
    void begin_field(const XmlTag& tag) {
        const auto indicator = [&](std::string_view name) {
            const std::string_view value = tag.attribute(name);
            return value.empty() ? ' ' : value[0];
        };
        in_text_ = tag.name != "datafield";
        field_ = {fields_->keep(tag.attribute("tag")),
                  {},
                  !in_text_,
                  indicator("ind1"),
                  indicator("ind2")};
        text_.clear();
    }

    Fields* fields_;
    Field field_;
    std::string text_;
    bool in_text_ = false;
    bool ended_ = false;
};

void parse(std::string_view bytes, std::string_view /*charset*/, Fields& fields) {
    fields.crosswalk = "marc21";
    MarcxmlHandler handler(fields);
    parse_xml(bytes, handler);
    if (fields.leader.empty()) set_marc_leader({}, fields);
}

bool has_tag(const XmlTag& tag) {
    // PICA XML has the same elements, with tags of four characters and no leader.
    return tag.name == "leader" || tag.name == "controlfield" ||
           (tag.name == "datafield" && tag.attribute("tag").size() == 3);
}

}  // namespace

Format marcxml_format() {
    return {.syntax = Syntax::marcxml,
            .parse = parse,
            .has_tag = has_tag,
            .record_elements = {"record"}};
}

}  // namespace latticegate::converters
