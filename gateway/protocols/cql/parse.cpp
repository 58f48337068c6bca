// Runs YAZ's CQL parser and turns its tree into a Query.
#include <memory>

#include <fmt/core.h>
#include <yaz/cql.h>

#include "base/error.hpp"
#include "gateway/protocols/cql/clause.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "gateway/protocols/cql/strict.hpp"

namespace latticegate::protocols {
namespace {

using lattice::Lattice;
using lattice::Query;

std::string text_of(const char* text) { return text == nullptr ? "" : text; }

std::vector<cql::Modifier> modifiers_of(const cql_node* node) {
    std::vector<cql::Modifier> modifiers;
    for (; node != nullptr; node = node->u.st.modifiers) {
        const auto& modifier = node->u.st;
        modifiers.push_back({cql::plain_name(text_of(modifier.index)),
                             modifier.term == nullptr ? "" : text_of(modifier.relation),
                             text_of(modifier.term)});
    }
    return modifiers;
}

bool is_boolean(const cql_node* node, std::string_view name) {
    return node->which == CQL_NODE_BOOL && name == node->u.boolean.value;
}

/// The operands of a chain of one operator, from left to right. It loops, since a chain may be
/// as long as the query allows.
std::vector<const cql_node*> operands_of(const cql_node* chain) {
    const std::string name = chain->u.boolean.value;
    std::vector<const cql_node*> operands;
    std::vector<const cql_node*> pending{chain};
    while (!pending.empty()) {
        const cql_node* node = pending.back();
        pending.pop_back();
        // "a not (b not c)" is no chain.
        if (!is_boolean(node, name) || (name == "not" && !operands.empty())) {
            operands.push_back(node);
            continue;
        }
        if (const auto modifiers = modifiers_of(node->u.boolean.modifiers); !modifiers.empty()) {
            throw Error(Fault::unsupported_operator,
                        fmt::format("\"{}\" takes no modifier; leave out \"/{}\"", name,
                                    modifiers.front().name),
                        modifiers.front().name);
        }
        pending.push_back(node->u.boolean.right);
        pending.push_back(node->u.boolean.left);
    }
    return operands;
}

Query convert(const Lattice& lattice, const cql_node* node, std::size_t depth) {
    if (node->which == CQL_NODE_ST) {
        const auto& clause = node->u.st;
        return cql::to_query(
            lattice, {cql::usual_name(lattice, text_of(clause.index), text_of(clause.index_uri)),
                      cql::plain_name(text_of(clause.relation)), modifiers_of(clause.modifiers),
                      text_of(clause.term)});
    }
    cql::check_depth(depth);
    if (is_boolean(node, "prox")) {
        const Query left = convert(lattice, node->u.boolean.left, depth + 1);
        const Query right = convert(lattice, node->u.boolean.right, depth + 1);
        return cql::to_proximity(lattice, left, right, modifiers_of(node->u.boolean.modifiers));
    }
    std::vector<Query> parts;
    for (const cql_node* operand : operands_of(node)) {
        parts.push_back(convert(lattice, operand, depth + 1));
    }
    if (is_boolean(node, "and")) return cql::conjunction(parts);
    if (is_boolean(node, "or")) return Query::any_of(parts);
    return Query::but_not(parts.front(), Query::any_of({parts.begin() + 1, parts.end()}));
}

}  // namespace

ParsedQuery parse_cql(const Lattice& lattice, std::string_view text) {
    cql::check_text(text);
    const cql::StrictQuery strict = cql::to_strict(lattice, text);
    const std::unique_ptr<cql_parser, decltype(&cql_parser_destroy)> parser(cql_parser_create(),
                                                                            cql_parser_destroy);
    cql_parser_strict(parser.get(), 1);
    if (cql_parser_string(parser.get(), strict.search.c_str()) != 0) {
        // The grammar has been checked, so the parser ran out of room.
        throw Error(Fault::query_too_large, "the query is too complex to parse; simplify it");
    }
    return {convert(lattice, cql_parser_result(parser.get()), 1), strict.sort};
}

}  // namespace latticegate::protocols
