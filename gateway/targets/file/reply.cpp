#include "gateway/targets/file/reply.hpp"

#include <utility>

namespace latticegate::targets::file {

std::shared_ptr<Reply> Reply::start(const net::Strand& strand, Fetch fetch,
                                    std::function<void(Batch)> done) {
    auto reply = std::make_shared<Reply>(std::move(fetch), std::move(done));
    const net::Job give_up = [weak = std::weak_ptr(reply)] {
        if (const auto self = weak.lock()) self->fail(self->interruption());
    };
    reply->timer_ = strand.at(reply->fetch_.deadline, give_up);
    reply->on_stop_.emplace(reply->fetch_.stop, [strand, give_up] { strand.post(give_up); });
    return reply;
}

void Reply::check() const {
    if (fetch_.stop.stop_requested() || net::Clock::now() >= fetch_.deadline) throw interruption();
}

void Reply::send(Batch batch) {
    if (!sent_.exchange(true)) std::exchange(done_, nullptr)(std::move(batch));
}

void Reply::fail(const Error& error) { send({.failure = error}); }

Error Reply::interruption() const {
    if (fetch_.stop.stop_requested()) return {Fault::cancelled, "the search was cancelled"};
    return {Fault::timeout,
            "the file was still being indexed or searched at the deadline; try again, narrow the "
            "query or raise \"deadline\""};
}

}  // namespace latticegate::targets::file
