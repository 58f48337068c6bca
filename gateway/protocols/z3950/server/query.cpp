#include "gateway/protocols/z3950/server/query.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/clause.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::protocols::z3950::server {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
using lattice::Likeness;
using lattice::Query;
using lattice::Relation;
using lattice::Term;
using Kind = RpnNode::Kind;

// The values of Bib-1 that need more than a row of a table.
constexpr int not_equal = 6, phonetic = 100, stem = 101, always_matches = 103;
constexpr int first_in_field = 1, first_in_subfield = 2, any_position = 3;
constexpr int phrase = 1, key_structure = 3, word_list = 6, urx = 104, free_form = 105,
              document = 106;
constexpr int local_number = 107, string = 108;
constexpr int right = 1, left = 2, both_ends = 3, untruncated = 100, hash_mask = 101, z39_58 = 104;
constexpr int star_mask = 105;
constexpr int incomplete = 1, complete_subfield = 2, complete_field = 3;

/// One value for each of the six types.
struct Meaning {
    std::string use;
    int relation = 3;
    int position = any_position;
    int structure = word_list;
    int truncation = untruncated;
    int completeness = incomplete;
};

Meaning meaning_of(const AttributeList& attributes) {
    Meaning meaning;
    for (const Attribute& attribute : attributes) {
        for (const Attribute& other : attributes) {
            if (other.type != attribute.type || other.value == attribute.value) continue;
            throw Bib1Error(
                Bib1::attribute_combination,
                fmt::format("{0}={1} and {0}={2}", other.type, attribute.value, other.value));
        }
        const auto one_of = [&attribute](Bib1 refusal, std::initializer_list<int> known) {
            const int value = parse_number<int>(attribute.value).value_or(0);
            if (!is_among(value, known)) throw Bib1Error(refusal, attribute.value);
            return value;
        };
        switch (attribute.type) {
            case 1: meaning.use = attribute.value; break;
            case 2:
                meaning.relation = one_of(Bib1::relation, {1, 2, 3, 4, 5, 6, 100, 101, 102, 103});
                break;
            case 3: meaning.position = one_of(Bib1::position, {1, 2, 3}); break;
            case 4:
                meaning.structure = one_of(Bib1::structure, {1, 2, 3, 4, 5, 6, 100, 101, 102, 104,
                                                             105, 106, 107, 108, 109});
                break;
            case 5:
                meaning.truncation = one_of(Bib1::truncation, {1, 2, 3, 100, 101, 104, 105});
                break;
            case 6: meaning.completeness = one_of(Bib1::completeness, {1, 2, 3}); break;
            default: throw Bib1Error(Bib1::attribute_type, std::to_string(attribute.type));
        }
    }
    return meaning;
}

AttributeId attribute_of(const Lattice& lattice, const Meaning& meaning) {
    const std::string& use = meaning.use;
    if (use.empty() && meaning.structure == local_number) {
        return cql::find_index(lattice, "record-id");
    }
    if (use.empty() || equal_ignoring_case(use, "any")) return lattice.default_attribute();
    if (use.find_first_not_of("-0123456789") != std::string::npos) {
        try {
            return cql::find_index(lattice, use);
        } catch (const Error& error) {
            throw Bib1Error(Bib1::use, error.what());
        }
    }
    if (const auto found = lattice.find_bib1(parse_number<int>(use).value_or(-1))) return *found;
    throw Bib1Error(Bib1::use, use);
}

/// A query cannot ask whether a field is there, so this needs one that every record has.
Query all_records(const Lattice& lattice, const Meaning& meaning) {
    if (equal_ignoring_case(meaning.use, "_ALLRECORDS")) return Query::everything();
    const AttributeId id = attribute_of(lattice, meaning);
    if (id == lattice::attr::top || id == lattice.default_attribute() ||
        id == lattice::attr::title || id == lattice::attr::record_id) {
        return Query::everything();
    }
    throw Bib1Error(Bib1::attribute_combination,
                    fmt::format("2=103 with 1={}; use 1=_ALLRECORDS", meaning.use));
}

/// Afterwards "*" and "?" are masks. Where they were text they are punctuation, and so spaces.
std::string with_own_masks(std::string text, int truncation) {
    const char many = truncation == hash_mask ? '#' : truncation == z39_58 ? '?' : '*';
    const char one = truncation == z39_58 ? '#' : '!';
    for (std::size_t i = 0; i < text.size(); ++i) {
        char& c = text[i];
        if (truncation == z39_58 && c == many && is_digit(text[i + 1])) {
            throw Bib1Error(Bib1::truncation,
                            "104 with a number after \"?\"; leave the number out");
        }
        if (c == many && truncation >= hash_mask) {
            c = '*';
        } else if (c == one && truncation >= z39_58) {
            c = '?';
        } else if (c == '*' || c == '?') {
            c = ' ';
        }
    }
    return text;
}

/// Puts a mask next to the first or last letter, inside any punctuation around the text.
std::string truncated(std::string text, int truncation) {
    std::size_t first = std::string::npos, end = 0;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t start = at;
        const auto kind = lattice::classify(lattice::next_character(text, at));
        using lattice::CharacterClass;
        if (kind == CharacterClass::separator || kind == CharacterClass::apostrophe) continue;
        first = std::min(first, start);
        end = at;
    }
    if (end != 0 && truncation != left) text.insert(end, 1, '*');
    if (end != 0 && truncation != right) text.insert(first, 1, '*');
    return text;
}

/// A phrase is truncated as a whole, and a list word by word.
void truncate(Term& term, int truncation) {
    if (term.relation == Relation::phrase) {
        term.text = truncated(term.text, truncation);
        return;
    }
    std::string words;
    for (std::size_t at = 0; at < term.text.size();) {
        const std::size_t end = std::min(term.text.find(' ', at), term.text.size() - 1) + 1;
        words += truncated(term.text.substr(at, end - at), truncation);
        at = end;
    }
    term.text = words;
}

Relation relation_of(const Meaning& meaning) {
    switch (meaning.relation) {
        case 1: return Relation::less;
        case 2: return Relation::less_or_equal;
        case 4: return Relation::greater_or_equal;
        case 5: return Relation::greater;
        default: break;
    }
    if (is_among(meaning.structure, {phrase, key_structure, urx, string}) ||
        is_among(meaning.position, {first_in_field, first_in_subfield}) ||
        is_among(meaning.completeness, {complete_subfield, complete_field})) {
        return Relation::phrase;
    }
    return is_among(meaning.structure, {free_form, document}) ? Relation::any : Relation::all;
}

Query condition_of(const QueryContext& context, const RpnNode& node) {
    const Lattice& lattice = *context.lattice;
    const Meaning meaning = meaning_of(node.attributes);
    if (meaning.relation == always_matches) return all_records(lattice, meaning);
    const AttributeId attribute = attribute_of(lattice, meaning);
    const lattice::Kind kind = lattice[attribute].kind;
    const int truncation = meaning.truncation;

    Term term{relation_of(meaning)};
    term.text = with_own_masks(decode_term(node.text, context.charset), truncation);
    if (meaning.relation == phonetic) term.likeness = Likeness::sound;
    if (meaning.relation == stem) term.likeness = Likeness::stem;
    // A number or a date is one word, whatever stands beside it: "0141439580 (pbk.)".
    if (kind == lattice::Kind::text || kind == lattice::Kind::identifier) {
        const bool complete = meaning.completeness == complete_field;
        term.at_start = (complete || meaning.position == first_in_field) &&
                        !is_among(truncation, {left, both_ends});
        term.at_end = complete && !is_among(truncation, {right, both_ends});
    }
    if (is_among(truncation, {right, left, both_ends})) {
        if (kind == lattice::Kind::isbn && term.text.find(' ') != std::string::npos) {
            term.text = lattice::parse_isbn(term.text).value_or(term.text);
        }
        // A whole year has no more digits to stand for, and clients truncate every term alike.
        const bool is_year = kind == lattice::Kind::date && term.text.size() >= 4;
        if (!is_range(term.relation) && !is_year) truncate(term, truncation);
    }
    const Query query = lattice::make_condition(lattice, attribute, std::move(term));
    return meaning.relation == not_equal ? Query::but_not(Query::everything(), query) : query;
}

Query proximity_of(const QueryContext& context, const RpnNode& node) {
    std::vector<Query> sides;
    sides.reserve(node.operands.size());
    for (const RpnNode& side : node.operands) {
        if (side.kind != Kind::term) {
            throw Bib1Error(Bib1::proximity_of_sets, "each side of prox must be a single word");
        }
        sides.push_back(condition_of(context, side));
    }
    std::vector<cql::Modifier> modifiers(2);
    modifiers[0] = {"distance", "<=", std::to_string(node.distance)};
    modifiers[1].name = node.ordered ? "ordered" : "unordered";
    return cql::to_proximity(*context.lattice, sides.at(0), sides.at(1), modifiers);
}

/// Counts a result set's query as if the client had written it out.
void measure(const Query& query, std::size_t depth, QuerySize& size) {
    if (query.op() == lattice::Op::leaf) return size.add_term(query.leaf().term.text);
    cql::check_depth(depth);
    for (const Query& child : query.children()) measure(child, depth + 1, size);
}

Query query_of(const QueryContext& context, const RpnNode& node, std::size_t depth,
               QuerySize& size) {
    if (node.kind == Kind::result_set || node.kind == Kind::term || node.kind == Kind::near) {
        Query query = node.kind == Kind::result_set ? context.result_set(node.text)
                      : node.kind == Kind::term     ? condition_of(context, node)
                                                    : proximity_of(context, node);
        measure(query, depth, size);
        return query;
    }
    std::vector<Query> parts;
    parts.reserve(node.operands.size());
    for (const RpnNode& operand : node.operands) {
        parts.push_back(query_of(context, operand, depth + 1, size));
    }
    if (node.kind == Kind::all_of) return cql::conjunction(parts);
    if (node.kind == Kind::any_of) return Query::any_of(parts);
    return Query::but_not(parts.front(), Query::any_of({parts.begin() + 1, parts.end()}));
}

}  // namespace

void QuerySize::add_term(std::string_view term) {
    bytes_ += term.size() + std::string_view(" and ").size();
    if (bytes_ <= lattice::max_query_bytes) return;
    throw Error(Fault::query_too_large,
                fmt::format("the query, with any result sets in it, has more than {} bytes; "
                            "shorten it",
                            lattice::max_query_bytes));
}

Query read_rpn(const QueryContext& context, const RpnNode& root) {
    QuerySize size;
    return query_of(context, root, 1, size);
}

TermList read_term_list(const Lattice& lattice, const AttributeList& attributes) {
    const Meaning meaning = meaning_of(attributes);
    return {attribute_of(lattice, meaning),
            meaning.completeness != incomplete ||
                (meaning.position == first_in_field && meaning.structure == phrase)};
}

std::string read_sort_field(const Lattice& lattice, const AttributeList& attributes) {
    const Meaning meaning = meaning_of(attributes);
    const std::optional<int> use = parse_number<int>(meaning.use);
    const auto attribute = use ? lattice.find_bib1(*use) : std::nullopt;
    return attribute ? lattice[*attribute].name : meaning.use;
}

}  // namespace latticegate::protocols::z3950::server
