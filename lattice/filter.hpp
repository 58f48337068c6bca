// Checks a query against one record, with three values.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "lattice/query.hpp"

namespace latticegate::lattice {

enum class Verdict : std::uint8_t { no, unknown, yes };

struct Value {
    AttributeId attribute = attr::top;
    std::string_view text;
    bool certain = true;  // If not, the format cannot tell whether the text has this attribute.
};

/// A query compiled for checking many records. Immutable; copies share their state.
class Filter {
public:
    Filter(const Lattice&, const Query&);

    /// `conclusive` holds the attributes whose values are all among `values`: only for those does
    /// finding no match mean "no".
    [[nodiscard]] Verdict check(std::span<const Value> values,
                                const AttributeSet& conclusive) const;

private:
    struct Node;
    std::shared_ptr<const Node> root_;
};

}  // namespace latticegate::lattice
