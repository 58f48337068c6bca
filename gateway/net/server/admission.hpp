// What the connections of one server share, whatever their protocol: limits, counts and the log.
#pragma once

#include <array>
#include <condition_variable>
#include <map>
#include <mutex>

#include "gateway/net/server/policy.hpp"
#include "gateway/net/server/server.hpp"

namespace latticegate::net {

/// Why a client is turned away.
enum class Limit : std::uint8_t {
    connections,
    client_connections,
    in_flight,
    rate,
    size,
    time,
    tls,
    stopping,
};
inline constexpr auto limit_names = std::to_array<std::string_view>(
    {"connections", "client_connections", "in_flight", "rate", "size", "time", "tls", "stopping"});

struct Denial {
    Limit limit;
    std::string message;                  // The cause and the way out.
    std::chrono::seconds retry_after{0};  // 0: trying again does not help.

    [[nodiscard]] int http_status() const;
    /// Whether the connection must end with it.
    [[nodiscard]] bool is_final() const {
        return limit != Limit::in_flight && limit != Limit::rate;
    }
};

struct RequestKind {
    std::string_view frontend = "http";  // A literal.
    bool paced = true;                   // It counts towards requests_per_second.
    bool takes_work = true;              // It counts towards requests_in_flight.
};

/// One request, as it is logged and counted.
struct LoggedRequest {
    /// Keeps `proposed_id` if that is harmless, and makes an id otherwise.
    explicit LoggedRequest(std::string from = {}, std::string_view proposed_id = {});

    std::string id, client;
    Clock::time_point began = Clock::now();
    std::string_view frontend = "http";  // A literal.
    std::string method, path;            // Of HTTP. Never the query string, which may hold secrets.
    std::string_view pdu;                // Of Z39.50. A literal.
    std::optional<Limit> refused;
};

/// A connection's place in the server, which is free again when the last copy is gone.
struct ConnectionSlot {
    std::optional<Denial> denial;  // Set if the connection is kept only to be told this.

    /// How long the client may take to send a request.
    [[nodiscard]] std::chrono::milliseconds request_time(const Policy& policy) const {
        return denial ? std::chrono::seconds(2) : policy.request_time;
    }
};

struct Traffic {
    std::size_t connections = 0, in_flight = 0;
    std::map<std::pair<std::string_view, int>, std::uint64_t> requests;  // By front end and status.
    std::array<std::uint64_t, limit_names.size()> refusals{};
};

/// Only `http` must be set.
struct Handlers {
    HttpHandler http;
    ProtocolHandler z3950;
    std::function<RequestKind(const HttpRequest&)> classify;
    /// The body and headers that tell a denial in the terms of the request's front end.
    std::function<HttpResponse(const HttpRequest&, const Denial&)> explain;
};

/// Any thread may use it.
class Admission : public std::enable_shared_from_this<Admission> {
public:
    /// A drain waits until every copy is gone.
    using Ticket = std::shared_ptr<void>;
    struct Decision {
        Ticket ticket;  // Keep it until the response, or the denial, is written.
        std::optional<Denial> denial;
    };

    Admission(Policy policy, Handlers chosen);

    [[nodiscard]] std::shared_ptr<const Policy> policy() const;
    /// For each request from now on, also on the connections that are open.
    void set_policy(Policy);

    /// Null if there is not even room to tell the client that there is none.
    [[nodiscard]] std::shared_ptr<const ConnectionSlot> take_slot(const std::string& ip);
    /// Never waits. `client` is the peer's address, or that which a proxy gave.
    [[nodiscard]] Decision admit(const Peer&, const std::string& client, RequestKind);
    [[nodiscard]] Ticket hold();
    /// Logs and counts a request that has been answered.
    void record(const LoggedRequest&, int status);
    /// Counts a connection that is dropped before any request.
    void count_refusal(Limit);
    [[nodiscard]] Traffic traffic() const;

    /// Denies every request from now on.
    void close() { closing_.request_stop(); }
    [[nodiscard]] bool closed() const { return closing_.stop_requested(); }
    [[nodiscard]] std::stop_token closing() const { return closing_.get_token(); }
    void wait_until_idle(Deadline limit);

    const Handlers handlers;

private:
    // These three need the lock.
    [[nodiscard]] std::optional<Denial> judge_connection(const std::string& account) const;
    [[nodiscard]] std::optional<Denial> judge(const Peer&, const std::string& client, RequestKind);
    [[nodiscard]] Ticket issue(bool takes_work);

    void vacate(const ConnectionSlot&, const std::string& account);

    mutable std::mutex mutex_;
    std::condition_variable idle_;
    std::stop_source closing_;
    std::shared_ptr<const Policy> policy_;
    RateLimiter rates_;
    std::unordered_map<std::string, std::size_t> open_by_account_;  // By account.
    std::size_t turned_away_ = 0;  // Connections that await their denial.
    std::size_t tickets_ = 0;
    Traffic traffic_;
};

}  // namespace latticegate::net
