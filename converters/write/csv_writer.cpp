// Writes CSV as RFC 4180 defines it, in which a spreadsheet finds no formula.
#include <algorithm>
#include <array>

#include "base/join.hpp"
#include "converters/write/csv_cell.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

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
        {"authors", join_present(d.authors, "; ")},
        {"editors", join_present(d.editors, "; ")},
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
        {"isbn", labelled("ISBN ", join_present(d.isbn, "; "))},
        {"issn", join_present(d.issn, "; ")},
        {"doi", d.doi},
        {"lccn", d.lccn},
        {"language", d.language},
        {"format", d.format},
        {"subjects", join_present(d.subjects, "; ")},
        {"abstract", d.abstract},
        {"urls", join_present(d.urls, " ")},
        {"original_title", d.original_title},
        {"original_authors", join_present(d.original_authors, "; ")},
        {"holdings", join_present(holdings, " | ")},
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
