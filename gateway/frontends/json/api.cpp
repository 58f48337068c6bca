#include "gateway/frontends/json/api.hpp"

#include "gateway/frontends/json/answer_json.hpp"
#include "gateway/frontends/parameters.hpp"

namespace latticegate::frontends {

net::HttpResponse json_response(int status, std::string body) {
    return {status,
            {{"Content-Type", "application/json; charset=utf-8"},
             {"X-Content-Type-Options", "nosniff"},
             {"Cache-Control", "no-store"}},
            std::move(body)};
}

void serve_search_api(search::Gateway& gateway, const net::HttpRequest& http,
                      const net::Reply& reply) {
    gateway.search(read_request(*gateway.config().lattice, http.parameters),
                   [reply](const search::Answer& answer) {
                       reply.send(json_response(200, answer_json(answer)));
                   });
}

void serve_plan_api(search::Gateway& gateway, const net::HttpRequest& http,
                    const net::Reply& reply) {
    const lattice::Lattice& lattice = *gateway.config().lattice;
    const search::Request request = read_request(lattice, http.parameters);
    reply.send(json_response(
        200, plan_json(to_string(lattice, request.query), request.mapping, gateway.plan(request))));
}

void serve_databases_api(search::Gateway& gateway, const net::HttpRequest& /*http*/,
                         const net::Reply& reply) {
    reply.send(json_response(200, databases_json(gateway.config())));
}

}  // namespace latticegate::frontends
