// A server's view of HTTP messages: requests as handlers get them, responses as clients do.
#pragma once

#include "gateway/net/http_parser.hpp"

namespace latticegate::net {

[[nodiscard]] HttpRequest to_request(HttpMessage, std::string client);

/// What a request decides about the form of its response.
struct Framing {
    bool head = false;
    bool keep_alive = false;
    bool streamed = false;  // The body goes on until the connection closes.
};

/// Writes the date and the framing headers itself. Headers cannot add lines: a control byte in a
/// value becomes a space, and a name that is no token throws Error(internal).
[[nodiscard]] std::string to_bytes(const HttpResponse&, Framing);

[[nodiscard]] HttpResponse plain_response(int status, const std::string& text);

}  // namespace latticegate::net
