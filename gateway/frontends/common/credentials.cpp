#include "gateway/frontends/common/credentials.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/base64.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "gateway/frontends/common/responses.hpp"

namespace latticegate::frontends {
namespace {

class HeaderChannel final : public net::Reply::Channel {
public:
    HeaderChannel(net::Reply reply, net::Pairs headers)
        : reply_(std::move(reply)), headers_(std::move(headers)) {}

    void send(net::HttpResponse response) override { reply_.send(completed(std::move(response))); }
    void begin(net::HttpResponse response) override {
        reply_.begin(completed(std::move(response)));
    }
    void write(std::string piece) override { reply_.write(std::move(piece)); }
    [[nodiscard]] std::stop_token left() const override { return reply_.left(); }

private:
    [[nodiscard]] net::HttpResponse completed(net::HttpResponse response) const {
        response.headers.insert(response.headers.end(), headers_.begin(), headers_.end());
        return response;
    }

    net::Reply reply_;
    net::Pairs headers_;
};

}  // namespace

search::Credentials credentials_of(const net::HttpRequest& request) {
    const std::string_view header = net::header(request.headers, "Authorization");
    const std::string_view scheme = header.substr(0, header.find(' '));
    const std::string_view value = trim(header.substr(scheme.size()));
    if (equal_ignoring_case(scheme, "Bearer")) return {.token = std::string(value)};
    if (equal_ignoring_case(scheme, "Basic")) {
        const std::string login = from_base64(value);
        const std::size_t colon = std::min(login.find(':'), login.size());
        return {.user = login.substr(0, colon),
                .password = login.substr(std::min(colon + 1, login.size()))};
    }
    return {.user = std::string(net::parameter(request.parameters, "x-username").value_or("")),
            .password = std::string(net::parameter(request.parameters, "x-password").value_or(""))};
}

bool is_secure(const net::HttpRequest& http) {
    return http.secure || net::header(http.headers, "X-Forwarded-Proto") == "https";
}

net::HttpResponse ask_for_login(std::string_view message) {
    net::HttpResponse response = error_response(401, message);
    response.headers.emplace_back("WWW-Authenticate",
                                  R"(Basic realm="latticegate", charset="UTF-8")");
    return response;
}

std::string origin_of(const net::HttpRequest& http) {
    const std::string_view host = net::header(http.headers, "Host");
    if (host.empty()) return {};
    return fmt::format("{}://{}", is_secure(http) ? "https" : "http", escape_target(host));
}

net::Pairs cors_headers(const dbconf::Config& config, const net::HttpRequest& request) {
    const std::vector<std::string>& allowed = config.cors_origins;
    if (allowed.empty()) return {};
    const std::string origin = ascii_lower(net::header(request.headers, "Origin"));
    net::Pairs headers{{"Vary", "Origin"}};
    const bool named = contains(allowed, origin);
    if (!named && !contains(allowed, "*")) return headers;
    // Never Allow-Credentials: another site must not use a login that the browser remembers.
    headers.emplace_back("Access-Control-Allow-Origin", named ? origin : "*");
    if (request.path.starts_with("/sparql"))
        headers.emplace_back("Access-Control-Expose-Headers", "*");
    if (request.method == "OPTIONS") {
        headers.emplace_back("Access-Control-Allow-Methods", "GET, POST");
        headers.emplace_back("Access-Control-Allow-Headers", "Authorization, Content-Type");
        headers.emplace_back("Access-Control-Max-Age", "600");
    }
    return headers;
}

net::Reply with_headers(const net::Reply& reply, net::Pairs headers) {
    if (headers.empty()) return reply;
    return net::Reply(std::make_shared<HeaderChannel>(reply, std::move(headers)));
}

}  // namespace latticegate::frontends
