// Reads SUTRS, which is any plain text, by the labels of its lines where it has some.
#include <algorithm>
#include <optional>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "converters/read/format.hpp"
#include "converters/read/plain_text.hpp"
#include "converters/read/splitter.hpp"
#include "converters/xml/xml_text.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view title_labels = "title titles main-title titel titre titulo titolo";

struct LabelledLine {
    std::string label;  // Its words with hyphens between them: "personal-author".
    std::string text;
};

std::optional<LabelledLine> labelled(std::string_view line) {
    constexpr std::size_t longest = 32;
    const std::size_t colon = line.substr(0, longest).find(':');
    if (colon == npos || line.substr(colon).starts_with("://")) return {};
    const lattice::Words words(line.substr(0, colon));
    if (words.empty() || words.size() > 3 || is_digit(words[0][0])) return {};
    std::string label = words.joined();
    std::replace(label.begin(), label.end(), ' ', '-');
    if (label.ends_with("-s")) label.erase(label.size() - 2, 1);  // "Author(s)"
    return LabelledLine{std::move(label), std::string(trim(line.substr(colon + 1)))};
}

bool is_title(const LabelledLine& line) { return is_listed(line.label, title_labels); }

std::size_t indent_of(std::string_view line) { return line.find_first_not_of(" \t"); }

/// A line goes on the one before if it is indented further, unless both labels end in one column.
std::vector<LabelledLine> read_lines(std::string_view text) {
    std::vector<LabelledLine> lines;
    std::size_t indent = npos, colon = npos;
    while (!text.empty()) {
        const std::string_view line = take_line(text);
        if (indent_of(line) == npos) continue;
        std::optional<LabelledLine> next = labelled(line);
        const bool goes_on = indent_of(line) > indent && !(next && line.find(':') == colon);
        if (!goes_on) {
            indent = next ? indent_of(line) : npos;
            colon = line.find(':');
            lines.push_back(next ? std::move(*next) : LabelledLine{"text", std::string(line)});
        } else if (lines.back().label.find("author") != npos ||
                   lines.back().label.starts_with("subject")) {
            lines.push_back({lines.back().label, std::string(line)});
        } else {
            lines.back().text.append(" ").append(trim(line));
        }
    }
    return lines;
}

void parse_sutrs(std::string_view bytes, std::string_view charset, Fields& fields) {
    fields.crosswalk = "sutrs";
    const std::string_view text = skip_preamble(decode_text(bytes, charset, fields));
    const std::vector<LabelledLine> lines = read_lines(text);
    if (std::none_of(lines.begin(), lines.end(), is_title)) {
        std::string_view rest = text;
        add_field(fields, "first-line", take_line(rest));
    }
    for (const LabelledLine& line : lines) {
        if (is_title(line)) {
            // A catalogue card goes on with the statement of responsibility.
            add_field(fields, "title", line.text.substr(0, line.text.find(" / ")));
        } else if (is_listed(line.label, "author authors subject subjects keywords isbn issn")) {
            add_each(fields, line.label, line.text, ";");
        } else {
            add_field(fields, line.label, line.text);
        }
    }
    add_field(fields, "all-text", text);
}

/// Whether it begins as a leader or a directory does, however damaged the rest is.
bool resembles_iso2709(std::string_view text) {
    constexpr std::size_t entries = 24;
    const std::string_view start = text.substr(0, leader_size + 2 * entries);
    if (start.size() > 5 && std::all_of(start.begin(), start.begin() + 5, is_digit) &&
        is_letter(start[5])) {
        return true;
    }
    return std::search_n(start.begin(), start.end(), entries, '0',
                         [](char c, char /*zero*/) { return is_digit(c); }) != start.end();
}

bool resembles_json(std::string_view text) {
    const std::string_view rest = trim(text.substr(1));
    return text[0] == '{' || (text[0] == '[' && (rest.empty() || is_one_of(rest[0], "{[\"]")));
}

bool is_sutrs(std::string_view bytes) {
    const std::string_view text = skip_preamble(bytes);
    // SUTRS ends each line. A bare phrase is more likely a server's complaint than a record.
    if (text.find_first_of("\r\n") == npos && !is_title(labelled(text).value_or(LabelledLine{})))
        return false;
    return !text.empty() && is_plain_text(text) && !resembles_iso2709(text) &&
           !resembles_json(text) && !lattice::Words(text.substr(0, 1000)).empty();
}

/// Any text would do as a record, so a file must show more: it begins with a label, and its first
/// paragraph has a title and another field of a catalogue record.
bool starts_sutrs_file(std::string_view head) {
    const std::string_view text = text_head(head);
    std::string_view rest = skip_preamble(text);
    if (!is_sutrs(rest) || !labelled(rest.substr(0, rest.find_first_of("\r\n")))) return false;
    bool has_title = false, has_other = false;
    for (std::string_view line; indent_of(line = take_line(rest)) != npos;) {
        const LabelledLine found = labelled(line).value_or(LabelledLine{});
        has_title = has_title || is_title(found);
        has_other = has_other || is_listed(found.label,
                                           "author authors editor editors year publisher "
                                           "published imprint isbn issn format");
    }
    return has_title && has_other;
}

/// Blank lines part the records.
void split_sutrs(Input& input, const CustomFormat* /*custom*/, const PieceSink& sink) {
    std::size_t size = 0;
    for (std::size_t next = 1; next != 0 || !input.window().empty();) {
        next = line_size(input, size);
        if (!trim(input.window().substr(size, next)).empty()) {
            size += next;
            continue;
        }
        if (size != 0) sink(input.window().substr(0, size));
        input.drop(size + next);
        size = 0;
    }
}

}  // namespace

RecordParser sutrs_parser() { return {.parse = parse_sutrs, .has_bytes = is_sutrs}; }
FileSplitter sutrs_splitter() { return {starts_sutrs_file, split_sutrs}; }

}  // namespace latticegate::converters
