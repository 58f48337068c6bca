#include "gateway/sparql/engine/table.hpp"

#include <algorithm>
#include <utility>

namespace latticegate::sparql {
namespace {

/// Fills in what `row` lacks. False if they bind a variable differently.
bool merge(std::span<TermId> row, Row other) {
    for (std::size_t i = 0; i < row.size(); ++i) {
        if (row[i] == unbound) row[i] = other[i];
        if (other[i] != unbound && row[i] != other[i]) return false;
    }
    return true;
}

}  // namespace

std::span<TermId> Table::add(Row row) {
    if (cells_.size() + width_ > cells_.capacity()) {
        const std::size_t cells = 2 * cells_.size() + width_;
        budget_->hold(cells * sizeof(TermId));
        cells_.reserve(cells);
    }
    // A row costs something even where there is no variable.
    width_ == 0 ? budget_->hold(sizeof(TermId)) : budget_->spend(1 + width_ / 8);
    cells_.insert(cells_.end(), row.begin(), row.end());
    cells_.resize(++size_ * width_);
    return change(size_ - 1);
}

void Table::remove_last() { cells_.resize(--size_ * width_); }

void Table::keep_if(const std::function<bool(Row)>& wanted) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size_; ++i) {
        const Row row = (*this)[i];
        if (!wanted(row)) continue;
        if (kept != i) std::copy(row.begin(), row.end(), change(kept).begin());
        ++kept;
    }
    size_ = kept;
    cells_.resize(size_ * width_);
}

Variables Table::always_bound() const {
    Variables bound;
    for (std::size_t column = 0; column < width_; ++column) {
        std::size_t i = 0;
        while (i < size_ && cells_[i * width_ + column] != unbound) ++i;
        budget_->spend(1 + i / 8);
        bound[column] = i == size_;
    }
    return bound;
}

Table join_tables(const Table& left, const Table& right, Unmatched unmatched,
                  const std::function<bool(Row)>& fits) {
    const Variables shared = left.always_bound() & right.always_bound();
    std::vector<TermId> key;
    const auto hash_of = [&](Row row) {
        key.clear();
        for (std::size_t column = 0; column < row.size(); ++column) {
            if (shared[column]) key.push_back(row[column]);
        }
        return IdsHash()(key);
    };
    // The rows with one hash form a chain, in their order.
    std::unordered_map<std::size_t, std::size_t> first;
    std::vector<std::size_t> next(right.size());
    left.budget().hold(right.size() * 4 * sizeof(std::size_t));
    for (std::size_t i = right.size(); i-- > 0;) {
        std::size_t& head = first.try_emplace(hash_of(right[i]), right.size()).first->second;
        next[i] = std::exchange(head, i);
    }
    Table joined = left.blank();
    for (std::size_t i = 0; i < left.size(); ++i) {
        const std::size_t before = joined.size();
        const auto chain = first.find(hash_of(left[i]));
        left.budget().spend();
        for (std::size_t j = chain == first.end() ? right.size() : chain->second; j < right.size();
             j = next[j]) {
            const std::span<TermId> row = joined.add(left[i]);
            if (!merge(row, right[j]) || !fits(row)) joined.remove_last();
        }
        if (unmatched == Unmatched::kept && joined.size() == before) joined.add(left[i]);
    }
    return joined;
}

}  // namespace latticegate::sparql
