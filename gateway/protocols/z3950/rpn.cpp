#include "gateway/protocols/z3950/rpn.hpp"

#include <span>

#include "base/error.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "gateway/protocols/charset.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::protocols::z3950 {

namespace {

using lattice::Likeness;
using lattice::Op;
using lattice::Relation;
using lattice::Term;

// Bib-1's attribute types, and the values that are sent.
enum Type : int {
    use = 1,
    relation = 2,
    position = 3,
    structure = 4,
    truncation = 5,
    completeness = 6
};
enum RelationValue : int {
    below = 1,
    up_to = 2,
    from = 4,
    above = 5,
    phonetic = 100,
    stem = 101,
    relevance = 102
};
enum StructureValue : int { phrase = 1, word = 2, word_list = 6 };
enum TruncationValue : int { right = 1, left = 2, both = 3, hash_mask = 101, z39_58 = 104 };
constexpr int first_in_field = 1;
constexpr int complete_field = 3;

std::optional<int> relation_of(const Term& term) {
    switch (term.relation) {
        case Relation::less: return below;
        case Relation::less_or_equal: return up_to;
        case Relation::greater_or_equal: return from;
        case Relation::greater: return above;
        case Relation::any:
        case Relation::within:
            throw Error(Fault::unsupported_relation,
                        "Bib-1 has no relation for " + lattice::to_string(term));
        default: break;
    }
    if (term.ranked) return relevance;
    if (term.likeness == Likeness::plain) return std::nullopt;
    return term.likeness == Likeness::sound ? phonetic : stem;
}

/// A field's own structure stays if it is a special one, such as "name".
void set_structure(Attributes& attributes, int wanted) {
    const auto [entry, added] = attributes.try_emplace(structure, wanted);
    const int* own = std::get_if<int>(&entry->second);
    if (own != nullptr && (*own == phrase || *own == word || *own == word_list)) {
        entry->second = wanted;
    }
}

/// 101 has only "#", for any letters. Z39.58 has "#" for one, "?" for any, and "?n" for up to n.
void set_inner_masks(Rpn& rpn) {
    const std::string text = rpn.term;
    const bool single = text.find('?') != std::string::npos;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool counted = single && text[i] == '*' && text[i + 1] >= '0' && text[i + 1] <= '9';
        if (counted || text[i] == '#') {
            throw Error(Fault::unsupported_truncation,
                        "Z39.50 cannot express the masks in \"" + text + "\"; mask only its end",
                        text);
        }
        if (text[i] == '*') rpn.term[i] = single ? '?' : '#';
        if (text[i] == '?') rpn.term[i] = '#';
    }
    rpn.attributes[truncation] = single ? z39_58 : hash_mask;
}

void set_truncation(Rpn& rpn) {
    if (!lattice::has_mask(rpn.term)) return;
    const std::size_t first = rpn.term.find_first_not_of('*');
    if (first == std::string::npos) return set_inner_masks(rpn);
    const std::string core = rpn.term.substr(first, rpn.term.find_last_not_of('*') + 1 - first);
    if (lattice::has_mask(core)) return set_inner_masks(rpn);
    rpn.attributes[truncation] = first == 0 ? right : rpn.term.ends_with('*') ? both : left;
    rpn.term = core;
}

Rpn operand(const Attributes& field, const Term& term) {
    Rpn rpn{.attributes = field, .term = term.text};
    if (const std::optional<int> value = relation_of(term)) rpn.attributes[relation] = *value;

    const bool whole = term.relation == Relation::whole || (term.at_start && term.at_end);
    if (whole) {
        rpn.attributes[completeness] = complete_field;
    } else if (term.at_start) {
        rpn.attributes[position] = first_in_field;
    } else if (term.at_end) {
        throw Error(Fault::unsupported_position,
                    "Z39.50 cannot ask for \"" + term.text + "\" at the end of a field", term.text);
    }

    const bool spaced = term.text.find(' ') != std::string::npos;
    if (term.relation == Relation::phrase || whole) {
        lattice::Words words;
        words.assign(term.text, true);
        if (spaced || words.size() > 1) set_structure(rpn.attributes, phrase);
    } else if (term.relation == Relation::all && spaced) {
        set_structure(rpn.attributes, word_list);
    }
    set_truncation(rpn);
    return rpn;
}

Rpn balanced(Rpn::Kind kind, std::span<Rpn> parts) {
    if (parts.size() == 1) return std::move(parts.front());
    const std::size_t half = (parts.size() + 1) / 2;
    Rpn rpn{.kind = kind};
    rpn.operands.push_back(balanced(kind, parts.first(half)));
    rpn.operands.push_back(balanced(kind, parts.subspan(half)));
    return rpn;
}

std::vector<Rpn> operand_for_each_word(const Attributes& field, const Term& term) {
    const std::vector<std::string_view> words = split_list(term.text, " ");
    std::vector<Rpn> operands;
    operands.reserve(words.size());
    for (const std::string_view& text : words) {
        operands.push_back(operand(field, {.text = std::string(text),
                                           .likeness = term.likeness,
                                           .at_start = term.at_start && &text == &words.front(),
                                           .at_end = term.at_end && &text == &words.back(),
                                           .ranked = term.ranked}));
    }
    return operands;
}

Rpn from_clause(const lattice::Clause& clause, bool bare_words) {
    const Attributes field = parse_field(clause.field);
    const Term& term = clause.term;
    if (term.relation == Relation::near) {
        Rpn rpn{.kind = Rpn::Kind::near,
                .operands = operand_for_each_word(field, term),
                .distance = term.distance,
                .ordered = term.ordered};
        if (rpn.operands.size() == 2) return rpn;
        throw Error(Fault::unsupported_proximity,
                    "proximity needs two words, not \"" + term.text + '"', term.text);
    }
    // In a word list, a truncation attribute would apply to every word.
    if (term.relation == Relation::all && lattice::has_mask(term.text)) {
        std::vector<Rpn> words = operand_for_each_word(field, term);
        return balanced(Rpn::Kind::all_of, words);
    }
    Rpn rpn = operand(field, term);
    if (bare_words && term.relation == Relation::all && !field.contains(structure)) {
        rpn.attributes.erase(structure);
    }
    return rpn;
}

}  // namespace

Attributes parse_field(const std::string& field) {
    const auto unreadable = [&field] {
        return Error(Fault::bad_configuration,
                     '"' + field + R"(" is not a Z39.50 field; write "1=4" or "1=1003 4=1")",
                     field);
    };
    Attributes attributes;
    // A name alone, which a description may have with named_fields, is the use attribute.
    if (!field.empty() && field.find_first_of("= ") == std::string::npos) {
        attributes[use] = field;
        return attributes;
    }
    for (const std::string_view part : split_list(field, " ")) {
        const std::size_t equals = part.find('=');
        const std::optional<int> type = parse_number<int>(part.substr(0, equals));
        if (!type || equals == std::string::npos || part.back() == '=') throw unreadable();
        const std::string value(part.substr(equals + 1));
        if (const std::optional<int> number = parse_number<int>(value)) {
            attributes[*type] = *number;
        } else {
            attributes[*type] = value;
        }
    }
    if (attributes.empty()) throw unreadable();
    return attributes;
}

std::string use_of(const std::string& field) {
    const auto value = parse_field(field)[use];
    const int* number = std::get_if<int>(&value);
    return number != nullptr ? std::to_string(*number) : std::get<std::string>(value);
}

Rpn to_rpn(const lattice::NativeQuery& query, bool bare_words) {
    if (query.op() == Op::leaf) return from_clause(query.leaf(), bare_words);
    if (query.children().empty()) {
        throw Error(Fault::unsupported_combination, "a Z39.50 search needs a term to look for");
    }
    std::vector<Rpn> parts;
    parts.reserve(query.children().size());
    for (const lattice::NativeQuery& child : query.children()) {
        parts.push_back(to_rpn(child, bare_words));
    }
    if (query.op() == Op::but_not) return balanced(Rpn::Kind::but_not, parts);
    return balanced(query.op() == Op::all_of ? Rpn::Kind::all_of : Rpn::Kind::any_of, parts);
}

Rpn scan_point(const std::string& field, std::string term, bool whole_values) {
    Rpn rpn{.attributes = parse_field(field), .term = std::move(term)};
    if (whole_values) {
        rpn.attributes[completeness] = complete_field;
        set_structure(rpn.attributes, phrase);
    }
    return rpn;
}

Rpn encode_terms(Rpn rpn, const std::string& charset) {
    if (rpn.kind == Rpn::Kind::term) rpn.term = encode_query(rpn.term, charset);
    for (Rpn& part : rpn.operands) part = encode_terms(std::move(part), charset);
    return rpn;
}

}  // namespace latticegate::protocols::z3950
