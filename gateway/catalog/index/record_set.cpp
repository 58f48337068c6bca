#include "gateway/catalog/index/record_set.hpp"

#include <algorithm>
#include <bit>

namespace latticegate::catalog {

bool RecordSet::empty() const {
    return std::all_of(blocks_.begin(), blocks_.end(), [](auto block) { return block == 0; });
}

std::size_t RecordSet::size() const { return size_within(0, limit()); }

std::size_t RecordSet::size_within(std::size_t first, std::size_t count) const {
    std::size_t size = 0;
    for (std::size_t i = first / block_size; i < std::min(first + count, limit()) / block_size;
         ++i) {
        size += static_cast<std::size_t>(std::popcount(blocks_[i]));
    }
    return size;
}

std::vector<RecordNumber> RecordSet::numbers(std::size_t offset, std::size_t most) const {
    std::vector<RecordNumber> numbers;
    for (RecordNumber i = 0; i < blocks_.size() && numbers.size() < most; ++i) {
        for (std::uint64_t rest = blocks_[i]; rest != 0 && numbers.size() < most;
             rest &= rest - 1) {
            if (offset > 0) {
                --offset;
            } else {
                numbers.push_back(i * block_size + std::countr_zero(rest));
            }
        }
    }
    return numbers;
}

RecordSet& RecordSet::operator|=(const RecordSet& other) {
    blocks_.resize(std::max(blocks_.size(), other.blocks_.size()));
    for (std::size_t i = 0; i < other.blocks_.size(); ++i) blocks_[i] |= other.blocks_[i];
    return *this;
}

RecordSet& RecordSet::operator&=(const RecordSet& other) {
    blocks_.resize(std::min(blocks_.size(), other.blocks_.size()));
    for (std::size_t i = 0; i < blocks_.size(); ++i) blocks_[i] &= other.blocks_[i];
    return *this;
}

RecordSet& RecordSet::operator-=(const RecordSet& other) {
    const std::size_t shared = std::min(blocks_.size(), other.blocks_.size());
    for (std::size_t i = 0; i < shared; ++i) blocks_[i] &= ~other.blocks_[i];
    return *this;
}

RecordPositions::RecordPositions(const RecordSet& set) : set_(set) {
    before_.reserve(set.blocks_.size());
    std::uint32_t size = 0;
    for (const std::uint64_t block : set.blocks_) {
        before_.push_back(size);
        size += static_cast<std::uint32_t>(std::popcount(block));
    }
}

Bounds& Bounds::operator|=(const Bounds& other) {
    sure |= other.sure;
    admitted |= other.admitted;
    possible |= other.possible;
    return *this;
}

Bounds& Bounds::operator&=(const Bounds& other) {
    sure &= other.sure;
    admitted &= other.admitted;
    possible &= other.possible;
    return *this;
}

Bounds& Bounds::operator-=(const Bounds& other) {
    sure -= other.possible;
    admitted -= other.possible;
    possible -= other.sure;
    return *this;
}

}  // namespace latticegate::catalog
