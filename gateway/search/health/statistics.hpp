// Counts what each database was asked and how it fared, for as long as the process runs.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <string>

#include "base/error.hpp"
#include "lattice/plan.hpp"

namespace latticegate::search {

/// Any thread may use it.
struct Statistics {
    using Count = std::atomic<std::uint64_t>;
    static constexpr std::array<double, 10> latency_bounds{0.01, 0.025, 0.05, 0.1, 0.25,
                                                           0.5,  1,     2.5,  5,   10};

    /// Fetches by the first bound, in seconds, that they kept; the last is for the rest.
    std::array<Count, latency_bounds.size() + 1> fetches{};
    Count microseconds{0};
    Count records{0};
    std::array<Count, static_cast<std::size_t>(Fault::internal) + 1> failures{};
    std::array<Count, static_cast<std::size_t>(lattice::Fidelity::skipped) + 1> searches{};
    std::atomic<bool> suspended{false};

    void count_fetch(std::chrono::duration<double> latency);
};

/// By id, so that they go on through a reload.
[[nodiscard]] Statistics& statistics_of(const std::string& database);

}  // namespace latticegate::search
