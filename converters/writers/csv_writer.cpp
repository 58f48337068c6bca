// Writes CSV as RFC 4180 defines it, in which a spreadsheet finds no formula.
#include <algorithm>
#include <array>

#include "converters/text/utf8.hpp"
#include "converters/writers/writers.hpp"

namespace latticegate::converters {
namespace {

bool starts_formula(char32_t c) {
    // Then their full-width and small forms, and the minus sign, which some programs fold to these.
    constexpr std::u32string_view signs =
        U"=+-@\uFF1D\uFF0B\uFF0D\uFF20\uFE66\uFE62\uFE63\uFE6B\u2212";
    return signs.find(c) != std::u32string_view::npos;
}

/// What an import may trim from the start of a cell.
bool may_be_trimmed(char32_t c) {
    constexpr std::u32string_view others =
        U" \"\u00A0\u00AD\u1680\u180E\u202F\u205F\u2060\u3000\uFEFF";
    return (c >= 0x2000 && c <= 0x200F) || others.find(c) != std::u32string_view::npos;
}

bool is_formula(std::string_view text) {
    while (!text.empty()) {
        const Character c = first_character(text);
        if (!may_be_trimmed(c.code)) return starts_formula(c.code);
        text.remove_prefix(c.size);
    }
    return false;
}

/// An apostrophe makes a cell text. Where the comma is the decimal mark, a spreadsheet starts a
/// cell after each semicolon, whatever the quotes.
void append_cell(std::string& out, std::string_view value) {
    const std::string text = printable(value);
    const bool quoted = text.find_first_of(",;\"") != std::string::npos;
    if (quoted) out += '"';
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool may_start_cell = i == 0 || text[i - 1] == ';';
        if (may_start_cell && is_formula(std::string_view(text).substr(i))) out += '\'';
        out.append(text[i] == '"' ? 2 : 1, text[i]);
    }
    if (quoted) out += '"';
}

struct Cell {
    std::string_view column;
    std::string value;
};

auto cells_of(const Item& item) {
    const Description& d = item.description;
    std::vector<std::string> holdings;
    for (const Holding& holding : all_holdings(item)) holdings.push_back(holding_text(holding));
    return std::to_array<Cell>({
        {"id", std::string(item.record.id())},
        {"title", d.title},
        {"authors", join_all(d.authors)},
        {"editors", join_all(d.editors)},
        {"year", year_text(d)},
        {"edition", d.edition},
        {"publisher", d.publisher},
        {"place", d.place},
        {"extent", d.extent},
        {"series", d.series},
        {"journal", d.journal},
        {"volume", d.volume},
        {"number", d.number},
        {"pages", d.pages},
        // Thirteen digits alone would be shown, and saved, as 9.78014E+12.
        {"isbn", labelled("ISBN ", join_all(d.isbn))},
        {"issn", join_all(d.issn)},
        {"doi", d.doi},
        {"lccn", d.lccn},
        {"language", d.language},
        {"format", d.format},
        {"subjects", join_all(d.subjects)},
        {"abstract", d.abstract},
        {"urls", join_all(d.urls, " ")},
        {"original_title", d.original_title},
        {"original_authors", join_all(d.original_authors)},
        {"holdings", join_all(holdings, " | ")},
    });
}

template <typename Part>
void append_row(std::string& out, const Item& item, Part Cell::* part) {
    for (const Cell& cell : cells_of(item)) {
        append_cell(out, cell.*part);
        out += ',';
    }
    out.replace(out.size() - 1, 1, "\r\n");
}

void write_csv(const Item& item, Keys& /*keys*/, std::string& out) {
    append_row(out, item, &Cell::value);
}

}  // namespace

Output csv_output() {
    std::string header;
    append_row(header, Item{}, &Cell::column);
    return {"csv", "text/csv; charset=utf-8; header=present", "csv", write_csv, header};
}

}  // namespace latticegate::converters
