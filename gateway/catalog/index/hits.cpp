#include "gateway/catalog/index/hits.hpp"

#include <algorithm>
#include <span>

namespace latticegate::catalog {

std::vector<RecordNumber> page_of(const Hits& hits, const Ranking& ranking, std::size_t offset,
                                  std::size_t count) {
    if (ranking.order.empty()) return hits.numbers.numbers(offset, count);
    const auto rest = std::span(ranking.order).subspan(std::min(offset, ranking.order.size()));
    const auto page = rest.first(std::min(count, rest.size()));
    return {page.begin(), page.end()};
}

}  // namespace latticegate::catalog
