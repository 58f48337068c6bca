#include "gateway/net/server/connection.hpp"

#include <utility>

namespace latticegate::net {
namespace {

constexpr std::chrono::seconds linger_limit{2};

}  // namespace

void ServerConnection::post(Job job) {
    peer_.strand.post([self = shared_from_this(), job = std::move(job)] { job(); });
}

std::optional<Denial> ServerConnection::begin_request(const std::string& client, RequestKind kind) {
    Admission::Decision decision = admission_->admit(peer_, client, kind);
    ticket_ = std::move(decision.ticket);
    return std::move(decision.denial);
}

void ServerConnection::abandon_request() {
    // A drain still waits, until the work has been called off and lets go of the connection.
    if (has_request()) delay_drain();
    left_.request_stop();
}

void ServerConnection::read() {
    if (is_closed_ || std::exchange(is_reading_, true)) return;
    peer_.stream->read(
        [self = shared_from_this()](const IoProblem& problem, std::string_view bytes) {
            self->is_reading_ = false;
            if (self->is_lingering_) return bytes.empty() ? self->close() : self->read();
            bytes.empty() ? self->on_end(problem.has_value()) : self->on_bytes(bytes);
        });
}

void ServerConnection::write(std::string bytes, Job written) {
    if (is_closed_) return;
    peer_.stream->write(std::move(bytes), [self = shared_from_this(),
                                           written = std::move(written)](const IoProblem& problem) {
        if (problem) return self->close();
        if (written) written();
    });
}

void ServerConnection::write_in_time(std::string bytes, Job written) {
    close_after(admission_->policy()->request_time);
    write(std::move(bytes), std::move(written));
}

void ServerConnection::linger() {
    // Closing with bytes unread would reset the connection, and could lose the response.
    is_lingering_ = true;
    peer_.stream->finish();
    close_after(linger_limit);
    read();
}

void ServerConnection::close() {
    is_closed_ = true;
    cancel_timer();
    abandon_request();
    peer_.stream->close();
    peer_.slot.reset();
}

void ServerConnection::set_timer(Clock::duration limit, Job job) {
    if (is_closed_) return;
    timer_ = peer_.strand.at(Clock::now() + limit,
                             [self = shared_from_this(), job = std::move(job)] { job(); });
}

void ServerConnection::close_after(Clock::duration limit) {
    set_timer(limit, [this] { close(); });
}

}  // namespace latticegate::net
