#include "converters/write/csv_cell.hpp"

#include "base/utf8.hpp"
#include "converters/writer.hpp"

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

}  // namespace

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

}  // namespace latticegate::converters
