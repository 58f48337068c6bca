// The HTTP side of asking an SRU server, and a scan, which needs little more. No I/O.
#pragma once

#include "gateway/net/http_client.hpp"
#include "gateway/targets/sru/endpoint.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::sru {

inline constexpr std::size_t max_redirects = 5;
inline constexpr std::size_t max_waits = 3;  // For Retry-After, in a row.

/// What an HTTP status that is no success means.
[[nodiscard]] Error http_error(int status);
/// A server's diagnostic, with the setting that would avoid it, if there is one.
[[nodiscard]] Error with_advice(const Error& diagnostic);

/// Makes the calls of one fetch or scan, at the address to which redirects have led.
class Exchange {
public:
    /// The database must outlive it.
    Exchange(const dbconf::Database& database, Endpoint endpoint, net::Deadline deadline,
             std::stop_token stop)
        : database_(&database),
          endpoint_(std::move(endpoint)),
          deadline_(deadline),
          stop_(std::move(stop)) {}

    [[nodiscard]] net::HttpCall call(const net::Pairs& parameters) const;
    /// Whether the call must be made again, after a redirect or a passing failure. Throws Error if
    /// a redirect may not be followed, or if the server asks for a longer wait than there is time.
    [[nodiscard]] bool repeats(const net::HttpAnswer&);

private:
    void follow(std::string_view location, const std::string& peer);
    void check_wait(int status, std::chrono::seconds wait);

    const dbconf::Database* database_;
    Endpoint endpoint_;
    net::Deadline deadline_;
    std::stop_token stop_;
    std::string referrer_;
    net::Standing standing_{.since = net::Clock::now()};
    // Since the last success.
    std::size_t redirects_ = 0, waits_ = 0;
    bool retried_ = false;
};

/// One scan. It is driven as a Retrieval is.
class Listing {
public:
    /// Finished at once, with a failure, if the term cannot be sent.
    Listing(std::shared_ptr<const dbconf::Database>, Endpoint, const std::string& version,
            const Scan&);

    [[nodiscard]] bool finished() const { return list_.has_value(); }
    [[nodiscard]] net::HttpCall next_call() const { return exchange_.call(parameters_); }
    void receive(const net::HttpAnswer&);
    void lose(Error error) { fail(std::move(error)); }
    void fail(Error error) { list_ = TermList{.failure = std::move(error)}; }
    [[nodiscard]] TermList take_list() { return std::move(list_).value(); }

private:
    std::shared_ptr<const dbconf::Database> database_;
    Exchange exchange_;
    net::Pairs parameters_;
    std::optional<TermList> list_;
};

}  // namespace latticegate::targets::sru
