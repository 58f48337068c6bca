#include "gateway/frontends/pazpar2/session.hpp"

#include <array>

#include "base/lru_cache.hpp"
#include "base/parse_number.hpp"
#include "gateway/net/http.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

constexpr std::size_t most_session_bytes = 32U << 20U;

constexpr auto texts = std::to_array<std::pair<std::string_view, std::string SavedSearch::*>>({
    {"search", &SavedSearch::id},
    {"query", &SavedSearch::query},
    {"limit", &SavedSearch::limit},
    {"sort", &SavedSearch::sort},
    {"shown_sort", &SavedSearch::shown_sort},
    {"maxrecs", &SavedSearch::maxrecs},
    {"startrecs", &SavedSearch::startrecs},
    {"databases", &SavedSearch::databases},
    {"attempt", &SavedSearch::attempt},
});

class MemoryStore : public SessionStore {
public:
    void get(const std::string& id, std::function<void(std::optional<std::string>)> done) override {
        done(sessions_.get(id, net::Clock::now()));
    }

    void put(const std::string& id, std::string text, std::function<void()> done) override {
        const std::size_t bytes = text.capacity();
        sessions_.put(id, std::move(text), bytes, net::Clock::now());
        done();
    }

private:
    LruCache<std::string, std::string> sessions_{
        {most_sessions, most_session_bytes, session_lifetime}};
};

std::int64_t number_in(const net::Pairs& pairs, std::string_view name) {
    const std::string text(net::parameter(pairs, name).value_or(""));
    return leading_number<std::int64_t>(text).value_or(0);
}

class SharedStore : public SessionStore, public std::enable_shared_from_this<SharedStore> {
public:
    SharedStore(std::shared_ptr<redis::Redis> redis, std::shared_ptr<SessionStore> own)
        : redis_(std::move(redis)), own_(std::move(own)) {}

    void get(const std::string& id, std::function<void(std::optional<std::string>)> done) override {
        redis_->call(
            {"GETEX", key_of(id), "PX", redis::milliseconds(session_lifetime)},
            [self = shared_from_this(), id, done](const std::optional<redis::Value>& reply) {
                self->take_newer(id, reply ? reply->text : std::nullopt, done);
            });
    }

    void put(const std::string& id, std::string text, std::function<void()> done) override {
        own_->put(id, text, [] {});
        redis_->call(
            {"SET", key_of(id), std::move(text), "PX", redis::milliseconds(session_lifetime)},
            [done = std::move(done)](const std::optional<redis::Value>&) { done(); });
    }

private:
    static std::string key_of(const std::string& id) { return redis::key_for("session", id); }

    /// This gateway's copy is the newer one if Redis has lost the session, or has missed a change.
    void take_newer(const std::string& id, const std::optional<std::string>& theirs,
                    const std::function<void(std::optional<std::string>)>& done) {
        own_->get(id, [self = shared_from_this(), id, theirs,
                       done](const std::optional<std::string>& ours) {
            if (ours == theirs) return done(ours);
            if (ours && (!theirs ||
                         session_from_text(*ours).revision > session_from_text(*theirs).revision)) {
                return self->put(id, *ours, [ours, done] { done(ours); });
            }
            self->own_->put(id, theirs.value_or(""), [theirs, done] { done(theirs); });
        });
    }

    std::shared_ptr<redis::Redis> redis_;
    std::shared_ptr<SessionStore> own_;
};

}  // namespace

std::string to_text(const Session& session) {
    net::Pairs pairs{{"client", session.client},
                     {"revision", std::to_string(session.revision)},
                     {"began", std::to_string(session.search.began)}};
    if (session.allowed) pairs.emplace_back("allowed", *session.allowed);
    if (session.search.stopped) pairs.emplace_back("stopped", "1");
    for (const auto& [name, member] : texts) {
        if (!(session.search.*member).empty()) pairs.emplace_back(name, session.search.*member);
    }
    return net::encode_form(pairs);
}

std::string shared_name_of(const SavedSearch& search) {
    return to_text({.search = {.query = search.query,
                               .maxrecs = search.maxrecs,
                               .startrecs = search.startrecs,
                               .databases = search.databases}});
}

Session session_from_text(std::string_view text) {
    const net::Pairs pairs = net::decode_form(text);
    Session session;
    session.client = net::parameter(pairs, "client").value_or("");
    if (const auto allowed = net::parameter(pairs, "allowed")) session.allowed.emplace(*allowed);
    session.revision = number_in(pairs, "revision");
    session.search.began = number_in(pairs, "began");
    session.search.stopped = net::parameter(pairs, "stopped").has_value();
    for (const auto& [name, member] : texts) {
        session.search.*member = net::parameter(pairs, name).value_or("");
    }
    return session;
}

std::shared_ptr<SessionStore> make_memory_store() { return std::make_shared<MemoryStore>(); }

std::shared_ptr<SessionStore> make_shared_store(std::shared_ptr<redis::Redis> redis,
                                                std::shared_ptr<SessionStore> own) {
    return std::make_shared<SharedStore>(std::move(redis), std::move(own));
}

}  // namespace latticegate::frontends::pazpar2
