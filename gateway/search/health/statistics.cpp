#include "gateway/search/health/statistics.hpp"

#include <algorithm>
#include <map>
#include <mutex>

namespace latticegate::search {

void Statistics::count_fetch(std::chrono::duration<double> latency) {
    ++fetches[std::lower_bound(latency_bounds.begin(), latency_bounds.end(), latency.count()) -
              latency_bounds.begin()];
    microseconds += std::chrono::duration_cast<std::chrono::microseconds>(latency).count();
}

Statistics& statistics_of(const std::string& database) {
    static std::mutex mutex;
    static std::map<std::string, Statistics> all;
    const std::lock_guard lock(mutex);
    return all[database];
}

}  // namespace latticegate::search
