#include "gateway/frontends/sparql/sparql_frontend.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/percent.hpp"
#include "base/split.hpp"
#include "gateway/frontends/common/background.hpp"
#include "gateway/frontends/common/credentials.hpp"
#include "gateway/frontends/common/negotiation.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/frontends/sparql/descriptions.hpp"
#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::frontends {
namespace {

using Form = sparql::Query::Form;
using Kind = sparql::Gap::Kind;

constexpr std::string_view no_updates = "updates are not supported: the catalogues are read-only";

/// One that HTTP has a status of its own for.
struct HttpError {
    int status;
    std::string message;
};

net::HttpResponse document(const sparql::Format& format, std::string body) {
    const std::string_view charset =
        format.media_type.starts_with("text/") ? "; charset=utf-8" : "";
    return {200,
            {{"Content-Type", fmt::format("{}{}", format.media_type, charset)},
             {"X-Content-Type-Options", "nosniff"},
             {"Content-Security-Policy", "sandbox"},
             {"Cache-Control", "no-store"}},
            std::move(body)};
}

/// Short, and in ASCII, as every client and proxy takes it.
std::string header_text(std::string_view text) {
    constexpr std::size_t longest = 300;
    std::string out;
    for (const char c : text) {
        if (out.size() >= longest) return out + "...";
        out += c == ' ' ? " " : escape_target({&c, 1});
    }
    return out;
}

net::Pairs headers_of(const sparql::Outcome& outcome) {
    constexpr std::size_t most_warnings = 8;  // Proxies allow 4 KB of headers.
    std::map<std::string, std::vector<std::string>> lists;
    const auto list = [&lists](const std::string& header, std::string_view item) {
        std::vector<std::string>& items = lists["X-Latticegate-" + header];
        add_once(items, item);
    };
    std::vector<sparql::Gap> gaps = outcome.gaps;
    std::stable_sort(gaps.begin(), gaps.end(), [](auto& a, auto& b) { return a.kind < b.kind; });
    std::vector<std::string> warnings = outcome.notes;
    for (const sparql::Gap& gap : gaps) {
        if (gap.kind != Kind::skipped) list("Incomplete", name_of(gap.kind));
        if (gap.kind == Kind::failed) list("Failed", gap.database);
        if (gap.kind == Kind::skipped) list("Skipped", gap.database);
        warnings.push_back(gap.text());
    }
    net::Pairs headers{{"X-Latticegate-Records", std::to_string(outcome.records)}};
    for (const auto& [name, items] : lists) headers.emplace_back(name, join(items, ", "));
    warnings.resize(std::min(warnings.size(), most_warnings));
    for (const std::string& warning : warnings)
        headers.emplace_back("X-Latticegate-Warning", header_text(warning));
    return headers;
}

net::HttpResponse response_to(const sparql::Outcome& outcome, const sparql::Format& format) {
    try {
        return outcome.failure ? error_response(*outcome.failure)
                               : document(format, format.write(outcome.results));
    } catch (const Error& error) {
        return error_response(error);
    }
}

/// Without its query.
sparql::SparqlRequest read_sparql_options(const net::HttpRequest& http, const net::Reply& reply) {
    sparql::SparqlRequest request{.origin = origin_of(http), .stop = reply.left()};
    if (http.path.starts_with("/sparql/"))
        request.databases = split_names(http.path.substr(http.path.find('/', 1) + 1));
    for (const auto& [name, value] : http.parameters) {
        if (name == "update") throw Error(Fault::unsupported_operation, std::string(no_updates));
        if (trim(value).empty()) continue;
        if (name.ends_with("-graph-uri")) {
            throw Error(Fault::unsupported_parameter,
                        name +
                            " is not supported: there is one graph; choose catalogues with "
                            "\"databases\"");
        }
        if (name == "mapping") request.mapping = lattice::parse_mapping(value);
        if (name != "databases") continue;
        for (std::string& id : split_names(value)) request.databases.push_back(std::move(id));
    }
    return request;
}

/// Nothing if the request asks for the service description.
std::optional<std::string> read_query(const net::HttpRequest& http) {
    std::vector<std::string> queries;
    for (const auto& [name, value] : http.parameters) {
        if (name == "query") queries.push_back(value);
    }
    if (http.method == "POST") {
        const std::string header = ascii_lower(net::header(http.headers, "Content-Type"));
        const auto type = trim(std::string_view(header).substr(0, header.find(';')));
        if (type == "application/sparql-update") throw HttpError{400, std::string(no_updates)};
        if (type == "application/sparql-query") {
            queries.push_back(http.body);
        } else if (type != "application/x-www-form-urlencoded" && !http.body.empty()) {
            throw HttpError{415, "send a query as application/sparql-query, or as a form"};
        }
        if (queries.empty())
            throw HttpError{400,
                            "the query is missing; send it as the parameter \"query\", or with "
                            "Content-Type: application/sparql-query"};
    }
    if (queries.size() > 1) throw HttpError{400, "the request has several queries; send one"};
    return queries.empty() ? std::nullopt : std::optional(queries.front());
}

const sparql::Format& choose_format(const net::HttpRequest& http, Form form) {
    for (const std::string_view key : {"format", "output"}) {
        const std::string_view name = net::parameter(http.parameters, key).value_or("");
        if (!name.empty()) return sparql::format_named(form, name);
    }
    const auto formats = sparql::formats_for(form);
    if (const auto* format = negotiate(net::header(http.headers, "Accept"), formats))
        return *format;
    std::vector<std::string_view> types;
    types.reserve(formats.size());
    for (const sparql::Format& format : formats) types.push_back(format.media_type);
    throw HttpError{406, fmt::format("the answer can be had as {}", fmt::join(types, ", "))};
}

/// Parsing and unfolding take as long as a query makes them, so no I/O thread does them.
void work_on(const search::Gateway& gateway, const net::Reply& reply, net::Job job) {
    answer_in(gateway.runtime(), net::Lane::sparql, reply, [reply, job = std::move(job)] {
        try {
            job();
        } catch (const HttpError& refused) {
            reply.send(error_response(refused.status, refused.message));
        }
    });
}

void answer_request(const search::Gateway& gateway, const net::HttpRequest& http,
                    const net::Reply& reply) {
    sparql::SparqlRequest request = read_sparql_options(http, reply);
    std::optional<std::string> query = read_query(http);
    if (!query) {
        (void)dbconf::select_databases(gateway.config(), request.databases);
        const sparql::Format& format = choose_format(http, Form::construct);
        return reply.send(document(
            format, service_description(gateway.config(), request.origin, http.path, format)));
    }
    request.query = std::move(*query);
    sparql::Prepared prepared = sparql::prepare(gateway, std::move(request));
    if (http.path.starts_with("/api/plan"))
        return reply.send(json_response(200, unfolding_json(prepared)));
    const sparql::Format& format = choose_format(http, prepared.query.form);
    sparql::answer(std::move(prepared), [reply, &format](const sparql::Outcome& outcome) {
        with_headers(reply, headers_of(outcome)).send(response_to(outcome, format));
    });
}

/// Null unless the client would rather have RDF than HTML.
const sparql::Format* preferred_graph_format(const net::HttpRequest& http) {
    const std::string_view accept = net::header(http.headers, "Accept");
    const sparql::Format* format = negotiate(accept, sparql::formats_for(Form::construct));
    if (format == nullptr || !format->is_graph || net::parameter(http.parameters, "convert"))
        return nullptr;
    const double html = quality_of(accept, "text/html");
    const bool is_named = ascii_lower(accept).find(format->media_type) != std::string::npos;
    const bool names_html = accept.find("text/html") != std::string_view::npos;
    const double quality = quality_of(accept, format->media_type);
    return is_named && (quality > html || (quality == html && !names_html)) ? format : nullptr;
}

}  // namespace

void serve_sparql(const search::Gateway& gateway, const net::HttpRequest& http,
                  const net::Reply& plain_reply) {
    // By the second, another gateway knows how to ask for words.
    const net::Reply reply =
        with_headers(plain_reply, {{"Vary", "Accept"}, {"X-Latticegate-Functions", "words"}});
    work_on(gateway, reply, [=] { answer_request(gateway, http, reply); });
}

bool has_sparql_query(const net::HttpRequest& http) {
    return sparql::looks_like_sparql(net::parameter(http.parameters, "query").value_or(http.body));
}

bool prefers_rdf(const net::HttpRequest& http) { return preferred_graph_format(http) != nullptr; }

void serve_record_as_rdf(const search::Gateway& gateway, const net::HttpRequest& http,
                         const net::Reply& plain_reply) {
    const sparql::Format* format = preferred_graph_format(http);
    const net::Reply reply = with_headers(plain_reply, cors_headers(gateway.config(), http));
    work_on(gateway, reply, [=] {
        const std::string id = http.path.substr(http.path.rfind('/') + 1);
        sparql::answer(sparql::prepare_description(gateway, read_sparql_options(http, reply), id),
                       [reply, format](const sparql::Outcome& outcome) {
                           const bool is_missing = !outcome.failure && outcome.records == 0;
                           reply.send(is_missing ? error_response(404, "there is no such record")
                                                 : response_to(outcome, *format));
                       });
    });
}

}  // namespace latticegate::frontends
