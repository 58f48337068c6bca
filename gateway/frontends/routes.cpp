#include "gateway/frontends/routes.hpp"

#include <fmt/format.h>

#include "gateway/frontends/json/answer_json.hpp"
#include "gateway/frontends/json/api.hpp"
#include "gateway/frontends/sru_frontend.hpp"
#include "lattice/support/suggest.hpp"

namespace latticegate::frontends {
namespace {

struct Route {
    std::string_view path;
    void (*serve)(search::Gateway&, const net::HttpRequest&, const net::Reply&);
    bool has_subpaths = false;

    [[nodiscard]] bool takes(std::string_view asked) const {
        if (!asked.starts_with(path)) return false;
        const std::string_view rest = asked.substr(path.size());
        return rest.empty() || rest == "/" || (has_subpaths && rest.starts_with('/'));
    }
};

constexpr Route routes[] = {
    {"/sru", serve_sru, true},
    {"/api/search", serve_search_api},
    {"/api/plan", serve_plan_api},
    {"/api/databases", serve_databases_api},
};

net::HttpResponse not_found(const std::string& path) {
    std::vector<std::string> paths;
    for (const Route& known : routes) paths.emplace_back(known.path);
    return json_response(
        404, error_json(fmt::format("there is nothing at {}{}", path, suggestion(path, paths))));
}

net::HttpResponse wrong_method(const std::string& method) {
    net::HttpResponse response =
        json_response(405, error_json(fmt::format("{} is not supported; use GET or POST", method)));
    response.headers.emplace_back("Allow", "GET, HEAD, POST");
    return response;
}

}  // namespace

void route(search::Gateway& gateway, const net::HttpRequest& request, const net::Reply& reply) {
    for (const Route& known : routes) {
        if (!known.takes(request.path)) continue;
        if (request.method != "GET" && request.method != "POST") {
            return reply.send(wrong_method(request.method));
        }
        try {
            return known.serve(gateway, request, reply);
        } catch (const Error& error) {
            const int status = error.fault() == Fault::internal ? 500 : 400;
            return reply.send(json_response(status, error_json(error.what())));
        }
    }
    reply.send(not_found(request.path));
}

}  // namespace latticegate::frontends
