#include "gateway/net/server.hpp"

#include "gateway/net/http_session.hpp"
#include "gateway/net/resolver.hpp"
#include "gateway/net/tls.hpp"
#include "lattice/support/error.hpp"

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
    Greeting(std::shared_ptr<Service> service, Peer peer)
        : service_(std::move(service)), peer_(std::move(peer)) {}

    void start() {
        peer_.seat = service_->seat(peer_.ip);
        if (!peer_.seat) return peer_.stream->close();
        const auto patience = peer_.seat->request_time(*service_->policy());
        timer_ = peer_.strand.at(Clock::now() + patience, [self = shared_from_this()] {
            const auto& denial = self->peer_.seat->denial;
            self->service_->count_refusal(denial ? denial->limit : Limit::time);
            self->close();
        });
        listen();
    }

private:
    void listen() {
        peer_.stream->read([self = shared_from_this()](const Problem&, std::string_view bytes) {
            bytes.empty() ? self->close() : self->heard(bytes);
        });
    }

    void heard(std::string_view bytes) {
        if (bytes[0] == tls_handshake && !peer_.secure) return shake_hands(bytes);
        timer_ = {};
        if (bytes[0] == z3950_init && service_->handlers.z3950)
            return service_->handlers.z3950(service_, peer_, bytes);
        serve_http(service_, peer_, bytes);
    }

    void shake_hands(std::string_view bytes) {
        const auto done = [self = shared_from_this()](const Problem& problem) {
            if (!problem) return self->listen();
            self->service_->count_refusal(Limit::tls);
            self->close();
        };
        const auto identity = service_->policy()->identity;
        auto stream = identity ? identity->accept(peer_.stream, bytes, done) : nullptr;
        if (!stream) return done("TLS is not set up");
        peer_.stream = std::move(stream);
        peer_.secure = true;
    }

    void close() {
        timer_ = {};
        peer_.stream->close();
    }

    std::shared_ptr<Service> service_;
    Peer peer_;
    Timer timer_;
};

}  // namespace

struct Server::State {
    ~State() { close(); }

    void close() const {
        // The ticket makes a drain wait until the port is free.
        listener->close([ticket = service->hold()] {});
        service->close();
    }

    std::shared_ptr<Service> service;
    std::shared_ptr<Listener> listener;
};

Server::Server(Runtime& runtime, const ServerOptions& options, HttpHandler handler)
    : Server(runtime, options, std::make_shared<Service>(Policy(), Handlers{std::move(handler)})) {}

Server::Server(Runtime& runtime, const ServerOptions& options, std::shared_ptr<Service> service) {
    auto listener = listen_tcp(
        runtime, address_of(options.host), options.port,
        [service](const Peer& peer) { std::make_shared<Greeting>(service, peer)->start(); });
    state_ = std::make_shared<State>();
    state_->service = service;
    state_->listener = std::move(listener);
}

std::uint16_t Server::port() const { return state_->listener->port(); }

void Server::drain(Deadline limit) {
    state_->close();
    state_->service->wait_until_idle(limit);
}

}  // namespace latticegate::net
