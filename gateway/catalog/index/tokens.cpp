#include "gateway/catalog/index/tokens.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "gateway/catalog/index/layout.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::catalog {
namespace {

using lattice::Kind;

/// The number of runs grows with the square of this.
constexpr std::size_t longest_joined_run = 12;

void add_token(std::string& row, std::string_view token, std::string_view mark = {}) {
    row += mark;
    row += token;
    row += ' ';
}

}  // namespace

lattice::AttributeSet attributes_of_kind(const lattice::Lattice& lattice,
                                         std::initializer_list<Kind> kinds) {
    lattice::AttributeSet found;
    for (std::size_t i = 0; i < lattice.size(); ++i) {
        const auto id = static_cast<lattice::AttributeId>(i);
        if (contains(kinds, lattice[id].kind)) {
            found |= lattice.at_or_below(id);
        }
    }
    return found;
}

lattice::AttributeSet code_attributes(const lattice::Lattice& lattice) {
    return attributes_of_kind(lattice, {Kind::isbn, Kind::issn, Kind::identifier});
}

std::string number_token(std::string_view standard_number) {
    std::string token = std::string(layout::variant_mark) + ascii_lower(standard_number);
    std::erase(token, '-');
    return token;
}

// Each token is a quoted string, in which FTS5 sees no operator.
std::string phrase_expression(const std::vector<std::string>& tokens) {
    std::string expression;
    for (std::string_view token : tokens) {
        const bool prefix = token.ends_with('*');
        if (prefix) token.remove_suffix(1);
        expression += expression.empty() ? "\"" : " + \"";
        for (const char c : token) expression.append(c == '"' ? 2 : 1, c);
        expression += prefix ? "\" *" : "\"";
    }
    return expression;
}

Tokenizer::Tokenizer(const lattice::Lattice& lattice) : codes_(code_attributes(lattice)) {}

std::map<std::int64_t, std::string> Tokenizer::rows(RecordNumber record,
                                                    std::span<const lattice::Value> values) {
    std::map<std::int64_t, std::string> rows;
    for (const lattice::Value& value : values) {
        words_.assign(value.text);
        if (words_.empty()) continue;
        std::string& row = rows[layout::Slot{record, value.attribute, value.certain}.packed()];
        const std::size_t before = row.size();
        add_variants(value, row);
        if (row.empty() || row.size() > before) add_token(row, layout::boundary);
        for (std::size_t i = 0; i < words_.size(); ++i) add_token(row, words_[i]);
        add_token(row, layout::boundary);
    }
    return rows;
}

void Tokenizer::add_variants(const lattice::Value& value, std::string& row) const {
    if (const std::string number = lattice::standard_number(value.text); !number.empty()) {
        add_token(row, number_token(number));
    }
    const auto joins = [&](std::size_t i) {
        return i < words_.size() && (codes_[value.attribute] || words_.after_apostrophe(i));
    };
    for (std::size_t first = 0; first < words_.size(); ++first) {
        if (!joins(first + 1)) continue;
        std::string run(words_[first]);
        for (std::size_t i = first + 1; joins(i) && i - first < longest_joined_run; ++i) {
            run += words_[i];
            add_token(row, run, layout::variant_mark);
        }
    }
}

}  // namespace latticegate::catalog
