#include "gateway/frontends/api/browse_api.hpp"

#include "base/json_writer.hpp"
#include "gateway/frontends/api/answer_json.hpp"
#include "gateway/frontends/common/browse_parameters.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/protocols/oai/datestamp.hpp"

namespace latticegate::frontends {
namespace {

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
