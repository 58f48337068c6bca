#include "gateway/sparql/unfolding/clue.hpp"

#include <algorithm>
#include <cmath>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "base/parse_number.hpp"
#include "gateway/sparql/engine/values.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::sparql {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
using lattice::Relation;

constexpr std::size_t most_words = 12, year_digits = 4;
constexpr std::int64_t first_year = 1000, last_year = 9999;
constexpr long double largest = 1e15L;

std::size_t leading_digits(std::string_view text) {
    return std::min(text.find_first_not_of("0123456789"), text.size());
}

/// Of a term that compares as a number with everything, which a plain text does not.
std::optional<long double> amount_of(const Term& term) {
    const auto number = is_text(term) ? std::nullopt : number_in(term);
    if (!number || std::isnan(number->value)) return std::nullopt;
    return std::clamp(number->value, -largest, largest);
}

lattice::Query condition(const Lattice& lattice, AttributeId attribute, lattice::Term term) {
    try {
        return make_condition(lattice, attribute, std::move(term));
    } catch (const Error&) {
        return lattice::Query::everything();
    }
}

lattice::Query in_range(const Lattice& lattice, AttributeId attribute, const Clue& clue) {
    const lattice::Kind kind = lattice[attribute].kind;
    const bool is_date = kind == lattice::Kind::date;
    if (!is_date && (kind != lattice::Kind::number || clue.kind == Clue::Kind::year)) return {};
    const auto side = [&](Relation relation, std::optional<std::int64_t> bound) {
        if (!bound || (is_date && (*bound < first_year || *bound > last_year)))
            return lattice::Query();
        return condition(lattice, attribute, {relation, std::to_string(*bound)});
    };
    if (clue.least == clue.most) return side(Relation::all, clue.least);
    return lattice::Query::all_of(
        {side(Relation::greater_or_equal, clue.least), side(Relation::less_or_equal, clue.most)});
}

lattice::Query on_date(const Lattice& lattice, AttributeId attribute, const Clue& clue) {
    const std::size_t digits = leading_digits(clue.text);
    if (digits == year_digits && (clue.opens || digits == clue.text.size()))
        return condition(lattice, attribute, {.text = clue.text.substr(0, digits)});
    if (clue.is_whole()) return condition(lattice, attribute, {.text = clue.text});
    if (clue.opens && digits > 0 && digits < year_digits)
        return condition(lattice, attribute, {.text = clue.text.substr(0, digits) + '*'});
    return {};
}

/// Catalogues disagree about other punctuation: to some, "America's" is one word.
bool parts_words(char c, lattice::Kind kind) {
    return is_space(c) || (kind != lattice::Kind::identifier && is_one_of(c, ",;:!()[]\""));
}

lattice::Query on_words(const Lattice& lattice, AttributeId attribute, const Clue& clue) {
    std::string text = clue.text;
    std::replace_if(text.begin(), text.end(), [](char c) { return c == '*' || c == '?'; }, ' ');
    std::vector<std::string> words;
    for (const auto& word : split_term(lattice, attribute, text)) words.push_back(word.text());
    if (words.empty()) return {};
    const lattice::Kind kind = lattice[attribute].kind;
    const bool open_start = !clue.opens && !clue.starts_word && !parts_words(text.front(), kind);
    const bool open_end = !clue.closes && !clue.ends_word && !parts_words(text.back(), kind) &&
                          words.size() <= most_words;
    words.resize(std::min(words.size(), most_words));
    const auto drop_signs = [](std::string& word) { word.erase(word.find_last_not_of("+#") + 1); };
    if (open_start) drop_signs(words.front());
    if (open_end) {
        drop_signs(words.back());
        words.back() += '*';
    }
    const std::string from_word_start = join(words, " ");
    lattice::Query narrow = condition(lattice, attribute, {.text = from_word_start});
    if (!open_start) return narrow;
    const lattice::Query wide = condition(lattice, attribute, {.text = '*' + from_word_start});
    // The second adds nothing, except where it is all that a database can be sent.
    return words.size() == 1 && open_end ? lattice::Query::any_of({wide, narrow}) : wide;
}

}  // namespace

Clue being(const Term& term) {
    const auto amount = amount_of(term);
    if (!amount) return {.text = term.value, .opens = true, .closes = true};
    const auto whole = static_cast<std::int64_t>(*amount);
    return {.kind = Clue::Kind::number, .least = whole, .most = whole};
}

Clues bounded(std::string_view symbol, const Term& bound) {
    const bool is_upper = symbol.starts_with('<'), is_strict = symbol.size() == 1;
    Clue clue{.kind = Clue::Kind::number};
    long double limit = 0;
    if (const auto amount = amount_of(bound)) {
        limit = is_upper ? std::floor(*amount) : std::ceil(*amount);
        if (is_strict && limit == *amount) limit += is_upper ? -1 : 1;
    } else if (leading_digits(bound.value) == year_digits) {
        // As texts compare, "1990-05" comes after "1990".
        clue.kind = Clue::Kind::year;
        limit = leading_number<int>(bound.value).value();
        if (is_upper && is_strict && bound.value.size() == year_digits) --limit;
    } else {
        return Clues::everything();
    }
    (is_upper ? clue.most : clue.least) = static_cast<std::int64_t>(limit);
    return Clues(clue);
}

bool may_fit(const Clue& clue, const Term& term) {
    if (clue.kind != Clue::Kind::text || !term.datatype.empty()) return true;
    const std::string held = lattice::Words(term.value).joined();
    const std::string sought = lattice::Words(clue.text).joined();
    return clue.is_whole() ? held == sought : held.find(sought) != std::string::npos;
}

lattice::Query search_for(const Lattice& lattice, AttributeId attribute, const Clue& clue) {
    const lattice::Kind kind = lattice[attribute].kind;
    if (lattice[attribute].hidden) return {};
    if (clue.kind != Clue::Kind::text) return in_range(lattice, attribute, clue);
    if (kind == lattice::Kind::date) return on_date(lattice, attribute, clue);
    // A catalogue may hold the number in another length, or with other hyphens.
    const bool is_number = kind == lattice::Kind::isbn || kind == lattice::Kind::issn;
    const bool is_all_of_it = clue.is_whole() || (clue.starts_word && clue.ends_word &&
                                                  !lattice::standard_number(clue.text).empty());
    return is_number && !is_all_of_it ? lattice::Query() : on_words(lattice, attribute, clue);
}

}  // namespace latticegate::sparql
