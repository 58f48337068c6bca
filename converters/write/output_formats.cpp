#include "converters/write/output_formats.hpp"

#include "base/join.hpp"
#include "base/xml_writer.hpp"

namespace latticegate::converters {

bool has_source(const Item& item, Syntax syntax) {
    return !item.record.bytes().empty() && item.record.syntax() == syntax;
}

std::string open_collection(std::string_view name, std::string_view xmlns, std::string_view uri) {
    std::string out;
    XmlWriter(out).declaration().open(name).attribute(xmlns, uri).text("\n");
    return out;
}

std::string labelled(std::string_view label, std::string_view text) {
    return text.empty() ? std::string() : std::string(label).append(text);
}

std::string year_text(const Description& d) { return d.year ? std::to_string(*d.year) : ""; }

std::string place_in_journal(const Description& d) {
    return join_present(
        {labelled("vol. ", d.volume), labelled("no. ", d.number), labelled("p. ", d.pages)}, ", ");
}

std::string_view availability(const Holding& holding) {
    if (!holding.available) return {};
    return *holding.available ? "available" : "not available";
}

std::string holding_text(const Holding& h) {
    const std::string where = join_present(
        {h.library, h.location, h.call_number, h.volumes, labelled("item ", h.item)}, ", ");
    const std::string state = join_present({availability(h), h.note}, "; ");
    return where.empty() || state.empty() ? where + state : where + " (" + state + ')';
}

}  // namespace latticegate::converters
