// Sends HTTP and HTTPS requests over pooled connections.
#pragma once

#include <filesystem>
#include <stop_token>

#include "base/error.hpp"
#include "gateway/net/client/pool.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::net {

struct HttpClientOptions {
    std::size_t connections = 4;  // Open at once; further requests wait their turn.
    std::size_t max_response_bytes = 32U << 20U;
    std::filesystem::path ca_file;  // Empty: the system's certificates.
    std::string user, password;     // For Basic authentication.
    std::shared_ptr<Pacer> pacer;   // Null: no limit.
    std::shared_ptr<Pause> pause;   // For Retry-After. Null: one of the client's own.
};

struct HttpCall {
    std::string url;
    std::optional<std::string> form;  // If set, it is POSTed.
    Deadline deadline;                // Absolute: for waiting, look-up, connecting and reading.
    std::stop_token stop;
    bool anonymous = false;  // Goes without the login.
    std::string referrer;    // The IP address of the server that redirected here, if one did.
    QueuePosition position;
    std::string accept = "*/*";
};

struct HttpAnswer : HttpResponse {
    std::string peer;  // The IP address that was connected to. Empty if none was.
};

/// The client of one target. After a Retry-After it sends nothing until then. Any thread may use
/// it.
class HttpClient {
public:
    /// With a failure the answer has at most its peer.
    using Done = std::function<void(std::optional<Error> failure, HttpAnswer)>;

    HttpClient(Runtime&, HttpClientOptions);

    /// Calls `done` exactly once, on an I/O thread, by the deadline, never from within this call.
    /// A pooled connection that turns out to be closed is replaced without a failure.
    void send(HttpCall, Done done) const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace latticegate::net
