#include "gateway/net/server/server.hpp"

#include "base/error.hpp"
#include "gateway/net/resolver.hpp"
#include "gateway/net/server/http_connection.hpp"
#include "gateway/net/tls.hpp"

namespace latticegate::net {

namespace {

constexpr char z3950_init = '\xB4', tls_handshake = '\x16';

/// Prefers IPv4, which is what most clients try for a name such as "localhost".
std::string address_of(const std::string& host) {
    if (is_ip_address(host)) return host;
    const Addresses found = look_up(host);
    if (found.ips.empty()) {
        throw Error(Fault::bad_configuration, "cannot listen on " + host + ": " + found.problem +
                                                  "; give an address of this machine");
    }
    for (const std::string& ip : found.ips) {
        if (ip.find(':') == std::string::npos) return ip;
    }
    return found.ips.front();
}

/// Waits for a client's first bytes, which tell its protocol, and hands them to a session.
class Greeting : public std::enable_shared_from_this<Greeting> {
public:
    Greeting(std::shared_ptr<Admission> admission, Peer peer)
        : admission_(std::move(admission)), peer_(std::move(peer)) {}

    void start() {
        peer_.slot = admission_->take_slot(peer_.ip);
        if (!peer_.slot) return peer_.stream->close();
        const auto time_allowed = peer_.slot->request_time(*admission_->policy());
        timer_ = peer_.strand.at(Clock::now() + time_allowed, [self = shared_from_this()] {
            const auto& denial = self->peer_.slot->denial;
            self->admission_->count_refusal(denial ? denial->limit : Limit::time);
            self->close();
        });
        listen();
    }

private:
    void listen() {
        peer_.stream->read([self = shared_from_this()](const IoProblem&, std::string_view bytes) {
            bytes.empty() ? self->close() : self->heard(bytes);
        });
    }

    void heard(std::string_view bytes) {
        if (bytes[0] == tls_handshake && !peer_.secure) return shake_hands(bytes);
        timer_ = {};
        if (bytes[0] == z3950_init && admission_->handlers.z3950)
            return admission_->handlers.z3950(admission_, peer_, bytes);
        serve_http(admission_, peer_, bytes);
    }

    void shake_hands(std::string_view bytes) {
        const auto done = [self = shared_from_this()](const IoProblem& problem) {
            if (!problem) return self->listen();
            self->admission_->count_refusal(Limit::tls);
            self->close();
        };
        const auto identity = admission_->policy()->identity;
        auto stream = identity ? identity->accept(peer_.stream, bytes, done) : nullptr;
        if (!stream) return done("TLS is not set up");
        peer_.stream = std::move(stream);
        peer_.secure = true;
    }

    void close() {
        timer_ = {};
        peer_.stream->close();
    }

    std::shared_ptr<Admission> admission_;
    Peer peer_;
    Timer timer_;
};

}  // namespace

struct Server::State {
    ~State() { close(); }

    void close() const {
        // The ticket makes a drain wait until the port is free.
        listener->close([ticket = admission->hold()] {});
        admission->close();
    }

    std::shared_ptr<Admission> admission;
    std::shared_ptr<Listener> listener;
};

Server::Server(Runtime& runtime, const ServerOptions& options,
               std::shared_ptr<Admission> admission) {
    auto listener = listen_tcp(
        runtime, address_of(options.host), options.port,
        [admission](const Peer& peer) { std::make_shared<Greeting>(admission, peer)->start(); });
    state_ = std::make_shared<State>();
    state_->admission = admission;
    state_->listener = std::move(listener);
}

std::uint16_t Server::port() const { return state_->listener->port(); }

void Server::drain(Deadline limit) {
    state_->close();
    state_->admission->wait_until_idle(limit);
}

}  // namespace latticegate::net
