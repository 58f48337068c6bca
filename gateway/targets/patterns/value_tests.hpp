// A native query as tests of values, for databases that are searched with regular expressions.
#pragma once

#include <memory>

#include "converters/reader.hpp"
#include "gateway/targets/patterns/term_pattern.hpp"
#include "lattice/schema.hpp"

namespace latticegate::targets::patterns {

struct Wanted {
    lattice::AttributeId attribute = lattice::attr::top;
    lattice::Term term;

    bool operator==(const Wanted&) const = default;
};

/// Holds if some value of one of the fields has one of the terms.
struct Test {
    std::vector<std::string> fields;
    std::vector<Wanted> terms;
    Side side = Side::upper;

    bool operator==(const Test&) const = default;
};
using Tests = lattice::Tree<Test>;

/// Immutable, and safe to share between threads.
class Tester {
public:
    Tester(std::shared_ptr<const lattice::Lattice>, std::shared_ptr<const converters::Crosswalks>,
           std::vector<lattice::Field>);

    /// Clauses under one OR share a test where they can, since a database compiles only so many
    /// patterns. Throws Error(unsupported_index) for a field that the database's file lacks.
    [[nodiscard]] Tests tests_of(const lattice::NativeQuery&, Side = Side::upper) const;
    [[nodiscard]] std::string pattern_of(const Test&, const Alphabet&) const;

private:
    [[nodiscard]] Tests clause_tests(const lattice::Clause&, Side) const;

    std::shared_ptr<const lattice::Lattice> lattice_;
    std::shared_ptr<const converters::Crosswalks> crosswalks_;
    std::vector<lattice::Field> fields_;
};

/// What a test's pattern finds, for people: `= emma or adj "jane austen"`.
[[nodiscard]] std::string terms_text(const Test&);

}  // namespace latticegate::targets::patterns
