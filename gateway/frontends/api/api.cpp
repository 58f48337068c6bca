#include "gateway/frontends/api/api.hpp"

#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/common/background.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/output.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/common/record_lookup.hpp"
#include "gateway/frontends/common/responses.hpp"

namespace latticegate::frontends {

void serve_search_api(const search::Gateway& gateway, const net::HttpRequest& http,
                      const net::Reply& reply) {
    search::Request request = read_request(*gateway.config().lattice, http.parameters);
    request.stop = reply.left();
    gateway.search(request, [reply](const search::Answer& answer) {
        reply.send(json_response(200, answer_json(answer)));
    });
}

void serve_record_api(const search::Gateway& gateway, const net::HttpRequest& http,
                      const net::Reply& reply) {
    const std::string id(net::parameter(http.parameters, "id").value_or(""));
    if (id.empty())
        throw Error(Fault::missing_parameter, "the id is missing; take one from a search", "id");
    const std::string name(net::parameter(http.parameters, "format").value_or(""));
    std::optional<OutputFormat> format;
    if (!name.empty() && name != "json")
        format.emplace(gateway.config(), std::vector<std::string>(), name, origin_of(http));
    resolve_for(format, gateway, id, reply.left(), [reply, format](search::Resolved found) {
        if (found.failure)
            return reply.send(
                error_response(look_up_status(found.failure->fault()), found.failure->what()));
        if (!found.result)
            return reply.send(error_response(404, "its database has no such record"));
        if (!format) return reply.send(json_response(200, result_json(*found.result)));
        Output output = write_results(*format, {.results = {std::move(*found.result)}});
        reply.send({200,
                    {{"Content-Type", output.media_type},
                     {"X-Content-Type-Options", "nosniff"},
                     {"Content-Security-Policy", "sandbox"}},
                    std::move(output.body)});
    });
}

void serve_plan_api(const search::Gateway& gateway, const net::HttpRequest& http,
                    const net::Reply& reply) {
    search::Request request = read_request(*gateway.config().lattice, http.parameters);
    request.stop = reply.left();
    request.deadline = net::Clock::now() + gateway.config().deadline;
    answer_in(gateway.runtime(), net::Lane::explaining, reply, [=] {
        const std::string query = to_string(*gateway.config().lattice, request.query);
        reply.send(json_response(200, plan_json(query, request.mapping, gateway.plan(request))));
    });
}

void serve_databases_api(const search::Gateway& gateway, const net::HttpRequest& /*http*/,
                         const net::Reply& reply) {
    reply.send(json_response(200, databases_json(gateway.config())));
}

}  // namespace latticegate::frontends
