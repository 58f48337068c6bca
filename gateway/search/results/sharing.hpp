// How a result set stays the same as its copies in other gateways, if it has any.
//
// At any time one copy leads: it fetches, closes rounds and fixes positions, and records each of
// these as an event. The others follow, by replaying the events. A set that is not shared always
// leads, and records nothing.
#pragma once

#include <functional>
#include <memory>

#include "gateway/search/results/scheduler.hpp"
#include "gateway/search/results/source.hpp"

namespace latticegate::search {

/// Either a round that closed, or positions that were fixed.
struct Event {
    struct Part {
        std::size_t source = 0;
        Source::Progress progress;
    };

    std::vector<Part> round;  // By rising source, each of which has news.
    Arrangement arrangement;
    std::size_t served = 0;  // How many of its positions are fixed now. 0 for a round.
};

/// What sharing may do to its set. All but the first three are for the set's scheduler.
class SharedSet {
public:
    [[nodiscard]] virtual Scheduler& scheduler() const = 0;
    [[nodiscard]] virtual const std::vector<std::shared_ptr<const Backend>>& backends() const = 0;
    /// Keeps the set, and so its sharing, alive.
    [[nodiscard]] virtual std::shared_ptr<void> lease() = 0;

    /// Does what the leader did. Throws Error if that cannot be done, or only a part.
    virtual void replay(Event) = 0;
    /// Closes the round and fixes these positions, for a request in another gateway.
    virtual void grant(const Event& page_request) = 0;
    /// Decides anew for every request that waits.
    virtual void step() = 0;

protected:
    ~SharedSet() = default;
};

/// Belongs to its set, and to that set's scheduler. As it stands, it is that of a set that is not
/// shared.
class Sharing {
public:
    /// A request that has yet to be let into the set.
    struct Newcomer {
        bool first_page = false;
        net::Job enter;
        /// If set, it is called instead when the other gateways have gone on with a different set.
        net::Job turn_away;
    };

    explicit Sharing(SharedSet& set) : set_(set) {}
    Sharing(const Sharing&) = delete;
    Sharing& operator=(const Sharing&) = delete;
    virtual ~Sharing() = default;

    /// Whether it wants events. They cost a copy of each record, so none are made otherwise.
    [[nodiscard]] virtual bool keeps_history() const { return false; }
    /// While it does, the set must not change itself.
    [[nodiscard]] virtual bool follows() const { return false; }
    /// Of the records that only the history holds, and of the history itself.
    [[nodiscard]] virtual std::size_t bytes() const { return 0; }

    /// Lets a request in once the set is up to date, and makes a step. One for positions that are
    /// fixed here need not wait for that.
    virtual void admit(Newcomer newcomer, bool /*is_fixed*/) {
        newcomer.enter();
        set_.step();
    }
    /// Takes note of what has happened to the set.
    virtual void record(Event /*event*/, std::size_t /*rejected_bytes*/) {}
    /// Asks the leader to close the round and to fix these positions, as far as there are any.
    virtual void ask_leader(const Arrangement& /*arrangement*/, std::size_t /*count*/) {}
    /// Ends each step of the set: gives the answers, once the other copies can give the same.
    virtual void settle(std::vector<net::Job> answers, bool /*anyone_waits*/) {
        for (const net::Job& answer : answers) answer();
    }

protected:
    [[nodiscard]] SharedSet& set() const { return set_; }

private:
    SharedSet& set_;
};

/// Unset for a set that is not shared.
using MakeSharing = std::function<std::unique_ptr<Sharing>(SharedSet&)>;

}  // namespace latticegate::search
