#include "gateway/protocols/cql/clause.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "base/utf8.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::protocols::cql {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
using lattice::Query;
using lattice::Relation;
using lattice::Term;

constexpr auto relations = std::to_array<std::pair<std::string_view, Relation>>({
    {"=", Relation::all},
    {"scr", Relation::all},
    {"all", Relation::all},
    {"any", Relation::any},
    {"adj", Relation::phrase},
    {"==", Relation::whole},
    {"exact", Relation::whole},
    {"<>", Relation::whole},
    {"<", Relation::less},
    {"<=", Relation::less_or_equal},
    {">", Relation::greater},
    {">=", Relation::greater_or_equal},
    {"within", Relation::within},
});

/// They ask for what is done anyway.
constexpr auto idle_modifiers = std::to_array<std::string_view>(
    {"masked", "ignorecase", "ignoreaccents", "word", "relevant", "number", "isodate"});

std::optional<Relation> find_relation(std::string_view name) {
    for (const auto& [known, relation] : relations) {
        if (known == name) return relation;
    }
    return std::nullopt;
}

/// Sets what the modifiers ask for, and returns whether masks and anchors are in force.
bool apply_modifiers(const std::vector<Modifier>& modifiers, Term& term) {
    bool masked = true;
    for (const Modifier& modifier : modifiers) {
        const std::string& name = modifier.name;
        if (name == "stem" || name == "phonetic") {
            const auto wanted = name == "stem" ? lattice::Likeness::stem : lattice::Likeness::sound;
            if (term.likeness != lattice::Likeness::plain && term.likeness != wanted) {
                throw Error(Fault::unsupported_modifier,
                            "the modifiers stem and phonetic cannot be combined; choose one", name);
            }
            term.likeness = wanted;
        } else if (name == "unmasked") {
            masked = false;
        } else if (name == "string") {
            if (!is_range(term.relation)) term.relation = Relation::whole;
        } else if (!contains(idle_modifiers, name)) {
            throw Error(Fault::unsupported_modifier,
                        fmt::format("unsupported relation modifier \"{}\"; use stem, phonetic, "
                                    "unmasked or string",
                                    name),
                        name);
        }
    }
    return masked;
}

/// Afterwards "*", "?" and "^" all have their special meaning. Those that were meant as text are
/// punctuation, which is not searched, and so become spaces.
std::string unescape(std::string_view term, bool masked) {
    std::string text;
    for (std::size_t i = 0; i < term.size(); ++i) {
        const bool escaped = term[i] == '\\' && i + 1 < term.size();
        const char c = escaped ? term[++i] : term[i];
        const bool special = c == '*' || c == '?' || c == '^';
        text += special && (escaped || !masked) ? ' ' : c;
    }
    return text;
}

Query anchored(const Lattice& lattice, AttributeId attribute, Term term, std::string_view written) {
    std::string_view text = trim(written);
    term.at_start = text.starts_with('^');
    if (term.at_start) text.remove_prefix(1);
    term.at_end = text.ends_with('^');
    if (term.at_end) text.remove_suffix(1);
    if (text.find('^') != std::string_view::npos) {
        throw Error(Fault::unsupported_position,
                    fmt::format("\"^\" can only open or close the term \"{}\"; write \\^ for the "
                                "character itself",
                                written),
                    std::string(written));
    }
    term.text = text;
    return lattice::make_condition(lattice, attribute, std::move(term));
}

Query between(const Lattice& lattice, AttributeId attribute, Term term, const std::string& text) {
    const auto bounds = split_list(text, " ");
    if (bounds.size() != 2) {
        throw Error(Fault::invalid_term,
                    fmt::format("within needs two values, as in \"1990 1999\", not \"{}\"", text),
                    text);
    }
    term.text = bounds.front();
    term.upper = bounds.back();
    return lattice::make_condition(lattice, attribute, std::move(term));
}

[[noreturn]] void refuse_proximity(const std::string& message) {
    throw Error(Fault::unsupported_proximity, "unsupported proximity: " + message);
}

int read_distance(const Modifier& modifier) {
    const int number = parse_number<int>(modifier.value).value_or(0);
    const bool read = number > 0;
    if (read && modifier.comparison == "<=") return number;
    if (read && modifier.comparison == "<" && number > 1) return number - 1;
    if (read && modifier.comparison == "=" && number == 1) return number;
    refuse_proximity(fmt::format("distance{}{}; give the greatest distance, as in distance<=3",
                                 modifier.comparison, modifier.value));
}

const lattice::Condition& single_word(const Query& operand) {
    if (operand.op() == lattice::Op::leaf) {
        const Term& term = operand.leaf().term;
        lattice::Words words;
        words.assign(term.text, true);
        const bool by_word = term.relation == Relation::all || term.relation == Relation::any ||
                             term.relation == Relation::phrase;
        if (words.size() == 1 && by_word && !term.at_start && !term.at_end) return operand.leaf();
    }
    refuse_proximity("each side of prox must be a single word");
}

}  // namespace

std::string plain_name(std::string_view name) {
    const std::string lower = ascii_lower(name);
    return lower.starts_with("cql.") ? lower.substr(4) : lower;
}

bool is_relation_name(std::string_view name) {
    const std::string plain = plain_name(name);
    return plain == "encloses" || find_relation(plain).has_value();
}

void check_depth(std::size_t depth) {
    if (depth <= lattice::max_query_depth) return;
    throw Error(Fault::query_too_large,
                fmt::format("the query nests more than {} levels deep; simplify it",
                            lattice::max_query_depth));
}

void check_text(std::string_view text) {
    if (text.size() > lattice::max_query_bytes) {
        throw Error(Fault::query_too_large,
                    fmt::format("the query has {} bytes; shorten it to at most {}", text.size(),
                                lattice::max_query_bytes),
                    std::to_string(lattice::max_query_bytes));
    }
    if (!is_utf8(text)) {
        throw Error(Fault::malformed_query, "malformed query: it is not valid UTF-8; encode it so");
    }
}

Query conjunction(const std::vector<Query>& parts) {
    std::vector<Query> kept;
    std::vector<Query> removed;
    for (const Query& part : parts) {
        if (part.op() == lattice::Op::but_not && part.left().is_everything()) {
            removed.push_back(part.right());
        } else {
            kept.push_back(part);
        }
    }
    return Query::but_not(Query::all_of(kept), Query::any_of(removed));
}

Query to_query(const Lattice& lattice, const SearchClause& clause) {
    if (equal_ignoring_case(clause.index, "cql.allRecords")) return Query::everything();
    const AttributeId attribute = find_index(lattice, clause.index);
    const auto relation = find_relation(clause.relation);
    if (!relation) {
        throw Error(Fault::unsupported_relation,
                    fmt::format("unsupported relation \"{}\"; use one of = all any adj == <> < <= "
                                "> >= within",
                                clause.relation),
                    clause.relation);
    }
    Term term{.relation = *relation};
    const std::string text = unescape(clause.term, apply_modifiers(clause.modifiers, term));
    if (term.relation == Relation::within) return between(lattice, attribute, term, text);
    if (term.relation == Relation::any && text.find('^') != std::string::npos) {
        // Each word has its own anchors: any "^cat ^dog".
        std::vector<Query> words;
        for (const auto word : split_list(text, " ")) {
            words.push_back(anchored(lattice, attribute, term, word));
        }
        return Query::any_of(words);
    }
    const Query query = anchored(lattice, attribute, term, text);
    return clause.relation == "<>" ? Query::but_not(Query::everything(), query) : query;
}

Query to_proximity(const Lattice& lattice, const Query& left, const Query& right,
                   const std::vector<Modifier>& modifiers) {
    const lattice::Condition& first = single_word(left);
    const lattice::Condition& second = single_word(right);
    if (first.attribute != second.attribute || first.term.likeness != second.term.likeness) {
        refuse_proximity(
            "both sides of prox need the same index and modifiers, as in "
            "title=(pride prox prejudice)");
    }
    Term term{.relation = Relation::near,
              .text = first.term.text + ' ' + second.term.text,
              .likeness = first.term.likeness,
              .distance = 1};
    for (const Modifier& modifier : modifiers) {
        if (modifier.name == "distance") {
            term.distance = read_distance(modifier);
        } else if (modifier.name == "ordered" || modifier.name == "unordered") {
            term.ordered = modifier.name == "ordered";
        } else if (modifier.name != "unit" || plain_name(modifier.value) != "word") {
            refuse_proximity(fmt::format("{}{}{}; use distance, unit=word, ordered or unordered",
                                         modifier.name, modifier.comparison, modifier.value));
        }
    }
    return lattice::make_condition(lattice, first.attribute, std::move(term));
}

}  // namespace latticegate::protocols::cql
