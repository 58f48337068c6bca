// The conditions that filters give, traced back through the functions that compute a value.
#include <algorithm>

#include "base/ascii.hpp"
#include "gateway/sparql/unfolding/conditions.hpp"

namespace latticegate::sparql {
namespace {

struct Comparison {
    std::string_view symbol, negated, mirrored;
};
constexpr Comparison comparisons[] = {{"=", "!=", "="}, {"!=", "=", "!="}, {"SAMETERM", "!=", "="},
                                      {"<", ">=", ">"}, {"<=", ">", ">="}, {">", "<=", "<"},
                                      {">=", "<", "<="}};

const Comparison* comparison_named(std::string_view symbol) {
    const auto* found = std::find_if(std::begin(comparisons), std::end(comparisons),
                                     [symbol](const auto& one) { return one.symbol == symbol; });
    return found == std::end(comparisons) ? nullptr : found;
}

Clues compared(std::string_view symbol, const Term& other) {
    if (symbol == "!=") return Clues::everything();
    return symbol.starts_with('<') || symbol.starts_with('>') ? bounded(symbol, other)
                                                              : Clues(being(other));
}

/// Of a value for which lg:words holds. A mask leaves the text on each side of it.
Clues with_words(const Term& sought) {
    const std::string& text = sought.value;
    std::vector<Clues> clues;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t end = std::min(text.find_first_of("*?", at), text.size());
        clues.emplace_back(Clue{.text = text.substr(at, end - at),
                                .starts_word = at == 0,
                                .ends_word = end == text.size()});
        at = end + 1;
    }
    return Clues::all_of(clues);
}

bool calls_one_of(const Expression& call, std::initializer_list<std::string_view> names) {
    return std::any_of(names.begin(), names.end(), [&](auto name) { return call.calls(name); });
}

bool is_constant(const Expression& expression, std::string_view text) {
    return expression.kind == Expression::Kind::constant && expression.term.value == text;
}

bool is_separator(char c) { return (c & 0x80) == 0 && !is_alphanumeric(c); }

/// Takes the constants at the ends of a CONCAT off a clue that is anchored there. False if they
/// contradict it.
bool strip_constants(std::span<const Expression>& parts, Clue& clue) {
    for (const bool at_start : {true, false}) {
        while (!parts.empty() && (at_start ? clue.opens : clue.closes)) {
            const Expression& part = at_start ? parts.front() : parts.back();
            const std::string& constant = part.term.value;
            if (part.kind != Expression::Kind::constant || constant.size() > clue.text.size())
                break;
            const std::size_t at = at_start ? 0 : clue.text.size() - constant.size();
            const std::string there = clue.text.substr(at, constant.size());
            if (!equal_ignoring_case(there, constant))
                return !is_ascii(there) || !is_ascii(constant);
            clue.text.erase(at, constant.size());
            parts = parts.subspan(at_start ? 1 : 0, parts.size() - 1);
        }
    }
    return true;
}

/// The characters at which parts meet, if they always meet at one that parts words.
std::optional<std::string> seams_of(std::span<const Expression> parts) {
    std::string seams = " ";
    for (std::size_t i = 1; i < parts.size(); ++i) {
        const std::string &before = parts[i - 1].term.value, &after = parts[i].term.value;
        if (!before.empty() && is_separator(before.back())) {
            seams += before.back();
        } else if (!after.empty() && is_separator(after.front())) {
            seams += after.front();
        } else {
            return std::nullopt;
        }
    }
    return seams;
}

/// What a clue that is anchored at one end of a CONCAT says of the part there: it reaches at least
/// to the nearest separator.
std::optional<Clue> outer_clue(std::span<const Expression> parts, const Clue& clue, bool at_start) {
    if (parts.size() < 2 || !(at_start ? clue.opens : clue.closes)) return std::nullopt;
    const std::string& separator = parts[at_start ? 1 : parts.size() - 2].term.value;
    if (separator.empty() || !std::all_of(separator.begin(), separator.end(), is_separator))
        return std::nullopt;
    const std::size_t at = at_start ? clue.text.find(separator) : clue.text.rfind(separator);
    if (at == std::string::npos) return std::nullopt;
    if (at_start) return Clue{.text = clue.text.substr(0, at), .opens = true, .ends_word = true};
    return Clue{
        .text = clue.text.substr(at + separator.size()), .closes = true, .starts_word = true};
}

/// The clue for each run of its text between seams.
std::vector<Clue> pieces_of(const Clue& clue, const std::string& seams) {
    constexpr std::size_t most_pieces = 12;
    std::vector<Clue> pieces;
    for (std::size_t at = 0; at < clue.text.size() && pieces.size() < most_pieces;) {
        const std::size_t end = std::min(clue.text.find_first_of(seams, at), clue.text.size());
        if (end > at) {
            pieces.push_back(
                {.text = clue.text.substr(at, end - at),
                 .starts_word = at > 0 || clue.opens || clue.starts_word,
                 .ends_word = end < clue.text.size() || clue.closes || clue.ends_word});
        }
        at = end + 1;
    }
    return pieces;
}

/// From a clue to part of a text, that to the whole. `call` is STRBEFORE, STRAFTER or SUBSTR.
std::optional<Clue> to_whole(const Expression& call, Clue clue) {
    const std::vector<Expression>& given = call.arguments;
    const bool keeps_start =
        call.calls("STRBEFORE") || (call.calls("SUBSTR") && is_constant(given[1], "1"));
    const bool keeps_end = call.calls("STRAFTER") || (call.calls("SUBSTR") && given.size() == 2);
    if (clue.kind != Clue::Kind::text) {
        if (!keeps_start || given.size() < 3 || !is_constant(given[2], "4")) return std::nullopt;
        clue.kind = Clue::Kind::year;
        return clue;
    }
    const std::string separator = call.calls("SUBSTR") ? "" : given[1].term.value;
    if (!keeps_start) {
        clue.starts_word = clue.opens && !separator.empty() && is_separator(separator.back());
        clue.opens = false;
    }
    if (!keeps_end) {
        clue.ends_word = clue.closes && !separator.empty() && is_separator(separator.front());
        clue.closes = false;
    }
    return clue;
}

}  // namespace

lattice::Query Conditions::of_filter(const Expression& condition, bool holds, const Scope& scope) {
    const std::vector<Expression>& given = condition.arguments;
    calculator_.budget().spend();
    std::vector<lattice::Query> parts;
    switch (condition.kind) {
        case Expression::Kind::negation: return of_filter(given[0], !holds, scope);
        case Expression::Kind::either:
        case Expression::Kind::both:
            for (const Expression& part : given) parts.push_back(of_filter(part, holds, scope));
            return (condition.kind == Expression::Kind::both) == holds
                       ? lattice::Query::all_of(parts)
                       : any_of(parts);
        case Expression::Kind::among:
            if (!holds) return lattice::Query::everything();
            for (const Expression& item : std::span(given).subspan(1)) {
                parts.push_back(of_value(
                    given[0], item, [](const Term& term) { return Clues(being(term)); }, scope));
            }
            return any_of(parts);
        case Expression::Kind::call:
            if (comparison_named(condition.function->name) != nullptr)
                return of_comparison(condition, holds, scope);
            return holds ? of_text_test(condition, scope) : lattice::Query::everything();
        default: return lattice::Query::everything();
    }
}

lattice::Query Conditions::of_comparison(const Expression& call, bool holds, const Scope& scope) {
    const Comparison* comparison = comparison_named(call.function->name);
    if (!holds) comparison = comparison_named(comparison->negated);
    const auto side = [&](std::size_t own, std::string_view symbol) {
        return of_value(
            call.arguments[own], call.arguments[1 - own],
            [symbol](const Term& other) { return compared(symbol, other); }, scope);
    };
    return lattice::Query::all_of({side(0, comparison->symbol), side(1, comparison->mirrored)});
}

lattice::Query Conditions::of_text_test(const Expression& call, const Scope& scope) {
    const std::vector<Expression>& given = call.arguments;
    if (call.calls(words_function)) return of_value(given[0], given[1], with_words, scope);
    if (!calls_one_of(call, {"CONTAINS", "STRSTARTS", "STRENDS", "REGEX"}) ||
        (given.size() > 2 && given[2].kind != Expression::Kind::constant)) {
        return lattice::Query::everything();
    }
    const auto clues_for = [&](const Term& sought) {
        if (call.calls("REGEX"))
            return matching(sought.value, given.size() > 2 ? given[2].term.value : "");
        return Clues({.text = sought.value,
                      .opens = call.calls("STRSTARTS"),
                      .closes = call.calls("STRENDS")});
    };
    return of_value(given[0], given[1], clues_for, scope);
}

lattice::Query Conditions::of_value(const Expression& value, const Expression& operand,
                                    const std::function<Clues(const Term&)>& make,
                                    const Scope& scope) {
    const auto others = values_of(operand, scope.known, calculator_);
    if (!others) return lattice::Query::everything();
    std::vector<lattice::Query> each;
    each.reserve(others->size());
    for (const Term& other : *others) {
        calculator_.budget().spend(other.value.size());
        each.push_back(
            translate(make(other), [&](const Clue& clue) { return of_value(value, clue, scope); }));
    }
    return any_of(each);
}

lattice::Query Conditions::of_value(const Expression& value, const Clue& clue, const Scope& scope) {
    const std::vector<Expression>& given = value.arguments;
    calculator_.budget().spend(1 + (clue.text.size() + value.term.value.size()) / 4);
    std::vector<lattice::Query> each;
    switch (value.kind) {
        case Expression::Kind::constant:
            return may_fit(clue, value.term) ? lattice::Query() : lattice::Query::nothing();
        case Expression::Kind::variable: return of_variable(value.variable, clue, scope);
        case Expression::Kind::call: return of_call(value, clue, scope);
        case Expression::Kind::choice:
            for (const bool holds : {true, false}) {
                each.push_back(
                    lattice::Query::all_of({of_filter(given[0], holds, scope),
                                            of_value(given[holds ? 1 : 2], clue, scope)}));
            }
            return any_of(each);
        case Expression::Kind::coalesce:
            for (const Expression& one : given) each.push_back(of_value(one, clue, scope));
            return any_of(each);
        default: return lattice::Query::everything();
    }
}

lattice::Query Conditions::of_call(const Expression& call, const Clue& clue, const Scope& scope) {
    const std::vector<Expression>& given = call.arguments;
    if (calls_one_of(call,
                     {"STR", "LCASE", "UCASE", "IRI", "URI", "STRDT", "STRLANG", "xsd:string"}))
        return of_value(given[0], clue, scope);
    if (call.calls("CONCAT")) return of_concatenation(given, clue, scope);
    std::optional<Clue> inner;
    if (calls_one_of(call, {"STRBEFORE", "STRAFTER", "SUBSTR"})) inner = to_whole(call, clue);
    if (calls_one_of(call, {"YEAR", "xsd:integer", "xsd:int", "xsd:decimal", "xsd:double"})) {
        inner = clue.is_whole() ? being(typed(clue.text, xsd("gYear"))) : clue;
        if (inner->kind == Clue::Kind::text) return lattice::Query::everything();
        if (call.calls("YEAR")) inner->kind = Clue::Kind::year;
    }
    return inner ? of_value(given[0], *inner, scope) : lattice::Query::everything();
}

/// Where the parts meet between words, each word of the whole lies in one of them.
lattice::Query Conditions::of_concatenation(std::span<const Expression> parts, Clue clue,
                                            const Scope& scope) {
    if (clue.kind != Clue::Kind::text) return lattice::Query::everything();
    if (!strip_constants(parts, clue)) return lattice::Query::nothing();
    if (parts.size() == 1) return of_value(parts[0], clue, scope);
    lattice::Query ends;
    for (const bool at_start : {true, false}) {
        if (const auto outer = outer_clue(parts, clue, at_start))
            ends = lattice::Query::all_of(
                {ends, of_value(at_start ? parts.front() : parts.back(), *outer, scope)});
    }
    if (!ends.is_everything()) return ends;
    const auto seams = seams_of(parts);
    if (!seams) return lattice::Query::everything();
    std::vector<lattice::Query> words;
    for (const Clue& piece : pieces_of(clue, *seams)) {
        std::vector<lattice::Query> places;
        places.reserve(parts.size());
        for (const Expression& part : parts) places.push_back(of_value(part, piece, scope));
        words.push_back(any_of(places));
    }
    return lattice::Query::all_of(words);
}

}  // namespace latticegate::sparql
