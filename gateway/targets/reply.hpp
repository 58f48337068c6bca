// Answers one request exactly once, even while the work for it is still blocked.
#pragma once

#include <atomic>
#include <optional>
#include <stop_token>
#include <utility>

#include "base/error.hpp"
#include "gateway/catalog/sqlite/checkpoint.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::targets {

/// Any thread may use it. While it lives, it answers by itself at the deadline or on a stop.
class Reply {
public:
    struct Task {
        net::Deadline deadline;
        std::stop_token stop;
        std::string_view doing;  // A literal, for the message at the deadline.
        std::function<void(const Error&)> fail;
    };
    /// Blocks, and may throw. Returns the job that hands over what it found.
    using Work = std::function<net::Job(const catalog::Checkpoint&)>;

    [[nodiscard]] static std::shared_ptr<Reply> start(const net::Strand&, Task);
    explicit Reply(Task task) : task_(std::move(task)) {}

    /// Does the work, which its checkpoint ends when an answer is no longer wanted, and answers.
    /// `failed` may be unset; it hears of a failure before whoever asked.
    void answer(const Work&, const std::function<void(const Error&)>& failed = {});
    /// Only the first answer or failure counts.
    void fail(const Error&);

private:
    void send(const net::Job& handing_over);
    [[nodiscard]] Error interruption() const;

    const Task task_;
    std::atomic<bool> sent_ = false;
    net::Timer timer_;
    std::optional<std::stop_callback<net::Job>> on_stop_;
};

/// A reply may outlive its answer, and must not keep alive what `done` holds. The copies of this
/// function let go of it at the one call.
template <class Result>
[[nodiscard]] auto called_once(std::function<void(Result)> done) {
    return [shared = std::make_shared<decltype(done)>(std::move(done))](Result result) {
        std::exchange(*shared, nullptr)(std::move(result));
    };
}

}  // namespace latticegate::targets
