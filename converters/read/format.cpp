#include "converters/read/format.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/utf8.hpp"
#include "converters/read/marc.hpp"
#include "converters/text/charset_guess.hpp"
#include "converters/text/transcoder.hpp"
#include "converters/writer.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {

bool is_envelope_extra(std::string_view local_name) {
    return local_name == "about" || local_name == "extraRecordData";
}

std::string_view document_as_utf8(std::string_view text, std::string_view charset, Fields& fields) {
    const Utf8Fit fit = fit_utf8(text);
    if (fit.bad == 0) return text;
    if (charset.empty() && fit.is_likely()) {
        fields.warn(fmt::format("replaced {} bytes that are not UTF-8", fit.bad));
        return text;
    }
    const std::string name = charset.empty() ? guess_charset(text) : std::string(charset);
    if (charset.empty()) fields.warn(guess_warning("the bytes are not UTF-8", name));
    // MARC-8 and ISO 5426 have no line breaks.
    std::string spaced(text), converted;
    std::replace_if(spaced.begin(), spaced.end(), [](char c) { return is_space(c); }, ' ');
    Transcoder::cached(name).convert(spaced, converted);
    return fields.keep(converted);
}

namespace {

/// The flavour of MARC, and holdings around it, show only when a record has been parsed.
Syntax syntax_of(const Format& format, const Fields& fields) {
    if (!is_marc(format.syntax)) return format.syntax;
    if (fields.crosswalk == unimarc_crosswalk) return Syntax::unimarc;
    return fields.has_opac_holdings ? Syntax::opac : format.syntax;
}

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
            if (candidate.parser.has_tag == nullptr || !candidate.parser.has_tag(tag)) continue;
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
                                       printable(trim(found.message))};
    }
    return {Fault::bad_record, fmt::format("<{}> holds neither MARCXML, MODS nor Dublin Core; ask "
                                           "for one of those, or name a stylesheet or crosswalk",
                                           printable(found.payload))};
}

Parsed parse_well_formed(std::string_view xml, Fields& fields, bool may_unpack = true) {
    Sniffer found;
    parse_xml(xml, found);
    if (found.format == nullptr) {
        if (!may_unpack || !looks_like_xml(found.packed)) throw unknown_xml(found);
        return parse_well_formed(fields.keep(found.packed), fields, false);
    }
    static const Format pica{.syntax = Syntax::custom, .parser = pica_parser()};
    if (found.format->syntax == Syntax::marcxml && is_pica_as_marc(xml)) found.format = &pica;
    found.format->parser.parse(xml, {}, fields);
    if (!found.oai_identifier.empty()) {
        fields.list.push_back({oai_identifier_field, fields.keep(found.oai_identifier)});
    }
    return {syntax_of(*found.format, fields), xml};
}

Parsed parse_any_xml(std::string_view xml, std::string_view charset, const CustomFormat* custom,
                     Fields& fields) {
    const auto parse = [&](std::string_view text) -> Parsed {
        if (custom != nullptr && parse_custom(text, *custom, fields)) return {Syntax::custom, text};
        return parse_well_formed(text, fields);
    };
    try {
        return parse(xml);
    } catch (const Error& error) {
        fields.clear();
        const std::string_view utf8 =
            declared_charset(xml).empty() ? document_as_utf8(xml, charset, fields) : xml;
        const std::string repaired = repair_xml(utf8);
        if (repaired == xml) throw;
        if (repaired != utf8) {
            fields.warn(fmt::format("repaired characters that XML forbids ({})", error.what()));
        }
        return parse(fields.keep(repaired));
    }
}

}  // namespace

void parse_standard_xml(std::string_view xml, Fields& fields) { parse_well_formed(xml, fields); }

Parsed parse_record(std::string_view bytes, std::string_view charset, Fields& fields,
                    const CustomFormat* custom) {
    fields.clear();
    if (bytes.size() > max_record_bytes) {
        throw Error(Fault::bad_record,
                    fmt::format("the record is larger than {} MB", max_record_bytes >> 20U));
    }
    if (looks_like_xml(bytes)) return parse_any_xml(bytes, charset, custom, fields);
    for (const Format& format : formats()) {
        if (format.parser.has_bytes == nullptr || !format.parser.has_bytes(bytes)) continue;
        format.parser.parse(bytes, charset, fields);
        return {syntax_of(format, fields), bytes};
    }
    constexpr std::size_t shown = 24;
    throw Error(Fault::bad_record, bytes.empty()
                                       ? "the record is empty"
                                       : fmt::format("neither ISO 2709 nor XML: it begins \"{}\"",
                                                     printable(bytes.substr(0, shown))));
}

}  // namespace latticegate::converters
