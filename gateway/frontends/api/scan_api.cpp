#include "gateway/frontends/api/scan_api.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/json_writer.hpp"
#include "gateway/frontends/api/api.hpp"
#include "gateway/frontends/common/parameters.hpp"
#include "gateway/frontends/common/responses.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "gateway/search/scan/scan.hpp"

namespace latticegate::frontends {
namespace {

/// A suggestion that comes later is for a word that has been typed already.
constexpr std::chrono::seconds type_ahead_time{1};

bool read_flag(const std::string& name, std::string_view text) {
    if (text == "1" || text == "0") return text == "1";
    throw Error(Fault::bad_parameter, fmt::format("{} must be 1 or 0, and is \"{}\"", name, text),
                name);
}

search::ScanRequest read_scan(const lattice::Lattice& lattice, const net::Pairs& parameters) {
    const search::Request common = read_options(lattice, parameters);
    search::ScanRequest request{.attribute = lattice.default_attribute(),
                                .count = common.count,
                                .databases = common.databases};
    for (const auto& [name, given] : parameters) {
        const std::string_view value = trim(given);
        if (value.empty()) continue;
        if (name == "attribute") request.attribute = protocols::cql::find_index(lattice, value);
        if (name == "term") request.term = value;
        if (name == "prefix") request.prefix = read_flag(name, value);
        if (name == "whole") request.whole_values = read_flag(name, value);
    }
    return request;
}

std::string scan_json(const search::ScanAnswer& answer) {
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("terms").begin_array();
    for (const search::ScanTerm& term : answer.terms) {
        json.begin_object().key("value").text(term.value).key("count");
        (term.count ? json.integer(static_cast<std::int64_t>(*term.count)) : json.null())
            .end_object();
    }
    json.end_array().key("cut_short").flag(answer.cut_short).key("databases").begin_array();
    for (const search::ScanReport& report : answer.databases) {
        json.begin_object().key("id").text(report.id).key("state").text(name_of(report.state));
        json.key("message").text_or_null(report.message).end_object();
    }
    json.end_array().end_object();
    return out + '\n';
}

}  // namespace

void serve_scan_api(const search::Gateway& gateway, const net::HttpRequest& http,
                    const net::Reply& reply) {
    search::ScanRequest request = read_scan(*gateway.config().lattice, http.parameters);
    if (request.prefix) request.deadline = net::Clock::now() + type_ahead_time;
    request.stop = reply.left();
    search::scan(gateway, request, [reply](const search::ScanAnswer& answer) {
        reply.send(json_response(200, scan_json(answer)));
    });
}

}  // namespace latticegate::frontends
