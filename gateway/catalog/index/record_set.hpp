// Sets of a catalog's records, and the three that bound what a query finds.
#pragma once

#include <bit>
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
    friend class RecordPositions;

    static constexpr RecordNumber block_size = 64;

    std::vector<std::uint64_t> blocks_;
};

/// Where each number of a set stands in its ascending order. The set must outlive it, unchanged.
class RecordPositions {
public:
    explicit RecordPositions(const RecordSet&);

    /// The set must have the number.
    [[nodiscard]] std::size_t of(RecordNumber number) const {
        const std::size_t block = number / RecordSet::block_size;
        const std::uint64_t lower_bits = (std::uint64_t{1} << number % RecordSet::block_size) - 1;
        return before_[block] + std::popcount(set_.blocks_[block] & lower_bits);
    }

private:
    const RecordSet& set_;
    std::vector<std::uint32_t> before_;  // For each block, how many numbers the earlier ones have.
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
