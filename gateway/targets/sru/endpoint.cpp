#include "gateway/targets/sru/endpoint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/url/parse.hpp>
#include <boost/url/url.hpp>

#include "gateway/net/http.hpp"
#include "lattice/support/error.hpp"
#include "lattice/text.hpp"

namespace latticegate::targets::sru {
namespace {

namespace urls = boost::urls;

void append(std::string& query, std::string_view more) {
    if (!query.empty() && !more.empty()) query += '&';
    query += more;
}

void take_parameter(Endpoint& endpoint, std::string_view written) {
    const net::Pairs decoded = net::decode_form(written);
    if (decoded.empty()) return;
    const auto& [name, value] = decoded.front();
    if (name == "version") {
        endpoint.version = value;
    } else if (name == "recordSchema") {
        endpoint.schema = value;
    } else if (name != "operation" && name != "query" && name != "startRecord" &&
               name != "maximumRecords") {
        append(endpoint.parameters, written);
    }
}

/// Empty if the redirect may be followed.
std::string_view objection(const urls::url_view& from, const urls::url_view& to) {
    const bool secure = to.scheme_id() == urls::scheme::https;
    if (!secure && to.scheme_id() != urls::scheme::http) return "is not an HTTP address";
    if (!lattice::equal_ignoring_case(from.host(), to.host())) return "is on another host";
    if (!secure && from.scheme_id() == urls::scheme::https) return "is not encrypted";
    return {};
}

}  // namespace

Endpoint Endpoint::parse(std::string_view url) {
    url = url.substr(0, url.find('#'));
    Endpoint endpoint{.base = std::string(url.substr(0, url.find('?')))};
    for (std::size_t at = endpoint.base.size(); at < url.size();) {
        const std::size_t end = std::min(url.size(), url.find('&', at + 1));
        take_parameter(endpoint, url.substr(at + 1, end - at - 1));
        at = end;
    }
    return endpoint;
}

void Endpoint::add_parameters(std::string_view form) { append(parameters, form); }

std::string Endpoint::url(std::string_view form) const {
    std::string query = parameters;
    append(query, form);
    return query.empty() ? base : base + '?' + query;
}

Endpoint Endpoint::redirected(std::string_view location) const {
    Endpoint next = parse(location);
    const auto from = urls::parse_uri(base);
    const auto reference = urls::parse_uri_reference(next.base);
    urls::url to;
    if (!from || !reference || !urls::resolve(*from, *reference, to)) {
        throw Error(Fault::bad_response, fmt::format("the server redirects to \"{}\", which is not "
                                                     "a valid address",
                                                     lattice::to_nfc(next.base)));
    }
    to.remove_userinfo();
    next.base.assign(to.data(), to.size());
    if (const std::string_view why = objection(*from, to); !why.empty()) {
        throw Error(Fault::bad_response,
                    fmt::format("the server redirects to {}, which {}; if you trust it, make it "
                                "the database's url",
                                next.base, why),
                    next.base);
    }
    if (next.parameters.empty()) next.parameters = parameters;
    return next;
}

}  // namespace latticegate::targets::sru
