// Finds out what a database refuses although its file claims it, and remembers that for a while.
#pragma once

#include <mutex>

#include "gateway/targets/target.hpp"

namespace latticegate::search {

struct LearntRefusal {
    lattice::Refusal refusal;
    std::string note;  // For people.

    bool operator==(const LearntRefusal&) const = default;
};

/// A diagnostic seldom names the clause at fault, and Zebra says "unsupported use attribute" for a
/// missing feature too. So each kind of clause in `refused` is tried alone, for its count, and if
/// that fails, as a plain word. Calls `done` once, on any thread, by the deadline; with none
/// if nothing is to blame.
void diagnose(const std::shared_ptr<targets::Target>&, const targets::Fetch& refused, const Error&,
              std::function<void(std::vector<LearntRefusal>)> done);

/// A database's schema, less what it has lately refused. Any thread may use it.
class KnownSchema {
public:
    static constexpr std::chrono::minutes memory{15};

    struct View {
        lattice::Schema schema;
        std::vector<std::string> notes;
        std::vector<LearntRefusal> learnt;
    };

    explicit KnownSchema(const lattice::Schema& declared);

    [[nodiscard]] std::shared_ptr<const View> at(net::Clock::time_point now);
    void learn(const std::vector<LearntRefusal>&, net::Clock::time_point now);
    /// As it is to a gateway that has learnt just these.
    [[nodiscard]] std::shared_ptr<const View> after(std::vector<LearntRefusal>) const;

private:
    void rebuild();

    std::mutex mutex_;
    std::shared_ptr<const View> declared_, current_;
    std::vector<std::pair<net::Clock::time_point, LearntRefusal>> learnt_;  // The oldest first.
};

}  // namespace latticegate::search
