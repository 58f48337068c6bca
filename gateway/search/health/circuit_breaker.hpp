// A circuit breaker: suspends a server at its third failure in a row, and tries it again meanwhile.
#pragma once

#include <mutex>

#include "gateway/search/cluster/shared_failures.hpp"
#include "gateway/search/health/statistics.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::search {

/// It outlasts the targets that reach its server, and so a reload. Any thread may use it.
class CircuitBreaker : public std::enable_shared_from_this<CircuitBreaker> {
public:
    static constexpr int failures_to_suspend = 3;
    static constexpr std::chrono::minutes longest_pause{5};

    CircuitBreaker(net::Runtime&, std::string database);

    /// From now on trials go to this target, with this configuration's times. Call it first.
    void attach(std::shared_ptr<targets::Target>, const dbconf::Config&);
    /// Stops the trials, unless another target has been attached since.
    void detach(const targets::Target&);
    /// Counts failures together with every gateway that gives this name; alone if `redis` is null.
    /// The one that counts the third tries the server again for all.
    void share(std::shared_ptr<redis::Redis> redis, std::string_view name);
    /// For when its database has another address or login: it counts and suspends no more.
    void abandon();

    /// Why the server is suspended, if it is.
    [[nodiscard]] std::optional<Error> reason();
    /// Takes note of how a fetch has ended.
    void judge(const targets::Fetch&, net::Clock::time_point began, const std::optional<Error>&);

private:
    // These are called with the mutex held.
    void recover();
    void suspend(const lattice::NativeQuery& trial);
    void pause();
    void set_timer();
    void tell_recovery();
    void tell_failure(const lattice::NativeQuery&);
    /// A shared suspension lasts until the next trial has ended, so it lapses if this gateway goes.
    [[nodiscard]] net::Clock::duration time_to_lapse() const;
    void hear(const SharedFailures::News&);
    /// Takes the count of all gateways after a failure here. It locks the mutex itself, as the next
    /// does.
    void on_counted(int count, const lattice::NativeQuery& failed);

    void try_again();

    std::string id_;
    Statistics& statistics_;
    net::Strand strand_;

    std::mutex mutex_;
    std::shared_ptr<targets::Target> target_;  // Null once it is detached.
    net::Clock::duration deadline_{}, first_pause_{};
    std::shared_ptr<SharedFailures> shared_;  // Null if it counts alone.
    int failures_ = 0;                        // In a row.
    net::Deadline last_counted_;
    std::string last_failure_;
    lattice::NativeQuery trial_;
    net::Clock::duration pause_{};  // 0 unless this gateway is the one that tries.
    net::Clock::time_point next_trial_;
    net::Timer timer_;
    bool is_abandoned_ = false;
};

/// Whether a failure is the target's own, and neither the query's nor the gateway's.
[[nodiscard]] bool is_targets_fault(const Error&);

}  // namespace latticegate::search
