// Reads RIS, and cuts its files into records.
#include "converters/read/ris.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/read/splitter.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {
namespace {

using ris::Line;
using ris::read_lines;

/// The standard has two spaces before the hyphen. Editors and web pages change both.
std::optional<Line> tagged(std::string_view line) {
    line = trim(line);
    if (line == "ER") return Line{"er", {}};
    if (line.size() < 4 || !is_upper(line[0]) || !(is_upper(line[1]) || is_digit(line[1])))
        return {};
    const std::size_t hyphen = line.find_first_not_of(" \t\xC2\xA0", 2);
    if (hyphen == 2 || hyphen == std::string_view::npos) return {};
    const Character dash = first_character(line.substr(hyphen));
    if (dash.code != U'-' && dash.code != U'–') return {};
    return Line{ascii_lower(line.substr(0, 2)), std::string(trim(line.substr(hyphen + dash.size)))};
}

std::string tag_of(std::string_view line) { return tagged(line).value_or(Line{}).tag; }

std::string value_of(const std::vector<Line>& lines, std::string_view tag) {
    const auto found =
        std::find_if(lines.begin(), lines.end(), [&](const Line& line) { return line.tag == tag; });
    return found == lines.end() ? std::string() : found->text;
}

void add_line(const Line& line, const std::string& type, Fields& fields) {
    if (line.tag == "kw") {
        add_each(fields, line.tag, line.text, ";");
    } else if (line.tag == "sn") {
        add_each(fields, line.tag, line.text, ";,");
    } else if (is_listed(line.tag, "au a1 a2 ed") &&
               (line.text == "et al." || line.text == "others")) {
        fields.has_gaps = true;
    } else if (is_listed(line.tag, "au a1") && line.text.ends_with(',') &&
               line.text.find(',') == line.text.size() - 1) {
        add_field(fields, "body", line.text);  // EndNote's mark of a name that is not a person's.
    } else {
        add_field(fields, line.tag, line.text, type);
    }
}

void parse_ris(std::string_view bytes, std::string_view charset, Fields& fields) {
    fields.crosswalk = "ris";
    std::vector<Line> lines = read_lines(decode_text(bytes, charset, fields), fields);
    const std::string type = ascii_lower(value_of(lines, "ty"));
    if (type.empty()) fields.warn("the record has no type in a TY line");
    std::string pages = page_range(value_of(lines, "sp"));
    const std::string last = value_of(lines, "ep");
    if (!last.empty() && last != pages && pages.find('-') == std::string::npos) {
        pages.append(pages.empty() ? "" : "-").append(last);
    }
    add_field(fields, "pages", pages, type);
    // The first value of an attribute is shown, so the tags that only stand in go last.
    std::stable_partition(lines.begin(), lines.end(), [](const Line& line) {
        return !is_listed(line.tag, "an jo ja j1 j2 y1 da ct bt n2 cp m1 ur");
    });
    for (const Line& line : lines) add_line(line, type, fields);
}

bool is_ris(std::string_view bytes) {
    bytes = skip_preamble(bytes);
    const std::string first = tag_of(take_line(bytes));
    if (first.empty() || first == "ty") return !first.empty();
    while (!bytes.empty()) {
        if (is_listed(tag_of(take_line(bytes)), "ty er")) return true;
    }
    return false;
}

bool starts_ris_file(std::string_view head) {
    const std::string_view text = text_head(head);
    // Providers put a few lines about themselves first. BibTeX may quote RIS in a note.
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = take_line(rest);
        if (tag_of(line) == "ty") return true;
        if (line.starts_with('@')) break;
    }
    return false;
}

/// The size of the record that starts the window: through its ER line, or up to a second TY.
std::size_t record_size(Input& input) {
    std::size_t size = 0;
    bool has_type = false;
    while (const std::size_t next = line_size(input, size)) {
        std::string_view line = input.window().substr(size, next);
        const std::string tag = tag_of(take_line(line));
        if (tag == "ty" && std::exchange(has_type, true)) break;
        size += next;
        if (tag == "er") break;
    }
    return size;
}

void split_ris(Input& input, const CustomFormat* /*custom*/, const PieceSink& sink) {
    while (std::size_t size = line_size(input, 0)) {
        std::string_view line = input.window().substr(0, size);
        if (const std::string tag = tag_of(take_line(line)); !tag.empty() && tag != "er") {
            size = record_size(input);
            sink(input.window().substr(0, size));
        }
        input.drop(size);
    }
}

}  // namespace

std::vector<Line> ris::read_lines(std::string_view text, Fields& fields) {
    std::vector<Line> lines;
    while (!text.empty()) {
        const std::string_view line = trim(take_line(text));
        if (std::optional<Line> next = tagged(line)) {
            if (next->tag == "er") return lines;
            lines.push_back(std::move(*next));
        } else if (line.empty() || lines.empty()) {
            continue;
        } else if (is_listed(lines.back().tag, "kw ur sn au a1 a2 ed")) {
            // EndNote lists further values of these on lines of their own.
            lines.push_back({lines.back().tag, std::string(line)});
        } else {
            lines.back().text.append(" ").append(line);
        }
    }
    fields.warn("the record has no ER line; its end may be missing");
    return lines;
}

RecordParser ris_parser() { return {.parse = parse_ris, .has_bytes = is_ris}; }
FileSplitter ris_splitter() { return {starts_ris_file, split_ris}; }

}  // namespace latticegate::converters
