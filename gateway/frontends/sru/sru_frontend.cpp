#include "gateway/frontends/sru/sru_frontend.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/sru/answer.hpp"
#include "gateway/frontends/sru/facets.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/sru/explain.hpp"

namespace latticegate::frontends {
namespace {

namespace wire = protocols::sru;

/// Diagnostics travel under HTTP 200 too: most clients read no other body.
net::HttpResponse response_of(const wire::Style& style, std::string body) {
    return {200, {{"Content-Type", std::string(media_type(style))}}, std::move(body)};
}

void send(const net::Reply& reply, const wire::Style& style, std::string body) {
    reply.send(response_of(style, std::move(body)));
}

wire::SruRequest decode(const net::HttpRequest& http, const std::vector<std::string>& own_schemas) {
    const std::string type = ascii_lower(net::header(http.headers, "Content-Type"));
    const bool soap = http.method == "POST" && type.find("xml") != std::string::npos;
    return soap ? wire::decode_soap_request(http.body, http.parameters, own_schemas)
                : wire::decode_request(http.parameters, own_schemas);
}

/// "/sru/a,b" names a and b.
std::vector<std::string> databases_in(std::string_view path) {
    path.remove_prefix(std::min(path.size(), std::string_view("/sru/").size()));
    if (path.ends_with('/')) path.remove_suffix(1);
    return split_names(path);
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
void set_address(wire::ServerInfo& server, const dbconf::Config& config,
                 const net::HttpRequest& http) {
    const std::string_view host = net::header(http.headers, "Host");
    server.secure = is_secure(http);
    const std::string_view usual_port = server.secure ? "443" : "80";
    const std::size_t colon = host.ends_with(']') ? std::string_view::npos : host.rfind(':');
    if (host.empty()) {
        server.host = config.listen.host;
        server.port = std::to_string(config.listen.port);
    } else {
        server.host = host.substr(0, colon);
        server.port = colon == std::string_view::npos ? usual_port : host.substr(colon + 1);
    }
}

std::string explain(const dbconf::Config& config, const net::HttpRequest& http,
                    const wire::SruRequest& request) {
    wire::ServerInfo server{.version = request.style.version,
                            .database = http.path.substr(1),
                            .title = "latticegate",
                            .description = "A federated search of:",
                            .max_records = search::max_page_size,
                            .own_schemas = own_schemas(config, http.path),
                            .max_terms = search::max_scan_terms};
    set_address(server, config, http);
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

/// Without a Host header, it is relative.
std::string base_url(const net::HttpRequest& http) {
    return origin_of(http) + escape_target(http.path);
}

search::Arrangement narrowed(const lattice::Lattice& lattice, const wire::SruRequest& request) {
    net::Pairs options;
    options.reserve(request.narrowings.size());
    for (const std::string& narrowing : request.narrowings)
        options.emplace_back("facet", narrowing);
    return read_options(lattice, options).arrangement;
}

void start_search(const search::Gateway& gateway, const wire::SruRequest& request,
                  const net::HttpRequest& http, const net::Reply& reply) {
    std::vector<std::string> databases = databases_in(http.path);
    const protocols::ParsedQuery parsed =
        protocols::parse_cql(*gateway.config().lattice, request.query);
    search::Arrangement arrangement = narrowed(*gateway.config().lattice, request);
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
        request.own_schema.empty() ? request.schema->name : std::string_view(request.own_schema),
        origin_of(http));
    const sru::Facets facets(*gateway.config().lattice, request, base_url(http));
    // Facets are counted on records, so some are fetched even if none is shown.
    const std::size_t least = facets.values_needed() > 0 ? 1 : 0;
    gateway.search({.query = parsed.query,
                    .databases = std::move(databases),
                    .mapping = request.mapping,
                    .filter = request.filter,
                    .start = request.start,
                    .count = std::max(request.count, least),
                    .arrangement = std::move(arrangement),
                    .facet_values = facets.values_needed(),
                    .stop = reply.left(),
                    .runs_stylesheet = format.has_stylesheet()},
                   [request, unsorted, format, facets, reply](const search::Answer& answer) {
                       auto result = sru::to_search_result(request, answer, unsorted, &format);
                       facets.add_to(result, answer);
                       send(reply, request.style, encode_search_response(request, result));
                   });
}

void start_scan(const search::Gateway& gateway, const wire::SruRequest& request,
                const net::HttpRequest& http, const net::Reply& reply) {
    if (request.start > search::max_scan_terms + 1) {
        throw Error(Fault::start_out_of_range,
                    fmt::format("responsePosition is {}, and a response has at most {} terms",
                                request.start, search::max_scan_terms),
                    std::to_string(request.start));
    }
    const auto clause = wire::parse_scan_clause(*gateway.config().lattice, request.query);
    search::scan(gateway,
                 {.attribute = clause.attribute,
                  .term = clause.term,
                  .whole_values = clause.whole_values,
                  .before = std::max<std::size_t>(request.start, 1) - 1,
                  .count = request.count,
                  .databases = databases_in(http.path),
                  .exclusive = request.start == 0,
                  .stop = reply.left()},
                 [style = request.style, reply](const search::ScanAnswer& answer) {
                     send(reply, style, encode_scan_response(style, sru::to_scan_result(answer)));
                 });
}

}  // namespace

net::HttpResponse sru_refusal(const net::HttpRequest& http, const Error& error) {
    const wire::SruRequest request = decode(http, {});
    return response_of(request.style, encode_refusal(request, error));
}

void serve_sru(const search::Gateway& gateway, const net::HttpRequest& http,
               const net::Reply& reply) {
    const wire::SruRequest request = decode(http, own_schemas(gateway.config(), http.path));
    if (request.operation == wire::Operation::explain) {
        send(reply, request.style, explain(gateway.config(), http, request));
    } else if (request.refusal) {
        send(reply, request.style, encode_refusal(request, *request.refusal));
    } else {
        try {
            const bool scan = request.operation == wire::Operation::scan;
            (scan ? start_scan : start_search)(gateway, request, http, reply);
        } catch (const Error& error) {
            send(reply, request.style, encode_refusal(request, error));
        }
    }
}

}  // namespace latticegate::frontends
