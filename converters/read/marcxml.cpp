// Reads MARCXML, MarcXchange and the OPAC XML around them. It goes by local names, so that a
// missing or misspelt namespace does no harm.
#include <algorithm>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "base/split.hpp"
#include "converters/read/format.hpp"
#include "converters/read/marc.hpp"

namespace latticegate::converters {
namespace {

bool is_field(std::string_view name) { return name == "datafield" || name == "controlfield"; }

/// PICA XML has MARCXML's elements, with tags such as "003@" and "021A".
bool is_pica(const XmlTag& tag) {
    const std::string_view name = tag.attribute("tag");
    return name.size() == 4 && std::all_of(name.begin(), name.end() - 1, is_digit) &&
           (is_upper(name[3]) || name[3] == '@');
}

/// One line of the form in which YAZ prints a record: "245 10 $a Emma / $c Jane Austen."
void add_line(std::string_view line, Fields& fields) {
    constexpr std::size_t data_start = 4, subfield_start = 7;
    if (line.size() <= data_start) return;
    Field field{fields.keep(line.substr(0, 3))};
    std::string data(line.substr(data_start));
    if (!is_control_tag(field.name) && line.size() > subfield_start) {
        field = {field.name, {}, true, line[data_start], line[data_start + 1]};
        data = line.substr(subfield_start - 1);
        for (std::size_t at = data.find(" $"); at != npos; at = data.find(" $", at + 1)) {
            if (at + 3 >= data.size() || data[at + 3] != ' ') continue;
            data.replace(at, 4, {subfield_mark, data[at + 2]});
        }
    }
    field.data = fields.keep(data);
    add_marc_field(field, fields);
}

class MarcxmlHandler : public XmlHandler {
public:
    explicit MarcxmlHandler(Fields& fields) : fields_(&fields) {}

    Next open(const XmlTag& tag) override {
        if (tag.name == "subfield" && field_.has_subfields) {
            begin_subfield(field_.name, tag.attribute("code"), data_, *fields_);
            target_ = &data_;
        } else if (is_field(tag.name) && field_.has_subfields) {
            begin_embedded_field(tag);
        } else if (is_field(tag.name) || tag.name == "leader") {
            if (ended_) {
                fields_->warn("the XML holds more than one record; read the first");
                return Next::stop;
            }
            begin_field(tag);
        } else if (tag.name == "bibliographicRecord") {
            target_ = &lines_;
        } else if (tag.name == "holdings") {
            fields_->has_opac_holdings = true;
            return Next::skip;
        }
        return is_envelope_extra(tag.name) ? Next::skip : Next::enter;
    }

    void text(std::string_view piece) override {
        if (target_ != nullptr) *target_ += piece;
    }

    void close(std::string_view name) override {
        if (is_field(name) && embedded_ != 0) {
            --embedded_;
        } else if (is_field(name)) {
            field_.data = fields_->keep(data_);
            add_marc_field(field_, *fields_);
            field_ = {};
        } else if (name == "record") {
            ended_ = !fields_->list.empty();
        } else if (name != "subfield" && name != "leader" && name != "bibliographicRecord") {
            return;  // Markup inside a subfield.
        }
        target_ = nullptr;
    }

    void finish() {
        if (pica_fields_ * 2 > fields_->list.size()) {
            throw Error(Fault::bad_record,
                        "the record is PICA XML, not MARCXML; ask for MARCXML, or read it with "
                        "crosswalk = \"library:pica\" in the database's file");
        }
        if (fields_->list.empty()) read_lines();
        if (fields_->list.empty() && !fields_->has_opac_holdings) {
            throw Error(Fault::bad_record, "the MARC record has no fields");
        }
        finish_marc_text(leader_, *fields_);
    }

private:
    static char indicator(const XmlTag& tag, std::string_view name) {
        const std::string_view value = tag.attribute(name);
        return value.empty() ? ' ' : value[0];
    }

    void begin_field(const XmlTag& tag) {
        if (is_pica(tag)) ++pica_fields_;
        const bool has_subfields = tag.name == "datafield";
        field_ = {fields_->keep(tag.attribute("tag")),
                  {},
                  has_subfields,
                  indicator(tag, "ind1"),
                  indicator(tag, "ind2")};
        target_ = tag.name == "leader" ? &leader_ : &data_;
        target_->clear();
        if (has_subfields) target_ = nullptr;
    }

    /// MarcXchange 2 nests what ISO 2709 puts after a $1.
    void begin_embedded_field(const XmlTag& tag) {
        ++embedded_;
        data_.append({subfield_mark, '1'}).append(tag.attribute("tag"));
        if (tag.name == "datafield") data_.append({indicator(tag, "ind1"), indicator(tag, "ind2")});
        target_ = tag.name == "datafield" ? nullptr : &data_;
    }

    /// Some servers put the record into OPAC XML as lines of text.
    void read_lines() {
        for (const std::string_view line : split(trim(lines_), "\n")) {
            if (leader_.empty() && line.find(' ') != 3) {
                leader_ = line;
            } else {
                add_line(line, *fields_);
            }
        }
    }

    Fields* fields_;
    Field field_;
    std::string leader_, data_, lines_;
    std::string* target_ = nullptr;  // Of text.
    std::size_t embedded_ = 0, pica_fields_ = 0;
    bool ended_ = false;
};

void parse_marcxml(std::string_view bytes, std::string_view /*charset*/, Fields& fields) {
    MarcxmlHandler handler(fields);
    parse_xml(bytes, handler);
    handler.finish();
}

bool is_marcxml_tag(const XmlTag& tag) {
    return tag.name == "leader" || tag.name == "controlfield" || tag.name == "opacRecord" ||
           (tag.name == "datafield" && tag.attribute("tag").size() == 3);
}

}  // namespace

RecordParser marcxml_parser() {
    return {.parse = parse_marcxml,
            .has_tag = is_marcxml_tag,
            .record_elements = {"record", "opacRecord"}};
}

}  // namespace latticegate::converters
