// Writes RIS in UTF-8: one value a line, and lines that end in CR LF.
#include "converters/formats/plain_text.hpp"
#include "converters/text/utf8.hpp"
#include "converters/writers/details.hpp"
#include "converters/writers/writers.hpp"
#include "lattice/text.hpp"

namespace latticegate::converters {
namespace {

void add(std::string& out, std::string_view tag, std::string_view value) {
    const std::string line = printable(value);
    if (lattice::trim(line).empty()) return;
    out.append(tag).append("  - ").append(lattice::trim(line)).append("\r\n");
}

/// "Family, Given, Suffix". By EndNote's convention, a comma at the end marks a body.
void add_names(std::string& out, std::string_view tag, const std::vector<Name>& names) {
    for (const Name& name : names) {
        add(out, tag,
            name.family.empty() ? name.text + (name.is_group() ? "," : "")
                                : join_present({name.family, name.given, name.suffix}, ", "));
    }
}

void write_described(const Item& item, std::string& out) {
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

struct Line {
    std::string_view tag;
    std::string value;
};

/// Exports differ in the spaces around the hyphen.
bool take_tag(std::string_view& line, std::string_view& tag) {
    const std::size_t hyphen = line.find_first_not_of(" \t", 2);
    if (hyphen == std::string_view::npos || hyphen == 2 || line[hyphen] != '-') return false;
    if (!is_upper(line[0]) || !(is_upper(line[1]) || is_digit(line[1]))) return false;
    tag = line.substr(0, 2);
    line.remove_prefix(hyphen + 1);
    return true;
}

/// A line without a tag continues a text, or is the next entry of a list.
std::vector<Line> lines_of(std::string_view text) {
    std::vector<Line> lines;
    while (!text.empty()) {
        std::string_view line = lattice::trim(take_line(text));
        std::string_view tag = lines.empty() ? "" : lines.back().tag;
        if (take_tag(line, tag) || is_listed(tag, "KW UR L1 L2 L4")) lines.push_back({tag});
        if (tag == "ER") break;
        if (!lines.empty()) lines.back().value.append(" ").append(lattice::trim(line));
    }
    return lines;
}

void write_original(const Item& item, std::string& out) {
    Fields fields;
    const std::vector<Line> lines =
        lines_of(decode_text(item.record.bytes(), item.record.charset(), fields));
    std::string_view type;
    for (const Line& line : lines) {
        if (line.tag == "TY" && type.empty()) type = lattice::trim(line.value);
    }
    add(out, "TY", type.empty() ? "GEN" : type);
    for (const Line& line : lines) {
        if (!is_listed(line.tag, "TY ER")) add(out, line.tag, lattice::to_nfc(line.value));
    }
}

void write_ris(const Item& item, Keys& /*keys*/, std::string& out) {
    (has_source(item, Syntax::ris) ? write_original : write_described)(item, out);
    out += "ER  - \r\n";
}

}  // namespace

Output ris_output() {
    return {"ris", "application/x-research-info-systems; charset=utf-8", "ris", write_ris, "",
            "\r\n"};
}

}  // namespace latticegate::converters
