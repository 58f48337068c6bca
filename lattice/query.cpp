#include "lattice/query.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/error.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::lattice {
namespace {

constexpr std::string_view relation_names[] = {"=", "any", "adj", "==", "near",
                                               "<", "<=",  ">",   ">=", "within"};

/// NFC, with each run of blanks and control characters as one space.
std::string tidy(std::string_view text) {
    std::string out;
    for (const char c : to_nfc(text)) {
        const bool blank = static_cast<unsigned char>(c) <= ' ' || c == 0x7F;
        if (!blank) {
            out += c;
        } else if (!out.empty() && out.back() != ' ') {
            out += ' ';
        }
    }
    if (out.ends_with(' ')) out.pop_back();
    return out;
}

bool is_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Reads the ways in which people write a span of years: 1990-1995, 1990-, -1995, 199* and 19??.
void read_year_span(Term& term) {
    if (term.relation != Relation::all && term.relation != Relation::whole &&
        term.relation != Relation::phrase) {
        return;
    }
    const std::string text = term.text;
    const auto is_year = [&text](std::size_t at) { return is_digits(text.substr(at, 4)); };
    const std::size_t mask = text.find_first_of("*?");
    if (text.size() == 9 && text[4] == '-' && is_year(0) && is_year(5)) {
        term = {Relation::within, text.substr(0, 4), text.substr(5)};
    } else if (text.size() == 5 && text[4] == '-' && is_year(0)) {
        term = {Relation::greater_or_equal, text.substr(0, 4)};
    } else if (text.size() == 5 && text[0] == '-' && is_year(1)) {
        term = {Relation::less_or_equal, text.substr(1)};
    } else if (mask < 4 && is_digits(text.substr(0, mask)) &&
               (text.substr(mask) == "*" || text.substr(mask) == std::string(4 - mask, '?'))) {
        term = {Relation::within, text.substr(0, mask).append(4 - mask, '0'),
                text.substr(0, mask).append(4 - mask, '9')};
    }
}

void check_bound(const Attribute& attribute, const std::string& bound) {
    const bool is_date = attribute.kind == Kind::date;
    if (!is_date && attribute.kind != Kind::number) {
        throw Error(Fault::unsupported_relation,
                    fmt::format("\"{}\" holds text, which has no ranges; they apply to dates and "
                                "numbers",
                                attribute.name),
                    attribute.name);
    }
    const bool plain =
        bound.size() <= 18 &&
        bound.find_first_not_of(is_date ? "0123456789-" : "0123456789") == std::string::npos;
    if (plain && !bound.starts_with('-') && interval_of(attribute.kind, bound)) return;
    throw Error(
        Fault::invalid_term,
        fmt::format("\"{}\" cannot bound a range of {}; give {}", bound, attribute.name,
                    is_date ? "a year or a date, such as 1990 or 1990-05-31" : "a whole number"),
        bound);
}

void check_range(const Attribute& attribute, Term& term) {
    check_bound(attribute, term.text);
    if (term.relation != Relation::within) return;
    check_bound(attribute, term.upper);
    if (interval_of(attribute.kind, term.text)->first >
        interval_of(attribute.kind, term.upper)->last) {
        std::swap(term.text, term.upper);
    }
}

std::string quoted(const std::string& text) {
    if (!text.empty() && text.find_first_of(" \"\\()=<>/") == std::string::npos) return text;
    std::string out = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') out += '\\';
        out += c;
    }
    return out + '"';
}

std::string relation_text(const Term& term) {
    std::string text(name_of(term.relation));
    if (term.relation == Relation::near) {
        text += fmt::format("/distance<={}{}", term.distance, term.ordered ? "/ordered" : "");
    }
    if (term.likeness == Likeness::stem) text += "/stem";
    if (term.likeness == Likeness::sound) text += "/phonetic";
    return text;
}

std::string to_string(const Lattice& lattice, const Query& query, bool nested) {
    if (query.is_everything()) return "cql.allRecords = 1";
    if (query.is_nothing()) return "(cql.allRecords = 1 not cql.allRecords = 1)";
    if (query.op() == Op::leaf) {
        return lattice[query.leaf().attribute].name + ' ' + to_string(query.leaf().term);
    }
    std::string_view joint = " not ";
    if (query.op() != Op::but_not) joint = query.op() == Op::all_of ? " and " : " or ";
    std::string text;
    for (const Query& child : query.children()) {
        if (!text.empty()) text += joint;
        text += to_string(lattice, child, true);
    }
    return nested ? '(' + text + ')' : text;
}

}  // namespace

std::string_view name_of(Relation relation) {
    return relation_names[static_cast<std::size_t>(relation)];
}

std::optional<Relation> relation_named(std::string_view name) {
    const auto* found = std::find(std::begin(relation_names), std::end(relation_names), name);
    if (found == std::end(relation_names)) return std::nullopt;
    return static_cast<Relation>(found - std::begin(relation_names));
}

Query make_condition(const Lattice& lattice, AttributeId id, Term term) {
    const Attribute& attribute = lattice[id];
    term.text = tidy(term.text);
    term.upper = tidy(term.upper);
    if (attribute.kind == Kind::date) read_year_span(term);
    if (is_range(term.relation)) {
        check_range(attribute, term);
        return Query({id, Term{term.relation, term.text, term.upper}});
    }
    const std::size_t words = split_term(lattice, id, term.text).size();
    if (words == 0) {
        throw Error(Fault::empty_term,
                    fmt::format("the term \"{}\" for {} has no letter or digit to search for",
                                term.text, attribute.name),
                    term.text);
    }
    if (term.relation == Relation::near && words != 2) {
        throw Error(
            Fault::unsupported_proximity,
            fmt::format("proximity joins two single words, and \"{}\" has {}", term.text, words),
            term.text);
    }
    if (term.relation == Relation::phrase && term.at_start && term.at_end) {
        term.relation = Relation::whole;
    }
    if (words == 1 && term.relation != Relation::whole) {
        term.relation = term.at_start && term.at_end ? Relation::whole : Relation::all;
    }
    if (term.relation == Relation::whole) term.at_start = term.at_end = false;
    return Query({id, std::move(term)});
}

std::string to_string(const Term& term) {
    std::string text;
    // A caret inside the text is punctuation; only these two are anchors.
    for (const char c : term.text) text += c == '^' ? ' ' : c;
    if (term.at_start) text.insert(0, 1, '^');
    if (term.at_end) text += '^';
    if (term.relation == Relation::within) text += ' ' + term.upper;
    return relation_text(term) + ' ' + lattice::quoted(text);
}

std::string to_string(const Lattice& lattice, const Query& query) {
    return to_string(lattice, query, false);
}

NativeQuery by_relevance(const NativeQuery& query) {
    if (query.op() == Op::leaf) {
        Clause clause = query.leaf();
        const Relation relation = clause.term.relation;
        // In Bib-1 a term has one relation, and relevance is one.
        clause.term.ranked = clause.term.likeness == Likeness::plain &&
                             (relation == Relation::all || relation == Relation::phrase);
        return NativeQuery(std::move(clause));
    }
    if (query.op() == Op::but_not)
        return NativeQuery::but_none_of(by_relevance(query.left()), {query.right()});
    if (query.children().empty()) return query;
    std::vector<NativeQuery> parts;
    parts.reserve(query.children().size());
    for (const NativeQuery& child : query.children()) parts.push_back(by_relevance(child));
    return query.op() == Op::all_of ? NativeQuery::all_of(parts) : NativeQuery::any_of(parts);
}

}  // namespace latticegate::lattice
