// Finds tokens in the index, within one attribute. For this folder only.
#pragma once

#include <string>
#include <vector>

#include "gateway/catalog/record_set.hpp"
#include "gateway/catalog/sqlite.hpp"
#include "lattice/query.hpp"

namespace latticegate::catalog {

/// A hit is sure in a certain value at or below the attribute. It is possible in an uncertain one,
/// and in a value of an attribute above, which may be all that a record's format can say.
class Lookup {
public:
    Lookup(Connection&, const lattice::Lattice&, lattice::AttributeId, const Checkpoint&);

    /// The tokens next to each other. One that ends in "*" is a prefix.
    [[nodiscard]] Bounds phrase(const std::vector<std::string>& tokens);
    /// Any token that begins with `prefix` and passes `test`.
    [[nodiscard]] Bounds any_token(std::string_view prefix,
                                   const std::function<bool(std::string_view)>& test);
    /// The dates or numbers in the range of a condition.
    [[nodiscard]] Bounds range(const lattice::Condition&);

private:
    void add_phrase(const std::vector<std::string>& tokens, Bounds&);
    void add_hit(std::int64_t packed_slot, bool strict, Bounds&) const;

    Connection& connection_;
    const lattice::Lattice& lattice_;
    const Checkpoint& checkpoint_;
    lattice::AttributeSet below_;
    lattice::AttributeSet related_;  // Below or above.
    Statement match_;
};

}  // namespace latticegate::catalog
