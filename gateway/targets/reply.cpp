#include "gateway/targets/reply.hpp"

#include <fmt/core.h>

namespace latticegate::targets {

std::shared_ptr<Reply> Reply::start(const net::Strand& strand, Task task) {
    auto reply = std::make_shared<Reply>(std::move(task));
    const net::Job give_up = [weak = std::weak_ptr(reply)] {
        if (const auto self = weak.lock()) self->fail(self->interruption());
    };
    reply->timer_ = strand.at(reply->task_.deadline, give_up);
    reply->on_stop_.emplace(reply->task_.stop, [strand, give_up] { strand.post(give_up); });
    return reply;
}

void Reply::answer(const Work& work, const std::function<void(const Error&)>& failed) {
    const catalog::Checkpoint check = [this] {
        if (task_.stop.stop_requested() || net::Clock::now() >= task_.deadline) {
            throw interruption();
        }
    };
    net::Job handing_over;
    const auto failure = failure_of([&] {
        check();
        handing_over = work(check);
    });
    if (!failure) return send(handing_over);
    if (failed) failed(*failure);
    fail(*failure);
}

void Reply::send(const net::Job& handing_over) {
    if (!sent_.exchange(true)) handing_over();
}

void Reply::fail(const Error& error) {
    send([&] { task_.fail(error); });
}

Error Reply::interruption() const {
    if (task_.stop.stop_requested()) return {Fault::cancelled, "the search was cancelled"};
    return {Fault::timeout,
            fmt::format("{} at the deadline; try again, narrow the query or raise \"deadline\"",
                        task_.doing)};
}

}  // namespace latticegate::targets
