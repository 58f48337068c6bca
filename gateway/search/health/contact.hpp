// What a gateway knows of how one database's server may be treated.
#pragma once

#include "gateway/search/health/circuit_breaker.hpp"

namespace latticegate::search {

struct Contact {
    /// Goes on from `earlier`, which may be null, if the address and the login are the same: that
    /// is the database of this id before a reload, or under another lattice. `redis` may be null.
    Contact(net::Runtime&, std::shared_ptr<const dbconf::Database>, std::shared_ptr<redis::Redis>,
            const Contact* earlier);

    /// Takes the place of `earlier`, which until now was left as it was.
    void activate() const;

    std::shared_ptr<const dbconf::Database> database;
    std::shared_ptr<redis::Redis> redis;
    std::shared_ptr<CircuitBreaker> breaker;
    std::shared_ptr<CircuitBreaker> replaced;  // That of `earlier`, unless it goes on. May be null.
    std::shared_ptr<net::Pause> own_pause;
    std::shared_ptr<net::Pause> pause;  // That of all gateways.
    std::shared_ptr<net::Pacer> pacer;  // Null: no limit.
};

}  // namespace latticegate::search
