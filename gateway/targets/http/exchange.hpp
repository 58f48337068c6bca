// Asks a database over HTTP: its redirects, its waits, and what its statuses mean.
#pragma once

#include "gateway/net/client/http_client.hpp"
#include "gateway/targets/http/endpoint.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::http {

inline constexpr std::size_t max_redirects = 5;
inline constexpr std::size_t max_waits = 3;  // For Retry-After, in a row.

/// What an HTTP status that is no success means, from a server of `protocol`, such as "SRU".
[[nodiscard]] Error status_error(int status, std::string_view protocol);

/// Makes the calls of one fetch or scan, at the address to which redirects have led.
class Exchange {
public:
    /// The database must outlive it.
    Exchange(const dbconf::Database& database, HttpAddress endpoint, net::Deadline deadline,
             std::stop_token stop, std::string accept = "*/*")
        : database_(&database),
          endpoint_(std::move(endpoint)),
          deadline_(deadline),
          stop_(std::move(stop)),
          accept_(std::move(accept)) {}

    [[nodiscard]] net::HttpCall call(const net::Pairs& parameters) const;
    /// Whether the call must be made again, after a redirect or a passing failure. Throws Error if
    /// a redirect may not be followed, or if the server asks for a longer wait than there is time.
    [[nodiscard]] bool repeats(const net::HttpAnswer&);

private:
    void follow(std::string_view location, const std::string& peer);
    void check_wait(int status, std::chrono::seconds wait);

    const dbconf::Database* database_;
    HttpAddress endpoint_;
    net::Deadline deadline_;
    std::stop_token stop_;
    std::string accept_, referrer_;
    net::QueuePosition position_{.since = net::Clock::now()};
    // Since the last success.
    std::size_t redirects_ = 0, waits_ = 0;
    bool retried_ = false;
};

/// With the database's login, certificates and limits.
[[nodiscard]] net::HttpClient make_client(const Context&);

/// One call, through its redirects and waits. The answer may have any status. Calls `done` as
/// HttpClient::send does; the exchange's database must last until then.
void ask(const net::HttpClient&, Exchange, net::Pairs parameters, net::HttpClient::Done done);

}  // namespace latticegate::targets::http
