// The HTTP side of asking an SRU server, and a scan, which needs little more. No I/O.
#pragma once

#include "gateway/net/http_client.hpp"
#include "gateway/targets/sru/endpoint.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::sru {

inline constexpr std::size_t max_redirects = 5;

/// What an HTTP status that is no success means.
[[nodiscard]] Error http_error(int status);
/// A server's diagnostic, with the setting that would avoid it, if there is one.
[[nodiscard]] Error with_advice(const Error& diagnostic);

/// Makes the calls of one fetch or scan, at the address to which redirects have led.
class Exchange {
public:
    Exchange(Endpoint endpoint, bool post, net::Deadline deadline, std::stop_token stop)
        : endpoint_(std::move(endpoint)),
          post_(post),
          deadline_(deadline),
          stop_(std::move(stop)) {}

    [[nodiscard]] net::HttpCall call(const net::Pairs& parameters) const;
    /// Whether the response is a redirect, so that the call must be made again. Throws Error if it
    /// may not be followed.
    [[nodiscard]] bool follows(const net::HttpResponse&);

private:
    Endpoint endpoint_;
    bool post_;
    net::Deadline deadline_;
    std::stop_token stop_;
    std::size_t redirects_ = 0;  // In a row.
};

/// One scan. It is driven as a Retrieval is.
class Listing {
public:
    /// Finished at once, with a failure, if the term cannot be sent.
    Listing(const dbconf::Database&, Endpoint, const std::string& version, const Scan&);

    [[nodiscard]] bool finished() const { return list_.has_value(); }
    [[nodiscard]] net::HttpCall next_call() const { return exchange_.call(parameters_); }
    void receive(const net::HttpResponse&);
    void fail(Error error) { list_ = TermList{.failure = std::move(error)}; }
    [[nodiscard]] TermList take_list() { return std::move(list_).value(); }

private:
    Exchange exchange_;
    net::Pairs parameters_;
    std::optional<TermList> list_;
};

}  // namespace latticegate::targets::sru
