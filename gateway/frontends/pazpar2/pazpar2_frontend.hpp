// The Pazpar2 protocol at /search.pz2.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

namespace pazpar2 {
class Searches;
class SessionStore;
}  // namespace pazpar2

/// Holds the sessions, which outlive any one configuration. Any thread may use it.
class Pazpar2 {
public:
    /// Keeps its sessions in memory.
    Pazpar2();
    /// Gateways that share a store serve each other's sessions.
    explicit Pazpar2(std::shared_ptr<pazpar2::SessionStore>);

    /// `gateway` is what the client of this request may see.
    void serve(const search::Gateway& gateway, const net::HttpRequest&, const net::Reply&) const;

private:
    std::shared_ptr<pazpar2::SessionStore> sessions_;
    std::shared_ptr<pazpar2::Searches> searches_;
};

}  // namespace latticegate::frontends
