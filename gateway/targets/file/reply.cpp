#include "gateway/targets/file/reply.hpp"

#include <utility>

namespace latticegate::targets::file {

std::shared_ptr<Reply> Reply::start(const net::Strand& strand, Task task) {
    auto reply = std::make_shared<Reply>(std::move(task));
    const net::Job give_up = [weak = std::weak_ptr(reply)] {
        if (const auto self = weak.lock()) self->fail(self->interruption());
    };
    reply->timer_ = strand.at(reply->task_.deadline, give_up);
    reply->on_stop_.emplace(reply->task_.stop, [strand, give_up] { strand.post(give_up); });
    return reply;
}

net::Job Reply::work(Snapshot& snapshot) const {
    const catalog::Checkpoint check = [this] {
        if (task_.stop.stop_requested() || net::Clock::now() >= task_.deadline) {
            throw interruption();
        }
    };
    check();
    return task_.work(snapshot, check);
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
            "the file was still being indexed or searched at the deadline; try again, narrow the "
            "query or raise \"deadline\""};
}

}  // namespace latticegate::targets::file
