#include "gateway/frontends/api/browse_api.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/json_writer.hpp"
#include "base/lists.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/api/api.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/frontends/pages/form.hpp"
#include "gateway/protocols/oai/datestamp.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::frontends {
namespace {

/// The catalogue knows its dimensions, and refuses other names itself.
void refuse_if_mistyped(const dbconf::Config& config, const std::string& name) {
    if (!config.union_catalog) return;
    const std::vector<std::string> parameters{"query", "start", "count", "values"};
    std::vector<std::string> known = parameters;
    for (const dbconf::Dimension& dimension : config.union_catalog->dimensions)
        known.push_back(dimension.name);
    const std::string meant = nearest(name, known);
    if (contains(known, name) || !contains(parameters, meant)) {
        return;
    }
    throw Error(Fault::bad_parameter,
                fmt::format(R"(unknown parameter "{}"; did you mean "{}"?)", name, meant), name);
}

void write_dimensions(JsonWriter& json, const std::vector<search::BrowseDimension>& dimensions) {
    json.key("dimensions").begin_object();
    for (const search::BrowseDimension& dimension : dimensions) {
        json.key(dimension.name).begin_array();
        for (const search::BrowseValue& one : dimension.values) {
            write_count(json.begin_object().key("value").text(one.value), "count", one.count);
            json.end_object();
        }
        json.end_array();
    }
    json.end_object().key("navigation").begin_object();
    for (const search::BrowseDimension& dimension : dimensions) {
        json.key(dimension.name).begin_object().key("title").text(dimension.title);
        json.key("levels").texts(dimension.levels).key("path").texts(dimension.path);
        write_count(json, "distinct", dimension.distinct);
        json.end_object();
    }
    json.end_object();
}

void write_sources(JsonWriter& json, const std::vector<catalog::SourceStatus>& sources) {
    json.key("sources").begin_array();
    for (const catalog::SourceStatus& source : sources) {
        write_count(json.begin_object().key("id").text(source.name), "records", source.records);
        json.key("harvested")
            .text_or_null(source.completed ? protocols::oai::format_datestamp(*source.completed)
                                           : "");
        json.end_object();
    }
    json.end_array();
}

std::string browse_json(const search::BrowseAnswer& answer) {
    std::string out;
    JsonWriter json(out);
    const std::size_t next = answer.start + answer.results.size();
    write_count(json.begin_object(), "total", answer.total);
    write_count(json, "start", answer.start);
    write_count(json, "next", next <= answer.total ? std::optional(next) : std::nullopt);
    write_dimensions(json, answer.dimensions);
    json.key("records").begin_array();
    for (const search::Result& result : answer.results) write_result(json, result);
    write_sources(json.end_array(), answer.sources);
    const catalog::KnowledgeGain& gain = answer.knowledge_gain;
    json.key("knowledge_gain");
    gain.gain ? json.real(*gain.gain) : json.null();
    json.key("paths").begin_object().key("union").real(gain.union_paths);
    json.key("separate").real(gain.separate_paths).end_object();
    json.key("warnings").texts(answer.warnings).end_object();
    return out + '\n';
}

}  // namespace

search::BrowseRequest read_browse(const dbconf::Config& config, const net::Pairs& parameters) {
    search::BrowseRequest request;
    net::Pairs form;
    for (const auto& [name, given] : parameters) {
        const std::string_view value = trim(given);
        if (value.empty() || name.starts_with('_') || name == "x-username" || name == "x-password")
            continue;
        if (name == "query" || name == "start" || name == "count") {
            form.emplace_back(name, value);
        } else if (name == "q") {
            form.emplace_back("text", value);
        } else if (name == "values") {
            request.values = read_number(name, value, 0);
        } else {
            refuse_if_mistyped(config, name);
            request.chosen.emplace_back(name, lattice::to_nfc(value));
        }
    }
    const search::Request search = read_form(*config.lattice, form).request;
    request.query = search.query;
    request.start = search.start;
    request.count = search.count;
    return request;
}

void serve_browse_api(const search::Gateway& gateway, const net::HttpRequest& http,
                      const net::Reply& reply) {
    search::BrowseRequest request = read_browse(gateway.config(), http.parameters);
    request.stop = reply.left();
    search::browse(gateway, request, [reply](const search::BrowseAnswer& answer) {
        reply.send(answer.failure ? error_response(*answer.failure)
                                  : json_response(200, browse_json(answer)));
    });
}

}  // namespace latticegate::frontends
