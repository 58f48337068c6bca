// Who an HTTP client says that it is, and which other sites may call the API.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// From the header Authorization (Bearer or Basic), or SRU's x-username and x-password.
[[nodiscard]] search::Credentials credentials_of(const net::HttpRequest&);
/// HTTP 401, which makes a browser ask for a login.
[[nodiscard]] net::HttpResponse ask_for_login(std::string_view message);

/// Where the client reached the gateway: "https://host". Empty if the request does not say.
[[nodiscard]] std::string origin_of(const net::HttpRequest&);

/// The CORS headers for a response to this request; none if no origin is configured.
[[nodiscard]] net::Pairs cors_headers(const dbconf::Config&, const net::HttpRequest&);
/// The same reply, with these headers added to its response.
[[nodiscard]] net::Reply with_headers(const net::Reply&, net::Pairs);

/// Whether the client used TLS, to the gateway or to a proxy. A lie misleads only the liar.
[[nodiscard]] bool is_secure(const net::HttpRequest&);

}  // namespace latticegate::frontends
