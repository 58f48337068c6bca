// HTTP messages as plain values, and the forms and URLs in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace latticegate::net {

/// Headers or form parameters, in order; a name may repeat.
using Pairs = std::vector<std::pair<std::string, std::string>>;

/// The first value of a header, ignoring the case of its name; empty if there is none.
[[nodiscard]] std::string_view header(const Pairs&, std::string_view name);
[[nodiscard]] std::optional<std::string_view> parameter(const Pairs&, std::string_view name);

/// Lenient, as clients need: "^" or a stray "%" stand for themselves, and "+" for a space.
[[nodiscard]] Pairs decode_form(std::string_view);
/// Spaces become %20, which every server reads.
[[nodiscard]] std::string encode_form(const Pairs&);

/// As the server received it.
struct HttpRequest {
    std::string method;  // HEAD arrives as GET; the server drops the body of its response.
    std::string path;    // Decoded.
    Pairs parameters;    // From the query string, then from a form-encoded body.
    Pairs headers;
    std::string body;
    std::string client;   // Its IP address.
    bool secure = false;  // It came over TLS.
};

struct HttpResponse {
    int status = 200;
    Pairs headers;
    std::string body;
};

}  // namespace latticegate::net
