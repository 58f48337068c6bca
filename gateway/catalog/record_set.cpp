#include "gateway/catalog/record_set.hpp"

#include <algorithm>
#include <bit>

namespace latticegate::catalog {
namespace {

constexpr RecordNumber block_size = 64;

std::uint64_t bit_of(RecordNumber number) { return std::uint64_t{1} << number % block_size; }

}  // namespace

void RecordSet::insert(RecordNumber number) {
    if (number / block_size >= blocks_.size()) blocks_.resize(number / block_size + 1);
    blocks_[number / block_size] |= bit_of(number);
}

bool RecordSet::contains(RecordNumber number) const {
    return number / block_size < blocks_.size() &&
           (blocks_[number / block_size] & bit_of(number)) != 0;
}

bool RecordSet::empty() const {
    return std::all_of(blocks_.begin(), blocks_.end(), [](auto block) { return block == 0; });
}

std::vector<RecordNumber> RecordSet::numbers() const {
    std::vector<RecordNumber> numbers;
    for (RecordNumber i = 0; i < blocks_.size(); ++i) {
        for (std::uint64_t rest = blocks_[i]; rest != 0; rest &= rest - 1) {
            numbers.push_back(i * block_size + std::countr_zero(rest));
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

Bounds& Bounds::operator|=(const Bounds& other) {
    sure |= other.sure;
    possible |= other.possible;
    return *this;
}

Bounds& Bounds::operator&=(const Bounds& other) {
    sure &= other.sure;
    possible &= other.possible;
    return *this;
}

Bounds& Bounds::operator-=(const Bounds& other) {
    sure -= other.possible;
    possible -= other.sure;
    return *this;
}

}  // namespace latticegate::catalog
