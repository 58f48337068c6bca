#include "gateway/targets/sru/exchange.hpp"

#include <fmt/core.h>

#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql.hpp"
#include "gateway/protocols/sru/response_reader.hpp"

namespace latticegate::targets::sru {
namespace {

bool is_redirect(int status) {
    return (status >= 301 && status <= 303) || status == 307 || status == 308;
}

}  // namespace

Error http_error(int status) {
    const auto error = [status](Fault fault, std::string_view meaning) {
        return Error(fault, fmt::format("the server answered HTTP {}: {}", status, meaning));
    };
    if (status == 401 || status == 403) {
        return error(Fault::access_denied, "access is denied; check the user and password");
    }
    if (status == 429) return error(Fault::unavailable, "too many requests; try again later");
    if (status >= 500) return error(Fault::unavailable, "it is failing or unavailable");
    if (status == 405 || status == 414) {
        return error(Fault::bad_response, "it refuses the request; try the other method");
    }
    return error(Fault::bad_response, "that is no SRU response; check its address");
}

Error with_advice(const Error& diagnostic) {
    if (diagnostic.fault() != Fault::unsupported_version) return diagnostic;
    return {diagnostic.fault(), fmt::format("{}; set sru_version", diagnostic.what()),
            diagnostic.detail()};
}

net::HttpCall Exchange::call(const net::Pairs& parameters) const {
    std::string form = net::encode_form(parameters);
    net::HttpCall call{.deadline = deadline_, .stop = stop_};
    call.url = post_ ? endpoint_.url() : endpoint_.url(form);
    if (post_) call.form = std::move(form);
    return call;
}

bool Exchange::follows(const net::HttpResponse& response) {
    const std::string_view location = net::header(response.headers, "Location");
    if (!is_redirect(response.status) || location.empty()) {
        redirects_ = 0;
        return false;
    }
    endpoint_ = endpoint_.redirected(location);
    if (++redirects_ <= max_redirects) return true;
    throw Error(Fault::bad_response,
                fmt::format("the server redirects more than {} times, lastly to {}", max_redirects,
                            endpoint_.base));
}

Listing::Listing(const dbconf::Database& database, Endpoint endpoint, const std::string& version,
                 const Scan& scan)
    : exchange_(std::move(endpoint), database.sru.post, scan.deadline, scan.stop) {
    const lattice::Term term{scan.whole_values ? lattice::Relation::whole : lattice::Relation::all,
                             scan.term};
    const std::string clause =
        protocols::to_cql(lattice::NativeQuery({scan.field, term}), version, true);
    try {
        parameters_ = {{"operation", "scan"},
                       {"version", version},
                       {"scanClause", protocols::encode_query(clause, database.query_charset)},
                       {"responsePosition", std::to_string(scan.before + 1)},
                       {"maximumTerms", std::to_string(scan.count)}};
    } catch (const Error& error) {
        fail(error);
    }
}

void Listing::receive(const net::HttpResponse& response) {
    try {
        if (exchange_.follows(response)) return;
        auto [terms, diagnostics, damage] = protocols::sru::decode_scan_response(response.body);
        if (terms.empty() && !diagnostics.empty()) throw with_advice(diagnostics.front());
        if (response.status / 100 != 2) throw http_error(response.status);
        if (damage) throw Error(*damage);
        list_ = TermList{std::move(terms)};
    } catch (const Error& error) {
        fail(error);
    }
}

}  // namespace latticegate::targets::sru
