// Sets of a catalog's records, and the three that bound what a query finds.
#pragma once

#include <cstdint>
#include <vector>

#include "base/lists.hpp"

namespace latticegate::catalog {

using RecordNumber = std::uint32_t;

/// A bit for each record, so that hundreds of terms are combined at little cost.
class RecordSet {
public:
    void insert(RecordNumber number) {
        if (number / block_size >= blocks_.size()) blocks_.resize(number / block_size + 1);
        blocks_[number / block_size] |= std::uint64_t{1} << number % block_size;
    }
    [[nodiscard]] bool contains(RecordNumber number) const {
        return number / block_size < blocks_.size() &&
               (blocks_[number / block_size] >> number % block_size & 1U) != 0;
    }
    [[nodiscard]] bool empty() const;
    [[nodiscard]] std::size_t size() const;
    /// No number in the set is as high.
    [[nodiscard]] std::size_t limit() const { return blocks_.size() * block_size; }
    /// How many it has of the `count` numbers from `first`. Both are multiples of 64.
    [[nodiscard]] std::size_t size_within(std::size_t first, std::size_t count) const;
    /// In ascending order, after passing over `offset` of them.
    [[nodiscard]] std::vector<RecordNumber> numbers(std::size_t offset = 0,
                                                    std::size_t most = SIZE_MAX) const;

    RecordSet& operator|=(const RecordSet&);
    RecordSet& operator&=(const RecordSet&);
    RecordSet& operator-=(const RecordSet&);

private:
    static constexpr RecordNumber block_size = 64;

    std::vector<std::uint64_t> blocks_;
};

/// What the filter would say of each record. Each set includes the one before.
struct Bounds {
    RecordSet sure;      // Yes.
    RecordSet admitted;  // Yes or unknown: these are hits.
    RecordSet possible;  // Of any other, no.

    Bounds& operator|=(const Bounds&);
    Bounds& operator&=(const Bounds&);
    Bounds& operator-=(const Bounds&);
};

}  // namespace latticegate::catalog
