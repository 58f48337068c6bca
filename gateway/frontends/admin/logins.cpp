#include "gateway/frontends/admin/logins.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/base64.hpp"
#include "base/random.hpp"
#include "base/secret.hpp"
#include "base/split.hpp"
#include "gateway/frontends/common/credentials.hpp"

namespace latticegate::frontends::admin {
namespace {

constexpr std::string_view cookie_start = "latticegate-admin=";

std::string random_key() { return to_base64url(random_bytes(32)); }

/// With no Path, the browser takes that of the login: /admin, under whatever prefix a proxy adds.
std::string cookie(const net::HttpRequest& request, std::string_view value) {
    const bool is_secure =
        request.secure || net::header(request.headers, "Origin").starts_with("https:");
    return fmt::format("{}{}; HttpOnly; SameSite=Strict{}{}", cookie_start, value,
                       is_secure ? "; Secure" : "", value.empty() ? "; Max-Age=0" : "");
}

bool has_key(const net::HttpRequest& request, const std::string& key) {
    for (const std::string_view one : split_list(net::header(request.headers, "Cookie"), ";")) {
        if (one.starts_with(cookie_start) && same_secret(one.substr(cookie_start.size()), key))
            return true;
    }
    return false;
}

}  // namespace

bool is_cross_site(const net::HttpRequest& request) {
    // This header is right even behind a proxy that changes Host.
    const std::string_view site = net::header(request.headers, "Sec-Fetch-Site");
    if (!site.empty()) return site != "same-origin" && site != "none";
    const std::string_view origin = net::header(request.headers, "Origin");
    if (origin.empty()) return false;
    const std::size_t scheme = origin.find("://");
    return scheme == std::string_view::npos ||
           !equal_ignoring_case(origin.substr(scheme + 3), net::header(request.headers, "Host"));
}

bool has_bearer(const net::HttpRequest& request, const std::string& token) {
    return same_secret(credentials_of(request).token, token);
}

std::string Logins::open(const net::HttpRequest& request, const std::string& token,
                         net::Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    if (logins_.size() == most) logins_.erase(logins_.begin());
    logins_.push_back({random_key(), token, now + lifetime});
    return cookie(request, logins_.back().key);
}

std::string Logins::close(const net::HttpRequest& request) {
    const std::lock_guard lock(mutex_);
    std::erase_if(logins_, [&](const Login& session) { return has_key(request, session.key); });
    return cookie(request, "");
}

bool Logins::admit(const net::HttpRequest& request, const std::string& token,
                   net::Clock::time_point now) const {
    const std::lock_guard lock(mutex_);
    return std::any_of(logins_.begin(), logins_.end(), [&](const Login& session) {
        return has_key(request, session.key) && session.token == token && now < session.end;
    });
}

}  // namespace latticegate::frontends::admin
