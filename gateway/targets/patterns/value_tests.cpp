#include "gateway/targets/patterns/value_tests.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "converters/crosswalk/origins.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::targets::patterns {
namespace {

using lattice::Op;
using lattice::Relation;

constexpr std::size_t most_terms = 8;  // Of one pattern.

/// Joins the tests that have the same `shared` part, by gathering their `gathered` parts.
template <class Shared, class Gathered>
void gather(std::vector<Test>& tests, Shared Test::* shared, Gathered Test::* gathered,
            std::size_t most) {
    std::vector<Test> kept;
    for (Test& test : tests) {
        const auto fellow = std::find_if(kept.begin(), kept.end(), [&](const Test& other) {
            return other.*shared == test.*shared &&
                   (other.*gathered).size() + (test.*gathered).size() <= most;
        });
        if (fellow == kept.end()) {
            kept.push_back(std::move(test));
            continue;
        }
        Gathered& list = (*fellow).*gathered;
        for (auto& item : test.*gathered) {
            add_once(list, std::move(item));
        }
    }
    tests = std::move(kept);
}

Tests any_of(const std::vector<Tests>& branches) {
    Tests flat = Tests::any_of(branches);
    if (flat.op() != Op::any_of) return flat;
    std::vector<Tests> parts;
    std::vector<Test> leaves;
    for (const Tests& branch : flat.children()) {
        if (branch.op() == Op::leaf) {
            leaves.push_back(branch.leaf());
        } else {
            parts.push_back(branch);
        }
    }
    gather(leaves, &Test::terms, &Test::fields, SIZE_MAX);
    gather(leaves, &Test::fields, &Test::terms, most_terms);
    for (Test& leaf : leaves) parts.emplace_back(std::move(leaf));
    return Tests::any_of(parts);
}

/// The attributes whose words are compared alike are one to a pattern.
lattice::AttributeId representative(const lattice::Lattice& lattice, lattice::AttributeId id) {
    const bool is_plain = lattice[id].kind == lattice::Kind::text &&
                          !lattice.covers(id, lattice::attr::isbn) &&
                          id != lattice::attr::language && id != lattice::attr::format;
    return is_plain ? lattice::AttributeId{lattice::attr::note} : id;
}

}  // namespace

Tester::Tester(std::shared_ptr<const lattice::Lattice> lattice,
               std::shared_ptr<const converters::Crosswalks> crosswalks,
               std::vector<lattice::Field> fields)
    : lattice_(std::move(lattice)),
      crosswalks_(std::move(crosswalks)),
      fields_(std::move(fields)) {}

Tests Tester::clause_tests(const lattice::Clause& clause, Side side) const {
    const auto field = std::find_if(fields_.begin(), fields_.end(),
                                    [&](const auto& one) { return one.name == clause.field; });
    if (field == fields_.end()) {
        throw Error(Fault::unsupported_index,
                    fmt::format("a rule names \"{}\"; add that to [fields]", clause.field),
                    clause.field);
    }
    const lattice::AttributeId attribute = representative(*lattice_, field->attribute);
    const auto test = [&](lattice::Term term) {
        return Tests(Test{{clause.field}, {{attribute, std::move(term)}}, side});
    };
    if (clause.term.relation != Relation::all) return test(clause.term);
    std::vector<Tests> words;
    for (const auto& word : split_term(*lattice_, attribute, clause.term.text)) {
        words.push_back(test({.text = word.text()}));
    }
    return words.size() > 1 ? Tests::all_of(words) : test(clause.term);
}

Tests Tester::tests_of(const lattice::NativeQuery& query, Side side) const {
    if (query.op() == Op::leaf) return clause_tests(query.leaf(), side);
    if (query.op() == Op::but_not) {
        const Side other = side == Side::upper ? Side::lower : Side::upper;
        return Tests::but_not(tests_of(query.left(), side), tests_of(query.right(), other));
    }
    std::vector<Tests> parts;
    parts.reserve(query.children().size());
    for (const auto& child : query.children()) parts.push_back(tests_of(child, side));
    return query.op() == Op::any_of || query.is_nothing() ? any_of(parts) : Tests::all_of(parts);
}

std::string Tester::pattern_of(const Test& test, const Alphabet& alphabet) const {
    std::vector<std::string> choices;
    for (const auto& [attribute, term] : test.terms) {
        choices.push_back(term_pattern(*lattice_, attribute, term, test.side, alphabet));
        // "de" is German in "de-AT" and in ".../de", but only for certain when it stands alone.
        const Relation relation = test.side == Side::upper ? Relation::phrase : Relation::whole;
        for (std::string& spelling : other_spellings(*crosswalks_, attribute, term.text)) {
            choices.push_back(term_pattern(*lattice_, attribute, {relation, std::move(spelling)},
                                           test.side, alphabet));
        }
    }
    return join(choices, "|");
}

std::string terms_text(const Test& test) {
    std::vector<std::string> texts;
    texts.reserve(test.terms.size());
    for (const Wanted& wanted : test.terms) texts.push_back(to_string(wanted.term));
    return join(texts, " or ");
}

}  // namespace latticegate::targets::patterns
