#include "converters/formats/format.hpp"

#include <fmt/core.h>

#include <array>

#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"
#include "lattice/support/error.hpp"
#include "lattice/text.hpp"

namespace latticegate::converters {

std::span<const Format> formats() {
    static const std::array all{
        iso2709_format(),
        marcxml_format(),
        mods_format(),
        dublin_core_format(),
        bibtex_format(),
        ris_format(),
        sutrs_format(),  // Last: any text will do.
    };
    return all;
}

bool is_envelope_extra(std::string_view local_name) {
    return local_name == "about" || local_name == "extraRecordData";
}

namespace {

/// Reads as far as the first tag that a format knows, and notes what an envelope says on the way.
class Sniffer : public XmlHandler {
public:
    const Format* format = nullptr;
    std::string oai_identifier;
    std::string packed;   // A record that SRU has packed as a string.
    std::string message;  // Of an SRU diagnostic that stands in for the record.
    std::string payload;  // The name of the element that should have been the record.

    Next open(const XmlTag& tag) override {
        if (is_envelope_extra(tag.name)) return Next::skip;
        for (const Format& candidate : formats()) {
            if (candidate.has_tag == nullptr || !candidate.has_tag(tag)) continue;
            format = &candidate;
            return Next::stop;
        }
        if (payload.empty() || parent_ == "recordData" || parent_ == "metadata") payload = tag.name;
        target_ = tag.name == "identifier" && parent_ == "header" ? &oai_identifier
                  : tag.name == "recordData"                      ? &packed
                  : tag.name == "message"                         ? &message
                                                                  : nullptr;
        parent_ = tag.name;
        return Next::enter;
    }

    void text(std::string_view piece) override {
        if (target_ != nullptr) *target_ += piece;
    }

    void close(std::string_view /*name*/) override { target_ = nullptr; }

private:
    std::string parent_;
    std::string* target_ = nullptr;
};

Error unknown_xml(const Sniffer& found) {
    if (found.payload == "diagnostic" || found.payload == "diagnostics") {
        return {Fault::bad_record, "the server sent a diagnostic in place of the record: " +
                                       printable(lattice::trim(found.message))};
    }
    return {Fault::bad_record, fmt::format("<{}> holds neither MARCXML nor Dublin Core; ask for "
                                           "or export one of those formats, or name a crosswalk",
                                           printable(found.payload))};
}

Parsed parse_well_formed(std::string_view xml, Fields& fields, bool may_unpack = true) {
    Sniffer found;
    parse_xml(xml, found);
    if (found.format == nullptr) {
        if (!may_unpack || !looks_like_xml(found.packed)) throw unknown_xml(found);
        return parse_well_formed(fields.keep(found.packed), fields, false);
    }
    found.format->parse(xml, {}, fields);
    if (!found.oai_identifier.empty()) {
        fields.list.push_back({oai_identifier_field, fields.keep(found.oai_identifier)});
    }
    return {found.format->syntax, xml};
}

Parsed parse_any_xml(std::string_view xml, const CustomFormat* custom, Fields& fields) {
    const auto parse = [&](std::string_view text) -> Parsed {
        if (custom != nullptr && parse_custom(text, *custom, fields)) return {Syntax::custom, text};
        return parse_well_formed(text, fields);
    };
    try {
        return parse(xml);
    } catch (const Error& error) {
        const std::string repaired = repair_xml(xml);
        if (repaired == xml) throw;
        fields.clear();
        fields.warn(fmt::format("repaired characters that XML forbids ({})", error.what()));
        return parse(fields.keep(repaired));
    }
}

}  // namespace

Parsed parse_record(std::string_view bytes, std::string_view charset, Fields& fields,
                    const CustomFormat* custom) {
    fields.clear();
    if (bytes.size() > max_record_bytes) {
        throw Error(Fault::bad_record,
                    fmt::format("the record is larger than {} MB", max_record_bytes >> 20U));
    }
    if (looks_like_xml(bytes)) return parse_any_xml(bytes, custom, fields);
    for (const Format& format : formats()) {
        if (format.has_bytes == nullptr || !format.has_bytes(bytes)) continue;
        format.parse(bytes, charset, fields);
        return {format.syntax, bytes};
    }
    constexpr std::size_t shown = 24;
    throw Error(Fault::bad_record, bytes.empty()
                                       ? "the record is empty"
                                       : fmt::format("neither ISO 2709 nor XML: it begins \"{}\"",
                                                     printable(bytes.substr(0, shown))));
}

}  // namespace latticegate::converters
