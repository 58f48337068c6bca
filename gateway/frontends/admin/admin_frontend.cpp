#include "gateway/frontends/admin/admin_frontend.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/json_writer.hpp"
#include "base/log.hpp"
#include "base/secret.hpp"
#include "gateway/frontends/admin/calls.hpp"
#include "gateway/frontends/admin/logins.hpp"
#include "gateway/frontends/admin/requests.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/mapper/edit/drafts.hpp"
#include "gateway/web/templates.hpp"

namespace latticegate::frontends {
namespace {

constexpr std::string_view page_path = "/admin", login_path = "/admin/login",
                           logout_path = "/admin/logout", save_path = "/admin/api/save",
                           overview_path = "/admin/api/overview";

constexpr std::pair<std::string_view, admin::Call> calls[] = {
    {overview_path, admin::overview_call},       {"/admin/api/open", admin::open_call},
    {"/admin/api/preview", admin::preview_call}, {"/admin/api/samples", admin::samples_call},
    {"/admin/api/schema", admin::schema_call},   {"/admin/api/indexes", admin::indexes_call},
    {"/admin/api/suggest", admin::suggest_call}, {"/admin/api/upload", admin::upload_call},
};

net::Pairs guard_headers() {
    return {{"Content-Security-Policy",
             "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src "
             "'self'; connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors "
             "'none'"},
            {"X-Frame-Options", "DENY"},
            {"Cross-Origin-Resource-Policy", "same-origin"},
            {"Referrer-Policy", "same-origin"}};
}

net::HttpResponse refusal(int status, std::string_view message) {
    net::HttpResponse response = error_response(status, message);
    if (status == 401) response.headers.emplace_back("WWW-Authenticate", R"(Bearer realm="admin")");
    if (status == 405) response.headers.emplace_back("Allow", "POST");
    return response;
}

/// The mapper's user can mend files, and names databases and folders as resources.
int admin_status(Fault fault) {
    switch (fault) {
        case Fault::unknown_database: return 404;
        case Fault::access_denied: return 403;
        case Fault::bad_configuration:
        case Fault::unreadable_input:
        case Fault::bad_record: return 422;
        default: return http_status(fault);
    }
}

/// The page is the same for all; without a login it shows only the form that asks for one.
net::HttpResponse mapper_page(const dbconf::Config& config, const net::HttpRequest& request,
                              bool is_admitted) {
    net::HttpResponse response = is_admitted ? json_response(200, "") : refusal(401, "");
    response.headers.front().second = "text/html; charset=utf-8";
    response.body = web::render(
        config, "admin.html",
        {{"root", request.path == page_path ? "./" : "../"}, {"site_title", config.site_title}});
    return response;
}

void in_background(const search::Gateway& gateway, const net::Reply& reply, net::Job job) {
    gateway.runtime().post(net::Lane::mapper, [reply, job = std::move(job)] {
        try {
            job();
        } catch (const mapper::Conflict& conflict) {
            reply.send(refusal(409, conflict.what()));
        } catch (const Error& error) {
            reply.send(refusal(admin_status(error.fault()), error.what()));
        }
    });
}

/// Answers once the gateway has reloaded, so that the next search sees the change.
void save(const std::filesystem::path& folder, const net::HttpRequest& request,
          const net::Reply& reply, const Reload& reload) {
    const mapper::Saved saved =
        mapper::save_draft(folder, admin::read_admin_request(request.body).draft);
    LogLine("info", "saved")
        .text("client", request.client)
        .text("files", join(saved.files, " "))
        .write();
    reload([saved, reply](const std::string& refused) {
        std::string out;
        JsonWriter json(out);
        json.begin_object().key("files").texts(saved.files);
        json.key("previous").text_or_null(saved.previous);
        json.key("not_reloaded").text_or_null(refused).end_object();
        reply.send(json_response(200, std::move(out)));
    });
}

}  // namespace

Admin::Admin(Reload reload)
    : reload_(std::move(reload)), logins_(std::make_shared<admin::Logins>()) {}

bool Admin::has_path(std::string_view path) {
    return path == page_path || path.starts_with("/admin/");
}

void Admin::serve(const search::Gateway& gateway, const net::HttpRequest& request,
                  const net::Reply& plain_reply) const {
    const net::Reply reply = with_headers(plain_reply, guard_headers());
    const std::string& token = gateway.config().admin_token;
    const bool is_script = admin::has_bearer(request, token);
    const bool is_admitted = is_script || logins_->admit(request, token, net::Clock::now());
    const bool is_page = request.path == page_path || request.path == "/admin/";
    if (is_page && request.method == "GET")
        return reply.send(mapper_page(gateway.config(), request, is_admitted));
    if (admin::is_cross_site(request))
        return reply.send(refusal(403, "a request from another site is refused"));
    if (!is_admitted && request.path != login_path)
        return reply.send(
            refusal(401, "log in, or send Authorization: Bearer and the admin token"));
    if (!is_script && net::header(request.headers, admin::own_page_header).empty()) {
        return reply.send(refusal(403, fmt::format("without a Bearer token, send the header {}",
                                                   admin::own_page_header)));
    }
    if (request.method != "POST" && request.path != overview_path)
        return reply.send(refusal(405, "use POST"));
    if (request.path == login_path) return reply.send(log_in(token, request));
    if (request.path == logout_path)
        return reply.send({204, {{"Set-Cookie", logins_->close(request)}}, {}});
    serve_call(gateway, request, reply);
}

void Admin::serve_call(const search::Gateway& gateway, const net::HttpRequest& request,
                       const net::Reply& reply) const {
    if (request.path == save_path) {
        return in_background(gateway, reply, [=, reload = reload_] {
            save(gateway.config().folder, request, reply, reload);
        });
    }
    const auto* found = std::find_if(std::begin(calls), std::end(calls),
                                     [&](const auto& call) { return call.first == request.path; });
    if (found == std::end(calls))
        return reply.send(refusal(404, "there is nothing at " + request.path));
    in_background(gateway, reply, [=] {
        if (!reply.left().stop_requested())
            reply.send(json_response(200, found->second({gateway, request, reply.left()})));
    });
}

net::HttpResponse Admin::log_in(const std::string& token, const net::HttpRequest& request) const {
    if (same_secret(admin::read_admin_request(request.body).token, token))
        return {204, {{"Set-Cookie", logins_->open(request, token, net::Clock::now())}}, {}};
    LogLine("warning", "admin login refused").text("client", request.client).write();
    return refusal(401, "that is not the admin token");
}

}  // namespace latticegate::frontends
