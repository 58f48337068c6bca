#include "gateway/sparql/engine/budget.hpp"

#include <atomic>

#include <fmt/core.h>

#include "base/error.hpp"

namespace latticegate::sparql {
namespace {

constexpr std::size_t between_checks = 2048, costly_steps = 2'000'000, most_steps = 200'000'000;
constexpr std::size_t most_bytes = 256U << 20U, longest_text = 1U << 20U;
constexpr int most_costly = 2;

std::atomic<int> costly_budgets = 0;

[[noreturn]] void refuse(std::string_view what) {
    throw Error(Fault::query_too_large,
                fmt::format("the query is too costly: it {}; narrow its conditions, and let its "
                            "patterns share variables",
                            what));
}

}  // namespace

Budget::Budget(std::chrono::milliseconds time, std::stop_token stop)
    : deadline_(std::chrono::steady_clock::now() + time), stop_(std::move(stop)) {}

Budget::~Budget() {
    if (is_costly_) --costly_budgets;
}

void Budget::hold(std::size_t bytes) {
    constexpr std::size_t bytes_a_step = 32;
    bytes_ += bytes;
    if (bytes_ > most_bytes) refuse(fmt::format("needs more than {} MB", most_bytes >> 20U));
    spend(1 + bytes / bytes_a_step);
}

void Budget::make_text(std::size_t bytes) {
    constexpr std::size_t bytes_a_step = 16;
    if (bytes > longest_text) refuse("makes a text of more than 1 MB");
    spend(1 + bytes / bytes_a_step);
}

void Budget::check() {
    next_check_ = steps_ + between_checks;
    if (stop_.stop_requested()) throw Error(Fault::cancelled, "the client has left");
    if (steps_ > most_steps) refuse("takes too many steps");
    if (std::chrono::steady_clock::now() > deadline_) refuse("passes the time limit");
    if (is_costly_ || steps_ < costly_steps) return;
    is_costly_ = true;
    if (++costly_budgets <= most_costly) return;
    throw Error(Fault::congested,
                "the query is too costly while other costly ones run; try again, or narrow it");
}

}  // namespace latticegate::sparql
