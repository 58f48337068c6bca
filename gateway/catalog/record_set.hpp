// Sets of a catalog's records, and the two that bound what a query finds.
#pragma once

#include <cstdint>
#include <vector>

namespace latticegate::catalog {

using RecordNumber = std::uint32_t;

/// A bit for each record, so that hundreds of terms are combined at little cost.
class RecordSet {
public:
    void insert(RecordNumber);
    [[nodiscard]] bool contains(RecordNumber) const;
    [[nodiscard]] bool empty() const;
    /// In ascending order.
    [[nodiscard]] std::vector<RecordNumber> numbers() const;

    RecordSet& operator|=(const RecordSet&);
    RecordSet& operator&=(const RecordSet&);
    RecordSet& operator-=(const RecordSet&);

private:
    std::vector<std::uint64_t> blocks_;
};

/// The hits include all of `sure` and lie within `possible`, which includes `sure`.
struct Bounds {
    RecordSet sure;
    RecordSet possible;

    Bounds& operator|=(const Bounds&);
    Bounds& operator&=(const Bounds&);
    Bounds& operator-=(const Bounds&);
};

}  // namespace latticegate::catalog
