// What working on one query may cost.
#pragma once

#include <chrono>
#include <cstddef>
#include <stop_token>

namespace latticegate::sparql {

/// For one thread. Each method throws Error(query_too_large) when a limit is passed.
///
/// Only a few budgets of the process may be far spent at once, so that costly queries cannot take
/// all the blocking threads. One more throws Error(congested).
class Budget {
public:
    /// The time starts now. Once `stop` is requested, spending throws Error(cancelled).
    explicit Budget(std::chrono::milliseconds time, std::stop_token stop = {});
    Budget(const Budget&) = delete;
    Budget& operator=(const Budget&) = delete;
    ~Budget();

    /// A step is about the work of copying one value. Spend before doing the work.
    void spend(std::size_t steps = 1) {
        steps_ += steps;
        if (steps_ >= next_check_) check();
    }
    /// For memory that is taken. None is given back.
    void hold(std::size_t bytes);
    /// For one text that is about to be made.
    void make_text(std::size_t bytes);

private:
    void check();

    std::chrono::steady_clock::time_point deadline_;
    std::stop_token stop_;
    std::size_t steps_ = 0, next_check_ = 0, bytes_ = 0;
    bool is_costly_ = false;
};

}  // namespace latticegate::sparql
