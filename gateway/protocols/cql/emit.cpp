// Writes a NativeQuery as CQL. Every term is quoted, so no text can become syntax.
#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "gateway/protocols/cql/cql.hpp"

namespace latticegate::protocols {
namespace {

using lattice::Likeness;
using lattice::NativeQuery;
using lattice::Op;
using lattice::Relation;
using lattice::Term;

std::string quoted(const Term& term) {
    std::string out = term.at_start ? "\"^" : "\"";
    const bool two_bounds = term.relation == Relation::within;
    for (const char c : two_bounds ? term.text + ' ' + term.upper : term.text) {
        if (c == '"' || c == '\\' || c == '^') out += '\\';
        out += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
    return out + (term.at_end ? "^\"" : "\"");
}

std::string_view relation_of(const Term& term, std::string_view version) {
    const bool old = version == "1.1";
    switch (term.relation) {
        case Relation::all:
        case Relation::near: return term.text.find(' ') == std::string::npos ? "=" : "all";
        case Relation::any: return "any";
        case Relation::phrase: return old ? "=" : "adj";
        case Relation::whole: return old ? "exact" : "==";
        case Relation::less: return "<";
        case Relation::less_or_equal: return "<=";
        case Relation::greater: return ">";
        case Relation::greater_or_equal: return ">=";
        case Relation::within: return "within";
    }
    return "=";
}

std::string search_clause(const std::string& field, const Term& term, std::string_view version,
                          bool bare_words = false) {
    std::string relation(relation_of(term, version));
    if (bare_words && relation == "all") relation = "=";
    if (term.likeness != Likeness::plain) {
        relation += term.likeness == Likeness::stem ? "/stem" : "/phonetic";
    }
    if (term.ranked) relation += "/relevant";
    // A term alone is the one form that every server must take.
    if (term.relation == Relation::all && relation == "=" &&
        equal_ignoring_case(field, "cql.serverChoice")) {
        return quoted(term);
    }
    return fmt::format("{} {} {}", field, relation, quoted(term));
}

std::string proximity(const lattice::Clause& clause, std::string_view version) {
    const Term& term = clause.term;
    const std::size_t space = term.text.find(' ');
    const Term first{.text = term.text.substr(0, space), .likeness = term.likeness};
    const Term second{.text = term.text.substr(space + 1), .likeness = term.likeness};
    return fmt::format("{} prox/unit=word/distance<={}/{} {}",
                       search_clause(clause.field, first, version), term.distance,
                       term.ordered ? "ordered" : "unordered",
                       search_clause(clause.field, second, version));
}

bool needs_brackets(const NativeQuery& query) {
    return query.op() == Op::leaf ? query.leaf().term.relation == Relation::near
                                  : !query.children().empty();
}

}  // namespace

std::string to_cql(const NativeQuery& query, std::string_view version, bool bare_words) {
    if (query.is_everything()) return "cql.allRecords = 1";
    if (query.is_nothing()) throw Error(Fault::internal, "CQL cannot ask for nothing");
    if (query.op() == Op::leaf) {
        const lattice::Clause& clause = query.leaf();
        return clause.term.relation == Relation::near
                   ? proximity(clause, version)
                   : search_clause(clause.field, clause.term, version, bare_words);
    }
    const char* boolean = " not ";
    if (query.op() != Op::but_not) boolean = query.op() == Op::all_of ? " and " : " or ";
    std::string out;
    for (const NativeQuery& child : query.children()) {
        if (!out.empty()) out += boolean;
        const std::string text = to_cql(child, version, bare_words);
        out += needs_brackets(child) ? '(' + text + ')' : text;
    }
    return out;
}

}  // namespace latticegate::protocols
