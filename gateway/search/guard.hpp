// Suspends a target that keeps failing, so that it costs no waiting, and tries it again meanwhile.
#pragma once

#include <mutex>

#include "gateway/search/statistics.hpp"
#include "gateway/shared/redis.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::search {

/// Stands in front of a target. Any thread may use it.
class Guard final : public targets::Target, public std::enable_shared_from_this<Guard> {
public:
    static constexpr int failures_to_suspend = 3;
    static constexpr std::chrono::minutes longest_pause{5};

    Guard(const targets::Context&, std::shared_ptr<targets::Target>);
    /// Counts failures together with every guard of this name. The one that counts the third tries
    /// the target again for all. Call it before any fetch.
    void share(std::shared_ptr<shared::Redis>, std::string_view name);

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return target_->render(query);
    }
    void prepare() override { target_->prepare(); }
    void fetch(targets::Fetch, std::function<void(targets::Batch)> done) override;
    void scan(targets::Scan, std::function<void(targets::TermList)> done) override;
    void close(const std::function<void()>& done) override;

private:
    /// Why it is suspended, if it is.
    [[nodiscard]] std::optional<Error> suspension();
    void judge(const targets::Fetch&, net::Clock::time_point began, const std::optional<Error>&);
    // These are called with the mutex held.
    void recover();
    void suspend(const lattice::NativeQuery& trial);
    void pause();
    void tell(shared::Command, std::optional<lattice::NativeQuery> failed);
    void tell_failure(const lattice::NativeQuery&);
    /// A shared suspension lasts until the next trial has ended, so it lapses if this gateway goes.
    [[nodiscard]] net::Clock::duration time_to_lapse() const;

    /// Takes the count that the gateways share, and the last failure: "3 connection refused".
    void hear(const std::optional<std::string>&);
    void try_again();

    std::shared_ptr<targets::Target> target_;
    std::string id_;
    Statistics& statistics_;
    net::Runtime& runtime_;
    net::Strand strand_;
    net::Clock::duration deadline_, first_pause_;
    std::shared_ptr<shared::Redis> redis_;  // May be null.
    std::string key_;

    std::mutex mutex_;
    int failures_ = 0;  // In a row.
    net::Deadline last_counted_;
    std::string last_failure_;
    lattice::NativeQuery trial_;
    net::Clock::duration pause_{};
    net::Clock::time_point next_trial_;
    net::Timer timer_;
    std::optional<std::string> heard_;
    int telling_ = 0;  // Calls under way, until which what is heard is out of date.
};

/// Whether a failure is the target's own, and neither the query's nor the gateway's.
[[nodiscard]] bool is_targets_fault(const Error&);

}  // namespace latticegate::search
