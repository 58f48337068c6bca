// A small random world, and brute-force answers in it that share no code with the planner or
// filter.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "lattice/filter.hpp"
#include "lattice/rules/rule_set.hpp"
#include "lattice/schema.hpp"

namespace latticegate::lattice::test {

struct ModelValue {
    AttributeId attribute;
    std::string text;  // Words with one space between them.
};
using ModelRecord = std::vector<ModelValue>;

class World {
public:
    explicit World(unsigned seed);

    [[nodiscard]] const Lattice& lattice() const { return *lattice_; }
    [[nodiscard]] const Schema& schema() const { return schema_; }
    [[nodiscard]] const std::vector<ModelRecord>& records() const { return records_; }

    /// Each is as true of the records as it claims to be.
    [[nodiscard]] const rules::RuleSet& rules() const { return *rules_; }

    [[nodiscard]] Query random_query(int depth);
    [[nodiscard]] bool is_answer(const Query&, const ModelRecord&) const;
    /// As a server with this schema would answer.
    [[nodiscard]] bool is_hit(const NativeQuery&, const ModelRecord&) const;
    /// Whether the query uses only what the schema says that the server can do.
    [[nodiscard]] bool is_supported(const NativeQuery&) const;

private:
    /// A field that only rules know. It has "x y" for each word x of `first` and y of `second`.
    struct PairField {
        Field field;
        AttributeId first, second;
        rules::Claim claim;  // For upper, the field has more than that; for partial, less.
    };

    [[nodiscard]] std::vector<std::string> pairs_in(const PairField&, const ModelRecord&) const;
    [[nodiscard]] std::size_t below(std::size_t limit) { return random_() % limit; }
    [[nodiscard]] bool one_in(std::size_t n) { return below(n) == 0; }
    [[nodiscard]] AttributeId random_attribute() { return attributes_[below(attributes_.size())]; }
    [[nodiscard]] std::string random_words(std::size_t count, bool masks);
    [[nodiscard]] std::string random_year() { return std::to_string(1990 + below(6)); }
    [[nodiscard]] Query random_condition();
    [[nodiscard]] const Field& field_named(const std::string&) const;
    [[nodiscard]] bool holds(const Field&, AttributeId) const;
    void make_lattice();
    void make_schema();
    void make_records();
    void make_rules();

    std::mt19937 random_;
    std::shared_ptr<const Lattice> lattice_;
    std::vector<AttributeId> attributes_;
    Schema schema_;
    std::vector<ModelRecord> records_;
    std::vector<PairField> pair_fields_;
    std::shared_ptr<const rules::RuleSet> rules_;
};

}  // namespace latticegate::lattice::test
