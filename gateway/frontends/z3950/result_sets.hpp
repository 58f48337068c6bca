// The named result sets of one Z39.50 session.
#pragma once

#include <algorithm>
#include <list>

#include "base/lists.hpp"
#include "gateway/protocols/z3950/server/bib1_error.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends::z3950 {

struct NamedSet {
    search::Search search;
    search::Request request;  // Its databases are ids, sorted.
    std::shared_ptr<const lattice::Lattice> lattice;
};

/// Clients number their sets and seldom delete one, so the least recently used gives way.
class ResultSets {
public:
    static constexpr std::size_t most = 32;

    [[nodiscard]] bool contains(const std::string& name) const {
        return std::any_of(entries_.begin(), entries_.end(),
                           [&](const Entry& entry) { return entry.name == name && entry.set; });
    }

    /// Throws Bib1Error: no_such_set, or set_dropped.
    [[nodiscard]] const NamedSet& at(const std::string& name) {
        using protocols::z3950::server::Bib1;
        using protocols::z3950::server::Bib1Error;
        const auto found = std::find_if(entries_.begin(), entries_.end(),
                                        [&](const Entry& entry) { return entry.name == name; });
        if (found == entries_.end()) throw Bib1Error(Bib1::no_such_set, name);
        const std::optional<NamedSet>& set = found->set;
        if (!set) throw Bib1Error(Bib1::set_dropped, name);
        entries_.splice(entries_.begin(), entries_, found);
        return *set;
    }

    void put(const std::string& name, NamedSet set) {
        erase(name);
        entries_.push_front({name, std::move(set)});
        if (entries_.size() > most) std::next(entries_.begin(), most)->set.reset();
        if (entries_.size() > most_names) entries_.pop_back();
    }

    void erase(const std::string& name) {
        entries_.remove_if([&](const Entry& entry) { return entry.name == name; });
    }
    void clear() { entries_.clear(); }

private:
    static constexpr std::size_t most_names = 256;

    struct Entry {
        std::string name;
        std::optional<NamedSet> set;  // Unset once it has given way.
    };
    std::list<Entry> entries_;  // The most recently used first, and so those with a set.
};

}  // namespace latticegate::frontends::z3950
