#include "gateway/net/server/http_wire.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <ctime>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/percent.hpp"
#include "base/utc.hpp"

namespace latticegate::net {

namespace {

bool is_form(const Pairs& headers) {
    const std::string_view type = header(headers, "Content-Type");
    return equal_ignoring_case(trim(type.substr(0, type.find(';'))),
                               "application/x-www-form-urlencoded");
}

/// A proxy's client, and YAZ, may send a whole URL.
std::string_view without_origin(std::string_view target) {
    const std::size_t slashes = target.find("://");
    if (target.starts_with('/') || slashes == std::string_view::npos) return target;
    return target.substr(std::min(target.size(), target.find_first_of("/?", slashes + 3)));
}

bool is_token(std::string_view name) {
    return !name.empty() && std::all_of(name.begin(), name.end(), [](unsigned char c) {
        constexpr std::string_view signs = "!#$%&'*+-.^_`|~";
        return c < 0x80 && (std::isalnum(c) != 0 || signs.find(c) != std::string_view::npos);
    });
}

bool is_framing(std::string_view name) {
    return equal_ignoring_case(name, "Content-Length") || equal_ignoring_case(name, "Connection") ||
           equal_ignoring_case(name, "Transfer-Encoding");
}

void add_header(std::string& out, std::string_view name, std::string_view value) {
    if (!is_token(name)) throw Error(Fault::internal, "bad header name " + percent_encode(name));
    out.append(name).append(": ");
    for (const char c : value) out += std::iscntrl(static_cast<unsigned char>(c)) != 0 ? ' ' : c;
    out += "\r\n";
}

}  // namespace

HttpRequest to_request(HttpMessage message, std::string client) {
    const std::string_view target = without_origin(message.target);
    const std::string_view path = target.substr(0, target.find('?'));
    HttpRequest request;
    request.method = message.method == "HEAD" ? "GET" : message.method;
    request.path = path.empty() ? "/" : percent_decode(path);
    request.parameters = decode_form(target.substr(std::min(target.size(), path.size() + 1)));
    if (is_form(message.headers)) {
        for (auto& pair : decode_form(message.body)) request.parameters.push_back(std::move(pair));
    }
    request.headers = std::move(message.headers);
    request.body = std::move(message.body);
    request.client = std::move(client);
    return request;
}

std::string to_bytes(const HttpResponse& response, Framing framing) {
    constexpr std::size_t usual_header_bytes = 512;
    std::string out;
    out.reserve(usual_header_bytes + response.body.size());
    out.append("HTTP/1.1 ").append(std::to_string(response.status)).append(" ");
    out.append(reason_phrase(response.status)).append("\r\n");
    add_header(out, "Date", format_utc("%a, %d %b %Y %H:%M:%S GMT"));
    for (const auto& [name, value] : response.headers) {
        if (!is_framing(name)) add_header(out, name, value);
    }
    const bool has_body = response.status != 204 && response.status != 304;
    if (has_body && !framing.streamed)
        add_header(out, "Content-Length", std::to_string(response.body.size()));
    add_header(out, "Connection", framing.keep_alive ? "keep-alive" : "close");
    out += "\r\n";
    if (has_body && !framing.head) out += response.body;
    return out;
}

HttpResponse plain_response(int status, const std::string& text) {
    return {status, {{"Content-Type", "text/plain; charset=utf-8"}}, text + "\n"};
}

}  // namespace latticegate::net
