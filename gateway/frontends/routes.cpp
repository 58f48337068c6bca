#include "gateway/frontends/routes.hpp"

#include <fmt/core.h>

#include "gateway/frontends/admission.hpp"
#include "gateway/frontends/form/page_routes.hpp"
#include "gateway/frontends/json/answer_json.hpp"
#include "gateway/frontends/json/api.hpp"
#include "gateway/frontends/json/events.hpp"
#include "gateway/frontends/json/scan_api.hpp"
#include "gateway/frontends/sru_frontend.hpp"
#include "lattice/support/suggest.hpp"

namespace latticegate::frontends {
namespace {

constexpr std::string_view pazpar2_path = "/search.pz2";

struct Route {
    std::string_view path;
    void (*serve)(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
    bool has_subpaths = false;

    [[nodiscard]] bool takes(std::string_view asked) const {
        if (!asked.starts_with(path)) return false;
        const std::string_view rest = asked.substr(path.size());
        return rest.empty() || rest == "/" || (has_subpaths && rest.starts_with('/'));
    }
};

void serve_events(const search::Gateway& gateway, const net::HttpRequest& request,
                  const net::Reply& reply) {
    const bool for_the_page = net::parameter(request.parameters, "_html").has_value();
    (for_the_page ? serve_page_events : serve_events_api)(gateway, request, reply);
}

/// A browser sends its login only once it has been asked for one.
void serve_login(const search::Gateway& gateway, const net::HttpRequest& /*request*/,
                 const net::Reply& reply) {
    if (gateway.client().empty() && !gateway.config().clients.empty()) {
        return reply.send(ask_for_login("log in to search the restricted databases"));
    }
    reply.send({303, {{"Location", "./"}}, {}});
}

constexpr Route routes[] = {
    {"/", serve_search_page},
    {"/search", serve_search_page},
    {"/record", serve_record_page, true},
    {"/assets", serve_asset, true},
    {"/login", serve_login},
    {"/sru", serve_sru, true},
    {"/api/search", serve_search_api},
    {"/api/plan", serve_plan_api},
    {"/api/databases", serve_databases_api},
    {"/api/record", serve_record_api},
    {"/api/events", serve_events},
    {"/api/scan", serve_scan_api},
};

net::HttpResponse not_found(const std::string& path) {
    std::vector<std::string> paths{std::string(pazpar2_path)};
    for (const Route& known : routes) paths.emplace_back(known.path);
    return json_response(
        404, error_json(fmt::format("there is nothing at {}{}", path, suggestion(path, paths))));
}

net::HttpResponse other_method(const std::string& method) {
    net::HttpResponse response{204};
    if (method != "OPTIONS") {
        response = json_response(
            405, error_json(fmt::format("{} is not supported; use GET or POST", method)));
    }
    response.headers.emplace_back("Allow", "GET, HEAD, POST, OPTIONS");
    return response;
}

net::HttpResponse refusal(const Error& error) {
    if (error.fault() == Fault::access_denied) return ask_for_login(error.what());
    return json_response(error.fault() == Fault::internal ? 500 : 400, error_json(error.what()));
}

}  // namespace

void Router::route(const search::Gateway& gateway, const net::HttpRequest& request,
                   const net::Reply& plain_reply) const {
    const bool is_api = request.path.starts_with("/api/");
    const net::Reply reply =
        is_api ? with_headers(plain_reply, cors_headers(gateway.config(), request)) : plain_reply;
    if (request.method != "GET" && request.method != "POST")
        return reply.send(other_method(request.method));
    try {
        const search::Gateway own = gateway.for_client(credentials_of(request));
        // Sites have it at a path of their own, such as /pazpar2/search.pz2.
        if (request.path.ends_with(pazpar2_path)) return pazpar2_.serve(own, request, reply);
        for (const Route& known : routes) {
            if (known.takes(request.path)) return known.serve(own, request, reply);
        }
        reply.send(not_found(request.path));
    } catch (const Error& error) {
        reply.send(refusal(error));
    }
}

}  // namespace latticegate::frontends
