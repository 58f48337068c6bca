#include "gateway/frontends/routes.hpp"

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "gateway/frontends/api/api.hpp"
#include "gateway/frontends/api/browse_api.hpp"
#include "gateway/frontends/api/events.hpp"
#include "gateway/frontends/api/scan_api.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/frontends/pages/page_routes.hpp"
#include "gateway/frontends/pazpar2/replies.hpp"
#include "gateway/frontends/registry/registry.hpp"
#include "gateway/frontends/sparql/sparql_frontend.hpp"
#include "gateway/frontends/sru/sru_frontend.hpp"
#include "gateway/net/server/http_wire.hpp"

namespace latticegate::frontends {
namespace {

constexpr std::string_view pazpar2_path = "/search.pz2", metrics_path = "/metrics";

constexpr net::RequestKind page_request{"page"}, api_request{"api"}, sru_request{"sru"},
    pazpar2_request{"pazpar2"};
constexpr net::RequestKind sparql_request{"sparql"};
// What is answered from memory at once must still be answered when the gateway is busy.
constexpr net::RequestKind asset_request{.frontend = "assets", .paced = false, .takes_work = false};
constexpr net::RequestKind health_request{
    .frontend = "health", .paced = false, .takes_work = false};
constexpr net::RequestKind metrics_request{.frontend = "metrics", .takes_work = false};

struct Route {
    std::string_view path;
    net::RequestKind kind;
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

void serve_plan(const search::Gateway& gateway, const net::HttpRequest& request,
                const net::Reply& reply) {
    (has_sparql_query(request) ? serve_sparql : serve_plan_api)(gateway, request, reply);
}

void serve_record(const search::Gateway& gateway, const net::HttpRequest& request,
                  const net::Reply& reply) {
    const auto serve = prefers_rdf(request) ? serve_record_as_rdf : serve_record_page;
    serve(gateway, request, with_headers(reply, {{"Vary", "Accept"}}));
}

/// A browser sends its login only once it has been asked for one.
void serve_login(const search::Gateway& gateway, const net::HttpRequest& /*request*/,
                 const net::Reply& reply) {
    if (gateway.client().empty() && !gateway.config().clients.empty()) {
        return reply.send(ask_for_login("log in to search the restricted databases"));
    }
    reply.send({303, {{"Location", "./"}}, {}});
}

void serve_health(const search::Gateway& gateway, const net::HttpRequest& /*request*/,
                  const net::Reply& reply) {
    reply.send(health_response(gateway));
}

constexpr Route routes[] = {
    {"/", page_request, serve_search_page},
    {"/search", page_request, serve_search_page},
    {"/browse", page_request, serve_browse_page},
    {"/record", page_request, serve_record, true},
    {"/assets", asset_request, serve_asset, true},
    {"/login", page_request, serve_login},
    {"/sru", sru_request, serve_sru, true},
    {"/sparql", sparql_request, serve_sparql, true},
    {"/api/search", api_request, serve_search_api},
    {"/api/plan", api_request, serve_plan},
    {"/api/databases", api_request, serve_databases_api},
    {"/api/record", api_request, serve_record_api},
    {"/api/events", api_request, serve_events},
    {"/api/browse", api_request, serve_browse_api},
    {"/api/scan", api_request, serve_scan_api},
    {"/registry", api_request, serve_registry, true},
    {"/health", health_request, serve_health},
};

net::HttpResponse not_found(const search::Gateway& gateway, const net::HttpRequest& request) {
    const std::string& path = request.path;
    std::vector<std::string> paths{std::string(pazpar2_path), std::string(metrics_path)};
    for (const Route& known : routes) paths.emplace_back(known.path);
    const std::string message =
        fmt::format("there is nothing at {}{}", path, suggestion(path, paths));
    const bool wants_page =
        !path.starts_with("/api/") &&
        net::header(request.headers, "Accept").find("text/html") != std::string_view::npos;
    net::HttpResponse response =
        wants_page ? not_found_page(gateway, request, message) : error_response(404, message);
    response.headers.emplace_back("Vary", "Accept");
    return response;
}

net::HttpResponse other_method(const std::string& method) {
    net::HttpResponse response{204};
    if (method != "OPTIONS") {
        response = error_response(405, fmt::format("{} is not supported; use GET or POST", method));
    }
    response.headers.emplace_back("Allow", "GET, HEAD, POST, OPTIONS");
    return response;
}

net::HttpResponse refusal(const Error& error) {
    if (error.fault() == Fault::access_denied) return ask_for_login(error.what());
    return error_response(error);
}

}  // namespace

net::RequestKind classify(const net::HttpRequest& request) {
    if (Admin::has_path(request.path)) return {"admin"};
    if (request.path.ends_with(pazpar2_path)) return pazpar2_request;
    if (request.path == metrics_path) return metrics_request;
    for (const Route& known : routes) {
        if (known.takes(request.path)) return known.kind;
    }
    return {};
}

net::HttpResponse explain_denial(const dbconf::Config& config, const net::HttpRequest& request,
                                 const net::Denial& denial) {
    const std::string_view frontend = classify(request).frontend;
    if (frontend == sru_request.frontend)
        return sru_refusal(request, {Fault::congested, denial.message});
    if (frontend == pazpar2_request.frontend)
        return pazpar2::error_reply({pazpar2::Code::no_service, denial.message});
    if (frontend != api_request.frontend && frontend != sparql_request.frontend)
        return net::plain_response(0, denial.message);
    net::HttpResponse response = error_response(0, denial.message);
    for (auto& header : cors_headers(config, request))
        response.headers.push_back(std::move(header));
    return response;
}

void Router::route(const search::Gateway& gateway, const net::HttpRequest& request,
                   const net::Reply& plain_reply) const {
    const bool is_api = request.path.starts_with("/api/") || request.path.starts_with("/sparql");
    const net::Reply reply =
        is_api ? with_headers(plain_reply, cors_headers(gateway.config(), request)) : plain_reply;
    if (request.method != "GET" && request.method != "POST")
        return reply.send(other_method(request.method));
    try {
        if (Admin::has_path(request.path)) {
            if (gateway.config().admin_token.empty())
                return reply.send(not_found(gateway.for_client({}), request));
            return admin_.serve(gateway, request, reply);
        }
        const search::Gateway own = gateway.for_client(credentials_of(request));
        // Sites have it at a path of their own, such as /pazpar2/search.pz2.
        if (request.path.ends_with(pazpar2_path)) return pazpar2_.serve(own, request, reply);
        if (request.path == metrics_path) return reply.send(metrics_response(own, figures_()));
        for (const Route& known : routes) {
            if (known.takes(request.path)) return known.serve(own, request, reply);
        }
        reply.send(not_found(own, request));
    } catch (const Error& error) {
        reply.send(refusal(error));
    }
}

}  // namespace latticegate::frontends
