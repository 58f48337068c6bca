#include "gateway/frontends/sru_frontend.hpp"

#include <algorithm>

#include "gateway/frontends/parameters.hpp"
#include "gateway/frontends/sru/answer.hpp"
#include "gateway/protocols/cql.hpp"
#include "gateway/protocols/sru/explain.hpp"
#include "lattice/text.hpp"

namespace latticegate::frontends {
namespace {

namespace wire = protocols::sru;

/// Diagnostics travel under HTTP 200 too: most clients read no other body.
void send(const net::Reply& reply, const wire::Style& style, std::string body) {
    reply.send({200, {{"Content-Type", std::string(media_type(style))}}, std::move(body)});
}

wire::Request decode(const net::HttpRequest& http, const std::vector<std::string>& own_schemas) {
    const std::string type = lattice::ascii_lower(net::header(http.headers, "Content-Type"));
    const bool soap = http.method == "POST" && type.find("xml") != std::string::npos;
    return soap ? wire::decode_soap_request(http.body, http.parameters, own_schemas)
                : wire::decode_request(http.parameters, own_schemas);
}

/// "/sru/a,b" names a and b.
std::vector<std::string> databases_in(std::string_view path) {
    path.remove_prefix(std::min(path.size(), std::string_view("/sru/").size()));
    if (path.ends_with('/')) path.remove_suffix(1);
    std::vector<std::string> names;
    while (!path.empty()) {
        const std::string_view name = path.substr(0, path.find(','));
        if (!name.empty()) names.emplace_back(name);
        path.remove_prefix(std::min(path.size(), name.size() + 1));
    }
    return names;
}

/// An unknown database has none, and is refused later, in the style that the request asks for.
std::vector<std::string> own_schemas(const dbconf::Config& config, std::string_view path) {
    try {
        return xml_converter_names(config, databases_in(path));
    } catch (const Error&) {
        return {};
    }
}

/// The address as the client knows it, which behind a proxy is not where the gateway listens.
void set_address(wire::ServerInfo& server, const dbconf::Config& config, std::string_view host) {
    const std::size_t colon = host.ends_with(']') ? std::string_view::npos : host.rfind(':');
    if (host.empty()) {
        server.host = config.listen.host;
        server.port = std::to_string(config.listen.port);
    } else {
        server.host = host.substr(0, colon);
        server.port = colon == std::string_view::npos ? "80" : host.substr(colon + 1);
    }
}

std::string explain(const dbconf::Config& config, const net::HttpRequest& http,
                    const wire::Request& request) {
    wire::ServerInfo server{.version = request.style.version,
                            .database = http.path.substr(1),
                            .title = "latticegate",
                            .description = "A federated search of:",
                            .max_records = search::max_page_size,
                            .own_schemas = own_schemas(config, http.path)};
    set_address(server, config, net::header(http.headers, "Host"));
    std::optional<Error> diagnostic = request.refusal;
    try {
        const auto databases = dbconf::select_databases(config, databases_in(http.path));
        for (const auto& database : databases) server.description += ' ' + database->id;
        if (databases.size() == 1 && !databases[0]->title.empty())
            server.title = databases[0]->title;
    } catch (const Error& error) {
        diagnostic = error;
    }
    return encode_explain_response(request.style, explain_record(*config.lattice, server),
                                   diagnostic);
}

void start_search(search::Gateway& gateway, const wire::Request& request,
                  std::vector<std::string> databases, const net::Reply& reply) {
    const protocols::ParsedQuery parsed =
        protocols::parse_cql(*gateway.config().lattice, request.query);
    search::Arrangement arrangement;
    std::string unsorted;
    try {
        arrangement.sort =
            sort_keys(*gateway.config().lattice,
                      parsed.sort.empty() ? wire::read_sort_keys(request.sort_keys) : parsed.sort);
    } catch (const Error& error) {
        unsorted = error.what();  // Clients send their own keys unasked, so this fails no search.
    }
    const OutputFormat format(
        gateway.config(), databases,
        request.own_schema.empty() ? request.schema->name : std::string_view(request.own_schema));
    gateway.search({.query = parsed.query,
                    .databases = std::move(databases),
                    .mapping = request.mapping,
                    .filter = request.filter,
                    .start = request.start,
                    .count = request.count,
                    .arrangement = std::move(arrangement)},
                   [request, unsorted, format, reply](const search::Answer& answer) {
                       const auto result =
                           sru::to_search_result(request, answer, unsorted, &format);
                       send(reply, request.style, encode_search_response(request, result));
                   });
}

}  // namespace

void serve_sru(search::Gateway& gateway, const net::HttpRequest& http, const net::Reply& reply) {
    const wire::Request request = decode(http, own_schemas(gateway.config(), http.path));
    if (request.operation == wire::Operation::explain) {
        send(reply, request.style, explain(gateway.config(), http, request));
    } else if (request.refusal) {
        send(reply, request.style, encode_refusal(request, *request.refusal));
    } else {
        try {
            start_search(gateway, request, databases_in(http.path), reply);
        } catch (const Error& error) {
            send(reply, request.style, encode_refusal(request, error));
        }
    }
}

}  // namespace latticegate::frontends
