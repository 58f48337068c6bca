#include "gateway/search/cluster/replica.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/log.hpp"
#include "base/random.hpp"
#include "gateway/search/cluster/journal.hpp"
#include "gateway/search/results/paging.hpp"

namespace latticegate::search {
namespace {

using redis::milliseconds;

constexpr std::chrono::milliseconds lease{2000}, between_renewals{100}, between_readings{40};
constexpr std::size_t most_journal_bytes = 32U << 20U;
constexpr std::size_t bytes_for_each_part = 512;

/// Tries for the lock, and reads what is new. A journal that is too old, or is none, has no header.
constexpr const char* read_script = R"(
    local journal, lock = KEYS[1], KEYS[2]
    local token, lease, lifetime, known_header, known, oldest = unpack(ARGV)
    local leads = redis.pcall('GET', lock) == token or redis.call('PTTL', lock) < 0
    if leads then redis.call('SET', lock, token, 'PX', lease) end
    local time = redis.call('TIME')
    local now = time[1] * 1000 + math.floor(time[2] / 1000)
    local header = redis.pcall('LINDEX', journal, 0)
    local born = type(header) == 'string' and string.match(header, '^journal %x+ (%d+)$')
    local age = born and now - born
    if not age or age < 0 or age > 1e11 or (oldest ~= '' and age >= tonumber(oldest)) then
        return {leads and 1 or 0, now, '', 0, 0, {}}
    end
    redis.call('PEXPIRE', journal, lifetime)
    local from = header == known_header and tonumber(known) or 0
    return {leads and 1 or 0, now, header, age, redis.call('LLEN', journal) - 1,
            redis.call('LRANGE', journal, from + 1, -1)})";

/// Appends only to the very journal that the entries follow on, so a lost lease spoils nothing.
/// Renews the lease, or ends it if that is 0. If all went well, gives 1 and the followers' page
/// requests.
constexpr const char* append_script = R"(
    local journal, lock = KEYS[1], KEYS[2]
    local token, lease, lifetime, header, known = unpack(ARGV, 1, 5)
    local leads = redis.pcall('GET', lock) == token
    if leads and known == '0' then
        redis.call('DEL', journal)
        redis.call('RPUSH', journal, header)
    end
    local fits = leads and redis.pcall('LINDEX', journal, 0) == header and
                 redis.call('LLEN', journal) == known + 1
    if fits then
        for i = 6, #ARGV do redis.call('RPUSH', journal, ARGV[i]) end
        redis.call('PEXPIRE', journal, lifetime)
    end
    if leads then redis.call('PEXPIRE', lock, fits and lease or 0) end
    if not fits or lease == '0' then return {fits and 1 or 0} end
    local requests = redis.pcall('SMEMBERS', KEYS[3])
    redis.call('DEL', KEYS[3])
    return {1, requests.err and {} or requests})";

constexpr const char* request_script = R"(
    redis.call('SADD', KEYS[1], ARGV[1])
    redis.call('PEXPIRE', KEYS[1], ARGV[2]))";

class Replica final : public Sharing {
public:
    Replica(SharedSet&, ReplicaSettings);

    [[nodiscard]] bool keeps_history() const override { return true; }
    [[nodiscard]] bool follows() const override { return role_ == Role::follower; }
    [[nodiscard]] std::size_t bytes() const override { return bytes_; }

    void admit(Newcomer, bool is_fixed) override;
    void record(Event, std::size_t rejected_bytes) override;
    void ask_leader(const Arrangement&, std::size_t count) override;
    /// Lets the lock go if nobody waits.
    void settle(std::vector<net::Job> answers, bool anyone_waits) override;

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
    [[nodiscard]] net::Clock::time_point local_now() const { return set().scheduler().now(); }
    [[nodiscard]] bool is_young() const;

    ReplicaSettings settings_;
    std::string journal_key_, lock_key_, requests_key_, token_;
    Role role_ = Role::follower;
    bool has_parted_ = false;  // From the journal, which now tells of another set.
    bool is_full_ = false;     // The journal takes no more.
    bool is_syncing_ = false, wants_young_ = false;
    std::vector<Newcomer> synced_, queued_;  // Came before the reading under way, and since.
    Scheduler::Alarm timer_;

    std::string header_;  // Of the journal that the history is in. Empty: none.
    net::Clock::time_point born_;
    std::vector<Event> history_;
    std::size_t sent_ = 0, confirmed_ = 0;  // Events of the history.
    std::size_t journal_bytes_ = 0, bytes_ = 0;
};

/// What read_script gives.
struct Replica::Reading {
    explicit Reading(std::vector<redis::Value> items) {
        items.resize(6);
        leads = items[0].number == 1;
        now = items[1].number;
        header = items[2].text.value_or("");
        age = std::chrono::milliseconds(items[3].number);
        length = static_cast<std::size_t>(items[4].number);
        entries = std::move(items[5].items);
    }

    bool leads = false;
    std::int64_t now = 0;
    std::string header;
    std::chrono::milliseconds age{};
    std::size_t length = 0;
    std::vector<redis::Value> entries;  // The last ones.
};

Replica::Replica(SharedSet& shared, ReplicaSettings settings)
    : Sharing(shared),
      settings_(std::move(settings)),
      journal_key_(redis::key_for("set", settings_.name)),
      lock_key_(redis::key_for("lock", settings_.name)),
      requests_key_(redis::key_for("page_requests", settings_.name)),
      token_(random_id()),
      born_(local_now()) {}

void Replica::call(redis::Command command, redis::Redis::Done done) {
    settings_.redis->call(
        std::move(command), [&scheduler = set().scheduler(), alive = set().lease(),
                             done = std::move(done)](std::optional<redis::Value> reply) {
            scheduler.post(
                [alive, done, reply = std::move(reply)]() mutable { done(std::move(reply)); });
        });
}

void Replica::set_timer(net::Clock::duration wait, void (Replica::*job)()) {
    timer_ = set().scheduler().at(local_now() + wait,
                                  [this, job, alive = set().lease()] { (this->*job)(); });
}

bool Replica::is_young() const { return local_now() - born_ < settings_.lifetime; }

void Replica::admit(Newcomer newcomer, bool is_fixed) {
    if (has_parted_ && newcomer.turn_away) return newcomer.turn_away();
    // No first page has replaced a journal that is young.
    const bool is_settled = is_fixed && is_young() && confirmed_ == history_.size();
    if (follows() && !is_settled) {
        queued_.push_back(std::move(newcomer));
        return sync();
    }
    if (follows())
        settings_.redis->call({"PEXPIRE", journal_key_, milliseconds(settings_.lifetime)});
    newcomer.enter();
    set().step();
}

void Replica::sync() {
    if (!follows() || std::exchange(is_syncing_, true)) return;
    synced_ = std::exchange(queued_, {});
    for (const Newcomer& newcomer : synced_) wants_young_ |= newcomer.first_page;
    const std::string lifetime = milliseconds(settings_.lifetime);
    call({"EVAL", read_script, "2", journal_key_, lock_key_, token_, milliseconds(lease), lifetime,
          header_, std::to_string(sent_), wants_young_ ? lifetime : ""},
         [this](std::optional<redis::Value> reply) { take(std::move(reply)); });
}

void Replica::take(std::optional<redis::Value> reply) {
    is_syncing_ = false;
    role_ = Role::alone;
    if (reply) {
        const Reading reading(std::move(reply->items));
        has_parted_ = !catch_up(reading);
        if (has_parted_) {
            if (reading.leads) publish({}, false);
        } else if (reading.leads) {
            role_ = Role::leader;
            if (header_.empty()) start_journal(reading.now);
            set_timer(between_renewals, &Replica::renew);
        } else {
            role_ = Role::follower;
        }
    }
    std::vector<Newcomer> newcomers = std::exchange(synced_, {});
    if (!follows()) {
        for (Newcomer& late : std::exchange(queued_, {})) newcomers.push_back(std::move(late));
    }
    for (const Newcomer& newcomer : newcomers) {
        const bool is_turned_away = has_parted_ && newcomer.turn_away;
        is_turned_away ? newcomer.turn_away() : newcomer.enter();
    }
    set().step();
    if (!queued_.empty()) sync();
}

/// False if the set cannot become what the journal tells. Forgets a journal that is of no use.
bool Replica::catch_up(const Reading& reading) {
    if (reading.header.empty()) {
        header_.clear();
        sent_ = confirmed_ = 0;
        if (history_.empty()) born_ = local_now();
        return !wants_young_ || is_young();
    }
    if (history_.empty()) {
        header_ = reading.header;
        born_ = local_now() - reading.age;
    }
    const bool follows_on = reading.entries.empty() || confirmed_ == history_.size();
    if (reading.header != header_ || reading.length != confirmed_ + reading.entries.size() ||
        !follows_on) {
        return false;
    }
    try {
        for (const redis::Value& entry : reading.entries) {
            const auto bytes = entry.text ? std::string_view(*entry.text) : std::string_view();
            set().replay(decode(bytes, set().backends()));
            journal_bytes_ += bytes.size();
            sent_ = confirmed_ = history_.size();
        }
    } catch (const Error& error) {
        if (!reading.leads) return true;
        log_warning(fmt::format("{} is written anew: {}", journal_key_, error.what()));
        header_.clear();
    }
    return true;
}

/// With a new id even for an old history, since other gateways may know more of the old journal.
void Replica::start_journal(std::int64_t now) {
    const auto age = std::chrono::floor<std::chrono::milliseconds>(local_now() - born_);
    header_ = fmt::format("journal {} {}", random_id(), now - age.count());
    sent_ = confirmed_ = journal_bytes_ = 0;
}

void Replica::record(Event event, std::size_t rejected_bytes) {
    if (has_parted_ || is_full_) return;
    bytes_ += rejected_bytes + (event.round.size() + 1) * bytes_for_each_part;
    history_.push_back(std::move(event));
}

void Replica::settle(std::vector<net::Job> answers, bool anyone_waits) {
    if (role_ != Role::leader) {
        for (const net::Job& answer : answers) answer();
    } else if (!answers.empty() || sent_ < history_.size() || !anyone_waits) {
        publish(std::move(answers), anyone_waits);
    }
    if (anyone_waits) {
        if (follows() && !is_syncing_) set_timer(between_readings, &Replica::sync);
        return;
    }
    timer_ = {};
    if (!is_syncing_) wants_young_ = false;
    if (!has_parted_ && !is_full_) role_ = Role::follower;
}

void Replica::publish(std::vector<net::Job> answers, bool keep_lock) {
    if (keep_lock && role_ != Role::leader) return;
    std::vector<std::string> entries;
    for (std::size_t i = sent_; i < history_.size() && !has_parted_ && !is_full_; ++i) {
        std::string entry = encode(history_[i]);
        journal_bytes_ += entry.size();
        is_full_ = journal_bytes_ > most_journal_bytes;
        if (!is_full_) entries.push_back(std::move(entry));
    }
    if (is_full_) role_ = Role::alone;
    keep_lock &= !is_full_;
    // No journal has -1 entries, so a set that has parted only lets the lock go.
    redis::Command command{"EVAL",
                           append_script,
                           "3",
                           journal_key_,
                           lock_key_,
                           requests_key_,
                           token_,
                           keep_lock ? milliseconds(lease) : "0",
                           milliseconds(settings_.lifetime),
                           header_,
                           has_parted_ ? "-1" : std::to_string(sent_)};
    sent_ += entries.size();
    std::move(entries.begin(), entries.end(), std::back_inserter(command));
    call(std::move(command),
         [this, sent = sent_, answers = std::move(answers)](std::optional<redis::Value> reply) {
             std::vector<redis::Value> items =
                 reply ? std::move(reply->items) : std::vector<redis::Value>();
             items.resize(2);
             if (items[0].number == 1) {
                 confirmed_ = sent;
             } else {
                 sent_ = confirmed_;
                 if (role_ == Role::leader) role_ = Role::alone;
             }
             for (const net::Job& answer : answers) answer();
             grant(items[1].items);
         });
    if (keep_lock) set_timer(between_renewals, &Replica::renew);
}

void Replica::ask_leader(const Arrangement& arrangement, std::size_t count) {
    settings_.redis->call({"EVAL", request_script, "1", requests_key_,
                           encode({.arrangement = arrangement, .served = count}),
                           milliseconds(time_to_grant)});
}

void Replica::grant(const std::vector<redis::Value>& page_requests) {
    if (page_requests.empty() || role_ != Role::leader) return;
    for (const redis::Value& page_request : page_requests) {
        try {
            set().grant(decode(page_request.text.value_or(""), set().backends()));
        } catch (const Error& error) {
            log_warning(fmt::format("{} is passed over: {}", requests_key_, error.what()));
        }
    }
    set().step();
}

}  // namespace

MakeSharing share_through_redis(ReplicaSettings settings) {
    return [settings = std::move(settings)](SharedSet& set) {
        return std::make_unique<Replica>(set, settings);
    };
}

}  // namespace latticegate::search
