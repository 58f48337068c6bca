#include "gateway/protocols/sru/browsing.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/split.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/cql/tokens.hpp"
#include "gateway/protocols/sru/number.hpp"

namespace latticegate::protocols::sru {
namespace {

constexpr std::size_t usual_facet_terms = 10;

ScanClause clause_of(const ParsedQuery& parsed, std::string_view text) {
    if (parsed.query.op() != lattice::Op::leaf || !parsed.sort.empty()) {
        throw Error(Fault::malformed_query,
                    "scanClause is one index, relation and term, as in dc.title=emma",
                    std::string(text));
    }
    const auto& [attribute, term] = parsed.query.leaf();
    if (is_range(term.relation) || term.relation == lattice::Relation::near) {
        const std::string relation(name_of(term.relation));
        throw Error(Fault::unsupported_relation,
                    fmt::format("a scan has no relation \"{}\"; use = for words, or == for whole "
                                "values",
                                relation),
                    relation);
    }
    return {attribute, term.text, term.relation == lattice::Relation::whole};
}

/// The clause with a word in place of its term.
std::string with_some_term(std::string_view text) {
    std::vector<cql::Token> tokens = cql::tokenize(text);
    tokens.pop_back();
    if (!tokens.empty()) tokens.pop_back();
    std::string out;
    for (const cql::Token& token : tokens) {
        const std::string_view quote = token.type == cql::Token::Type::quoted ? "\"" : "";
        out.append(quote).append(token.text).append(quote).append(" ");
    }
    return out + "\"a\"";
}

[[noreturn]] void refuse(const std::string& name, std::string_view value, std::string_view wanted) {
    throw Error(Fault::bad_parameter, fmt::format("{} has \"{}\"; use {}", name, value, wanted),
                name);
}

/// "10" or "10:dc.subject".
FacetRequest::Limit read_limit(std::string_view item) {
    const std::string_view number = item.substr(0, item.find(':'));
    const auto terms = number == "-1" ? max_number : read_number(number);
    if (!terms) refuse("facetLimit", item, "a number, -1 for all, or 10:dc.subject for one index");
    item.remove_prefix(std::min(number.size() + 1, item.size()));
    return {std::string(trim(item)), *terms};
}

void read_order(std::string_view value, FacetRequest& request) {
    for (const std::string_view item : split_list(value, ",")) {
        const std::string word = ascii_lower(item);
        if (word == "alphanumeric" || word == "recordcount" || word == "occurrence") {
            request.alphabetic = request.ascending = word == "alphanumeric";
        } else if (word == "ascending" || word == "descending") {
            request.ascending = word == "ascending";
        } else if (word != "caseinsensitive") {
            refuse("facetSort", item, "recordCount or alphanumeric, then ascending or descending");
        }
    }
}

}  // namespace

ScanClause parse_scan_clause(const lattice::Lattice& lattice, std::string_view text) {
    try {
        return clause_of(parse_cql(lattice, text), text);
    } catch (const Error& error) {
        if (error.fault() != Fault::empty_term) throw;
    }
    // No search can have an empty term, but a scan from the start of the list does.
    ScanClause clause = clause_of(parse_cql(lattice, with_some_term(text)), text);
    clause.term.clear();
    return clause;
}

FacetRequest read_facet_request(const Parameters& parameters) {
    constexpr std::string_view limit_of_index = "facetLimit:";
    FacetRequest request;
    bool asked = false;
    for (const auto& [name, value] : parameters) {
        if (value.empty()) continue;
        if (name == "facetLimit") {
            const auto items = split_list(value, ",");
            std::transform(items.begin(), items.end(), std::back_inserter(request.limits),
                           read_limit);
        } else if (name.starts_with(limit_of_index)) {
            request.limits.push_back({name.substr(limit_of_index.size()), read_limit(value).terms});
        } else if (name == "facetStart") {
            request.start = read_number(value).value_or(0);
            if (request.start == 0) refuse(name, value, "a whole number from 1");
            asked = true;
        } else if (name == "facetSort") {
            read_order(value, request);
            asked = true;
        }
    }
    if (asked && request.limits.empty()) request.limits.push_back({{}, usual_facet_terms});
    return request;
}

}  // namespace latticegate::protocols::sru
