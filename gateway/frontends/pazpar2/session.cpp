#include "gateway/frontends/pazpar2/session.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>

#include "gateway/net/http.hpp"
#include "lattice/support/error.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

constexpr std::size_t most_session_bytes = 32U << 20U;

constexpr auto texts = std::to_array<std::pair<std::string_view, std::string SavedSearch::*>>({
    {"search", &SavedSearch::id},
    {"query", &SavedSearch::query},
    {"limit", &SavedSearch::limit},
    {"sort", &SavedSearch::sort},
    {"maxrecs", &SavedSearch::maxrecs},
    {"startrecs", &SavedSearch::startrecs},
    {"databases", &SavedSearch::databases},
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
    Recent<std::string> sessions_{{most_sessions, most_session_bytes, session_lifetime}};
};

}  // namespace

std::string to_text(const Session& session) {
    net::Pairs pairs{{"client", session.client}};
    if (session.allowed) pairs.emplace_back("allowed", *session.allowed);
    if (session.search.stopped) pairs.emplace_back("stopped", "1");
    for (const auto& [name, member] : texts) {
        if (!(session.search.*member).empty()) pairs.emplace_back(name, session.search.*member);
    }
    return net::encode_form(pairs);
}

Session session_from_text(std::string_view text) {
    const net::Pairs pairs = net::decode_form(text);
    Session session;
    session.client = net::parameter(pairs, "client").value_or("");
    if (const auto allowed = net::parameter(pairs, "allowed")) session.allowed.emplace(*allowed);
    session.search.stopped = net::parameter(pairs, "stopped").has_value();
    for (const auto& [name, member] : texts) {
        session.search.*member = net::parameter(pairs, name).value_or("");
    }
    return session;
}

std::string random_id() {
    std::array<std::uint64_t, 2> bits{};
    if (getentropy(bits.data(), sizeof bits) != 0) {
        throw Error(Fault::internal, "the system gives no random bytes for a session id");
    }
    return fmt::format("{:016x}{:016x}", bits[0], bits[1]);
}

std::shared_ptr<SessionStore> make_memory_store() { return std::make_shared<MemoryStore>(); }

}  // namespace latticegate::frontends::pazpar2
