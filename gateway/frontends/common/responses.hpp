// JSON responses, and the HTTP status of each fault.
#pragma once

#include "base/error.hpp"
#include "gateway/net/http.hpp"

namespace latticegate::frontends {

/// 400 if the request is at fault, 502 if a database is, 503 if the gateway held back, else 500.
[[nodiscard]] int http_status(Fault);

[[nodiscard]] net::HttpResponse json_response(int status, std::string body);
/// With the body {"error": {"message": ...}}.
[[nodiscard]] net::HttpResponse error_response(int status, std::string_view message);
/// With the status of its fault. A busy gateway says when to try again.
[[nodiscard]] net::HttpResponse error_response(const Error&);

/// For a record that its database could not give. Whatever that said, the client's request was
/// good: so it is 502, or 503 if the gateway was too busy to ask.
[[nodiscard]] int look_up_status(Fault);

}  // namespace latticegate::frontends
