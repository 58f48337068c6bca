// The mapper at /admin: its page, its login, and the calls that the page makes.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

namespace admin {
class Logins;
}

/// Has the running gateway read its configuration again. Calls `done` once, on any thread, with
/// the reason if that was refused.
using Reload = std::function<void(std::function<void(const std::string& refusal)> done)>;

/// Any thread may use it. Copies share their logins.
class Admin {
public:
    explicit Admin(Reload);

    [[nodiscard]] static bool has_path(std::string_view path);
    /// For a gateway that has an admin token, and is not limited to a client. Throws Error.
    void serve(const search::Gateway&, const net::HttpRequest&, const net::Reply&) const;

private:
    void serve_call(const search::Gateway&, const net::HttpRequest&, const net::Reply&) const;
    [[nodiscard]] net::HttpResponse log_in(const std::string& token, const net::HttpRequest&) const;

    Reload reload_;
    std::shared_ptr<admin::Logins> logins_;
};

}  // namespace latticegate::frontends
