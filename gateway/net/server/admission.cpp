#include "gateway/net/server/admission.hpp"

#include <algorithm>
#include <atomic>
#include <cctype>

#include <fmt/core.h>

#include "base/log.hpp"
#include "base/random.hpp"
#include "gateway/net/tcp.hpp"

namespace latticegate::net {

namespace {

constexpr std::size_t most_turned_away = 128;
constexpr std::size_t longest_id = 64;
constexpr std::size_t longest_logged = 200;
constexpr std::chrono::seconds soon{1};

bool is_harmless(std::string_view id) {
    return !id.empty() && id.size() <= longest_id &&
           std::all_of(id.begin(), id.end(), [](unsigned char c) {
               return c < 0x80 && (std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.');
           });
}

/// A count from a random start, so that the ids of several gateways do not meet.
std::string new_id() {
    static std::atomic<std::uint64_t> next = std::hash<std::string>{}(random_id());
    return fmt::format("{:016x}", next++);
}

}  // namespace

int Denial::http_status() const {
    switch (limit) {
        case Limit::client_connections:
        case Limit::rate: return 429;
        case Limit::tls: return 403;
        default: return 503;
    }
}

LoggedRequest::LoggedRequest(std::string from, std::string_view proposed_id)
    : id(is_harmless(proposed_id) ? std::string(proposed_id) : new_id()), client(std::move(from)) {}

Admission::Admission(Policy policy, Handlers chosen)
    : handlers(std::move(chosen)), policy_(std::make_shared<const Policy>(std::move(policy))) {}

std::shared_ptr<const Policy> Admission::policy() const {
    const std::lock_guard lock(mutex_);
    return policy_;
}

void Admission::set_policy(Policy policy) {
    const std::lock_guard lock(mutex_);
    if (policy.requests_per_second != policy_->requests_per_second) rates_ = RateLimiter();
    policy_ = std::make_shared<const Policy>(std::move(policy));
}

std::optional<Denial> Admission::judge_connection(const std::string& account) const {
    const auto own = open_by_account_.find(account);
    if (own != open_by_account_.end() && own->second >= policy_->connections_per_client) {
        return Denial{
            Limit::client_connections,
            fmt::format("this address has {} connections open already; close some", own->second),
            soon};
    }
    if (traffic_.connections < policy_->connections) return std::nullopt;
    return Denial{Limit::connections, "the gateway has too many connections; try again shortly",
                  soon};
}

std::shared_ptr<const ConnectionSlot> Admission::take_slot(const std::string& ip) {
    const std::lock_guard lock(mutex_);
    const std::string account = policy_->account_of(ip);
    std::optional<Denial> denial = judge_connection(account);
    if (denial && turned_away_ >= most_turned_away) {
        ++traffic_.refusals[static_cast<std::size_t>(denial->limit)];
        return nullptr;
    }
    ++(denial ? turned_away_ : traffic_.connections);
    if (!denial && !account.empty()) ++open_by_account_[account];
    return {new ConnectionSlot{std::move(denial)},
            [self = shared_from_this(), account](const ConnectionSlot* slot) {
                self->vacate(*slot, account);
                delete slot;
            }};
}

void Admission::vacate(const ConnectionSlot& slot, const std::string& account) {
    const std::lock_guard lock(mutex_);
    --(slot.denial ? turned_away_ : traffic_.connections);
    if (!slot.denial && !account.empty() && --open_by_account_[account] == 0)
        open_by_account_.erase(account);
}

std::optional<Denial> Admission::judge(const Peer& peer, const std::string& client,
                                       RequestKind kind) {
    if (closed()) return Denial{Limit::stopping, "the gateway is shutting down", soon};
    if (peer.slot->denial) return peer.slot->denial;
    if (policy_->tls_required && !peer.secure) {
        return Denial{Limit::tls, "this gateway requires TLS; connect with https:// or ssl:"};
    }
    const double rate = kind.paced ? policy_->requests_per_second : 0;
    if (const std::string account = rate > 0 ? policy_->account_of(client) : ""; !account.empty()) {
        const auto wait =
            std::chrono::ceil<std::chrono::seconds>(rates_.take(account, rate, Clock::now()));
        if (wait.count() > 0) {
            return Denial{Limit::rate,
                          fmt::format("this address sends more than {} requests a second; try "
                                      "again in {} s",
                                      rate, wait.count()),
                          wait};
        }
    }
    if (!kind.takes_work || traffic_.in_flight < policy_->requests_in_flight) return std::nullopt;
    return Denial{Limit::in_flight, "the gateway is busy; try again shortly", soon};
}

Admission::Decision Admission::admit(const Peer& peer, const std::string& client,
                                     RequestKind kind) {
    const std::lock_guard lock(mutex_);
    std::optional<Denial> denial = judge(peer, client, kind);
    return {issue(kind.takes_work && !denial), std::move(denial)};
}

Admission::Ticket Admission::hold() {
    const std::lock_guard lock(mutex_);
    return issue(false);
}

Admission::Ticket Admission::issue(bool takes_work) {
    ++tickets_;
    if (takes_work) ++traffic_.in_flight;
    return {this, [self = shared_from_this(), takes_work](void*) {
                const std::lock_guard lock(self->mutex_);
                if (takes_work) --self->traffic_.in_flight;
                if (--self->tickets_ == 0) self->idle_.notify_all();
            }};
}

void Admission::record(const LoggedRequest& logged, int status) {
    const auto time =
        std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - logged.began);
    LogLine line("info", "request");
    line.text("id", logged.id).text("client", logged.client).text("frontend", logged.frontend);
    line.text("method", std::string_view(logged.method).substr(0, longest_logged));
    line.text("path", std::string_view(logged.path).substr(0, longest_logged));
    line.text("pdu", logged.pdu).number("status", status);
    line.number("ms", static_cast<double>(time.count()) / 1000);
    if (logged.refused) {
        line.text("refused", limit_names[static_cast<std::size_t>(*logged.refused)]);
        count_refusal(*logged.refused);
    }
    line.write();
    const std::lock_guard lock(mutex_);
    ++traffic_.requests[{logged.frontend, status}];
}

void Admission::count_refusal(Limit limit) {
    const std::lock_guard lock(mutex_);
    ++traffic_.refusals[static_cast<std::size_t>(limit)];
}

Traffic Admission::traffic() const {
    const std::lock_guard lock(mutex_);
    return traffic_;
}

void Admission::wait_until_idle(Deadline limit) {
    std::unique_lock lock(mutex_);
    idle_.wait_until(lock, limit, [this] { return tickets_ == 0; });
}

}  // namespace latticegate::net
