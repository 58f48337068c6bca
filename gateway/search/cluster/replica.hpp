// Keeps a result set the same as its copies in other gateways, through a journal in Redis.
//
// Only the gateway that holds the set's lock leads: it fetches, closes rounds and fixes positions,
// and appends all that to the journal before it answers. The others follow, by replaying.
// One whose request cannot wait any longer sends the leader a page request: to do all that at once,
// with what has arrived.
#pragma once

#include "gateway/redis/redis.hpp"
#include "gateway/search/cluster/journal.hpp"

namespace latticegate::search {

class ResultSet;

struct Sharing {
    std::shared_ptr<redis::Redis> redis;  // Null: the set is this gateway's alone.
    std::string name;                     // Equal for sets that are to be the same.
    std::chrono::seconds lifetime{};
};

/// Belongs to its result set, and to that set's strand.
class Replica {
public:
    /// How long a follower waits for its page request, since the leader may have gone.
    static constexpr std::chrono::milliseconds time_to_grant{500};

    struct Visitor {
        bool first_page = false;
        net::Job enter;
        /// If set, it is called instead when the other gateways have gone on with a different set.
        net::Job turn_away;
    };

    Replica(ResultSet&, Sharing);

    [[nodiscard]] const Sharing& sharing() const { return sharing_; }
    /// While it does, the set must not change itself.
    [[nodiscard]] bool follows() const { return role_ == Role::follower; }
    /// Of the records that only the history holds, and of the history itself.
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

    /// Lets a request in once the set is up to date. One for positions that are fixed here need
    /// not wait for that.
    void admit(Visitor, bool is_fixed);
    /// Takes note of what has happened to the set.
    void record(Event, std::size_t rejected_bytes = 0);
    /// Asks the leader to close the round and to fix these positions, as far as there are any.
    void page_request(const Arrangement&, std::size_t count);
    /// Ends each step of the set: publishes what was recorded, and then gives the answers. Lets the
    /// lock go if nobody waits.
    void settle(std::vector<net::Job> answers, bool anyone_waits);

private:
    enum class Role : std::uint8_t { follower, leader, alone };
    struct Reading;

    void call(redis::Command, redis::Redis::Done done);
    void set_timer(net::Clock::duration, void (Replica::*job)());
    void sync();
    void take(std::optional<redis::Value> reply);
    [[nodiscard]] bool catch_up(const Reading&);
    void start_journal(std::int64_t now);
    void publish(std::vector<net::Job> answers, bool keep_lock);
    void grant(const std::vector<redis::Value>& page_requests);
    void renew() { publish({}, true); }
    [[nodiscard]] bool is_young() const;

    ResultSet& set_;
    Sharing sharing_;
    std::string journal_key_, lock_key_, requests_key_, token_;
    Role role_ = Role::follower;
    bool has_parted_ = false;  // From the journal, which now tells of another set.
    bool is_full_ = false;     // The journal takes no more.
    bool is_syncing_ = false, wants_young_ = false;
    std::vector<Visitor> synced_, queued_;  // Came before the reading under way, and since.
    net::Timer timer_;

    std::string header_;  // Of the journal that the history is in. Empty: none.
    net::Clock::time_point born_ = net::Clock::now();
    std::vector<Event> history_;
    std::size_t sent_ = 0, confirmed_ = 0;  // Events of the history.
    std::size_t journal_bytes_ = 0, bytes_ = 0;
};

}  // namespace latticegate::search
