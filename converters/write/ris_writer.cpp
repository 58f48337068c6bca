// Writes RIS in UTF-8: one value a line, and lines that end in CR LF.
#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/utf8.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/read/ris.hpp"
#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::converters {
namespace {

void add(std::string& out, std::string_view tag, std::string_view value) {
    const std::string line = printable(value);
    if (trim(line).empty()) return;
    out.append(tag).append("  - ").append(trim(line)).append("\r\n");
}

/// "Family, Given, Suffix". By EndNote's convention, a comma at the end marks a body.
void add_names(std::string& out, std::string_view tag, const std::vector<Name>& names) {
    for (const Name& name : names) {
        add(out, tag,
            name.family.empty() ? name.text + (name.is_group() ? "," : "")
                                : join_present({name.family, name.given, name.suffix}, ", "));
    }
}

void write_described_ris(const Item& item, std::string& out) {
    const Description& d = item.description;
    const Details details = details_of(item);
    const auto add_all = [&](std::string_view tag, const std::vector<std::string>& values) {
        for (const std::string& value : values) add(out, tag, value);
    };
    add(out, "TY", details.genre.ris);
    add(out, "ID", item.record.id());
    add(out, "TI", d.title);
    add_names(out, "AU", details.authors);
    add_names(out, "ED", details.editors);
    add(out, "T2", details.host);
    add(out, "T3", d.series);
    add(out, "PY", year_text(d));
    add(out, "VL", d.volume);
    add(out, "IS", d.number);
    add(out, "SP", details.first_page);
    add(out, "EP", details.last_page);
    add(out, "ET", d.edition);
    add(out, "PB", d.publisher);
    add(out, "CY", d.place);
    add_all("SN", d.isbn);
    add_all("SN", d.issn);
    add(out, "DO", d.doi);
    add_all("UR", d.urls);
    if (!details.call_numbers.empty()) add(out, "CN", details.call_numbers.front());
    add(out, "LA", d.language);
    add_all("KW", d.subjects);
    add(out, "AB", d.abstract);
    add_all("N1", details.notes);
}

std::string in_capitals(std::string text) {
    for (char& c : text) c = is_lower(c) ? static_cast<char>(c - 'a' + 'A') : c;
    return text;
}

void write_original_ris(const Item& item, std::string& out) {
    Fields fields;
    const std::vector<ris::Line> lines =
        ris::read_lines(decode_text(item.record.bytes(), item.record.charset(), fields), fields);
    std::string type;
    for (const ris::Line& line : lines) {
        if (line.tag == "ty" && type.empty()) type = in_capitals(line.text);
    }
    add(out, "TY", type.empty() ? "GEN" : type);
    for (const ris::Line& line : lines) {
        if (line.tag != "ty") add(out, in_capitals(line.tag), lattice::to_nfc(line.text));
    }
}

void write_ris(const Item& item, Keys& /*keys*/, std::string& out) {
    (has_source(item, Syntax::ris) ? write_original_ris : write_described_ris)(item, out);
    out += "ER  - \r\n";
}

}  // namespace

Output ris_output() {
    return {"ris", "application/x-research-info-systems; charset=utf-8", "ris", write_ris, "",
            "\r\n"};
}

}  // namespace latticegate::converters
