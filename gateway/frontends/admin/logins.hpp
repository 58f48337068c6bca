// Decides who may use /admin: a script with the token, or a browser that has logged in with it.
#pragma once

#include <mutex>

#include "gateway/net/http.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::frontends::admin {

/// No form can send it, and no other site's script without a leave that is never given.
inline constexpr std::string_view own_page_header = "X-Latticegate-Admin";

/// Whether the browser says that another site made the request.
[[nodiscard]] bool is_cross_site(const net::HttpRequest&);
[[nodiscard]] bool has_bearer(const net::HttpRequest&, const std::string& token);

/// The logins of browsers. One ends with its lifetime, a change of the token, or the process.
/// Any thread may use it.
class Logins {
public:
    static constexpr std::chrono::hours lifetime{12};
    static constexpr std::size_t most = 64;

    /// Each returns a value for Set-Cookie.
    [[nodiscard]] std::string open(const net::HttpRequest&, const std::string& token,
                                   net::Clock::time_point now);
    [[nodiscard]] std::string close(const net::HttpRequest&);

    [[nodiscard]] bool admit(const net::HttpRequest&, const std::string& token,
                             net::Clock::time_point now) const;

private:
    struct Login {
        std::string key, token;
        net::Clock::time_point end;
    };

    mutable std::mutex mutex_;
    std::vector<Login> logins_;  // The oldest first.
};

}  // namespace latticegate::frontends::admin
