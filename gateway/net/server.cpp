#include "gateway/net/server.hpp"

#include "gateway/net/http_session.hpp"
#include "gateway/net/resolver.hpp"
#include "lattice/support/error.hpp"

namespace latticegate::net {

namespace {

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
void greet(const std::shared_ptr<Service>& service, const Peer& peer) {
    const auto patience = std::make_shared<Timer>(peer.strand.at(
        Clock::now() + service->options.idle_timeout, [stream = peer.stream] { stream->close(); }));
    peer.stream->read([service, peer, patience](const Problem&, std::string_view bytes) {
        *patience = {};
        if (bytes.empty()) return peer.stream->close();
        constexpr char z3950_init = '\xB4';
        if (bytes[0] == z3950_init && service->options.z3950)
            return service->options.z3950(service, peer, bytes);
        serve_http(service, peer, bytes);
    });
}

}  // namespace

struct Server::State {
    ~State() { close(); }

    void close() const {
        // The ticket makes a drain wait until the port is free.
        listener->close([ticket = service->admit()] {});
        service->close();
    }

    std::shared_ptr<Service> service;
    std::shared_ptr<Listener> listener;
};

Server::Server(Runtime& runtime, const ServerOptions& options, HttpHandler handler) {
    const auto service = std::make_shared<Service>(options, std::move(handler));
    auto listener = listen_tcp(runtime, address_of(options.host), options.port,
                               [service](const Peer& peer) { greet(service, peer); });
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
