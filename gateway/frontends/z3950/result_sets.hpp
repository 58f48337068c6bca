// The named result sets of one Z39.50 session.
#pragma once

#include <variant>

#include "base/lists.hpp"
#include "base/lru_cache.hpp"
#include "gateway/frontends/z3950/held_search.hpp"
#include "gateway/protocols/z3950/server/bib1_error.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends::z3950 {

struct NamedSet {
    std::string name;
    std::shared_ptr<const HeldSearch> held;  // Shared with the sets that were sorted from it.
    search::Request request;                 // Its databases are ids, sorted.
    std::shared_ptr<const lattice::Lattice> lattice;
    /// Of its records, if it was fetched whole before it was ranked. Only then does searching again
    /// give the same order, so only then can a set that has given way be made again.
    std::optional<std::uint64_t> fingerprint;
};

/// Clients number their sets and seldom delete one, so the least recently used gives way.
class ResultSets {
public:
    static constexpr std::size_t most = 32;

    [[nodiscard]] bool contains(const std::string& name) const { return sets_.has(name); }

    /// Throws Bib1Error: no_such_set, or set_dropped.
    [[nodiscard]] NamedSet at(const std::string& name) {
        using protocols::z3950::server::Bib1;
        if (std::optional<NamedSet> set = sets_.get(name)) return std::move(*set);
        throw protocols::z3950::server::Bib1Error(
            names_.has(name) ? Bib1::set_dropped : Bib1::no_such_set, name);
    }

    void put(const std::string& name, NamedSet set) {
        set.name = name;
        sets_.put(name, std::move(set));
        names_.put(name, {});
    }
    void erase(const std::string& name) {
        sets_.erase(name);
        names_.erase(name);
    }
    void clear() {
        sets_.clear();
        names_.clear();
    }

private:
    static constexpr std::size_t most_names = 256;

    LruCache<std::string, NamedSet> sets_{{.count = most}};
    /// Also of the sets that have given way, so that a client is told which happened.
    LruCache<std::string, std::monostate> names_{{.count = most_names}};
};

}  // namespace latticegate::frontends::z3950
