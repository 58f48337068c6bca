#include "gateway/frontends/z3950/records.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "converters/write/marc_record.hpp"
#include "converters/xslt/xslt.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/sru/schemas.hpp"

namespace latticegate::frontends::z3950 {
namespace {

using converters::MarcField;
using converters::MarcRecord;
using wire::Bib1;
using wire::Bib1Error;
using wire::Syntax;

bool is_named(std::string_view name, std::initializer_list<std::string_view> names) {
    return std::any_of(names.begin(), names.end(),
                       [name](std::string_view known) { return equal_ignoring_case(name, known); });
}

/// What tells one edition from another: numbers, main entry, title, edition, imprint and host.
bool is_brief(const MarcField& field) {
    // An 880 goes with the field that it gives in another script.
    const bool linked = field.tag == "880" && field.subfields.front().code == '6';
    const std::string tag = linked ? field.subfields.front().text.substr(0, 3) : field.tag;
    return tag < "030" || tag.starts_with('1') ||
           is_named(tag, {"245", "250", "260", "264", "300", "773"});
}

const search::Member* shown_member(const search::Result& result) {
    for (const search::Member& member : result.members) {
        if (member.record.bytes().data() == result.item.record.bytes().data()) return &member;
    }
    return nullptr;
}

constexpr std::string converters::Holding::* holding_texts[] = {
    &converters::Holding::library,     &converters::Holding::location,
    &converters::Holding::call_number, &converters::Holding::volumes,
    &converters::Holding::item,        &converters::Holding::note};

/// The built-in format or configured converter of this name, if it suits the syntax.
std::optional<OutputFormat> format_named(const dbconf::Config& config,
                                         const std::vector<std::string>& databases,
                                         std::string_view name, Syntax syntax) {
    const auto* schema = protocols::sru::find_schema(name);
    if (syntax == Syntax::xml && (schema == nullptr || !schema->is_xml)) {
        const std::vector<std::string> own = xml_converter_names(config, databases);
        const auto is_it = [name](const std::string& known) { return is_named(name, {known}); };
        if (std::none_of(own.begin(), own.end(), is_it)) return std::nullopt;
    }
    try {
        OutputFormat format(config, databases, name);
        if (format.first_writer().media_type() != "application/marc") return format;
    } catch (const Error& error) {
        if (error.fault() != Fault::unsupported_format) throw;
    }
    return std::nullopt;
}

}  // namespace

RecordForm::RecordForm(const dbconf::Config& config, const std::vector<std::string>& databases,
                       const wire::Composition& wanted, bool marc8)
    : syntax_(wanted.syntax), marc8_(marc8) {
    if (syntax_ == Syntax::other) throw Bib1Error(Bib1::record_syntax, wanted.syntax_oid);
    if (wanted.by_database) {
        throw Bib1Error(Bib1::only_generic_element_set, "name one element set for all databases");
    }
    std::string_view name = wanted.element_set;
    brief_ = is_named(name, {"B", "brief"});
    if (is_named(name, {"marc8", "marc-8"})) {
        marc8_ = true;
        name = {};
    }
    if (brief_ || is_named(name, {"F", "full"})) name = {};
    const bool by_schema = name.empty() && !wanted.schema.empty();
    if (by_schema) name = wanted.schema;
    const auto* schema = protocols::sru::find_schema(name);
    if (schema != nullptr) name = schema->name;

    if (syntax_ == Syntax::unspecified && schema != nullptr && !schema->is_xml)
        syntax_ = Syntax::sutrs;
    if (syntax_ == Syntax::unspecified) syntax_ = name.empty() ? Syntax::usmarc : Syntax::xml;
    if (syntax_ == Syntax::xml && name.empty() && !brief_) name = "marcxml";
    if (syntax_ == Syntax::sutrs && name.empty()) name = brief_ ? "text" : "label";
    if (syntax_ == Syntax::usmarc || syntax_ == Syntax::opac) {
        if (name.empty() || name == "marcxml") return;
    } else {
        if (name.empty()) return;
        format_ = format_named(config, databases, name, syntax_);
        if (format_) return;
    }
    throw by_schema ? Bib1Error(Bib1::schema, wanted.schema)
                    : Bib1Error(Bib1::element_set, wanted.element_set);
}

wire::OutgoingRecord RecordForm::record_of(const search::Result& result) const {
    wire::OutgoingRecord record{syntax_};
    if (format_) {
        converters::Keys keys;
        // The name may be that of a converter which only some databases have.
        if (syntax_ == Syntax::xml && !writes_xml(format_->writer_for(result))) {
            converters::writer("marcxml").write(result.item, record.bytes);
        } else {
            format_->write(result, keys, record.bytes);
        }
        if (syntax_ == Syntax::sutrs && marc8_) {
            record.bytes = protocols::encode_marc8(record.bytes);
        }
        return record;
    }
    MarcRecord marc = marc21_of(result.item);
    if (brief_) std::erase_if(marc.fields, [](const MarcField& field) { return !is_brief(field); });
    if (syntax_ == Syntax::xml) {
        encode_marcxml(marc, record.bytes);
        return record;
    }
    converters::MarcCharset charset;
    if (marc8_) charset = {' ', protocols::encode_marc8};
    record.bytes = encode_iso2709(marc, charset);
    if (syntax_ == Syntax::opac) record.holdings = all_holdings(result.item);
    if (!marc8_) return record;
    for (converters::Holding& holding : record.holdings) {
        for (const auto text : holding_texts) holding.*text = charset.encode(holding.*text);
    }
    return record;
}

wire::Position RecordForm::write(const search::Result& result) const {
    const search::Member* shown = shown_member(result);
    wire::Position position{shown != nullptr ? shown->database : std::string()};
    try {
        position.content = record_of(result);
    } catch (const Error& error) {
        position.content = Bib1Error::of(Error(Fault::bad_record, error.what()));
    }
    return position;
}

std::size_t size_of(const wire::Position& position) {
    constexpr std::size_t bytes_around_a_holding = 64;
    const auto* record = std::get_if<wire::OutgoingRecord>(&position.content);
    if (record == nullptr) {
        return std::string_view(std::get<Bib1Error>(position.content).what()).size();
    }
    std::size_t size = record->bytes.size();
    for (const converters::Holding& holding : record->holdings) {
        size += bytes_around_a_holding;
        for (const auto text : holding_texts) size += (holding.*text).size();
    }
    return size;
}

}  // namespace latticegate::frontends::z3950
